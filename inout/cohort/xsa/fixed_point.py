"""Solve x = x + step(x) for many problems at once, by Anderson mixing (Walker and Ni 2011)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inout.arrays import Array

MEMORY = 8
RIDGE = 1e-10
LONGEST_LEAP = 0.5
NUDGE = 1e-6
# A few directions show the slowest rate well enough, unless it comes this close to 1.
FEW_DIRECTIONS = 10
DOUBTFUL_RATE = 0.97


@dataclass(frozen=True)
class FixedPoint:
    """Each problem's last `x` and `step` (unknown × problem), and the iterations it took."""

    x: Array
    step: Array
    iterations: NDArray[np.int_]
    converged: NDArray[np.bool_]


def iterate(
    step_of: Callable[[Array], Array], x: Array, tolerance: float, limit: int, mix_below: float
) -> FixedPoint:
    """Iterate until no step exceeds `tolerance`. Problems lie along the last axis.

    Steps are mixed once they fall below `mix_below`. A problem stays where it is once it has
    converged or stopped being finite, so that its result does not depend on the others.
    """
    mixer = _Mixer(*x.shape)
    iterations = np.zeros(x.shape[1], dtype=int)
    running = np.ones(x.shape[1], dtype=bool)
    for iteration in range(1, limit + 1):
        step = step_of(x)
        size = np.abs(step).max(axis=0)
        iterations += running
        running &= np.isfinite(size) & (size > tolerance)
        if iteration == limit or not running.any():
            break
        move = np.where(running, step, 0)
        x = x + move + mixer.leap(x, move, running & (size < mix_below))
    return FixedPoint(x, step, iterations, size <= tolerance)


def slowest_rate(step_of: Callable[[Array], Array], found: FixedPoint) -> Array:
    """The factor by which plain iteration shrinks its most lasting error, near each solution.

    Above 1, plain iteration would leave that solution. Mixing can still land on it.
    """
    unknowns = len(found.x)
    rate = _leading_eigenvalue(step_of, found, min(FEW_DIRECTIONS, unknowns))
    if (doubtful := found.converged & (rate > DOUBTFUL_RATE)).any():
        rate = np.where(doubtful, _leading_eigenvalue(step_of, found, unknowns), rate)
    return rate


def _leading_eigenvalue(step_of: Callable[[Array], Array], found: FixedPoint, depth: int) -> Array:
    """By Arnoldi's method on the Jacobian of x + step(x), taken in finite differences."""
    unknowns, problems = found.x.shape
    basis, images = np.zeros((2, problems, depth, unknowns))
    direction = np.tile(np.random.default_rng(0).uniform(0.5, 1.5, unknowns), (problems, 1))
    for known in range(depth):
        for _ in range(2):  # once leaves rounding errors that grow
            direction = direction - (direction[:, None] @ basis.mT @ basis)[:, 0]
        length = np.linalg.norm(direction, axis=1, keepdims=True)
        basis[:, known] = unit = direction / np.maximum(length, 1e-300)
        change = (step_of(found.x + NUDGE * unit.T) - found.step).T / NUDGE
        images[:, known] = direction = unit + np.nan_to_num(change, posinf=0, neginf=0)
    return np.linalg.eigvals(basis @ images.mT).real.max(axis=1)


class _Mixer:
    """Remembers how the last steps changed, and finds the mix of them that cancels the next."""

    def __init__(self, unknowns: int, problems: int) -> None:
        self.step_changes = np.zeros((problems, MEMORY, unknowns))
        self.target_changes = np.zeros((problems, MEMORY, unknowns))
        self.products = np.zeros((problems, MEMORY, MEMORY))
        self.last: tuple[Array, Array] | None = None
        self.slot = 0

    def leap(self, x: Array, step: Array, wanted: NDArray[np.bool_]) -> Array:
        """What to add to the plain step."""
        self._remember(np.ascontiguousarray(step.T), (x + step).T)
        if not wanted.any():
            return np.zeros_like(x)
        overlap = self.step_changes @ np.ascontiguousarray(step.T)[..., None]
        shares = np.linalg.solve(self.products + RIDGE * np.eye(MEMORY), overlap)
        leap = -(shares.transpose(0, 2, 1) @ self.target_changes)[:, 0].T
        shortened = LONGEST_LEAP / np.maximum(np.abs(leap).max(axis=0), LONGEST_LEAP)
        # Moving against the plain step would head for a solution that plain iteration leaves.
        onwards = np.einsum("up,up->p", step + leap, step) > 0
        return leap * (shortened * (wanted & onwards))

    def _remember(self, step: Array, target: Array) -> None:
        last, self.last = self.last, (step, target)
        if last is None:
            return
        change = step - last[0]
        # Unit lengths keep the least-squares problem well scaled as the steps shrink.
        length = np.sqrt(np.einsum("pu,pu->p", change, change))[:, None]
        length[length == 0] = np.inf
        self.slot = (self.slot + 1) % MEMORY
        self.step_changes[:, self.slot] = change = change / length
        self.target_changes[:, self.slot] = (target - last[1]) / length
        products = (self.step_changes @ change[..., None])[..., 0]
        self.products[:, self.slot] = self.products[:, :, self.slot] = products
