"""Project both stocks forward and predict the data, with exact derivatives.

Tables here are age × year, with the parameters last, so that each age is one block of memory.
"""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.mixing.beta.joint.design import Design

LOG_F_LIMITS = (-40.0, 2.5)
COHORTS = ("local_cohorts", "global_cohorts")


class Population:
    """One stock's mean numbers through each year, from its cohorts' first sizes and Z."""

    def __init__(self, log_first: Array, z: Array, plus_group: bool) -> None:
        self.z, self.plus_group = z, plus_group
        log_n = _survivors(log_first, z)
        if plus_group:
            # The plus group holds what is left of each year's entrants: year × year of entry.
            died = np.cumsum(z[-1]) - z[-1]
            left = np.where(np.tri(len(died), dtype=bool), log_n[-1] + died, -np.inf)
            largest = left.max(axis=1)
            left = np.exp(left - largest[:, None])
            self.entrants = left / left.sum(axis=1, keepdims=True)
            log_n[-1] = largest + np.log(left.sum(axis=1)) - died
        self.log_mean = log_n + np.log(-np.expm1(-z) / z)

    def derivative(self, d_first: Array, d_z: Array) -> Array:
        """The derivative of log mean numbers, from those of the first sizes and of Z."""
        d_log = _survivors(d_first, d_z)
        if self.plus_group:
            died = np.cumsum(d_z[-1], axis=0) - d_z[-1]
            d_log[-1] = self.entrants @ (d_log[-1] + died) - died
        d_log += (1 / np.expm1(self.z) - 1 / self.z)[..., None] * d_z
        return d_log


def _survivors(log_first: Array, z: Array) -> Array:
    n_ages = len(z)
    log_n = np.empty_like(z)
    log_n[:, 0], log_n[0] = log_first[n_ages - 1 :: -1], log_first[n_ages - 1 :]
    for age in range(1, n_ages):
        np.subtract(log_n[age - 1, :-1], z[age - 1, :-1], out=log_n[age, 1:])
    return log_n


