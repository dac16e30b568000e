"""Checks of a zone's data. Errors are returned as sentences; doubts go out as warnings."""

import numpy as np
import pandas as pd
import xarray as xr

from inout.arrays import Array
from inout.messages import Note, note, warn
from inout.stock.grid import Extent, Grid
from inout.stock.labelled import spans

PROPORTIONS = ("maturity", "f_before_spawning", "m_before_spawning")
MAX_MORTALITY = 10.0
HIGH_F = 3.0
HEAVY_KG = 1000.0
WEIGHT_JUMP = 10.0
SOP_TOLERANCE = 1.25
UNIT_SLIP = (500, 2000)


def impossible_values(grid: Grid, key: str, may_be_zero: np.ndarray) -> list[str]:
    """Values that the quantity `key` cannot take. A mortality may be 0 only in the marked cells."""
    values = grid.values
    if key in PROPORTIONS:
        bad, rule = (values < 0) | (values > 1), "Give a proportion from 0 to 1."
    elif key in ("terminal_f", "oldest_f", "natural_mortality"):
        bad = (values < 0) | ((values == 0) & ~may_be_zero) | (values > MAX_MORTALITY)
        rule = f"Give a mortality per year above 0 and at most {MAX_MORTALITY:g}."
    else:
        bad, rule = (values < 0) | np.isinf(values), "Give a finite number, 0 or more."
    if bad.all() and np.ptp(values) == 0:
        return [f"{grid.source}: found {values.flat[0]:g}. {rule}"]
    found = [values[bad[:, age], age] for age in np.flatnonzero(bad.any(axis=0))]
    return [
        f"{place}: found {', '.join(f'{value:g}' for value in np.unique(cells)[:5])}. {rule}"
        for place, cells in zip(grid.where(bad), found, strict=True)
    ]


def missing_values(grid: Grid, missing: np.ndarray, advice: str) -> list[str]:
    """Name missing cells; a whole missing year is one problem."""
    missing = missing & ~grid.reported
    gaps = missing.all(axis=1) & (len(grid.ages) > 1)
    years = spans(np.array(grid.years)[gaps])
    problems = [f"{grid.source}: year {years} is missing. {advice}"] if gaps.any() else []
    cells = grid.where(missing & ~gaps[:, None])
    return problems + [f"{place}: the value is missing. {advice}" for place in cells]


def cell_notes(grid: Grid, mask: np.ndarray) -> Note:
    """The marked cells, in words that translate."""
    ages: dict[str, list[int]] = {}
    for column in np.flatnonzero(mask.any(axis=0)):
        ages.setdefault(spans(np.array(grid.years)[mask[:, column]]), []).append(grid.ages[column])
    cells = [
        note(f"stock.age{'s' * (len(held) > 1)}_in_years", age=spans(held), years=years)
        for years, held in ages.items()
    ]
    return note("stock.cells", source=grid.source, cells=cells)


def unfished_ages(catch: Grid) -> list[str]:
    """One problem for the ages that are never caught."""
    never = (catch.values == 0).all(axis=0)
    if not never.any():
        return []
    first = int(never.argmin())
    advice = "Choose other ages."
    if not never[first:].any():
        advice = f"Start at the first fished age: ages = [{catch.ages[first]}, {catch.ages[-1]}]."
    ages = spans(np.array(catch.ages)[never])
    return [f"{catch.source}, age {ages}: there is no catch in any year. {advice}"]


def tell_of_catch_left_out(tables: list[xr.DataArray], extent: Extent) -> None:
    """Say how much of a zone's catch, landed or discarded, lies outside the assessed ages."""
    years = slice(extent.years[0], extent.years[-1])
    by_age = pd.concat([table.sel(year=years).sum("year").to_series() for table in tables])
    last = np.inf if extent.plus_group else extent.ages[-1]
    outside = by_age[((by_age.index < extent.ages[0]) | (by_age.index > last)) & (by_age > 0)]
    if len(outside):
        source, share = tables[0].attrs["source"], outside.sum() / by_age.sum()
        warn(
            note(
                "stock.catch_left_out", source=source, ages=spans(outside.index), share=100 * share
            )
        )


def plausible_weights(grid: Grid) -> None:
    """Warn of weights that look like grams, or that stand far from their age's usual weight."""
    weights = np.ma.masked_invalid(grid.values)
    usual = np.ma.median(weights, axis=0)
    if (usual > HEAVY_KG).filled(False).any() or (usual.min() > HEAVY_KG / 50):
        warn(note("stock.heavy", source=grid.source, weight=float(usual.max())))
    odd = ((weights > usual * WEIGHT_JUMP) | (weights < usual / WEIGHT_JUMP)).filled(False)
    if odd.any():
        warn(note("stock.odd_weights", cells=cell_notes(grid, odd), factor=WEIGHT_JUMP))


def plausible_f(grid: Grid) -> None:
    """Warn of a terminal F that leaves almost no survivors."""
    if (high := grid.values > HIGH_F).any():
        warn(note("stock.high_f", cells=cell_notes(grid, high), limit=HIGH_F))


def sums_of_products(products: Array, landings: Array, years: list[int], source: str) -> list[str]:
    """Compare Σ numbers × weights with the landings. A factor near 1000 is an error."""
    known = (products > 0) & (landings > 0)
    if not known.any():
        return []
    ratio = products[known] / landings[known]
    gap = np.maximum(ratio, 1 / ratio)
    compared = np.array(years)[known]
    slip = (gap > UNIT_SLIP[0]) & (gap < UNIT_SLIP[1])
    if (far := (gap > SOP_TOLERANCE) & ~slip).any():
        low, high = ratio[far].min(), ratio[far].max()
        warn(note("stock.sop", source=source, years=spans(compared[far]), low=low, high=high))
    if not slip.any():
        return []
    return [
        f"{source}, year {spans(compared[slip])}: the sum of products (numbers × weights) is "
        f"{np.median(ratio[slip]):.4g} times the landings. A factor near 1000 is a unit slip: "
        "give numbers in thousands, weights in kg and landings in tonnes."
    ]
