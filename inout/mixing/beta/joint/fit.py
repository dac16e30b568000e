"""Fit the joint model to a stock, and label the result."""

from dataclasses import dataclass, field

import xarray as xr
from scipy.special import chdtri
from threadpoolctl import threadpool_limits

from inout.errors import InputError
from inout.messages import Note, note
from inout.mixing.beta.joint import rules
from inout.mixing.beta.joint.design import Design
from inout.mixing.beta.joint.diagnostics import diagnostics
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.joint.profile import Profile
from inout.mixing.beta.joint.solve import Solver
from inout.mixing.beta.verdict import Estimate
from inout.stock import Stock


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
        ``residual_correlation``, and the ``inflation`` by which that divided the deviance; the
        ``movement_score``, about standard normal unless adults change stock.
    """

    beta: Estimate
    data: xr.Dataset = field(default_factory=xr.Dataset)


def fit_joint(stock: Stock, level: float = 0.9, near: float | None = None) -> JointFit:
    """Estimate β = ΣC₂/ΣC_A, in numbers over all years, with an interval at confidence `level`.

    Both stocks are projected forward through both zones' catch at age and the reference fleet's
    effort. At each β the cohorts, F and selectivities are integrated out and the variances are
    estimated. The interval holds every β whose deviance is within the χ² quantile of the least.
    Terminal F is not used. Data that cannot answer give a verdict, not an exception.
    `near` confines the search to the peak around that β, for a small change to a firm fit.

    Examples
    --------
    >>> from inout.simulation.two_stocks import simulate
    >>> beta = fit_joint(simulate(0.4, years=20)).beta
    >>> beta.lower < 0.4 < beta.upper
    True
    """
    if not 0 < level < 1:
        raise InputError(f"level: found {level}. Give a share between 0 and 1, such as 0.9.")
    if reasons := rules.unfit(stock):
        return _declined(reasons)
    seen = Observations.of(stock)
    with threadpool_limits(1, "blas"):
        profile = Profile(Solver(Design(seen)), near)
        if not profile.complete:
            return _declined([note("joint.not_converged")])
        betas, deviance = profile.curve()
        best = profile.at(float(betas[deviance.argmin()]))
        data = diagnostics(stock, best, profile.solver)
    data["deviance"] = xr.DataArray(deviance / float(data.inflation), {"profile_beta": betas})
    data.attrs = {"level": level, "cut": float(chdtri(1, 1 - level))}
    inside = betas[data.deviance.values <= data.attrs["cut"]]
    estimate = Estimate(float(best.beta), float(inside[0]), float(inside[-1]))
    for status, reason in rules.doubts(seen, data, best.converged):
        estimate = estimate.doubted(status, reason)
    return JointFit(estimate, data)


def _declined(reasons: list[Note]) -> JointFit:
    return JointFit(Estimate(status="not_identifiable", reasons=tuple(reasons)))
