"""Several species fished by several gears, with biological and technical interactions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from inout.arrays import Array
from inout.errors import InputError
from inout.limits import MAX_POINTS, require_at_most
from inout.messages import note, warn
from inout.production.estimation.marquardt import least_squares
from inout.production.models.integrator import COLLAPSED, Equation, advance

# Every subset of survivors is tried, and there are 2ⁿ of them.
_MOST_SPECIES = 10
_PARTS = ("k", "r", "catchability", "interaction")


def numbers(name: str, values: Any, shape: tuple[int, ...] | None, least: float = 0.0) -> Array:
    """A copy as finite floats, ``least`` or more, of the shape that is needed."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold only numbers, in rows of one length.") from None
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} has the shape {array.shape}. It must have {shape}.")
    if not (np.isfinite(array) & (array >= least)).all():
        wanted = "finite" if least < 0 else "positive" if least else "zero or more"
        raise InputError(f"Every value of {name} must be {wanted}.")
    return array


@dataclass(frozen=True, eq=False)
class Community:
    """dBᵢ/dt = rᵢ·Bᵢ·(1 − (Bᵢ + Σₖ aᵢₖ·Bₖ)/kᵢ) − Bᵢ·Σⱼ qᵢⱼ·fⱼ (Pope 1976; Laloë).

    ``k`` is each species' biomass when alone and unfished; Laloë's H is −r/k. ``catchability``
    is species × gear. ``interaction[i][k]`` is positive where k competes with or eats i, and
    negative where it feeds i; its diagonal is zero.

    Examples
    --------
    >>> from inout.production import Community
    >>> pair = Community(["cod", "dab"], ["trawl"], [100, 50], [1, 0.5], [[0.01], [0.01]])
    >>> pair.equilibrium(trawl=60)["biomass"].round(6).values.tolist()
    [40.0, 0.0]
    """

    species: Sequence[str]
    gears: Sequence[str]
    k: Any
    r: Any
    catchability: Any
    interaction: Any = None

    def __post_init__(self) -> None:
        count, names = len(self.species), [*self.gears, "species", "gear", "year"]
        if not 0 < len(set(self.species)) == count <= _MOST_SPECIES or not len(self.gears):
            raise InputError(f"Name 1 to {_MOST_SPECIES} different species, and a gear or more.")
        if len(set(names)) < len(names):
            raise InputError("Give the gears different names, other than species, gear and year.")
        interaction = np.zeros((count, count)) if self.interaction is None else self.interaction
        checked = {
            "k": numbers("k", self.k, (count,), 1e-300),
            "r": numbers("r", self.r, (count,), 1e-300),
            "catchability": numbers("catchability", self.catchability, (count, len(self.gears))),
            "interaction": numbers("interaction", interaction, (count, count), -np.inf),
        }
        if checked["interaction"].diagonal().any():
            raise InputError("The diagonal of interaction must be 0: k sets a species' own limit.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def equilibrium(self, /, **effort: ArrayLike) -> xr.Dataset:
        """The stable state at each effort, named by gear; a list of efforts becomes a dimension.

        Gives ``biomass`` by species, ``yield`` by species and gear, and ``total_yield``. A
        species is extinct where it cannot grow back from a few fish. ``states`` counts the stable
        states: where it is not 1 the outcome depends on history, and the values are NaN.
        """
        if effort.keys() != set(self.gears):
            raise InputError(f"Give one effort, or a list, for each of {', '.join(self.gears)}.")
        levels = {gear: numbers(gear, effort[gear], None) for gear in self.gears}
        if any(values.ndim > 1 for values in levels.values()):
            raise InputError("Each gear takes one effort, or a flat list of them.")
        combinations = prod(values.size for values in levels.values())
        require_at_most(combinations, MAX_POINTS, "combinations of effort")
        dims = [gear for gear, values in levels.items() if values.ndim]
        grid = np.stack(np.meshgrid(*levels.values(), indexing="ij"), axis=-1)
        grid = grid.reshape(*(levels[gear].size for gear in dims), len(self.gears))
        biomass, states = self._stable_state(grid @ self.catchability.T)
        if (states != 1).any():
            warn(note("production.no_single_state", share=(states != 1).mean()))
        catch = biomass[..., None] * self.catchability * grid[..., None, :]
        variables = {
            "biomass": ([*dims, "species"], biomass),
            "yield": ([*dims, "species", "gear"], catch),
            "total_yield": (dims, catch.sum(axis=(-2, -1))),
            "states": (dims, states),
        }
        return xr.Dataset(variables, {**levels, **self._labels()})

    def _labels(self) -> dict[str, list[str]]:
        return {"species": list(self.species), "gear": list(self.gears)}

    def _stable_state(self, mortality: Array) -> tuple[Array, NDArray[np.int_]]:
        """Solve the linear system for every set of survivors, and keep the sets that can last."""
        crowding = (self.r / self.k)[:, None] * (np.eye(self.k.size) + self.interaction)
        surplus, slack = self.r - mortality, 1e-12 * self.r
        found, states = np.zeros(surplus.shape), np.zeros(surplus.shape[:-1], dtype=int)
        for pattern in product((False, True), repeat=self.k.size):
            alive = np.array(pattern)
            among = crowding[np.ix_(alive, alive)]
            if alive.any() and np.linalg.cond(among * self.k[alive]) > 1e12:
                continue
            biomass = np.zeros(surplus.shape)
            biomass[..., alive] = surplus[..., alive] @ np.linalg.inv(among).T
            invasion = surplus - biomass @ crowding.T
            lasts = np.where(alive, biomass * crowding.diagonal() > slack, invasion <= slack)
            returns = np.linalg.eigvals(biomass[..., alive, None] * among).real > 0
            stable = lasts.all(axis=-1) & returns.all(axis=-1)
            found, states = np.where(stable[..., None], biomass, found), states + stable
        return np.where(states[..., None] == 1, found, np.nan), states

    def simulate(self, effort: ArrayLike, start: ArrayLike | None = None) -> xr.Dataset:
        """``biomass`` at the start of each year and ``catch``, from effort by year × gear.

        The species start from ``start``, or else from their unfished equilibrium.
        """
        efforts = self._efforts(effort)
        if start is None:
            start = self._stable_state(np.zeros_like(self.k))[0]
            if np.isnan(start).any():
                raise InputError("These species have no single unfished state. Give a start.")
        first = numbers("start", start, self.k.shape)
        parts = [getattr(self, name)[None] for name in _PARTS]
        biomass, catch = _project(parts, first[None], efforts, self._steps(efforts, first))
        return xr.Dataset(
            {
                "biomass": (("year", "species"), biomass[0]),
                "catch": (("year", "species", "gear"), catch[0]),
            },
            {"year": np.arange(1, len(efforts) + 1), **self._labels()},
        )

    def _efforts(self, effort: ArrayLike) -> Array:
        efforts = numbers("effort", effort, None)
        if efforts.ndim != 2 or efforts.shape[1] != len(self.gears) or not efforts.size:
            raise InputError(
                f"effort needs a row a year and {len(self.gears)} columns, one a gear."
            )
        return efforts

    def _steps(self, efforts: Array, start: Array) -> int:
        largest = np.maximum(start, self.k)
        rates = self.r * (largest + np.abs(self.interaction) @ largest) / self.k
        return steps_for((rates + efforts @ self.catchability.T).max())

    def fit(self, effort: ArrayLike, catch: ArrayLike) -> "CommunityFit":
        """Estimate this community's parameters from log catches by year × species × gear.

        Its own values are the starting point, and its zeros stay zero. The species are taken to
        start together at their unfished equilibrium. Catches that are NaN or zero are not used.
        """
        efforts, observed = self._efforts(effort), np.asarray(catch, dtype=float)
        numbers("catch", np.nan_to_num(observed), (len(efforts), *self.catchability.shape))
        used = (observed > 0) & (self.catchability * efforts[:, None] > 0)
        size = sum(int(np.count_nonzero(getattr(self, name))) for name in _PARTS)
        if used.sum() <= size:
            raise InputError(f"{used.sum()} catches are too few for {size} parameters.")
        steps = self._steps(efforts, self.k)

        def residuals(points: Array, _: Any = None) -> Array:
            k, _, _, a = parts = self._scaled(points)
            start = np.vecdot(np.linalg.pinv(np.eye(self.k.size) + a), k[:, None])
            return np.log(observed[used] / _project(parts, start, efforts, steps)[1][:, used])

        limit = np.full(size, 7.0)
        found = least_squares(residuals, np.zeros((1, size)), (-limit, limit))
        if not np.isfinite(found.sums[0]):
            raise InputError("The starting values give no catch. Let all the species coexist.")
        point, nudges = found.points[0], 1e-5 * np.eye(size)
        jacobian = (residuals(point + nudges) - residuals(point - nudges)) / 2e-5
        axes, strengths, _ = np.linalg.svd(jacobian, full_matrices=False)
        noise = max(np.sqrt(found.sums[0] / (used.sum() - size)), 1e-6)
        errors = noise * np.linalg.norm(axes / np.maximum(strengths, 1e-12), axis=1)
        return self._fitted(point, errors, float(found.sums[0]), bool(found.converged[0]))

    def _scaled(self, points: Array) -> list[Array]:
        """The parameters at points of the search, where zero is this community."""
        parts, taken = [], 0
        for name in _PARTS:
            own = getattr(self, name)
            moves = points[:, taken : (taken := taken + int(np.count_nonzero(own)))]
            values = np.zeros((len(points), *own.shape))
            values[:, own != 0] = own[own != 0] * (
                1 + moves if name == "interaction" else np.exp(moves)
            )
            parts.append(values)
        return parts

    def _fitted(self, point: Array, errors: Array, total: float, converged: bool) -> "CommunityFit":
        at, beside = zip(
            *self._scaled(np.array([point, point + 1e-6 * np.minimum(errors, 1e3)])), strict=True
        )
        estimates = dict(zip(_PARTS, at, strict=True))
        spread = {name: np.abs(b - a) / 1e-6 for name, a, b in zip(_PARTS, at, beside, strict=True)}
        loose = [name for name in _PARTS[:3] if (spread[name] > estimates[name]).any()]
        status = "ridge" if loose else "estimated" if converged else "not_converged"
        if (np.abs(point) > 6.999).any():
            status = "degenerate"
        if status != "estimated":
            warn(note("production.community_unsure", status=note(f"production.status_{status}")))
        return CommunityFit(replace(self, **estimates), spread, total, status)


@dataclass(frozen=True)
class CommunityFit:
    """The community reached, the standard errors of its arrays, and a status as in `Fit`."""

    community: Community
    standard_errors: dict[str, Array]
    residual_sum: float
    status: str


def steps_for(rate: float) -> int:
    """Enough Runge-Kutta steps in a year for the fastest rate of change."""
    if rate > 200:
        raise InputError(f"Growth and fishing reach {rate:,.0f} a period. Check their units.")
    return max(int(np.ceil(4 * rate)), 4)


def _project(parts: list[Array], biomass: Array, efforts: Array, steps: int) -> tuple[Array, Array]:
    """Biomass (trial, year, species) and catch (trial, year, species, gear)."""
    k, r, q, a = parts
    floor = np.where(biomass > 0, COLLAPSED * k, 0.0)
    equation = Equation(lambda b, _: r * b * (1 - (b + np.vecdot(a, b[:, None])) / k), lambda b: b)
    starts, catches = [], []
    for effort in efforts:
        year = advance(equation, biomass, q @ effort, steps=steps, floor=floor)
        starts.append(biomass)
        catches.append(year.cpue[..., None] * q * effort)
        biomass = year.biomass
    return np.stack(starts, axis=1), np.stack(catches, axis=1)
