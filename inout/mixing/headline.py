"""The sentence that a report leads with. It never gives yield without spawning biomass."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from inout.messages import Note, note
from inout.mixing.beta.verdict import Estimate

if TYPE_CHECKING:
    from inout.mixing.assessment import Assessment

AT_PEAK = {"yield": "yield_max", "ssb_local": "ssb_local_at_max", "ssb_global": "ssb_global_at_max"}


def at_highest_yield(curve: xr.Dataset) -> tuple[float, dict[str, float]]:
    """For one β, the multiplier of highest yield among those tried, and what it changes.

    The changes in ``yield``, ``ssb_local`` and ``ssb_global`` are relative to present effort. They
    are NaN for a stock that does not exist or has no maturity.
    """
    rises = np.isnan(multiplier := float(curve.multiplier_max))
    changes = {}
    for quantity, at_peak in AT_PEAK.items():
        present = float(curve[quantity].sel(multiplier=1))
        there = float(curve[quantity][-1] if rises else curve[at_peak])
        changes[quantity] = there / present - 1 if present > 0 else np.nan
    return float(curve.multiplier[-1]) if rises else multiplier, changes


def highest_yield_note(curve: xr.Dataset) -> Note:
    """For one β, where yield is highest, and what that effort would bring."""
    key = "decision.still_rising" if np.isnan(curve.multiplier_max) else "decision.peaks"
    return note(key, multiplier=at_highest_yield(curve)[0], effects=_effects(curve))


def headline(result: "Assessment") -> Note:
    """What is known of β, what effort would do there, and what could overturn that."""
    finding = _without_beta(result.curves) if result.at_estimate is None else _at_beta(result)
    low, high = result.plausible or (np.nan, np.nan)
    if flips := [flip for flip in result.decision.flips if low <= flip <= high]:
        finding = note("decision.spans_flip", finding=finding, flips=flips, low=low, high=high)
    if any(zone.terminal_f_from for zone in result.stock.zones.values()):
        finding = note("decision.f_assumed", finding=finding)
    return finding


def _without_beta(curves: xr.Dataset) -> Note:
    ends = {"all_local": curves.sel(beta=1), "none_local": curves.sel(beta=0)}
    if curves.multiplier_max.isnull().all():
        effects = {end: _effects(curve) for end, curve in ends.items()}
        return note("decision.finding_alike", limit=curves.attrs["search_limit"], **effects)
    optima = {end: highest_yield_note(curve) for end, curve in ends.items()}
    return note("decision.finding_unknown", **optima)


def _at_beta(result: "Assessment") -> Note:
    assert result.at_estimate is not None
    optimum = highest_yield_note(result.at_estimate)
    if (leading := result.beta.leading()) is None:
        return note("decision.finding_given", beta=float(result.at_estimate.beta), optimum=optimum)
    estimator, beta = leading
    figures = _figures(estimator, beta, result.options.level)
    key = "decision.finding_weak" if beta.status == "weak" else "decision.finding"
    if beta.status == "weak" and beta.lower is not None and beta.upper is not None:
        ends = {"lower": round(beta.lower, 2), "upper": round(beta.upper, 2)}
        return note("decision.finding_range", **ends, beta=figures, optimum=optimum)
    # Rounded first, so that the percentage and β never differ in their last digit.
    return note(key, share=round(beta.estimate or 0.0, 2), beta=figures, optimum=optimum)


def _figures(estimator: str, beta: Estimate, level: float) -> Note:
    return note(
        "decision.without_interval" if beta.lower is None else "decision.with_interval",
        beta=beta.estimate,
        lower=beta.lower,
        upper=beta.upper,
        level=100 * level,
        method=note(f"beta.{estimator}"),
        status=note(f"beta.{beta.status}"),
    )


def _effects(curve: xr.Dataset) -> Note:
    """The gain in yield at its highest, and the change in each stock that zone A fishes."""
    _, changes = at_highest_yield(curve)
    gain = _percent(changes["yield"])
    spawning = [
        note(f"decision.{'less' if change < 0 else 'more'}_{stock}", change=_percent(change))
        for stock, share in (("local", curve.beta), ("global", 1 - curve.beta))
        if share > 0 and not np.isnan(change := changes[f"ssb_{stock}"])
    ]
    if len(spawning) == 2:
        return note("decision.gain_for_both", gain=gain, first=spawning[0], second=spawning[1])
    if spawning:
        return note("decision.gain_for_one", gain=gain, first=spawning[0])
    return note("decision.gain_unweighed", gain=gain)


def _percent(change: float) -> Note:
    if abs(change) < 0.005:
        return note("decision.under_one_percent")
    return note("decision.percent", value=abs(change))
