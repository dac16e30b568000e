"""Delimited text, Excel sheets and R data frames, as rows of cells that know their place."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, NamedTuple

from inout.errors import InputError, suggest
from inout.io import cells
from inout.io.cells import Cell
from inout.io.files import ZIP, File, archive_sizes, damaged, require_size
from inout.io.r_objects import RValue

MAX_CELLS = 5_000_000
MAX_ROWS = 500_000
MAX_EXCEL_CELLS = 500_000
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
SEPARATORS = ("\t", ";", "|", ",")


class Row(NamedTuple):
    """The cells of one line of text, or one row of a sheet."""

    number: int
    cells: Sequence[Cell]

    def at(self, column: int) -> Cell:
        """The cell in a column, empty past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows of a table that are not empty."""

    name: str
    rows: list[Row]
    kind: Literal["text", "excel", "r"] = "text"
    separator: str = ""

    def place(self, row: Row, column: int | None = None) -> str:
        """Where a row or cell is, in the words of the program that shows such a file."""
        if self.kind == "excel" and column is not None:
            from openpyxl.utils import get_column_letter

            return f"cell {get_column_letter(column + 1)}{row.number}"
        line = f"{'line' if self.kind == 'text' else 'row'} {row.number}"
        return line if column is None else f"{line}, column {column + 1}"

    def at(self, row: Row, column: int | None = None) -> str:
        """The file and the place in it, to begin a message."""
        return f"{self.name}, {self.place(row, column)}"


def _too_large(name: str, limit: str) -> InputError:
    return InputError(
        f"{name}: the table is past the limit of {limit}. Keep only this stock's rows and columns."
    )


def text_sheet(file: File, encoding: str | None = None) -> Sheet:
    """Read text whose cells are parted by commas, semicolons, tabs, bars or spaces."""
    text = file.text(encoding)
    if text.count("\n") > MAX_ROWS or sum(map(text.count, (*SEPARATORS, " "))) > MAX_CELLS:
        raise _too_large(file.name, f"{MAX_ROWS:,} lines or {MAX_CELLS:,} cells")
    if declared := re.match(r'"?sep=(.)"?[;,\t]*(?=\n)', text):  # Excel's own first line
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text)
    rows: list[Row] = []
    try:
        rows += _split(text, separator, strict=True)
    except csv.Error:
        line = rows[-1].number + 1 if rows else 1
        raise InputError(
            f"{file.name}, line {line}: a quotation mark is not closed, or a cell is far too long. "
            "Mend the line."
        ) from None
    return Sheet(file.name, rows, "text", separator)


def _split(text: str, separator: str, strict: bool = False) -> Iterator[Row]:
    if separator == " ":
        text = "\n".join(line.replace("\t", " ").strip() for line in text.split("\n"))
    # A last line of our own is swallowed only by a quotation mark that was left open.
    lines = io.StringIO(text + "\n\0end")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
    for row in reader:
        if row and row[-1].endswith("\0end"):
            if strict and row != ["\0end"]:
                raise csv.Error
        elif "".join(row).strip():
            yield Row(reader.line_num, row)


def _separator(text: str) -> str:
    """The separator that brings out most numbers in the first rows."""
    start = text[:100_000]
    candidates = [separator for separator in SEPARATORS if separator in start]
    if "\t" not in start and ";" not in start:
        candidates.append(" ")

    def numbers(separator: str) -> int:
        rows = islice(_split(start, separator), 60)
        return sum(sum(map(cells.is_number, row.cells[:200])) for row in rows if len(row.cells) > 1)

    return max(candidates, key=numbers)


def is_workbook(file: File) -> bool:
    """Whether a file is an Excel workbook. Other spreadsheet formats are refused."""
    names = archive_sizes(file) if file.content.startswith(ZIP) else {}
    if file.content.startswith(OLD_EXCEL) or "content.xml" in names or "xl/workbook.bin" in names:
        raise InputError(
            f"{file.name}: .xls, .xlsb, .ods and password-protected workbooks cannot be read. "
            "Save it as .xlsx or CSV."
        )
    return "[Content_Types].xml" in names


def excel_sheets(file: File, wanted: str | None = None) -> dict[str, Sheet]:
    """The sheets of a workbook that are not empty, or the one `wanted`, with formulas' values."""
    import openpyxl

    require_size(file.name, sum(archive_sizes(file).values()))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
            titles = {cells.folded(page.title): page for page in book.worksheets}
            if wanted is not None and cells.folded(wanted) not in titles:
                hint = suggest(wanted, book.sheetnames)
                raise InputError(f"{file.name}: there is no sheet {wanted!r}. {hint}")
            pages = book.worksheets if wanted is None else [titles[cells.folded(wanted)]]
            sheets = {page.title: _excel_sheet(page, file.name) for page in pages}
    except InputError:
        raise
    except Exception as error:  # openpyxl fails in many ways on a damaged file
        raise damaged(file, error) from None
    return {title: sheet for title, sheet in sheets.items() if sheet.rows}


def excel_sheet(file: File, wanted: str | None) -> Sheet:
    """One sheet of a workbook; it need not be named if the others hold no numbers."""
    sheets = excel_sheets(file, wanted)
    sheets = {title: sheet for title, sheet in sheets.items() if _has_numbers(sheet)} or sheets
    if not sheets:
        raise InputError(f"{file.name}: the sheet is empty.")
    if len(sheets) > 1:
        raise InputError(f"{file.name}: say which sheet to read, with sheet. {suggest('', sheets)}")
    return next(iter(sheets.values()))


def _has_numbers(sheet: Sheet) -> bool:
    """Whether more than one cell is a number; a page of notes may well give a year."""
    numbers = (cell for row in sheet.rows for cell in row.cells if cells.is_number(cell))
    return len(list(islice(numbers, 2))) == 2


def _excel_sheet(page: Any, name: str) -> Sheet:
    name = f"{name}, sheet {page.title}"
    page.reset_dimensions()  # some programs write a wrong size
    rows, count = [], 0
    for number, values in enumerate(page.iter_rows(values_only=True), start=1):
        count += len(values)
        if count > MAX_EXCEL_CELLS or number > 2**20:
            raise _too_large(name, f"{MAX_EXCEL_CELLS:,} cells in a sheet")
        row = [_excel_cell(value) for value in values]
        if any(map(cells.text, row)):
            rows.append(Row(number, row))
    return Sheet(name, rows, "excel")


def _excel_cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)


def frame_sheet(frame: RValue, name: str) -> Sheet:
    """An R data frame, or a list of vectors of one length, under a header of its names."""
    columns = [column.values() for column in frame.members()]
    if not columns or len({len(column) for column in columns}) > 1:
        kind = ", ".join(frame.texts("class")) or "vector or list"
        raise InputError(f"{name}: found an R {kind}. Give a data frame, an FLQuant or an FLStock.")
    rows = [Row(number, row) for number, row in enumerate(zip(*columns, strict=True), start=1)]
    return Sheet(name, [Row(0, frame.texts("names")), *rows], "r")
