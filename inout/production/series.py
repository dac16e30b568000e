"""The one way to give data to a production model: named columns by year."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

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
    table = frame[known].apply(pd.to_numeric, errors="coerce").astype(float)
    if problems := _bad_cells(frame[known], table):
        raise InputError(*problems)
    table = table.dropna(axis="columns", how="all")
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


def _bad_cells(given: pd.DataFrame, table: pd.DataFrame) -> list[str]:
    problems = []
    for name, column in table.items():
        bad = given[name].notna() & ~np.isfinite(column)
        wanted = "a number"
        if name in FISHERY:
            bad, wanted = bad | (column < 0), "zero or more"
        elif name != "environment":
            bad, wanted = bad | (column <= 0), "a positive number"
        problems += [
            f"{name} in {row} is '{value}'. It must be {wanted}, or blank if it is unknown."
            for row, value in given[name][bad].items()
        ]
    return problems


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
    catch, effort, cpue = (table.reindex(columns=FISHERY)[name] for name in FISHERY)
    if (impossible := (catch > 0) & ((effort == 0) | (cpue == 0))).any():
        raise InputError(
            f"In {listed(table.index[impossible])} there is a catch, but effort or cpue is 0. "
            "Correct it, or leave it blank if it is unknown."
        )
    return table.assign(
        catch=catch.fillna((effort * cpue).mask(effort == 0, 0.0)),
        effort=effort.fillna(catch / cpue),
        cpue=cpue.fillna(catch / effort),
    )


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
