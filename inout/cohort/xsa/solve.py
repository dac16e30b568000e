"""Iterate XSA to its solution, for one catch table or for many at once."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inout.arrays import Array
from inout.cohort.plausible import warn_of_extreme_f, warn_of_runaway
from inout.cohort.xsa.estimates import Indices, Shrinkage
from inout.cohort.xsa.fixed_point import FixedPoint, iterate, slowest_rate
from inout.cohort.xsa.observations import UsableIndices
from inout.cohort.xsa.population import Population, cohort_ends, rebuild
from inout.dynamics.baranov import numbers_from_catch
from inout.dynamics.survival import survivors
from inout.errors import ConvergenceError, InputError
from inout.messages import note, warn
from inout.stock import XsaSettings
from inout.stock.labelled import spans

TOLERANCE = 1e-10
FINEST_TOLERANCE = 1e-13
# The power model waits this many iterations, until N is roughly right.
WARM_UP = 5
# Each attempt mixes steps below a size, for some iterations at most. A run that fails, or lands
# on an unstable solution, starts again more cautiously, and at last without mixing.
ATTEMPTS = ((0.02, 200), (1e-4, 1000), (0.0, np.inf))
# Rates of convergence this close to 1 mean that the data hardly prefer one solution to the next.
NEUTRAL = 1e-4
# Steps also vanish as abundance runs off to infinity, which is no solution.
LEAST_MEAN_F = 1e-4
# Survivors this small, beside the largest last catch, are on their way to zero.
VANISHED = 1e-9
CLEAR_SLOPE_T = 2.0


@dataclass(frozen=True)
class Tuned:
    """N and F (..., year, age), log survivors (..., cohort), and how each run converged."""

    n: Array
    f: Array
    log_survivors: Array
    iterations: NDArray[np.int_]
    last_change: Array


class Iteration:
    """Shepherd's iteration, for catch and M over ``(run, year, true age)``."""

    def __init__(
        self, catch: Array, m: Array, observed: UsableIndices, settings: XsaSettings
    ) -> None:
        self.catch, self.m, self.exact = catch, m, settings.vpa
        self.last_catch = catch[..., *cohort_ends(*catch.shape[-2:])]
        self.shrinkage = Shrinkage(observed, catch, m, settings)
        weighted = (observed.taper > 0)[:, None]
        young = np.arange(len(observed.ages)) < observed.power_ages
        self.older = Indices(observed, weighted & ~young, settings.min_nse)
        self.young = Indices(observed, weighted & young, settings.min_nse)

    def population(self, log_survivors: Array) -> Population:
        """The population that these catches and survivors imply."""
        return rebuild(log_survivors, self.catch, self.m, self.exact)

    def step(self, log_survivors: Array, power: bool = True) -> Array:
        """The change in ln survivors that takes them to the weighted mean of their estimates."""
        population = self.population(log_survivors)
        estimates = [self.shrinkage.to_f(population)]
        if len(self.shrinkage.young_cohorts):
            estimates.append(self.shrinkage.to_population(population))
        for indices, regress in ((self.older, False), (self.young, power)):
            if len(indices.cohort):
                fit = indices.power(population) if regress else indices.proportional(population)
                estimates.append(indices.survivors(population, fit))
        weighted = sum(cohorts.sum(weight * log_n) for log_n, weight, cohorts in estimates)
        weights = sum(cohorts.sum(weight) for _, weight, cohorts in estimates)
        return np.divide(weighted, weights) - log_survivors

    def uninformed(self) -> NDArray[np.bool_]:
        """The cohorts that lack any estimate in some run."""
        informed = np.array(self.shrinkage.has_f.all(axis=0))
        for cohorts in (self.shrinkage.young_cohorts, self.older.cohort, self.young.cohort):
            informed[cohorts] = True
        return ~informed

    def start(self) -> Array:
        """Log survivors after the first iterations, from survivors equal to the last catch."""
        log_survivors = np.log(np.maximum(self.last_catch, 1))
        for _ in range(WARM_UP):
            log_survivors = log_survivors + self.step(log_survivors, power=False)
        return log_survivors


