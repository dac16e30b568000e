"""Run every estimator of β on a stock, and settle their verdicts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.arrays import Array
from inout.display import Part, Shown
from inout.messages import Note, note
from inout.mixing.beta.bootstrap import Resampler, bootstrap
from inout.mixing.beta.curve_matching import CurveMatch, compared_multipliers, match_curve
from inout.mixing.beta.effort import EffortSeries, effort_series
from inout.mixing.beta.joint import JointFit, fit_joint, obstacles
from inout.mixing.beta.morphometric import morphometric_beta
from inout.mixing.beta.options import Options
from inout.mixing.beta.production_fit import Redraw, fit_production
from inout.mixing.beta.verdict import BestEstimate, Estimate, with_interval
from inout.mixing.yields.curves import BETAS
from inout.mixing.yields.reference_years import reference_state
from inout.mixing.yields.split import TwoStocks, split_cohorts
from inout.single_stock.methods import checked_methods
from inout.stock import Stock

DISAGREEMENT = 0.2
FIRM = ("estimated", "at_bound")


@dataclass(frozen=True, repr=False)
class BetaEstimates(Shown):
    """Every estimate of β for one stock. `joint` and `morphometric` are None when not run."""

    curve_matching: Mapping[str, CurveMatch]
    joint: JointFit | None
    morphometric: Estimate | None
    effort: EffortSeries | None

    def by_estimator(self) -> dict[str, Estimate]:
        """The estimates under ``joint``, ``morphometric`` and each production model's name."""
        found = {
            "joint": self.joint.beta if self.joint else None,
            "morphometric": self.morphometric,
        }
        found |= {model: match.beta for model, match in self.curve_matching.items()}
        return {estimator: beta for estimator, beta in found.items() if beta is not None}

    def leading(self) -> tuple[str, Estimate] | None:
        """The first firm estimate in the order of `by_estimator`, or else the first weak one.

        Curve matching leads only where the joint model was not fitted.
        """
        passed_over = self.curve_matching if self.joint and self.joint.data else {}
        usable = [
            (name, beta)
            for name, beta in self.by_estimator().items()
            if beta.estimate is not None and name not in passed_over
        ]
        return min(usable, key=lambda item: item[1].status not in FIRM, default=None)

    @property
    def best(self) -> BestEstimate:
        """The estimate that a report leads with, or the reasons why there is none."""
        method, beta = self.leading() or (None, next(iter(self.by_estimator().values())))
        if method is None:
            return BestEstimate(**vars(beta))
        if method != "joint" or self.joint is None:
            evidence = ("measurements",) if method == "morphometric" else ("catches", "fleet")
            return BestEstimate(**vars(beta), method=method, evidence=evidence)
        recent = float(self.joint.data.beta_reference)
        return BestEstimate(
            **vars(beta), method=method, evidence=self.joint.evidence, in_reference_years=recent
        )

    def to_dataset(self) -> xr.Dataset:
        """The estimates by ``estimator``, and the fits behind them."""
        found = self.by_estimator()
        data = xr.Dataset(coords={"estimator": list(found)})
        for name in ("estimate", "lower", "upper"):
            figures = np.array([getattr(beta, name) for beta in found.values()], dtype=float)
            data[f"beta_{name}"] = ("estimator", figures, {"units": "1"})
        data["beta_status"] = ("estimator", [beta.status for beta in found.values()])
        if self.effort is not None:
            data["effort_multiplier"] = ("year", self.effort.multiplier, {"units": "1"})
            data["scaled_cpue"] = ("year", self.effort.cpue, {"units": "t"})
        if fitted := {model: m.data for model, m in self.curve_matching.items() if m.data}:
            models = xr.DataArray(list(fitted), dims="model", name="model")
            data.update(xr.concat(fitted.values(), models, data_vars="all", join="exact"))
        if self.joint is not None:
            data.update(self.joint.data.rename({name: f"joint_{name}" for name in self.joint.data}))
        return data

    def table(self) -> pd.DataFrame:
        """Each estimate with its interval and status, rounded for display."""
        table = pd.DataFrame([vars(beta) for beta in self.by_estimator().values()])
        figures = table[["estimate", "lower", "upper"]].astype(float).round(2)
        return figures.assign(status=table.status).set_axis(
            pd.Index(self.by_estimator(), name="estimator")
        )

    def _view(self) -> list[Part]:
        return ["Estimates of β", self.table()]


