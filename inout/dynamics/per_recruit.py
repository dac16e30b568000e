"""One recruit's life under steady fishing (Thompson and Bell 1934). Arrays are ``(..., age)``."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inout.arrays import Array
from inout.dynamics.survival import mean_numbers, spawners, survivors


@dataclass(frozen=True)
class Biology:
    """M, mature weight (maturity × kg), and the shares of F and M that come before spawning."""

    m: Array
    mature_weight: Array
    harvest_spwn: Array
    m_spwn: Array
    plus_group: bool


@dataclass(frozen=True)
class Fishing:
    """One fishery's F at age, the part of it that is landed, and the weight in kg of those fish."""

    f: Array
    landed_f: Array
    weight: Array


class PerRecruit(NamedTuple):
    """In kg: the varied fishery's yield for each unit of k, the other's yield, and the spawners."""

    cpue: Array
    other_yield: Array
    ssb: Array


def thompson_bell(k: Array, varied: Fishing, other: Fishing, biology: Biology) -> PerRecruit:
    """Follow a recruit through life, while one fishery works at k times its F beside another.

    With l the survival to each age, Y/R = Σ l·(F/Z)·(1 − e^(−Z))·W. The result has the shape of
    `k` against the leading axes. A complex `k` gives exact slopes.
    """
    landed, other_landed = varied.landed_f * varied.weight, other.landed_f * other.weight
    alive: Array = np.ones_like(k * varied.f[..., 0])
    cpue, other_yield, ssb = 0 * alive, 0 * alive, 0 * alive
    for age, m in enumerate(biology.m):
        f = k * varied.f[..., age] + other.f[..., age]
        z = f + m
        if biology.plus_group and age == len(biology.m) - 1:
            alive /= -np.expm1(-z)  # it holds l·(1 + e^(−Z) + e^(−2Z) + …)
        mean_alive = mean_numbers(alive, z)
        cpue += landed[..., age] * mean_alive
        other_yield += other_landed[..., age] * mean_alive
        before_f, before_m = biology.harvest_spwn[age], biology.m_spwn[age]
        spawning = spawners(alive, f, m, before_f, before_m) if before_f or before_m else alive
        ssb += spawning * biology.mature_weight[age]
        alive = survivors(alive, z)
    return PerRecruit(cpue, other_yield, ssb)
