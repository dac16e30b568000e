"""``inout init``: start a stock file."""

from pathlib import Path
from typing import Annotated

import typer

from inout.cli.common import tell

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that holds the data.")]


def init(folder: Folder = Path()) -> None:
    """Write a commented stock file, filled in from the files found in a folder."""
    from inout.io.draft import draft_stock_file

    path, remarks = draft_stock_file(folder)
    for remark in remarks:
        tell(remark, "yellow")
    shown = f'"{path}"' if " " in str(path) else path
    tell(f"Wrote {path}. Read it through, then run: inout check {shown}")
