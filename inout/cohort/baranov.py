"""Baranov's catch equation, in each direction. Arguments broadcast."""

import numpy as np

from inout.arrays import Array
from inout.errors import ConvergenceError

# Stands in for M = 0, where F/Z would be 0/0 in a cell without catch.
TINY = 1e-100
MAX_STEPS = 60


def catch_from_numbers(n: Array, f: Array, m: Array) -> Array:
    """C = N·F/Z·(1 − e^(−Z))."""
    z = f + m + TINY
    return n * f / z * -np.expm1(-z)


def numbers_from_catch(catch: Array, f: Array, m: Array) -> Array:
    """N = C·Z/(F·(1 − e^(−Z))) at the start of the year, for F above 0."""
    z = f + m
    return catch * z / (f * -np.expm1(-z))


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

    The right side is convex and rising in F, so Newton's method cannot miss the root.
    """
    m = m + TINY
    target = catch / survivors
    # Pope's F, corrected by the next term of the series that it stops short of.
    mid_year = target * np.exp(-0.5 * m)
    f = np.log1p(mid_year / (1 + m / 12 * (m / 2 + np.log1p(mid_year))))
    for steps in range(MAX_STEPS):
        z = f + m
        growth = np.expm1(z)
        per_z = growth / z
        step = (f * per_z - target) * z / (m * per_z + f * (growth + 1))
        f = f - step
        # The error left is about the square of the last step. The first is rarely so small.
        if steps and not np.abs(step).max(initial=0) > 1e-7:
            return f
    raise ConvergenceError("The catch equation has no solution. Check the catches and M.")


SOLVERS = {"baranov": exact_f, "pope": pope_f}
