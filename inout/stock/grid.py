"""Cut one zone's tables to the assessed years and ages, and fold the plus group."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.errors import InputError
from inout.stock.labelled import PLACE, PLUS_AGE, REPORTED, spans

RATIO_YEARS = 5


@dataclass(frozen=True)
class Extent:
    """The years and ages that are assessed."""

    years: list[int]
    ages: list[int]
    reference_years: list[int]
    plus_group: bool

    @property
    def true_ages(self) -> list[int]:
        """The ages below any plus group."""
        return self.ages[: len(self.ages) - self.plus_group]


@dataclass
class Grid:
    """One table over the assessed years and a zone's ages, older ones not yet folded."""

    values: Array
    source: str
    years: list[int]
    ages: list[int]
    places: np.ndarray | None = None

    @property
    def reported(self) -> np.ndarray:
        """The cells that a reader could not read, and has already reported."""
        return np.zeros(self.values.shape, bool) if self.places is None else self.places == REPORTED

    def folded(self, values: Array) -> "Grid":
        """The same table with `values` in which the oldest ages are folded into a plus group."""
        n_ages = values.shape[1]
        places = None if self.places is None else self.places[:, :n_ages]
        return Grid(values, self.source, self.years, self.ages[:n_ages], places)

    def where(self, mask: np.ndarray) -> list[str]:
        """Name the marked cells, one entry an age."""
        places = np.full(mask.shape, "") if self.places is None else self.places
        return [
            f"{self.source}, age {age}, year {spans(np.array(self.years)[mask[:, column]])}"
            + in_file(places[mask[:, column], column])
            for column, age in enumerate(self.ages)
            if mask[:, column].any()
        ]


def in_file(places: Iterable[object]) -> str:
    """The first few lines or cells that some values came from, in brackets, if any is known."""
    known = list(dict.fromkeys(place for place in places if isinstance(place, str) and place))
    return f" ({'; '.join(known[:3] + ['…'] * (len(known) > 3))})" if known else ""


def on_grid(table: xr.DataArray, extent: Extent, ages: list[int], own_ages: list[int]) -> Grid:
    """Spread a table over the assessed years and `ages`, NaN where it has no value.

    A list without labels must have one value for each assessed age, or for each of `own_ages`,
    those of the zone's catch.
    """
    source = table.attrs["source"]
    if "year" in table.dims and "year" not in table.indexes:
        raise InputError(f"{source}: the years have no labels. Give each value its year.")
    if "age" in table.dims and "age" not in table.indexes:
        fitting = [known for known in (extent.ages, own_ages) if len(known) == table.sizes["age"]]
        if not fitting:
            raise InputError(
                f"{source}: found {table.sizes['age']} values for the {len(extent.ages)} ages "
                f"{spans(extent.ages)}. Give one value an age."
            )
        table = table.assign_coords(age=fitting[0])
    wanted = {"year": extent.years, "age": ages}
    table = table.reindex({dim: wanted[str(dim)] for dim in table.dims})

    def spread(held: xr.DataArray) -> np.ndarray:
        values = held.values.reshape([held.sizes.get(dim, 1) for dim in wanted])
        return np.broadcast_to(values, (len(extent.years), len(ages))).copy()

    places = spread(table[PLACE]) if PLACE in table.coords else None
    return Grid(spread(table), source, extent.years, ages, places)


def past_its_plus_group(table: xr.DataArray, ages: list[int]) -> xr.DataArray:
    """A rate or a mean over `ages` too, if it marks its last age as holding all older fish."""
    if "age" not in table.indexes or table.attrs.get(PLUS_AGE) != (last := int(table.age[-1])):
        return table
    older = [age for age in ages if age > last]
    return table.reindex(age=[*table.age.values, *older], method="ffill")


def fold_numbers(numbers: Array, n_ages: int) -> Array:
    """Add the ages past the last into it."""
    return np.column_stack([numbers[:, : n_ages - 1], numbers[:, n_ages - 1 :].sum(axis=1)])


def fold_weights(weights: Array, numbers: Array, n_ages: int) -> Array:
    """Average the weights of the plus group by numbers, over the ages that have a weight."""
    old_weights = weights[:, n_ages - 1 :]
    counted = np.where(np.isnan(old_weights), 0, np.nan_to_num(numbers[:, n_ages - 1 :]))
    total = counted.sum(axis=1)
    mean = old_weights[:, 0].copy()
    np.divide((counted * np.nan_to_num(old_weights)).sum(axis=1), total, mean, where=total > 0)
    return np.column_stack([weights[:, : n_ages - 1], mean])


def raise_discards(discards: Array, landings: Array) -> Array:
    """Fill missing discards as landings × Σ discards / Σ landings of the nearest years."""
    filled = discards.copy()
    for year, age in np.argwhere(np.isnan(discards)):
        known = np.flatnonzero(~np.isnan(discards[:, age] + landings[:, age]))
        nearest = known[np.argsort(np.abs(known - year), kind="stable")[:RATIO_YEARS]]
        discarded, landed = discards[nearest, age].sum(), landings[nearest, age].sum()
        if landed > 0:
            filled[year, age] = landings[year, age] * discarded / landed
        elif nearest.size and discarded == 0:
            filled[year, age] = 0
    return filled


def zeros_that_start_cohorts(catch: Array, oldest: int) -> np.ndarray:
    """The zeros in the last year and at the `oldest` true age, outside closed years and ages."""
    starts = np.zeros(catch.shape, dtype=bool)
    starts[-1, :oldest] = starts[:, oldest] = True
    return starts & (catch == 0) & catch.any(axis=1, keepdims=True) & catch.any(axis=0)


def interpolate_years(values: Array, holes: np.ndarray, keep_zeros: bool = False) -> Array:
    """Fill `holes` geometrically from the nearest years with a positive value at that age.

    With `keep_zeros`, an age that has only zeros gets zeros.
    """
    filled = values.copy()
    for age in np.flatnonzero(holes.any(axis=0)):
        known = np.flatnonzero(values[:, age] > 0)
        if known.size:
            rows = np.flatnonzero(holes[:, age])
            filled[rows, age] = np.exp(np.interp(rows, known, np.log(values[known, age])))
        elif keep_zeros and (values[:, age] == 0).any():
            filled[:, age] = 0
    return filled
