"""Daget and Le Guen's reading of an equilibrium series: lags, periods and the choice of curve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import fdtrc, stdtr

from inout.arrays import Array
from inout.display import Part, Shown
from inout.errors import InputError
from inout.messages import Note, note
from inout.production.estimation.fitting import fit
from inout.production.estimation.parameters import Fixed
from inout.production.estimation.result import Fit
from inout.production.models.catalogue import OPTIONS
from inout.production.series import Data, as_table, complete, select_years
from inout.signatures import given, suggests_keywords

Span = tuple[int, int]
SIGNIFICANCE = 0.05


def lag_correlations(
    data: Data, years: Span | None = None, lags: Sequence[int] = range(5)
) -> xr.DataArray:
    """The correlation of CPUE with the effort so many years before; NaN on under three pairs.

    Parameters
    ----------
    data, years
        As in `fit`.
    lags
        The numbers of years by which effort comes before CPUE.

    Examples
    --------
    >>> import inout
    >>> from inout.production import lag_correlations
    >>> halibut = inout.read_series("halibut")
    >>> lag_correlations(halibut, (1921, 1941), [0, 1]).values.round(2).tolist()
    [-0.7, -0.75]
    """
    table = complete(as_table(data))
    cpue = select_years(table, years)["cpue"]
    with np.errstate(all="ignore"):
        values = [cpue.corr(table["effort"].shift(lag), min_periods=3) for lag in lags]
    return xr.DataArray(values, {"lag": list(lags)}, name="correlation")


@dataclass(frozen=True, repr=False)
class Periods(Shown):
    """Equilibrium fits by period.

    ``levels`` has a row a period: its ``potential_level`` (CPUE at no effort), its
    ``economic_level`` (mean effort), the slope and correlation of its line, and its MSY.
    ``tests`` has a row a pair of periods: Chow's F test that they share one line.
    """

    fits: tuple[Fit, ...]
    levels: pd.DataFrame
    tests: pd.DataFrame

    def _view(self) -> list[Part]:
        return ["Equilibrium fits by period", self.levels, self.tests]


@suggests_keywords
def fit_periods(
    data: Data,
    periods: Sequence[Span],
    model: str = "schaefer",
    *,
    window: int | None = None,
    weights: str | None = None,
    lag: int | None = None,
) -> Periods:
    """Fit Schaefer's or Fox's line to each period, and test whether they share one.

    Parameters
    ----------
    data, window, weights, lag
        As in `fit`.
    periods
        The first and last year of each.
    model
        ``schaefer`` or ``fox``.

    Examples
    --------
    >>> import inout
    >>> from inout.production import fit_periods
    >>> halibut = inout.read_series("halibut")
    >>> periods = fit_periods(halibut, [(1921, 1941), (1942, 1957)], window=2, weights="equal")
    >>> periods.levels.economic_level.round(1).tolist()
    [469.4, 295.7]
    """
    options = given(locals(), OPTIONS)
    if model not in ("schaefer", "fox"):
        raise InputError(
            f"Periods are compared by a straight line: schaefer or fox, not {model!r}."
        )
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


@dataclass(frozen=True, repr=False)
class Choice(Shown):
    """The model that the rule chooses, why, and the two fits that it compared."""

    model: str
    reason: Note
    p_value: float
    schaefer: Fit
    fox: Fit

    def _view(self) -> list[Part]:
        return [f"The rule chooses {self.model}", self.reason.text()]


@suggests_keywords
def choose_curve(
    data: Data,
    years: Span | None = None,
    *,
    window: int | None = None,
    weights: str | None = None,
    lag: int | None = None,
    criterion: str | None = None,
    fixed: Fixed | None = None,
    start: Mapping[str, float] | None = None,
) -> Choice:
    """Daget and Le Guen's rule: Schaefer's line, unless Fox's exponential fits better.

    Here "better" takes both of their signs: a stronger correlation, and points that lie above
    the line at both ends, judged by a one-sided test of a squared term at 5%.

    Parameters
    ----------
    data, years, window, weights, lag, criterion, fixed, start
        As in `fit`.

    Examples
    --------
    >>> from inout.production import choose_curve
    >>> line = {"year": [1, 2, 3, 4, 5], "effort": [1, 2, 4, 6, 7], "cpue": [9, 8.1, 6, 4.1, 3]}
    >>> choose_curve(line).model
    'schaefer'
    """
    options = given(locals(), (*OPTIONS, "fixed", "start"))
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
    """Laloë's (1989) smoothed area: its regression on year, held level outside `years`.

    ``attrs["r_squared"]`` is that of the regression.

    Parameters
    ----------
    area
        The area fished, indexed by year.
    years
        The first and last year of the regression. Default: all.

    Examples
    --------
    >>> import pandas as pd
    >>> from inout.production import area_trend
    >>> area_trend(pd.Series([10, 20, 30], [2001, 2002, 2003])).values.round().tolist()
    [10.0, 20.0, 30.0]
    """
    table = as_table(pd.DataFrame({"area": area}))
    known = select_years(table, years)["area"].dropna()
    if known.nunique() < 2:
        raise InputError("A trend needs two different areas or more. Choose more years.")
    line = np.polyfit(known.index, known, 1)
    trend = np.polyval(line, np.clip(table.index, known.index[0], known.index[-1]))
    r_squared = float(np.corrcoef(known.index, known)[0, 1] ** 2)
    return xr.DataArray(trend, {"year": table.index}, name="area", attrs={"r_squared": r_squared})
