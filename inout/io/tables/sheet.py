"""A table as rows of cells that know their place, and delimited text read into one."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple

from inout.errors import InputError
from inout.io.files import File
from inout.io.tables import cells
from inout.io.tables.cells import Cell

MAX_CELLS = 5_000_000
MAX_ROWS = 500_000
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
    """The rows of a table that are not empty. `doubts` bar some cells, by row and column."""

    name: str
    rows: list[Row]
    kind: Literal["text", "excel", "r"] = "text"
    separator: str = ""
    doubts: Mapping[tuple[int, int], str] = field(default_factory=dict)

    def place(self, row: Row, column: int | None = None) -> str:
        """Where a row or cell is, in the words of the program that shows such a file."""
        if self.kind == "excel" and column is not None:
            return f"cell {column_letters(column)}{row.number}"
        line = f"{'line' if self.kind == 'text' else 'row'} {row.number}"
        return line if column is None else f"{line}, column {column + 1}"

    def at(self, row: Row, column: int | None = None) -> str:
        """The file and the place in it, to begin a message."""
        return f"{self.name}, {self.place(row, column)}"


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column counted from 0: A to Z, then AA."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def too_large(name: str, limit: str) -> InputError:
    """The error for a table past a `limit`."""
    return InputError(
        f"{name}: the table is past the limit of {limit}. Keep only this stock's rows and columns."
    )


def text_sheet(file: File, encoding: str | None = None) -> Sheet:
    """Read text whose cells are parted by commas, semicolons, tabs, bars or spaces."""
    text = file.text(encoding)
    if text.count("\n") > MAX_ROWS or sum(map(text.count, (*SEPARATORS, " "))) > MAX_CELLS:
        raise too_large(file.name, f"{MAX_ROWS:,} lines or {MAX_CELLS:,} cells")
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
