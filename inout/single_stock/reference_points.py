"""Per-recruit curves against mean F, and the reference points on them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from inout.arrays import Array
from inout.dynamics.assessed_stock import AssessedStock
from inout.dynamics.per_recruit import Biology, Fishing, thompson_bell

SEARCH_LIMIT = 20.0
CURVE_POINTS = 151
CURVE_END = 1.5


def reference_curves(
    assessed: AssessedStock, years: list[int], fbar_ages: tuple[int, int]
) -> xr.Dataset | None:
    """The curves of an assessed stock, from plain means over the reference `years`.

    Only landings count as yield. ``attrs["current_f"]`` is those years' mean F; there are no
    curves if it is 0.
    """
    current = float(assessed.mean_f(fbar_ages)[assessed.rows(years)].mean())
    if not current:
        return None
    fishing = assessed.fishing(assessed.f[assessed.rows(years)] / current, years)
    levels = np.linspace(0, max(CURVE_END, np.ceil(CURVE_END * current)), CURVE_POINTS)
    curves = per_recruit_curves(fishing, assessed.biology(years), levels)
    return curves.assign_attrs(current_f=current)


def per_recruit_curves(
    fishing: Fishing,
    biology: Biology,
    levels: Array,
    spr: Sequence[float] = (30,),
) -> xr.Dataset:
    """What `per_recruit` returns. `fishing` is that at a mean F of 1."""

    def curves(fbar: Any) -> Array:
        fbar = np.atleast_1d(fbar)
        found = thompson_bell(fbar, fishing, Fishing(*np.zeros((3, len(biology.m)))), biology)
        return np.array([fbar * found.cpue, found.ssb])

    points = _reference_points(curves, SEARCH_LIMIT / fishing.f.max(), spr)
    found = np.array(list(points.values()))
    at_points = np.where(np.isnan(found), np.nan, curves(np.nan_to_num(found)))
    yields, biomass = curves(levels)
    variables = {
        "yield_per_recruit": ("fbar", yields, {"units": "kg"}),
        "ssb_per_recruit": ("fbar", biomass, {"units": "kg"}),
        "reference_f": ("point", found, {"units": "1/year"}),
        "reference_yield": ("point", at_points[0], {"units": "kg"}),
        "reference_ssb": ("point", at_points[1], {"units": "kg"}),
    }
    return xr.Dataset(variables, {"fbar": levels, "point": list(points)})


def _reference_points(
    curves: Callable[[Any], Array], limit: float, spr: Sequence[float]
) -> dict[str, float]:
    """F0.1, Fmax and each F%SPR below `limit`, NaN where there is none."""

    def slope(fbar: Any) -> Array:
        return curves(fbar + 1e-30j)[0].imag * 1e30  # complex step: exact to rounding

    grid = limit * np.linspace(0, 1, 600) ** 3
    peaks = _downward_roots(slope, grid)
    best = max(peaks, key=lambda fbar: curves(fbar)[0, 0], default=np.nan)
    # A hump that the curve later climbs past is not the maximum.
    is_maximum = bool(peaks) and curves(best)[0, 0] >= curves(limit)[0, 0]
    tenth = _downward_roots(lambda fbar: slope(fbar) - 0.1 * slope(0.0), grid)
    points = {"f0.1": min(tenth, default=np.nan), "fmax": best if is_maximum else np.nan}
    for percent in spr:
        target = percent / 100 * curves(0.0)[1]
        roots = _downward_roots(lambda fbar, target=target: curves(fbar)[1] - target, grid)
        points[f"f{percent:g}spr"] = min(roots, default=np.nan)
    return points


def _downward_roots(function: Callable[..., Array], grid: Array) -> list[float]:
    """Every point of the grid's range at which a function falls through zero."""
    values = function(grid)
    crossings = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
    return [brentq(lambda x: function(x)[0], grid[i], grid[i + 1], xtol=1e-14) for i in crossings]
