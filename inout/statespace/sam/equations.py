"""One year of SAM: how F and N move, and how catches and surveys see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log

import casadi as ca

from inout.statespace.model import Named
from inout.statespace.terms import Symbol, Terms

WIDE_PRIOR_SD = 10.0


@dataclass(frozen=True)
class FleetForm:
    """What the equations need to know of a fleet.

    `kind` is ``catch_at_age``, ``survey_at_age`` or what a biomass index measures. `ages` counts
    from the first assessed age, and `cells` is where its values stand among all the fleets'. `gap`
    is the longest run of missing ages inside a year.
    """

    kind: str
    ages: range
    cells: range
    time: float
    is_plus: bool
    is_correlated: bool
    gap: int
    has_power: bool
    is_linked: tuple[bool, ...]
    heavy_tails: float


@dataclass(frozen=True)
class SamYear:
    """The density of one year. `f_state` is each age's state, or -1 if it is not fished.

    `hidden_cells` are the cells with a variance link that have gaps. SAM makes a state of each
    missing value. Elsewhere that is the same as leaving it out, but under the link it is not.
    """

    f_state: tuple[int, ...]
    f_correlation: str
    recruitment: str
    recruit_age: int
    plus_group: bool
    fleets: tuple[FleetForm, ...]
    hidden_cells: tuple[int, ...] = ()

    @property
    def memory(self) -> int:
        """How many years back the density looks."""
        return 1 if self.recruitment == "random_walk" else max(self.recruit_age, 1)

    def __call__(self, states: Sequence[Named], given: Named) -> Terms:
        now, before, terms = states[0], states[1], Terms()
        step = now.log_f - before.log_f
        if self.f_correlation == "independent":
            terms.independent(step, given.log_sd_f, given.later)
        elif self.f_correlation == "ar1":
            rho = ca.tanh(given.f_correlation_atanh)
            terms.autoregressive(step, given.log_sd_f, rho, given.later)
        else:
            terms.exchangeable(
                step, given.log_sd_f, ca.tanh(given.f_correlation_atanh), given.later
            )
        expected = ca.vertcat(self._log_recruits(states, given), self._log_survivors(before, given))
        terms.independent(now.log_n - expected, given.log_sd_n, given.later)
        log_sd = self._observe(terms, self.predictions(states, given), given)
        if cells := list(self.hidden_cells):
            terms.independent(now.missing_error, given.is_missing[cells] * log_sd[cells])
        # The first year's states have a flat prior, except for one-step-ahead residuals.
        terms.independent(ca.vertcat(now.log_n, now.log_f), log(WIDE_PRIOR_SD), given.wide_prior)
        return terms

    def f(self, state: Named) -> Symbol:
        """F at age."""
        of_states = ca.vertcat(ca.exp(state.log_f), 0)
        return of_states[list(self.f_state)]

    def _log_survivors(self, before: Named, given: Named) -> Symbol:
        left = before.log_n - self.f(before) - given.m_before
        if not self.plus_group:
            return left[:-1]
        return ca.vertcat(left[:-2], ca.log(ca.exp(left[-2]) + ca.exp(left[-1])))

    def _log_recruits(self, states: Sequence[Named], given: Named) -> Symbol:
        if self.recruitment == "random_walk":
            return states[1].log_n[0]
        parents = states[self.recruit_age]
        ssb = self._ssb(parents, given.parents_weight, given.parents_harvest_spwn)
        alpha, beta = given.recruitment[0], given.recruitment[1]
        if self.recruitment == "ricker":
            return alpha + ca.log(ssb) - ca.exp(beta) * ssb
        return alpha + ca.log(ssb) - ca.log(1 + ca.exp(beta) * ssb)

    def _ssb(self, state: Named, weight: Symbol, harvest_spwn: Symbol) -> Symbol:
        """`weight` is maturity × weight × the share that survives M until spawning."""
        return ca.dot(ca.exp(state.log_n - harvest_spwn * self.f(state)), weight)

    def totals(self, now: Named, given: Named, time: float = 0.0) -> dict[str, Symbol]:
        """What a biomass index may measure. Total biomass and numbers are those at `time`."""
        n, f = ca.exp(now.log_n), self.f(now)
        z = f + given.m
        return {
            "ssb": self._ssb(now, given.mature_weight, given.harvest_spwn),
            "catch": ca.dot(n * f / z * (1 - ca.exp(-z)), given.catch_wt),
            "fishable": ca.dot(f / ca.sum1(f) * n * ca.exp(-z / 2), given.catch_wt),
            "total_biomass": ca.dot(n * ca.exp(-time * z), given.stock_wt),
            "total_numbers": ca.sum1(n * ca.exp(-time * z)),
        }

    def predictions(self, states: Sequence[Named], given: Named) -> Symbol:
        """The log of every fleet's expected values."""
        return ca.vertcat(*(self._predicted(fleet, states[0], given) for fleet in self.fleets))

    def _predicted(self, fleet: FleetForm, now: Named, given: Named) -> Symbol:
        ages, cells = list(fleet.ages), list(fleet.cells)
        z = self.f(now) + given.m
        if fleet.kind == "catch_at_age":
            # An unfished age has no observation, so any state may stand in for its F.
            log_f = now.log_f[[max(state, 0) for state in self.f_state]]
            return now.log_n + log_f + ca.log((1 - ca.exp(-z)) / z) - given.log_catch_scale
        if fleet.kind != "survey_at_age":
            return given.log_q[cells] + ca.log(self.totals(now, given, fleet.time)[fleet.kind])
        alive = now.log_n - fleet.time * z
        if fleet.is_plus:
            alive[ages[-1]] = ca.log(ca.sum1(ca.exp(alive[ages[-1] :])))
        power = ca.exp(given.log_q_power[cells]) if fleet.has_power else 1
        return given.log_q[cells] + power * alive[ages]

    def _observe(self, terms: Terms, predicted: Symbol, given: Named) -> Symbol:
        """Add every fleet's errors, and give their log standard deviations."""
        spreads = []
        for fleet in self.fleets:
            cells = list(fleet.cells)
            error, log_sd = given.observed[cells] - predicted[cells], given.log_sd_obs[cells]
            for at in (at for at, is_linked in enumerate(fleet.is_linked) if is_linked):
                slope = ca.exp(given.log_variance_link[cells[at]]) - 1
                variance = ca.log(1 + ca.exp(log_sd[at] + slope * predicted[cells[at]]))
                log_sd[at] = 0.5 * ca.log(variance)
            seen, heavy = given.seen[cells], fleet.heavy_tails
            if fleet.is_correlated:
                rho = 0.5 ** ca.exp(given.log_ar_distance[cells[:-1]])
                terms.autoregressive(error, log_sd, rho, seen, fleet.gap, heavy)
            else:
                terms.independent(error, log_sd, seen, heavy)
            spreads.append(log_sd)
        return ca.vertcat(*spreads)
