"""How firm β is: estimate it again under each variation, and rank the choices by their effect."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from inout.display import Part, Plotted
from inout.errors import ConvergenceError, InputError
from inout.messages import Note, collect_notes, note
from inout.mixing.assessment import Assessment, assess
from inout.mixing.beta.estimate import FIRM, estimate_from
from inout.mixing.beta.options import Options
from inout.mixing.beta.verdict import Estimate
from inout.mixing.variations import JOINT_FACTORS, Variation, variations
from inout.mixing.yields.curves import BETAS
from inout.mixing.yields.split import split_cohorts
from inout.plain import records
from inout.single_stock.methods import with_choices_settled
from inout.stock import Stock

ESTIMATORS = ("curve_matching", "joint")


@dataclass(frozen=True)
class Case:
    """β under one variation. `joint` is None where the choice does not enter that model."""

    factor: str
    label: Note
    curve_matching: Estimate
    joint: Estimate | None


@dataclass(frozen=True, repr=False)
class Sensitivity(Plotted):
    """What `sensitivity` finds: the `base` assessment, and a case for each variation on it."""

    base: Assessment
    cases: tuple[Case, ...]

    def base_estimate(self, estimator: str) -> Estimate | None:
        """The base run's estimate by the joint model, or by curve matching with its first model."""
        beta = self.base.beta
        if estimator == "joint":
            return beta.joint.beta if beta.joint else None
        return beta.curve_matching[self.base.options.models[0]].beta

    def table(self) -> pd.DataFrame:
        """One row for each case and estimator."""
        rows = [
            (
                case.factor,
                case.label.text(),
                name,
                beta.estimate,
                beta.status,
                " ".join(map(Note.text, beta.reasons)),
            )
            for case in self.cases
            for name in ESTIMATORS
            if (beta := getattr(case, name)) is not None
        ]
        columns = ["factor", "case", "estimator", "estimate", "status", "reasons"]
        return pd.DataFrame(rows, columns=columns).astype({"estimate": float})

    def ranking(self) -> pd.DataFrame:
        """The lowest and highest β under each factor, the base run included; widest first."""
        rows = []
        for (factor, name), cases in self.table().groupby(["factor", "estimator"], sort=False):
            base = self.base_estimate(name) or Estimate()
            values = pd.Series([*cases.estimate, base.estimate], dtype=float)
            rows.append(
                (factor, name, values.min(), values.max(), int(cases.estimate.isna().sum()))
            )
        ranked = pd.DataFrame(
            rows, columns=["factor", "estimator", "lowest", "highest", "declined"]
        )
        ranked.insert(4, "effect", ranked.highest - ranked.lowest)
        widest = ranked.groupby("factor").effect.transform("max")
        return ranked.iloc[np.argsort(-widest.fillna(-1).to_numpy(), kind="stable")].reset_index(
            drop=True
        )

    def firmness(self) -> list[Note]:
        """How far each estimator moves, and whether that changes the advice."""
        ranked = self.ranking().dropna(subset="effect")
        if ranked.empty:
            return [note("sensitivity.never_estimated")]
        found = []
        for name in ESTIMATORS[::-1]:
            if (rows := ranked[ranked.estimator == name]).empty:
                continue
            low, high = rows.lowest.min(), rows.highest.max()
            crosses = any(low < flip < high for flip in self.base.decision.flips)
            found.append(
                note(
                    "sensitivity.moves" if high - low >= 0.005 else "sensitivity.stays",
                    estimator=note(f"sensitivity.{name}"),
                    low=low,
                    high=high,
                    factor=note(f"sensitivity.by_{rows.factor[rows.effect.idxmax()]}"),
                    advice=note("sensitivity.crosses" if crosses else "sensitivity.same_side"),
                )
            )
        return found

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain values, as in ``summary.json``."""
        tables = {"cases": records(self.table()), "ranking": records(self.ranking())}
        return self.base.to_dict() | {"sensitivity": tables}

    def summary(self) -> dict[str, Any]:
        """The same as `to_dict`."""
        return self.to_dict()

    @property
    def notes(self) -> tuple[Note, ...]:
        """The base run's warnings."""
        return self.base.notes

    def _view(self) -> list[Part]:
        sentences = map(Note.text, [self.base.decision.trade_off(), *self.firmness()])
        return [
            f"Sensitivity of β for {self.base.stock.name!r}",
            *sentences,
            self.ranking().round(2),
        ]


def sensitivity(
    stock: Stock,
    *,
    jobs: int = 1,
    progress: Callable[[Iterable[Case], int], Iterable[Case]] | None = None,
    **options: Any,
) -> Sensitivity:
    """Assess a stock, then estimate β again with each choice made otherwise.

    The choices are the production model, the averaging window, the range of effort, the fleet,
    the reference years, the last year, M and the terminal F. `options` are those of `assess`.
    `jobs` is the number of processes, and `progress` may wrap the cases and their count.
    """
    base = assess(stock, jobs=jobs, **options)
    stock = with_choices_settled(stock)
    with collect_notes():  # the base run has told them
        planned = list(variations(replace(base, stock=stock)))
    run = Parallel(jobs, return_as="generator")
    # A firm joint fit has one peak, so its variations need not search every β again.
    joint = base.beta.joint
    near = joint.beta.estimate if joint and joint.beta.status in FIRM else None
    cases = run(delayed(_run)(stock, base.options, near, variation) for variation in planned)
    return Sensitivity(base, tuple(progress(cases, len(planned)) if progress else cases))


def _run(stock: Stock, base: Options, near: float | None, variation: Variation) -> Case:
    joint = base.joint and variation.factor in JOINT_FACTORS
    changes = {"models": base.models[:1], "replicates": 0, "joint": joint, **variation.options}
    try:
        with collect_notes():  # the base run has told them
            varied = stock.replace(**variation.stock, morphometrics=None)
            options = Options.of(base.model_dump() | changes)
            found = estimate_from(varied, split_cohorts(varied, BETAS), options, 1, near)
    except (InputError, ConvergenceError) as error:
        failed = Estimate().doubted(
            "not_identifiable", note("sensitivity.failed", error=str(error))
        )
        return Case(variation.factor, variation.label, failed, failed if joint else None)
    (match,) = found.curve_matching.values()
    return Case(variation.factor, variation.label, match.beta, found.by_estimator().get("joint"))
