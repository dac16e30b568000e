"""Find the parameters that maximise the marginal likelihood."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import ThreadpoolController

from inout.arrays import Array
from inout.statespace.laplace import Laplace, Point

MAX_STEPS = 200
CONVERGED_GAIN = 1e-4
# A direction with less curvature than this is flat: its standard error would be above 30.
FLAT = 1e-3
# The last few steps correct the curvature, if they were short enough to speak for this point.
SECANTS, NEAR = 8, 0.5
NO_VALUE = 1e30


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> Any:
    """A context in which BLAS keeps to one thread. On matrices this small, more only wait."""
    return _thread_pools().limit(limits=1, user_api="blas")


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where a search ended, with the search's own `curvature` of L and `response` of the states.

    `gain` is what one more Newton step would take off L.
    """

    point: Point
    converged: bool
    gain: float
    curvature: Array
    response: Array

    @property
    def is_sound(self) -> bool:
        """Whether it is as near as a fit must be. Rounding can keep a search from its tolerance."""
        return bool(2 * self.gain < CONVERGED_GAIN)

    def states_for(self, parameters: Array) -> tuple[Array, Array]:
        """Two guesses at the states for other parameters: moved in proportion, and unmoved."""
        states = self.point.states
        moved = self.response @ (parameters - self.point.parameters)
        return states + moved.reshape(states.shape), states


class _Done(Exception):
    """The search has no more to gain."""


def positive(matrix: Array) -> Array:
    """A symmetric matrix with its eigenvalues made positive, and at least `FLAT`."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(np.abs(values), FLAT) @ vectors.T


class _Search:
    """L in the free parameters, for SciPy's trust-region method. It keeps the best point."""

    def __init__(self, laplace: Laplace, first: Point, free: np.ndarray, tolerance: float) -> None:
        self.laplace, self.free, self.tolerance = laplace, free, tolerance
        self.secants: list[tuple[Array, Array]] = []
        self._accept(first)

    def __call__(self, values: Array) -> tuple[float, Array]:
        best = self.best.point
        parameters = best.parameters.copy()
        parameters[self.free] = values
        point: Point | None = best
        if (parameters != best.parameters).any():
            point = self.laplace.at(parameters, *self.best.states_for(parameters))
        if point is None:
            return NO_VALUE, np.zeros_like(values)
        if point.nll < best.nll:
            self.secants.append((parameters - best.parameters, point.gradient - best.gradient))
            self._accept(point)
        if self.best.converged:
            raise _Done
        return point.nll, point.gradient[self.free]

    def hessian(self, _: Array) -> Array:
        """The curvature at the best point, which is the only one that steps start from."""
        return self.best.curvature[np.ix_(self.free, self.free)]

    def _accept(self, point: Point) -> None:
        """The curvature is the average information, with BFGS updates from the last steps."""
        information, response = self.laplace.information(point)
        curvature = positive(information)
        for step, change in self.secants[-SECANTS:]:
            expected = curvature @ step
            if np.abs(step).max() < NEAR and step @ change > 0.05 * step @ expected:
                curvature += np.outer(change, change) / (step @ change)
                curvature -= np.outer(expected, expected) / (step @ expected)
        gradient = point.gradient[self.free]
        gain = gradient @ np.linalg.solve(curvature[np.ix_(self.free, self.free)], gradient) / 2
        self.best = Optimum(point, bool(gain < self.tolerance), gain, curvature, response)


def minimise(
    laplace: Laplace,
    parameters: Array | None = None,
    *states: Array,
    tolerance: float = 1e-8,
    free: np.ndarray | None = None,
    steps: int = MAX_STEPS,
) -> Optimum | None:
    """Search from some parameters and states until L has under `tolerance` left to gain.

    There is no result if L cannot be found at the start.
    """
    free = ~laplace.model.each("fixed") if free is None else free
    with one_thread():
        first = laplace.at(laplace.start if parameters is None else parameters, *states)
        if first is None:
            return None
        search = _Search(laplace, first, free, tolerance)
        options = {
            "gtol": 0,
            "maxiter": steps,
            "initial_trust_radius": 2,
            "max_trust_radius": 4,
        }
        with suppress(_Done):
            minimize(
                search,
                first.parameters[free],
                method="trust-exact",
                jac=True,
                hess=search.hessian,
                options=options,
            )
    return search.best
