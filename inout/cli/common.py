"""Options and terminal output that the commands share."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer
from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from inout.errors import InputError
from inout.limits import MAX_WORKERS
from inout.progress import progress_shown
from inout.signatures import names_in

if TYPE_CHECKING:
    from inout.stock import Stock

Item = TypeVar("Item")


class Lang(StrEnum):
    """The languages of a report."""

    en = "en"
    fr = "fr"


StockArgument = Annotated[
    str, typer.Argument(help="A stock file, or a name from `inout stocks`.", show_default=False)
]
StockOrFolder = Annotated[
    str,
    typer.Argument(
        help="A stock file, a SAM folder, or a name from `inout stocks`.", show_default=False
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]
LangOption = Annotated[Lang, typer.Option("--lang", help="The language of the report.")]
Years = Annotated[str | None, typer.Option(metavar="FIRST-LAST", help="The years to assess.")]
ReferenceYears = Annotated[
    str | None,
    typer.Option(metavar="FIRST-LAST", help="The years that stand for present effort."),
]
Fleet = Annotated[str | None, typer.Option(metavar="NAME", help="The reference fleet.")]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=MAX_WORKERS, help="Parallel workers.", show_default="one a core"),
]


def year_span(text: str | None, option: str) -> tuple[int, int] | None:
    """Read ``1982-1995``, or one year."""
    if text is None:
        return None
    match = re.fullmatch(r"\s*(\d{1,4})\s*(?:(?:[-–:,]|\.\.)\s*(\d{1,4}))?\s*", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError(f"{option}: found {text!r}. Write the first and last year, as 1982-1995.")
    return int(match[1]), int(match[2] or match[1])


def open_stock(
    name: str,
    years: str | None = None,
    reference_years: str | None = None,
    fleet: str | None = None,
    takes_folder: bool = False,
) -> "Stock":
    """Load a stock to assess. One error lists what is wrong with its data and for its methods."""
    from inout.io.stock_file.load import load_stock
    from inout.single_stock.methods import with_method_problems

    span, reference = year_span(years, "--years"), year_span(reference_years, "--reference-years")
    if takes_folder:
        from inout.api.sam import is_bare_folder, load_for_sam

        if is_bare_folder(name):
            return load_for_sam(name, None, span, reference)
    return with_method_problems(
        lambda: load_stock(name, years=span, reference_years=reference, fleet=fleet)
    )


def try_out(out: Path, run: str, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output folder now, if it would be refused once the work is done."""
    from inout.io.results.folder import try_output_folder
    from inout.report.outputs import OUTPUTS

    try_output_folder(out, OUTPUTS[run], inputs)


def _plain(text: str, style: str = "") -> Text:
    """Users' text without markup or terminal control codes."""
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text), style)


def show(text: str, style: str = "") -> None:
    """Print a result on standard output."""
    Console().print(_plain(text, style), soft_wrap=True)


def show_json(content: object) -> None:
    """Print plain values on standard output."""
    from inout.io.results.writers import json_text

    typer.echo(json_text(content))


def show_summary(out: Path) -> None:
    """Print the ``summary.json`` that a run has just written."""
    typer.echo((out / "summary.json").read_text(encoding="utf-8"))


def listed(texts: Iterable[str]) -> list[str]:
    """The items of an option that may be repeated, or given once with commas."""
    return list(dict.fromkeys(name for text in texts for name in names_in(text)))


def tell(text: str, style: str = "") -> None:
    """Print a message on standard error."""
    Console(stderr=True).print(_plain(text, style), soft_wrap=True)


def explain(error: BaseException, subject: str = "") -> None:
    """Print each problem of an error on its own line."""
    for problem in error.problems if isinstance(error, InputError) else [str(error)]:
        tell(f"Error: {subject}{problem}", "red")


def show_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    title: str = "",
    text_columns: Sequence[int] = (0,),
) -> None:
    """Print a table on standard output; all but `text_columns` are set as numbers."""
    if title:
        show(title, "bold")
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for column, name in enumerate(header):
        is_text = column in text_columns
        table.add_column(_plain(name), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(_plain, row))
    Console().print(table)


def with_progress(
    items: Iterable[Item], total: int, label: str, passing: bool = False
) -> Iterator[Item]:
    """Pass `items` on while a progress bar runs on standard error."""
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False, transient=passing)
    with bar, progress_shown(None):  # one bar at a time
        yield from bar.track(items, total, description=label)


def passing_progress(items: Iterable[Item], total: int, label: str) -> Iterable[Item]:
    """A bar that goes when it is done. A log file gets one line for it."""
    if Console(stderr=True).is_terminal:
        return with_progress(items, total, label, passing=True)
    tell(f"{label}: {total} steps")
    return items


class MessageHandler(logging.Handler):
    """Shows the library's warnings."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(f"Note: {record.getMessage()}", "yellow")
