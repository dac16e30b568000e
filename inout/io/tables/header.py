"""Find a table's header among its first rows, and tell whether it is wide, long or transposed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from inout.errors import InputError, suggest
from inout.io.tables import cells
from inout.io.tables.selection import Selection
from inout.io.tables.sheet import Row, Sheet
from inout.messages import note, warn

HEADER_ROWS = 60
FIRST_YEAR = 1000  # a label of an unnamed axis is a year from here on, and an age below
OTHER = {"year": "age", "age": "year"}


@dataclass
class Layout:
    """Where a table keeps its labels and values.

    `keys` are the columns that label each row. In a wide table `values` maps columns to their
    labels along `across`; in a long one it holds a single column.
    """

    header: Row
    body: list[Row]
    keys: dict[str, int]
    values: dict[int, int | None] = field(default_factory=dict)
    across: str | None = None
    effort: int | None = None

    def column(self, name: str, sheet: Sheet) -> int:
        """The position of a named column."""
        found = find_columns(self.header, name)
        if len(found) > 1:
            raise InputError(f"{sheet.at(self.header)}: two columns are called {name!r}. Keep one.")
        if not found:
            hint = suggest(name, filter(None, map(cells.text, self.header.cells[:60])))
            raise InputError(f"{sheet.name}: there is no column {name!r}. {hint}")
        return found[0]

    def holds_numbers(self, column: int) -> bool:
        """Whether a column has a number in it."""
        return any(cells.is_number(row.at(column)) for row in self.body[:2000])

    def holds_words(self, column: int) -> bool:
        """Whether a column has text that is no number in it."""
        held = (row.at(column) for row in self.body[:2000])
        return any(not cells.is_number(cell) and not cells.is_missing(cell) for cell in held)


def find_columns(header: Row, name: str) -> list[int]:
    """The columns called `name`, or else those whose name means the same."""
    for meaning in (cells.text, cells.folded, cells.heading):
        if found := [i for i, cell in enumerate(header.cells) if meaning(cell) == meaning(name)]:
            return found
    return []


def header_candidates(sheet: Sheet) -> list[tuple[Row, list[Row]]]:
    """Each row that might be the header, with the rows below it."""
    candidates = []
    for position, row in enumerate(sheet.rows[:HEADER_ROWS]):
        body = sheet.rows[position + 1 :]
        if not body or sum(bool(cells.text(cell)) for cell in row.cells) < 2:
            continue
        # R's write.table() gives the column of row names no heading.
        if sheet.kind == "text" and _has_row_names(row, body):
            row = Row(row.number, ["", *row.cells])
        candidates.append((row, body))
    return candidates


def _has_row_names(header: Row, body: list[Row]) -> bool:
    if any(len(row.cells) != len(header.cells) + 1 or row.cells[-1] == "" for row in body):
        return False
    counted = all(cells.label(row.cells[0]) == n for n, row in enumerate(body, start=1))
    return counted or all(cells.label(cell) is not None for cell in header.cells)


def find_layout(sheet: Sheet, selection: Selection, value_names: Sequence[str]) -> Layout:
    """The layout under the first row that can be a header and has labelled rows below."""
    if not sheet.rows:
        raise InputError(f"{sheet.name}: the file is empty.")
    for header, body in header_candidates(sheet):
        layout = Layout(header, body, _named_keys(header, selection))
        if not layout.keys and _is_data(header, sheet, selection):
            continue
        if _spread_wide(layout, selection) and starts_soon(layout):
            _account_for_other_columns(sheet, layout, selection)
            return layout
        layout = Layout(header, body, _named_keys(header, selection))
        if layout.keys and starts_soon(layout) and _others(layout):
            _choose_value(sheet, layout, selection, value_names)
            return layout
    _refuse_first_label(sheet, selection)
    named = [f"{name!r}" for name in (selection.columns.year, selection.columns.age) if name]
    wanted = f"with the column {' and '.join(named)}" if named else "with rows of numbers below it"
    first = ", ".join(map(cells.text, sheet.rows[0].cells))
    raise InputError(
        f"{sheet.name}: found no header {wanted}; the file begins {cells.quoted(first)}. "
        "Head the columns 'year, 1, 2, 3…', 'year, age, value', 'year, value' or 'age, value'."
    )


def _is_data(row: Row, sheet: Sheet, selection: Selection) -> bool:
    """Whether a row that names no column belongs to a table that began above it."""
    above = [earlier for earlier in sheet.rows[:HEADER_ROWS] if earlier.number < row.number]
    columns = list(_labels_across(row, selection.prefix))
    if not above or not columns:
        return False
    follows_numbers = all(
        cells.is_number(cell) or cells.label(cell) is not None
        for cell in map(above[-1].at, columns)
    )
    has_label = any(map(cells.text, row.cells[: columns[0]]))
    return follows_numbers or (
        has_label and any(_names_key(r, selection, columns[0]) for r in above)
    )


def _names_key(row: Row, selection: Selection, before: int) -> bool:
    """Whether a row heads one of the first columns with year or age, and others beside it."""
    keys = _named_keys(row, selection).values()
    return (
        any(column < before for column in keys) and sum(map(bool, map(cells.text, row.cells))) > 1
    )


def _refuse_first_label(sheet: Sheet, selection: Selection) -> None:
    """Under a sound header, the fault is in the labels."""
    for header, body in header_candidates(sheet):
        keys = _named_keys(header, selection)
        if not keys and len(_labels_across(header, selection.prefix)) > 1:
            keys = {"year": 0} if not cells.text(header.at(0)) else {}
        first = next((row for row in body[:5] if any(map(cells.is_number, row.cells))), None)
        for dim, column in keys.items():
            if first and cells.label(first.at(column)) is None:
                raise InputError(bad_label(sheet, first, column, dim))


def bad_label(sheet: Sheet, row: Row, column: int, dim: str) -> str:
    """The message for a cell that should hold a year or an age."""
    found = row.at(column)
    is_date = re.fullmatch(r"\d{4}-\d\d-\d\d", cells.text(found))
    return (
        f"{sheet.at(row, column)}: found {'the date ' * bool(is_date)}{cells.quoted(found)} where "
        f"the {dim} should be. Write a whole number, or take the row out."
    )


def _named_keys(header: Row, selection: Selection) -> dict[str, int]:
    keys = {}
    for dim in OTHER:
        given = getattr(selection.columns, dim)
        if found := find_columns(header, given or dim):
            keys[dim] = found[0]
        elif given:
            return {}
    return keys


def starts_soon(layout: Layout) -> bool:
    """Whether labelled rows follow the header, perhaps after a row of units or totals."""
    if not layout.keys:
        return True
    column = layout.keys.get("year", layout.keys.get("age", 0))
    for row in layout.body[:5]:
        if cells.label(row.at(column)) is not None:
            return True
        if any(cells.heading(cell) in OTHER for cell in row.cells):
            return False  # the true header is further down
    return False


def _labels_across(header: Row, prefix: str | None) -> dict[int, int]:
    start = cells.folded(prefix or "")
    labels: dict[int, int] = {}
    for column, cell in enumerate(header.cells):
        name = cells.folded(cell)
        if name in ("+gp", "plusgroup", "plus group") and column - 1 in labels:
            labels[column] = labels[column - 1] + 1
        elif name.startswith(start):
            found = cells.label(re.sub(r" ?[(\[].*", "", name[len(start) :]))
            labels |= {} if found is None else {column: found}
    return labels


def _spread_wide(layout: Layout, selection: Selection) -> bool:
    """Fill in `layout` if its header holds ages or years."""
    labels = _labels_across(layout.header, selection.prefix)
    if not labels or len(layout.keys) == 2 or selection.columns.value:
        return False
    first = min(labels)
    if not layout.keys and not _is_a_run(list(labels.values()), layout.header.cells[first:]):
        return False
    layout.values = dict(labels)
    years_across = min(labels.values()) >= FIRST_YEAR
    named, key = next(iter(layout.keys.items()), (None, first - 1))
    down = [] if key < 0 else [cells.label(row.at(key)) for row in layout.body[:200]]
    down_labels = [found for found in down if found is not None]
    if not down_labels:  # one row of values, or rows to be filtered and summed
        layout.keys, layout.across = {}, "year" if years_across or named == "year" else "age"
        return years_across or len(layout.body) == 1
    if years_across:
        layout.across = "year"
    elif max(down_labels) >= FIRST_YEAR:
        layout.across = "age"
    elif named:
        layout.across = OTHER[named]
    else:
        return False
    layout.keys = {OTHER[layout.across]: key}
    return True


def _is_a_run(labels: list[int], written: Sequence[cells.Cell]) -> bool:
    """Whether labels look like a header's, and not like a row of whole numbers."""
    compact = len(labels) > 1 and max(labels) - min(labels) < len(labels) + 2
    return compact and sum(map(cells.is_number, written)) <= len(labels)


