"""Turn the rows of a sheet into a table by year and age, remembering where each value was."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from inout.errors import InputError, suggest
from inout.io.tables import cells
from inout.io.tables.header import HEADER_ROWS, Layout, bad_label, find_layout
from inout.io.tables.selection import Filter, Selection
from inout.io.tables.sheet import Row, Sheet
from inout.io.tables.totals import total_rows
from inout.io.units import stated_units
from inout.messages import note, warn
from inout.stock.labelled import DIMS, PLACE, PLUS_AGE, REPORTED, Unread

LONGEST_GAP = 100
MAX_PROBLEMS = 30
MAX_TABLE_CELLS = 500_000
REMARK = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#*$)")  # and not a spreadsheet's #REF!
Labels = tuple[int | None, int | None]


class Entry(NamedTuple):
    """One cell of values, under its year and age."""

    labels: Labels
    row: Row
    column: int


def tabulate(sheet: Sheet, selection: Selection, value_names: Sequence[str] = ()) -> xr.DataArray:
    """The table that `selection` picks out of a sheet.

    `value_names` are the headings under which a long table may hold the values. If only some
    cells are wrong, the error carries the rest of the table, so that it can be checked too.
    """
    layout = find_layout(sheet, selection, value_names)
    where: Filter = (
        {**selection.where, "slot": [selection.slot]} if selection.slot else selection.where
    )
    rows = filter_rows(sheet, layout, layout.body, where)
    units = _units(sheet, layout, rows)
    check_harvest_units(units, selection.slot, f"{sheet.name}, {selection.slot or 'harvest'}")
    if len(layout.keys) == 2 and all(
        cells.label(row.at(layout.keys["age"])) is None for row in rows
    ):
        del layout.keys["age"]  # it describes a series, as "all" and "1-6" do
    problems: list[str] = []
    entries = _entries(sheet, layout, rows, selection, problems)
    if not entries:
        nothing = f"{sheet.name}: no row holds data for the chosen years and ages."
        raise InputError(*abridged(problems, sheet.name) or [nothing])
    placed = {entry.labels[0]: entry for entry in entries}
    if strays := stray_years(
        {year: sheet.at(e.row, e.column) for year, e in placed.items() if year is not None}
    ):
        raise InputError(*abridged([*problems, *strays], sheet.name))
    values = _values(sheet, layout, entries, selection, problems)
    entries, values = _without_totals(sheet, layout, entries, values)
    if selection.sum or selection.part:
        found = _summed(sheet, layout, entries, values, selection.part)
    else:
        found = _one_each(sheet, layout, entries, values, problems)
    chosen = [cells.text(held[0]) for held in where.values() if len(held) == 1]
    table = _as_array(found, ", ".join([sheet.name, *chosen]))
    if units and not selection.part and layout.effort is None:
        table.attrs["units"] = units
    if plus_ages := _plus_ages(layout, entries):
        table.attrs[PLUS_AGE] = min(plus_ages)
    if problems:
        raise Unread(*abridged(problems, sheet.name), rest=table)
    return table


def abridged(problems: list[str], name: str) -> list[str]:
    """The first problems of one file, and a count of the others."""
    more = len(problems) - MAX_PROBLEMS
    return problems[:MAX_PROBLEMS] + [f"{name}: there are {more} more problems."] * (more > 0)


def stray_years(places: dict[int, str]) -> list[str]:
    """Years so far from all the others that they must be mistyped, as 201 for 2010."""
    years = sorted(places)
    runs = np.split(years, np.flatnonzero(np.diff(years) > LONGEST_GAP) + 1)
    main = max(runs[::-1], key=len)
    return [
        f"{places[year]}: the year {year} is far from the others ({main[0]}–{main[-1]}). Mend it."
        for year in sorted(set(years) - set(main))
    ]


def filter_rows(sheet: Sheet, layout: Layout, rows: list[Row], wanted: Filter) -> list[Row]:
    """The rows that hold one of the wanted values in each named column, whatever their case."""
    for name, values in wanted.items():
        column = layout.column(name, sheet)
        held = {cells.folded(row.at(column)): cells.text(row.at(column)) for row in rows}
        for value in values:
            if cells.folded(value) not in held:
                hint = suggest(cells.text(value), sorted(held.values()))
                hint = hint if len(hint) < 400 else "Check the spelling."
                raise InputError(f"{sheet.name}: no row has {name} = {cells.quoted(value)}. {hint}")
        keep = set(map(cells.folded, values))
        rows = [row for row in rows if cells.folded(row.at(column)) in keep]
    return rows


def _units(sheet: Sheet, layout: Layout, rows: list[Row]) -> str | None:
    """What a units column says, or else the headings of the values, or a line beside them."""
    for column, name in enumerate(layout.header.cells):
        if cells.folded(name) in ("units", "unite", "unites"):
            held = {
                cells.folded(row.at(column)): row
                for row in rows
                if any(map(cells.is_number, row.cells))
            }
            if len(held) > 1 and "hr" not in held:
                row = list(held.values())[1]
                raise InputError(
                    f"{sheet.at(row, column)}: the units change from {next(iter(held))!r} to "
                    f"{cells.quoted(row.at(column))}. Give one, or choose rows with where."
                )
            return (
                "hr" if "hr" in held else cells.text(rows[0].at(column)) or "NA" if rows else None
            )
    column, below = min(layout.values), layout.body[0]
    titles = [row for row in sheet.rows[:HEADER_ROWS] if row.number < layout.header.number]
    texts = [layout.header.at(column), *(cell for row in titles for cell in row.cells)]
    if not cells.is_number(below.at(column)):
        texts.insert(1, f"({cells.text(below.at(column)).strip('()[]')})")
    return stated_units(*texts)


def _plus_ages(layout: Layout, entries: list[Entry]) -> set[int]:
    """The ages whose labels mark a plus group."""
    if layout.across == "age":
        labels = {entry.labels[1]: layout.header.at(entry.column) for entry in entries}.items()
    elif "age" in layout.keys:
        labels = {(e.labels[1], e.row.at(layout.keys["age"])) for e in entries}  # type: ignore[assignment]
    else:
        return set()
    return {age for age, cell in labels if age is not None and cells.marks_plus_group(cell)}


def _without_totals(
    sheet: Sheet, layout: Layout, entries: list[Entry], values: list[float | None]
) -> tuple[list[Entry], list[float | None]]:
    """Leave out rows that total others of the same year and age."""
    taken = {*layout.keys.values(), *layout.values, layout.effort}
    columns = [
        c for c in range(len(layout.header.cells)) if c not in taken and layout.holds_words(c)
    ]
    groups: dict[Labels, list[tuple[Row, float]]] = {}
    for entry, value in zip(entries, values, strict=True):
        groups.setdefault(entry.labels, []).append(
            (entry.row, math.nan if value is None else value)
        )
    totals = total_rows(sheet, list(groups.values()), columns)
    kept = [at for at, entry in enumerate(entries) if entry.row.number not in totals]
    return [entries[at] for at in kept], [values[at] for at in kept]


def check_harvest_units(units: str | None, slot: str | None, source: str) -> None:
    """Refuse FLR's harvest rates, and warn of a harvest that does not say that it is F."""
    if units == "hr":
        raise harvest_rate(source)
    if slot == "harvest" and units is not None and units.lower() != "f":
        warn(note("io.harvest_units", source=source, units=units or "NA"))


