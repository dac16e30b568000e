"""The short-term forecast: the year between, the year of the advice, and the one after it.

Arrays are ``(draw, age)``. A deterministic forecast has one draw.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from inout.advice.history import History
from inout.arrays import Array
from inout.dynamics.baranov import catch_from_numbers
from inout.dynamics.survival import spawners, survivors
from inout.errors import InputError

INTERIM, ADVICE, AFTER = range(3)
HIGHEST_F = 5.0
BIOLOGY = ("m", "mat", "stock_wt", "harvest_spwn", "m_spwn")
OF_THE_CATCH = ("landed", "catch_wt", "landings_wt", "discards_wt")


class Year(NamedTuple):
    """One forecast year. `catch` is in numbers at age, and `ssb` in tonnes."""

    n: Array
    f: Array
    catch: Array
    ssb: Array


@dataclass(frozen=True, eq=False)
class Outlook:
    """All that a forecast needs but the multipliers of F.

    Attributes
    ----------
    n
        At the start of the year between.
    f, recruits, luck
        For each of the three years: the status quo F, the recruits, and the factor on survivors.
    means
        The mean biology, weights and landed fraction by age.
    interim_biology
        That of the year between, which is its own where the assessment reaches it.
    interim
        The multiplier of F in the year between.
    """

    history: History
    n: Array
    f: Array
    recruits: Array
    luck: Array
    means: dict[str, Array]
    interim_biology: dict[str, Array]
    interim: Array | float = 1.0

    def project(self, multiplier: Array | float) -> list[Year]:
        """The three years, with F in the last two at `multiplier` times the status quo."""
        years, n = list[Year](), self.n
        for at, k in enumerate((self.interim, multiplier, multiplier)):
            m, mat, weight, before_f, before_m = (
                (self.interim_biology if at == INTERIM else self.means)[name] for name in BIOLOGY
            )
            f = k * self.f[at]
            ssb = spawners(n, f, m, before_f, before_m) @ (mat * weight)
            years.append(Year(n, f, catch_from_numbers(n, f, m), ssb))
            if at != AFTER:
                left = survivors(n, f + m)
                n = _a_year_older(left, self.recruits[at + 1], self.history) * self.luck[at + 1]
        return years

    def tonnes(self, catch: Array) -> dict[str, Array]:
        """A catch in numbers as this fishery would land and weigh it."""
        landed, catch_wt, landings_wt, discards_wt = (self.means[name] for name in OF_THE_CATCH)
        return {
            "catch": catch @ catch_wt,
            "landings": catch @ (landed * landings_wt),
            "discards": catch @ ((1 - landed) * discards_wt),
        }

    def mean_f(self, f: Array) -> float:
        """The median over the draws of mean F."""
        return median(self.history.mean_f(f))

    def multiplier_for(self, gap: Callable[[float], float]) -> float | None:
        """Where `gap`, which rises with the multiplier, is 0; None if no F gives that."""
        highest = HIGHEST_F / self.mean_f(self.f[ADVICE])
        return brentq(gap, 0, highest, xtol=1e-13) if gap(0) <= 0 <= gap(highest) else None


def median(draws: Array) -> float:
    """The figure that stands for all the draws."""
    return float(np.median(draws))


def _a_year_older(left: Array, recruits: Array, history: History) -> Array:
    n = np.column_stack([recruits, left[:, :-1]])
    if history.assessed.plus_group:
        n[:, -1] += left[:, -1]
    return n


def plain_outlook(history: History, n: Array | None = None, f: Array | None = None) -> Outlook:
    """The outlook with no noise, from the estimates or from draws of `n` and `f`."""
    assessed = history.assessed
    n, f = assessed.n[None] if n is None else n, assessed.f[None] if f is None else f
    last = history.all_years.index(history.last_year)
    usual = np.exp(np.log(assessed.n[history.rows("recruitment_years"), 0]).mean())
    recruits = np.full((3, len(n)), usual)
    means = {
        name: history.table(name, "forecast_biology_years").mean(axis=0)
        for name in (*BIOLOGY, *OF_THE_CATCH)
    }
    if last + 1 < n.shape[1]:
        start = n[:, last + 1]
        biology = {name: np.nan_to_num(assessed.data[name].values[last + 1]) for name in BIOLOGY}
    else:
        left = survivors(n[:, last], f[:, last] + assessed.data.m.values[last])
        start, biology = _a_year_older(left, recruits[INTERIM], history), means
    status_quo = np.tile(f[:, history.rows("status_quo_years")].mean(axis=1), (3, 1, 1))
    return Outlook(history, start, status_quo, recruits, np.ones_like(status_quo), means, biology)


def outlook_of(history: History, zone: str) -> Outlook:
    """A zone's outlook: stochastic where its method has draws, and with its year between set."""
    outlook = plain_outlook(history) if history.assessed.draws is None else _stochastic(history)
    if not outlook.mean_f(outlook.f[ADVICE]):
        raise InputError(
            f"{zone}: there was no fishing in the status quo years, so F has no pattern by age. "
            "Choose others with advice.status_quo_years."
        )
    settings = history.settings
    if zone in settings.interim_f:
        return replace(
            outlook, interim=settings.interim_f[zone] / outlook.mean_f(outlook.f[INTERIM])
        )
    if zone not in settings.interim_catch:
        return outlook

    def caught(k: float) -> float:
        return median(
            outlook.tonnes(replace(outlook, interim=k).project(0)[INTERIM].catch)["catch"]
        )

    wanted = settings.interim_catch[zone]
    if (k := outlook.multiplier_for(lambda k: caught(k) - wanted)) is None:
        most = caught(HIGHEST_F / outlook.mean_f(outlook.f[ADVICE]))
        raise InputError(
            f"advice.interim_catch: found {wanted:,.0f} t for {zone}, and even an F of "
            f"{HIGHEST_F:g} would take only {most:,.0f} t. Give tonnes, or give interim_f."
        )
    return replace(outlook, interim=k)


def _stochastic(history: History) -> Outlook:
    """Draw the assessment, the recruits, and the process errors of the years beyond it."""
    assessed, settings = history.assessed, history.settings
    assert assessed.draws is not None
    generator, size = np.random.default_rng([settings.seed, 2]), settings.forecast_draws
    drawn = assessed.draws(generator, size)
    outlook = plain_outlook(history, drawn.n, drawn.f)
    past = assessed.n[history.rows("recruitment_years"), 0]
    if settings.resample_recruits:
        recruits = generator.choice(past, (3, size))
    else:
        recruits = outlook.recruits * generator.lognormal(0, np.log(past).std(), (3, size))
    is_ahead = history.last_year + 1 + np.arange(3) > history.all_years[-1]
    luck, f = outlook.luck.copy(), outlook.f
    if process := assessed.process:
        luck[is_ahead, :, 1:] = generator.lognormal(0, process.log_n_sd, luck.shape)[
            is_ahead, :, 1:
        ]
        values, vectors = np.linalg.eigh(process.log_f_covariance)
        root = vectors * np.sqrt(values.clip(0)) @ vectors.T
        steps = generator.standard_normal(f.shape) @ root
        f = f * np.exp(np.cumsum(steps * is_ahead[:, None, None], axis=0))
    n = outlook.n * luck[INTERIM]
    if is_ahead[INTERIM]:
        n[:, 0] = recruits[INTERIM]
    return replace(outlook, n=n, f=f, recruits=recruits, luck=luck)
