"""Read the table of a production model: a file, or a series that comes with inout."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from inout.errors import InputError, suggest
from inout.io.bundled import SERIES_FILE, bundled_folder, bundled_series
from inout.io.reader import Reader
from inout.io.tables import cells
from inout.io.tables.by_year_and_age import abridged, read_numbers
from inout.io.tables.header import header_candidates
from inout.io.tables.read import read_columns
from inout.io.tables.selection import Selection
from inout.io.tables.sheet import Row, Sheet
from inout.io.validation import validated
from inout.messages import note, warn
from inout.signatures import given, suggests_keywords

# Each column, and the other headings that are taken for it when it is absent.
_ALIASES = {
    "catch": ("landings", "yield"),
    "effort": (),
    "cpue": ("index",),
    "area": ("surface", "aire", "superficie"),
    "environment": ("environnement",),
    "z": (),
}


def locate_series(source: str | PathLike[str]) -> Path:
    """The file that a path or a bundled name stands for. A file of that name comes first."""
    name = fspath(source)
    if not Path(name).is_file() and name in bundled_series():
        return bundled_folder() / name / SERIES_FILE
    if re.fullmatch(r"[\w-]{1,60}", name) and not Path(name).exists():
        hint = suggest(name, bundled_series())
        raise InputError(f"{name}: there is no such file or bundled series. {hint}")
    return Path(name)


@suggests_keywords
def read_series(
    source: str | PathLike[str],
    columns: Mapping[str, str] | None = None,
    *,
    by_year: bool = True,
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
) -> pd.DataFrame:
    """Read ``year`` and any of ``catch, effort, cpue, area, environment, z``, in the file's units.

    Parameters
    ----------
    source
        A CSV file or a workbook; or ``halibut``, ``atlantic-yellowfin`` or ``fifteen-periods``.
    columns
        The heading of a column that is called something else: ``{"environment": "wind"}``.
    by_year
        False if the rows are the areas of a composite model, named in the first column.
    sheet, member, object, encoding, sha256, decimal, replace, where, years, scale, missing
        As in `read_table`.

    Examples
    --------
    >>> import inout
    >>> float(inout.read_series("halibut").loc[1915, "cpue"])
    117.5
    """
    keys = given(locals(), Selection.model_fields.keys() - {"columns"})
    path, chosen = locate_series(source), dict(columns or {})
    for name in chosen.keys() - {"year", *_ALIASES}:
        raise InputError(f"No model uses a column {name!r}. {suggest(name, ['year', *_ALIASES])}")
    if year := chosen.pop("year", None):
        keys["columns"] = {"year": year}
    table = read_columns(path, **keys) if by_year else _read_areas(path, keys)
    label = table.attrs["source"]
    for name, heading in chosen.items():
        found = [h for h in (cells.folded(heading), cells.heading(heading)) if h in table]
        if not found:
            hint = suggest(heading, table.columns)
            raise InputError(f"{label}: there is no column of numbers {heading!r}. {hint}")
        chosen[name] = found[0]
    table = table.assign(**{name: table[heading] for name, heading in chosen.items()})
    return _with_aliases(table.drop(columns=list({*chosen.values()} - chosen.keys())), label)


def _with_aliases(table: pd.DataFrame, source: str) -> pd.DataFrame:
    """Take ``landings`` or ``catch_t`` for the catch, where nothing else could be."""
    for name, aliases in _ALIASES.items():
        starts = rf"({'|'.join((name, *aliases))})([ _.].*)?"
        alike = [h for h in table if re.fullmatch(starts, h) and not re.search(r"[ _.]per", h)]
        if name not in table and len(alike) == 1:
            warn(note("production.column_taken", source=source, found=alike[0], name=name))
            table = table.rename(columns={alike[0]: name})
    absent = [name for name in ("catch", "effort", "cpue") if name not in table]
    unused = [heading for heading in table if heading not in _ALIASES]
    if absent and unused:
        warn(note("production.columns_unused", source=source, name=absent, unused=unused))
    return table


def _read_areas(path: Path, keys: Mapping[str, Any]) -> pd.DataFrame:
    selection = validated(Selection, {"path": fspath(path), **keys}, "")
    sheet = Reader(Path()).sheet(selection)
    header, rows = _area_rows(sheet)
    headings = {
        column: cells.heading(cell)
        for column, cell in enumerate(header.cells)
        if cells.text(cell) and any(cells.is_number(row.at(column)) for row in rows)
    }
    problems = [
        f"{sheet.at(row)}: this row has more cells than the header. Mend it."
        for row in rows
        if any(map(cells.text, row.cells[len(header.cells) :]))
    ]
    if len(set(headings.values())) < len(headings):
        problems.append(f"{sheet.at(header)}: two columns have the same name. Rename one.")
    values = read_numbers(sheet, [(row, c) for row in rows for c in headings], selection, problems)
    if problems:
        raise InputError(*abridged(problems, sheet.name))
    named = headings.get(0) not in _ALIASES
    sites = [cells.text(row.at(0)) if named else sheet.place(row) for row in rows]
    grid = np.array(values, dtype=float).reshape(len(rows), len(headings))
    table = pd.DataFrame(grid, pd.Index(sites, name="site"), list(headings.values()))
    table.attrs["source"] = sheet.name
    return table


def _area_rows(sheet: Sheet) -> tuple[Row, list[Row]]:
    for header, body in header_candidates(sheet):
        if {"effort", "cpue"} & set(map(cells.heading, header.cells)):
            rows = [row for row in body if any(map(cells.is_number, row.cells))]
            return header, [row for row in rows if not cells.is_summary(row.at(0))]
    raise InputError(f"{sheet.name}: found no header such as 'site, area, catch, effort'.")
