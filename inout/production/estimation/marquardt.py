"""Least squares for many small problems at once.

SciPy solves one problem a call. Here the starts of a fit, the replicates of a bootstrap and the
columns of their Jacobians are rows of one array, and share each pass through the years.
A bootstrap then takes a second or two, where a loop over SciPy's solver takes minutes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inout.arrays import Array

# Takes points (row, parameter) and the problem that each belongs to; gives (row, observation).
Residuals = Callable[[Array, NDArray[np.intp]], Array]

_NUDGE = 1e-7
_LONGEST_STEP = 1.0


@dataclass(frozen=True)
class Minima:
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
    best_only: bool = False,
) -> Minima:
    """Marquardt's (1963) method within bounds, from each row of ``starts``.

    A problem has converged when a Gauss-Newton step promises less than ``tolerance`` of its sum,
    or no step lowers it. With ``best_only``, a start that cannot beat a finished one is left
    where it is.
    """
    points = np.clip(starts, *bounds)
    active = np.arange(len(points))
    sums, gradient, curvature = _linearise(residuals, points, active)
    damping = np.full(len(points), 1e-3)
    converged = np.zeros(len(points), dtype=bool)
    active = active[np.isfinite(sums)]
    for _ in range(iterations):
        at = points[active], gradient[active], curvature[active]
        step, predicted_fall = _step(*at, damping[active], bounds)
        done = (predicted_fall <= tolerance * sums[active]) | (np.abs(step).max(axis=1) < 1e-10)
        converged[active[done]] = True
        if best_only and converged.any():
            done |= sums[active] - predicted_fall > sums[converged].min() * (1 - 1e-6)
        active, step = active[~done], step[~done]
        if not active.size:
            break
        trial = np.clip(points[active] + step, *bounds)
        new_sums, new_gradient, new_curvature = _linearise(residuals, trial, active)
        expected = -np.vecdot(
            step, 2 * gradient[active] + np.vecdot(curvature[active], step[:, None])
        )
        gain = sums[active] - new_sums
        # The damping falls where the quadratic model foretold the gain, and rises where it did not.
        good, better = gain > 0.75 * expected, gain > 0
        factor = np.select([good & better, gain > 0.25 * np.abs(expected)], [0.15, 1.0], 4.0)
        damping[active] = np.maximum(damping[active] * factor, 1e-14)
        moved = active[better]
        points[moved], sums[moved] = trial[better], new_sums[better]
        gradient[moved], curvature[moved] = new_gradient[better], new_curvature[better]
    return Minima(points, sums, converged)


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
    step, predicted_fall = _damped(gradient, curvature, damping, free)
    if (outward := free & ((low & (step < 0)) | (high & (step > 0)))).any():
        step, _ = _damped(gradient, curvature, damping, free & ~outward)
    longest = np.abs(step).max(axis=1, keepdims=True)
    return step / np.maximum(longest / _LONGEST_STEP, 1), predicted_fall


def _damped(
    gradient: Array, curvature: Array, damping: Array, free: NDArray[np.bool_]
) -> tuple[Array, Array]:
    """Solve (J′J + λ·I)·step = −J′r in the free parameters, λ relative to J′J's largest axis."""
    values, axes = np.linalg.eigh(curvature * free[:, None] * free[:, :, None])
    values = np.maximum(values, 0)
    largest = values[:, -1:] + 1e-200
    along = np.vecdot(axes.mT, (gradient * free)[:, None])
    step = -np.vecdot(axes, (along / (values + damping[:, None] * largest))[:, None])
    return step * free, (along**2 / (values + 1e-14 * largest)).sum(axis=1)