def solve(
    catch: Array, m: Array, observed: UsableIndices, settings: XsaSettings, plus_group: bool
) -> Tuned:
    """Tune every catch table along the leading axes of `catch` (..., year, age).

    Raises `InputError` for a cohort with no information and `ConvergenceError` for a run that
    does not reach a finite solution.
    """
    shape = np.broadcast_shapes(catch.shape, m.shape)
    catch, m = (np.broadcast_to(values, shape).reshape(-1, *shape[-2:]) for values in (catch, m))
    true_ages = np.s_[..., : len(observed.ages)]
    # Runs tuned together must share their closed years. Those change only at β = 1, if at all.
    closed = catch.sum(axis=-1) == 0
    parts = np.split(
        np.arange(len(catch)), np.flatnonzero((closed[1:] != closed[:-1]).any(axis=1)) + 1
    )
    with np.errstate(all="ignore"):  # a run that overflows is reported by name
        solved = [
            _tune(catch[part][true_ages], m[part][true_ages], observed, settings) for part in parts
        ]
    n, f, *rest = (np.concatenate(values) for values in zip(*solved, strict=True))
    warn_of_extreme_f(f, observed.years, observed.ages, "xsa")
    warn_of_runaway(n, f, observed.years, observed.ages)
    if plus_group:
        n, f = _with_plus_group(n, f, catch[..., -1], m, observed)
    return Tuned(*(values.reshape(shape[:-2] + values.shape[1:]) for values in (n, f, *rest)))


def _tune(
    catch: Array, m: Array, observed: UsableIndices, settings: XsaSettings
) -> tuple[Any, ...]:
    """The fields of `Tuned`, for runs that share their closed years."""
    iteration = Iteration(catch, m, observed, settings)
    if (uninformed := iteration.uninformed()).any():
        raise InputError(*_no_information(uninformed, observed, settings))
    found = _converge(iteration, settings)
    _check_convergence(found, iteration, observed, settings)
    population = iteration.population(found.x)
    _warn_of_weak_slopes(iteration.young, population, observed)
    last_change = np.abs(found.step).max(axis=-1)
    return np.exp(population.log_n), population.f, found.x, found.iterations + WARM_UP, last_change


def _converge(iteration: Iteration, settings: XsaSettings) -> FixedPoint:
    """Iterate to a solution that plain iteration would also reach."""
    tolerance = float(np.clip(np.sqrt(settings.tol), FINEST_TOLERANCE, TOLERANCE))
    start, limit = iteration.start(), max(settings.maxit - WARM_UP, 1)
    good, iterations = np.zeros(len(start), bool), np.zeros(len(start), int)
    for mix_below, patience in ATTEMPTS:
        found = iterate(iteration.step, start, tolerance, int(min(limit, patience)), mix_below)
        iterations = np.where(good, iterations, found.iterations)
        rate = slowest_rate(iteration.step, found)
        good = found.converged & ~_runs_away(iteration, found) & (rate < 1 + NEUTRAL)
        if good.all():
            break
        start = np.where(good[:, None], found.x, start)
    if (good & (rate > 1 - NEUTRAL)).any():
        warn(note("xsa.indeterminate"))
    return replace(found, iterations=iterations)


def _runs_away(iteration: Iteration, found: FixedPoint) -> NDArray[np.bool_]:
    caught = iteration.catch.sum(axis=(-2, -1))
    return caught < LEAST_MEAN_F * np.exp(found.x).sum(axis=-1)