def harvest_rate(source: str) -> InputError:
    """The error for a harvest rate, whose F depends on when in the year the fish are taken."""
    return InputError(
        f"{source}: this is a harvest rate (units hr), not F. Convert it to F in R, "
        "or give terminal_f from another source."
    )


def labelled_rows(
    sheet: Sheet, layout: Layout, rows: list[Row], problems: list[str]
) -> list[tuple[dict[str, int | None], Row]]:
    """The rows of data with their labels. Totals, and notes with no numbers, are passed over."""
    found: list[tuple[dict[str, int | None], Row]] = []
    for row in rows:
        keys = {dim: row.at(column) for dim, column in layout.keys.items()}
        labels = {dim: cells.label(cell) for dim, cell in keys.items()}
        # FLR's totals have the age "all".
        bad = [d for d in keys if labels[d] is None and cells.folded(keys[d]) != "all"]
        if bad and _is_no_data(layout, row, (earlier for _, earlier in found)):
            continue
        if bad:
            problems.append(bad_label(sheet, row, layout.keys[bad[0]], bad[0]))
        elif misfit := _misfit(sheet, layout, row):
            problems.append(misfit)
        else:
            found.append((labels, row))
    return found


def _is_no_data(layout: Layout, row: Row, earlier: Iterable[Row]) -> bool:
    if any(map(cells.is_summary, row.cells[: min(layout.values)])):
        return True
    if not any(cells.is_number(row.at(column)) for column in layout.values):
        return not any(cells.is_number(row.at(column)) for column in layout.keys.values())
    if row.cells == layout.header.cells or REMARK.match(cells.text(row.cells[0])):
        return True
    unlabelled = not any(cells.text(row.at(column)) for column in layout.keys.values())
    return unlabelled and row is layout.body[-1] and _is_sum_of(row, [*earlier], [*layout.values])


