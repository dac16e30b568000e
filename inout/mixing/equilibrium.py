"""The In/Out engine: equilibrium yield in zone A over β × multiplier."""

from math import prod
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from inout.arrays import Array
from inout.cohort.per_recruit import lifetime_sums
from inout.cohort.zones import fbar_ages
from inout.errors import InputError
from inout.limits import MAX_POINTS, require_at_most
from inout.mixing.reference import Component, Reference, reference_state
from inout.mixing.split import Cohorts, split_cohorts
from inout.mixing.turning import find_turns
from inout.stock import Stock

BETAS = np.arange(101) / 100
MULTIPLIERS = np.arange(81) / 40
STOCKS = ("local", "global")
MAX_MULTIPLIER = 1000.0

Variables = dict[str, tuple[Any, ...]]
# Two factors, and the units of their product.
Product = tuple[Array | float, Array, str]


def equilibrium_yield(
    stock: Stock, beta: ArrayLike = BETAS, multiplier: ArrayLike = MULTIPLIERS
) -> xr.Dataset:
    """Assess both stocks for each β, and find their equilibrium at each level of effort in zone A.

    Y_A = R₁·(Y/R)₁A + R₂·(Y/R)₂, where 1 is the global stock and 2 the local one, and effort in
    zone B stays as in the reference years (Ulrich, Gascuel and Bellail).

    Parameters
    ----------
    beta
        Shares of zone A's catch that come from the local stock. Default: 0 to 1 by 0.01.
    multiplier
        Effort in zone A relative to the reference years. Default: 0 to 2 by 0.025.

    Returns
    -------
    xarray.Dataset
        Over ``beta`` × ``multiplier``: ``yield`` (t), ``cpue`` (t per unit of the multiplier) and
        ``yield_per_recruit`` (kg) in zone A, each also with ``_local`` and ``_global`` for one
        stock; ``yield_outer`` (t, zone B) and ``yield_lost_outer`` (t, against no fishing in A);
        ``ssb_local`` and ``ssb_global`` (t, NaN without maturity). ``yield_per_recruit`` is the
        paper's index, Y_A / ((1 − β)·R₁ + β·R₂), and can exceed that of both stocks.

        Over ``beta``: ``multiplier_max``, ``yield_max``, ``ssb_local_at_max`` and
        ``ssb_global_at_max``, NaN where yield is still highest at ``attrs["search_limit"]``; the
        turning points ``turn_multiplier`` and ``turn_yield``; and each stock's ``recruitment``,
        ``stock_n``, ``harvest``, ``harvest_zone_a`` and ``fbar``.

    Examples
    --------
    >>> import inout
    >>> equilibrium_yield(inout.load_stock("demo"), [0, 0.5, 1], [0.5, 1])["yield"].shape
    (3, 2)
    """
    betas, multipliers = _axis(beta, "beta", 1), _axis(multiplier, "multiplier", MAX_MULTIPLIER)
    require_at_most(betas.size * multipliers.size, MAX_POINTS, "values of β × multipliers")
    cohorts = split_cohorts(stock, betas)
    return label_equilibrium(stock, cohorts, reference_state(stock, cohorts), multipliers)


def label_equilibrium(
    stock: Stock, cohorts: Cohorts, reference: Reference, multipliers: Array
) -> xr.Dataset:
    """The dataset of `equilibrium_yield`, from stocks that are already rebuilt."""
    limit = max(MULTIPLIERS[-1], multipliers.max())
    turns = find_turns(reference.yields, limit)
    variables: Variables = {
        **_large_variables(cohorts, reference, multipliers),
        "multiplier_max": ("beta", turns.best, {"units": "1"}),
        "yield_max": ("beta", turns.best_yield, {"units": "t"}),
        **_spawning_at_maximum(reference, turns.best),
        "turn_multiplier": (("beta", "turn"), turns.multiplier, {"units": "1"}),
        "turn_yield": (("beta", "turn"), turns.value, {"units": "t"}),
        "fbar": _mean_f(stock, cohorts),
    }
    coords = {
        "beta": cohorts.beta,
        "multiplier": multipliers,
        "stock": list(STOCKS),
        "year": stock.data.year.variable,
        "age": stock.data.age.variable,
        "turn_kind": ("turn", np.resize(["maximum", "minimum"], turns.value.shape[1])),
    }
    attrs = {"name": stock.name, "search_limit": float(limit)}
    # Given ready-made coordinates, xarray builds the dataset three times faster.
    return xr.Dataset(variables, xr.Coordinates(coords), attrs)


def _spawning_at_maximum(reference: Reference, best: Array) -> Variables:
    variables: Variables = {}
    for name, component in zip(STOCKS, (reference.local, reference.wider), strict=True):
        per_recruit = _per_recruit(component, best[:, None])[-1][:, 0]
        variables[f"ssb_{name}_at_max"] = ("beta", component.recruits * per_recruit, {"units": "t"})
    return variables


