"""The whole advice for a stock: each zone alone, both zones at each β, and the risks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from inout.advice.by_zone import Mixed, mixed_stocks, zone_advice
from inout.advice.catch_options import Forecast, advice_rule, forecast_of, standard_options
from inout.advice.history import History
from inout.advice.outlook import Outlook, outlook_of
from inout.advice.reference_points import ReferencePoints, find_reference_points
from inout.advice.risk import risks
from inout.display import Part, Plotted, Shown
from inout.dynamics.recruitment import FEWEST_PAIRS
from inout.errors import ConvergenceError, InputError
from inout.messages import Note, collect_notes, note, warn
from inout.mixing.assessment import TENTHS, chosen_beta, plausible_range
from inout.mixing.beta.estimate import leading_estimates
from inout.mixing.beta.verdict import BestEstimate
from inout.plain import records
from inout.progress import tracked
from inout.single_stock.methods import assess_each
from inout.single_stock.source_check import check_against_source
from inout.stock import GivenPoints, Stock

# The advice jumps at β = 0 and 1, so a range that reaches an end is tried this near it too.
BESIDE_AN_END = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class ZoneAdvice(Shown):
    """One zone as a stock of its own: its `points`, its `forecast`, and the `rule` that applied."""

    outlook: Outlook
    points: ReferencePoints
    forecast: Forecast
    rule: Note

    @property
    def catch(self) -> float:
        """The advised catch, in tonnes."""
        return float(self.forecast.options.catch[0])

    def _view(self) -> list[Part]:
        return [*self.forecast._view(), self.rule.text(), *self.points._view()]


@dataclass(frozen=True, eq=False, repr=False)
class MixingAdvice(Shown):
    """What β changes.

    Attributes
    ----------
    beta, chosen, interval
        The leading estimate; the β that the advice is at, or None; and the range that the safe
        catch covers, which is 0 to 1 where nothing is known.
    by_beta, across_interval
        Each zone's catch, and which stock ``binds``, for β = 0, 0.1 … 1 and across that range.
    options
        Zone A following each stock's own target, with each stock's overshoot.
    risk
        For each assumed and true β, each stock's long-term chance of SSB below Blim, and the
        median landings. It is empty where there are too few years for a recruitment curve.
    """

    beta: BestEstimate
    chosen: float | None
    interval: tuple[float, float]
    by_beta: pd.DataFrame
    across_interval: pd.DataFrame
    options: pd.DataFrame
    risk: pd.DataFrame

    @property
    def at_estimate(self) -> pd.DataFrame:
        """The rows at the chosen β, by zone; none without one."""
        rows = self.across_interval
        return rows[rows.beta == self.chosen].set_index("zone")

    @property
    def safe_catch(self) -> dict[str, float]:
        """Each zone's lowest catch across the interval, in tonnes."""
        rows = self.across_interval[self.across_interval.beta.between(*self.interval)]
        return {str(zone): float(catch) for zone, catch in rows.groupby("zone").catch.min().items()}

    def cost_of_error(self) -> Note | None:
        """What treating the zones as one stock, or as two, would cost if that were wrong."""
        if self.risk.empty:
            return None
        table = self.risk.set_index(["assumed_beta", "true_beta", "stock"])
        found = {}
        for name, true, stock in (("one", 1, "local"), ("two", 0, "global")):
            wrong, right = (table.loc[(assumed, true, stock)] for assumed in (1 - true, true))
            found[f"{name}_risk"], found[f"{name}_right"] = wrong.risk, right.risk
            for column in ("yield", "yield_zone_a"):
                change = wrong[column] / right[column] - 1 if right[column] else None
                found[f"{name}_{column}"] = change
        return note("advice.cost_of_error", **found)

    def _view(self) -> list[Part]:
        catches = self.by_beta.pivot(index="beta", columns="zone", values="catch")
        return ["Catch by zone, in tonnes", catches]


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Plotted):
    """What `advise` finds. It is not ICES advice.

    Attributes
    ----------
    year
        The year of the advice.
    zones
        Each zone as a stock of its own: ``advice.zones["local"].catch``.
    mixing
        The advice by zone at each β, and the risks; None for one zone alone.
    notes
        Warnings from the run, beside those of ``stock.notes``.
    """

    stock: Stock
    year: int
    zones: Mapping[str, ZoneAdvice]
    mixing: MixingAdvice | None
    notes: tuple[Note, ...]

    @property
    def catch_options(self) -> pd.DataFrame:
        """Every zone's options, as in ``tables/catch_options.csv``."""
        tables = {key: zone.forecast.options for key, zone in self.zones.items()}
        return by_zone(tables).assign(
            note=lambda table: table.note.map(Note.text, na_action="ignore")
        )

    @property
    def finding(self) -> Note:
        """The advice in a sentence or two."""
        local, mixing = self.zones["local"], self.mixing
        if mixing is None:
            key = "advice.finding_one" if local.catch else "advice.finding_zero"
            return note(key, year=self.year, catch=local.catch, rule=local.rule)
        low, high = mixing.interval
        safe = {"low": low, "high": high, **{f"safe_{k}": v for k, v in mixing.safe_catch.items()}}
        if (rows := mixing.at_estimate).empty:
            return note("advice.finding_safe", year=self.year, **safe)
        is_weak = mixing.beta.status == "weak" and mixing.chosen == mixing.beta.estimate
        return note(
            "advice.finding_weak" if is_weak else "advice.finding_two",
            year=self.year,
            beta=mixing.chosen,
            binds=note(f"advice.the_{rows.binds['local']}_stock"),
            **rows.catch.to_dict(),
            **safe,
        )

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain values, as in ``summary.json``."""
        zones = {
            key: {
                "method": zone.outlook.history.assessed.method,
                "catch": zone.catch,
                "rule": zone.rule.text(),
                "reference_points": zone.points.to_dict(),
                "years": records(zone.forecast.years),
            }
            for key, zone in self.zones.items()
        }
        found = {"finding": self.finding.text(), "year": self.year, "zones": zones}
        if mixing := self.mixing:
            cost = mixing.cost_of_error()
            found |= {
                "beta": {"best": mixing.beta.to_dict(), "interval": list(mixing.interval)},
                "at_estimate": records(mixing.at_estimate.reset_index()),
                "safe_catch": mixing.safe_catch,
                "cost_of_error": cost and cost.text(),
            }
        return found | {"notes": [item.text() for item in (*self.stock.notes, *self.notes)]}

    def _view(self) -> list[Part]:
        return [f"Advice for {self.stock.name!r} (not ICES advice)", self.finding.text()]


def by_zone(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The zones' tables one above the other, after a column ``zone``."""
    rows = [
        {"zone": key} | row for key, table in tables.items() for row in table.to_dict("records")
    ]
    return pd.DataFrame(rows)


