"""Tell rows of totals from the rows that they add up, where a year or an age has several."""

import math
from collections.abc import Collection, Sequence

from inout.io.tables import cells
from inout.io.tables.sheet import Row, Sheet
from inout.messages import note, warn

EVERYTHING = {"all", "all areas", "all fleets", "all countries", "tous", "toutes", "ensemble"}
ROUNDING = 0.005
Group = Sequence[tuple[Row, float]]  # the rows of one year and age, each with its value


def total_rows(sheet: Sheet, groups: Sequence[Group], columns: Collection[int]) -> set[int]:
    """The numbers of the rows that total others, as told by their cells in `columns`.

    A row that says so is one. So is a row that leaves those cells empty and equals the others'
    sum. Where the words and the arithmetic disagree, there is a warning.
    """
    totals: set[int] = set()
    suspects: list[Row | None] = []
    for group in (group for group in groups if len(group) > 1):
        named = [(row, value) for row, value in group if _says_total(row, columns)]
        parts = [(row, value) for row, value in group if not _says_total(row, columns)]
        if named and parts:
            totals |= {row.number for row, _ in named}
            _check(sheet, named, parts)
        elif sum(value > 0 for _, value in parts) > 2:
            whole = _sum(parts)
            suspects.append(next((row for row, v in parts if _agree(v, whole - v)), None))
    # One row may equal the others' sum by chance, but not one in every year.
    if not (rows := list(filter(None, suspects))) or len(rows) < len(suspects):
        return totals
    if columns and not any(cells.text(row.at(column)) for row in rows for column in columns):
        return totals | {row.number for row in rows}
    if len(rows) > 1:
        warn(note("io.looks_like_total", place=sheet.at(rows[0])))
    return totals


def _says_total(row: Row, columns: Collection[int]) -> bool:
    words = (row.at(column) for column in columns)
    return any(cells.is_summary(word) or cells.folded(word) in EVERYTHING for word in words)


def _sum(rows: Group) -> float:
    return sum(value for _, value in rows if not math.isnan(value))


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=ROUNDING)


def _check(sheet: Sheet, named: Group, parts: Group) -> None:
    """A total that does not add up may hold fish that no other row has, or be no total."""
    whole = _sum(parts)
    readings = [_sum(named), *(value for _, value in named)]
    if _sum(named) and not any(_agree(v, whole) or _agree(v, whole / len(parts)) for v in readings):
        row, value = named[-1]
        warn(note("io.total_differs", place=sheet.at(row), total=value, parts=whole))
