"""The long-term yield and spawning biomass at each target F, as EqSim finds them."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from inout.advice.history import History
from inout.advice.population import (
    KEPT_YEARS,
    YEARS,
    Chance,
    Population,
    Weights,
    f_errors,
    recurring,
    selectivities,
    weighed,
)
from inout.arrays import Array
from inout.dynamics.baranov import catch_from_numbers
from inout.dynamics.recruitment import CurveDraws

QUANTILES = (0.05, 0.5, 0.95)
SPAN, MSY_SHARE = 0.2, 0.95


def advised_f(fmsy: Array | float, ssb: Array | float, btrigger: Array | float) -> Array:
    """The ICES rule: F = Fmsy·min(1, SSB/Btrigger)."""
    return fmsy * np.minimum(1, ssb / btrigger)


def long_term(
    history: History,
    curves: CurveDraws,
    chance: Chance,
    targets: Array,
    blim: float,
    btrigger: float | None = None,
    with_error: bool = True,
) -> xr.Dataset:
    """Quantiles of ``landings``, ``catch`` and ``ssb`` in the last years of all draws, by ``f``.

    ``risk`` is the share of those years with SSB below `blim`.
    """
    settings, target = history.settings, targets[:, None]
    selectivity, weights = selectivities(history, history.assessed.f), Weights(history, chance)
    errors = f_errors(chance.of_f, settings.f_cv * with_error, settings.f_phi)
    start = np.tile(target[..., None] * selectivity.mean(axis=0), (1, len(curves.a), 1))
    stock, kept = Population(history, curves, chance, start), []
    for year in range(YEARS):
        ssb = stock.begin(year)
        mean_f = (advised_f(target, ssb, btrigger) if btrigger else target) * errors[year]
        stock.spawn(mean_f[..., None] * recurring(selectivity, chance.selectivity[year]))
        if year >= YEARS - KEPT_YEARS:
            catch = catch_from_numbers(stock.n, stock.f, stock.m)
            landings = weighed(catch, weights.of_landings(year))
            kept.append([landings, weighed(catch, weights.of_catch(year)), stock.ssb])
        stock.survive()
    pooled = np.concatenate(kept, axis=-1)
    quantiles = np.quantile(pooled, QUANTILES, axis=-1)
    variables = {
        name: (("quantile", "f"), quantiles[:, at], {"units": "t"})
        for at, name in enumerate(("landings", "catch", "ssb"))
    }
    risk = ("f", (pooled[-1] < blim).mean(axis=-1), {"units": "1"})
    return xr.Dataset({**variables, "risk": risk}, {"quantile": list(QUANTILES), "f": targets})


def msy_range(curves: xr.Dataset) -> tuple[float, float, float]:
    """The lowest, best and highest F, on a smooth curve through the median landings."""
    f, landings = curves.f.values, curves.landings.sel(quantile=0.5).values
    fine = np.linspace(f[0], f[-1], 1000)
    smooth = _loess(f, landings, fine)
    good = fine[smooth >= MSY_SHARE * min(landings.max(), smooth.max() / MSY_SHARE)]
    return float(good[0]), float(fine[smooth.argmax()]), float(good[-1])


def _loess(x: Array, y: Array, at: Array) -> Array:
    """Cleveland's (1979) local quadratic with tricube weights, which SciPy lacks."""
    offset = x - at[:, None]
    reach = np.sort(np.abs(offset), axis=1)[:, max(int(SPAN * len(x)), 5) - 1, None]
    root_weight = np.clip(1 - np.abs(offset / reach) ** 3, 0, None) ** 1.5
    design = (offset / reach)[..., None] ** np.arange(3) * root_weight[..., None]
    return (np.linalg.pinv(design)[:, 0] * root_weight * y).sum(axis=1)


def f_at_risk(curves: xr.Dataset, risk: float) -> float | None:
    """The F at which the risk first reaches that; None if no F that was tried does."""
    risks: Sequence[float] = curves.risk.values.tolist()
    if (at := next((at for at, found in enumerate(risks) if found >= risk), None)) is None:
        return None
    around = slice(max(at - 1, 0), at + 1)
    return float(np.interp(risk, risks[around], curves.f.values[around]))
