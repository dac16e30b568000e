"""Each zone assessed alone, as one closed stock."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from inout.display import Part, Plotted, Shown
from inout.dynamics.assessed_stock import AssessedStock
from inout.messages import Language, Note, collect_notes, note, warn
from inout.single_stock.methods import assess_each, checked_methods
from inout.single_stock.reference_points import reference_curves
from inout.single_stock.retrospective import check_peels, retrospective
from inout.single_stock.source_check import check_against_source
from inout.stock import Stock

SAM_FINDINGS = (
    "nll",
    "converged",
    "hessian_positive_definite",
    "largest_gradient",
    "parameters",
    "observations",
)


@dataclass(frozen=True, eq=False, repr=False)
class ZoneAssessment(Shown):
    """One zone assessed alone.

    Attributes
    ----------
    method
        What set F in the last year: ``terminal_f``, ``separable``, ``xsa`` or ``sam``.
    cohorts
        ``stock_n`` and ``harvest`` by year and age, and after tuning all that `xsa` returns.
        After SAM it has their ``*_sd_log``, each fleet's ``observed`` and ``predicted``,
        ``parameter_estimate`` and ``parameter_sd``, and whatever checks were asked for.
    summary
        ``rec``, ``tsb``, ``ssb``, ``catch``, ``landings``, ``discards`` and ``fbar`` by year.
        SAM adds ``*_lower``, ``*_upper``, ``*_sd_log`` and the ``reported_catch``.
    per_recruit
        Curves and reference points in mean F, from the reference years; None if their F is 0.
    separable, retrospective
        The separable fit, and the peels with Mohn's rho, where there are any.
    """

    method: str
    cohorts: xr.Dataset
    summary: xr.Dataset
    per_recruit: xr.Dataset | None
    separable: xr.Dataset | None
    retrospective: xr.Dataset | None

    @property
    def nll(self) -> float | None:
        """SAM's negative log-likelihood; None for the other methods."""
        return self.cohorts.attrs.get("nll")

    def to_dict(self) -> dict[str, Any]:
        """The main figures as plain numbers, None where there is none."""
        last = self.summary.isel(year=-1)
        found: dict[str, Any] = {
            "method": self.method,
            "last_year": {"year": int(last.year), **_by_label(last.to_dataarray())},
            "reference_points": None,
            "convergence": None,
            "mohn_rho": None,
        }
        if self.per_recruit is not None:
            current = {"current": self.per_recruit.attrs["current_f"]}
            found["reference_points"] = current | _by_label(self.per_recruit.reference_f)
        if self.method == "xsa":
            attrs = self.cohorts.attrs
            found["convergence"] = {key: attrs[key] for key in ("iterations", "last_change")}
            found["xsa"] = json.loads(attrs["settings"])
        if self.method == "sam":
            attrs = self.cohorts.attrs
            found |= {key: attrs[key] for key in SAM_FINDINGS}
            found["sam"] = json.loads(attrs["settings"])
        if self.retrospective is not None:
            peels = int(self.retrospective.revision.count("peel").max())
            found["mohn_rho"] = {"peels": peels, **_by_label(self.retrospective.mohn_rho)}
        return found

    def to_dataset(self) -> xr.Dataset:
        """Everything in one dataset; the per-recruit curves run over ``curve_f``."""
        parts = [self.cohorts, self.summary]
        if self.per_recruit is not None:
            curves = self.per_recruit.rename(fbar="curve_point").reset_index("curve_point")
            parts.append(curves.rename_vars(curve_point="curve_f").reset_coords())
        if self.separable is not None:
            parts.append(self.separable[["year_f", "selectivity", "ratio_residual"]])
        if self.retrospective is not None:
            parts.append(self.retrospective)
        merged = xr.merge(parts, join="outer", compat="equals")
        return merged.drop_attrs(deep=False)

    def findings(self) -> dict[str, Any]:
        """The same as `to_dict`."""
        return self.to_dict()

    def _view(self) -> list[Part]:
        found, say = self.to_dict(), Language()
        lines = [say(f"vpa.method_{self.method}", **self.cohorts.attrs)]
        for key in ("last_year", "reference_points", "mohn_rho"):
            if figures := found[key]:
                shown = [
                    f"{name} {_short(v)}"
                    for name, v in figures.items()
                    if v is not None and not name.endswith(("_lower", "_upper", "_sd_log"))
                ]
                lines.append(f"{key.replace('_', ' ')}: {', '.join(shown)}")
        return [*lines]


