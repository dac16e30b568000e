"""A stock: two zones, their settings, and the dataset prepared from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.display import Part, Shown
from inout.messages import Note, collect_notes, warn
from inout.stock.advice_settings import AdviceSettings
from inout.stock.dataset import assemble
from inout.stock.extent import Span, reference_years_after
from inout.stock.given import Given
from inout.stock.grid import Extent, Grid
from inout.stock.labelled import Unread, labelled, spans
from inout.stock.samples import COLUMNS, Samples
from inout.stock.settings import KnownBeta
from inout.stock.surveys import TuningFleet


@dataclass(frozen=True)
class Source:
    """A file that a stock was read from. `url` is empty for the user's own; `path` is on disk."""

    name: str
    sha256: str
    url: str = ""
    path: Path | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stock(Given, Shown):
    """The data and settings of one In/Out case. Building it checks the data.

    What an assessment method needs besides, such as a terminal F, is asked for when it is run.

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
    samples
        Fish of known origin from zone A's catch, as `Samples` or as its table.
    advice
        The settings of forecasts and reference points.
    assumptions, credit
        Sentences for the report, as text or as ``{"en": ..., "fr": ...}``.
    sources, input_notes
        The files read, and what their readers had to say.
    data
        The prepared dataset over ``zone``, ``year`` and ``age``, with FLR's variable names.
    published
        The source's own N, F and spawning biomass over the same labels, NaN where it has none.
    surveys
        Each zone's `tuning` and `surveys`, checked, over all their own years and ages.
    notes
        Every warning about the data.
    """

    known_beta: KnownBeta | None = None
    morphometrics: pd.DataFrame | None = None
    assumptions: Sequence[str | Mapping[str, str]] = ()
    credit: Sequence[str | Mapping[str, str]] = ()
    sources: Sequence[Source] = ()
    input_notes: Sequence[Note] = ()
    samples: Samples | None = None
    advice: AdviceSettings = field(default_factory=AdviceSettings)

    data: xr.Dataset = field(init=False)
    published: xr.Dataset = field(init=False)
    extent: Extent = field(init=False)
    surveys: Mapping[str, Sequence[TuningFleet]] = field(init=False)
    catch_grids: Mapping[str, Grid] = field(init=False)  # lets a method name a cell of a file
    sampled: pd.DataFrame = field(init=False)  # the rows of `samples` that are assessed
    notes: tuple[Note, ...] = field(init=False)

    def __post_init__(self) -> None:
        problems: list[str] = []
        try:
            with collect_notes() as notes:
                warn(*self.input_notes)
                prepared = assemble(self, problems)
                if "data" in prepared:
                    prepared |= self._prepared_samples(prepared["extent"])
        finally:
            warn(*notes)
        for name, value in (prepared | {"notes": tuple(notes)}).items():
            object.__setattr__(self, name, value)
        if "data" not in prepared:
            raise Unread(*dict.fromkeys(problems), rest=self)

    def _prepared_samples(self, extent: Extent) -> dict[str, Any]:
        if self.samples is None:
            return {"sampled": pd.DataFrame(columns=COLUMNS, dtype=float)}
        samples = self.samples if isinstance(self.samples, Samples) else Samples(self.samples)
        catch = labelled(self.local.catch_numbers, "local.catch_numbers")
        held = (range(int(catch[dim].min()), int(catch[dim].max()) + 1) for dim in ("year", "age"))
        return {"samples": samples, "sampled": samples.within(extent, *held)}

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

    def of_zone(self, zone: str) -> xr.Dataset:
        """One zone's `data` and `published` estimates."""
        return self.data.assign(self.published).sel(zone=zone, drop=True)

    @property
    def reference_fleet(self) -> str | None:
        """The name of the fleet whose CPUE gives the effort series."""
        return self.fleet or next(iter(self.fleets), None)

    @property
    def mean_f_ages(self) -> Span:
        """The first and last age of mean F: `fbar_ages`, or else its default.

        That is all true ages but the youngest, which is barely fished, and the oldest, whose F is
        largely assumed. With fewer than three true ages, all of them.
        """
        ages = self.extent.true_ages[1:-1] or self.extent.true_ages
        return self.fbar_ages or (ages[0], ages[-1])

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

    def sampled_shares(self, by: str) -> pd.Series:
        """The share of the sampled fish that were assigned as local, by ``year`` or by ``age``.

        A year's ages are weighted by zone A's catch.
        """
        rows = self.sampled.groupby(["year", "age"], dropna=False, as_index=False).sum()
        weight = rows.fish
        if by == "year" and len(rows):
            catch = self.data.catch_n[0].to_series()
            at_age = catch.reindex(pd.MultiIndex.from_frame(rows[["year", "age"]])).to_numpy()
            weight = pd.Series(at_age).fillna(rows.year.map(catch.groupby("year").sum()))
        return (weight * rows.local / rows.fish).groupby(rows[by]).sum() / weight.groupby(
            rows[by]
        ).sum()

    def describe(self) -> dict[str, str]:
        """The stock's extent and settings, for display."""
        return {
            "zones": ", ".join(zone.name or key for key, zone in self.zones.items()),
            "years": spans(self.extent.years),
            "ages": spans(self.extent.ages) + "+" * self.extent.plus_group,
            "reference years": spans(self.extent.reference_years),
            "fleet": self.reference_fleet or "none",
        }

    def _view(self) -> list[Part]:
        lines = [f"  {key}: {value}" for key, value in self.describe().items()]
        return [f"Stock {self.name!r}", "\n".join(lines), *(f"  note: {n}" for n in self.notes)]
