"""Laplace's approximation to a model's marginal likelihood, with its exact gradient."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from inout.arrays import Array
from inout.statespace.band import Band, Cholesky
from inout.statespace.derivatives import EveryYear, derivatives_of
from inout.statespace.model import StateSpaceModel

MAX_NEWTON_STEPS = 150
LONGEST_STEP = 3.0  # states are taken to be logs, or of that scale
RIDGES = (0.0, 1e-4, 1e-2, 1.0)


@dataclass(frozen=True, eq=False)
class Point:
    """The approximation at some parameters, and the `states` at which the density peaks there.

    `hessian` is that of the states, and `precision` the matrix whose determinant was taken.
    """

    parameters: Array
    states: Array
    nll: float
    gradient: Array
    hessian: Cholesky
    precision: Cholesky


class Marginal(NamedTuple):
    """A `Point` without priors, and with the `slopes` of L in each year's inputs."""

    states: Array
    nll: float
    slopes: Array
    hessian: Cholesky
    precision: Cholesky


class Laplace:
    """L = J(u*) + (ln det H)/2 − (m/2)·ln 2π, where the m states u* minimise the density J.

    The search for u* stops when it has under `tolerance` left to gain. What is left is made up
    for to first order, in L and in its gradient.
    """

    def __init__(self, model: StateSpaceModel, tolerance: float = 1e-10) -> None:
        self.model, self.tolerance, self.derivatives = model, tolerance, derivatives_of(model)
        self.first_states = np.column_stack(list(model.states.values())).astype(float)
        self.names, self.start = tuple(model.parameters), model.each("start").astype(float)
        self.prior_weight = model.each("prior_sd") ** -2.0
        self.data = np.column_stack(list(model.data.values())).astype(float)
        # An unused key points one past the last parameter, where a 0 is put.
        self.keys = np.hstack(list(model.keys().values())) % (len(self.start) + 1)
        years, size = self.first_states.shape
        seen = np.maximum(np.arange(years)[:, None] - np.arange(model.memory, -1, -1), 0)
        self.window = (seen[..., None] * size + np.arange(size)).reshape(years, -1)
        rows, columns = self.derivatives.rows, self.derivatives.columns
        places = self.window[:, rows], self.window[:, columns]
        self.band = Band(*places, rows == columns, size, self.window.shape[1])
        self._halved = np.where(rows == columns, 0.5, 1.0)
        self._mapped: dict[int, tuple[Any, EveryYear]] = {}

    def inputs(self, parameters: Array) -> Array:
        """Each year's parameters and data, as the density takes them."""
        return np.hstack([np.append(parameters, 0)[self.keys], self.data])

    def run(self, function: Any, states: Array, inputs: Array, *more: Array) -> list[Array]:
        """One of the `derivatives`, in every year."""
        if id(function) not in self._mapped:
            self._mapped[id(function)] = function, EveryYear(function, self.model.years)
        return self._mapped[id(function)][1](states.ravel()[self.window], inputs, *more)

    def joint(self, states: Array, inputs: Array) -> float:
        """J, or infinity where it has no value."""
        with np.errstate(all="ignore"):
            total = float(self.run(self.derivatives.value, states, inputs)[0].sum())
        return total if np.isfinite(total) else np.inf

    def at(self, parameters: Array, *starts: Array) -> Point | None:
        """L and its gradient, searching from the best of `starts`; None if J has no minimum."""
        inputs, starts = self.inputs(parameters), starts or (self.first_states,)
        if len(starts) > 1:
            starts = (min(starts, key=lambda states: self.joint(states, inputs)),)
        if (found := self.marginal(inputs, starts[0], self.names)) is None:
            return None
        states, nll, slopes, hessian, precision = found
        pull = self.prior_weight * (parameters - self.start)
        gradient = np.bincount(self.keys.ravel(), slopes.ravel(), len(pull) + 1)[:-1] + pull
        nll += 0.5 * pull @ (parameters - self.start)
        return Point(parameters, states, nll, gradient, hessian, precision)

    @np.errstate(all="ignore")
    def marginal(self, inputs: Array, start: Array, names: tuple[str, ...]) -> Marginal | None:
        """L, with its slope in the named inputs x.

        With T the gradient of (ln det H)/2, which is half the trace of H⁻¹·∂H, that slope is
        ∂J/∂x + T_x + T_u′·du*/dx, and du*/dx = −H⁻¹·∂²J/∂u∂x.
        """
        if (mode := self._mode(start, inputs)) is None:
            return None
        states, joint, gradient, step, hessian = mode
        precision = self._outer_product(states, inputs) if self.model.gauss_newton else hessian
        if precision is None:
            return None
        of_determinant, of_density = self.derivatives.slopes(names)
        weights = precision.inverse_blocks[self.band.in_blocks] * self._halved
        (trace,) = self.run(of_determinant, states, inputs, weights)
        in_states, in_inputs = np.hsplit(trace, [self.band.span])
        in_states = self.by_state(in_states)
        shift = hessian.solve(in_states) + step
        slopes = in_inputs + self.run(of_density, states, inputs, shift[self.window])[0]
        nll = joint + precision.half_log_determinant - states.size / 2 * np.log(2 * np.pi)
        nll -= (0.5 * gradient + in_states) @ step
        if not np.isfinite(nll + slopes.sum()):
            return None
        return Marginal(states - step.reshape(states.shape), nll, slopes, hessian, precision)

    def by_state(self, by_window: Array) -> np.ndarray:
        """Add up what each year's window gives to each state."""
        return np.bincount(self.window.ravel(), by_window.ravel(), self.first_states.size)

    def _mode(
        self, states: Array, inputs: Array
    ) -> tuple[Array, float, Array, Array, Cholesky] | None:
        """Newton's method, with Gauss-Newton steps where the Hessian is not positive definite."""
        for _ in range(MAX_NEWTON_STEPS):
            values, gradients, entries = self.run(self.derivatives.newton, states, inputs)
            joint, gradient = float(values.sum()), self.by_state(gradients)
            if not np.isfinite(joint):
                return None
            hessian = self.band.cholesky(entries)
            if (factor := hessian or self._outer_product(states, inputs, RIDGES)) is None:
                return None
            step = factor.solve(gradient)
            if (gain := step @ gradient / 2) < self.tolerance:
                return (states, joint, gradient, step, hessian) if hessian else None
            move = step.reshape(states.shape) * min(1, LONGEST_STEP / np.abs(step).max())
            # So near the minimum a full step is safe, and rounding could hide its gain.
            while gain > 1e-5 and self.joint(states - move, inputs) >= joint:
                if np.abs(move := move / 2).max() < 1e-9:
                    return None
            states = states - move
        return None

    def _outer_product(
        self, states: Array, inputs: Array, ridges: tuple[float, ...] = (0.0,)
    ) -> Cholesky | None:
        (entries,) = self.run(self.derivatives.outer_product, states, inputs)
        return next(filter(None, (self.band.cholesky(entries, r) for r in ridges)), None)

    def jacobian(self, function: Any, output: int, entries: Array, columns: np.ndarray) -> Any:
        """The years' Jacobians, one above the other, in the states or the parameters.

        `entries` is that `output` of `function`, and `columns` is `window` or `keys`.
        """
        pattern, years = function.sparsity_out(output), self.model.years
        row, column = (np.array(labels, int) for labels in pattern.get_triplet())
        rows = row + pattern.size1() * np.arange(years)[:, None]
        width = self.first_states.size if columns is self.window else len(self.start) + 1
        places = rows.ravel(), columns[:, column].ravel()
        return sparse.coo_array((entries.ravel(), places), (years * pattern.size1(), width))

    def information(self, point: Point) -> tuple[Array, Array]:
        """Cheap stand-ins for the Hessian of L, and for du*/d(parameters), to steer a search.

        The first is the average information (Gilmour et al. 1995): the part of the residuals'
        response to the parameters that the states cannot take up. A variance acts twice, on the
        residuals and on their weights.
        """
        function = self.derivatives.sensitivities("residuals", self.names)
        entries = self.run(function, point.states, self.inputs(point.parameters))
        by_states = self.jacobian(function, 0, entries[0], self.window)
        by_parameters = self.jacobian(function, 1, entries[1], self.keys).toarray()[:, :-1]
        taken_up = point.precision.forward(by_states.T.tocsr() @ by_parameters)
        left = by_parameters.T @ by_parameters - taken_up.T @ taken_up
        twice = np.where(self.model.each("is_spread"), 2.0, 1.0)
        information = left * np.sqrt(np.outer(twice, twice)) + np.diag(self.prior_weight)
        return information, -point.precision.backward(taken_up) * twice

    def response(self, point: Point) -> Array:
        """du*/d(parameters), exactly."""
        function = self.derivatives.sensitivities("gradient", self.names)
        (entries,) = self.run(function, point.states, self.inputs(point.parameters))
        by_window = self.jacobian(function, 0, entries, self.keys).toarray()[:, :-1]
        mixed = np.column_stack([self.by_state(column) for column in by_window.T])
        return -point.hessian.solve(mixed)