def _is_sum_of(row: Row, earlier: list[Row], columns: list[int]) -> bool:
    for mark in ".,":
        grid = np.array([[cells.number(r.at(c), mark) for c in columns] for r in (*earlier, row)])
        grid = grid.astype(float)
        if len(earlier) > 1 and np.allclose(np.nansum(grid[:-1], axis=0), grid[-1], rtol=1e-4):
            return True
    return False


def _misfit(sheet: Sheet, layout: Layout, row: Row) -> str | None:
    """A row that does not line up with the header may have its values in the wrong columns."""
    header, last = layout.header, max(layout.values)
    if sheet.kind == "text" and len(row.cells) <= last:
        return (
            f"{sheet.at(row)}: found {len(row.cells)} cells under a header of {len(header.cells)}. "
            "Give every cell, empty or NA where there is no value."
        )
    for column in range(min([*layout.keys.values(), *layout.values]) + 1, len(row.cells)):
        if header.at(column) == "" and cells.is_number(row.cells[column]):
            comma = " A decimal comma splits a number in two." * (sheet.separator == ",")
            return (
                f"{sheet.at(row, column)}: {cells.quoted(row.cells[column])} has no heading."
                f"{comma} Give the column a heading, or take it out."
            )
    return None


def _entries(
    sheet: Sheet, layout: Layout, rows: list[Row], selection: Selection, problems: list[str]
) -> list[Entry]:
    if len(rows) * len(layout.values) > MAX_TABLE_CELLS:
        raise InputError(
            f"{sheet.name}: the table is past the limit of {MAX_TABLE_CELLS:,} values. "
            "Choose this stock's rows with where."
        )
    entries = []
    for labels, row in labelled_rows(sheet, layout, rows, problems):
        for column, across in layout.values.items():
            both = labels | ({layout.across: across} if layout.across else {})
            year, age = both.get("year"), both.get("age")
            if _within(age, selection.ages) and _within(year, selection.years):
                entries.append(Entry((year, age), row, column))
    # Beside values at age, those for all ages together are a total.
    for axis in range(2):
        if any(entry.labels[axis] is not None for entry in entries):
            entries = [entry for entry in entries if entry.labels[axis] is not None]
    return entries


def _within(label: int | None, span: tuple[int, int] | None) -> bool:
    return label is None or span is None or span[0] <= label <= span[1]


def read_numbers(
    sheet: Sheet, wanted: list[tuple[Row, int]], selection: Selection, problems: list[str]
) -> list[float | None]:
    """The numbers in some cells: NaN where there is none, None where a problem is reported."""
    held = [row.at(column) for row, column in wanted]
    if selection.replace:
        held = [selection.replace.get(cells.text(cell), cell) for cell in held]
    mark = selection.decimal or cells.decimal_mark(
        held, sheet.separator, lambda position: sheet.at(*wanted[position])
    )
    values = [
        None if (row.number, column) in sheet.doubts else cells.number(cell, mark)
        for (row, column), cell in zip(wanted, held, strict=True)
    ]
    for (row, column), cell, value in zip(wanted, held, values, strict=True):
        if doubt := sheet.doubts.get((row.number, column)):
            problems.append(f"{sheet.at(row, column)}: {doubt}.")
        elif value is None:
            advice = "Write a number, or leave the cell empty if there is none."
            if cells.is_number(cell):
                advice = f"The table's decimal mark is {mark!r}: use it here too."
            problems.append(f"{sheet.at(row, column)}: found {cells.quoted(cell)}. {advice}")
    return values


def _values(
    sheet: Sheet, layout: Layout, entries: list[Entry], selection: Selection, problems: list[str]
) -> list[float | None]:
    wanted = [(entry.row, entry.column) for entry in entries]
    if layout.effort is None:
        return read_numbers(sheet, wanted, selection, problems)
    if selection.sum or selection.part:
        raise InputError(f"{sheet.name}: catches per effort cannot be summed. Take out sum.")
    wanted += [(entry.row, layout.effort) for entry in entries]
    both = read_numbers(sheet, wanted, selection, problems)
    ratios: list[float | None] = []
    for entry, catch, effort in zip(entries, both, both[len(entries) :], strict=False):
        if effort is not None and effort < 0:
            problems.append(f"{sheet.at(entry.row, layout.effort)}: the effort is negative.")
        if catch is None or effort is None or effort < 0:
            ratios.append(None)
        else:
            ratios.append(catch / effort if effort else math.nan)
        if effort == 0 and catch:
            warn(note("io.zero_effort", source=sheet.name, years=str(entry.labels[0])))
    return ratios


