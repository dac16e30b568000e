"""A stock's reference points: those that are given, and the rest by the ICES guidelines."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.advice.history import History
from inout.advice.long_term import f_at_risk, long_term, msy_range
from inout.advice.population import Chance, selectivities
from inout.advice.recruitment_fit import RecruitmentFit, fit_recruitment
from inout.arrays import Array
from inout.display import Part, Shown
from inout.dynamics.per_recruit import Fishing, thompson_bell
from inout.dynamics.recruitment import FEWEST_PAIRS, SHAPES, CurveDraws, draw_curves
from inout.errors import InputError
from inout.messages import Note, note, warn
from inout.stock import GivenPoints

POINTS = tuple(GivenPoints.model_fields)
NEEDED = ("fmsy", "blim", "btrigger")
BIOMASSES = ("blim", "bpa", "btrigger")
USUAL_BUFFER, ONE_SIDED_5 = 1.4, 1.645
# A break point is well inside with this share of the SSBs, and of their range, on each side.
INSIDE = 0.1
TARGETS, HIGHEST_F = 36, 3.0
YEARS_AT_FMSY = 5


@dataclass(frozen=True, eq=False, repr=False)
class ReferencePoints(Shown):
    """Reference points in mean F and in tonnes of spawning biomass. None is not available.

    Attributes
    ----------
    fmsy, fmsy_lower, fmsy_upper, fp05, flim, blim, bpa, btrigger
        The points. `fp05` is also Fpa, and `btrigger` is MSY Btrigger.
    basis
        How each was found, or that it was given.
    fits, model_shares
        Each stock-recruit curve, and the share of the simulated populations that took it.
    curves
        Long-term ``landings``, ``catch`` and ``ssb`` by ``quantile`` and ``f``, and the ``risk``
        of SSB below Blim, with errors in F and no trigger.
    """

    fmsy: float
    blim: float
    btrigger: float
    fmsy_lower: float | None = None
    fmsy_upper: float | None = None
    fp05: float | None = None
    flim: float | None = None
    bpa: float | None = None
    basis: Mapping[str, Note] = field(default_factory=dict)
    fits: Mapping[str, RecruitmentFit] = field(default_factory=dict)
    model_shares: Mapping[str, float] = field(default_factory=dict)
    curves: xr.Dataset | None = None

    def scaled(self, factor: float) -> "ReferencePoints":
        """The points of a stock with so many times the biomass."""
        held: dict[str, Any] = {name: getattr(self, name) for name in BIOMASSES}
        return replace(self, **{name: value and value * factor for name, value in held.items()})

    def table(self, lang: str = "en") -> pd.DataFrame:
        """A row for each point: its value, whether it was given, and its basis."""
        rows = [
            (
                name,
                getattr(self, name),
                self.basis[name].key == "advice.given",
                self.basis[name].text(lang),
            )
            for name in POINTS
        ]
        return pd.DataFrame(rows, columns=["point", "value", "given", "basis"]).astype(
            {"value": float}
        )

    def to_dict(self) -> dict[str, Any]:
        """The points and their basis as plain values."""
        values: dict[str, Any] = {name: getattr(self, name) for name in POINTS}
        return values | {"basis": {name: basis.text() for name, basis in self.basis.items()}}

    def _view(self) -> list[Part]:
        return ["Reference points", self.table().drop(columns="basis")]


def curves_of(history: History, models: tuple[str, ...] = (), b: float | None = None) -> CurveDraws:
    """The stock's bootstrapped curves. Stocks with the same years resample the same ones."""
    settings, (ssb, recruits, _) = history.settings, history.pairs
    generator = np.random.default_rng([settings.seed, 0])
    return draw_curves(models or settings.curves, ssb, recruits, generator, settings.draws, b)


def find_reference_points(history: History, given: GivenPoints, zone: str) -> ReferencePoints:
    """Take the points that are given, and estimate the others in the order that they need."""
    search, ssb, recruits = _Search(history, given, zone), *history.pairs[:2]
    if len(ssb) < FEWEST_PAIRS:
        if missing := [name for name in NEEDED if name not in search.values]:
            raise InputError(
                f"{zone}: {len(ssb)} years have both spawners and their recruits, and a "
                f"curve needs {FEWEST_PAIRS}. Give more years, or give {', '.join(missing)} under "
                f"[{zone}.reference_points]."
            )
        for name in POINTS:
            search.offer(name, None, note("advice.too_few_pairs", pairs=len(ssb)))
        return ReferencePoints(**search.values, basis=search.basis)
    fits = {model: fit_recruitment(ssb, recruits, model) for model in SHAPES}
    search.biomass_limits(fits["segmented"])
    curves = search.simulate(search.targets)
    search.trigger(search.values.get("fmsy") or msy_range(curves)[1])
    search.f_limits()
    search.msy(curves)
    search.tell_of_doubts()
    shares = {model: float((search.curves.model == model).mean()) for model in SHAPES}
    return ReferencePoints(
        **search.values, basis=search.basis, fits=fits, model_shares=shares, curves=curves
    )


