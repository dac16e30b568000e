"""The estimates of each cohort's survivors: from the indices, and from shrinkage."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from inout.arrays import Array
from inout.cohort.xsa.observations import UsableIndices
from inout.cohort.xsa.population import Population, cohort_ends, cohort_of, to_the_end
from inout.dynamics.baranov import numbers_from_catch
from inout.dynamics.survival import mean_numbers
from inout.stock import XsaSettings

# Data without noise would otherwise get infinite weights.
LEAST_VARIANCE = 1e-12


class Groups:
    """Sums the last axis of an array by group. `group` is that of each entry."""

    def __init__(self, group: np.ndarray, n_groups: int) -> None:
        entries = np.arange(len(group))
        self._members = csr_array((np.ones(len(group)), (group, entries)), (n_groups, len(group)))

    def sum(self, values: Array) -> Array:
        rows = values.reshape(np.prod(values.shape[:-1], dtype=int), values.shape[-1])
        return (self._members @ rows.T).T.reshape(*values.shape[:-1], -1)


class Survivors(NamedTuple):
    """Estimates of ln survivors, their weights, and the cohorts that they belong to."""

    log_estimate: Array
    weight: Array
    cohorts: Groups


@dataclass(frozen=True)
class Calibration:
    """A fit of ln N = intercept + slope × ln index.

    `residual` (predicted minus rebuilt ln N) and `error` (the variance of that prediction) are by
    observation, and the rest by series. `t` is a fitted slope's t statistic.
    """

    residual: Array
    error: Array
    intercept: Array
    variance: Array
    slope: Array | float = 1.0
    t: Array | float = np.inf


class Indices:
    """The `chosen` observations (fleet × year × age), in series of one fleet and age."""

    def __init__(self, observed: UsableIndices, chosen: np.ndarray, min_se: float) -> None:
        n_ages = len(observed.ages)
        self.fleet, self.year, self.age = np.nonzero(chosen & ~np.isnan(observed.log_index))
        self.cohort = cohort_of(len(observed.years), n_ages)[self.year, self.age]
        self.log_index = observed.log_index[self.fleet, self.year, self.age]
        self.start, self.length = observed.start[self.fleet], observed.length[self.fleet]
        self.taper = observed.taper[self.year]
        self.least_error = max(min_se**2, LEAST_VARIANCE)

        keys, self.series = np.unique(self.fleet * n_ages + self.age, return_inverse=True)
        self.series_fleet, self.series_age = np.divmod(keys, n_ages)
        past_plateau = np.maximum(self.series_age - observed.plateau, 0)
        self.takes_q_from = np.searchsorted(keys, keys - past_plateau)
        self.by_series = Groups(self.series, len(keys))
        self.by_cohort = Groups(self.cohort, len(observed.cohorts))
        self.years_weight = np.bincount(self.series, self.taper, len(keys))

    def _mean(self, values: Array) -> Array:
        """The mean of each series, its years weighted by the taper."""
        return self.by_series.sum(values * self.taper) / self.years_weight

    def _log_index_and_n(self, population: Population) -> tuple[Array, Array]:
        """ln U′ and ln N. U′ = U/A is the index as it would have been at the start of the year.

        A = e^(−Z·start)·(1 − e^(−Z·length))/(Z·length) is the mean share alive while it is taken.
        """
        z = population.z[..., self.year, self.age]
        log_a = -z * self.start + np.log(mean_numbers(1.0, z * self.length))
        return self.log_index - log_a, population.log_n[..., self.year, self.age]

    def proportional(self, population: Population) -> Calibration:
        """U′ = q·N: ln q is the mean of ln(U′/N), and is level from the plateau age."""
        log_u, log_n = self._log_index_and_n(population)
        log_q = self._mean(log_u - log_n)[..., self.takes_q_from]
        residual = log_u - log_q[..., self.series] - log_n
        variance = self._mean(residual**2) * self.years_weight / (self.years_weight - 1)
        error = variance * (1 + 1 / self.years_weight)
        return Calibration(residual, error[..., self.series], -log_q, variance)

    def power(self, population: Population) -> Calibration:
        """U′ = q·N^γ: regress ln U′ on ln N, and then read the line backwards."""
        log_u, log_n = self._log_index_and_n(population)
        mean_u, mean_n, count = self._mean(log_u), self._mean(log_n), self.years_weight
        u, n = log_u - mean_u[..., self.series], log_n - mean_n[..., self.series]
        variance_u, variance_n, covariance = self._mean(u**2), self._mean(n**2), self._mean(u * n)
        slope = variance_n / covariance
        residual = slope[..., self.series] * u - n
        variance = self._mean(residual**2) * count / (count - 2)
        leverage = (1 + u**2 / variance_u[..., self.series]) / count[self.series]
        error = variance[..., self.series] * (1 + leverage)
        t = np.sign(slope) * np.sqrt(count * variance_n / np.maximum(variance, LEAST_VARIANCE))
        return Calibration(residual, error, mean_n - slope * mean_u, variance, slope, t)

    def survivors(self, population: Population, fit: Calibration) -> Survivors:
        """Each value's predicted N, carried to the cohort's end; its weight is taper·e^(−ΣF)/σ².

        The rebuilt N would leave the present survivors, so the two differ by the residual.
        """
        log_estimate = population.log_survivors[..., self.cohort] + fit.residual
        escaping = np.exp(-population.cumulative_f[..., self.year, self.age])
        weight = self.taper * escaping / np.maximum(fit.error, self.least_error)
        return Survivors(log_estimate, weight, self.by_cohort)


class Shrinkage:
    """Estimates that pull each cohort towards the usual F, and young ones towards the usual N."""

    def __init__(
        self, observed: UsableIndices, catch: Array, m: Array, settings: XsaSettings
    ) -> None:
        n_cohorts = len(observed.cohorts)
        last, (cohort, *self.averaged) = _last_fished(catch, settings)
        self.by_window, self.each = (
            Groups(cohort, n_cohorts),
            Groups(np.arange(n_cohorts), n_cohorts),
        )
        fished = self.by_window.sum(1.0 * (catch[..., *self.averaged] > 0))
        self.has_f = (fished > 0) & (catch[..., *last] > 0) & settings.shk_f
        self.cells_averaged, self.f_weight = np.maximum(fished, 1), self.has_f / settings.fse**2
        self.last_catch, self.last_m = np.where(self.has_f, catch[..., *last], 1), m[..., *last]
        self.m_to_the_end = to_the_end(m)[..., *last]

        self.taper = observed.taper
        self.young_ages = np.arange(observed.power_ages if settings.shk_n else 0)
        self.young_cohorts = n_cohorts - 1 - self.young_ages
        self.by_young_cohort = Groups(self.young_cohorts, n_cohorts)

    def to_f(self, population: Population) -> Survivors:
        """The survivors that the last catch leaves at the mean F, with the weight 1/fse²."""
        mean_f = self.by_window.sum(population.f[..., *self.averaged]) / self.cells_averaged
        f = np.where(self.has_f, mean_f, 1)
        log_n = np.log(numbers_from_catch(self.last_catch, f, self.last_m))
        return Survivors(log_n - f - self.m_to_the_end, self.f_weight, self.each)

    def to_population(self, population: Population) -> Survivors:
        """The tapered mean of ln N one age older, with the inverse of its variance as weight."""
        log_n, total = population.log_n[..., self.young_ages + 1], self.taper.sum()
        mean = self.taper @ log_n / total
        variance = self.taper @ (log_n - mean[..., None, :]) ** 2 / (total - 1)
        return Survivors(mean, 1 / np.maximum(variance, LEAST_VARIANCE), self.by_young_cohort)


def _last_fished(catch: Array, settings: XsaSettings) -> tuple[np.ndarray, np.ndarray]:
    """Each cohort's last year and age outside a closure; and the cohort, year and age of every
    F in its mean: the ages before it in that year, or if it is still young, the years before it.
    """
    n_years, n_ages = catch.shape[-2:]
    closed = catch.reshape(-1, n_years, n_ages).sum(axis=(0, 2)) == 0
    last, averaged = [], []
    for cohort, (year, age) in enumerate(zip(*cohort_ends(n_years, n_ages), strict=True)):
        is_old = age == n_ages - 1
        while closed[year] and year and age:
            year, age = year - 1, age - 1
        last.append((year, age))
        if is_old:
            averaged += [(cohort, year, younger) for younger in range(age)[-settings.shk_ages :]]
        else:
            averaged += [(cohort, earlier, age) for earlier in range(year)[-settings.shk_yrs :]]
    return np.array(last).T, np.array(averaged, dtype=int).reshape(-1, 3).T
