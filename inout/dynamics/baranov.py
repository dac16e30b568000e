"""Baranov's catch equation, in each direction. Arguments broadcast."""

import numpy as np

from inout.arrays import Array
from inout.dynamics.survival import TINY, mean_numbers
from inout.errors import ConvergenceError

MAX_STEPS = 60


def catch_from_numbers(n: Array | float, f: Array, m: Array) -> Array:
    """C = F·N̄ = N·(F/Z)·(1 − e^(−Z))."""
    return f * mean_numbers(n, f + m)


def numbers_from_catch(catch: Array | float, f: Array, m: Array) -> Array:
    """The N at the start of the year that gives `catch`, for F above 0."""
    return catch / catch_from_numbers(1.0, f, m)


def f_from_numbers(catch: float, n: float, m: float) -> float:
    """The F at which `n` fish at the start of the year give `catch`, which must be fewer."""
    from scipy.optimize import brentq

    def surplus(f: float) -> float:
        return float(catch_from_numbers(np.array(n), np.array(f), np.array(m))) - catch

    return brentq(surplus, 0, 1e9, xtol=1e-300, maxiter=500)


def pope_f(catch: Array, survivors: Array, m: Array) -> Array:
    """F when the whole catch is taken at mid-year (Pope 1972)."""
    return np.log1p(catch / survivors * np.exp(-0.5 * m))


def exact_f(catch: Array, survivors: Array, m: Array) -> Array:
    """The F that solves C = N′·F/Z·(e^Z − 1), N′ being the survivors, to rounding error.

    The right side is convex and rising in F, so Newton's method cannot miss the root. SciPy's
    would do the same, but its overhead on each year of each cohort analysis adds up.
    """
    target = catch / survivors
    # The start is Pope's F, corrected by the next term of the series that it stops short of.
    mid_year = target * np.exp(-0.5 * m)
    f = np.log1p(mid_year / (1 + m / 12 * (m / 2 + np.log1p(mid_year))))
    m = m + TINY  # or a cell with no catch and no M would be 0/0
    for steps in range(MAX_STEPS):
        z = f + m
        growth = np.expm1(z)  # e^Z − 1
        per_z = growth / z
        excess, slope = f * per_z - target, (m * per_z + f * (growth + 1)) / z
        f -= (step := excess / slope)
        # The error left is about the square of the last step. The first is rarely so small.
        if steps and not np.abs(step).max(initial=0) > 1e-7:
            return f
    raise ConvergenceError("The catch equation has no solution. Check the catches and M.")


SOLVERS = {"baranov": exact_f, "pope": pope_f}
