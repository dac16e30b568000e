"""Cohorts laid side by side, and rebuilt backwards from their survivors.

XSA's arrays are cell × run. A cell is one age of one cohort, and a run is one catch table of
many that are tuned together. With the runs last, every sum over cells is one sparse product.
"""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.cohort.baranov import exact_f


@dataclass(frozen=True)
class Population:
    """By cell and run: ln N, Z, and e^(−ΣF) from that cell to the end of its cohort."""

    log_n: Array
    z: Array
    escaping: Array


def cell_numbers(n_years: int, n_ages: int) -> np.ndarray:
    """The cell of each year and age. Its cohort is the remainder by the number of cohorts."""
    year, age = np.indices((n_years, n_ages))
    return age * (n_years + n_ages - 1) + year - age + n_ages - 1


def terminal_cells(n_years: int, n_ages: int) -> np.ndarray:
    """Each cohort's last cell: at the oldest age, or else in the last year."""
    cells = cell_numbers(n_years, n_ages)
    return np.concatenate([cells[:, -1], cells[-1, -2::-1]])


class Cohorts:
    """The catch and M (run × year × age, true ages only) by cohort.

    Cells outside the assessed years have neither, so a cohort passes through them unchanged.
    """

    def __init__(self, catch: Array, m: Array, exact: bool) -> None:
        runs, n_years, n_ages = catch.shape
        self.shape = (n_ages, n_years + n_ages - 1, runs)
        self.cells = cell_numbers(n_years, n_ages)
        self.exact = exact
        self.catch, self.m = self._by_cell(catch), self._by_cell(m)
        # Under Pope's approximation N = survivors × unfished + caught, with no recursion left.
        self.unfished = np.exp(_sum_to_the_end(self.m.reshape(self.shape)))
        midyear = (self.catch * np.exp(self.m / 2)).reshape(self.shape)
        self.caught = self.unfished * _sum_to_the_end(midyear / self.unfished)

    def _by_cell(self, values: Array) -> Array:
        laid_out = np.zeros((self.shape[0] * self.shape[1], self.shape[2]))
        laid_out[self.cells] = np.moveaxis(values, 0, -1)
        return laid_out

    def by_year(self, values: Array) -> Array:
        """From cell × run back to run × year × age."""
        return np.moveaxis(values[self.cells], -1, 0)

    def rebuild(self, log_survivors: Array) -> Population:
        """The population that leaves these survivors (cohort × run)."""
        survivors = np.exp(log_survivors)
        without_fishing = survivors * self.unfished
        n = self._exact_numbers(survivors) if self.exact else without_fishing + self.caught
        log_n = np.log(n)
        z = np.empty_like(log_n)
        np.subtract(log_n[:-1], log_n[1:], out=z[:-1])
        np.subtract(log_n[-1], log_survivors, out=z[-1])
        without_fishing /= n
        return Population(*(v.reshape(self.catch.shape) for v in (log_n, z, without_fishing)))

    def _exact_numbers(self, survivors: Array) -> Array:
        catch, m = self.catch.reshape(self.shape), self.m.reshape(self.shape)
        n = np.empty(self.shape)
        for age in reversed(range(len(n))):
            z = exact_f(catch[age], survivors, m[age]) + m[age]
            n[age] = survivors = survivors * np.exp(z)
        return n


def _sum_to_the_end(values: Array) -> Array:
    return np.cumsum(values[::-1], axis=0)[::-1]
