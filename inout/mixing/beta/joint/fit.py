"""Fit the joint model to a stock, and label the result."""

from dataclasses import dataclass, field, replace

import joblib
import numpy as np
import xarray as xr
from scipy.special import chdtri

from inout.arrays import Array
from inout.display import Part, Shown
from inout.errors import InputError
from inout.messages import Note, note
from inout.mixing.beta import margin
from inout.mixing.beta.joint import rules
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.verdict import Estimate
from inout.progress import tracked
from inout.stock import Stock

PROFILE_BETAS = np.arange(1001) / 1000
MODELS = ("steady", "varying")


@dataclass(frozen=True, eq=False, repr=False)
class JointFit(Shown):
    """The joint model's β, with its verdict and diagnostics.

    Attributes
    ----------
    beta
        The estimate, its interval and its verdict.
    data
        Empty when nothing was fitted. ``beta_by_year``, ``beta_by_age``, ``beta_at_age(year, age)``
        and ``beta_reference`` (in the reference years), each also with ``_lower`` and ``_upper``;
        each model's own ``model_beta(visits)``, likewise; the ``margin`` that was added to
        ``unwidened_lower`` and ``unwidened_upper``; and the diagnostics that the manual lists.
    evidence
        What it rests on: ``catches``, and any ``fleet``, ``surveys`` and ``samples``.
    """

    beta: Estimate
    data: xr.Dataset = field(default_factory=xr.Dataset)
    evidence: tuple[str, ...] = ()

    def _view(self) -> list[Part]:
        evidence = [f"  It rests on: {', '.join(self.evidence)}."] * bool(self.evidence)
        return ["The joint model", *self.beta._view(), *evidence]


# An assessment, its advice and its sampling plan all ask for the same fit.
KEPT_FITS = 32
fits: dict[str, JointFit] = {}


def fit_joint(stock: Stock, level: float = 0.9, near: float | None = None) -> JointFit:
    """Estimate β = ΣC₂/ΣC_A, in numbers over all years, with an interval at confidence `level`.

    Both stocks are one state-space model, fitted with a steady and with a varying visiting share.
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
    from inout.mixing.beta.joint.build import joint_model  # this loads CasADi

    seen = Observations(stock)
    model, extent = joint_model(seen, visits_vary=False), stock.extent
    key = joblib.hash((model.density, model.data, model.parameters, extent, level, near))
    if (fit := fits.get(key)) is None:
        fit = fits[key] = _fitted(seen, level, near)
        if len(fits) > KEPT_FITS:
            del fits[next(iter(fits))]
    return replace(fit, data=fit.data.copy(deep=True))


def _fitted(seen: Observations, level: float, near: float | None) -> JointFit:
    from inout.mixing.beta.joint.build import joint_model
    from inout.mixing.beta.joint.diagnostics import diagnostics
    from inout.mixing.beta.joint.posterior import BothModels, Posterior
    from inout.mixing.beta.joint.profile import profile_over_share
    from inout.statespace.search import one_thread

    weights, profile, posteriors = _weights(seen), None, []
    with one_thread():
        for visits in tracked(MODELS, "The joint model"):
            profile = profile_over_share(joint_model(seen, visits == "varying"), profile, near)
            if profile is None:
                return _declined([note("joint.not_converged")])
            posteriors.append(Posterior.of(profile, weights))
        both = BothModels(seen, *posteriors)
        data = diagnostics(seen, both)
    own = np.array([[model.values[0], *model.limits(level)[:, 0]] for model in posteriors])
    data.update(_with_limits("model_beta", ("visits",), own.T))
    is_troubled = rules.is_troubled(seen, data, both)
    data["margin"] = width = margin.margin(level, is_troubled, seen.effective_fish)
    found = np.vstack([both.values, both.limits(level, width)])
    data.update(_shares(seen, found))
    data["unwidened_lower"], data["unwidened_upper"] = both.limits(level)[:, 0]
    data["deviance"] = "profile_beta", both.leading.deviance(PROFILE_BETAS)
    data["model_deviance"] = (
        ("visits", "profile_beta"),
        [m.deviance(PROFILE_BETAS) for m in posteriors],
    )
    data = data.assign_coords(visits=list(MODELS), profile_beta=PROFILE_BETAS)
    for variable in data.data_vars.values():
        variable.attrs.setdefault("units", "1")
    data.attrs = {"level": level, "cut": float(chdtri(1, 1 - level))}

    # The verdict is judged at one level, so that it does not depend on the level asked for.
    standard = margin.margin(margin.LEVEL, is_troubled, seen.effective_fish)
    estimate = Estimate(*found[:, 0].tolist())
    for status, reason in rules.doubts(seen, data, both, both.limits(margin.LEVEL, standard)[:, 0]):
        estimate = estimate.doubted(status, reason)
    data = data.reindex(age=seen.stock.extent.ages, method="ffill")
    data["catch_residual"] = data.catch_residual.where(data.age <= seen.ages[-1])
    return JointFit(estimate, data, seen.evidence)


def _weights(seen: Observations) -> Array:
    """Zone A's catch as weights: of the period, the reference years, each year and each age."""
    catch = seen.data.catch_n.values[0]
    catch = catch + 1e-12 * catch.mean()  # a year or an age with no catch takes a plain mean
    years, ages = catch.shape
    is_reference = np.isin(seen.data.year, seen.stock.extent.reference_years)
    by_years = np.vstack([np.ones(years), is_reference, np.eye(years)])[:, :, None]
    weights = np.vstack([by_years * catch, np.eye(ages)[:, None] * catch]).reshape(-1, catch.size)
    return weights / weights.sum(axis=1, keepdims=True)


def _shares(seen: Observations, found: Array) -> dict[str, tuple[tuple[str, ...], Array]]:
    """Label the values and limits, which follow `_weights` and then run over years and ages."""
    years, ages = seen.catch.shape[1:]
    _, reference, by_year, by_age, cells = np.hsplit(found, np.cumsum([1, 1, years, ages]))
    return {
        **_with_limits("beta_reference", (), reference[:, 0]),
        **_with_limits("beta_by_year", ("year",), by_year),
        **_with_limits("beta_by_age", ("age",), by_age),
        **_with_limits("beta_at_age", ("year", "age"), cells.reshape(3, years, ages)),
    }


def _with_limits(
    name: str, dims: tuple[str, ...], found: Array
) -> dict[str, tuple[tuple[str, ...], Array]]:
    return {
        name + end: (dims, row) for end, row in zip(("", "_lower", "_upper"), found, strict=True)
    }


def _declined(reasons: list[Note]) -> JointFit:
    return JointFit(Estimate(status="not_identifiable", reasons=tuple(reasons)))
