"""An estimate of β with its verdict."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from inout.arrays import Array
from inout.display import Part, Shown
from inout.messages import Note, note

Status = Literal["estimated", "at_bound", "weak", "not_identifiable"]
SEVERITY: tuple[Status, ...] = ("estimated", "at_bound", "weak", "not_identifiable")
WIDE_INTERVAL = 0.4


@dataclass(frozen=True, repr=False)
class Estimate(Shown):
    """β with its interval, and how far it can be trusted.

    Attributes
    ----------
    estimate, lower, upper
        None where there is no estimate.
    status
        ``estimated``; ``at_bound`` (β is at 0 or 1); ``weak``; or ``not_identifiable``.
    reasons
        Why the status is not ``estimated``.
    raw
        What the estimator returned, kept when the verdict withholds it.
    """

    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    status: Status = "estimated"
    reasons: tuple[Note, ...] = ()
    raw: float | None = None

    def doubted(self, status: Status, reason: Note) -> "Estimate":
        """Add a reason. The worse status stands, and ``not_identifiable`` withholds the figures."""
        worst = max(self.status, status, key=SEVERITY.index)
        raw = self.estimate if self.raw is None else self.raw
        doubted = replace(self, status=worst, reasons=(*self.reasons, reason), raw=raw)
        if worst == "not_identifiable":
            return replace(doubted, estimate=None, lower=None, upper=None)
        return doubted

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with the reasons in English."""
        raw = self.estimate if self.raw is None else self.raw
        return vars(self) | {"reasons": [reason.text() for reason in self.reasons], "raw": raw}

    def _view(self) -> list[Part]:
        figure = "β is not estimated" if self.estimate is None else f"β = {self.estimate:.2f}"
        limits = "" if self.lower is None else f" ({self.lower:.2f}–{self.upper:.2f})"
        return [f"{figure}{limits}: {self.status}", *(f"  {r.text()}" for r in self.reasons)]


@dataclass(frozen=True, repr=False)
class BestEstimate(Estimate):
    """The estimate that a report leads with.

    Attributes
    ----------
    method
        ``joint``, ``morphometric`` or a production model's name; None with no estimate.
    evidence
        What it rests on, of ``catches``, ``fleet``, ``surveys``, ``samples`` and ``measurements``.
    in_reference_years
        The joint model's share in those years alone.
    """

    method: str | None = None
    evidence: tuple[str, ...] = ()
    in_reference_years: float | None = None


def with_interval(beta: Estimate, replicates: Array, level: float) -> Estimate:
    """Add the percentile interval of bootstrap `replicates`, stretched to hold the estimate."""
    assert beta.estimate is not None
    lower, upper = np.quantile(replicates, [(1 - level) / 2, (1 + level) / 2]).tolist()
    lower, upper = min(lower, beta.estimate), max(upper, beta.estimate)
    beta = replace(beta, lower=lower, upper=upper)
    if upper - lower > WIDE_INTERVAL:
        return beta.doubted("weak", note("beta.wide_interval"))
    return beta
