"""Advice for two zones at a given β. As in the paper, 1 is the global stock and 2 the local one.

    k_L = target₂ / mean F₂        k_G = target₁ / mean (F₁A + F₁B)        k_A = min(k_L, k_G)

k_B is then solved so that the global stock meets its target.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inout.advice.catch_options import advice_rule, medians
from inout.advice.history import History
from inout.advice.outlook import ADVICE, AFTER, Outlook, median, plain_outlook
from inout.advice.reference_points import ReferencePoints
from inout.arrays import Array
from inout.mixing.yields.split import split_cohorts
from inout.stock import Stock


@dataclass(frozen=True, eq=False)
class Mixed:
    """The two stocks at one β. The local stock is β times zone A alone.

    `share_in_a` is the part of the global stock's F that is zone A's, by year and age, and
    `history`, `outlook` and `points` are that stock's.
    """

    beta: float
    zone_a: Outlook
    local_points: ReferencePoints
    history: History
    outlook: Outlook
    points: ReferencePoints
    share_in_a: Array

    def present_f(self) -> tuple[Array, Array]:
        """The global stock's status quo F at age, in zone A and in zone B."""
        f, rows = self.history.assessed.f, self.history.rows("status_quo_years")
        in_a = (f * self.share_in_a)[rows].mean(axis=0)
        return in_a, f[rows].mean(axis=0) - in_a

    def by_age(self, k_a: Array | float, k_b: Array | float) -> tuple[Array, Array]:
        """The multiplier of the global stock's whole F at each age, and zone A's part of that."""
        in_a, in_b = self.present_f()
        share = np.divide(in_a, in_a + in_b, out=np.zeros_like(in_a), where=in_a > 0)
        whole = k_a * share + k_b * (1 - share)
        return whole, np.divide(k_a * share, whole, out=np.zeros_like(whole), where=whole > 0)


def mixed_stocks(
    stock: Stock,
    betas: Array,
    outlooks: Mapping[str, Outlook],
    points: Mapping[str, ReferencePoints],
) -> Iterator[Mixed]:
    """Assess the global stock at each β, and rescale zone B's own outlook to it.

    So it keeps that zone's draws, and what its surveys say of the year between.
    """
    stocks, alone = split_cohorts(stock, np.append(betas, 1)), outlooks["outer"]
    histories = [
        replace(
            alone.history,
            assessed=stocks.global_stock.select(at),
            settings=_within_catch(alone.history, stock),
        )
        for at in range(len(stocks.beta))
    ]
    plain_alone = plain_outlook(histories[-1])
    for beta, history, share in zip(betas, histories, stocks.share_in_a, strict=False):
        plain = plain_outlook(history)
        rescaled: dict[str, Any] = {
            name: _rescaled(*(getattr(outlook, name) for outlook in (alone, plain_alone, plain)))
            for name in ("n", "f", "recruits")
        }
        own_points = points["outer"].scaled(history.ssb.mean() / histories[-1].ssb.mean())
        mixed = Mixed(
            float(beta), outlooks["local"], points["local"], history, alone, own_points, share
        )
        interim, _ = mixed.by_age(outlooks["local"].interim, alone.interim)
        yield replace(mixed, outlook=replace(alone, **rescaled, interim=interim))


def _within_catch(history: History, stock: Stock) -> Any:
    """The settings with their years cut to those with a catch, which are all that a split has."""
    first, last = stock.extent.years[0], stock.extent.years[-1]
    spans = {k: v for k, v in history.settings if k.endswith("_years") and v}
    cut = {name: tuple(np.clip(span, first, last).tolist()) for name, span in spans.items()}
    return history.settings.model_copy(update=cut)


def _rescaled(draws: Array, before: Array, after: Array) -> Array:
    return after * np.divide(draws, before, out=np.ones_like(draws), where=before > 0)


def zone_advice(mixed: Mixed) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A row for each zone under the advice, and a row for each stock's own option."""
    limits = {"global": advice_rule(mixed.outlook, mixed.points).multiplier}
    if mixed.beta > 0:
        limits = {"local": advice_rule(mixed.zone_a, mixed.local_points).multiplier} | limits
    in_zone_a = [name for name in limits if name == "local" or mixed.beta < 1]
    outcomes = {name: _outcome(mixed, limits[name], limits) for name in in_zone_a}
    binds = min(in_zone_a, key=lambda name: limits[name])
    zones, stocks = outcomes[binds]
    advice = [
        {
            "beta": mixed.beta,
            "zone": zone,
            **own,
            "binds": binds if zone == "local" else "global",
            **stocks,
        }
        for zone, own in zones.items()
    ]
    options = [
        {
            "beta": mixed.beta,
            "follows": name,
            **{f"catch_{z}": own["catch"] for z, own in zones.items()},
            **stocks,
        }
        for name, (zones, stocks) in outcomes.items()
    ]
    return advice, options


def _outcome(
    mixed: Mixed, k_a: float, limits: dict[str, float]
) -> tuple[dict[str, dict[str, float]], dict[str, float]]:
    """Each zone's catch and each stock's F and SSB. Zone B takes up what zone A leaves."""
    wide, k_g = mixed.outlook, limits["global"]

    def mean_f(k_b: float) -> float:
        return wide.mean_f(mixed.by_age(k_a, k_b)[0] * wide.f[ADVICE])

    k_b, target = k_g, k_g * wide.mean_f(wide.f[ADVICE])
    if k_a < k_g and mixed.beta < 1:
        k_b = wide.multiplier_for(lambda k: mean_f(k) - target) or k_g
    whole, in_a = mixed.by_age(k_a, k_b)
    of_global, of_local = wide.project(whole), mixed.zone_a.project(k_a)
    caught = of_global[ADVICE].catch
    catch_a = mixed.beta * of_local[ADVICE].catch + in_a * caught
    zones = {
        "local": medians(mixed.zone_a.tonnes(catch_a)) | {"multiplier": k_a},
        "outer": medians(wide.tonnes((1 - in_a) * caught)) | {"multiplier": k_b},
    }
    stocks = _of_stock("global", mean_f(k_b), target, median(of_global[AFTER].ssb))
    if "local" in limits:
        present = mixed.zone_a.mean_f(mixed.zone_a.f[ADVICE])
        ssb = mixed.beta * median(of_local[AFTER].ssb)
        stocks |= _of_stock("local", k_a * present, limits["local"] * present, ssb)
    return zones, stocks


def _of_stock(name: str, f: float, target: float, ssb: float) -> dict[str, float]:
    """The overshoot is F over its target, less 1. Fishing at a target of 0 has none to give."""
    overshoot = f / target - 1 if target else (np.nan if f else 0.0)
    found = {"fbar": f, "target": target, "overshoot": round(overshoot, 9), "ssb": ssb}
    return {f"{quantity}_{name}": value for quantity, value in found.items()}
