"""The derivatives of one year's density, built by CasADi and run over all the years."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import casadi as ca
import numpy as np

from inout.arrays import Array
from inout.statespace.model import Density, Named, StateSpaceModel, sizes_of
from inout.statespace.terms import Symbol

Sizes = tuple[tuple[str, int], ...]
Quantity = Callable[[Sequence[Named], Named], Symbol]


class Derivatives:
    """Functions of a year's `window` of states, oldest first, and of its `inputs`.

    The inputs are the parameters as the density sees them, and then the data. Each function is
    built when it is first asked for.
    """

    def __init__(
        self, density: Density, states: Sizes, inputs: Sizes, memory: int, gauss_newton: bool
    ) -> None:
        self._states = [_symbols(states) for _ in range(memory + 1)]
        self._given = _symbols(inputs)
        self._window = ca.vertcat(*(_joined(year) for year in reversed(self._states)))
        self._inputs = _joined(self._given)
        terms = density(self._states, self._given)
        self._nll, self._residuals = terms.nll, ca.vertcat(*terms.residuals)
        hessian, gradient = ca.hessian(self._nll, self._window)
        self._gradient, self._jacobian = ca.densify(gradient), self._by_states(self._residuals)
        shape = ca.DM.ones(self._jacobian.sparsity())
        self._pattern = ca.tril(hessian.sparsity() + (shape.T @ shape).sparsity())
        self.rows, self.columns = map(np.array, self._pattern.get_triplet())
        self._hessian, self._gauss_newton = self._lower_entries(hessian), gauss_newton
        self.slopes, self.sensitivities = cache(self._slopes), cache(self._sensitivities)

    @cached_property
    def value(self) -> ca.Function:
        """The year's negative log density."""
        return self._function([self._nll])

    @cached_property
    def newton(self) -> ca.Function:
        """That value, its gradient in the states, and their Hessian at `rows` and `columns`."""
        return self._function([self._nll, self._gradient, self._hessian])

    @cached_property
    def outer_product(self) -> ca.Function:
        """J′J at `rows` and `columns`: the Hessian without the residuals' own curvature."""
        return self._function([self._outer_product])

    def _slopes(self, names: tuple[str, ...]) -> tuple[ca.Function, ca.Function]:
        """The two parts of the gradient of Laplace's approximation in some inputs.

        The first is the gradient of weights · Hessian, in the states and those inputs. The second
        is that of the density less shift · its gradient in the states.
        """
        varied = self._chosen(names)
        curvature = self._outer_product if self._gauss_newton else self._hessian
        weights, shift = ca.SX.sym("w", curvature.numel()), ca.SX.sym("v", self._window.numel())
        of_determinant = ca.gradient(ca.dot(weights, curvature), ca.vertcat(self._window, varied))
        of_density = ca.gradient(self._nll - ca.dot(shift, self._gradient), varied)
        return (
            self._function([ca.densify(of_determinant)], weights),
            self._function([ca.densify(of_density)], shift),
        )

    def _sensitivities(self, of: str, names: tuple[str, ...]) -> ca.Function:
        """The Jacobians of the ``residuals`` or the ``gradient``, in the states and some inputs."""
        if of == "gradient":
            return self._function([ca.jacobian(self._gradient, self._chosen(names))])
        return self._function([self._jacobian, ca.jacobian(self._residuals, self._chosen(names))])

    def derived(self, quantity: Quantity, names: tuple[str, ...] | None) -> ca.Function:
        """A vector that follows from a year's states; with `names`, its two Jacobians as well."""
        value = ca.densify(quantity(self._states, self._given))
        if names is None:
            return self._function([value])
        return self._function(
            [value, self._by_states(value), ca.jacobian(value, self._chosen(names))]
        )

    @cached_property
    def _outer_product(self) -> Symbol:
        return self._lower_entries(self._jacobian.T @ self._jacobian)

    def _by_states(self, vector: Symbol) -> Symbol:
        return ca.jacobian(vector, self._window)

    def _lower_entries(self, matrix: Symbol) -> Symbol:
        return ca.vec(ca.project(ca.tril(matrix), self._pattern).nz[:])

    def _chosen(self, names: tuple[str, ...]) -> Symbol:
        return ca.vertcat(*(getattr(self._given, name) for name in names))

    def _function(self, outputs: list[Symbol], *more: Symbol) -> ca.Function:
        return ca.Function("year", [self._window, self._inputs, *more], outputs)


def _symbols(sizes: Sizes) -> Named:
    return Named(**{name: ca.SX.sym(name, size) for name, size in sizes})


def _joined(symbols: Named) -> Symbol:
    return ca.vertcat(*vars(symbols).values())


built = lru_cache(maxsize=12)(Derivatives)


def derivatives_of(model: StateSpaceModel) -> Derivatives:
    """A model's derivatives, which peels, refits and other models of its shape reuse."""
    inputs = tuple((sizes_of(model.keys()) | sizes_of(model.data)).items())
    states = tuple(sizes_of(model.states).items())
    return built(model.density, states, inputs, model.memory, model.gauss_newton)


class EveryYear:
    """Runs a function on each row of its arguments, and gives the non-zeros of its results.

    CasADi's ordinary call copies number by number, which takes longer than the arithmetic.
    """

    def __init__(self, function: ca.Function, years: int) -> None:
        self._mapped = function.map(years)
        self._buffer: Any
        self._buffer, self._run = self._mapped.buffer()
        self._shapes = [(years, function.nnz_out(at)) for at in range(function.n_out())]

    def __call__(self, *arguments: Any) -> list[Array]:
        held = [np.ascontiguousarray(argument, float) for argument in arguments]
        results: list[Array] = [np.empty(shape) for shape in self._shapes]
        for at, argument in enumerate(held):
            self._buffer.set_arg(at, argument.data)
        for at, result in enumerate(results):
            self._buffer.set_res(at, result.data)
        self._run()
        return results
