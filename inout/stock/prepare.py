"""Prepare one zone for assessment: join its tables by label, check them, fold the plus group."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import note, warn
from inout.stock import checks
from inout.stock.cut import (
    Extent,
    Grid,
    fold_numbers,
    fold_weights,
    in_file,
    interpolate_years,
    on_grid,
    raise_discards,
)
from inout.stock.labelled import PLACE, spans
from inout.stock.settings import CohortSettings

BY_YEAR = ("landings", "oldest_f")
BY_AGE = {
    "natural_mortality": "m",
    "maturity": "mat",
    "f_before_spawning": "harvest_spwn",
    "m_before_spawning": "m_spwn",
}
WEIGHTS = {
    "catch_weights": "landings_wt",
    "discard_weights": "discards_wt",
    "stock_weights": "stock_wt",
}
TABLES = ("catch_numbers", "discard_numbers", "terminal_f", *WEIGHTS, *BY_AGE, *BY_YEAR)


@dataclass
class Preparation:
    """Turns one zone's tables into arrays. Problems gather, so that all are told at once."""

    tables: Mapping[str, xr.DataArray]
    extent: Extent
    settings: CohortSettings
    problems: list[str]

    def __post_init__(self) -> None:
        self.own_ages = self.tables["catch_numbers"].age.values.tolist()
        self.n_ages = len(self.extent.ages)
        last = self.own_ages[-1] if self.extent.plus_group else self.extent.ages[-1]
        self.unfolded_ages = sorted({*self.extent.ages, *range(self.extent.ages[-1], last + 1)})

    def arrays(self, tuned: bool) -> dict[str, Array]:
        """The zone's variables, under FLR's names. What is not given is NaN."""
        landed, has_landed = self._numbers("catch_numbers")
        discarded, has_discarded = self._numbers("discard_numbers", landed)
        found = self._catch(landed, discarded, has_landed & has_discarded, tuned)
        counted = {
            "catch_weights": landed.values,
            "discard_weights": discarded.values,
            "stock_weights": landed.values + discarded.values,
        }
        found |= {name: self._weights(key, counted[key]) for key, name in WEIGHTS.items()}
        found |= {name: self._by_age(key) for key, name in BY_AGE.items()}
        found["terminal_f"] = self._terminal_f()
        found["oldest_f"] = self._oldest_f()
        found["landings"] = self._landings(found["landings_n"], found["landings_wt"])
        if "terminal_f" in self.tables:
            source = self.tables["terminal_f"].attrs["source"]
            checks.one_basis(found["catch_n"], found["m"], found["terminal_f"], self.extent, source)
        return found

    def _grid(self, key: str, ages: list[int], years: list[int] | None = None) -> Grid | None:
        if key not in self.tables:
            return None
        extent = replace(self.extent, years=years or self.extent.years)
        try:
            grid = on_grid(self.tables[key], extent, ages, self.own_ages)
        except InputError as error:
            self.problems += error.problems
            return None
        self.problems += checks.impossible_values(grid, key)
        grid.values[(grid.values < 0) | np.isinf(grid.values)] = 1  # reported; lets checks go on
        return grid

    def _blank(self, fill: float = np.nan) -> Array:
        return np.full((len(self.extent.years), self.n_ages), fill)

    def _numbers(self, key: str, landed: Grid | None = None) -> tuple[Grid, np.ndarray]:
        """Numbers with gaps filled and the plus group not yet folded, and the cells given."""
        years, ages = self.extent.years, self.unfolded_ages
        grid = self._grid(key, ages) or Grid(np.zeros((len(years), len(ages))), key, years, ages)
        if landed is not None and self.settings.missing_discards == "zero":
            self._note_cells("stock.discards_zero", grid, np.isnan(grid.values))
            grid.values = np.nan_to_num(grid.values)
        given = ~np.isnan(grid.values)
        if landed is not None and self.settings.missing_discards == "ratio":
            grid.values = raise_discards(grid.values, landed.values)
            self._note_cells("stock.discards_raised", grid, ~given & ~np.isnan(grid.values))
        missing = np.isnan(grid.values)
        if self.settings.missing_catch == "interpolate":
            grid.values = interpolate_years(grid.values, missing, keep_zeros=True)
            self._note_cells("stock.missing_filled", grid, missing & ~np.isnan(grid.values))
            advice = "No year has a value to interpolate from. Give one, or choose other ages."
        else:
            rule = (
                'missing_discards = "zero" or "ratio"'
                if landed
                else 'missing_catch = "interpolate"'
            )
            advice = f"Give the value (0 if there were none), or set {rule} under [cohort]."
        self.problems += checks.missing_values(grid, np.isnan(grid.values), advice)
        return grid, given

    @staticmethod
    def _note_cells(key: str, grid: Grid, mask: np.ndarray) -> None:
        if mask.any():
            warn(note(key, cells=checks.cell_notes(grid, mask)))

    def _catch(
        self, landed: Grid, discarded: Grid, given: np.ndarray, tuned: bool
    ) -> dict[str, Array]:
        landings_n, discards_n = (fold_numbers(g.values, self.n_ages) for g in (landed, discarded))
        total = landed.folded(landings_n + discards_n)
        # XSA starts cohorts from their survivors, so a zero catch empties none.
        empty = (total.values == 0) & checks.starts_a_cohort(self.extent) & (not tuned)
        if empty.any() and self.settings.zero_catch == "stop":
            self.problems += checks.empty_cohorts(total, empty)
        elif empty.any():
            self._note_cells("stock.zero_filled", total, empty)
            landed_share = np.nansum(landings_n, 0) / np.maximum(np.nansum(total.values, 0), 1e-300)
            filled = interpolate_years(total.values, empty)
            landings_n = np.where(empty, filled * landed_share, landings_n)
            discards_n = np.where(empty, filled * (1 - landed_share), discards_n)
        catch_n = landings_n + discards_n
        self.problems += [
            f"{landed.source}, age {age}: there is no catch in any year. Choose other ages."
            for age in np.array(self.extent.ages)[(catch_n == 0).all(axis=0)]
        ]
        return {
            "catch_n": catch_n,
            "landings_n": landings_n,
            "discards_n": discards_n,
            "observed": (fold_numbers(1.0 * ~given, self.n_ages) == 0) & ~empty,
        }

    def _weights(self, key: str, numbers: Array) -> Array:
        grid = self._grid(key, self.unfolded_ages)
        if grid is None:
            return self._blank()
        grid.values[grid.values == 0] = np.nan  # a weight of 0 means "not sampled"
        folded = fold_weights(grid.values, numbers, self.n_ages)
        grid = grid.folded(folded)
        checks.plausible_weights(grid)
        fish = fold_numbers(np.nan_to_num(numbers), self.n_ages) > 0
        needed = np.isnan(folded) & (fish | (key == "stock_weights"))
        never_weighed = np.isnan(folded).all(axis=0)
        advice = "Give a weight for this age, or choose other ages."
        if key != "discard_weights":  # only the tonnage of discards depends on those
            self.problems += checks.missing_values(grid, needed & never_weighed, advice)
        filled = needed & ~never_weighed
        self._note_cells("stock.weights_filled", grid, filled & ~grid.reported)
        return interpolate_years(folded, filled)

    def _by_age(self, key: str) -> Array:
        grid = self._grid(key, self.extent.ages)
        if grid is None:
            return self._blank(0.0 if key.endswith("spawning") else np.nan)
        self.problems += checks.missing_values(grid, np.isnan(grid.values), "Give the value.")
        return grid.values

    def _terminal_f(self) -> Array:
        grid = self._grid("terminal_f", self.extent.ages, self.extent.years[-1:])
        if grid is None:
            return self._blank()[0]
        advice = "Give F at every age in the last assessed year."
        self.problems += checks.missing_values(grid, np.isnan(grid.values), advice)
        checks.plausible_f(grid)
        return grid.values[0]

    def _oldest_f(self) -> Array:
        # From a table by age, take the age whose F the VPA needs.
        last_is_given = self.settings.link_plus_group or not self.extent.plus_group
        age = self.extent.ages[-1 if last_is_given else -2]
        grid = self._grid("oldest_f", [age], self.extent.years[:-1])
        if grid is None:
            return self._blank()[:, 0]
        advice = "Give F in every year but the last."
        self.problems += checks.missing_values(grid, np.isnan(grid.values), advice)
        return np.append(grid.values[:, 0], np.nan)

    def _landings(self, numbers: Array, weights: Array) -> Array:
        products = np.where(numbers > 0, numbers * weights, 0).sum(axis=1)
        if "landings" not in self.tables:
            return products
        given = yearly(self.tables["landings"], self.extent, self.problems)
        source = self.tables["landings"].attrs["source"]
        if (absent := np.isnan(given)).any():
            years = spans(np.array(self.extent.years)[absent])
            warn(note("stock.landings_filled", source=source, years=years))
        self.problems += checks.sums_of_products(products, given, self.extent.years, source)
        return np.where(absent, products, given)


def yearly(series: xr.DataArray, extent: Extent, problems: list[str]) -> Array:
    """A series over the assessed years, joined by year, NaN where it has none."""
    source = series.attrs["source"]
    if series.dims != ("year",) or "year" not in series.indexes:
        problems.append(f"{source}: expected one value a year. Give columns year and value.")
        return np.full(len(extent.years), np.nan)
    series = series.reindex(year=extent.years)
    values = series.values
    impossible = (values < 0) | np.isinf(values)
    places = series[PLACE].values if PLACE in series.coords else [""] * len(values)
    problems += [
        f"{source}, year {extent.years[row]}{in_file([places[row]])}: found {values[row]:g}. "
        "Give a positive number, or leave it empty."
        for row in np.flatnonzero(impossible)
    ]
    return np.where(impossible, np.nan, values)