@dataclass
class Projection:
    """Both stocks at one β and one vector of parameters.

    Each stock's catch in zone A is worked out as if it were the whole catch there, and the two
    are mixed as β to 1 − β. So β is exactly ΣC₂/ΣC_A, and 0 and 1 are ordinary values. The local
    stock's size follows from β, and needs no parameter.
    """

    design: Design
    beta: float
    parameters: Array

    def __post_init__(self) -> None:
        seen = self.design.seen
        in_a = self._effect("zone_a")
        log_f = [
            in_a + self._effect("local_f"),
            in_a + self._effect("global_f"),
            self._effect("zone_b"),
        ]
        self.f_local, self.f_a, self.f_b = np.exp(np.clip(log_f, *LOG_F_LIMITS))
        self.f_a *= 1 - self.beta
        self.local = self._population("local_n", self.f_local, seen.m[0])
        self.wide = self._population("global_n", self.f_a + self.f_b, seen.m[1])

        log_local, log_wide = log_f[0] + self.local.log_mean, log_f[1] + self.wide.log_mean
        (self.local_catch, _), (self.wide_catch, log_total) = map(_shares, (log_local, log_wide))
        self.catch_a = self.beta * self.local_catch + (1 - self.beta) * self.wide_catch
        log_catch = np.array([np.log(self.catch_a) + log_total, log_f[2] + self.wide.log_mean])
        walk = self.design.terms["walk_a"].effect[0] @ self.values("walk_a")
        self.residuals = np.concatenate(
            [
                (seen.log_catch - log_catch).ravel(),
                seen.log_effort - walk - self._effect("effort"),
                -self._recruit_contrasts().ravel(),
            ]
        )

    @property
    def rotation(self) -> Array:
        """Turns the stocks' recruitment deviations into two independent series.

        One is what the stocks share and the other what sets them apart, so the ratio of their
        variances gives the correlation. The imbalance lets one stock vary more than the other.
        """
        imbalance = self.values("imbalance")[0]
        return np.array([[1, 1], [1 - imbalance, -1 - imbalance]]) / np.sqrt(2)

    @property
    def local_share(self) -> Array:
        """β at each age and year."""
        return self.beta * self.local_catch / self.catch_a

    @property
    def beta_by_year(self) -> Array:
        """β in each year, over all ages."""
        return self.beta * self.local_catch.sum(axis=0) / self.catch_a.sum(axis=0)

    def jacobian(self) -> Array:
        """Derivatives of the predictions: residual × parameter."""
        design, at = self.design, self.design.at
        jacobian = np.zeros((self.residuals.size, design.size))
        catch, effort, recruits = design.seen.split(jacobian)
        self._fill_catch(*catch)
        effort[:, at["walk_a"]] = design.terms["walk_a"].effect[0]
        effort[:, at["effort"]] = design.effects["effort"]
        for series, factors in zip(recruits, self.rotation, strict=True):
            for stock, factor in zip(COHORTS, factors, strict=True):
                np.fill_diagonal(series[:, at[stock]], factor)
        recruits[1, :, at["imbalance"].start] = -self._recruit_contrasts()[0]
        return jacobian

    def _recruit_contrasts(self) -> Array:
        return self.rotation @ [self.values(stock) for stock in COHORTS]

    def _fill_catch(self, in_a: Array, in_b: Array) -> None:
        design, at = self.design, self.design.at
        local, wide = design.span("local_n", "zone_a"), design.span("zone_a", "global_n")
        d_local = self._d_numbers(self.local, "local_n", local, self.f_local, "local_f", "zone_a")
        d_wide = self._d_numbers(self.wide, "global_n", wide, self.f_a, "zone_a", "global_f")

        in_b[..., wide] = d_wide
        in_b[..., at["zone_b"]] += design.effects["zone_b"]
        for derivative, span, own in ((d_local, local, "local_f"), (d_wide, wide, "global_f")):
            for group in (own, "zone_a"):
                derivative[..., _within(span, at[group])] += design.effects[group]
        # Zone A's log catch is that of the mix of the two stocks' shares, plus the global total's.
        share = self.local_share[..., None]
        d_local -= np.tensordot(self.local_catch, d_local, 2)
        d_total = np.tensordot(self.wide_catch, d_wide, 2)
        np.multiply(share, d_local, out=in_a[..., local])
        d_wide -= d_total
        d_wide *= 1 - share
        d_wide += d_total
        in_a[..., wide] += d_wide

    def values(self, name: str) -> Array:
        """The parameters of one term or group."""
        return self.parameters[self.design.at[name]]

    def _effect(self, group: str) -> Array:
        return self.design.effects[group] @ self.values(group)

    def _population(self, group: str, f: Array, m: Array) -> Population:
        log_first = self._effect(group)
        log_first[: len(m) - 1] -= np.cumsum(m[:-1, 0])[::-1]
        return Population(log_first, f + m, self.design.seen.plus_group)

    def _d_numbers(
        self, population: Population, first: str, span: slice, f: Array, *groups: str
    ) -> Array:
        at, effects = self.design.at, self.design.effects
        d_z = np.zeros((*f.shape, span.stop - span.start))
        fishing = dict.fromkeys(groups, f)
        if population is self.wide:
            fishing["zone_b"] = self.f_b
        for group, partial_f in fishing.items():
            np.multiply(
                partial_f[..., None], effects[group], out=d_z[..., _within(span, at[group])]
            )
        d_first = np.zeros((len(effects[first]), d_z.shape[-1]))
        d_first[:, _within(span, at[first])] = effects[first]
        return population.derivative(d_first, d_z)


def _within(outer: slice, inner: slice) -> slice:
    return slice(inner.start - outer.start, inner.stop - outer.start)


def _shares(log_values: Array) -> tuple[Array, float]:
    """Each value's share of the total, and the log of the total."""
    largest = log_values.max()
    values = np.exp(np.maximum(log_values - largest, -300))
    return values / values.sum(), largest + np.log(values.sum())
