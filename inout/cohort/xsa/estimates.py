"""The estimates of each cohort's survivors: from the indices, and from shrinkage.

An estimate is held as its distance from the current log survivors. For an index that is the
residual itself, since ln N − ΣZ along a cohort is its log survivors.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from inout.arrays import Array
from inout.cohort.xsa.cohorts import Cohorts, Population, cell_numbers
from inout.cohort.xsa.observations import Observations
from inout.stock.tuning import XsaSettings

# Data without noise would otherwise get infinite weights.
LEAST_VARIANCE = 1e-12


@dataclass(frozen=True)
class Calibration:
    """A fit of ln N = intercept + slope × ln index.

    `residual` (predicted minus rebuilt ln N) and `weight` (before the taper) are by observation;
    the rest is by series. `t` is a fitted slope's t statistic.
    """

    residual: Array
    weight: Array
    intercept: Array
    variance: Array
    slope: Array | float = 1.0
    t: Array | float = np.inf


class Indices:
    """The `chosen` observations (fleet × year × age), in series of one fleet and age."""

    def __init__(self, observed: Observations, chosen: np.ndarray, min_se: float) -> None:
        n_ages, n_cohorts = len(observed.ages), len(observed.cohorts)
        self.fleet, self.year, self.age = np.nonzero(chosen & ~np.isnan(observed.log_index))
        self.cell = cell_numbers(len(observed.years), n_ages)[self.year, self.age]
        self.log_index = observed.log_index[self.fleet, self.year, self.age, None]
        self.start = observed.start[self.fleet, None]
        self.minus_length = -np.maximum(observed.length[self.fleet, None], 1e-30)
        self.least_variance = max(min_se**2, LEAST_VARIANCE)

        keys, self.series = np.unique(self.fleet * n_ages + self.age, return_inverse=True)
        self.series_fleet, self.series_age = np.divmod(keys, n_ages)
        past_plateau = np.maximum(self.series_age - observed.plateau, 0)
        self.takes_q_from = np.searchsorted(keys, keys - past_plateau)
        self.taper = observed.taper[self.year]
        self.total = np.bincount(self.series, self.taper, len(keys))[:, None]
        self.mean = _adder(self.taper / self.total[self.series, 0], self.series, len(keys))
        self.cohort_sum = _adder(self.taper, self.cell % n_cohorts, n_cohorts)

    def _at_start_of_year(self, population: Population) -> Array:
        """ln of each index over the mean share of fish alive while it was taken."""
        z = population.z.take(self.cell, axis=0)
        during = z * self.minus_length
        alive = np.expm1(during)
        alive /= during
        z *= self.start
        z += self.log_index
        z -= np.log(alive, out=alive)
        return z

    def proportional(self, population: Population) -> Calibration:
        """Index = q × N, with q level from the plateau age."""
        residual = self._at_start_of_year(population)
        residual -= population.log_n.take(self.cell, axis=0)
        log_q = (self.mean @ residual)[self.takes_q_from]
        residual -= log_q.take(self.series, axis=0)
        variance = (self.mean @ residual**2) * (self.total / (self.total - 1))
        precision = 1 / np.maximum(variance * (1 + 1 / self.total), self.least_variance)
        weight = population.escaping.take(self.cell, axis=0)
        weight *= precision.take(self.series, axis=0)
        return Calibration(residual, weight, -log_q, variance)

    def power(self, population: Population) -> Calibration:
        """Regress ln index on ln N, then read the line backwards."""
        u, n = self._at_start_of_year(population), population.log_n.take(self.cell, axis=0)
        mean_u, mean_n = self.mean @ u, self.mean @ n
        u -= mean_u[self.series]
        n -= mean_n[self.series]
        squares = u * u
        uu, nn, un = self.mean @ squares, self.mean @ (n * n), self.mean @ (u * n)
        slope = nn / un
        residual = slope[self.series] * u - n
        variance = (self.mean @ residual**2) * (self.total / (self.total - 2))
        error = (variance * (1 + 1 / self.total))[self.series]
        error += squares * (variance / (uu * self.total))[self.series]
        weight = population.escaping[self.cell] / np.maximum(error, self.least_variance)
        t = np.sign(slope) * np.sqrt(self.total * nn / np.maximum(variance, LEAST_VARIANCE))
        return Calibration(residual, weight, mean_n - slope * mean_u, variance, slope, t)


class Shrinkage:
    """Estimates that pull each cohort towards the usual F, and young ones towards the usual N.

    Both return log survivors and weights, cohort × run; the weight is 0 where there is none.
    """

    def __init__(self, observed: Observations, cohorts: Cohorts, settings: XsaSettings) -> None:
        terminal, self.f_sum = _last_fished(cohorts, settings)
        self.m_sum = self.f_sum @ cohorts.m
        count = self.f_sum @ (cohorts.catch > 0).astype(float)
        self.has_f = (count > 0) & (cohorts.catch[terminal] > 0) & settings.shk_f
        self.f_count = np.maximum(count, 1)
        self.f_weight = self.has_f / settings.fse**2
        self.catch = np.where(self.has_f, cohorts.catch[terminal], 1)
        self.m = cohorts.m[terminal]
        self.m_after = np.log(cohorts.unfished.reshape(cohorts.m.shape)[terminal]) - self.m

        self.total = observed.taper.sum()
        self.year_share = observed.taper / self.total
        young = np.arange(observed.power_ages if settings.shk_n else 0)
        self.young_cohorts = len(terminal) - 1 - young
        self.older_cells = cohorts.cells[:, young + 1].T

    def to_f(self, population: Population) -> tuple[Array, Array]:
        """The survivors that the last catch leaves at the mean F, by the exact catch equation."""
        f = np.where(self.has_f, (self.f_sum @ population.z - self.m_sum) / self.f_count, 1)
        z = f + self.m
        return np.log(self.catch * z / (f * np.expm1(z))) - self.m_after, self.f_weight

    def to_population(self, population: Population) -> tuple[Array, Array]:
        """The tapered mean of ln N one age older, for `young_cohorts` only."""
        log_n = population.log_n[self.older_cells]
        mean = self.year_share @ log_n
        variance = self.year_share @ (log_n - mean[:, None]) ** 2 * self.total / (self.total - 1)
        return mean, 1 / np.maximum(variance, LEAST_VARIANCE)


def _adder(weights: Array, groups: np.ndarray, n_groups: int) -> csr_array:
    """The matrix that sums weighted observations by group."""
    return csr_array((weights, (groups, np.arange(len(groups)))), shape=(n_groups, len(groups)))


def _last_fished(cohorts: Cohorts, settings: XsaSettings) -> tuple[np.ndarray, csr_array]:
    """Each cohort's last cell outside a closed year, and the cells whose mean F it is shrunk to.

    Those are the ages before it in that year, or for a cohort still young, the years before it.
    """
    cells, (n_years, n_ages) = cohorts.cells, cohorts.cells.shape
    closed = ~cohorts.catch[cells].any(axis=(1, 2))
    ends = [(year, n_ages - 1) for year in range(n_years)]
    ends += [(n_years - 1, age) for age in reversed(range(n_ages - 1))]
    last, windows = [], []
    for year, age in ends:
        is_old = age == n_ages - 1
        while closed[year] and year and age:
            year, age = year - 1, age - 1
        last.append(cells[year, age])
        windows.append(
            cells[year, :age][-settings.shk_ages :]
            if is_old
            else cells[:year, age][-settings.shk_yrs :]
        )
    cohort = np.repeat(np.arange(len(ends)), list(map(len, windows)))
    places = (cohort, np.concatenate(windows))
    return np.array(last), csr_array(
        (np.ones(len(cohort)), places), (len(ends), len(cohorts.catch))
    )