def estimate_beta(stock: Stock, *, jobs: int = 1, **options: Any) -> BetaEstimates:
    """Estimate β by curve matching, by the joint model and from any morphometrics."""
    settings = Options.of(options)
    return estimate_from(stock, split_cohorts(stock, BETAS), settings, jobs)


def leading_estimates(stock: Stock, seed: int = 0) -> BetaEstimates:
    """Enough of `estimate_beta` to know `best`: the joint model alone, where that must lead."""
    if stock.morphometrics is None and (joint := fit_joint(stock)).data:
        return BetaEstimates({}, joint, None, None)
    return estimate_beta(stock, seed=seed)


def estimate_from(
    stock: Stock, stocks: TwoStocks, options: Options, jobs: int, near: float | None = None
) -> BetaEstimates:
    """`estimate_beta`, from stocks that are already rebuilt over `BETAS`.

    `near` is `fit_joint`'s.
    """
    series = effort_series(stock, options.window)
    if isinstance(series, Note):
        matches = dict.fromkeys(options.models, CurveMatch.impossible(series))
    else:
        matches = _match_curves(stock, stocks, series, options, jobs)
    for reason in obstacles(stock):
        matches = {
            model: replace(
                match, beta=match.beta.doubted("not_identifiable", reason), least_distance=None
            )
            for model, match in matches.items()
        }
    joint = fit_joint(stock, options.level, near) if options.joint else None
    if joint is not None:
        matches = {model: _doubted_beside(joint.beta, match) for model, match in matches.items()}
    morphometric = None
    if stock.morphometrics is not None:
        draws = options.model_dump(include={"level", "replicates", "seed"})
        morphometric = morphometric_beta(stock.morphometrics, **draws)
        if joint is not None and _contradict(joint.beta, morphometric):
            reason = note(
                "beta.disagree", other=note("beta.morphometric"), value=morphometric.estimate
            )
            joint = replace(joint, beta=joint.beta.doubted("weak", reason))
    return BetaEstimates(matches, joint, morphometric, None if isinstance(series, Note) else series)


def _match_curves(
    stock: Stock, stocks: TwoStocks, series: EffortSeries, options: Options, jobs: int
) -> dict[str, CurveMatch]:
    reference = reference_state(stocks, stock.extent.reference_years)
    multipliers = compared_multipliers(series, options.effort_range)
    matches: dict[str, CurveMatch] = {}
    matched: dict[str, Redraw] = {}
    for model in options.models:
        fit = fit_production(model, series)
        if isinstance(fit, Note):
            matches[model] = CurveMatch.impossible(fit)
            continue
        matches[model] = match_curve(reference, series, fit, multipliers)
        if matches[model].beta.estimate is not None and fit.redraw:
            matched[model] = fit.redraw
    if matched and options.replicates:
        resampler = Resampler(stock, stocks, options, checked_methods(stock))
        roots = bootstrap(resampler, matched, multipliers, jobs)
        for model, draws in roots.items():
            beta = _with_replicates(matches[model].beta, draws, options.level)
            matches[model] = replace(matches[model], beta=beta)
    return matches


def _with_replicates(beta: Estimate, roots: Array, level: float) -> Estimate:
    # As a falling CPUE curve flattens, β* goes to 0: that is where the other replicates belong.
    beta = with_interval(beta, np.nan_to_num(roots), level)
    if (share := np.isnan(roots).mean()) > (1 - level) / 2:
        return beta.doubted("weak", note("beta.fall_uncertain", share=share))
    return beta


def _doubted_beside(joint: Estimate, match: CurveMatch) -> CurveMatch:
    """Curve matching is several times less accurate, so where they differ it is the one doubted."""
    if _gap(joint, match.beta) <= DISAGREEMENT:
        return match
    reason = note("beta.disagree", other=note("beta.joint"), value=joint.estimate)
    return replace(match, beta=match.beta.doubted("weak", reason))


def _gap(one: Estimate, other: Estimate) -> float:
    if one.estimate is None or other.estimate is None:
        return 0.0
    return abs(one.estimate - other.estimate)


def _contradict(one: Estimate, other: Estimate) -> bool:
    """Whether two estimates are far apart and their intervals do not meet."""
    if one.lower is None or one.upper is None or other.lower is None or other.upper is None:
        return False
    return _gap(one, other) > DISAGREEMENT and (one.lower > other.upper or other.lower > one.upper)