def _check_convergence(
    found: FixedPoint, iteration: Iteration, observed: UsableIndices, settings: XsaSettings
) -> None:
    """Raise an error that says why the first failed run failed, and what may cure it."""
    runs_away = _runs_away(iteration, found)
    failed = np.flatnonzero(~found.converged | runs_away)
    if not len(failed):
        return
    step = np.abs(found.step[failed[0]])
    last_catch = iteration.last_catch[failed[0]]
    emptied = (last_catch == 0) & (found.x[failed[0]] < np.log(VANISHED * last_catch.max()))
    remedy = "Shrink more to the mean F (shk_f = true, a lower fse), lower qage, or change fleets."
    if runs_away[failed[0]]:
        cause = f"abundance grows without limit, as the indices do not set its scale. {remedy}"
    elif emptied.any():
        born = observed.cohorts[emptied]
        cause = (
            f"the survivors of the cohorts born in {spans(born)} fall towards "
            f"zero, as none are caught where they end ({_ends(born, observed)}). "
            "Choose a younger plus group with the key ages."
        )
    elif not np.isfinite(step).all():
        cohorts = spans(observed.cohorts[~np.isfinite(step)])
        cause = f"the survivors of the cohorts born in {cohorts} are no longer finite. {remedy}"
    else:
        cause = (
            f"at maxit = {settings.maxit} iterations, the log survivors of the cohort born in "
            f"{observed.cohorts[step.argmax()]} still change by {step.max():.2g} in each. "
            f"Raise maxit. If that is not enough: {remedy[0].lower()}{remedy[1:]}"
        )
    raise ConvergenceError(f"XSA did not converge: {cause}")


def _no_information(
    uninformed: np.ndarray, observed: UsableIndices, settings: XsaSettings
) -> list[str]:
    cohorts = observed.cohorts[uninformed]
    lack = f"XSA has no information on the cohorts born in {spans(cohorts)}: no usable index"
    if not settings.shk_f:
        return [
            f"{lack} covers them, and F shrinkage is off. "
            "Set shk_f = true, or assess only the years and ages that the fleets cover."
        ]
    ends = _ends(cohorts, observed)
    return [
        f"{lack} covers them, and F shrinkage needs a catch above 0 where they end ({ends}) and "
        "in the cells it averages. Choose a younger plus group, an older first age or other years."
    ]


def _ends(cohorts: np.ndarray, observed: UsableIndices) -> str:
    ages = np.minimum(observed.ages[-1], observed.years[-1] - cohorts)
    return "; ".join(f"age {age} in {spans(cohorts[ages == age] + age)}" for age in np.unique(ages))


def _warn_of_weak_slopes(indices: Indices, population: Population, observed: UsableIndices) -> None:
    if not len(indices.cohort):
        return
    t = np.min(indices.power(population).t, axis=0)
    for series in np.flatnonzero(t < CLEAR_SLOPE_T):
        fleet, age = indices.series_fleet[series], indices.series_age[series]
        key = "xsa.negative_slope" if t[series] < 0 else "xsa.flat_slope"
        warn(note(key, fleet=observed.fleets[fleet], age=observed.ages[age]))


def _with_plus_group(
    n: Array, f: Array, catch: Array, m: Array, observed: UsableIndices
) -> tuple[Array, Array]:
    """The plus group takes the F of the oldest true age that was fished that year.

    In a closed year it holds last year's survivors of itself and of the oldest true age.
    """
    oldest_fished = f.shape[-1] - 1 - np.argmax(f[..., ::-1] > 0, axis=-1)
    plus_f = np.take_along_axis(f, oldest_fished[..., None], axis=-1)[..., 0]
    unknown = (plus_f == 0) & ((catch > 0) | (np.arange(len(observed.years)) == 0))
    if unknown.any():
        years = np.array(observed.years)[unknown.any(axis=0)]
        raise InputError(
            f"Year {spans(years)} has no catch below the plus "
            "group, which leaves the plus group without an F. Choose other years."
        )
    plus_n = numbers_from_catch(catch, np.where(plus_f > 0, plus_f, np.nan), m[..., -1])
    n, f = np.dstack([n, plus_n]), np.dstack([f, plus_f])
    for run, year in np.argwhere(plus_f == 0):
        before = np.s_[run, year - 1, -2:]
        n[run, year, -1] = survivors(n[before], f[before] + m[before]).sum()
    return n, f