class _Search:
    """The points so far. A given one is never replaced."""

    def __init__(self, history: History, given: GivenPoints, zone: str) -> None:
        self.history, self.settings, self.zone = (
            history,
            history.settings,
            note(f"common.zone_{zone}"),
        )
        self.values: dict[str, Any] = given.model_dump(exclude_none=True)
        self.basis = dict.fromkeys(self.values, note("advice.given"))
        self.chance = Chance.drawn(
            np.random.default_rng([self.settings.seed, 1]), self.settings.draws
        )

    def offer(self, name: str, value: float | None, basis: Note) -> None:
        self.values.setdefault(name, value)
        self.basis.setdefault(name, basis)

    @cached_property
    def curves(self) -> CurveDraws:
        return curves_of(self.history)

    def simulate(self, targets: Array, curves: CurveDraws | None = None, **rule: Any) -> xr.Dataset:
        return long_term(
            self.history, curves or self.curves, self.chance, targets, self.values["blim"], **rule
        )

    @cached_property
    def buffer(self) -> tuple[float, Note]:
        """The factor from an SSB to its upper 5% bound."""
        sd, yearly = self.settings.ssb_sd, self.history.assessed.yearly
        if sd is None and "ssb_sd_log" in yearly:
            sd = float(yearly.ssb_sd_log.sel(year=self.history.last_year))
        if sd is None or np.isnan(sd):
            return USUAL_BUFFER, note("advice.bpa_usual")
        return float(np.exp(ONE_SIDED_5 * sd)), note("advice.bpa_from_sd", sd=sd)

    def biomass_limits(self, segmented: RecruitmentFit) -> None:
        ssb, rule = segmented.ssb, self.settings.blim_rule
        shares = (ssb < segmented.b).mean(), (segmented.b - ssb.min()) / max(np.ptp(ssb), 1e-300)
        is_inside = all(INSIDE <= share <= 1 - INSIDE for share in shares)
        if rule == "break_point" or (rule == "auto" and is_inside):
            self.offer("blim", segmented.b, note("advice.blim_break"))
        else:
            if rule == "auto" and min(shares) > 0.5 and "blim" not in self.values:
                warn(note("advice.still_rising", zone=self.zone))
            key = "advice.blim_lowest" if rule == "auto" else "advice.blim_lowest_asked"
            self.offer("blim", float(self.history.ssb.min()), note(key, point=segmented.b))
        self.offer("bpa", self.values["blim"] * self.buffer[0], self.buffer[1])

    @cached_property
    def targets(self) -> Array:
        """From 0 to the F at which the usual recruitment would give two thirds of Blim."""
        history, tried = self.history, np.linspace(0, HIGHEST_F, 301)
        pattern = selectivities(history, history.assessed.f).mean(axis=0)
        fishing, none = (Fishing(f, f, f) for f in (pattern, 0 * pattern))
        biology = history.assessed.biology(history.years("biology_years"))
        ssb = thompson_bell(tried, fishing, none, biology).ssb * history.pairs[1].mean()
        enough = tried[ssb >= 2 / 3 * min(self.values["blim"], 0.3 * ssb[0])]
        return np.linspace(0, max(enough[-1], 0.1), TARGETS)

    def trigger(self, fmsy: float) -> None:
        history, bpa = self.history, self.values["bpa"]
        recent = history.mean_f(history.assessed.f)[: len(history.ssb)][-YEARS_AT_FMSY:]
        if "btrigger" not in self.values and (recent <= fmsy).all():
            lowest = float(self.simulate(np.array([fmsy]), with_error=False).ssb[0, 0])
            if (raised := min(lowest, history.ssb[-1] / self.buffer[0])) > bpa:
                self.offer("btrigger", float(raised), note("advice.btrigger_at_fmsy"))
        self.offer("btrigger", bpa, note("advice.btrigger_bpa"))

    def f_limits(self) -> None:
        if "fp05" not in self.values:
            # The trigger cuts F back, so a much higher target can be safe.
            targets = self.targets * min(2.5, HIGHEST_F / self.targets[-1])
            self._at_risk("fp05", 0.05, self.simulate(targets, btrigger=self.values["btrigger"]))
        if "flim" not in self.values:
            broken = curves_of(self.history, ("segmented",), self.values["blim"])
            self._at_risk("flim", 0.5, self.simulate(self.targets, broken, with_error=False))

    def _at_risk(self, name: str, risk: float, curves: xr.Dataset) -> None:
        if (f := f_at_risk(curves, risk)) is None:
            self.offer(name, None, note("advice.never_at_risk", f=float(curves.f[-1])))
        else:
            self.offer(name, f, note(f"advice.{name}_simulated" if f else "advice.always_at_risk"))

    def msy(self, curves: xr.Dataset) -> None:
        cap, top = self.values["fp05"], float(curves.f[-1])
        for name, f in zip(("fmsy_lower", "fmsy", "fmsy_upper"), msy_range(curves), strict=True):
            if cap is not None and f > cap:
                self.offer(name, cap, note("advice.capped", f=f))
            else:
                self.offer(
                    name, f, note("advice.no_peak" if f == top else f"advice.{name}_simulated")
                )

    def tell_of_doubts(self) -> None:
        values = self.values
        if self.basis["fmsy"].key == "advice.no_peak":
            warn(note("advice.fmsy_undefined", zone=self.zone, f=values["fmsy"]))
        is_estimated = self.basis["blim"].key != "advice.given"
        if is_estimated and values["blim"] > np.median(self.history.ssb):
            warn(note("advice.blim_high", zone=self.zone))
        if values["fp05"] == 0:
            warn(note("advice.unsafe_unfished", zone=self.zone))
        if (
            not values["fmsy_lower"] <= values["fmsy"] <= values["fmsy_upper"]
            or values["blim"] > values["btrigger"]
        ):
            warn(note("advice.points_out_of_order", zone=self.zone))
