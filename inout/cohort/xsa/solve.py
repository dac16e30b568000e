"""Iterate XSA to its solution, for one catch table or for many at once."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inout.arrays import Array
from inout.cohort.baranov import numbers_from_catch
from inout.cohort.plausible import warn_of_extreme_f, warn_of_runaway
from inout.cohort.xsa.cohorts import Cohorts, Population, terminal_cells
from inout.cohort.xsa.estimates import Indices, Shrinkage
from inout.cohort.xsa.fixed_point import FixedPoint, iterate, slowest_rate
from inout.cohort.xsa.observations import Observations
from inout.errors import ConvergenceError, InputError
from inout.messages import note, warn
from inout.stock.labelled import spans
from inout.stock.tuning import XsaSettings

TOLERANCE = 1e-10
FINEST_TOLERANCE = 1e-13
# The power model waits this many iterations, until N is roughly right.
WARM_UP = 5
# Each attempt mixes steps below a size, for some iterations at most. A run that fails, or lands
# on an unstable solution, starts again more cautiously, and at last without mixing.
ATTEMPTS = ((0.02, 200), (1e-4, 1000), (0.0, np.inf))
# Rates of convergence this close to 1 mean that the data hardly prefer one solution to the next.
NEUTRAL = 1e-4
# Runs tuned together; more would spill out of the processor's cache.
RUNS_AT_ONCE = 34
# Steps also vanish as abundance runs off to infinity, which is no solution.
LEAST_MEAN_F = 1e-4
# Survivors this small, beside the largest last catch, are on their way to zero.
VANISHED = 1e-9
CLEAR_SLOPE_T = 2.0


@dataclass(frozen=True)
class Solution:
    """N and F (..., year, age), log survivors (..., cohort), and how each run converged."""

    n: Array
    f: Array
    log_survivors: Array
    iterations: NDArray[np.int_]
    last_change: Array


class Model:
    """One iteration of XSA, for catch and M over run × year × true age."""

    def __init__(self, catch: Array, m: Array, seen: Observations, settings: XsaSettings) -> None:
        self.cohorts = Cohorts(catch, m, exact=settings.vpa)
        self.last_catch = self.cohorts.catch[terminal_cells(*catch.shape[1:])]
        self.shrinkage = Shrinkage(seen, self.cohorts, settings)
        weighted = (seen.taper > 0)[:, None]
        young = np.arange(len(seen.ages)) < seen.power_ages
        self.older = Indices(seen, weighted & ~young, settings.min_nse)
        self.young = Indices(seen, weighted & young, settings.min_nse)

    def step(self, log_survivors: Array, power: bool = True) -> Array:
        """The change in log survivors to the weighted mean of their estimates."""
        population = self.cohorts.rebuild(log_survivors)
        estimate, weight = self.shrinkage.to_f(population)
        pull, total = weight * (estimate - log_survivors), weight.copy()
        if len(young := self.shrinkage.young_cohorts):
            estimate, weight = self.shrinkage.to_population(population)
            pull[young] += weight * (estimate - log_survivors[young])
            total[young] += weight
        for indices, regress in ((self.older, False), (self.young, power)):
            if len(indices.cell):
                fit = indices.power(population) if regress else indices.proportional(population)
                pull += indices.cohort_sum @ (fit.weight * fit.residual)
                total += indices.cohort_sum @ fit.weight
        return pull / total

    def uninformed(self) -> NDArray[np.bool_]:
        """The cohorts that lack any estimate in some run."""
        informed = self.shrinkage.has_f.all(axis=1)
        informed[self.shrinkage.young_cohorts] = True
        for indices in (self.older, self.young):
            informed[indices.cell % len(informed)] = True
        return ~informed

    def start(self) -> Array:
        """Log survivors after the first iterations, from survivors equal to the last catch."""
        log_survivors = np.log(np.maximum(self.last_catch, 1))
        for _ in range(WARM_UP):
            log_survivors = log_survivors + self.step(log_survivors, power=False)
        return log_survivors


def solve(
    catch: Array, m: Array, seen: Observations, settings: XsaSettings, plus_group: bool
) -> Solution:
    """Tune every catch table along the leading axes of `catch` (..., year, age).

    Raises `InputError` for a cohort with no information and `ConvergenceError` for a run that
    does not reach a finite solution.
    """
    shape = np.broadcast_shapes(catch.shape, m.shape)
    catch, m = (np.broadcast_to(values, shape).reshape(-1, *shape[-2:]) for values in (catch, m))
    true_ages = np.s_[..., : len(seen.ages)]
    # Runs tuned together must share their closed years. Those change only at β = 1, if at all.
    closed = catch.sum(axis=-1) == 0
    alike = np.split(
        np.arange(len(catch)), np.flatnonzero((closed[1:] != closed[:-1]).any(axis=1)) + 1
    )
    parts = [part for runs in alike for part in np.array_split(runs, -(-len(runs) // RUNS_AT_ONCE))]
    with np.errstate(all="ignore"):  # a run that overflows is reported by name
        solved = [
            _tune(catch[part][true_ages], m[part][true_ages], seen, settings) for part in parts
        ]
    n, f, *rest = (np.concatenate(values) for values in zip(*solved, strict=True))
    warn_of_extreme_f(f, seen.years, seen.ages, "xsa")
    warn_of_runaway(n, f, seen.years, seen.ages)
    if plus_group:
        n, f = _with_plus_group(n, f, catch[..., -1], m, seen)
    return Solution(*(values.reshape(shape[:-2] + values.shape[1:]) for values in (n, f, *rest)))


def _tune(catch: Array, m: Array, seen: Observations, settings: XsaSettings) -> tuple[Any, ...]:
    model = Model(catch, m, seen, settings)
    if (uninformed := model.uninformed()).any():
        raise InputError(*_no_information(uninformed, seen, settings))
    found = _converge(model, settings)
    _check_convergence(found, model, seen, settings)
    population = model.cohorts.rebuild(found.x)
    _warn_of_weak_slopes(model.young, population, seen)
    n, z = (model.cohorts.by_year(values) for values in (np.exp(population.log_n), population.z))
    f = np.where(catch > 0, np.maximum(z - m, 0), 0)
    return n, f, found.x.T, found.iterations + WARM_UP, np.abs(found.step).max(axis=0)


def _converge(model: Model, settings: XsaSettings) -> FixedPoint:
    tolerance = float(np.clip(np.sqrt(settings.tol), FINEST_TOLERANCE, TOLERANCE))
    start, limit = model.start(), max(settings.maxit - WARM_UP, 1)
    good, iterations = np.zeros(start.shape[1], bool), np.zeros(start.shape[1], int)
    for mix_below, patience in ATTEMPTS:
        found = iterate(model.step, start, tolerance, int(min(limit, patience)), mix_below)
        iterations = np.where(good, iterations, found.iterations)
        rate = slowest_rate(model.step, found)
        good = found.converged & ~_runs_away(model, found) & (rate < 1 + NEUTRAL)
        if good.all():
            break
        start = np.where(good, found.x, start)
    if (good & (rate > 1 - NEUTRAL)).any():
        warn(note("xsa.indeterminate"))
    return replace(found, iterations=iterations)


def _runs_away(model: Model, found: FixedPoint) -> NDArray[np.bool_]:
    caught = model.cohorts.catch.sum(axis=0)
    return caught < LEAST_MEAN_F * np.exp(found.x).sum(axis=0)


def _check_convergence(
    found: FixedPoint, model: Model, seen: Observations, settings: XsaSettings
) -> None:
    runs_away = _runs_away(model, found)
    failed = np.flatnonzero(~found.converged | runs_away)
    if not len(failed):
        return
    step = np.abs(found.step[:, failed[0]])
    last_catch = model.last_catch[:, failed[0]]
    emptied = (last_catch == 0) & (found.x[:, failed[0]] < np.log(VANISHED * last_catch.max()))
    remedy = "Shrink more to the mean F (shk_f = true, a lower fse), lower qage, or change fleets."
    if runs_away[failed[0]]:
        cause = f"abundance grows without limit, as the indices do not set its scale. {remedy}"
    elif emptied.any():
        cause = (
            f"the survivors of the cohorts born in {spans(seen.cohorts[emptied])} fall towards "
            f"zero, as none are caught where they end ({_ends(seen.cohorts[emptied], seen)}). "
            "Choose a younger plus group with the key ages."
        )
    elif not np.isfinite(step).all():
        cohorts = spans(seen.cohorts[~np.isfinite(step)])
        cause = f"the survivors of the cohorts born in {cohorts} are no longer finite. {remedy}"
    else:
        cause = (
            f"at maxit = {settings.maxit} iterations, the log survivors of the cohort born in "
            f"{seen.cohorts[step.argmax()]} still change by {step.max():.2g} in each. "
            f"Raise maxit. If that is not enough: {remedy[0].lower()}{remedy[1:]}"
        )
    raise ConvergenceError(f"XSA did not converge: {cause}")


def _no_information(uninformed: np.ndarray, seen: Observations, settings: XsaSettings) -> list[str]:
    cohorts = seen.cohorts[uninformed]
    lack = f"XSA has no information on the cohorts born in {spans(cohorts)}: no usable index"
    if not settings.shk_f:
        return [
            f"{lack} covers them, and F shrinkage is off. "
            "Set shk_f = true, or assess only the years and ages that the fleets cover."
        ]
    ends = _ends(cohorts, seen)
    return [
        f"{lack} covers them, and F shrinkage needs a catch above 0 where they end ({ends}) and "
        "in the cells it averages. Choose a younger plus group, an older first age or other years."
    ]


def _ends(cohorts: np.ndarray, seen: Observations) -> str:
    ages = np.minimum(seen.ages[-1], seen.years[-1] - cohorts)
    return "; ".join(f"age {age} in {spans(cohorts[ages == age] + age)}" for age in np.unique(ages))


def _warn_of_weak_slopes(indices: Indices, population: Population, seen: Observations) -> None:
    if not len(indices.cell):
        return
    t = np.min(indices.power(population).t, axis=1)
    for series in np.flatnonzero(t < CLEAR_SLOPE_T):
        fleet, age = indices.series_fleet[series], indices.series_age[series]
        key = "xsa.negative_slope" if t[series] < 0 else "xsa.flat_slope"
        warn(note(key, fleet=seen.fleets[fleet], age=seen.ages[age]))


def _with_plus_group(
    n: Array, f: Array, catch: Array, m: Array, seen: Observations
) -> tuple[Array, Array]:
    """The plus group takes the F of the oldest true age that was fished that year.

    In a closed year it holds last year's survivors of itself and of the oldest true age.
    """
    oldest_fished = f.shape[-1] - 1 - np.argmax(f[..., ::-1] > 0, axis=-1)
    plus_f = np.take_along_axis(f, oldest_fished[..., None], axis=-1)[..., 0]
    unknown = (plus_f == 0) & ((catch > 0) | (np.arange(len(seen.years)) == 0))
    if unknown.any():
        raise InputError(
            f"Year {spans(np.array(seen.years)[unknown.any(axis=0)])} has no catch below the plus "
            "group, which leaves the plus group without an F. Choose other years."
        )
    plus_n = numbers_from_catch(catch, np.where(plus_f > 0, plus_f, np.nan), m[..., -1])
    n, f = np.dstack([n, plus_n]), np.dstack([f, plus_f])
    for run, year in np.argwhere(plus_f == 0):
        before = np.s_[run, year - 1, -2:]
        n[run, year, -1] = (n[before] * np.exp(-f[before] - m[before])).sum()
    return n, f
