"""What a VPA needs of a zone's catch and settings, beyond their being sound data."""

import numpy as np

from inout.stock import Stock
from inout.stock.grid import Grid, zeros_that_start_cohorts
from inout.stock.labelled import spans


def vpa_problems(stock: Stock, zone: str) -> list[str]:
    """Each reason why the zone's cohorts cannot be started, with a way round it."""
    catch, extent, rules = stock.catch_grids[zone], stock.extent, stock.cohort
    oldest, problems = len(extent.true_ages) - 1, []
    if not catch.values[-1].any():
        ways = _earlier_last_year(catch, oldest) or ["choose other years"]
        problems.append(
            f"{catch.source}, year {catch.years[-1]}: nothing is caught in the last year, so "
            f"no terminal F can start the cohorts. {ways[0].capitalize()}."
        )
    if rules.zero_catch == "stop":
        problems += _empty_cohorts(catch, zeros_that_start_cohorts(catch.values, oldest), oldest)
    is_averaged = stock.zones[zone].oldest_f is None and "oldest_ages" in rules.model_fields_set
    if is_averaged and rules.oldest_ages > oldest:
        problems.append(
            f"cohort.oldest_ages: F is averaged over {rules.oldest_ages} ages, but ages "
            f"{spans(extent.ages)} have {oldest} below the oldest true age. Lower it."
        )
    for key in ("link_plus_group", "plus_group_ratio"):
        if getattr(rules, key) and not extent.plus_group:
            problems.append(f"cohort.{key}: the stock has no plus group. Take it out.")
    return problems


def _empty_cohorts(catch: Grid, empty: np.ndarray, oldest: int) -> list[str]:
    """Name the zero catches that start a cohort, each with the years or ages that avoid it."""
    caught = (catch.values != 0)[catch.values.any(axis=1)]
    problems = []
    for place, column in zip(catch.where(empty), np.flatnonzero(empty.any(axis=0)), strict=True):
        if column == oldest and empty[:-1].any():
            ways = _younger_plus_group(catch, caught)
        else:
            ways = _older_first_age(catch, int(column)) + _earlier_last_year(catch, oldest)
        problems.append(
            f"{place}: the catch is 0 where a cohort starts, which would empty that cohort. "
            f"{', or '.join(ways or ['choose other years or ages']).capitalize()}, or set "
            'zero_catch = "interpolate" under [cohort].'
        )
    return problems


def _younger_plus_group(catch: Grid, caught: np.ndarray) -> list[str]:
    always = np.asarray(caught.all(axis=0))
    fit = [age for age in range(2, len(catch.ages) - 2) if always[age - 1 : age + 1].all()]
    return [
        f"fold the oldest ages with ages = [{catch.ages[0]}, {catch.ages[a]}]" for a in fit[-1:]
    ]


def _older_first_age(catch: Grid, column: int) -> list[str]:
    first = int((catch.values[-1] != 0).argmax())
    if not column < first <= len(catch.ages) - 3:
        return []
    return [f"start at an older age with ages = [{catch.ages[first]}, {catch.ages[-1]}]"]


def _earlier_last_year(catch: Grid, oldest: int) -> list[str]:
    """The advice to end in the latest year that has a catch at every true age, if there is one."""
    full = np.flatnonzero((catch.values[:, : oldest + 1] != 0).all(axis=1))
    return [
        f"end earlier with years = [{catch.years[0]}, {catch.years[row]}]"
        for row in full[-1:]
        if row >= 2
    ]
