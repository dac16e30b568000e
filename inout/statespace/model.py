"""What a state-space model is made of: one year's density, states, data and parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inout.arrays import Array
from inout.statespace.terms import Terms

Named = SimpleNamespace  # a column vector under each name
Density = Callable[[Sequence[Named], Named], Terms]
UNUSED = -1


@dataclass(frozen=True, eq=False)
class Parameter:
    """A vector of parameters, and how the density sees it.

    Attributes
    ----------
    start
        Where the search starts.
    key
        Which value each element of the density's vector takes, with a row a year if that varies.
        Equal keys share a value, and `UNUSED` gives 0. Default: the values as they are.
    prior_sd
        The standard deviation of a normal prior around `start`.
    is_spread
        Whether it sets a variance or a correlation. This only speeds the search.
    fixed
        Which values stay at their start.
    """

    start: ArrayLike
    key: ArrayLike | None = None
    prior_sd: ArrayLike = np.inf
    is_spread: bool = False
    fixed: ArrayLike = False


@dataclass(frozen=True, eq=False)
class StateSpaceModel:
    """Hidden states that run through the years, and the density that ties them to data.

    Attributes
    ----------
    density
        ``density(states, given)`` gives one year's `Terms`. ``states[0]`` is that year's states and
        ``states[lag]`` an earlier year's, for which the first year stands in before the data begin.
        `given` has that year's data and the parameters. Models with equal densities and sizes
        share their derivatives, which are slow to build.
    states, data
        Arrays with a row a year. The search starts from `states`.
    memory
        The longest lag.
    gauss_newton
        Take the determinant of J′J, J being the residuals' Jacobian, for that of the Hessian. It
        cannot be singular where the density is a mixture.
    """

    density: Density
    states: Mapping[str, Array]
    data: Mapping[str, Any]
    parameters: Mapping[str, Parameter]
    memory: int = 1
    gauss_newton: bool = False

    @property
    def years(self) -> int:
        """The number of years."""
        return len(next(iter(self.states.values())))

    @cached_property
    def places(self) -> dict[str, slice]:
        """Where each parameter stands in the one vector of them all."""
        return places_of({name: np.size(p.start) for name, p in self.parameters.items()})

    def each(self, attribute: str) -> np.ndarray:
        """An attribute of `Parameter`, along that vector."""
        held = self.parameters.values()
        return np.concatenate(
            [np.broadcast_to(getattr(p, attribute), np.size(p.start)) for p in held]
        )

    def keys(self) -> dict[str, np.ndarray]:
        """For each parameter, the places in that vector that the density sees in each year."""
        found = {}
        for name, place in self.places.items():
            key = self.parameters[name].key
            key = np.arange(place.stop - place.start) if key is None else np.asarray(key, int)
            key = np.where(key == UNUSED, UNUSED, key + place.start)
            found[name] = np.broadcast_to(key, (self.years, key.shape[-1]))
        return found

    def named_states(self, states: Array) -> dict[str, Array]:
        """Split ``(..., year, state)`` by name."""
        places = places_of(sizes_of(self.states))
        return {name: states[..., place] for name, place in places.items()}

    def with_data(self, **changes: Any) -> "StateSpaceModel":
        """The same model on other data."""
        return replace(self, data={**self.data, **changes})

    def first_years(self, count: int) -> "StateSpaceModel":
        """The same model without its later years."""
        parameters = {
            name: replace(p, key=np.asarray(p.key)[:count]) if np.ndim(p.key) == 2 else p  # type: ignore[arg-type]
            for name, p in self.parameters.items()
        }
        states, data = ({k: v[:count] for k, v in t.items()} for t in (self.states, self.data))
        return replace(self, states=states, data=data, parameters=parameters)


def sizes_of(tables: Mapping[str, Any]) -> dict[str, int]:
    """The number of columns of each table with a row a year."""
    return {name: np.size(table[0]) for name, table in tables.items()}


def places_of(sizes: Mapping[str, int]) -> dict[str, slice]:
    """Where vectors of these sizes stand when they are joined."""
    ends = np.cumsum(list(sizes.values())).tolist()
    return {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)}


def longest_gap(seen: np.ndarray) -> int:
    """The most missing values in a row, between two that are seen in one year."""
    return max(int(np.diff(np.flatnonzero(row)).max(initial=1)) for row in seen) - 1