@dataclass(frozen=True, eq=False, repr=False)
class SingleStockAssessment(Plotted):
    """Each zone of a stock assessed alone: ``result["local"].summary``.

    `fbar_ages` are the first and last age of mean F, and `notes` the assessment's warnings.
    """

    stock: Stock
    zones: Mapping[str, ZoneAssessment]
    fbar_ages: tuple[int, int]
    notes: tuple[Note, ...]

    def __getitem__(self, zone: str) -> ZoneAssessment:
        return self.zones[zone]

    def to_dataset(self) -> xr.Dataset:
        """All zones' results along ``zone``, NaN where a zone lacks something."""
        parts = [zone.to_dataset().expand_dims(zone=[key]) for key, zone in self.zones.items()]
        joined = xr.concat(parts, "zone", data_vars="all", join="outer")
        return joined.assign_attrs(name=self.stock.name)

    def to_dict(self) -> dict[str, Any]:
        """Each zone's main figures, and the warnings, as plain values."""
        return {
            "zones": {key: zone.to_dict() for key, zone in self.zones.items()},
            "notes": [item.text() for item in (*self.stock.notes, *self.notes)],
        }

    def _view(self) -> list[Part]:
        first, last = self.fbar_ages
        zones = (f"  {k}: " + repr(zone).replace("\n", "\n    ") for k, zone in self.zones.items())
        title = f"{self.stock.name}: each zone alone, mean F over ages {first}–{last}"
        return [title, *zones, *(f"  note: {item}" for item in self.notes)]


def assess_zones(stock: Stock, retro: int = 0) -> SingleStockAssessment:
    """Assess each zone alone: N, F, a yearly summary, reference points and diagnostics.

    `retro` asks for that many retrospective peels, with Mohn's rho.
    """
    check_peels(stock, retro)
    try:
        with collect_notes() as notes:
            zones = {
                zone: _describe(stock, zone, assessed, retro)
                for zone, assessed in assess_each(stock).items()
            }
    finally:
        warn(*notes)
    return SingleStockAssessment(stock, zones, stock.mean_f_ages, tuple(notes))


def _describe(stock: Stock, zone: str, assessed: AssessedStock, peels: int) -> ZoneAssessment:
    """All that is reported of one zone's result."""
    check_against_source(stock, zone, assessed)
    if peels and checked_methods(stock)[zone].assumes_terminal_f:
        warn(note("vpa.retro_untuned", zone=note(f"common.zone_{zone}")))
    # A separable fit has an N and an F of its own, so it cannot go in with the cohorts.
    separable = assessed.diagnostics if "harvest" in assessed.diagnostics else None
    return ZoneAssessment(
        assessed.method,
        assessed.cohorts() if separable else labelled_cohorts(assessed),
        assessed.summary(stock.mean_f_ages),
        reference_curves(assessed, stock.extent.reference_years, stock.mean_f_ages),
        separable,
        retrospective(stock, zone, peels) if peels else None,
    )


def labelled_cohorts(assessed: AssessedStock) -> xr.Dataset:
    """N and F with the method's diagnostics, in one dataset."""
    both = assessed.cohorts().merge(assessed.diagnostics, join="outer", compat="equals")
    return both.assign_attrs(assessed.diagnostics.attrs)


def _by_label(values: xr.DataArray) -> dict[str, float | None]:
    labels = values[values.dims[0]].values
    return {
        str(label): float(value) if np.isfinite(value) else None
        for label, value in zip(labels, values.values, strict=True)
    }


def _short(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
