"""The In/Out engine: equilibrium yield in zone A over β × multiplier."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from inout.arrays import Array
from inout.errors import InputError
from inout.limits import MAX_POINTS, require_at_most
from inout.mixing.yields.reference_years import Reference, reference_state
from inout.mixing.yields.split import TwoStocks, split_cohorts
from inout.mixing.yields.turning_points import find_turns
from inout.stock import Stock

BETAS = np.arange(101) / 100
MULTIPLIERS = np.arange(81) / 40
STOCKS = ("local", "global")
MAX_MULTIPLIER = 1000.0

Variables = dict[str, tuple[Any, ...]]


def equilibrium_yield(
    stock: Stock,
    beta: ArrayLike = BETAS,
    multiplier: ArrayLike = MULTIPLIERS,
    recruitment: str = "constant",
) -> xr.Dataset:
    """Assess both stocks for each β, and find their equilibrium at each level of effort in zone A.

    Y_A = R₁·(Y/R)₁A + R₂·(Y/R)₂, where 1 is the global stock and 2 the local one, and effort in
    zone B stays as in the reference years (Ulrich, Gascuel and Bellail).
    """
    betas, multipliers = _axis(beta, "beta", 1), _axis(multiplier, "multiplier", MAX_MULTIPLIER)
    require_at_most(betas.size * multipliers.size, MAX_POINTS, "values of β × multipliers")
    stocks = split_cohorts(stock, betas)
    reference = reference_state(stocks, stock.extent.reference_years, recruitment)
    return label_equilibrium(stock, stocks, reference, multipliers)


def label_equilibrium(
    stock: Stock, stocks: TwoStocks, reference: Reference, multipliers: Array
) -> xr.Dataset:
    """The dataset of `equilibrium_yield`, from stocks that are already assessed."""
    limit = max(MULTIPLIERS[-1], multipliers.max())
    variables = _curves(reference, stocks.beta, multipliers) | _histories(stocks, reference)
    variables |= _turning_points(reference, limit) | _mean_f(stocks, stock.mean_f_ages)
    coords = {
        "beta": stocks.beta,
        "multiplier": multipliers,
        "stock": list(STOCKS),
        "year": stock.extent.years,
        "age": stock.extent.ages,
        "turn_kind": (
            "turn",
            np.resize(["maximum", "minimum"], variables["turn_yield"][1].shape[1]),
        ),
    }
    attrs = {"name": stock.name, "search_limit": float(limit)}
    return xr.Dataset(variables, xr.Coordinates(coords), attrs)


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


def _curves(reference: Reference, beta: Array, k: Array) -> Variables:
    """Yield, CPUE and spawning biomass over β × k. As in the paper, 1 is global and 2 is local."""
    stock_1, stock_2 = reference.global_stock, reference.local_stock
    per_1, per_2, closed = (
        stock_1.per_recruit(k),
        stock_2.per_recruit(k),
        stock_1.per_recruit(0 * k[:1]),
    )
    r_1, r_2 = stock_1.recruits_at(per_1), stock_2.recruits_at(per_2)
    # (Y/R)₁A and (Y/R)₂ are for each unit of k, so that CPUE has a value at k = 0.
    (ypr_1a, ypr_1b, ssb_1), (ypr_2, _, ssb_2) = per_1, per_2
    recruits = (1 - beta[:, None]) * r_1 + beta[:, None] * r_2
    cpue_1, cpue_2 = r_1 * ypr_1a, r_2 * ypr_2
    yield_a = k * (cpue_1 + cpue_2)
    curves = {
        "yield": yield_a,
        "yield_local": k * cpue_2,
        "yield_global": k * cpue_1,
        "cpue": cpue_1 + cpue_2,
        "cpue_local": cpue_2,
        "cpue_global": cpue_1,
        "yield_per_recruit": yield_a / np.where(recruits > 0, recruits, np.nan),
        "yield_per_recruit_local": np.tile(k * ypr_2, (len(beta), 1)),
        "yield_per_recruit_global": k * ypr_1a,
        "yield_outer": r_1 * ypr_1b,
        "yield_lost_outer": stock_1.recruits_at(closed) * closed.other_yield - r_1 * ypr_1b,
        "ssb_local": r_2 * ssb_2,
        "ssb_global": r_1 * ssb_1,
    }
    return {
        name: (("beta", "multiplier"), values, {"units": "kg" if "per_recruit" in name else "t"})
        for name, values in curves.items()
    }


def _turning_points(reference: Reference, limit: float) -> Variables:
    """Each β's peaks and troughs of yield, and what the highest peak leaves to spawn."""
    turns = find_turns(reference.yields, limit)
    variables: Variables = {
        "multiplier_max": ("beta", turns.best, {"units": "1"}),
        "yield_max": ("beta", turns.best_yield, {"units": "t"}),
    }
    for name, steady in zip(STOCKS, (reference.local_stock, reference.global_stock), strict=True):
        at_best = steady.per_recruit(turns.best[:, None])
        ssb = steady.recruits_at(at_best) * at_best.ssb
        variables[f"ssb_{name}_at_max"] = ("beta", ssb[:, 0], {"units": "t"})
    return variables | {
        "turn_multiplier": (("beta", "turn"), turns.multiplier, {"units": "1"}),
        "turn_yield": (("beta", "turn"), turns.value, {"units": "t"}),
    }


def _histories(stocks: TwoStocks, reference: Reference) -> Variables:
    """Each stock's recruitment, and its N and F in every year."""
    zone_a, global_stock, dims = (
        stocks.zone_a,
        stocks.global_stock,
        ("beta", "stock", "year", "age"),
    )
    recruits = np.hstack([reference.local_stock.recruits, reference.global_stock.recruits])
    n = _by_stock(stocks.beta[:, None, None] * zone_a.n, global_stock.n)
    f_in_a = _by_stock(zone_a.f, global_stock.f * stocks.share_in_a)
    return {
        "recruitment": (dims[:2], recruits, {"units": "thousands"}),
        "stock_n": (dims, n, {"units": "thousands"}),
        "harvest": (dims, _by_stock(zone_a.f, global_stock.f), {"units": "1/year"}),
        "harvest_zone_a": (dims, f_in_a, {"units": "1/year"}),
    }


def _mean_f(stocks: TwoStocks, ages: tuple[int, int]) -> Variables:
    means = _by_stock(stocks.zone_a.mean_f(ages), stocks.global_stock.mean_f(ages))
    attrs = {"units": "1/year", "ages": f"{ages[0]}–{ages[1]}"}
    return {"fbar": (("beta", "stock", "year"), means, attrs)}


def _by_stock(of_local: Array, of_global: Array) -> Array:
    return np.stack(np.broadcast_arrays(of_local, of_global), axis=1)
