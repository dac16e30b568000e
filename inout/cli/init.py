"""``inout init``: start a stock file."""

from pathlib import Path
from typing import Annotated

import typer

from inout.cli.common import Json, show_json, tell

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that holds the data.")]


def init(
    folder: Folder = Path(),
    as_json: Json = False,
) -> None:
    """Write a commented stock file for the data found in a folder, and try it."""
    from inout.api.draft import draft_stock_file

    draft = draft_stock_file(folder)
    for remark in draft.remarks:
        tell(remark, "yellow")
    for problem in draft.problems:
        tell(f"Still to mend: {problem}", "red")
    shown = f'"{draft.path}"' if " " in str(draft.path) else draft.path
    if draft.problems:
        tell(f"Wrote {draft.path}, which does not run yet. Mend it, then run: inout check {shown}")
    else:
        tell(f"Wrote {draft.path}, which runs. Read it through, then: inout vpa {shown} --out DIR")
    if as_json:
        found = {"path": str(draft.path), "runs": not draft.problems}
        show_json(found | {"notes": list(draft.remarks), "problems": list(draft.problems)})
