"""Both stocks as they stand in the reference years, and their equilibrium at any effort."""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.cohort.per_recruit import Schedule, Spawning, lifetime_sums
from inout.mixing.split import Cohorts
from inout.stock import Stock


@dataclass(frozen=True)
class Component:
    """One stock over ``(..., beta)``: its recruits, their fate, and landed F × weight by zone."""

    recruits: Array
    schedule: Schedule
    landed_in_a: Array
    landed_in_b: Array
    spawning: Spawning

    def cpue(self, multiplier: Array) -> Array:
        """Zone A's yield from this stock, in tonnes per unit of the multiplier."""
        (per_recruit,) = lifetime_sums(multiplier, self.schedule, [self.landed_in_a])
        return self.recruits[..., None] * per_recruit


@dataclass(frozen=True)
class Reference:
    """The local and the global stock."""

    local: Component
    wider: Component

    def cpue(self, multiplier: Array) -> Array:
        """Y_A / k over ``(..., beta, multiplier)``. It has a value at k = 0 too."""
        return self.local.cpue(multiplier) + self.wider.cpue(multiplier)

    def yields(self, multiplier: Array) -> Array:
        """Y_A in tonnes over ``(..., beta, multiplier)``."""
        return multiplier * self.cpue(multiplier)


def reference_state(stock: Stock, cohorts: Cohorts) -> Reference:
    """Average F, M and weights over the reference years, and recruitment over all years."""
    first = stock.extent.years.index(stock.extent.reference_years[0])
    years = slice(first, first + len(stock.extent.reference_years))
    given = {name: variable.values for name, variable in stock.data.data_vars.variables.items()}
    catch = given["catch_n"][:, years]
    landed = np.divide(given["landings_n"][:, years], catch, np.zeros_like(catch), where=catch > 0)
    weights = np.nan_to_num(_mean_of_known(given["landings_wt"][:, years]))

    def component(zone: int, recruits: Array, f_in_a: Array, f_in_b: Array) -> Component:
        m, mat, stock_wt, before_f, before_m = (
            _mean_of_known(given[name][zone, years])
            for name in ("m", "mat", "stock_wt", "harvest_spwn", "m_spwn")
        )
        return Component(
            recruits,
            Schedule(f_in_a.mean(-2), f_in_b.mean(-2), m, stock.extent.plus_group),
            (f_in_a * landed[0]).mean(-2) * weights[0],
            (f_in_b * landed[1]).mean(-2) * weights[1],
            Spawning(np.where(mat == 0, 0, mat * stock_wt), before_f, before_m),
        )

    local_f, global_f = cohorts.local_f[..., years, :], cohorts.global_f[..., years, :]
    global_in_a = global_f * cohorts.share_in_a[..., years, :]
    return Reference(
        component(0, cohorts.beta * _recruits(cohorts.zone_a_n), local_f, 0 * local_f),
        component(1, _recruits(cohorts.global_n), global_in_a, global_f - global_in_a),
    )


def _recruits(n: Array) -> Array:
    return np.exp(np.log(n[..., 0]).mean(axis=-1))


def _mean_of_known(values: Array) -> Array:
    """The mean over years. An age with no fish in a year has no weight in that year."""
    known = ~np.isnan(values)
    total, count = np.where(known, values, 0).sum(axis=-2), known.sum(axis=-2)
    return np.divide(total, count, np.full(total.shape, np.nan), where=count > 0)
