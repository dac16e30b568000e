"""The one way to give data to a production model: named columns by year."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import Note, note

Data: TypeAlias = pd.DataFrame | xr.Dataset | Mapping[str, Any]

FISHERY = ("catch", "effort", "cpue")
COLUMNS = (*FISHERY, "area", "environment", "z")
# Rounding to three figures moves catch/(effort × CPUE) by less than this.
AGREEMENT = 0.02
_LONGEST_SPAN = 2000


def as_table(data: Data, *, by_year: bool = True) -> pd.DataFrame:
    """The checked columns, on consecutive years; or on the rows as given, if they are areas."""
    frame = _frame(data)
    if "year" in frame.columns:
        frame = frame.set_index("year")
    elif by_year and frame.index.name != "year" and frame.index.equals(pd.RangeIndex(len(frame))):
        raise InputError("The data have no years. Add a 'year' column, or index them by year.")
    known = [name for name in COLUMNS if name in frame.columns]
    if frame.empty or not known:
        raise InputError(f"The data need rows, and columns named among {', '.join(COLUMNS)}.")
    columns = {name: _numbers(frame[name]) for name in known}
    if problems := [p for name in known for p in _bad_cells(name, frame[name], columns[name])]:
        raise InputError(*problems)
    filled = {name: values for name, values in columns.items() if not np.isnan(values).all()}
    table = pd.DataFrame(filled, frame.index)
    return _on_consecutive_years(table) if by_year else table.rename_axis("site")


def _frame(data: Data) -> pd.DataFrame:
    try:
        frame = data.to_dataframe() if isinstance(data, xr.Dataset) else pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"Give the data as a DataFrame, a Dataset or a dict of equal columns ({error})."
        ) from error
    frame = frame.rename(columns=lambda name: str(name).strip().lower())
    if repeated := set(frame.columns[frame.columns.duplicated()]) & {"year", *COLUMNS}:
        raise InputError(f"There is more than one {min(repeated)!r} column. Keep one.")
    return frame


def _numbers(column: pd.Series) -> Array:
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _bad_cells(name: str, given: pd.Series, values: Array) -> list[str]:
    bad, wanted = pd.notna(given.array) & ~np.isfinite(values), "a number"
    if name in FISHERY:
        bad, wanted = bad | (values < 0), "zero or more"
    elif name != "environment":
        bad, wanted = bad | (values <= 0), "a positive number"
    return [
        f"{name} in {given.index[row]} is '{given.iloc[row]}'. "
        f"It must be {wanted}, or blank if it is unknown."
        for row in np.flatnonzero(bad)
    ]


def _on_consecutive_years(table: pd.DataFrame) -> pd.DataFrame:
    dated = isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex)
    labels = table.index.year if dated else table.index.to_flat_index()
    years = pd.Index(pd.to_numeric(labels, errors="coerce"), dtype=float)
    if (bad := ~np.isfinite(years) | (years != np.round(years))).any():
        raise InputError(f"The year '{table.index[bad][0]}' is not a whole number. Correct it.")
    if years.has_duplicates:
        raise InputError(f"{years[years.duplicated()][0]:.0f} has more than one row. Keep one.")
    first, last = int(years.min()), int(years.max())
    if last - first > _LONGEST_SPAN:
        raise InputError(f"The years run from {first} to {last}. Correct the one that is mistyped.")
    return table.set_axis(years.astype(int)).reindex(pd.Index(range(first, last + 1), name="year"))


def select_years(table: pd.DataFrame, years: tuple[int, int] | None) -> pd.DataFrame:
    """The rows from the first to the last of ``years``, both included."""
    if years is None:
        return table
    first, last = table.index[0], table.index[-1]
    if np.shape(years) != (2,) or not first <= years[0] <= years[1] <= last:
        raise InputError(
            f"The years {years} must be a first and a last year, within the data's {first}–{last}."
        )
    return table.loc[years[0] : years[1]]


def complete(table: pd.DataFrame) -> pd.DataFrame:
    """Work out whichever of catch, effort and CPUE a row lacks. Given values stay as they are."""
    given = [name for name in FISHERY if name in table]
    if len(given) < 2:
        raise InputError(
            f"The data need two of catch, effort and cpue, and have {''.join(given) or 'none'}. "
            "Add a column."
        )
    unknown = np.full(len(table), np.nan)
    catch, effort, cpue = (np.asarray(table.get(name, unknown)) for name in FISHERY)
    if (impossible := (catch > 0) & ((effort == 0) | (cpue == 0))).any():
        raise InputError(
            f"In {listed(table.index[impossible])} there is a catch, but effort or cpue is 0. "
            "Correct it, or leave it blank if it is unknown."
        )
    with np.errstate(invalid="ignore"):
        implied = [np.where(effort == 0, 0, effort * cpue), catch / cpue, catch / effort]
    filled = np.where(np.isnan([catch, effort, cpue]), implied, [catch, effort, cpue])
    others = {name: table[name].to_numpy() for name in table if name not in FISHERY}
    return pd.DataFrame(dict(zip(FISHERY, filled, strict=True)) | others, table.index)


def disagreements(table: pd.DataFrame, unit_note: str) -> list[Note]:
    """Where all three of catch, effort and CPUE are given, say how they fail to agree."""
    if not all(name in table for name in FISHERY):
        return []
    notes = []
    known = table[list(FISHERY)].notna().sum(axis="columns")
    if (known == 2).any():
        notes.append(note("production.worked_out", years=listed(table.index[known == 2])))
    positive = table[(table[list(FISHERY)] > 0).all(axis="columns")]
    if positive.empty:
        return notes
    ratio = positive["effort"] * positive["cpue"] / positive["catch"]
    usual = float(ratio.median())
    if abs(usual - 1) > AGREEMENT:
        notes.append(note("production.units", ratio=float(f"{usual:.3g}"), used=note(unit_note)))
    gap = (ratio / usual - 1).abs()
    if (apart := gap > AGREEMENT).any():
        notes.append(note("production.disagree", years=listed(gap.index[apart]), most=gap.max()))
    return notes


def listed(rows: pd.Index) -> str:
    """Row labels for a message, with runs of years joined: ``1973, 1977–1980``."""
    if not pd.api.types.is_integer_dtype(rows):
        return ", ".join(map(str, rows))
    runs = np.split(rows.to_numpy(), np.flatnonzero(np.diff(rows) != 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs)
