"""The whole In/Out assessment of one stock."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.display import Part, Plotted
from inout.limits import MAX_WORKERS, require_at_most
from inout.messages import Language, Note, collect_notes, note, warn
from inout.mixing.beta.estimate import BetaEstimates, estimate_from
from inout.mixing.beta.options import Options
from inout.mixing.beta.verdict import BestEstimate, Estimate
from inout.mixing.headline import AT_PEAK, headline
from inout.mixing.yields.curves import BETAS, MULTIPLIERS, equilibrium_yield, label_equilibrium
from inout.mixing.yields.decision import Decision, decide
from inout.mixing.yields.reference_years import reference_state
from inout.mixing.yields.split import split_cohorts
from inout.single_stock.source_check import check_against_source
from inout.stock import Stock

TENTHS = BETAS[::10]
MAX_CELLS = 10_000  # the bootstrap holds about a thousand copies of each table at once


@dataclass(frozen=True, repr=False)
class Assessment(Plotted):
    """What `assess` finds.

    Attributes
    ----------
    curves
        The dataset of `equilibrium_yield` for β = 0, 0.01 … 1.
    beta
        The leading estimate, ``beta.best``, and each estimator's fit: ``beta.joint`` and
        ``beta.curve_matching["fox"]``.
    at_estimate
        The same dataset as `curves` at the leading estimate of β, or else at a β given from
        outside knowledge; None with neither.
    decision
        The effects of changing effort, and the β at which the advice flips.
    notes
        Warnings from the run, beside those of ``stock.notes``.
    """

    stock: Stock
    options: Options
    curves: xr.Dataset
    beta: BetaEstimates
    at_estimate: xr.Dataset | None
    decision: Decision
    notes: tuple[Note, ...]

    @property
    def best(self) -> BestEstimate:
        """The estimate of β that the report leads with."""
        return self.beta.best

    @property
    def finding(self) -> Note:
        """The result in a sentence or two: β, and what effort does to yield and spawners."""
        return headline(self)

    @property
    def plausible(self) -> tuple[float, float] | None:
        """The range of β given from outside knowledge, or else the leading estimate's interval."""
        return plausible_range(self.stock, self.beta)

    def estimates(self, lang: str = "en") -> pd.DataFrame:
        """One row for each estimate of β, with its interval, status and reasons."""
        say = Language(lang)
        rows = {
            estimator: vars(beta) | {"reasons": " ".join(r.text(say.code) for r in beta.reasons)}
            for estimator, beta in self.beta.by_estimator().items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("estimator")
        return table.drop(columns="raw").astype(
            dict.fromkeys(["estimate", "lower", "upper"], float)
        )

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain values, as in ``summary.json``."""
        joint, morphometric, known = self.beta.joint, self.beta.morphometric, self.stock.known_beta
        matches = {
            model: match.beta.to_dict()
            | {name: getattr(match, name) for name in ("least_distance", "r_squared", "shape")}
            for model, match in self.beta.curve_matching.items()
        }
        not_run = Estimate().doubted("not_identifiable", note("beta.not_run"))
        return {
            "finding": self.finding.text(),
            "beta": {
                "best": self.beta.best.to_dict(),
                "curve_matching": matches,
                "joint": (joint.beta if joint else not_run).to_dict(),
                "morphometric": morphometric and morphometric.to_dict(),
                "known": known and known.model_dump(),
            },
            "maximum_yield": [_maximum(self.curves.sel(beta=beta)) for beta in TENTHS],
            "advice_flips_at": list(self.decision.flips),
            "least_regret": [asdict(choice) for choice in self.decision.least_regret],
            "notes": [item.text() for item in (*self.stock.notes, *self.notes)],
        }

    def to_dataset(self) -> xr.Dataset:
        """The inputs and every result in one dataset, as in ``results.nc``."""
        inputs = self.stock.data.rename(cpue="fleet_cpue")
        parts = [self.curves, inputs, self.decision.data, self.beta.to_dataset()]
        return xr.merge(parts, join="exact", compat="equals", combine_attrs="override")

    def summary(self) -> dict[str, Any]:
        """The same as `to_dict`."""
        return self.to_dict()

    def _view(self) -> list[Part]:
        title = f"In/Out assessment of {self.stock.name!r}"
        return [title, self.finding.text(), self.beta.table()]


def assess(stock: Stock, *, jobs: int = 1, **options: Any) -> Assessment:
    """Assess both stocks for every β, estimate β, and work out what changing effort would do.

    `options` are the fields of `Options`.
    """
    settings = Options.of(options)
    require_at_most(jobs, MAX_WORKERS, "jobs")
    cells = len(stock.extent.years) * len(stock.extent.ages)
    require_at_most(
        cells, MAX_CELLS, "years × ages", "Choose fewer years, or fold the oldest ages."
    )
    with collect_notes() as notes:
        stocks = split_cohorts(stock, BETAS)
        # At β = 1 each stock is one zone assessed alone, as its source assessed it.
        check_against_source(stock, "local", stocks.zone_a.select(-1))
        check_against_source(stock, "outer", stocks.global_stock.select(-1))
        reference = reference_state(stocks, stock.extent.reference_years, settings.recruitment)
        curves = label_equilibrium(stock, stocks, reference, MULTIPLIERS)
        beta = estimate_from(stock, stocks, settings, jobs)
        chosen = chosen_beta(stock, beta)
        at_estimate = None
        if chosen is not None:
            at_estimate = equilibrium_yield(stock, chosen, MULTIPLIERS, settings.recruitment).isel(
                beta=0
            )
    warn(*notes)
    decision = decide(curves, reference, plausible_range(stock, beta))
    return Assessment(stock, settings, curves, beta, at_estimate, decision, tuple(notes))


def chosen_beta(stock: Stock, beta: BetaEstimates) -> float | None:
    """The leading estimate, or else a value from outside knowledge."""
    if leading := beta.leading():
        return leading[1].estimate
    return stock.known_beta.value if stock.known_beta else None


def plausible_range(stock: Stock, estimates: BetaEstimates) -> tuple[float, float] | None:
    """The range from outside knowledge, or else the leading estimate's interval."""
    if known := stock.known_beta:
        return known.range or (known.value or 0.0, known.value or 0.0)
    _, beta = estimates.leading() or ("", Estimate())
    return None if beta.lower is None or beta.upper is None else (beta.lower, beta.upper)


def _maximum(curve: xr.Dataset) -> dict[str, float | None]:
    names = {"beta": "beta", "multiplier": "multiplier_max", **AT_PEAK}
    return {key: _number(float(curve[name])) for key, name in names.items()}


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