def histories_of(stock: Stock, zones: Sequence[str]) -> dict[str, History]:
    """Assess each zone alone, and refuse what advice cannot rest on."""
    for name in ("interim_f", "interim_catch", "tac", "previous_advice"):
        if getattr(stock.advice, name).keys() - stock.zones.keys():
            raise InputError(
                f"advice.{name}: it names outer, and there is no zone B. Take that out."
            )
    if unripe := [z for z in zones if not (stock.data.mat.sel(zone=z) > 0).any()]:
        raise InputError(
            *(
                f"{zone}: advice rests on spawning biomass, and there is no maturity. Give "
                f"{zone}.maturity, as a list of proportions by age or as a table."
                for zone in unripe
            )
        )
    found = {}
    every = assess_each(stock)
    for zone, assessed in ((zone, every[zone]) for zone in zones):
        if not assessed.diagnostics.attrs.get("converged", True):
            raise ConvergenceError(
                f"{zone}: the assessment did not converge, so it gives no advice."
            )
        check_against_source(stock, zone, assessed)
        found[zone] = History(assessed, stock.extent.years[-1], stock.mean_f_ages, stock.advice)
        if found[zone].lacks_discard_weights:
            warn(note("advice.no_discard_weights", zone=note(f"common.zone_{zone}")))
    return found