def _others(layout: Layout) -> list[int]:
    used = {*layout.keys.values(), *layout.values}
    named = [i for i, cell in enumerate(layout.header.cells) if cells.text(cell)]
    return [column for column in named if column not in used]


def _account_for_other_columns(sheet: Sheet, layout: Layout, selection: Selection) -> None:
    """Beside a wide table, text and totals are expected; other numbers are not dropped unsaid."""
    if selection.prefix:
        return
    filtered = {layout.column(name, sheet) for name in (*selection.where, *selection.part)}
    for column in _others(layout):
        name = layout.header.cells[column]
        if column in filtered or cells.is_summary(name) or not layout.holds_numbers(column):
            continue
        among_labels = column > min([*layout.keys.values(), *layout.values])
        if among_labels and (re.search(r"[\d+#]", cells.text(name)) or cells.is_missing(name)):
            raise InputError(
                f"{sheet.at(layout.header, column)}: the heading {cells.quoted(name)} is no "
                f"{layout.across}. Write a whole number, or take the column out."
            )
        warn(note("io.column_left_out", source=sheet.name, column=cells.text(name)))


def _choose_value(sheet: Sheet, layout: Layout, selection: Selection, names: Sequence[str]) -> None:
    given = selection.columns
    headings = {cells.heading(cell) for cell in layout.header.cells}
    value = given.value or next((name for name in (*names, "value") if name in headings), None)
    effort = given.effort
    if value is None and "cpue" in names and "effort" in headings:
        value = next((name for name in ("landings", "catch") if name in headings), None)
        effort = effort or "effort"
    layout.effort = layout.column(effort, sheet) if effort else None
    if value is not None:
        layout.values = {layout.column(value, sheet): None}
        return
    filtered = {layout.column(name, sheet) for name in (*selection.where, *selection.part)}
    others = [column for column in _others(layout) if column not in filtered]
    numeric = [column for column in others if layout.holds_numbers(column)] or others
    if len(numeric) != 1 or numeric[0] == layout.effort:
        hint = suggest("", [cells.text(layout.header.cells[column]) for column in numeric[:30]])
        raise InputError(
            f"{sheet.name}: say which column holds the values, with columns = "
            f'{{ value = "…" }}, or what the ages\' headings begin with, with prefix. {hint}'
        )
    layout.values = {numeric[0]: None}
