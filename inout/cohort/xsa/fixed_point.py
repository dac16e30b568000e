"""Solve x = x + step(x) for many runs at once. Arrays are ``(run, unknown)``.

Plain iteration can take thousands of steps, so they are mixed as Anderson does (Walker and Ni
2011). SciPy's `anderson` takes one run a call, and can settle where plain iteration would not.
"""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from inout.arrays import Array

MEMORY = 8
RIDGE = 1e-10
LONGEST_LEAP = 0.5
NUDGE = 1e-6
# A rough figure for the slowest rate of all runs is enough, unless it comes this close to 1.
DOUBTFUL_RATE = 0.97


@dataclass(frozen=True)
class FixedPoint:
    """Each run's last `x` and `step`, and the iterations it took."""

    x: Array
    step: Array
    iterations: NDArray[np.int_]
    converged: NDArray[np.bool_]


def iterate(
    step_of: Callable[[Array], Array], x: Array, tolerance: float, limit: int, mix_below: float
) -> FixedPoint:
    """Iterate until no step exceeds `tolerance`.

    Steps are mixed once they fall below `mix_below`. A run stays where it is once it has
    converged or stopped being finite, so that its result does not depend on the others.
    """
    history: deque[tuple[Array, Array]] = deque(maxlen=MEMORY + 1)
    iterations, running = np.zeros(len(x), dtype=int), np.ones(len(x), dtype=bool)
    for iteration in range(1, limit + 1):
        step = step_of(x)
        size = np.abs(step).max(axis=-1)
        iterations += running
        running &= np.isfinite(size) & (size > tolerance)
        if iteration == limit or not running.any():
            break
        move = np.where(running[:, None], step, 0)
        x = x + move
        history.append((move, x))
        if (mixed := running & (size < mix_below)).any():
            x = x + np.where(mixed[:, None], _leap(history), 0)
    return FixedPoint(x, step, iterations, size <= tolerance)


def _leap(history: Sequence[tuple[Array, Array]]) -> Array:
    """Find the mix of the last steps that best cancels the latest, and go where that mix leads."""
    steps, reached = (np.stack(series, axis=1) for series in zip(*history, strict=True))
    step_changes, step = np.diff(steps, axis=1), steps[:, -1]
    # Unit lengths keep the least-squares problem well scaled as the steps shrink.
    length = np.linalg.norm(step_changes, axis=-1, keepdims=True)
    length[length == 0] = np.inf
    step_changes, point_changes = step_changes / length, np.diff(reached, axis=1) / length
    normal = step_changes @ step_changes.mT + RIDGE * np.eye(len(history) - 1)
    shares = np.linalg.solve(normal, step_changes @ step[..., None])
    leap = -(shares * point_changes).sum(axis=1)
    shortened = LONGEST_LEAP / np.maximum(np.abs(leap).max(axis=-1), LONGEST_LEAP)
    # Moving against the plain step would head for a solution that plain iteration leaves.
    onwards = np.vecdot(step + leap, step) > 0
    return leap * (shortened * onwards)[:, None]


def slowest_rate(step_of: Callable[[Array], Array], found: FixedPoint) -> Array:
    """The factor by which plain iteration shrinks its most lasting error, near each solution.

    That is the leading eigenvalue of its Jacobian. Above 1, plain iteration would leave the
    solution, though mixing can land on it. Where no run comes near 1, all get the highest rate.
    """

    def after_a_step(error: Array) -> Array:
        error = error.reshape(found.x.shape)
        change = (step_of(found.x + NUDGE * error) - found.step) / NUDGE
        return np.nan_to_num(error + change, posinf=0, neginf=0) * found.converged[:, None]

    size, (runs, unknowns) = found.x.size, found.x.shape
    jacobian = LinearOperator((size, size), after_a_step, dtype=float)
    start = np.random.default_rng(0).uniform(0.5, 1.5, size)
    with suppress(ArpackError):  # the whole Jacobian then answers
        highest = eigs(jacobian, 1, which="LR", v0=start, ncv=min(12, size), tol=0.01)[0].real[0]
        if highest < DOUBTFUL_RATE:
            return np.full(runs, highest)
    columns = [after_a_step(np.tile(unit, runs)) for unit in np.eye(unknowns)]
    return np.linalg.eigvals(np.stack(columns, axis=-1)).real.max(axis=-1)
