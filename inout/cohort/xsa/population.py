"""The population that leaves given survivors. Tables are ``(..., year, true age)``."""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.dynamics.baranov import exact_f, pope_f
from inout.dynamics.survival import numbers_before


@dataclass(frozen=True)
class Population:
    """ln N, F and Z by year and age, F summed to the end of the cohort, and its ln survivors."""

    log_n: Array
    f: Array
    z: Array
    cumulative_f: Array
    log_survivors: Array


def cohort_of(n_years: int, n_ages: int) -> np.ndarray:
    """The cohort that each year and age belongs to, counted from the oldest."""
    year, age = np.indices((n_years, n_ages))
    return year - age + n_ages - 1


def cohort_ends(n_years: int, n_ages: int) -> tuple[np.ndarray, np.ndarray]:
    """Each cohort's last year and age: at the oldest age, or else in the last year."""
    cohort = np.arange(n_years + n_ages - 1)
    year = np.minimum(cohort, n_years - 1)
    return year, year - cohort + n_ages - 1


def to_the_end(values: Array) -> Array:
    """The sum of a table along each cohort, from each year and age to the cohort's end."""
    total = values.copy()
    for age in reversed(range(values.shape[-1] - 1)):
        total[..., :-1, age] += total[..., 1:, age + 1]
    return total


def rebuild(log_survivors: Array, catch: Array, m: Array, exact: bool) -> Population:
    """Work back from each cohort's survivors: F from the catch, and then N = N′·e^(F + M)."""
    n_years, n_ages = catch.shape[-2:]
    n, f, n_after = np.empty((3, *log_survivors.shape[:-1], n_years, n_ages))
    n_after[..., *cohort_ends(n_years, n_ages)] = np.exp(log_survivors)
    f_from_catch = exact_f if exact else pope_f
    for age in reversed(range(n_ages)):
        f[..., age] = f_from_catch(catch[..., age], n_after[..., age], m[..., age])
        n[..., age] = numbers_before(n_after[..., age], f[..., age] + m[..., age])
        if age:
            n_after[..., :-1, age - 1] = n[..., 1:, age]
    return Population(np.log(n), f, f + m, to_the_end(f), log_survivors)
