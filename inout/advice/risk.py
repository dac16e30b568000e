"""The risk of a wrong β: the stocks of one β, managed for 200 years as if they had another.

Arrays are ``(assumed β, draw[, age])``. As in the paper, 1 is the global stock and 2 the local one.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from inout.advice.by_zone import Mixed
from inout.advice.history import History
from inout.advice.long_term import advised_f
from inout.advice.population import (
    KEPT_YEARS,
    YEARS,
    Chance,
    Population,
    Weights,
    f_errors,
    recurring,
    selectivities,
    weighed,
)
from inout.advice.recruitment_fit import fit_recruitment
from inout.advice.reference_points import curves_of
from inout.arrays import Array
from inout.dynamics.baranov import catch_from_numbers
from inout.dynamics.recruitment import correlation


class Managers:
    """They set each zone's multiplier from the biomass that they see, at the β that they assume."""

    def __init__(self, assumed: Sequence[Mixed]) -> None:
        rows = [[m.beta, *_present_mean_f(m), m.points.btrigger] for m in assumed]
        self.beta, self.f_2, self.f_1a, self.f_1b, self.btrigger_1 = np.array(rows).T[..., None]
        self.local, self.fmsy_1 = assumed[0].local_points, assumed[0].points.fmsy

    def multipliers(self, in_zone_a: Array, in_all: Array) -> tuple[Array, Array]:
        """k_A and k_B. Their local stock is β of zone A's biomass, and so is its trigger."""
        target_2 = advised_f(self.local.fmsy, in_zone_a, self.local.btrigger)
        # Where a stock has collapsed, rounding must not give a negative biomass or F.
        ssb_1 = np.maximum(in_all - self.beta * in_zone_a, 0)
        target_1 = advised_f(self.fmsy_1, ssb_1, self.btrigger_1)
        k_l = np.where(self.beta > 0, target_2 / self.f_2, np.inf)
        k_g = np.where(self.beta < 1, target_1 / (self.f_1a + self.f_1b), np.inf)
        k_a = np.minimum(k_l, k_g)
        return k_a, np.maximum(target_1 - k_a * self.f_1a, 0) / self.f_1b


def _present_mean_f(mixed: Mixed) -> list[float]:
    """F₂, F₁A and F₁B."""
    zone_a = mixed.zone_a.history
    f_2 = zone_a.assessed.f[zone_a.rows("status_quo_years")].mean(axis=0)
    return [float(zone_a.mean_f(f)) for f in (f_2, *mixed.present_f())]


def risks(true: Mixed, assumed: Sequence[Mixed]) -> list[dict[str, Any]]:
    """A row for each assumed β and each stock that exists, from the last years of all draws."""
    zone_a, wide, settings = true.zone_a.history, true.history, true.history.settings
    chance_a, chance_b = _chances(zone_a, wide)
    error_a, error_b = (
        f_errors(c.of_f, settings.f_cv, settings.f_phi) for c in (chance_a, chance_b)
    )
    weights_a, weights_b, managers = (
        Weights(zone_a, chance_a),
        Weights(wide, chance_b),
        Managers(assumed),
    )
    f = wide.assessed.f
    patterns = (
        (zone_a, zone_a.assessed.f),
        (wide, f * true.share_in_a),
        (wide, f * (1 - true.share_in_a)),
    )
    present_2, present_1a, present_1b = (
        mean * selectivities(*pattern)
        for mean, pattern in zip(_present_mean_f(true), patterns, strict=True)
    )
    every = np.ones((len(assumed), settings.draws, 1))
    start_a, start_b = present_1a.mean(axis=0), present_1b.mean(axis=0)
    local = Population(zone_a, curves_of(zone_a), chance_a, every * present_2.mean(axis=0))
    shared = Population(wide, curves_of(wide), chance_b, every * (start_a + start_b))
    part_in_a = (
        every[..., 0] * (wide.assessed.catch * true.share_in_a).sum() / wide.assessed.catch.sum()
    )
    kept = []
    for year in range(YEARS):
        ssb_2, ssb_1 = true.beta * local.begin(year), shared.begin(year)
        # A cohort analysis of zone A would show the local stock plus C₁A/C₁ of the global one.
        k_a, k_b = managers.multipliers(ssb_2 + part_in_a * ssb_1, ssb_2 + ssb_1)
        k_a, k_b = (k_a * error_a[year])[..., None], (k_b * error_b[year])[..., None]
        f_1a = k_a * recurring(present_1a, chance_a.selectivity[year])
        local.spawn(k_a * recurring(present_2, chance_a.selectivity[year]))
        shared.spawn(f_1a + k_b * recurring(present_1b, chance_b.selectivity[year]))
        c_1 = catch_from_numbers(shared.n, shared.f, shared.m)
        c_1a = c_1 * f_1a / np.maximum(shared.f, 1e-300)
        total = c_1.sum(axis=-1)
        np.divide(c_1a.sum(axis=-1), total, out=part_in_a, where=total > 0)
        if year >= YEARS - KEPT_YEARS:
            c_a = c_1a + true.beta * catch_from_numbers(local.n, local.f, local.m)
            in_a, in_b = (
                weighed(c_a, weights_a.of_landings(year)),
                weighed(c_1 - c_1a, weights_b.of_landings(year)),
            )
            kept.append([true.beta * local.ssb, shared.ssb, in_a, in_b, in_a + in_b])
        local.survive()
        shared.survive()
    return _rows(true, assumed, np.concatenate(kept, axis=-1))


def _rows(true: Mixed, assumed: Sequence[Mixed], pooled: Array) -> list[dict[str, Any]]:
    middle = np.median(pooled, axis=-1)
    blims = {"local": true.beta * true.local_points.blim, "global": true.points.blim}
    return [
        {
            "assumed_beta": managed.beta,
            "true_beta": true.beta,
            "stock": name,
            "risk": float((pooled[stock, at] < blim).mean()),
            "ssb": middle[stock, at],
            "blim": blim,
            **dict(zip(("yield_zone_a", "yield_zone_b", "yield"), middle[2:, at], strict=True)),
        }
        for at, managed in enumerate(assumed)
        for stock, (name, blim) in enumerate(blims.items())
        if blim > 0
    ]


def _chances(zone_a: History, wide: History) -> tuple[Chance, Chance]:
    """Both stocks meet the same past years, and recruit as much alike as they have."""
    generator, draws = np.random.default_rng([wide.settings.seed, 3]), wide.settings.draws
    one, other = Chance.drawn(generator, draws), Chance.drawn(generator, draws)
    rho = recruitment_correlation(zone_a, wide)
    alike = rho * one.of_recruits + np.sqrt(1 - rho**2) * other.of_recruits
    return one, replace(one, of_recruits=alike, of_f=other.of_f)


def recruitment_correlation(one: History, other: History) -> float:
    """That of the log residuals about each stock's likeliest curve, in the years that both have."""
    residuals, years = [], np.intersect1d(one.pairs[2], other.pairs[2])
    for history in (one, other):
        ssb, recruits, own_years = history.pairs
        fits = (fit_recruitment(ssb, recruits, model) for model in history.settings.curves)
        best = min(fits, key=lambda fit: fit.sigma)
        residuals.append(np.log(recruits / best.predict(ssb))[np.isin(own_years, years)])
    return float(correlation(*residuals))
