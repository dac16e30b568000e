"""A stock: two zones, their settings, and the dataset prepared from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.messages import Note, collect_notes, warn
from inout.stock.cut import Extent
from inout.stock.dataset import assemble
from inout.stock.extent import Span, reference_years_after
from inout.stock.labelled import TableLike, spans
from inout.stock.settings import CohortSettings, KnownBeta
from inout.stock.zone import Zone


@dataclass(frozen=True)
class Source:
    """A file that a stock was read from. `url` is empty for the user's own; `path` is on disk."""

    name: str
    sha256: str
    url: str = ""
    path: Path | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stock:
    """The data and settings of one In/Out case. Building it runs every check.

    Attributes
    ----------
    local, outer
        Zone A, the area studied, and zone B, the rest of the wider stock's range.
    cpue, fleet
        Zone A's CPUE by year, or a dictionary of several by name, and the reference fleet's
        name (default: the first).
    years, ages, reference_years
        First and last, both included. Default: all that both zones have, and the last three years.
    natural_mortality
        M per year, for each zone that has none of its own.
    fbar_ages
        First and last age of mean F.
    known_beta, morphometrics
        Outside knowledge of β: a value or range, and measured fish (see `morphometric_beta`).
    assumptions, credit
        Sentences for the report, as text or as ``{"en": ..., "fr": ...}``.
    sources, input_notes
        The files read, and what their readers had to say.
    data
        The prepared dataset over ``zone``, ``year`` and ``age``, with FLR's variable names.
    published
        The source's own N, F and spawning biomass over the same labels, NaN where it has none.
    notes
        Every warning about the data.
    """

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
    known_beta: KnownBeta | None = None
    morphometrics: pd.DataFrame | None = None
    assumptions: Sequence[str | Mapping[str, str]] = ()
    credit: Sequence[str | Mapping[str, str]] = ()
    sources: Sequence[Source] = ()
    input_notes: Sequence[Note] = ()

    data: xr.Dataset = field(init=False)
    published: xr.Dataset = field(init=False)
    extent: Extent = field(init=False)
    notes: tuple[Note, ...] = field(init=False)

    def __post_init__(self) -> None:
        try:
            with collect_notes() as notes:
                warn(*self.input_notes)
                data, published, extent = assemble(self)
        finally:
            warn(*notes)
        prepared = {"data": data, "published": published, "extent": extent, "notes": tuple(notes)}
        for name, value in prepared.items():
            object.__setattr__(self, name, value)

    def replace(self, **changes: Any) -> "Stock":
        """A new stock with other data or settings: ``stock.replace(years=(1990, 2010))``.

        When only the years change and the reference years fall outside them, or stood at the
        old end, they become the last three. Ages of mean F that fall outside new ages go back to
        their default.
        """
        if changes.get("years") and "reference_years" not in changes:
            changes["reference_years"] = reference_years_after(
                self.reference_years, self.extent.years[-1], changes["years"]
            )
        ages, fbar = changes.get("ages"), self.fbar_ages
        if ages and fbar and not ages[0] <= fbar[0] <= fbar[1] <= ages[1]:
            changes.setdefault("fbar_ages", None)
        return replace(self, **changes)

    @property
    def zones(self) -> dict[str, Zone]:
        """The zones that are given, under the names ``local`` and ``outer``."""
        return {"local": self.local} | ({"outer": self.outer} if self.outer else {})

    def of_zone(self, zone: str) -> xr.Dataset:
        """One zone's `data` and `published` estimates."""
        return self.data.assign(self.published).sel(zone=zone, drop=True)

    @property
    def fleets(self) -> Mapping[str, TableLike]:
        """Each fleet's CPUE as given, by name."""
        if isinstance(self.cpue, Mapping):
            return self.cpue
        return {} if self.cpue is None else {self.fleet or "CPUE": self.cpue}

    @property
    def reference_fleet(self) -> str | None:
        """The name of the fleet whose CPUE gives the effort series."""
        return self.fleet or next(iter(self.fleets), None)

    @property
    def input_paths(self) -> list[Path]:
        """Where the files that were read are on disk."""
        return [source.path for source in self.sources if source.path]

    @property
    def same_age_composition(self) -> bool:
        """Whether the zones' landings at age are in proportion, as after a split by weight."""
        if self.outer is None:
            return False
        local, outer = self.data.landings_n.where(self.data.observed.all("zone"), 0).values
        crossed = local * outer.sum(axis=1)[:, None], outer * local.sum(axis=1)[:, None]
        # The tolerance lets through a split that was rounded when it was saved.
        return bool(np.abs(crossed[0] - crossed[1]).sum() <= 2e-3 * crossed[0].sum())

    def describe(self) -> dict[str, str]:
        """The stock's extent and settings, for display."""
        return {
            "zones": ", ".join(zone.name or key for key, zone in self.zones.items()),
            "years": spans(self.extent.years),
            "ages": spans(self.extent.ages) + "+" * self.extent.plus_group,
            "reference years": spans(self.extent.reference_years),
            "fleet": self.reference_fleet or "none",
        }

    def __repr__(self) -> str:
        lines = [f"  {key}: {value}" for key, value in self.describe().items()]
        return "\n".join([f"Stock {self.name!r}", *lines, *(f"  note: {n}" for n in self.notes)])