def _axis(values: ArrayLike, name: str, most: float) -> Array:
    try:
        axis = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name}: found {values!r}. Give a number or a list of them.") from None
    if axis.ndim > 1 or not axis.size:
        raise InputError(f"{name}: give a number or a flat list of numbers.")
    if (outside := ~((axis >= 0) & (axis <= most))).any():
        raise InputError(f"{name}: found {axis[outside][0]:g}. Give values from 0 to {most:g}.")
    return axis


def _per_recruit(component: Component, multipliers: Array) -> list[Array]:
    """Zone A's CPUE, zone B's yield and spawning biomass, per recruit."""
    rates = [component.landed_in_a, component.landed_in_b]
    return lifetime_sums(multipliers, component.schedule, rates, component.spawning)


def _curves(reference: Reference, beta: Array, k: Array) -> dict[str, Product]:
    local, wider = reference.local, reference.wider
    local_recruits, global_recruits = local.recruits[:, None], wider.recruits[:, None]
    local_cpue, _, local_ssb = _per_recruit(local, k)
    # The extra column is zone A closed, against which zone B's loss is measured.
    global_sums = _per_recruit(wider, np.append(k, 0.0))
    global_cpue, in_b, global_ssb = (values[:, :-1] for values in global_sums)
    parts = local_recruits * local_cpue, global_recruits * global_cpue
    cpue = parts[0] + parts[1]
    mixed_recruits = (1 - beta[:, None]) * global_recruits + beta[:, None] * local_recruits
    return {
        "yield": (k, cpue, "t"),
        "yield_local": (k, parts[0], "t"),
        "yield_global": (k, parts[1], "t"),
        "cpue": (1.0, cpue, "t"),
        "cpue_local": (local_recruits, local_cpue, "t"),
        "cpue_global": (global_recruits, global_cpue, "t"),
        "yield_per_recruit": (k, cpue / mixed_recruits, "kg"),
        "yield_per_recruit_local": (k, local_cpue, "kg"),
        "yield_per_recruit_global": (k, global_cpue, "kg"),
        "yield_outer": (global_recruits, in_b, "t"),
        "yield_lost_outer": (global_recruits, global_sums[1][:, -1:] - in_b, "t"),
        "ssb_local": (local_recruits, local_ssb, "t"),
        "ssb_global": (global_recruits, global_ssb, "t"),
    }


def _large_variables(cohorts: Cohorts, reference: Reference, k: Array) -> Variables:
    """The curves and the cohorts, in one block of memory, which later calls can then reuse.

    Fresh memory for each variable takes the system longer to hand over than the arithmetic.
    """
    curves = _curves(reference, cohorts.beta, k)
    n_betas, n_years, n_ages = cohorts.global_f.shape
    shapes = (len(curves), n_betas, len(k)), (3, n_betas, len(STOCKS), n_years, n_ages)
    sizes = [prod(shape) for shape in shapes]
    for_curves, for_cohorts = map(np.reshape, np.split(np.empty(sum(sizes)), sizes[:1]), shapes)
    return {
        name: (("beta", "multiplier"), np.multiply(a, b, out=out), {"units": units})
        for (name, (a, b, units)), out in zip(curves.items(), for_curves, strict=True)
    } | _histories(cohorts, reference, *for_cohorts)


def _histories(
    cohorts: Cohorts, reference: Reference, n: Array, f: Array, f_in_a: Array
) -> Variables:
    np.multiply(cohorts.beta[:, None, None], cohorts.zone_a_n, out=n[:, 0])
    np.multiply(cohorts.global_f, cohorts.share_in_a, out=f_in_a[:, 1])
    n[:, 1], f[:, 1] = cohorts.global_n, cohorts.global_f
    f[:, 0] = f_in_a[:, 0] = cohorts.local_f
    recruits = np.stack([reference.local.recruits, reference.wider.recruits], axis=1)
    dims = ("beta", "stock", "year", "age")
    return {
        "recruitment": (dims[:2], recruits, {"units": "thousands"}),
        "stock_n": (dims, n, {"units": "thousands"}),
        "harvest": (dims, f, {"units": "1/year"}),
        "harvest_zone_a": (dims, f_in_a, {"units": "1/year"}),
    }


def _mean_f(stock: Stock, cohorts: Cohorts) -> tuple[Any, ...]:
    first, last = fbar_ages(stock)
    ages = np.array(stock.extent.ages)
    weights = ((ages >= first) & (ages <= last)) / (last - first + 1)
    means = np.broadcast_arrays(cohorts.local_f @ weights, cohorts.global_f @ weights)
    attrs = {"units": "1/year", "ages": f"{first}–{last}"}
    return ("beta", "stock", "year"), np.stack(means, axis=1), attrs
