"""Standard errors, and the verdict on whether a fit supports an MSY."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.messages import Note, note
from inout.production.estimation.criterion import SumOfSquares
from inout.production.estimation.result import REFERENCE_POINTS
from inout.production.models.integrator import COLLAPSED

_NUDGE = 1e-5
# Even exact data cannot tell apart fits whose residuals differ by less than this.
_LEAST_NOISE = 1e-5
# Parameters that set the stock's size: one of these at a limit means that the fit has run away.
_SIZES = (*REFERENCE_POINTS, "k", "b0", "a", "b")
# The ends of FishBase's resilience classes, from very low to high, per year.
PLAUSIBLE_R = (0.015, 1.5)
_USUAL_FIX = {
    "b0": "b0=k",
    "k": "k=msy/0.15",
    "m": "m=2",
    "alpha": "alpha=0.1",
    "delayed": "delayed=0",
    "biomass_power": "biomass_power=0",
    "effort_power": "effort_power=0",
    "compensation": "compensation=5",
    "share": "share=0.5",
}


@dataclass(frozen=True)
class Precision:
    """Each quantity's estimate and standard error, and what limits them.

    ``loose`` gives the relative error of the quantities whose error exceeds their value.
    ``culprit`` is the parameter, other than MSY and its effort, that the data pin down least.
    """

    estimates: dict[str, float]
    errors: dict[str, float]
    loose: dict[str, float]
    culprit: str | None


def linearise(problem: SumOfSquares, point: Array, residual_sum: float) -> Precision:
    """Covariance s²·(J′J)⁻¹ in the search space, carried to every quantity by its gradient."""
    size = point.size
    points = point + _NUDGE * np.vstack([np.eye(size), -np.eye(size), np.zeros(size)])

    def slope(values: Array) -> Array:
        return (values[:size] - values[size:-1]) / (2 * _NUDGE)

    axes, strengths, _ = np.linalg.svd(np.nan_to_num(slope(problem.residuals(points))), False)
    spread = axes / np.maximum(strengths, 1e-12)
    noise = np.sqrt(residual_sum / problem.freedom)
    estimates, errors, loose = {}, {}, {}
    for name, values in problem.quantities(points).items():
        per_noise = np.linalg.norm(slope(values) @ spread)
        # Ties can hold a derived quantity still, and leave it only rounding error.
        moves = np.abs(slope(values)).max() > 1e-9 * abs(values[-1])
        estimates[name], errors[name] = values[-1], noise * per_noise if moves else np.nan
        if (relative := max(noise, _LEAST_NOISE) * per_noise / abs(values[-1])) > 1:
            loose[name] = float(relative)
    looseness = {
        parameter.name: np.linalg.norm(row)
        for parameter, row in zip(problem.parameters.free, spread, strict=True)
        if parameter.name not in (*REFERENCE_POINTS, "a", "b")
    }
    # A shape is easier to choose from outside knowledge than a biomass is.
    candidates = [name for name in looseness if name not in _SIZES] or list(looseness)
    culprit = max(candidates, key=lambda name: looseness[name]) if candidates else None
    return Precision(estimates, errors, loose, culprit)


def verdict(
    problem: SumOfSquares, point: Array, converged: bool, precision: Precision, series: xr.Dataset
) -> tuple[str, list[Note]]:
    """The status of a fit, with its reasons and what to fix."""
    estimates, stuck = precision.estimates, problem.parameters.at_limit(point)
    limits = [
        p.name for p, at_limit in zip(problem.parameters.free, stuck, strict=True) if at_limit
    ]
    broken = _breakdowns(estimates, series)
    if len(problem.parameters.free) == len(problem.model.parameters):
        broken += problem.model.objections()
    at_limits = [note("production.at_limit", name=name) for name in limits]
    ridge = [name for name in REFERENCE_POINTS if name in precision.loose]
    if broken or set(limits) & set(_SIZES):
        status, reasons = "degenerate", broken + at_limits
    elif ridge:
        status, reasons = "ridge", [note("production.ridge", names=ridge), *at_limits]
    elif limits:
        status, reasons = "degenerate", at_limits
    elif not converged:
        status, reasons = "not_converged", []
    else:
        doubts = _implausible_rate(estimates) if _size_is_free(problem) else []
        return "weak" if doubts else "estimated", doubts
    if not converged:
        reasons.append(note("production.not_converged"))
    fixable = [name for name in reversed(limits) if name not in (*REFERENCE_POINTS, "a", "b")]
    return status, [*reasons, _advice(fixable[0] if fixable else precision.culprit)]


def _size_is_free(problem: SumOfSquares) -> bool:
    """Whether the data chose the stock's size. If the user did, the rate is their assumption."""
    return any(parameter.name == "k" for parameter in problem.parameters.free)


def _implausible_rate(estimates: Mapping[str, float]) -> list[Note]:
    """A fit can mimic the year-to-year noise with a small stock that regrows almost at once."""
    if "f_msy" not in estimates:
        return []
    # Schaefer's r is twice F at MSY, which puts every shape of curve on one scale.
    rate, (low, high) = 2 * estimates["f_msy"], PLAUSIBLE_R
    if low <= rate <= high:
        return []
    return [note("production.implausible_rate", rate=rate, low=low, high=high)]


def _breakdowns(estimates: Mapping[str, float], series: xr.Dataset) -> list[Note]:
    notes = []
    if not all(0 < estimates.get(name, 1) < np.inf for name in REFERENCE_POINTS):
        notes.append(note("production.no_maximum"))
    if "k" in estimates and series["biomass_end"].min() < 1e3 * COLLAPSED * estimates["k"]:
        notes.append(note("production.collapse"))
    return notes


def _advice(name: str | None) -> Note:
    if name is None:
        return note("production.need_contrast")
    if name in _USUAL_FIX:
        return note("production.fix_like", name=name, example=_USUAL_FIX[name])
    return note("production.fix", name=name)


def cautions(problem: SumOfSquares, precision: Precision, series: xr.Dataset) -> list[Note]:
    """What weakens a fit that does support an MSY."""
    notes = [] if _size_is_free(problem) else _implausible_rate(precision.estimates)
    low, high = float(series["effort"].min()), float(series["effort"].max())
    if not low <= (effort := precision.estimates["effort_msy"]) <= high:
        notes.append(note("production.extrapolated", effort=effort, low=low, high=high))
    if loose := [p.name for p in problem.parameters.free if p.name in precision.loose]:
        notes.append(note("production.loose", names=loose))
    if problem.freedom < 5:
        size = len(problem.parameters.free)
        notes.append(note("production.few", count=problem.observed.size, size=size))
    residuals = series["residual"].to_numpy()[problem.used] / problem.unit
    if problem.model.by_year and residuals.std() > _LEAST_NOISE:
        centred = residuals - residuals.mean()
        correlation = centred[1:] @ centred[:-1] / (centred @ centred)
        if correlation > 2 / np.sqrt(residuals.size):
            notes.append(note("production.autocorrelated", correlation=correlation))
    return notes
