"""An estimate of β with its verdict."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from inout.messages import Note

Status = Literal["estimated", "at_bound", "weak", "not_identifiable"]
SEVERITY: tuple[Status, ...] = ("estimated", "at_bound", "weak", "not_identifiable")


@dataclass(frozen=True)
class Estimate:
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
        return vars(self) | {"reasons": [str(reason) for reason in self.reasons], "raw": raw}
