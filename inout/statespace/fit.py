"""A fitted model: estimates, standard errors of anything that follows from them, and draws."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from inout.arrays import Array
from inout.errors import ConvergenceError
from inout.statespace.derivatives import Quantity
from inout.statespace.laplace import Laplace, Point
from inout.statespace.model import StateSpaceModel
from inout.statespace.search import CONVERGED_GAIN, FLAT, Optimum, minimise, one_thread, positive

DIFFERENCE = 1e-5
NEWTON_STEPS = 3
# A parameter is named for a flat direction if it makes up this share of it.
NAMED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Fit:
    """A model at its optimum. `hessian` is that of L in the `free` parameters."""

    laplace: Laplace
    point: Point
    hessian: Array
    free: np.ndarray
    response: Array  # du*/d(parameters)

    @property
    def nll(self) -> float:
        """L at the estimates."""
        return self.point.nll

    @property
    def states(self) -> dict[str, Array]:
        """The estimated states by name."""
        return self.laplace.model.named_states(self.point.states)

    @property
    def converged(self) -> bool:
        """Whether a Newton step would gain next to nothing."""
        gradient = self.point.gradient[self.free]
        return bool(gradient @ np.linalg.solve(positive(self.hessian), gradient) < CONVERGED_GAIN)

    @cached_property
    def undetermined(self) -> np.ndarray:
        """The parameters along which L is flat or falls; none if `hessian` is positive definite."""
        values, vectors = np.linalg.eigh(self.hessian)
        shares = vectors[:, values < FLAT] ** 2
        named = shares >= np.minimum(NAMED_SHARE, shares.max(axis=0, initial=0))
        return np.flatnonzero(self.free)[named.any(axis=1)]

    @cached_property
    def _root(self) -> Array:
        """R with R·R′ = V. A flat direction is held at its estimate."""
        values, vectors = np.linalg.eigh(self.hessian)
        root = np.zeros((len(self.free), int((curved := values >= FLAT).sum())))
        root[self.free] = vectors[:, curved] / np.sqrt(values[curved])
        return root

    @property
    def parameter_sd(self) -> Array:
        """The parameters' standard errors; NaN for those that are fixed or undetermined."""
        sd = np.where(self.free, np.linalg.norm(self._root, axis=1), np.nan)
        sd[self.undetermined] = np.nan
        return sd

    @cached_property
    def _moved_states(self) -> Array:
        """How the states follow each column of R."""
        return self.response @ self._root

    def derived(self, quantity: Quantity) -> "Derived":
        """A vector in each year, written like a density as ``quantity(states, given)``."""
        laplace, point = self.laplace, self.point
        function = laplace.derivatives.derived(quantity, laplace.names)
        value, *entries = laplace.run(function, point.states, laplace.inputs(point.parameters))
        by_states = laplace.jacobian(function, 1, entries[0], laplace.window).tocsr()
        direct = laplace.jacobian(function, 2, entries[1], laplace.keys).tocsr()[:, :-1]
        moved = direct @ self._root + by_states @ self._moved_states
        return Derived(value, by_states, moved, self)

    def draws(self, generator: np.random.Generator, size: int) -> Array:
        """States over ``(draw, year, state)``, from the normal around the estimates."""
        own = generator.standard_normal((self.point.states.size, size))
        shared = generator.standard_normal((self._root.shape[1], size))
        errors = self.point.precision.backward(own) + self._moved_states @ shared
        return self.point.states + errors.T.reshape(size, *self.point.states.shape)


@dataclass(frozen=True, eq=False)
class Derived:
    """A quantity g over ``(year, element)``, with var g = g_u′·H⁻¹·g_u + d′·V·d.

    `by_states` has the g_u as its rows, and `moved` the d′·R, where d is the whole derivative of g
    in the parameters.
    """

    value: Array
    by_states: Any
    moved: Array
    fit: Fit

    @property
    def sd(self) -> Array:
        """The standard error of each value."""
        laplace, size = self.fit.laplace, self.value.shape[1]
        inverse, own = self.fit.point.precision.inverse_blocks, np.empty_like(self.value)
        slopes = self.by_states.tocoo()
        for year, window in enumerate(laplace.window):
            states = np.unique(window)
            first, last = self.by_states.indptr[[year * size, (year + 1) * size]]
            slope = np.zeros((size, len(states)))
            cells = slopes.row[first:last] - year * size, slopes.col[first:last] - states[0]
            slope[cells] = slopes.data[first:last]
            covariance = inverse[laplace.band.places_in_blocks(states[:, None], states)]
            own[year] = (slope @ covariance * slope).sum(axis=1)
        return np.sqrt(own + (self.moved**2).sum(axis=1).reshape(own.shape))

    def covariance(self, weights: Any) -> Array:
        """The covariance of sums of the values; `weights` has a row for each sum."""
        whitened = self.fit.point.precision.forward((weights @ self.by_states).T)
        moved = weights @ self.moved
        return whitened.T @ whitened + moved @ moved.T


def fit_model(model: StateSpaceModel, parameters: Array | None = None, *states: Array) -> Fit:
    """Fit a model from its own start, or from the one given, and find its Hessian."""
    laplace, free = Laplace(model), ~model.each("fixed")
    if (optimum := minimise(laplace, parameters, *states, tolerance=1e-7)) is None:
        raise ConvergenceError("The data leave some hidden states undetermined from the start.")
    with one_thread():
        hessian = _hessian(laplace, optimum, free)
        point = _polished(laplace, optimum, hessian, free)
        return Fit(laplace, point, hessian, free, laplace.response(point))


def _hessian(laplace: Laplace, optimum: Optimum, free: np.ndarray) -> Array:
    """Differences of the exact gradient. A step on which L fails leaves its parameter flat."""
    centre = laplace.at(optimum.point.parameters, optimum.point.states) or optimum.point
    response, rows = laplace.response(centre), []
    for step in DIFFERENCE * np.eye(len(free))[free]:
        states = centre.states + (response @ step).reshape(centre.states.shape)
        moved = laplace.at(centre.parameters + step, states) or centre
        rows.append((moved.gradient - centre.gradient)[free] / DIFFERENCE)
    return (np.array(rows) + np.array(rows).T) / 2


def _polished(laplace: Laplace, optimum: Optimum, hessian: Array, free: np.ndarray) -> Point:
    """Newton steps along the curved directions, for as long as they flatten the gradient."""
    point, (values, vectors) = optimum.point, np.linalg.eigh(hessian)
    curved = vectors[:, values >= FLAT]
    inverse = curved / values[values >= FLAT] @ curved.T
    for _ in range(NEWTON_STEPS):
        parameters, gradient = point.parameters.copy(), point.gradient[free]
        parameters[free] -= inverse @ gradient
        moved = laplace.at(parameters, *optimum.states_for(parameters))
        if moved is None or moved.nll > point.nll + 1e-7:
            break
        point = moved
    return point
