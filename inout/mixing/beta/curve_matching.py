"""β* by curve matching: the β at which In/Out CPUE and a production model's CPUE move alike."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from inout.arrays import Array
from inout.display import Part, Shown
from inout.messages import Note, note
from inout.mixing.beta.effort import EffortSeries
from inout.mixing.beta.production_fit import ProductionFit
from inout.mixing.beta.verdict import Estimate
from inout.mixing.yields.curves import BETAS
from inout.mixing.yields.reference_years import Reference

POINTS = 21
FEW_YEARS = 10
LOW_CONTRAST = 1.5
POOR_FIT = 0.5


@dataclass(frozen=True, repr=False)
class CurveMatch(Shown):
    """Curve matching with one production model.

    Attributes
    ----------
    beta
        β*, the root of slope = 1, with its verdict.
    least_distance
        The β whose CPUE curve lies closest to the production model's.
    r_squared, shape
        The production model's R², on the scale that it was fitted on, and its m.
    data
        ``production_cpue`` and ``inout_cpue`` at the compared multipliers, and the ``slope`` and
        root-mean-square ``distance`` between them by β. Empty where nothing could be fitted.
    """

    beta: Estimate
    least_distance: float | None = None
    r_squared: float | None = None
    shape: float | None = None
    data: xr.Dataset = field(default_factory=xr.Dataset, repr=False)

    @classmethod
    def impossible(cls, reason: Note) -> "CurveMatch":
        """No estimate, and why."""
        return cls(Estimate().doubted("not_identifiable", reason))

    def _view(self) -> list[Part]:
        return ["Curve matching", *self.beta._view()]


def compared_multipliers(series: EffortSeries, effort_range: tuple[float, float] | None) -> Array:
    """Evenly spaced multipliers across the observed effort, or across the user's range."""
    observed = series.multiplier[series.used]
    low, high = effort_range or (observed.min(), observed.max())
    return np.linspace(low, high, POINTS)


def slopes(inout_cpue: Array, production_cpue: Array) -> Array:
    """Regress ``(..., beta, point)`` on ``(..., point)`` with an intercept; NaN if that is flat."""
    x = (production_cpue - production_cpue.mean(axis=-1, keepdims=True))[..., None, :]
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.vecdot(inout_cpue, x) / np.vecdot(x, x)


def match_curve(
    reference: Reference, series: EffortSeries, fit: ProductionFit, multipliers: Array
) -> CurveMatch:
    """β* for one production fit. `reference` runs over `BETAS`."""
    production, inout = fit.cpue(multipliers), reference.cpue(multipliers)
    if not np.isfinite(production).all():
        return CurveMatch.impossible(note("beta.outside_curve"))
    slope = slopes(inout, production)
    distance = ((inout - production) ** 2).mean(axis=-1)
    variables = {
        "production_cpue": ("compared", production, {"units": "t"}),
        "inout_cpue": (("beta", "compared"), inout, {"units": "t"}),
        "slope": ("beta", slope, {"units": "1"}),
        "distance": ("beta", np.sqrt(distance), {"units": "t"}),
    }
    data = xr.Dataset(variables, {"beta": BETAS, "compared": multipliers})
    if not production[-1] < production[0]:
        declined = CurveMatch.impossible(note("beta.cpue_not_falling")).beta
        return CurveMatch(declined, None, fit.r_squared, fit.shape, data)
    beta = _root(slope)
    for reason in _doubts(series, fit):
        beta = beta.doubted("weak", reason)
    return CurveMatch(beta, _lowest(distance), fit.r_squared, fit.shape, data)


def _root(slope: Array) -> Estimate:
    # The slope is smooth in β: a spline through steps of 0.01 is good to about 1e-8.
    roots = CubicSpline(BETAS, slope - 1).roots(extrapolate=False)
    if not roots.size:
        end = 0 if abs(slope[0] - 1) < abs(slope[-1] - 1) else -1
        bound = float(BETAS[end])
        return Estimate(bound).doubted(
            "at_bound", note("beta.no_root", bound=bound, slope=slope[end])
        )
    if roots.size > 1:
        return Estimate(float(roots[0])).doubted("weak", note("beta.many_roots", roots=list(roots)))
    return Estimate(float(roots[0]))


def _lowest(distance: Array) -> float:
    spline = CubicSpline(BETAS, distance)
    candidates = np.append(spline.derivative().roots(extrapolate=False), [0, 1])
    return float(candidates[np.nanargmin(spline(candidates))])


def _doubts(series: EffortSeries, fit: ProductionFit) -> list[Note]:
    observed = series.multiplier[series.used]
    doubts = list(fit.doubts)
    if len(observed) < FEW_YEARS:
        doubts.append(note("beta.few_years", points=len(observed)))
    if observed.max() < LOW_CONTRAST * observed.min():
        doubts.append(note("beta.low_contrast", low=observed.min(), high=observed.max()))
    if fit.r_squared < POOR_FIT:
        doubts.append(note("beta.poor_fit", r_squared=fit.r_squared))
    return doubts
