"""What the best fit says besides β: residuals, variances and signs of misfit."""

from collections.abc import Sequence

import casadi as ca
import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.mixing.beta.joint.equations import LEAST_EFFORT_SD
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.joint.posterior import BothModels
from inout.mixing.beta.joint.profile import Profile
from inout.statespace.model import Named
from inout.statespace.terms import Symbol


def diagnostics(seen: Observations, both: BothModels) -> xr.Dataset:
    """The leading model at its best share. Standard deviations are those of logs."""
    profile = both.leading.profile
    fit, year, given = profile.fit(profile.best), profile.year, profile.laplace.model.data
    estimate = profile.estimates

    def errors(states: Sequence[Named], given: Named) -> Symbol:
        log_sds = (year.catch_log_sd(given, zone) for zone in (0, 1))
        return ca.vertcat(
            *year.catch_errors(states, given), *log_sds, year.effort_error(states, given)
        )

    values = fit.derived(errors).value
    error, log_sd = values[:, :-1].reshape(len(values), 2, 2, -1).transpose(1, 2, 0, 3)
    residuals = np.where([given["seen_a"], given["seen_b"]], error / np.exp(log_sd), np.nan)
    sd_catch = np.exp(np.median(log_sd, axis=(1, 2)))
    sd_effort = np.hypot(np.exp(estimate["log_sd_effort"]), LEAST_EFFORT_SD)
    sd_recruits = np.exp(estimate["log_sd_recruits"])
    has_effort = given["seen_effort"]
    variables = {
        "catch_residual": (("zone", "year", "age"), residuals),
        "effort_residual": ("year", np.where(has_effort, values[:, -1] / sd_effort, np.nan)),
        "sd_catch_local": sd_catch[0],
        "sd_catch_outer": sd_catch[1],
        "sd_recruitment_global": sd_recruits,
        "sd_recruitment_local": sd_recruits * np.exp(estimate["local_recruits_ratio"]),
        "recruitment_correlation": np.tanh(estimate["recruit_rho"]),
        "sd_visiting": np.exp(both.varying.profile.estimates["log_sd_visit"]),
        "varying_gain": both.gain,
        "varying_weight": both.weight,
        "trust_in_models": both.trust,
        "residual_correlation": _residual_correlation(residuals[0]),
        "inflation": np.nan,  # a released name: the model now has correlated errors of its own
        "movement_score": _movement_score(both.steady.profile),
    }
    if has_effort.sum() > 1:
        trend = np.polyfit(np.flatnonzero(has_effort), fit.states["log_q"][has_effort, 0], 1)[0]
        variables |= {"sd_effort": sd_effort, "creep": ((), np.expm1(trend), {"units": "1/year"})}
    return xr.Dataset(variables, {d: seen.data[d].values for d in ("zone", "year", "age")})


def _movement_score(profile: Profile) -> float:
    """The rate of exchange over its standard error, after one Newton step from none."""
    best, at = profile.best, profile.laplace.model.places["exchange"].start
    return float(-best.point.gradient[at] * np.sqrt(np.linalg.inv(best.curvature)[at, at]))


def _residual_correlation(residuals: Array) -> float:
    """The largest correlation between neighbours: by age, by year or along a cohort."""
    neighbours = [
        (residuals[1:], residuals[:-1]),
        (residuals[:, 1:], residuals[:, :-1]),
        (residuals[1:, 1:], residuals[:-1, :-1]),
    ]
    # The small term keeps a perfect fit from dividing by zero.
    return max(
        float(2 * np.nansum(one * other) / (np.nansum(one**2 + other**2) + 1e-6))
        for one, other in neighbours
    )
