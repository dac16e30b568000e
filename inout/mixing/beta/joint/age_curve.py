"""What the samples say by themselves: a smooth curve of the local share over age.

    β(y, a) = curve(a) + σ·√(curve·(1 − curve))·ε(y, a)

The curve is a Gaussian process, and ε is standard normal, new each year and correlated over age.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from inout.arrays import Array
from inout.mixing.beta.joint.build import age_composition
from inout.mixing.beta.joint.observations import Observations

CURVE_SD, CURVE_AGES = 0.3, 2.5  # how far the curve may stray, and over how many ages
NEIGHBOURS = 0.3  # the correlation of ε between neighbouring ages
USUAL_SIGMA, LOG_SIGMA_SD = 0.35, 0.5
SIGMAS = USUAL_SIGMA * np.exp(LOG_SIGMA_SD * np.linspace(-3, 2, 26))


@dataclass(frozen=True, eq=False)
class AgeCurve:
    """The `values` and standard errors of the same quantities as a `Posterior` has."""

    values: Array
    sd: Array

    def limits(self, level: float) -> Array:
        """The central interval of each quantity, over ``(2, quantity)``."""
        return self.values + ndtri((1 + level) / 2) * np.outer([-1, 1], self.sd)


def age_curve(seen: Observations, modelled: Array, weights: Array) -> AgeCurve:
    """Fit the curve, starting from the mean at each age of the `modelled` β(y, a)."""
    years, ages = modelled.shape
    apart = np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    near = np.exp(-0.5 * (apart / CURVE_AGES) ** 2)
    start = np.tile(
        np.linalg.solve(near + 0.1 * np.eye(ages), modelled.mean(axis=0) - 0.5) @ near + 0.5, years
    )
    start = start.clip(0.05, 0.95)
    spread = np.sqrt(start * (1 - start))[:ages]
    of_curve = np.kron(np.ones((years, years)), CURVE_SD**2 * near)
    of_years = np.kron(np.eye(years), NEIGHBOURS**apart * np.outer(spread, spread))

    design, shares, variances = _sampled(seen, start)
    surprise = shares - design @ start
    curve_part, year_part = (design @ part @ design.T for part in (of_curve, of_years))

    def covariance(sigma: float) -> Array:
        return curve_part + sigma**2 * year_part + np.diag(variances)

    def deviance(sigma: float) -> float:
        fit = np.linalg.slogdet(total := covariance(sigma))[1] + surprise @ np.linalg.solve(
            total, surprise
        )
        return fit + (np.log(sigma / USUAL_SIGMA) / LOG_SIGMA_SD) ** 2

    sigma = min(SIGMAS, key=deviance)
    prior = of_curve + sigma**2 * of_years
    gain = np.linalg.solve(covariance(sigma), design @ prior).T
    cells, left = (start + gain @ surprise).clip(0, 1), prior - gain @ (design @ prior)
    variance = np.r_[(weights @ left * weights).sum(axis=1), np.diag(left)]
    return AgeCurve(np.r_[weights @ cells, cells], np.sqrt(variance.clip(0)))


def _sampled(seen: Observations, start: Array) -> tuple[Array, Array, Array]:
    """Each sample's weights on the years and ages, its share and that share's variance."""
    assert seen.stock.samples is not None
    fish, local, arcsine_variance = seen.samples
    composition = age_composition(seen.data.catch_n.values[0])
    years, ages = composition.shape
    rows = []
    for year, age in np.argwhere(fish > 0):
        row = np.zeros((years, ages))
        row[year] = composition[year] if age == ages else np.eye(ages)[age]
        rows.append(row.ravel())
    design, error = np.array(rows), seen.stock.samples.assignment_error
    assigned = error + (1 - 2 * error) * design @ start
    shares = (local[fish > 0] / fish[fish > 0] - error) / (1 - 2 * error)
    variances = 4 * assigned * (1 - assigned) * arcsine_variance[fish > 0] / (1 - 2 * error) ** 2
    return design, shares, variances
