"""Everything that ``inout production`` works out: fits, their uncertainty, lags and periods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.display import Part, Plotted, Shown
from inout.errors import InputError
from inout.limits import MAX_REPLICATES, require_at_most
from inout.messages import Note, collect_notes, note, warn
from inout.plain import records
from inout.production.estimation.fitting import compare, fit_models
from inout.production.estimation.parameters import Fixed
from inout.production.estimation.periods import (
    Choice,
    Periods,
    Span,
    choose_curve,
    fit_periods,
    lag_correlations,
)
from inout.production.estimation.result import REFERENCE_POINTS, Fit
from inout.production.estimation.uncertainty import bootstrap, check_level, joint_region, profile
from inout.production.models.catalogue import OPTIONS
from inout.production.models.curves import CURVES
from inout.production.series import Data
from inout.signatures import given, suggests_keywords

# A profile that reaches this many standard errors from the estimate shows them to be no guide.
_LOPSIDED = 8


@dataclass(frozen=True, repr=False)
class Examined(Shown):
    """A fit, with the checks of its uncertainty that were asked for and could be made."""

    fit: Fit
    profiles: dict[str, xr.Dataset]
    region: xr.Dataset | None
    bootstrap: xr.Dataset | None
    implied: xr.DataArray | None
    warnings: tuple[Note, ...]

    def interval(self, name: str) -> tuple[float, float] | None:
        """The profile interval of an estimated MSY or effort; an open end is NaN."""
        if not self.fit.gives_msy or name not in self.profiles:
            return None
        return float(self.profiles[name]["lower"]), float(self.profiles[name]["upper"])

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """`Fit.to_dict`, with the intervals."""
        intervals: dict[str, Any] = {
            "profile": {name: _ends(self.interval(name)) for name in REFERENCE_POINTS},
            "bootstrap": None,
        }
        if self.bootstrap is not None:
            limits = self.bootstrap[["lower", "upper"]].to_dataframe()
            intervals["bootstrap"] = {name: _ends(row) for name, row in limits.iterrows()}
        content = self.fit.to_dict(lang)
        series = content.pop("series")
        warnings = [warning.text(lang) for warning in self.warnings]
        return content | {"warnings": warnings, "intervals": intervals, "series": series}

    @property
    def notes(self) -> tuple[Note, ...]:
        """The same as `warnings`, under the name that every result has for them."""
        return self.warnings

    def _view(self) -> list[Part]:
        return self.fit._view()


def _ends(interval: Any) -> dict[str, float | None] | None:
    if interval is None:
        return None
    lower, upper = (None if np.isnan(end) else float(end) for end in interval)
    return {"lower": lower, "upper": upper}


@dataclass(frozen=True, repr=False)
class Analysis(Plotted):
    """One or more models on one series. Lags, choice and periods belong to equilibrium fits."""

    models: tuple[Examined, ...]
    comparison: pd.DataFrame
    level: float
    lags: xr.DataArray | None
    choice: Choice | None
    periods: Periods | None

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Plain data for JSON: one model's keys at the top, or several under ``fits``."""
        fits = [item.to_dict(lang) for item in self.models]
        for content, delta in zip(fits, self.comparison["delta_aicc"], strict=True):
            content["delta_aicc"] = None if np.isnan(delta) else delta
        found: dict[str, Any] = {"level": self.level}
        if self.lags is not None:
            found["lag_correlations"] = records(self.lags.to_dataframe().reset_index())
        if self.choice is not None:
            found["choice"] = {"model": self.choice.model, "reason": self.choice.reason.text(lang)}
        if self.periods is not None:
            found["periods"] = records(self.periods.levels.reset_index())
            found["period_tests"] = records(self.periods.tests)
        return (fits[0] if len(fits) == 1 else {"fits": fits}) | found

    @property
    def notes(self) -> tuple[Note, ...]:
        """The warnings of all the models."""
        return tuple(warning for item in self.models for warning in item.warnings)

    def _view(self) -> list[Part]:
        return ["Production models", self.comparison.drop(columns="aicc")]


