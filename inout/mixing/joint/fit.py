"""Fit the joint model to a stock, and label the result."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from scipy.special import chdtri
from threadpoolctl import threadpool_limits

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import Note, note
from inout.mixing.joint import rules
from inout.mixing.joint.design import Design
from inout.mixing.joint.observations import Observations
from inout.mixing.joint.profile import Profile
from inout.mixing.joint.solve import Solution, Solver
from inout.mixing.joint.variances import RECRUITS
from inout.mixing.verdict import Estimate
from inout.stock import Stock

# The standard deviations that are reported, under the names that users see.
REPORTED = {"catch_a": "sd_catch_local", "catch_b": "sd_catch_outer", "effort": "sd_effort"}
MAX_CORRELATION = 0.9


@dataclass(frozen=True, eq=False)
class JointFit:
    """The joint model's β, with its verdict and diagnostics.

    Attributes
    ----------
    beta
        The estimate, its interval and its verdict.
    data
        Empty when nothing was fitted. ``deviance(profile_beta)`` is the profile, which the
        interval cuts at ``attrs["cut"]``; ``beta_by_year(year)``; ``catch_residual(zone, year,
        age)`` and ``effort_residual(year)``, standardised, NaN where there is no observation;
        the standard deviations ``sd_*`` of logs (for a catch, the median over the ages); the
        fleet's yearly ``creep``; the stocks' ``recruitment_correlation``; zone A's
        ``residual_correlation``, and the ``inflation`` by which that divided the deviance.
    """

    beta: Estimate
    data: xr.Dataset = field(default_factory=xr.Dataset)


def fit_joint(stock: Stock, level: float = 0.9) -> JointFit:
    """Estimate β = ΣC₂/ΣC_A, in numbers over all years, with an interval at confidence `level`.

    Both stocks are projected forward through both zones' catch at age and the reference fleet's
    effort. At each β the cohorts, F and selectivities are integrated out and the variances are
    estimated. The interval holds every β whose deviance is within the χ² quantile of the least.
    Terminal F is not used. Data that cannot answer give a verdict, not an exception.

    Examples
    --------
    >>> from inout.mixing.simulate import simulate
    >>> fit_joint(simulate(0.4, years=20)).beta.status
    'estimated'
    """
    if not 0 < level < 1:
        raise InputError(f"level: found {level}. Give a share between 0 and 1, such as 0.9.")
    if reasons := rules.unfit(stock):
        return _declined(reasons)
    seen = Observations.of(stock)
    with threadpool_limits(1, "blas"):
        profile = Profile(Solver(Design(seen)))
        if not profile.complete:
            return _declined([note("joint.not_converged")])
        betas, deviance = profile.curve()
        best = profile.at(float(betas[deviance.argmin()]))
    data = _diagnostics(stock, best, profile.solver)
    data["deviance"] = xr.DataArray(deviance / float(data.inflation), {"profile_beta": betas})
    data.attrs = {"level": level, "cut": float(chdtri(1, 1 - level))}
    inside = betas[data.deviance.values <= data.attrs["cut"]]
    estimate = Estimate(best.beta, float(inside[0]), float(inside[-1]))
    for status, reason in rules.doubts(seen, data, best.converged):
        estimate = estimate.doubted(status, reason)
    return JointFit(estimate, data)


def _declined(reasons: list[Note]) -> JointFit:
    return JointFit(Estimate(status="not_identifiable", reasons=tuple(reasons)))


def _diagnostics(stock: Stock, best: Solution, solver: Solver) -> xr.Dataset:
    seen = solver.design.seen
    catch, effort, _ = seen.split(best.standardised)
    catch = np.where(np.isnan(seen.log_catch), np.nan, catch)
    correlation = _residual_correlation(catch[0])
    capped = np.clip(correlation, 0, MAX_CORRELATION)
    names = np.array(solver.variances.names)
    variables = {
        "beta_by_year": ("year", best.projection.beta_by_year),
        "catch_residual": (("zone", "age", "year"), catch),
        "effort_residual": ("year", np.where(np.isnan(seen.log_effort), np.nan, effort)),
        **_recruitment(best, np.exp(best.log_sd[np.isin(names, RECRUITS)])),
        "residual_correlation": correlation,
        "inflation": (1 + capped) / (1 - capped),
        "creep": np.expm1(best.projection.values("creep")[0]),
        **{shown: np.exp(np.median(best.log_sd[names == key])) for key, shown in REPORTED.items()},
    }
    coords = {dim: stock.data[dim].values for dim in ("zone", "year", "age")}
    data = xr.Dataset(variables, coords).transpose("zone", "year", "age")
    for variable in data.data_vars.values():
        variable.attrs["units"] = "1"
    data.creep.attrs["units"] = "1/year"
    return data if np.isfinite(seen.log_effort).any() else data.drop_vars(["creep", "sd_effort"])


def _recruitment(best: Solution, contrast_sd: Array) -> dict[str, float]:
    """Each stock's standard deviation of log recruitment, and their correlation."""
    local, wide = np.linalg.inv(best.projection.rotation) * contrast_sd
    sd_local, sd_wide = np.hypot(*local), np.hypot(*wide)
    return {
        "sd_recruitment_local": sd_local,
        "sd_recruitment_global": sd_wide,
        "recruitment_correlation": local @ wide / (sd_local * sd_wide),
    }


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
