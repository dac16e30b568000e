"""Prepare one zone for assessment: join its tables by label, check them, fold the plus group."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import note, warn
from inout.stock import checks
from inout.stock.grid import (
    Extent,
    Grid,
    fold_numbers,
    fold_weights,
    in_file,
    interpolate_years,
    on_grid,
    past_its_plus_group,
    raise_discards,
    zeros_that_start_cohorts,
)
from inout.stock.labelled import PLACE, PLUS_AGE, spans
from inout.stock.published import published_arrays
from inout.stock.settings import CohortSettings

BY_YEAR = ("landings", "oldest_f", "total_catch", "published_ssb")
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
    "whole_catch_weights": "catch_wt",
}
NUMBERS = ("catch_numbers", "discard_numbers")
TABLES = (*NUMBERS, "terminal_f", "published_f", "published_n", *WEIGHTS, *BY_AGE, *BY_YEAR)


@dataclass
class Preparation:
    """Turns one zone's tables into arrays. Problems gather, so that all are told at once.

    With `allows_gaps`, the zone's method can leave out a missing catch, or an age with none.
    """

    tables: Mapping[str, xr.DataArray]
    extent: Extent
    settings: CohortSettings
    problems: list[str]
    allows_gaps: bool = False

    def __post_init__(self) -> None:
        self.own_ages = self.tables["catch_numbers"].age.values.tolist()
        self.n_ages = len(self.extent.ages)
        self.caught = [self.tables[key] for key in NUMBERS if key in self.tables]
        oldest = max(int(table.age[-1]) for table in self.caught)
        last = oldest if self.extent.plus_group else self.extent.ages[-1]
        self.unfolded_ages = sorted({*self.extent.ages, *range(self.extent.ages[-1], last + 1)})

    def arrays(self, fill_zeros: bool) -> dict[str, Array]:
        """The zone's variables, under FLR's names. What is not given is NaN.

        `fill_zeros` interpolates the zero catches that would start a cohort.
        """
        landed, has_landed = self._numbers("catch_numbers")
        discarded, has_discarded = self._numbers("discard_numbers", landed)
        checks.tell_of_catch_left_out(self.caught, self.extent)
        found = self._catch(landed, discarded, has_landed & has_discarded, fill_zeros)
        counted = {
            "catch_weights": landed.values,
            "discard_weights": discarded.values,
            "stock_weights": landed.values + discarded.values,
            "whole_catch_weights": landed.values + discarded.values,
        }
        found |= {name: self._weights(key, counted[key]) for key, name in WEIGHTS.items()}
        found |= {name: self._by_age(key) for key, name in BY_AGE.items()}
        found |= self._tonnes(landed, discarded, found)
        found |= published_arrays(self.tables, self.extent, found["catch_n"], found["landings"])
        found["terminal_f"] = self._terminal_f(found["catch_n"][-1], found["published_n"][-1])
        found["oldest_f"] = self._oldest_f(found["catch_n"])
        return found

    def _grid(
        self, key: str, ages: list[int], years: list[int] | None = None, may_be_zero: Any = False
    ) -> Grid | None:
        """One table over the assessed years, with its impossible values reported."""
        if key not in self.tables:
            return None
        table, extent = self.tables[key], replace(self.extent, years=years or self.extent.years)
        # A plus group's mean weight is not that of each age in it, unless they are folded again.
        folded_again = table.attrs.get(PLUS_AGE, 0) >= self.extent.ages[-1]
        if key not in NUMBERS and (key not in WEIGHTS or folded_again):
            table = past_its_plus_group(table, ages)
        try:
            grid = on_grid(table, extent, ages, self.own_ages)
        except InputError as error:
            self.problems += error.problems
            return None
        self.problems += checks.impossible_values(grid, key, np.asarray(may_be_zero))
        grid.values[(grid.values < 0) | np.isinf(grid.values)] = 1  # reported; lets checks go on
        return grid

    def _blank(self, fill: float = np.nan) -> Array:
        return np.full((len(self.extent.years), self.n_ages), fill)

    def _numbers(self, key: str, landed: Grid | None = None) -> tuple[Grid, np.ndarray]:
        """Numbers with gaps filled and the plus group not yet folded, and the cells given."""
        years, ages = self.extent.years, self.unfolded_ages
        grid = self._grid(key, ages) or Grid(np.zeros((len(years), len(ages))), key, years, ages)
        self._fold_blanks(grid)
        if landed is not None and self.settings.missing_discards == "zero":
            self._note_cells("stock.discards_zero", grid, np.isnan(grid.values))
            grid.values = np.nan_to_num(grid.values)
        given = ~np.isnan(grid.values)
        if landed is not None and self.settings.missing_discards == "ratio":
            grid.values = raise_discards(grid.values, landed.values)
            self._note_cells("stock.discards_raised", grid, ~given & ~np.isnan(grid.values))
        missing = np.isnan(grid.values)
        if self.allows_gaps:
            self._note_cells("stock.missing_left_out", grid, missing & ~grid.reported)
            grid.values = np.nan_to_num(interpolate_years(grid.values, missing, keep_zeros=True))
            return grid, given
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

    def _fold_blanks(self, grid: Grid) -> None:
        """Blanks above the plus group are fish that it already holds, if it has a value."""
        blank = np.isnan(grid.values) & ~grid.reported
        if self.settings.missing_catch == "interpolate":  # a gap between two values is filled
            blank = np.cumprod(blank[:, ::-1], axis=1)[:, ::-1].astype(bool)
        blank[:, : self.n_ages] = False
        blank &= ~np.isnan(grid.values[:, self.n_ages - 1 : self.n_ages])
        self._note_cells("stock.blanks_folded", grid, blank)
        grid.values[blank] = 0

    @staticmethod
    def _note_cells(key: str, grid: Grid, mask: np.ndarray) -> None:
        if mask.any():
            warn(note(key, cells=checks.cell_notes(grid, mask)))

    def _catch(
        self, landed: Grid, discarded: Grid, given: np.ndarray, fill_zeros: bool
    ) -> dict[str, Array]:
        """Numbers landed, discarded and caught, with the plus group folded."""
        landings_n, discards_n = (fold_numbers(g.values, self.n_ages) for g in (landed, discarded))
        self.catch = total = landed.folded(landings_n + discards_n)
        if not (self.allows_gaps and total.values.any()):
            self.problems += checks.unfished_ages(total)
        if (closed := ~total.values.any(axis=1)).any():
            years = spans(np.array(total.years)[closed])
            warn(note("stock.closed_years", source=total.source, years=years))
        empty = zeros_that_start_cohorts(total.values, len(self.extent.true_ages) - 1) & fill_zeros
        if empty.any():
            self._note_cells("stock.zero_filled", total, empty)
            landed_share = np.nansum(landings_n, 0) / np.maximum(np.nansum(total.values, 0), 1e-300)
            filled = interpolate_years(total.values, empty)
            landings_n = np.where(empty, filled * landed_share, landings_n)
            discards_n = np.where(empty, filled * (1 - landed_share), discards_n)
        catch_n = landings_n + discards_n
        return {
            "catch_n": catch_n,
            "landings_n": landings_n,
            "discards_n": discards_n,
            "observed": (fold_numbers(1.0 * ~given, self.n_ages) == 0) & ~empty,
        }

    def _weights(self, key: str, numbers: Array) -> Array:
        """Mean weights, folded by `numbers`, with those that are needed and missing filled in."""
        grid = self._grid(key, self.unfolded_ages)
        if grid is None:
            return self._blank()
        # A weight of 0 means "not sampled", except at youngest ages that never weigh more.
        unweighed = np.nan_to_num(grid.values) == 0
        weightless = np.cumprod(unweighed.all(axis=0) & (grid.values == 0).any(axis=0)).astype(bool)
        weightless = weightless[: self.n_ages] & (not weightless[self.n_ages - 2])
        # Fish of age 0 are not yet born on 1 January, so there a stock weight of 0 is true too.
        unborn = (grid.values == 0) & (np.array(self.unfolded_ages) == 0) & (key == "stock_weights")
        grid.values[unweighed] = np.nan
        folded = fold_weights(grid.values, numbers, self.n_ages)
        grid = grid.folded(folded)
        if key == "whole_catch_weights":  # its gaps are filled from the weights of its parts
            return folded
        checks.plausible_weights(grid)
        fish = fold_numbers(np.nan_to_num(numbers), self.n_ages) > 0
        needed = np.isnan(folded) & (fish | (key == "stock_weights"))
        zeros = needed & (weightless | unborn[:, : self.n_ages])
        if zeros.any() and key != "discard_weights":
            self._note_cells("stock.weightless", grid, zeros)
            folded[zeros | weightless], needed = 0, needed & ~zeros
        never_weighed = np.isnan(folded).all(axis=0)
        advice = "Give a weight for this age, or choose other ages."
        if key != "discard_weights":  # only the tonnage of discards depends on those
            self.problems += checks.missing_values(grid, needed & never_weighed, advice)
        filled = needed & ~never_weighed
        self._note_cells("stock.weights_filled", grid, filled & ~grid.reported)
        return interpolate_years(folded, filled)

    def _by_age(self, key: str) -> Array:
        # With no M at the last age, an unfished plus group would grow for ever.
        grid = self._grid(
            key, self.extent.ages, may_be_zero=np.arange(self.n_ages) < self.n_ages - 1
        )
        if grid is None:
            return self._blank(0.0 if key.endswith("spawning") else np.nan)
        self.problems += checks.missing_values(grid, np.isnan(grid.values), "Give the value.")
        return grid.values

    def _terminal_f(self, catch: Array, published_n: Array) -> Array:
        # The source's N gives an F that it rounded to 0. A zero catch has its own message.
        may_be_zero = (published_n > catch) | (catch == 0)
        grid = self._grid("terminal_f", self.extent.ages, self.extent.years[-1:], may_be_zero)
        if grid is None:
            return self._blank()[0]
        advice = "Give F at every age in the last assessed year."
        self.problems += checks.missing_values(grid, np.isnan(grid.values), advice)
        checks.plausible_f(grid)
        return grid.values[0]

    def _oldest_f(self, catch: Array) -> Array:
        # From a table by age, take the age whose F the VPA needs.
        last_is_given = self.settings.link_plus_group or not self.extent.plus_group
        age = self.extent.ages[-1 if last_is_given else -2]
        closed = ~catch[:-1].any(axis=1, keepdims=True)
        grid = self._grid("oldest_f", [age], self.extent.years[:-1], closed)
        if grid is None:
            return self._blank()[:, 0]
        advice = "Give F in every year but the last."
        self.problems += checks.missing_values(grid, np.isnan(grid.values) & ~closed, advice)
        return np.append(grid.values[:, 0], np.nan)

    def _tonnes(self, landed: Grid, discarded: Grid, found: dict[str, Array]) -> dict[str, Array]:
        """Landings, discards and catch by year. A zero that was filled in still weighs nothing."""
        landed_n, discarded_n = (fold_numbers(g.values, self.n_ages) for g in (landed, discarded))
        landings = self._landings(_sum_of_products(landed_n, found["landings_wt"]))
        discards = _sum_of_products(discarded_n, found["discards_wt"])
        catch = landings + discards
        if "total_catch" in self.tables:
            given = yearly(self.tables["total_catch"], self.extent, self.problems)
            catch = np.where(np.isnan(given), catch, given)
        if "discard_numbers" not in self.tables:
            is_known = "total_catch" in self.tables
            discards = np.maximum(catch - landings, 0) if is_known else discards * np.nan
        return {"landings": landings, "discards": discards, "catch": catch}

    def _landings(self, products: Array) -> Array:
        if "landings" not in self.tables:
            return products
        given = yearly(self.tables["landings"], self.extent, self.problems)
        source = self.tables["landings"].attrs["source"]
        if (absent := np.isnan(given)).any():
            years = spans(np.array(self.extent.years)[absent])
            warn(note("stock.landings_filled", source=source, years=years))
        self.problems += checks.sums_of_products(products, given, self.extent.years, source)
        return np.where(absent, products, given)


def _sum_of_products(numbers: Array, weights: Array) -> Array:
    return np.where(numbers > 0, numbers * weights, 0).sum(axis=1)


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
