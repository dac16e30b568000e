"""Least squares and root finding for many small problems at once.

SciPy solves one problem a call. Here the starts of a fit, the replicates of a bootstrap and the
columns of their Jacobians are rows of one array, and share each pass through the years.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inout.arrays import Array

# Takes points (row, parameter) and the problem that each belongs to; gives (row, observation).
Residuals = Callable[[Array, NDArray[np.intp]], Array]

_NUDGE = 1e-7
_LONGEST_STEP = 1.0


@dataclass(frozen=True)
class Solutions:
    """For each problem: the point reached, its sum of squares, and whether it is a minimum."""

    points: Array
    sums: Array
    converged: NDArray[np.bool_]


def least_squares(
    residuals: Residuals,
    starts: Array,
    bounds: tuple[Array, Array],
    *,
    tolerance: float = 1e-13,
    iterations: int = 300,
    rivals: bool = False,
) -> Solutions:
    """Marquardt's (1963) method within bounds, from each row of ``starts``.

    A problem has converged when a Gauss-Newton step promises less than ``tolerance`` of its sum,
    or no step lowers it. Among ``rivals``, only the best matters: one that promises nothing
    better than a finished one is left where it is.
    """
    points = np.clip(starts, *bounds)
    active = np.arange(len(points))
    sums, gradient, curvature = _linearise(residuals, points, active)
    damping = np.full(len(points), 1e-3)
    converged = np.zeros(len(points), dtype=bool)
    active = active[np.isfinite(sums)]
    for _ in range(iterations):
        here, slope, bowl = points[active], gradient[active], curvature[active]
        step, promise = _step(here, slope, bowl, damping[active], bounds)
        done = (promise <= tolerance * sums[active]) | (np.abs(step).max(axis=1) < 1e-10)
        converged[active[done]] = True
        if rivals and converged.any():
            done |= sums[active] - promise > sums[converged].min() * (1 - 1e-6)
        active, step, slope, bowl = active[~done], step[~done], slope[~done], bowl[~done]
        if not active.size:
            break
        trial = np.clip(points[active] + step, *bounds)
        new_sums, new_gradient, new_curvature = _linearise(residuals, trial, active)
        expected = -np.vecdot(step, 2 * slope + np.vecdot(bowl, step[:, None]))
        gain = sums[active] - new_sums
        good, better = gain > 0.75 * expected, gain > 0
        factor = np.select([good & better, gain > 0.25 * np.abs(expected)], [0.15, 1.0], 4.0)
        damping[active] = np.maximum(damping[active] * factor, 1e-14)
        moved = active[better]
        points[moved], sums[moved] = trial[better], new_sums[better]
        gradient[moved], curvature[moved] = new_gradient[better], new_curvature[better]
    return Solutions(points, sums, converged)


def _linearise(
    residuals: Residuals, points: Array, problems: NDArray[np.intp]
) -> tuple[Array, Array, Array]:
    """r′r, J′r and J′J at each point. The sum is infinite where the model breaks down."""
    count, size = points.shape
    nudged = points[:, None] + _NUDGE * np.eye(size + 1, size, k=-1)
    with np.errstate(all="ignore"):
        values = residuals(nudged.reshape(-1, size), np.repeat(problems, size + 1))
        values = values.reshape(count, size + 1, -1)
        usable = np.asarray((np.abs(values) < 1e100).all(axis=(1, 2)))
    values = np.where(usable[:, None, None], values, 0.0)
    centre, jacobian = values[:, 0], (values[:, 1:] - values[:, :1]) / _NUDGE
    sums = np.where(usable, np.vecdot(centre, centre), np.inf)
    return sums, np.vecdot(jacobian, centre[:, None]), jacobian @ jacobian.mT


def _step(
    points: Array, gradient: Array, curvature: Array, damping: Array, bounds: tuple[Array, Array]
) -> tuple[Array, Array]:
    """The damped step, and the fall in the sum that an undamped one promises."""
    low, high = points <= bounds[0], points >= bounds[1]
    free = ~((low & (gradient > 0)) | (high & (gradient < 0)))
    step, promise = _damped(gradient, curvature, damping, free)
    if (outward := free & ((low & (step < 0)) | (high & (step > 0)))).any():
        step, _ = _damped(gradient, curvature, damping, free & ~outward)
    longest = np.abs(step).max(axis=1, keepdims=True)
    return step / np.maximum(longest / _LONGEST_STEP, 1), promise


def _damped(
    gradient: Array, curvature: Array, damping: Array, free: NDArray[np.bool_]
) -> tuple[Array, Array]:
    values, axes = np.linalg.eigh(curvature * free[:, None] * free[:, :, None])
    values = np.maximum(values, 0)
    largest = values[:, -1:] + 1e-200
    along = np.vecdot(axes.mT, (gradient * free)[:, None])
    step = -np.vecdot(axes, (along / (values + damping[:, None] * largest))[:, None])
    return step * free, (along**2 / (values + 1e-14 * largest)).sum(axis=1)


def find_root(rising: Callable[[Array], Array], low: ArrayLike, high: ArrayLike) -> Array:
    """Where an increasing function crosses zero, element by element; else the nearer end.

    This is false position with the Illinois rule, and a bisection at every fourth step in case
    the function is flat over part of the interval.
    """
    a, b = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    a, b, at_a, at_b = np.broadcast_arrays(a, b, rising(a), rising(b))
    inside, end = (at_a < 0) & (at_b > 0), np.where(at_a >= 0, a, b)
    precision = 1e-13 * np.abs(b - a)
    for turn in range(200):
        searching = inside & (at_b != 0) & (np.abs(b - a) > precision)
        if not searching.any():
            break
        share = 0.5 if turn % 4 == 3 else at_b / np.where(searching, at_b - at_a, 1)
        new = np.where(searching, b + share * (a - b), b)
        at_new = rising(new)
        crossed = np.sign(at_new) != np.sign(at_b)
        a, at_a = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2)
        inside_step = np.abs(new - b) > precision
        b, at_b = new, np.where(inside_step, at_new, 0)
    return np.where(inside, b, end)
