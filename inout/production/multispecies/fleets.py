"""Fleets that choose what to fish: Laloë's shared fleet, and his simulation of tactics."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from inout.arrays import Array
from inout.errors import InputError, suggest
from inout.limits import MAX_POINTS, require_at_most
from inout.production.models.integrator import COLLAPSED, advance
from inout.production.models.roots import find_root
from inout.production.models.variants import refuge
from inout.production.multispecies.community import numbers, steps_for


@dataclass(frozen=True)
class Resource:
    """A stock with dB/dt = r·B·(1 − B/k) − F·(B − alpha·k); Laloë's H is −r/k.

    ``price`` is the value of a unit of catch. In a simulation it may be a list by period.
    """

    name: str
    k: float
    r: float
    alpha: float = 0.0
    price: ArrayLike = 1.0


@dataclass(frozen=True)
class Tactic:
    """A way to fish: its catchability on each resource by name, and its cost a unit a period."""

    name: str
    catchability: Mapping[str, float]
    cost: float = 0.0


@dataclass(frozen=True)
class FleetType:
    """Fishing units with the same tactics to choose from. ``units`` may be a list by period."""

    name: str
    units: ArrayLike
    tactics: Sequence[str]


class _Fishery:
    """Resources and tactics as checked arrays."""

    def __init__(self, resources: Sequence[Resource], tactics: Sequence[Tactic]) -> None:
        self.labels = {
            "resource": _names(resources, "resource"),
            "tactic": _names(tactics, "tactic"),
        }
        self.k = numbers("k", [item.k for item in resources], None, 1e-300)
        self.r = numbers("r", [item.r for item in resources], None, 1e-300)
        self.alpha = numbers("alpha", [item.alpha for item in resources], None)
        if (self.alpha >= 1).any():
            raise InputError("alpha is a share of the unfished biomass. It must be under 1.")
        for tactic in tactics:
            _require_known(tactic.catchability, self.labels["resource"], tactic.name)
        rows = [[t.catchability.get(item.name, 0) for item in resources] for t in tactics]
        self.q = numbers("catchability", rows, None)
        self.cost = numbers("cost", [tactic.cost for tactic in tactics], None)

    def steady_biomass(self, effort: Array) -> Array:
        """The positive root of r·B·(1 − B/k) = F·(B − alpha·k), at efforts (..., tactic)."""
        pressure = effort @ self.q / self.r
        return (
            self.k * (1 - pressure + np.sqrt((1 - pressure) ** 2 + 4 * self.alpha * pressure)) / 2
        )

    def returns(self, accessible: Array, price: Array) -> Array:
        """What one unit earns by each tactic: Σ q·price·biomass − cost."""
        return (accessible * price) @ self.q.T - self.cost


def _names(items: Sequence[Any], kind: str) -> list[str]:
    names = [item.name for item in items]
    if not names or len(set(names)) < len(names):
        raise InputError(f"Give one {kind} or more, each with a name of its own.")
    return names


def _require_known(names: Iterable[str], known: list[str], owner: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{owner!r} names {name!r}, which is unknown. {suggest(name, known)}")


def _by_period(name: str, values: Sequence[ArrayLike], periods: int) -> Array:
    columns = [numbers(name, value, (periods,) if np.ndim(value) else ()) for value in values]
    return np.column_stack([np.broadcast_to(column, periods) for column in columns])


def share_fleet(
    resources: Sequence[Resource], tactics: Sequence[Tactic], units: ArrayLike
) -> xr.Dataset:
    """How fleets of several sizes divide between two tactics, once both return the same.

    All take the better tactic for as long as it stays better. Gives ``effort`` and ``returns``
    by tactic, and ``biomass`` and ``catch`` by resource, along ``units``. Where the fleet leaves
    no fish by either tactic, any division would do, and ``effort`` is NaN.

    Parameters
    ----------
    resources, tactics
        The stocks, and the two ways of fishing them.
    units
        The sizes of the fleet.

    Examples
    --------
    >>> from inout import production as p
    >>> from inout.production import share_fleet
    >>> stocks = [p.Resource("A", k=1000, r=1), p.Resource("B", k=1000, r=0.5)]
    >>> tactics = [p.Tactic("net", {"A": 0.01}), p.Tactic("line", {"B": 0.01})]
    >>> float(share_fleet(stocks, tactics, [30]).effort.sum().round())
    30.0
    """
    fishery, total = _Fishery(resources, tactics), numbers("units", units, None).ravel()
    if len(tactics) != 2:
        raise InputError("A fleet is shared between two tactics. For more, use simulate_fleets.")
    price = numbers("price", [item.price for item in resources], fishery.k.shape)

    def state(first: Array) -> tuple[Array, Array, Array]:
        effort = np.stack([first, total - first], axis=-1)
        accessible = fishery.steady_biomass(effort) - fishery.alpha * fishery.k
        return effort, accessible, fishery.returns(accessible, price)

    first = find_root(lambda n: np.diff(state(n)[2])[:, 0], np.zeros_like(total), total)
    effort, accessible, returns = state(first)
    undecided = (accessible < 1e-12 * fishery.k).all(axis=1) & (np.ptp(fishery.cost) == 0)
    variables = {
        "effort": (("units", "tactic"), np.where(undecided[:, None], np.nan, effort)),
        "returns": (("units", "tactic"), returns),
        "biomass": (("units", "resource"), fishery.steady_biomass(effort)),
        "catch": (("units", "resource"), effort @ fishery.q * accessible),
    }
    return xr.Dataset(variables, {"units": total, **fishery.labels})


def simulate_fleets(
    resources: Sequence[Resource],
    tactics: Sequence[Tactic],
    fleets: Sequence[FleetType],
    periods: int,
    *,
    sensitivity: float = 3.0,
    memory: float = 0.9,
    availability_sd: float = 0.0,
    seed: int = 0,
) -> xr.Dataset:
    """Simulate fleets that move towards the tactics that have paid best, from unfished stocks.

    The chance of choosing a tactic follows a logit rule, p′ ∝ p^memory·exp(sensitivity·R/R₀),
    from equal chances. R is the last period's return, value less cost, and R₀ the value of the
    best tactic's catch on the unfished stocks. With ``memory=1`` the fleets settle where returns
    are equal. Each resource's availability multiplies its catchability; it is lognormal with
    mean 1, drawn anew each period.

    Gives, by ``period``: ``choice`` and ``effort`` by fleet and tactic, ``returns`` by tactic,
    and ``biomass`` (at the start), ``availability`` and ``catch`` by resource.

    Parameters
    ----------
    resources, tactics, fleets
        The stocks, the ways of fishing them, and who may use which.
    periods
        How many to simulate.
    sensitivity, memory
        Those of the logit rule.
    availability_sd, seed
        The standard deviation of the log availability, and its seed.

    Examples
    --------
    >>> from inout import production as p
    >>> from inout.production import simulate_fleets
    >>> stocks = [p.Resource("A", k=1000, r=1), p.Resource("B", k=1000, r=0.5)]
    >>> tactics = [p.Tactic("net", {"A": 0.01}), p.Tactic("line", {"B": 0.01})]
    >>> fleets = [p.FleetType("canoes", 60, ["net", "line"])]
    >>> simulate_fleets(stocks, tactics, fleets, 20).sizes["period"]
    20
    """
    if not (periods >= 1 and sensitivity >= 0 and 0 <= memory <= 1 and availability_sd >= 0):
        raise InputError(
            "periods must be 1 or more, memory from 0 to 1, and sensitivity and availability_sd "
            "zero or more."
        )
    states = periods * (len(resources) + len(tactics) * len(fleets))
    require_at_most(states, MAX_POINTS, "periods × (resources + tactics × fleets)")
    fishery = _Fishery(resources, tactics)
    labels = {**fishery.labels, "fleet": _names(fleets, "fleet")}
    prices = _by_period("price", [item.price for item in resources], periods)
    units = _by_period("units", [fleet.units for fleet in fleets], periods)
    draws = np.random.default_rng(seed).normal(size=prices.shape)
    availability = np.exp(availability_sd * draws - availability_sd**2 / 2)
    allowed = np.array([_allowed(fleet, labels["tactic"]) for fleet in fleets])
    best = (fishery.returns(fishery.k * (1 - fishery.alpha), prices) + fishery.cost).max() or 1.0

    biomass, appeal, rows = fishery.k, np.zeros(len(tactics)), []
    for price, fleet_units, available in zip(prices, units, availability, strict=True):
        choice = _logit(np.where(allowed, appeal, -np.inf))
        effort = fleet_units[:, None] * choice
        after, accessible = _fish(fishery, biomass, effort.sum(axis=0) @ fishery.q * available)
        returns = fishery.returns(accessible * available, price)
        catch = effort.sum(axis=0) @ fishery.q * available * accessible
        rows.append((choice, effort, returns, biomass, available, catch))
        biomass, appeal = after, memory * appeal + sensitivity * returns / best
    columns = zip(_HISTORY.items(), zip(*rows, strict=True), strict=True)
    variables = {name: (("period", *dims), np.array(values)) for (name, dims), values in columns}
    return xr.Dataset(variables, {"period": np.arange(1, periods + 1), **labels})


_HISTORY = {
    "choice": ("fleet", "tactic"),
    "effort": ("fleet", "tactic"),
    "returns": ("tactic",),
    "biomass": ("resource",),
    "availability": ("resource",),
    "catch": ("resource",),
}


def _allowed(fleet: FleetType, tactics: list[str]) -> list[bool]:
    if isinstance(fleet.tactics, str) or not fleet.tactics:
        raise InputError(f"{fleet.name!r} needs a list of one tactic or more.")
    _require_known(fleet.tactics, tactics, fleet.name)
    return [name in fleet.tactics for name in tactics]


def _logit(appeal: Array) -> Array:
    weights = np.exp(appeal - appeal.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def _fish(fishery: _Fishery, biomass: Array, mortality: Array) -> tuple[Array, Array]:
    """The biomass after one period, and the mean accessible biomass during it."""
    equation = refuge(fishery.r, fishery.k, np.ones_like(fishery.k), fishery.alpha)
    steps = steps_for((fishery.r + mortality).max())
    period = advance(equation, biomass, mortality, steps=steps, floor=COLLAPSED * fishery.k)
    return period.biomass, period.cpue
