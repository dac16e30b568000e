"""Sentences and tables on production models, for the terminal and the report alike."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import xarray as xr

from inout.messages import MISSING, Language, catalogue
from inout.production.analysis import Analysis, Examined
from inout.production.estimation.periods import Periods
from inout.production.estimation.result import REFERENCE_POINTS, Fit


class Rows(NamedTuple):
    """Formatted cells, in the order of the fields of a page's table."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)


def word(say: Language, entry: str, /, **values: Any) -> str:
    """An entry of the production report's messages."""
    return say(f"production_report.{entry}", **values)


def label(say: Language, quantity: str) -> str:
    """What a parameter or a series is, in words."""
    key = f"q_{quantity}"
    return word(say, key) if key in catalogue("production_report") else quantity


def figures(say: Language, value: float | None, digits: int = 5) -> str:
    """A number to so many significant figures, in full unless it is tiny or huge."""
    if value is None or not math.isfinite(value):
        return MISSING
    if not 1e-4 <= abs(value) < 1e12:
        return say.number(value, f".{digits - 1}e")
    return say.number(value, f",.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f")


def title(fit: Fit, say: Language) -> str:
    """``Schaefer, at equilibrium``."""
    return f"{word(say, f'model_{fit.model}')}, {word(say, fit.method)}"


def _span(say: Language, ends: Sequence[float] | None) -> str:
    if ends is None:
        return MISSING
    lower, upper = (word(say, "open") if math.isnan(e) else figures(say, e, 4) for e in ends)
    return word(say, "span", lower=lower, upper=upper)


def finding(item: Examined, level: float, say: Language) -> str:
    """One sentence: the MSY with its interval, or that there is none."""
    fit = item.fit
    if not fit.gives_msy:
        return word(say, "no_msy", model=title(fit, say), status=_status(fit.status, say))

    def estimate(name: str) -> str:
        value, ends = figures(say, fit.parameters[name]), item.interval(name)
        if (error := fit.standard_errors[name]) is None:
            return word(say, "held", value=value)
        if ends is None:
            return word(say, "with_error", value=value, error=figures(say, error, 3))
        return word(say, "with_interval", value=value, level=level, span=_span(say, ends))

    if fit.msy is None:
        found = word(say, "effort_only", model=title(fit, say), effort=estimate("effort_msy"))
    else:
        at_msy = {"msy": estimate("msy"), "effort": estimate("effort_msy")}
        found = word(say, "finding", model=title(fit, say), **at_msy)
    return f"{found} {word(say, 'weak')}" if fit.status == "weak" else found


def _status(status: str, say: Language) -> str:
    return say(f"production.status_{status}")


def comparison(analysis: Analysis, say: Language) -> Rows:
    """One row a model."""
    header = [word(say, key) for key in ("model", "status", "msy", "effort", "explained")]
    rows = [
        [
            word(say, f"model_{row.model}"),
            _status(row.status, say),
            figures(say, row.msy),
            figures(say, row.effort_msy),
            say.number(row.explained, ".0%"),
            say.number(row.delta_aicc, ".1f"),
        ]
        for row in analysis.comparison.itertuples()
    ]
    return Rows(word(say, "comparison_caption"), [*header, "ΔAICc"], rows, (0, 1))


def parameters(item: Examined, level: float, say: Language, brief: bool = False) -> Rows:
    """Estimates and errors. ``brief`` leaves out the meanings, to fit a terminal."""
    fit, draws = item.fit, item.bootstrap
    header = [word(say, key) for key in ("parameter", "meaning", "estimate", "standard_error")]
    header += [] if draws is None else [word(say, "bootstrap_interval", level=level)]
    rows = []
    for name in sorted(fit.parameters, key=lambda name: name not in REFERENCE_POINTS):
        error = fit.standard_errors[name]
        spread = word(say, "fixed") if error is None else figures(say, error, 3)
        rows.append([name, label(say, name), figures(say, fit.parameters[name]), spread])
        if draws is not None:
            at = None if error is None else draws.sel(quantity=name)
            rows[-1].append(_span(say, None if at is None else (float(at.lower), float(at.upper))))
    if not brief:
        return Rows(word(say, "parameters_caption"), header, rows, (0, 1))
    return Rows("", header[:1] + header[2:], [row[:1] + row[2:] for row in rows])


def settings(fit: Fit, say: Language) -> Rows:
    """The options used, and the measures of fit."""
    rows = [[word(say, f"s_{name}"), _setting(value, say)] for name, value in fit.settings.items()]
    rows += [
        [word(say, "observations"), str(fit.observations)],
        [word(say, "residual_sum"), figures(say, fit.residual_sum, 4)],
        [word(say, "explained"), say.number(fit.explained, ".1%")],
    ]
    if fit.correlation is not None:
        rows.append([word(say, "correlation"), say.number(fit.correlation, ".3f")])
    return Rows(
        word(say, "settings_caption"), [say("common.setting"), say("common.value")], rows, (0, 1)
    )


def _setting(value: Any, say: Language) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={held}" for name, held in value.items()) or MISSING
    if isinstance(value, list):
        return "–".join(map(str, value))
    return word(say, f"v_{value}") if isinstance(value, str) else str(value)


def lags(correlations: xr.DataArray, say: Language) -> Rows:
    """The correlation of CPUE with earlier effort."""
    header = [word(say, "s_lag"), *map(str, correlations["lag"].values)]
    row = [word(say, "correlation"), *(say.number(r, ".3f") for r in correlations.values)]
    return Rows(word(say, "lags_caption"), header, [row])


def periods(result: Periods, say: Language) -> list[Rows]:
    """Each period's levels and MSY, then the test of each pair."""
    keys = ("period", "potential_level", "economic_level", "slope", "r", "msy", "effort")
    rows = [
        [
            row.Index,
            *(figures(say, v, 4) for v in (row.potential_level, row.economic_level, row.slope)),
            say.number(row.correlation, ".3f"),
            *(figures(say, value) for value in (row.msy, row.effort_msy)),
        ]
        for row in result.levels.itertuples()
    ]
    grids = [Rows(word(say, "periods_caption"), [word(say, key) for key in keys], rows)]
    pairs = [
        [
            f"{row.first}, {row.second}",
            say.number(row.statistic, ".2f"),
            say.number(row.p_value, ".2g"),
            word(say, "one_line" if row.same_line else "two_lines"),
        ]
        for row in result.tests.itertuples()
    ]
    header = [word(say, "periods"), "F", "p", word(say, "verdict")]
    return grids + [Rows(word(say, "tests_caption"), header, pairs, (0, 3))] * bool(pairs)


def period_notes(result: Periods, say: Language) -> list[str]:
    """Why a period has no MSY, or has one outside the efforts that it saw."""
    return [
        f"[{name}] {item.text(say.code)}"
        for name, fit in zip(result.levels.index, result.fits, strict=True)
        for item in (*fit.reasons[:1], *fit.warnings)
        if item in fit.reasons or item.key == "production.extrapolated"
    ]