def points_of(stock: Stock, zone: str, history: History) -> ReferencePoints:
    """A zone's reference points."""
    return find_reference_points(history, stock.zones[zone].reference_points or GivenPoints(), zone)


def advice_for(stock: Stock, jobs: int = 1) -> Advice:
    """Advise by the stock's own settings."""
    with collect_notes() as notes:
        histories, zones = histories_of(stock, list(stock.zones)), {}
        outlooks = {zone: outlook_of(history, zone) for zone, history in histories.items()}
        run = Parallel(jobs, prefer="threads", return_as="generator")
        found = run(delayed(_advise_alone)(stock, *zone) for zone in outlooks.items())
        for zone, advice, own_notes in tracked(found, "Reference points", len(outlooks)):
            zones[zone] = advice
            warn(*own_notes)
        mixing = _mixing(stock, zones, jobs) if stock.outer else None
    warn(*notes)
    return Advice(stock, stock.extent.years[-1] + 2, zones, mixing, tuple(notes))


def _advise_alone(stock: Stock, zone: str, outlook: Outlook) -> tuple[str, ZoneAdvice, list[Note]]:
    """A thread's warnings do not reach its caller, so they are handed back."""
    with collect_notes() as notes:
        points = points_of(stock, zone, outlook.history)
        options = list(standard_options(outlook, points, zone))
        forecast = forecast_of(outlook, options, zone, points.blim)
        rule = advice_rule(outlook, points).reason
    return zone, ZoneAdvice(outlook, points, forecast, rule), notes


def _mixing(stock: Stock, zones: Mapping[str, ZoneAdvice], jobs: int) -> MixingAdvice:
    estimates = leading_estimates(stock, stock.advice.seed)
    known = stock.known_beta
    chosen = known.value if known else chosen_beta(stock, estimates)
    low, high = plausible_range(stock, estimates) or (0.0, 1.0)
    tried = np.array([*TENTHS, BESIDE_AN_END, 1 - BESIDE_AN_END])
    inside = np.unique(
        [low, high, *tried[(low < tried) & (tried < high)], *[chosen or 0.0] * (chosen is not None)]
    )
    outlooks, points = (
        {key: getattr(z, name) for key, z in zones.items()} for name in ("outlook", "points")
    )
    mixed = list(mixed_stocks(stock, np.union1d(TENTHS, inside), outlooks, points))
    advice, options = (
        pd.DataFrame([row for rows in part for row in rows])
        for part in zip(*map(zone_advice, mixed), strict=True)
    )
    return MixingAdvice(
        estimates.best,
        chosen,
        (low, high),
        advice[advice.beta.isin(TENTHS)].reset_index(drop=True),
        advice[advice.beta.isin(inside)].reset_index(drop=True),
        options[options.beta.isin(TENTHS)].reset_index(drop=True),
        _risk([m for m in mixed if m.beta in TENTHS], jobs),
    )


def _risk(mixed: list[Mixed], jobs: int) -> pd.DataFrame:
    if min(len(h.pairs[0]) for h in (mixed[0].history, mixed[0].zone_a.history)) < FEWEST_PAIRS:
        warn(note("advice.no_risk", fewest=FEWEST_PAIRS))
        return pd.DataFrame(columns=["assumed_beta", "true_beta", "stock", "risk"])
    run = Parallel(jobs, prefer="threads", return_as="generator")
    found = tracked(
        run(delayed(risks)(true, mixed) for true in mixed), "Risk at each β", len(mixed)
    )
    return pd.DataFrame([row for rows in found for row in rows])
