"""Read one table from a file, however it was saved."""

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.errors import InputError
from inout.io.reader import Reader
from inout.io.tables import cells
from inout.io.tables.by_year_and_age import (
    abridged,
    filter_rows,
    labelled_rows,
    read_numbers,
    stray_years,
)
from inout.io.tables.header import Layout, find_columns, header_candidates, starts_soon
from inout.io.tables.selection import Selection
from inout.io.tables.sheet import Row, Sheet
from inout.io.validation import validated
from inout.messages import note, warn
from inout.signatures import given, names_in, suggests_keywords
from inout.stock.labelled import PLACE

ORIGINS = {
    "local": "local",
    "locale": "local",
    "global": "global",
    "globale": "global",
    "catch": "catch",
}


@suggests_keywords
def read_table(
    path: str | PathLike[str],
    *,
    sheet: str | None = None,
    member: str | None = None,
    object: str | None = None,
    encoding: str | None = None,
    sha256: str | None = None,
    decimal: str | None = None,
    replace: Mapping[str, float] | None = None,
    where: Mapping[str, Any] | None = None,
    years: Sequence[int] | None = None,
    scale: float | None = None,
    missing: float | None = None,
    columns: Mapping[str, str] | None = None,
    slot: str | None = None,
    prefix: str | None = None,
    part: Mapping[str, Any] | None = None,
    sum: bool | None = None,
    ages: Sequence[int] | None = None,
    interpolate: Sequence[int] | None = None,
    same_as_age: Mapping[int, int] | None = None,
) -> xr.DataArray:
    """Read a table by year, by age or by both.

    The file may be delimited text (wide, long or transposed), an Excel workbook, a Lowestoft
    data file, an R file, or a zip archive that holds one of those.

    Parameters
    ----------
    path
        The file.
    sheet, member, object, slot
        The table's place in a workbook, a zip archive or an R file.
    encoding, decimal
        Where the file leaves them in doubt.
    sha256
        The checksum that the file must have.
    columns, prefix
        The names of a long table's ``year``, ``age`` and ``value``; or what comes before the age
        in a wide table's headings.
    where, years, ages
        The rows to keep by their values, as ``{"area": "7d"}``, and the first and last to keep.
    sum, part
        Add up the rows of each year and age; or give some rows' share of that sum.
    replace, missing
        Numbers for words, and one for missing cells.
    interpolate, same_as_age, scale
        Years to replace by a straight line, ages that take another's values, and a factor.

    Returns
    -------
    xarray.DataArray
        Values in the file's own units, NaN where missing. ``attrs["source"]`` names the file.

    Examples
    --------
    >>> from pathlib import Path
    >>> import inout
    >>> _ = Path("catch.csv").write_text("year,1,2+\\n2001,990,88\\n2002,1250,97\\n")
    >>> float(inout.read_table("catch.csv").sel(year=2002, age=1))
    1250.0
    """
    keys = given(locals(), Selection.model_fields)
    selection = validated(Selection, keys | {"path": fspath(path)}, "")
    return Reader(Path()).table(selection).drop_vars(PLACE, errors="ignore")


