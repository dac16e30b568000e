"""What the steady and the varying model say of β, each alone and both together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logsumexp, ndtri

from inout.arrays import Array
from inout.mixing.beta.joint.age_curve import AgeCurve, age_curve
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.joint.profile import FINE, Profile

# Jeffreys's prior for a share, which is even in the angle. Real zones often hold one stock alone.
PRIOR = np.full(len(FINE), 1 / len(FINE))
NORMAL_POINTS = ndtri((np.arange(21) + 0.5) / 21)
NEGLIGIBLE = 1e-5
# The varying share also soaks up errors in real catches, and so gains log-likelihood where the
# share is steady. It weighs as much as the steady one at a gain of `EVEN_GAIN`.
EVEN_GAIN, GAIN_SCALE = 5.0, 2.0
REFUTING_GAIN = 30.0
HALVING_VISIT_SD = 0.25


@dataclass(frozen=True, eq=False)
class Posterior:
    """One model's β: the chance of each share, and the normal log odds of each quantity at it.

    The quantities are the weighted means of β that were asked for, and then each year and age.
    """

    profile: Profile
    weights: Array
    log_odds: Array
    sd: Array

    @classmethod
    def of(cls, profile: Profile, weights: Array) -> "Posterior":
        """`weights` has a row for each mean, over the years and ages."""
        return cls(profile, weights, *profile.log_odds(weights))

    @property
    def log_evidence(self) -> float:
        """The log of the likelihood, averaged over the shares."""
        return float(logsumexp(-self.profile.nll, b=PRIOR))

    @property
    def chance(self) -> Array:
        """Of each share."""
        return PRIOR * np.exp(-self.profile.nll - self.log_evidence)

    @property
    def values(self) -> Array:
        """Each quantity, averaged over the shares."""
        return self.chance @ expit(self.log_odds)

    @property
    def bound(self) -> float | None:
        """0 or 1, where the likelihood is highest at that end."""
        peak, beta = int(self.profile.nll.argmin()), expit(self.log_odds[:, 0])
        if peak == 0 and beta[0] < 0.01:
            return 0.0
        return 1.0 if peak == len(FINE) - 1 and beta[-1] > 0.99 else None

    def limits(self, level: float) -> Array:
        """The central interval of each quantity, over ``(2, quantity)``."""
        likely = self.chance > NEGLIGIBLE
        points = self.log_odds[likely] + self.sd[likely] * NORMAL_POINTS[:, None, None]
        chances = np.tile(self.chance[likely], len(NORMAL_POINTS))
        ends = [(1 - level) / 2, (1 + level) / 2]
        flat = points.reshape(len(chances), -1)
        return expit(np.quantile(flat, ends, axis=0, weights=chances, method="inverted_cdf"))

    def deviance(self, betas: Array) -> Array:
        """Twice the fall in log-likelihood. Beyond the last fit it stays as it is there."""
        nll = self.profile.nll
        fitted = np.isfinite(nll)
        beta = np.maximum.accumulate(expit(self.log_odds[fitted, 0]))
        found = np.interp(betas, beta, 2 * nll[fitted])
        return found - found.min()


@dataclass(frozen=True, eq=False)
class BothModels:
    """The estimate weighs the two models by their fit, and the interval spans them.

    On real mixtures whose visits vary, the catches say little of which years had more local fish.
    With samples, part of the weight therefore goes to the samples' own curve over age.
    """

    seen: Observations
    steady: Posterior
    varying: Posterior

    @property
    def gain(self) -> float:
        """The log-likelihood that is won by letting the visiting share vary."""
        return self.varying.log_evidence - self.steady.log_evidence

    @property
    def weight(self) -> float:
        """That of the varying model."""
        return float(expit((self.gain - EVEN_GAIN) / GAIN_SCALE))

    @property
    def leading(self) -> Posterior:
        """The model with the greater weight."""
        return self.varying if self.weight > 0.5 else self.steady

    @property
    def standing(self) -> list[Posterior]:
        """Both, unless the data refute the steady share."""
        return [self.varying] if self.gain > REFUTING_GAIN else [self.steady, self.varying]

    @cached_property
    def trust(self) -> float:
        """The weight of the models against the samples' curve: 1 with no samples.

        They are trusted in full if the steady share holds, and otherwise the less, the more
        unevenly the global stock visits.
        """
        if not self.steady.profile.year.has_samples:
            return 1.0
        holds, sd = expit(-self.gain), np.exp(self.varying.profile.estimates["log_sd_visit"])
        return float(holds + (1 - holds) / (1 + (sd / HALVING_VISIT_SD) ** 2))

    @cached_property
    def bound(self) -> float | None:
        """0 or 1, where every standing model peaks there and there are no samples."""
        first, *others = (model.bound for model in self.standing)
        return first if self.trust == 1 and all(other == first for other in others) else None

    @cached_property
    def values(self) -> Array:
        """The estimate of each quantity."""
        if self.bound is not None:
            return np.full_like(self._weighed, self.bound)
        if self.trust == 1:
            return self._weighed
        return self.trust * self._weighed + (1 - self.trust) * self._curve.values

    def limits(self, level: float, margin: float = 0.0) -> Array:
        """The outer limits of the standing models' intervals, moved out by `margin`."""
        found = _spanning(*(model.limits(level) for model in self.standing))
        if self.trust < 1:
            found = _spanning(
                found, self.trust * found + (1 - self.trust) * self._curve.limits(level)
            )
        return np.clip(_spanning(found, self.values) + margin * np.array([[-1], [1]]), 0, 1)

    @cached_property
    def _weighed(self) -> Array:
        return (1 - self.weight) * self.steady.values + self.weight * self.varying.values

    @cached_property
    def _curve(self) -> AgeCurve:
        weights = self.steady.weights
        cells = self._weighed[len(weights) :].reshape(self.seen.catch.shape[1:])
        return age_curve(self.seen, cells, weights)


def _spanning(*limits: Array) -> Array:
    rows = np.vstack(limits)
    return np.array([rows.min(axis=0), rows.max(axis=0)])