def _one_each(
    sheet: Sheet,
    layout: Layout,
    entries: list[Entry],
    values: list[float | None],
    problems: list[str],
) -> dict[Labels, tuple[float, str]]:
    found: dict[Labels, tuple[float, str]] = {}
    first: dict[Labels, Entry] = {}
    repeats: dict[object, str] = {}
    for entry, value in zip(entries, values, strict=True):
        earlier = first.setdefault(entry.labels, entry)
        if earlier is entry:
            place = sheet.place(entry.row, entry.column)
            found[entry.labels] = (math.nan, REPORTED) if value is None else (value, place)
        elif len(repeats) <= MAX_PROBLEMS:
            repeats.setdefault(*_repeat(sheet, layout, earlier, entry))
    problems += repeats.values()
    return found


def _repeat(sheet: Sheet, layout: Layout, earlier: Entry, entry: Entry) -> tuple[object, str]:
    """The message for a cell given twice, and a key under which one such message is enough."""
    labels = {dim: at for dim, at in zip(DIMS, entry.labels, strict=True) if at is not None}
    if earlier.row is entry.row:
        what = f"{layout.across} {labels[str(layout.across)]}"
        place = sheet.at(layout.header, entry.column)
        return what, f"{place}: {what} heads two columns. Keep one."
    what = ", ".join(f"{dim} {at}" for dim, at in labels.items() if dim in layout.keys)
    start = f"{sheet.at(entry.row)}: {what or 'the row'} is given twice, here and at "
    start += f"{sheet.place(earlier.row)}."
    for column, name in enumerate(map(cells.text, layout.header.cells)):
        if name and column not in layout.values and entry.row.at(column) != earlier.row.at(column):
            choice = f'where = {{ "{name}" = "{cells.text(earlier.row.at(column))}" }}'
            return name, f"{start} Choose rows with {choice}, or add them up with sum = true."
    return entry.row.number, f"{start} Keep one."


def _summed(
    sheet: Sheet, layout: Layout, entries: list[Entry], values: list[float | None], part: Filter
) -> dict[Labels, tuple[float, str]]:
    """Add up the rows of each year and age; with `part`, give those rows' share of the sum."""
    in_part = {row.number for row in filter_rows(sheet, layout, layout.body, part)}
    sums = {entry.labels: [0.0, 0.0, 0] for entry in entries}
    for entry, value in zip(entries, values, strict=True):
        if value is not None and value < 0:
            raise InputError(f"{sheet.at(entry.row, entry.column)}: found {value:g}, below 0.")
        if value is not None and not math.isnan(value):
            held = sums[entry.labels]
            held[0] += value * (entry.row.number in in_part)
            held[1] += value
            held[2] += 1
    if part:
        return {
            at: (own / whole if whole else math.nan, "") for at, (own, whole, _) in sums.items()
        }
    return {at: (whole if count else math.nan, "") for at, (_, whole, count) in sums.items()}


def _as_array(found: dict[Labels, tuple[float, str]], source: str) -> xr.DataArray:
    axes = [sorted({labels[axis] or 0 for labels in found}) for axis in range(2)]
    if len(axes[0]) * len(axes[1]) > MAX_TABLE_CELLS:
        raise InputError(
            f"{source}: its years × ages pass the limit of {MAX_TABLE_CELLS:,} values."
        )
    positions = [{label: position for position, label in enumerate(axis)} for axis in axes]
    values = np.full([len(axis) for axis in axes], np.nan)
    places = np.full(values.shape, "", dtype=object)
    for (year, age), (value, place) in found.items():
        at = positions[0][year or 0], positions[1][age or 0]
        values[at], places[at] = value, place
    coords = {"year": axes[0], "age": axes[1], PLACE: (DIMS, places)}
    table = xr.DataArray(values, coords, DIMS, attrs={"source": source})
    unused = [dim for dim, label in zip(DIMS, next(iter(found)), strict=True) if label is None]
    return table.squeeze(unused, drop=True)