@suggests_keywords
def read_columns(
    path: str | PathLike[str],
    names: str | Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    member: str | None = None,
    object: str | None = None,
    encoding: str | None = None,
    sha256: str | None = None,
    decimal: str | None = None,
    replace: Mapping[str, float] | None = None,
    where: Mapping[str, Any] | None = None,
    years: Sequence[int] | None = None,
    scale: float | None = None,
    missing: float | None = None,
    columns: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Read a table with one row a year, such as ``year, catch, effort, cpue``.

    Headings lose their case, accents and units, and French ones (année, captures, PUE) become
    English. Columns of text are left out.

    Parameters
    ----------
    path
        The file.
    names
        The columns to keep. Default: all that hold numbers.
    sheet, member, object, encoding, sha256, decimal, replace, where, years, scale, missing
        As in `read_table`.
    columns
        ``{"year": heading}``, where that column is called something else.

    Returns
    -------
    pandas.DataFrame
        Floats indexed by year in order, NaN where missing. ``attrs["source"]`` names the file.

    Examples
    --------
    >>> from pathlib import Path
    >>> import inout
    >>> _ = Path("series.csv").write_text("year,Catch (t),gear\\n2001,990,net\\n")
    >>> inout.read_columns("series.csv").columns.tolist()
    ['catch']
    """
    keys = given(locals(), Selection.model_fields)
    selection = validated(Selection, keys | {"path": fspath(path)}, "")
    page = Reader(Path()).sheet(selection)
    layout = _layout_with(page, selection.columns.year or "year", "year")
    headings = _numeric_columns(page, layout, names and names_in(names))
    problems: list[str] = []
    rows: dict[Any, Row] = {}
    chosen = filter_rows(page, layout, layout.body, selection.where)
    first, last = selection.years or (0, np.inf)
    for labels, row in labelled_rows(page, layout, chosen, problems):
        if (year := labels["year"]) is None or not first <= year <= last:
            continue
        if (earlier := rows.setdefault(year, row)) is not row:
            also = page.place(earlier)
            problems.append(f"{page.at(row)}: year {year} is given twice, here and at {also}.")
    problems += stray_years({year: page.at(row) for year, row in rows.items()})
    frame = _frame(page, list(rows.values()), headings, selection, problems)
    frame.index = pd.Index(list(rows), name="year")
    return frame.sort_index()


def read_measurements(sheet: Sheet, selection: Selection) -> pd.DataFrame:
    """Measured fish, one a row: an ``origin`` (local, global or catch) and numeric columns."""
    layout = _layout_with(sheet, "origin", None)
    origin = layout.column("origin", sheet)
    rows = filter_rows(sheet, layout, layout.body, selection.where)
    filtered = {layout.column(name, sheet) for name in selection.where}
    headings = {
        column: cells.text(layout.header.cells[column])
        for column, name in _numeric_columns(sheet, layout, None).items()
        if column not in filtered and name not in ("id", "fish", "poisson", "year")
    }
    rows = [
        row
        for row in rows
        if any(cells.is_number(row.at(column)) for column in headings)
        and not any(map(cells.is_summary, (row.at(0), row.at(origin))))
    ]
    origins = [ORIGINS.get(cells.heading(row.at(origin))) for row in rows]
    problems = [
        f"{sheet.at(row, origin)}: found {cells.quoted(row.at(origin))}. "
        "Write local, global or catch."
        for row, known in zip(rows, origins, strict=True)
        if known is None
    ]
    frame = _frame(sheet, rows, headings, selection, problems)
    frame.insert(0, "origin", origins)
    return frame


def read_samples(sheet: Sheet, selection: Selection) -> pd.DataFrame:
    """Counts of assigned fish: ``year``, ``fish``, ``local`` and any ``age``, a row a haul."""
    layout = _layout_with(sheet, "year", "year")
    headings = {layout.column(name, sheet): name for name in ("fish", "local")}
    ages = find_columns(layout.header, "age") and [layout.column("age", sheet)]
    rows = [
        row
        for row in filter_rows(sheet, layout, layout.body, selection.where)
        if not all(cells.is_missing(row.at(column)) for column in headings)
        and not any(cells.is_summary(row.at(column)) for column in (0, layout.keys["year"], *ages))
    ]
    problems: list[str] = []
    frame = _frame(sheet, rows, headings, selection, problems)
    for name, column in zip(("year", "age"), (layout.keys["year"], *ages), strict=False):
        frame[name] = [_label_or_text(row.at(column)) for row in rows]
    frame.attrs["places"] = tuple(sheet.at(row) for row in rows)
    return frame


def _label_or_text(cell: Any) -> Any:
    """A year or an age. What is neither stays as written, for the error that `Samples` gives."""
    if cells.is_missing(cell):
        return np.nan
    return cells.text(cell) if (label := cells.label(cell)) is None else label


def _layout_with(sheet: Sheet, name: str, dim: str | None) -> Layout:
    for header, body in header_candidates(sheet):
        if found := find_columns(header, name):
            layout = Layout(header, body, {dim: found[0]} if dim else {})
            if starts_soon(layout):
                layout.column(name, sheet)  # refuses two of that name
                return layout
    first = ", ".join(map(cells.text, sheet.rows[0].cells)) if sheet.rows else ""
    begins = f"the file begins {cells.quoted(first)}" if first else "the file is empty"
    raise InputError(f"{sheet.name}: found no column {name!r} with rows below it; {begins}.")


def _numeric_columns(sheet: Sheet, layout: Layout, names: Sequence[str] | None) -> dict[int, str]:
    """Name the columns of numbers, and enter them in `layout`."""
    written = dict(enumerate(layout.header.cells))
    short = [cells.heading(cell) for cell in written.values()]
    headings: dict[int, str] = {}
    for column, cell in written.items():
        # What is in brackets stays when it tells two columns apart.
        name = short[column] if short.count(short[column]) == 1 else cells.folded(cell)
        if not name or column in layout.keys.values() or (names and name not in names):
            continue
        if name in headings.values():
            raise InputError(f"{sheet.at(layout.header)}: two columns are called {name!r}.")
        held = [row.at(column) for row in layout.body if not cells.is_missing(row.at(column))]
        numbers = sum(map(cells.is_number, held))
        if 2 * numbers >= len(held) > 0 or (held and name in ("catch", "effort", "cpue")):
            headings[column] = name
        elif numbers:
            warn(note("io.column_left_out", source=sheet.name, column=cells.text(cell)))
    if not headings:
        raise InputError(f"{sheet.name}: found no column of numbers.")
    layout.values = dict.fromkeys(headings)
    return headings


def _frame(
    sheet: Sheet,
    rows: list[Row],
    headings: dict[int, str],
    selection: Selection,
    problems: list[str],
) -> pd.DataFrame:
    wanted = [(row, column) for row in rows for column in headings]
    values = read_numbers(sheet, wanted, selection, problems)
    if problems or not rows:
        raise InputError(*abridged(problems, sheet.name) or [f"{sheet.name}: no row holds data."])
    grid = np.array(values, dtype=float).reshape(len(rows), len(headings))
    frame = pd.DataFrame(grid, columns=list(headings.values()))
    frame.attrs["source"] = sheet.name
    return frame
