"""Fish of known origin, sampled from zone A's catch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inout.display import Part, Shown
from inout.errors import InputError
from inout.messages import note, warn
from inout.stock.grid import Extent
from inout.stock.labelled import spans

COLUMNS = ("year", "age", "fish", "local")
MOST_PROBLEMS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Samples(Shown):
    """Fish from zone A's catch that were assigned to a stock, by genetics or by their otoliths.

    Parameters
    ----------
    table
        The columns ``year``, ``fish`` and ``local``, and perhaps ``age``: so many fish were
        assigned, and so many of them to the local stock. A row with no age stands for the whole
        catch. Rows of the same year and age are separate hauls.
    assignment_error
        The chance that a fish is assigned to the wrong stock.
    haul_sd
        How much the local share varies between hauls, beyond chance, as its standard deviation
        when it is one half. Default: measured from repeated rows, or else 0.05.

    Examples
    --------
    >>> import pandas as pd
    >>> import inout
    >>> table = pd.DataFrame({"year": [2019, 2020], "fish": [200, 150], "local": [130, 88]})
    >>> inout.Samples(table, assignment_error=0.03)
    Samples of 350 fish in 2019–2020
    """

    table: pd.DataFrame
    assignment_error: float = 0.0
    haul_sd: float | None = None

    def __post_init__(self) -> None:
        problems = [
            f"{name}: found {value!r}. Give a number from 0 to below 0.5."
            for name, value in (
                ("assignment_error", self.assignment_error),
                ("haul_sd", self.haul_sd),
            )
            if value is not None and not (isinstance(value, int | float) and 0 <= value < 0.5)
        ]
        if problems:
            raise InputError(*problems)
        object.__setattr__(self, "table", _checked(self.table))

    def _view(self) -> list[Part]:
        years = spans(np.unique(self.table.year).astype(int))
        return [f"Samples of {self.table.fish.sum():,.0f} fish in {years}"]

    def within(self, extent: Extent, years: range, ages: range) -> pd.DataFrame:
        """The rows of the assessed years and ages. `years` and `ages` are those of the catch."""
        table = self.table
        is_too_old = (table.age > ages[-1]) & (not extent.plus_group)
        _refuse(
            table,
            {
                f"zone A has no catch then. Give a year in {spans(years)}": ~table.year.isin(years),
                f"zone A has no catch at that age. Give an age in {spans(ages)}": (
                    table.age < ages[0]
                )
                | is_too_old,
            },
        )
        age = table.age.clip(upper=extent.ages[-1]) if extent.plus_group else table.age
        is_used = table.year.isin(extent.years) & (age.isna() | age.isin(extent.ages))
        if not is_used.all():
            warn(note("stock.samples_left_out", fish=table.fish[~is_used].sum()))
        return table.assign(age=age)[is_used & (table.fish > 0)]


def _checked(given: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(given, pd.DataFrame) or not {"year", "fish", "local"} <= set(given):
        raise InputError(
            "samples: give a table with the columns year, fish and local, and any age."
        )
    written = given.reindex(columns=COLUMNS).reset_index(drop=True)
    table = written.apply(pd.to_numeric, errors="coerce").astype(float)
    table.attrs = written.attrs = given.attrs
    counts, labels = table[["fish", "local"]], table[["year", "age"]].where(written.notna(), 0)
    _refuse(
        written,
        {
            "give a whole year, and a whole age or none": table.year.isna()
            | (labels % 1 != 0).any(axis=1),
            "give fish and local as counts, 0 or more": ~(np.isfinite(counts) & (counts >= 0)).all(
                axis=1
            ),
            "there are more local fish than fish. Give all that were assigned as fish": table.local
            > table.fish,
        },
    )
    if not table.fish.any():
        raise InputError(f"{given.attrs.get('source', 'samples')}: there are no fish in it.")
    is_counted = table.fish.min() > 1 and not (table.fish % 1).any()
    if (
        is_counted
        and table.local.max() <= 1
        and (table.local % 1).any()
        and "source" in given.attrs
    ):
        raise InputError(
            f"{given.attrs['source']}: local looks like a share, as it is never "
            "above 1. Give the number of local fish."
        )
    return table


def _refuse(table: pd.DataFrame, faults: dict[str, pd.Series]) -> None:
    """One problem for each faulty row, at its place in the file where there is one."""
    places = table.attrs.get("places", ())
    if len(places) != len(table):
        places = [f"samples, row {row + 1}" for row in range(len(table))]
    problems = [
        f"{places[row]}: found {_described(table.iloc[row])}; {advice}."
        for advice, is_faulty in faults.items()
        for row in np.flatnonzero(is_faulty)[:MOST_PROBLEMS]
    ]
    if problems:
        raise InputError(*problems)


def _described(row: pd.Series) -> str:
    shown = {name: f"{v:g}" if isinstance(v, float) else v for name, v in row.dropna().items()}
    return ", ".join(f"{name} {value}" for name, value in shown.items()) or "an empty row"
