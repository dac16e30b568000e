"""Simulated populations that live through random years, as in EqSim (ICES 2014).

Arrays are ``(..., draw, age)``. Whatever the leading axes hold meets the same random numbers.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from inout.advice.history import History
from inout.arrays import Array
from inout.dynamics.recruitment import CurveDraws
from inout.dynamics.survival import survivors

YEARS, KEPT_YEARS = 200, 50
CLIPPED_SDS = 3.0


@dataclass(frozen=True, eq=False)
class Chance:
    """The random numbers, over ``(year, draw)``: which past years recur, and normal errors."""

    biology: Array
    selectivity: Array
    of_recruits: Array
    of_f: Array

    @classmethod
    def drawn(cls, generator: np.random.Generator, draws: int) -> "Chance":
        """New ones."""
        return cls(
            *generator.random((2, YEARS, draws)), *generator.standard_normal((2, YEARS, draws))
        )


def recurring(table: Array, uniform: Array) -> Array:
    """The rows of past years that random numbers from 0 to 1 pick."""
    return table[(uniform * len(table)).astype(int)]


def autocorrelated(normal: Array, sd: Array | float, rho: Array | float) -> Array:
    """A stationary AR(1) with that `sd`: x = ρ·x′ + sd·√(1 − ρ²)·z."""
    series = sd * normal
    for year in range(1, len(series)):
        series[year] = rho * series[year - 1] + np.sqrt(1 - rho**2) * series[year]
    return series


def f_errors(normal: Array, f_cv: float, f_phi: float) -> Array:
    """The factors by which a target F is missed. `f_cv` is the sd of each year's innovation."""
    return np.exp(autocorrelated(normal, f_cv / np.sqrt(1 - f_phi**2), f_phi))


def selectivities(history: History, f: Array) -> Array:
    """F over mean F, in those of the selectivity years that had any fishing."""
    f = f[history.rows("selectivity_years")]
    mean = history.mean_f(f)
    return f[mean > 0] / mean[mean > 0, None] if mean.any() else f


class Population:
    """It starts in equilibrium at `f`, with the mean observed recruitment.

    Each year, `begin` gives the SSB that managers see, `spawn` takes their F, and `survive`
    ends it.
    """

    def __init__(self, history: History, curves: CurveDraws, chance: Chance, f: Array) -> None:
        self.curves, self.chance, self.f = curves, chance, f
        self.lag, self.plus_group = history.recruit_age, history.assessed.plus_group
        m, mat, weight, before_f, before_m = (
            history.table(name, "biology_years")
            for name in ("m", "mat", "stock_wt", "harvest_spwn", "m_spwn")
        )
        self._biology = m, survivors(mat * weight, m * before_m), before_f
        self._spawns_first = not before_f.any()
        errors = autocorrelated(chance.of_recruits, curves.sigma, curves.rho)
        self._luck = np.exp(errors.clip(-CLIPPED_SDS * curves.sigma, CLIPPED_SDS * curves.sigma))

        z = f + m.mean(axis=0)
        self.n = survivors(history.pairs[1].mean(), np.cumsum(z, axis=-1) - z)
        if self.plus_group:
            self.n[..., -1] /= -np.expm1(-z[..., -1])
        self._live_in(0)
        self._parents = deque([self._ssb()] * self.lag)

    def begin(self, year: int) -> Array:
        """Recruit, and give the SSB as it would be under last year's F."""
        self._live_in(year)
        self.n[..., 0] = self._recruits(self._parents.popleft()) if self.lag else 0
        self.ssb = self._ssb()
        return self.ssb

    def spawn(self, f: Array) -> None:
        """Take this year's F. Fish that recruit at age 0 are born now."""
        self.f = f
        self.ssb = self.ssb if self._spawns_first else self._ssb()
        if self.lag:
            self._parents.append(self.ssb)
        else:
            self.n[..., 0] = self._recruits(self.ssb)

    def survive(self) -> None:
        """N(a + 1) = N(a)·e^(−Z), with the plus group's survivors staying in it."""
        left = survivors(self.n, self.f + self.m)
        self.n[..., 1:] = left[..., :-1]
        if self.plus_group:
            self.n[..., -1] += left[..., -1]

    def _live_in(self, year: int) -> None:
        self.year, picked = year, self.chance.biology[year]
        self.m, self._weight, self._before_f = (recurring(t, picked) for t in self._biology)

    def _recruits(self, ssb: Array) -> Array:
        return self.curves.recruits(ssb) * self._luck[self.year]

    def _ssb(self) -> Array:
        alive = self.n if self._spawns_first else survivors(self.n, self.f * self._before_f)
        return weighed(alive, self._weight)


def weighed(numbers: Array, weight: Array) -> Array:
    """Σ N·W over the ages."""
    return np.einsum("...a,...a->...", numbers, weight)


class Weights:
    """What one caught fish adds to a fishery's landings and to its catch, in each random year."""

    def __init__(self, history: History, chance: Chance) -> None:
        self.chance, self._landed = chance, history.table("landed", "selectivity_years")
        self._landings, self._catch = (
            history.table(name, "biology_years") for name in ("landings_wt", "catch_wt")
        )

    def of_landings(self, year: int) -> Array:
        """The landed fraction times the landings' weight."""
        landed = recurring(self._landed, self.chance.selectivity[year])
        return landed * recurring(self._landings, self.chance.biology[year])

    def of_catch(self, year: int) -> Array:
        """The catch's weight."""
        return recurring(self._catch, self.chance.biology[year])
