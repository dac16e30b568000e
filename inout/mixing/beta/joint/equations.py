"""One year of the joint model. As in the paper, 1 is the global stock and 2 the local one.

    F₂ = F_A        F₁A = v(a)·exp(e)·F_A        F₁B = F_B
    C_A = F₁A·N̄₁ + F₂·N̄₂        C_B = F₁B·N̄₁        β(y, a) = F₂·N̄₂ / C_A

The local stock's size is `share`·exp(`size`) times its states, and the global stock's exposure v
is (1 − `share`)·exp(`size`) times a curve over age. β = 0 and 1 are thus ordinary values.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log
from typing import NamedTuple

import casadi as ca
import numpy as np

from inout.statespace.model import Named
from inout.statespace.terms import Symbol, Terms

USUAL_LOG_F = -1.1
# How far, as standard deviations of logs, the first year may lie from an ordinary fishery.
FIRST_F_SD, FIRST_OLD_STEP_SD, FIRST_YOUNG_STEP_SD, FIRST_Q_SD = 0.8, 0.5, 3.0, 5.0
PAST_MORTALITY_SD = 0.15
# Catches alone leave the level of F loose, so in every year it is weakly held to the usual.
LATER_F_SD = 2.0
EFFORT_AGES = 4
# A series that looks exact has been smoothed or derived. Believed, it would freeze F or q.
LEAST_CATCH_SD, LEAST_EFFORT_SD = 0.02, 0.05


@dataclass(frozen=True)
class SurveyForm:
    """What a survey `sees` (``zone_a``, ``local`` or ``global``), when, and as what `kind`.

    `ages` counts from the first assessed age, and `cells` is its place among all the surveys'.
    """

    sees: str
    kind: str
    ages: range
    cells: range
    time: float
    is_plus: bool
    gap: int


class Rates(NamedTuple):
    """The rates of one year, by age."""

    f_a: Symbol
    f_b: Symbol
    log_exposure: Symbol  # ln(v·exp(e)), without the factor 1 − share
    exposure: Symbol
    z_1: Symbol
    z_2: Symbol


@dataclass(frozen=True)
class JointYear:
    """The density of one year. `peak` is the place of the age that is caught most."""

    ages: int
    peak: int
    gap_steps: int
    plus_group: bool
    visits_vary: bool
    catch_gap: int
    surveys: tuple[SurveyForm, ...]
    has_samples: bool

    def __call__(self, states: Sequence[Named], given: Named) -> Terms:
        now, before, terms = states[0], states[1], Terms()
        rates = self.rates(now, given, given.m, given.is_open)
        self._recruit(terms, now, before, given)
        self._survive(terms, now, before, given, rates)
        self._fish(terms, now, before, given)
        if self.visits_vary:
            self._visit(terms, now, before, given)
        self._catch(terms, states, given)
        log_sd = _at_least(given.log_sd_effort, LEAST_EFFORT_SD)
        terms.independent(self.effort_error(states, given), log_sd, given.seen_effort)
        self._survey(terms, now, given, rates)
        if self.has_samples:
            self._sample(terms, states, given)
        return terms

    def rates(self, state: Named, given: Named, m: Symbol, is_open: Symbol) -> Rates:
        """`m` is the local stock's M at age and then the global stock's."""
        f_a, f_b = (
            is_open[zone] * ca.exp(log_f)
            for zone, log_f in enumerate((state.log_f_a, state.log_f_b))
        )
        log_exposure = given.size + self._gap_shapes @ given.gap
        if self.visits_vary:
            log_exposure += state.visit
        exposure = (1 - given.share) * ca.exp(log_exposure)
        z_1, z_2 = exposure * f_a + f_b + m[self.ages :], f_a + m[: self.ages]
        return Rates(f_a, f_b, log_exposure, exposure, z_1, z_2)

    def catch_errors(self, states: Sequence[Named], given: Named) -> tuple[Symbol, Symbol]:
        """Observed less expected log catch in each zone. The floor mutes barely sampled ages."""
        now = states[0]
        r = self.rates(now, given, given.m, given.is_open)
        mean_1 = ca.exp(now.log_n_1) * _mean_alive(r.z_1)
        mean_2 = given.share * ca.exp(given.size + now.log_n_2) * _mean_alive(r.z_2)
        c_a, c_b = r.exposure * r.f_a * mean_1 + r.f_a * mean_2, r.f_b * mean_1
        return (
            given.log_catch_a - ca.log(c_a + given.floor_a),
            given.log_catch_b - ca.log(c_b + given.floor_b),
        )

    def catch_log_sd(self, given: Named, zone: int) -> Symbol:
        """A catch is less well known at the youngest age and towards the oldest."""
        old = np.clip((np.arange(self.ages) - self.peak) / (self.ages - 1 - self.peak), 0, 1)
        extra = self._youngest * given.catch_young[zone] + old * given.catch_old[zone]
        return _at_least(given.log_sd_catch[zone] + extra, LEAST_CATCH_SD)

    def effort_error(self, states: Sequence[Named], given: Named) -> Symbol:
        """ln E − ln(F/q), where F is zone A's at the main ages."""
        main = states[0].log_f_a[self.peak : min(self.peak + EFFORT_AGES, self.ages - 1)]
        return given.log_effort - (ca.sum1(main) / main.numel() - states[0].log_q)

    def local_log_odds(self, states: Sequence[Named], given: Named) -> Symbol:
        """ln(β/(1 − β)) at age, less the log odds of the share."""
        now = states[0]
        r = self.rates(now, given, given.m, given.is_open)
        local = given.size + now.log_n_2 + ca.log(_mean_alive(r.z_2))
        return local - (r.log_exposure + now.log_n_1 + ca.log(_mean_alive(r.z_1)))

    @property
    def _gap_shapes(self) -> Symbol:
        """What ln v(a) is a sum of, a column each: a level, a slope beyond the peak, and a step
        between each two ages, outwards from the peak."""
        at = np.arange(self.ages)
        steps = [at <= step if step < self.peak else at > step for step in range(self.gap_steps)]
        return ca.DM(np.column_stack([at >= 0, np.maximum(at - self.peak, 0), *steps]))

    @property
    def _youngest(self) -> np.ndarray:
        return np.eye(self.ages)[0]

    def _recruit(self, terms: Terms, now: Named, before: Named, given: Named) -> None:
        """Both recruitments are AR(1) in time, and correlated with each other."""
        new, last = (ca.vertcat(s.log_n_1[0], s.log_n_2[0]) - given.level for s in (now, before))
        memory = ca.tanh(given.recruit_memory) * given.later
        log_sd = _recruit_log_sd(given) + 0.5 * ca.log(1 - memory**2)
        terms.autoregressive(new - memory * last, log_sd, ca.tanh(given.recruit_rho))

    def _survive(self, terms: Terms, now: Named, before: Named, given: Named, rates: Rates) -> None:
        past = self.rates(before, given, given.m_before, given.was_open)
        left_1, left_2 = before.log_n_1 - past.z_1, before.log_n_2 - past.z_2
        # Adults that changed stock would draw each local year class towards the global one. The
        # rate is held at 0, and the likelihood's slope in it is a test of that.
        left_2 += given.exchange * (np.arange(self.ages) >= self.peak) * (left_1 - left_2)
        rho, first = ca.tanh(given.survival_rho), 1 - given.later
        errors = (
            now.log_n_1[1:] - self._survivors(left_1),
            now.log_n_2[1:] - self._survivors(left_2),
        )
        _correlated(terms, errors, ca.vertsplit(given.log_sd_survival), rho, given.later)
        # The first year holds usual year classes, thinned by about that year's mortality.
        errors = (
            now.log_n_1[1:] - self._thinned(given.level, rates.z_1),
            now.log_n_2[1:] - self._thinned(given.level, rates.z_2),
        )
        past_variance = (PAST_MORTALITY_SD * np.arange(1, self.ages)) ** 2
        log_sds = [
            0.5 * ca.log(ca.exp(2 * s) + past_variance)
            for s in ca.vertsplit(_recruit_log_sd(given))
        ]
        _correlated(terms, errors, log_sds, ca.tanh(given.recruit_rho), first)

    def _survivors(self, left: Symbol) -> Symbol:
        if not self.plus_group:
            return left[:-1]
        return ca.vertcat(left[:-2], ca.log(ca.exp(left[-2]) + ca.exp(left[-1])))

    def _thinned(self, log_recruits: Symbol, z: Symbol) -> Symbol:
        log_n = log_recruits - ca.cumsum(z[:-1])
        if self.plus_group:
            log_n[-1] -= ca.log(1 - ca.exp(-z[-1]))
        return log_n

    def _catch(self, terms: Terms, states: Sequence[Named], given: Named) -> None:
        """Errors are correlated over age, and between the zones, which may share age keys."""
        error_a, error_b = self.catch_errors(states, given)
        log_sd_a, log_sd_b = (self.catch_log_sd(given, zone) for zone in (0, 1))
        shared, over_age = ca.tanh(given.zones_rho) * given.seen_b, ca.tanh(given.catch_rho)
        error_a -= shared * ca.exp(log_sd_a - log_sd_b) * error_b
        log_sd_a += 0.5 * ca.log(1 - shared**2)
        terms.autoregressive(error_a, log_sd_a, over_age[0], given.seen_a, self.catch_gap)
        terms.autoregressive(error_b, log_sd_b, over_age[1], given.seen_b, self.catch_gap)

    def _fish(self, terms: Terms, now: Named, before: Named, given: Named) -> None:
        """Each log F is a random walk whose steps are correlated over age, and so is log q."""
        first, peak = 1 - given.later, self.peak
        zones = (now.log_f_a, before.log_f_a), (now.log_f_b, before.log_f_b)
        for zone, (log_f, last) in enumerate(zones):
            log_sd = given.log_sd_f[zone] + self._youngest * given.f_young[zone]
            terms.autoregressive(log_f - last, log_sd, ca.tanh(given.f_rho[zone]), given.later)
            spread = first * log(FIRST_F_SD) + given.later * log(LATER_F_SD)
            terms.independent(log_f[peak] - USUAL_LOG_F, spread)
            step_sd = np.where(
                np.arange(self.ages - 1) < peak, FIRST_YOUNG_STEP_SD, FIRST_OLD_STEP_SD
            )
            terms.independent(ca.diff(log_f), np.log(step_sd), first)
        terms.independent(now.log_q - before.log_q, given.log_sd_q, given.later)
        terms.independent(now.log_q, log(FIRST_Q_SD), first)

    def _visit(self, terms: Terms, now: Named, before: Named, given: Named) -> None:
        """The log visiting share e is a stationary AR(1) along each cohort, and between them."""
        log_sd = given.log_sd_visit + given.visit_young * self._youngest
        kept = ca.tanh(given.visit_memory) * given.later
        expected = kept * before.visit[:-1] * ca.exp(log_sd[1:] - log_sd[:-1])
        drift = ca.tanh(given.visit_drift) * given.later
        new = now.visit[0] - drift * before.visit[0]
        terms.independent(new, log_sd[0] + 0.5 * ca.log(1 - drift**2))
        terms.independent(now.visit[1:] - expected, log_sd[1:] + 0.5 * ca.log(1 - kept**2))

    def _survey(self, terms: Terms, now: Named, given: Named, rates: Rates) -> None:
        for at, survey in enumerate(self.surveys):
            n_1 = ca.exp(now.log_n_1 - survey.time * rates.z_1)
            n_2 = ca.exp(given.size + now.log_n_2 - survey.time * rates.z_2)
            in_a = rates.exposure * n_1 + given.share * n_2
            found = {"global": n_1, "local": n_2, "zone_a": in_a}[survey.sees]
            cells, ages = list(survey.cells), list(survey.ages)
            if survey.kind == "at_age":
                if survey.is_plus:
                    found[ages[-1]] = ca.sum1(found[ages[-1] :])
                found = found[ages]
            else:
                f = rates.f_b if survey.sees == "global" else rates.f_a
                selected = {"fishable": f / (ca.sum1(f) + 1e-9), "catch": f}.get(survey.kind, 1)
                found = ca.dot(selected * found, getattr(given, f"survey_weight_{at}"))
            error = given.log_index[cells] - given.log_survey_q[cells] - ca.log(found + 1e-12)
            rho, seen = ca.tanh(given.survey_rho[at]), given.seen_index[cells]
            terms.autoregressive(error, given.log_sd_survey[at], rho, seen, survey.gap)

    def _sample(self, terms: Terms, states: Sequence[Named], given: Named) -> None:
        """Assigned fish at each age and then of no known age, on Anscombe's (1948) scale."""
        odds = given.share * ca.exp(self.local_log_odds(states, given))
        beta = odds / (odds + 1 - given.share)
        beta = ca.vertcat(beta, ca.dot(beta, given.age_composition))
        assigned = beta + given.assignment_error * (1 - 2 * beta)
        observed, expected = (
            ca.asin(ca.sqrt((local + 3 / 8) / (given.fish + 3 / 4)))
            for local in (given.local_fish, given.fish * assigned)
        )
        terms.independent(observed - expected, given.log_sd_sample, given.fish > 0)


def _correlated(
    terms: Terms, errors: Sequence[Symbol], log_sds: Sequence[Symbol], rho: Symbol, on: Symbol
) -> None:
    """The two stocks' errors at each age. Neighbours share their environment."""
    terms.independent(errors[0], log_sds[0], on)
    expected = rho * ca.exp(log_sds[1] - log_sds[0]) * errors[0]
    terms.independent(errors[1] - expected, log_sds[1] + 0.5 * ca.log(1 - rho**2), on)


def _at_least(log_sd: Symbol, least: float) -> Symbol:
    """ln √(sd² + least²)."""
    return 0.5 * ca.log(ca.exp(2 * log_sd) + least**2)


def _mean_alive(z: Symbol) -> Symbol:
    """N̄/N over a year."""
    return (1 - ca.exp(-z)) / z


def _recruit_log_sd(given: Named) -> Symbol:
    return given.log_sd_recruits + ca.vertcat(0, given.local_recruits_ratio)
