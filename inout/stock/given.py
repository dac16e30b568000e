"""A stock's tables and settings as they are given, before they are joined and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from inout.stock.extent import Span
from inout.stock.labelled import TableLike
from inout.stock.settings import CohortSettings
from inout.stock.zone import Zone


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Given:
    """What a stock's dataset is made from. `Stock` documents the fields."""

    name: str = "Stock"
    local: Zone
    outer: Zone | None = None
    cpue: TableLike | Mapping[str, TableLike] | None = None
    fleet: str | None = None
    years: Span | None = None
    ages: Span | None = None
    reference_years: Span | None = None
    natural_mortality: TableLike | None = None
    fbar_ages: Span | None = None
    cohort: CohortSettings = field(default_factory=CohortSettings)

    @property
    def zones(self) -> dict[str, Zone]:
        """The zones that are given, under the names ``local`` and ``outer``."""
        return {"local": self.local} | ({"outer": self.outer} if self.outer else {})

    @property
    def fleets(self) -> Mapping[str, TableLike]:
        """Each fleet's CPUE as given, by name."""
        if isinstance(self.cpue, Mapping):
            return self.cpue
        return {} if self.cpue is None else {self.fleet or "CPUE": self.cpue}
