"""Daget and Le Guen's reading of an equilibrium series: lags, periods and the choice of curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import fdtrc, stdtr

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import Note, note
from inout.production.estimation.fitting import fit
from inout.production.estimation.result import Fit
from inout.production.series import Data, as_table, complete, select_years

Span = tuple[int, int]
SIGNIFICANCE = 0.05


def lag_correlations(
    data: Data, years: Span | None = None, lags: Sequence[int] = range(5)
) -> xr.DataArray:
    """The correlation of CPUE with the effort so many years before; NaN on under three pairs."""
    table = complete(as_table(data))
    cpue = select_years(table, years)["cpue"]
    with np.errstate(all="ignore"):
        values = [cpue.corr(table["effort"].shift(lag), min_periods=3) for lag in lags]
    return xr.DataArray(values, {"lag": list(lags)}, name="correlation")


@dataclass(frozen=True)
class Periods:
    """Equilibrium fits by period.

    ``levels`` has a row a period: its ``potential_level`` (CPUE at no effort), its
    ``economic_level`` (mean effort), the slope and correlation of its line, and its MSY.
    ``tests`` has a row a pair of periods: Chow's F test that they share one line.
    """

    fits: tuple[Fit, ...]
    levels: pd.DataFrame
    tests: pd.DataFrame


def fit_periods(
    data: Data, periods: Sequence[Span], model: str = "schaefer", **options: Any
) -> Periods:
    """Fit Schaefer's or Fox's line to each period. ``options`` are window, weights and lag."""
    if model not in ("schaefer", "fox"):
        raise InputError(
            f"Periods are compared by a straight line: schaefer or fox, not {model!r}."
        )
    if unknown := options.keys() - {"window", "weights", "lag"}:
        raise InputError(f"Periods take window, weights and lag, and not {min(unknown)}.")
    if np.ndim(periods) != 2:
        raise InputError("Give the periods as a list such as [(1921, 1941), (1942, 1957)].")
    for one, other in combinations(sorted(periods), 2):
        if other[0] <= one[1]:
            raise InputError(f"The periods {one} and {other} overlap. Give each year to one.")
    fits = {f"{p[0]}–{p[1]}": fit(data, model, "equilibrium", years=p, **options) for p in periods}
    effort = complete(as_table(data))["effort"]
    levels = [
        _levels(item, effort.loc[a:b]) for item, (a, b) in zip(fits.values(), periods, strict=True)
    ]
    tests = [(a, b, *_same_line(fits[a], fits[b])) for a, b in combinations(fits, 2)]
    return Periods(
        tuple(fits.values()),
        pd.DataFrame(levels, pd.Index(list(fits), name="period")),
        pd.DataFrame(tests, columns=["first", "second", "statistic", "p_value", "same_line"]),
    )


def _levels(item: Fit, effort: pd.Series) -> dict[str, Any]:
    return {
        "potential_level": item.parameters["a"],
        "economic_level": effort.mean(),
        "slope": item.parameters["b"],
        "correlation": item.correlation,
        "msy": item.msy or np.nan,
        "effort_msy": item.effort_msy or np.nan,
        "status": item.status,
    }


def _points(item: Fit) -> Array:
    """Effort, and CPUE on the scale that was fitted."""
    cpue = item.series["observed"].to_numpy()
    return np.array([item.series["effort"], np.log(cpue) if item.model == "fox" else cpue])


def _polynomial(points: Array, degree: int) -> tuple[float, float]:
    """The residual sum of a polynomial in effort, and its last coefficient."""
    effort, cpue = points
    design = np.vander(effort / (effort.mean() or 1) - 1, degree + 1)
    coefficients = np.linalg.lstsq(design, cpue)[0]
    # The floor keeps rounding from deciding a test on exact data.
    floor = 1e-20 * float(cpue @ cpue) + 1e-300
    return max(float(((cpue - design @ coefficients) ** 2).sum()), floor), coefficients[0]


def _same_line(first: Fit, second: Fit) -> tuple[float, float, bool]:
    points = [_points(first), _points(second)]
    apart = sum(_polynomial(part, 1)[0] for part in points)
    together = _polynomial(np.hstack(points), 1)[0]
    freedom = first.observations + second.observations - 4
    statistic = max(together - apart, 0) / 2 / (apart / freedom)
    p_value = float(fdtrc(2, freedom, statistic))
    return statistic, p_value, p_value >= SIGNIFICANCE


@dataclass(frozen=True)
class Choice:
    """The model that the rule chooses, why, and the two fits that it compared."""

    model: str
    reason: Note
    p_value: float
    schaefer: Fit
    fox: Fit


def choose_curve(data: Data, years: Span | None = None, **options: Any) -> Choice:
    """Daget and Le Guen's rule: Schaefer's line, unless Fox's exponential fits better.

    Here "better" takes both of their signs: a stronger correlation, and points that lie above
    the line at both ends, judged by a one-sided test of a squared term at 5%.
    """
    line, curve = (fit(data, m, "equilibrium", years=years, **options) for m in ("schaefer", "fox"))
    points, freedom, p_value = _points(line), line.observations - 3, 1.0
    if freedom > 0:
        straight, (curved, bend) = _polynomial(points, 1)[0], _polynomial(points, 2)
        t = np.sign(bend) * np.sqrt(max(straight - curved, 0) / (curved / freedom))
        p_value = float(stdtr(freedom, -t))
    bends = p_value < SIGNIFICANCE and (curve.correlation or 0) < min(line.correlation or 0, 0)
    model = "fox" if bends else "schaefer"
    figures = {"line": line.correlation, "curve": curve.correlation, "p": p_value}
    return Choice(model, note(f"production.choose_{model}", **figures), p_value, line, curve)


def area_trend(area: pd.Series, years: Span | None = None) -> xr.DataArray:
    """Laloë's (1989) smoothed area: its regression on year, held level outside ``years``.

    ``area`` is indexed by year. ``attrs["r_squared"]`` is that of the regression.
    """
    table = as_table(pd.DataFrame({"area": area}))
    known = select_years(table, years)["area"].dropna()
    if known.nunique() < 2:
        raise InputError("A trend needs two different areas or more. Choose more years.")
    line = np.polyfit(known.index, known, 1)
    trend = np.polyval(line, np.clip(table.index, known.index[0], known.index[-1]))
    r_squared = float(np.corrcoef(known.index, known)[0, 1] ** 2)
    return xr.DataArray(trend, {"year": table.index}, name="area", attrs={"r_squared": r_squared})
