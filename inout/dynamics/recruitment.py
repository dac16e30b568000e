"""Stock-recruit curves with lognormal errors, each fitted at its global optimum.

    Beverton-Holt   R = a·S/(b + S)
    Ricker          R = a·S·exp(−b·S)
    segmented       R = a·min(S, b)

Series are ``(..., year)``, and the leading axes are fitted apart.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from inout.arrays import Array

FEWEST_PAIRS = 8
# Beverton and Holt's b is sought over this range around the SSB. At the ends the curve is as good
# as flat, or as a straight line.
LOG_B = np.linspace(-12, 12, 49)


@dataclass(frozen=True)
class Curve:
    """A `model` with its parameters, and the standard deviation of log recruitment about it."""

    model: str
    a: Array
    b: Array
    sigma: Array

    def recruits(self, ssb: Array) -> Array:
        """The median recruitment. The parameters broadcast against `ssb`."""
        return SHAPES[self.model](ssb, self.b) * self.a

    def steady_recruits(self, ssb_per_recruit: Array) -> Array:
        """The R that replaces itself, R = curve(R·φ), or else 0. φ may be complex."""
        a, b, phi = self.a, self.b, ssb_per_recruit
        if self.model == "beverton_holt":
            recruits = a - b / phi
        elif self.model == "ricker":
            recruits = np.log(a * phi) / (b * phi)
        else:
            recruits = np.where((a * phi).real >= 1, a * b, 0) + 0 * phi
        return np.where(recruits.real > 0, recruits, 0)


SHAPES: dict[str, Callable[[Array, Array], Array]] = {
    "beverton_holt": lambda ssb, b: ssb / (b + ssb),
    "ricker": lambda ssb, b: ssb * np.exp(-b * ssb),
    "segmented": np.minimum,
}


def fit_curve(model: str, ssb: Array, recruits: Array, b: Array | None = None) -> Curve:
    """Maximum likelihood, or that at a given `b`. For any b, ln a is the mean of what is left."""
    log_r = np.log(recruits)
    b = BEST_B[model](ssb, log_r) if b is None else b
    left = log_r - np.log(SHAPES[model](ssb, b[..., None]))
    return Curve(model, np.exp(left.mean(axis=-1)), b, left.std(axis=-1))


def _ricker_b(ssb: Array, log_r: Array) -> Array:
    """Minus the slope of ln(R/S) on S, and not below 0."""
    spread = ssb - ssb.mean(axis=-1, keepdims=True)
    squares = np.maximum((spread**2).sum(axis=-1), np.finfo(float).tiny)
    return np.maximum(-(spread * (log_r - np.log(ssb))).sum(axis=-1) / squares, 0)


def _segmented_b(ssb: Array, log_r: Array) -> Array:
    """Between two observed SSBs, ln b is mean ln R above less mean ln(R/S) below."""
    order, count = ssb.argsort(axis=-1), ssb.shape[-1]
    log_s, log_r = (np.take_along_axis(x, order, -1) for x in (np.log(ssb), log_r))
    below = np.arange(1, count)
    per_spawner = np.cumsum(log_r - log_s, axis=-1)[..., :-1] / below
    above = (log_r.sum(axis=-1, keepdims=True) - np.cumsum(log_r, axis=-1)[..., :-1]) / (
        count - below
    )
    tried = np.clip(above - per_spawner, log_s[..., :-1], log_s[..., 1:])
    left = [
        (log_r - np.minimum(log_s, b[..., None])).var(axis=-1) for b in np.moveaxis(tried, -1, 0)
    ]
    return np.exp(np.take_along_axis(tried, np.argmin(left, axis=0)[..., None], -1)[..., 0])


def _beverton_holt_b(ssb: Array, log_r: Array) -> Array:
    """The best of a grid, and then the root of the slope of the sum of squares beside it."""
    shape, count = ssb.shape[:-1], ssb.shape[-1]
    scale = ssb.mean(axis=-1).ravel()
    s, log_r = ssb.reshape(-1, count) / scale[:, None], log_r.reshape(-1, count)

    def slope(log_b: Array, row: np.ndarray) -> Array:
        b = np.exp(log_b)[..., None]
        left = log_r[row] + np.log1p(b / s[row])
        return ((left - left.mean(axis=-1, keepdims=True)) * b / (b + s[row])).sum(axis=-1)

    best = np.argmin([(log_r + np.log1p(np.exp(b) / s)).var(axis=-1) for b in LOG_B], axis=0)
    bracket = LOG_B[np.maximum(best - 1, 0)], LOG_B[np.minimum(best + 1, len(LOG_B) - 1)]
    root = find_root(slope, bracket, args=(np.arange(len(s)),), tolerances={"xatol": 1e-11})
    return (np.exp(np.where(root.success, root.x, LOG_B[best])) * scale).reshape(shape)


BEST_B = {"beverton_holt": _beverton_holt_b, "ricker": _ricker_b, "segmented": _segmented_b}


@dataclass(frozen=True)
class CurveDraws:
    """One curve for each simulated population, and the autocorrelation `rho` of its errors."""

    model: np.ndarray
    a: Array
    b: Array
    sigma: Array
    rho: Array

    def recruits(self, ssb: Array) -> Array:
        """The median recruitment, for `ssb` over ``(..., draw)``."""
        shape = np.empty_like(ssb)
        for model, of_model in SHAPES.items():
            own = self.model == model
            shape[..., own] = of_model(ssb[..., own], self.b[own])
        return self.a * shape


def draw_curves(
    models: Sequence[str],
    ssb: Array,
    recruits: Array,
    generator: np.random.Generator,
    draws: int,
    b: float | None = None,
) -> CurveDraws:
    """Resample the pairs, fit every model and keep the likeliest, as EqSim does."""
    pairs = generator.integers(len(ssb), size=(draws, len(ssb)))
    fixed = None if b is None else np.full(draws, b)
    fits = [fit_curve(model, ssb[pairs], recruits[pairs], fixed) for model in models]
    best = np.argmin([fit.sigma for fit in fits], axis=0)
    a, own_b, sigma = np.choose(best, [[fit.a, fit.b, fit.sigma] for fit in fits])
    found = CurveDraws(np.array(models)[best], a, own_b, sigma, np.zeros(draws))
    expected = found.recruits(np.tile(ssb[:, None], draws)).T
    residuals = np.log(recruits / np.maximum(expected, np.finfo(float).eps))
    return CurveDraws(found.model, a, own_b, sigma, lag_correlation(residuals))


def lag_correlation(series: Array) -> Array:
    """The correlation of each value with the next; 0 for a series that does not vary."""
    return correlation(series[..., 1:], series[..., :-1])


def correlation(one: Array, other: Array) -> Array:
    """Pearson's, along the last axis, kept just inside ±1."""
    one, other = (x - x.mean(axis=-1, keepdims=True) for x in (one, other))
    size = np.sqrt((one**2).sum(axis=-1) * (other**2).sum(axis=-1))
    return ((one * other).sum(axis=-1) / (size + 1e-12)).clip(-0.999, 0.999)
