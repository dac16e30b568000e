"""The one integrator: a year of growth and fishing, for any equation and many trials at once."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from inout.arrays import Array
from inout.production.models.curves import log_power

# A stock is held at this share of its unfished biomass when it would otherwise vanish.
COLLAPSED = 1e-9


class Equation(NamedTuple):
    """dB/dt = growth(B, B some years ago) − effort × cpue(B)."""

    growth: Callable[[Array, Array], Array]
    cpue: Callable[[Array], Array]


class Year(NamedTuple):
    """The biomass at the end of a year, the mean CPUE over it, and the path that it took."""

    biomass: Array
    cpue: Array
    path: list[Array]


def advance(
    equation: Equation,
    biomass: Array,
    fishing: Array,
    *,
    by_effort: bool = True,
    steps: int,
    floor: Array,
    past: Sequence[Array] | None = None,
) -> Year:
    """Integrate over one year of steady ``fishing``: an effort, or else a rate of catch.

    Takes ``steps`` classical Runge-Kutta steps. With none, time is discrete:
    B′ = B + growth(B) − catch, and CPUE is that of the start of the year. ``past`` is the path
    of the year that a delay looks back to; reusing its stages keeps the method fourth-order.
    """
    growth, cpue = equation
    earlier = repeat(biomass) if past is None else iter(past)
    path: list[Array] = []

    def rates(stage: Array) -> tuple[Array, Array]:
        stage = np.maximum(stage, floor)
        path.append(stage)
        index = cpue(stage)
        return growth(stage, next(earlier)) - (fishing * index if by_effort else fishing), index

    if not steps:
        change, index = rates(biomass)
        return Year(np.maximum(biomass + change, floor), index, path)

    h, mean_cpue = 1 / steps, np.zeros_like(biomass)
    for _ in range(steps):
        k1, u1 = rates(biomass)
        k2, u2 = rates(biomass + h / 2 * k1)
        k3, u3 = rates(biomass + h / 2 * k2)
        k4, u4 = rates(biomass + h * k3)
        biomass = np.maximum(biomass + h / 6 * (k1 + 2 * (k2 + k3) + k4), floor)
        mean_cpue = mean_cpue + h / 6 * (u1 + 2 * (u2 + u3) + u4)
    return Year(biomass, mean_cpue, path)


def exact_course(start: Array, r: Array, m: Array, f: Array, steps: int) -> tuple[Array, Array]:
    """What `advance` converges to for Pella and Tomlinson's equation, at each year's F.

    With x = B/k, y = (x^(1−m) − 1)/(m − 1) obeys the linear dy/dt = F − (r − (m − 1)·F)·y. Gives
    x at each turn of the year, and its mean over each year by quadrature on 2·steps points.
    """
    times, weights = _quadrature(2 * steps)
    bend, rate = np.where(m == 1, 1e-30, m - 1), (m - 1) * f - r
    # Past e³⁰ a year the stock is gone, and the cap keeps the arithmetic finite for longer.
    rate = np.where(rate == 0, 1e-30, np.minimum(rate, 30))
    kept, added = np.exp(rate).T, (f * np.expm1(rate) / rate).T
    y = [(np.expm1(-bend * np.log(start)) / bend)[:, 0]]
    for share, gain in zip(kept, added, strict=True):
        y.append(share * y[-1] + gain)
    turns = np.minimum(np.array(y).T, 1e200)
    within = turns[:, :-1] + (turns[:, :-1] + f / rate) * np.expm1(rate * times[:, None, None])
    means = np.tensordot(weights, np.exp(-log_power(within, bend)), 1)
    return np.maximum(np.exp(-log_power(turns, bend)), COLLAPSED), np.maximum(means, COLLAPSED)


@cache
def _quadrature(points: int) -> tuple[Array, Array]:
    """Gauss-Legendre times and weights over one year."""
    times, weights = np.polynomial.legendre.leggauss(points)
    return (times + 1) / 2, weights / 2