@suggests_keywords
def analyse(
    data: Data,
    models: str | Sequence[str] = ("schaefer",),
    method: str | None = None,
    *,
    years: Span | None = None,
    fixed: Fixed | None = None,
    start: Mapping[str, float] | None = None,
    periods: Sequence[Span] = (),
    level: float = 0.9,
    regions: bool = True,
    replicates: int = 0,
    block: int = 1,
    seed: int = 0,
    window: int | None = None,
    weights: str | None = None,
    lag: int | None = None,
    time: str | None = None,
    driver: str | None = None,
    criterion: str | None = None,
    delay: int | None = None,
    form: str | None = None,
    response: str | None = None,
) -> Analysis:
    """Fit models as ``inout production`` does, and profile MSY and its effort.

    Parameters
    ----------
    data, models, method, years, fixed, start
        As in `fit_models`.
    periods
        First and last years, for a line in each period. This needs Schaefer or Fox at equilibrium
        among the models.
    level
        The confidence level.
    regions
        Whether to add each `joint_region`.
    replicates, block, seed
        Those of a `bootstrap`; 0 replicates for none.
    window, weights, lag, time, driver, criterion, delay, form, response
        As in `fit`.

    Examples
    --------
    >>> import inout
    >>> from inout.production import analyse
    >>> series = inout.read_series("fifteen-periods")
    >>> analyse(series, "fox", regions=False).to_dict()["status"]
    'estimated'
    """
    options = given(locals(), OPTIONS)
    check_level(level)
    require_at_most(replicates, MAX_REPLICATES, "replicates")
    fits = fit_models(data, models, method, years=years, fixed=fixed, start=start, **options)
    curves = [item for item in fits if item.method == "equilibrium" and item.model in CURVES]
    lines = [item.model for item in curves if item.model != "pella_tomlinson"]
    if periods and not lines:
        raise InputError("Periods need schaefer or fox, with the equilibrium method.")
    lags = choice = by_period = None
    if curves:
        averaging = {name: curves[0].settings[name] for name in ("window", "weights", "lag")}
        lags = lag_correlations(data, years)
        if (curves[0].series["cpue"] > 0).all():
            choice = choose_curve(data, years, **averaging)
        if periods:
            by_period = fit_periods(data, periods, lines[0], **averaging)
    resampling = {"replicates": replicates, "block": block, "seed": seed}
    examined = tuple(_examine(item, level, regions, resampling) for item in fits)
    return Analysis(examined, compare(fits), level, lags, choice, by_period)


def analysis_of(fit: Fit, level: float = 0.9) -> Analysis:
    """One fit with its profiles, as a report takes it."""
    examined = _examine(fit, level, regions=False, resampling={"replicates": 0})
    return Analysis((examined,), compare([fit]), level, None, None, None)


def _examine(fit: Fit, level: float, regions: bool, resampling: dict[str, int]) -> Examined:
    estimated, region, draws, implied = fit.gives_msy, None, None, None
    names = [name for name in REFERENCE_POINTS if fit.standard_errors.get(name)]
    # Profiling the area criterion takes minutes, so it is left to be asked for.
    if not (estimated or fit.status == "ridge") or fit.settings["criterion"] == "area":
        names = []
    with collect_notes() as notes:
        profiles = {name: profile(fit, name, level) for name in names}
        if estimated:
            warn(*_profile_notes(fit, profiles))
        if regions and len(names) == 2 and len(fit.free) > 1:
            region = joint_region(fit, level)
        if estimated and resampling["replicates"]:
            draws = bootstrap(fit, level=level, **resampling)
        hides = fit.model.startswith("inaccessible_") and fit.settings["driver"] == "effort"
        if estimated and hides and fit.series["catch"].notnull().all():
            implied = fit.implied_covariate()
    return Examined(fit, profiles, region, draws, implied, (*fit.warnings, *notes))


def _profile_notes(fit: Fit, profiles: dict[str, xr.Dataset]) -> list[Note]:
    ends = {
        name: np.array([curve["lower"], curve["upper"]]) - float(curve["estimate"])
        for name, curve in profiles.items()
    }
    unbounded = [name for name, reach in ends.items() if np.isnan(reach).any()]
    lopsided = [
        name
        for name, reach in ends.items()
        if (np.abs(reach) > _LOPSIDED * (fit.standard_errors[name] or 0)).any()
    ]
    found = {"production.open_interval": unbounded, "production.lopsided": lopsided}
    return [note(key, names=names) for key, names in found.items() if names]
