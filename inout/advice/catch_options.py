"""The ICES catch options of one stock, and the assumptions that go with them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inout.advice.long_term import advised_f
from inout.advice.outlook import ADVICE, AFTER, HIGHEST_F, INTERIM, Outlook, Year, median
from inout.advice.reference_points import ReferencePoints
from inout.arrays import Array
from inout.display import Part, Shown
from inout.messages import Note, note
from inout.plain import records

LIMITS = (0.025, 0.975)  # as SAM and the ICES sheets have them
QUANTITIES = ("f_multiplier", "fbar", "catch", "landings", "ssb")
FIGURES = [
    "catch",
    "landings",
    "discards",
    "fbar",
    "f_landings",
    "f_discards",
    "ssb",
    "f_multiplier",
]


class Option(NamedTuple):
    """Under the name `basis`, a `target` for one of `QUANTITIES`."""

    basis: str
    quantity: str
    target: float


class Rule(NamedTuple):
    """The multiplier that the advice rule gives, and why."""

    multiplier: float
    reason: Note


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Shown):
    """One zone's short-term forecast. After SAM its figures are medians, with 95% limits.

    Attributes
    ----------
    year
        That of the advice: the second after the last catch.
    options
        A row for each option: its ``basis``, the ``catch``, ``landings`` and ``discards`` (t) and
        ``fbar`` in that year, the ``ssb`` (t) of the year after, and their changes as fractions.
        An option that no F can reach has a ``note`` and no figures.
    years
        The year between, that of the advice and the next, at status quo F in the last two.
    """

    year: int
    options: pd.DataFrame
    years: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """The tables as plain values."""
        return {
            "year": self.year,
            "options": records(
                self.options.assign(note=self.options.note.map(Note.text, na_action="ignore"))
            ),
            "years": records(self.years),
        }

    def _view(self) -> list[Part]:
        return [f"Forecast for {self.year}", self.options[["basis", "catch", "fbar", "ssb"]]]


def advice_rule(outlook: Outlook, points: ReferencePoints) -> Rule:
    """Fmsy, cut back below MSY Btrigger. Below Blim, no more than lets SSB return to it."""
    present = outlook.mean_f(outlook.f[ADVICE])

    def ssb(k: float, year: int) -> float:
        return median(outlook.project(k)[year].ssb)

    def excess(k: float) -> float:  # where fishing comes before spawning, SSB depends on it
        return float(k * present - advised_f(points.fmsy, ssb(k, ADVICE), points.btrigger))

    if ssb(k := points.fmsy / present, ADVICE) >= points.btrigger:
        return Rule(k, note("advice.rule_fmsy"))
    k = outlook.multiplier_for(excess) or 0.0
    if ssb(k, ADVICE) >= points.blim or ssb(k, AFTER) >= points.blim:
        return Rule(k, note("advice.rule_reduced"))
    if (rebuilding := multiplier(outlook, "ssb", points.blim)) is None:
        return Rule(0.0, note("advice.rule_zero"))
    return Rule(rebuilding, note("advice.rule_rebuild"))


def multiplier(outlook: Outlook, quantity: str, target: float) -> float | None:
    """The multiplier of status quo F that meets a target; None if none does."""
    if quantity in ("f_multiplier", "fbar"):
        return target / (outlook.mean_f(outlook.f[ADVICE]) if quantity == "fbar" else 1)
    sign = -1 if quantity == "ssb" else 1
    return outlook.multiplier_for(lambda k: sign * (_figures(outlook, k)[quantity] - target))


def standard_options(outlook: Outlook, points: ReferencePoints, zone: str) -> Iterator[Option]:
    """The rows of an ICES advice sheet, the rule's first, and then the user's own."""
    settings, rule = outlook.history.settings, advice_rule(outlook, points)
    yield Option("msy_approach", "f_multiplier", rule.multiplier)
    years = outlook.project(rule.multiplier)
    cut = float(advised_f(1, median(years[ADVICE].ssb), points.btrigger))
    ends = {"fmsy_lower": points.fmsy_lower, "fmsy_upper": points.fmsy_upper}
    targets = {
        "fbar": {f"{name}_reduced": f * cut for name, f in ends.items() if f and cut < 1}
        | {"fmsy": points.fmsy, **ends, "f_zero": 0.0, "fpa": points.fp05, "flim": points.flim}
        | {"f_interim": outlook.mean_f(years[INTERIM].f)},
        "ssb": {f"ssb_{name}": getattr(points, name) for name in ("blim", "bpa", "btrigger")},
        "catch": {name: getattr(settings, name).get(zone) for name in ("tac", "previous_advice")},
    }
    for quantity, named in targets.items():
        yield from (
            Option(k, quantity, target) for k, target in named.items() if target is not None
        )
    if zone == "local":
        yield from (Option("fbar", "fbar", f) for f in settings.f_options)
        yield from (Option("catch", "catch", catch) for catch in settings.catch_options)


def forecast_of(
    outlook: Outlook, options: list[Option], zone: str, blim: float | None = None
) -> Forecast:
    """The table of some options, with the forecast at the status quo."""
    history, rows = outlook.history, []
    for basis, quantity, target in options:
        row: dict[str, Any] = {"basis": basis, "target": target, "note": None}
        if (k := multiplier(outlook, quantity, target)) is None:
            rows.append(row | {"note": _out_of_reach(outlook, quantity, target)})
        else:
            rows.append(row | _figures(outlook, k) | _spread(outlook, k, blim))
    table = pd.DataFrame(rows).reindex(
        columns=[
            *dict.fromkeys(
                ["basis", "target", *FIGURES, "ssb_change", *(k for r in rows for k in r)]
            )
        ]
    )
    last_catch = float(history.assessed.data.catch.sel(year=history.last_year))
    before = {"catch": last_catch} | {
        name: getattr(history.settings, setting).get(zone)
        for name, setting in (("tac", "tac"), ("advice", "previous_advice"))
    }
    for name, tonnes in before.items():
        table[f"{name}_change"] = table.catch / (tonnes or np.nan) - 1
    table["note"] = table.pop("note")
    years = [
        {"year": history.last_year + 1 + at, **_summarised(_of_year(outlook, year))}
        for at, year in enumerate(outlook.project(1.0))
    ]
    return Forecast(history.last_year + 2, table, pd.DataFrame(years))


def _out_of_reach(outlook: Outlook, quantity: str, target: float) -> Note:
    if quantity == "ssb" and (unfished := _figures(outlook, 0)["ssb"]) < target:
        return note("advice.not_even_unfished", tonnes=unfished)
    most = _figures(outlook, HIGHEST_F / outlook.mean_f(outlook.f[ADVICE]))[quantity]
    return note("advice.not_at_any_f", f=HIGHEST_F, tonnes=most)


def medians(tonnes: dict[str, Array]) -> dict[str, float]:
    """The median catch, parted by the median shares so that landings and discards add up to it."""
    catch = tonnes["catch"]
    return {
        name: median(catch) * median(part / np.maximum(catch, 1e-300))
        for name, part in tonnes.items()
    }


def _figures(outlook: Outlook, k: float) -> dict[str, float]:
    _, advice, after = outlook.project(k)
    fbar, of_landings = (outlook.mean_f(advice.f * part) for part in (1, outlook.means["landed"]))
    return medians(outlook.tonnes(advice.catch)) | {
        "fbar": fbar,
        "f_landings": of_landings,
        "f_discards": fbar - of_landings,
        "ssb": median(after.ssb),
        "f_multiplier": k,
        "ssb_change": median(after.ssb) / median(advice.ssb) - 1,
        "ssb_advice_year": median(advice.ssb),
    }


def _spread(outlook: Outlook, k: float, blim: float | None) -> dict[str, float]:
    if len(outlook.n) == 1:
        return {}
    _, advice, after = outlook.project(k)
    own = _of_year(outlook, advice)
    found = _summarised({"catch": own["catch"], "fbar": own["fbar"], "ssb": after.ssb})
    return found | ({"risk": float((after.ssb < blim).mean())} if blim else {})


def _of_year(outlook: Outlook, year: Year) -> dict[str, Array]:
    found = {"recruits": year.n[:, 0], "ssb": year.ssb, "fbar": outlook.history.mean_f(year.f)}
    return found | outlook.tonnes(year.catch)


def _summarised(draws: dict[str, Array]) -> dict[str, float]:
    found = {name: median(values) for name, values in draws.items()}
    if "landings" in draws:
        found |= medians({name: draws[name] for name in ("catch", "landings", "discards")})
    for name, values in draws.items():
        if len(values) > 1:
            found[f"{name}_lower"], found[f"{name}_upper"] = np.quantile(values, LIMITS).tolist()
    return found
