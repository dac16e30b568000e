"""Fit the joint model at a row of shares, and follow β along them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np
from scipy.interpolate import CubicHermiteSpline, make_interp_spline
from scipy.special import expit, logit

from inout.arrays import Array
from inout.mixing.beta.joint.equations import JointYear
from inout.statespace.fit import Fit
from inout.statespace.laplace import Laplace
from inout.statespace.model import StateSpaceModel
from inout.statespace.search import Optimum, minimise

# Shares are sin²(angle), on which scale the likelihood is about as wide everywhere.
EDGE = 0.03
ANGLES = np.linspace(EDGE, np.pi / 2 - EDGE, 9)
FINE = np.linspace(EDGE, np.pi / 2 - EDGE, 201)
TOLERANCE, STEPS = 0.03, 15
# A path ends where the negative log-likelihood has risen this much.
HOPELESS, UNLIKELY = 15, 6
JUMP = 1.5


@dataclass(frozen=True, eq=False)
class Profile:
    """The fits of one model at some `angles`, in rising order."""

    laplace: Laplace
    angles: Array
    optima: list[Optimum]

    @property
    def best(self) -> Optimum:
        """The best of the fits."""
        return min(self.optima, key=lambda optimum: optimum.point.nll)

    @cached_property
    def nll(self) -> Array:
        """The negative log-likelihood along `FINE`; infinite beyond the fits."""
        values, slopes = np.array([(o.point.nll, o.point.gradient[0]) for o in self.optima]).T
        slopes = slopes * np.sin(2 * self.angles)
        # Between two fits on different peaks, their slopes would put a false trough. Such a trough
        # is held to the depth that the gentler slope reaches in half the gap.
        cubic = CubicHermiteSpline(self.angles, values, slopes, extrapolate=False)(FINE)
        reach = np.minimum(np.abs(slopes[:-1]), np.abs(slopes[1:])) * np.diff(self.angles) / 2
        lowest = np.minimum(values[:-1], values[1:]) - reach
        gap = np.clip(np.searchsorted(self.angles, FINE) - 1, 0, len(lowest) - 1)
        return np.nan_to_num(np.maximum(cubic, lowest[gap]), nan=np.inf)

    @property
    def estimates(self) -> dict[str, float]:
        """The first value of each parameter, in the best fit."""
        values = self.best.point.parameters
        return {name: values[place.start] for name, place in self.laplace.model.places.items()}

    @property
    def year(self) -> JointYear:
        """The model's equations."""
        return cast(JointYear, self.laplace.model.density)

    def fit(self, optimum: Optimum) -> Fit:
        """One of the fits, with the search's own curvature for its standard errors."""
        free = ~self.laplace.model.each("fixed")
        curvature = optimum.curvature[np.ix_(free, free)]
        return Fit(self.laplace, optimum.point, curvature, free, optimum.response)

    def log_odds(self, weights: Array) -> tuple[Array, Array]:
        """The log odds of β and their standard errors, over ``(FINE, quantity)``.

        The quantities are a weighted mean of β for each row of `weights`, and then its cells.
        """
        found = [self._log_odds(optimum, weights) for optimum in self.optima]
        offsets, sds = make_interp_spline(self.angles, found, k=1)(
            FINE.clip(self.angles[0], self.angles[-1])
        ).transpose(1, 0, 2)
        return offsets + logit(np.sin(FINE) ** 2)[:, None], sds

    def _log_odds(self, optimum: Optimum, weights: Array) -> tuple[Array, Array]:
        cells = self.fit(optimum).derived(self.year.local_log_odds)
        of_share = logit(optimum.point.parameters[0])
        beta = expit((cells.value.ravel() + of_share).clip(-25, 25))
        means = weights @ beta
        slopes = weights * (beta * (1 - beta)) / (means * (1 - means))[:, None]
        return (
            np.r_[logit(means) - of_share, cells.value.ravel()],
            np.r_[np.sqrt(np.diag(cells.covariance(slopes))), cells.sd.ravel()],
        )


def profile_over_share(
    model: StateSpaceModel, simpler: Profile | None = None, near: float | None = None
) -> Profile | None:
    """Fit at one share, go outwards to either end, and fit once more at the lowest point.

    The first fit is at one half, or else starts from the best of a `simpler` model. With `near`
    it is at that share, and the paths end sooner.
    """
    laplace = Laplace(model, tolerance=1e-4)
    if simpler is None:
        start = _nearest(0.5 if near is None else near)
        first = _fit_at(laplace, ANGLES[start], None)
    else:
        start = _nearest(simpler.best.point.parameters[0])
        first = _fit_from(laplace, ANGLES[start], simpler)
    if first is None:
        return None
    fits = {ANGLES[start]: first}
    for angles in (ANGLES[start + 1 :], ANGLES[:start][::-1]):
        fits |= dict(_path(laplace, angles, first, HOPELESS if near is None else UNLIKELY))
    if len(fits) < 2:
        return None
    if simpler is None and near is None and ANGLES[0] in fits:
        # A path to share 0 can keep its local stock, by making that stock's year classes huge.
        afresh = _fit_at(laplace, ANGLES[0], None)
        if afresh and afresh.point.nll < fits[ANGLES[0]].point.nll:
            fits[ANGLES[0]] = afresh
    _spread_better_peaks(laplace, fits)
    lowest = FINE[_profile(laplace, fits).nll.argmin()]
    nearest = min(fits, key=lambda angle: abs(angle - lowest))
    if abs(nearest - lowest) > EDGE and (optimum := _fit_at(laplace, lowest, fits[nearest])):
        fits[lowest] = optimum
    return _profile(laplace, fits)


def _nearest(share: float) -> int:
    return int(np.abs(np.sin(ANGLES) ** 2 - share).argmin())


def _spread_better_peaks(laplace: Laplace, fits: dict[float, Optimum]) -> None:
    """A path can jump to a higher peak of the likelihood. Carry that back to the fits before it.

    The jump shows as a fit that is worse than its neighbour's value and their slopes imply.
    """
    for angles in (sorted(fits), sorted(fits, reverse=True)):
        for known, next_one in pairwise(angles):
            slopes = sum(fits[at].point.gradient[0] * np.sin(2 * at) for at in (known, next_one))
            expected = fits[known].point.nll + (next_one - known) * slopes / 2
            if fits[next_one].point.nll > expected + JUMP:
                again = _fit_at(laplace, next_one, fits[known])
                if again and again.point.nll < fits[next_one].point.nll:
                    fits[next_one] = again


def _fit_from(laplace: Laplace, angle: float, simpler: Profile) -> Optimum | None:
    """The simpler model's parameters and states come first in this one."""
    point, parameters, states = (
        simpler.best.point,
        laplace.start.copy(),
        laplace.first_states.copy(),
    )
    for name, place in simpler.laplace.model.places.items():
        parameters[laplace.model.places[name]] = point.parameters[place]
    parameters[0], states[:, : point.states.shape[1]] = np.sin(angle) ** 2, point.states
    found = minimise(laplace, parameters, states, tolerance=TOLERANCE, steps=3 * STEPS)
    return found or _fit_at(laplace, angle, None)


def _profile(laplace: Laplace, fits: dict[float, Optimum]) -> Profile:
    return Profile(laplace, np.array(sorted(fits)), [fits[angle] for angle in sorted(fits)])


def _path(
    laplace: Laplace, angles: Array, last: Optimum, rise: float
) -> Iterator[tuple[float, Optimum]]:
    lowest = last.point.nll
    for angle in angles:
        if optimum := _fit_at(laplace, angle, last) or _fit_at(laplace, angle, None):
            yield angle, (last := optimum)
            if last.point.nll > (lowest := min(lowest, last.point.nll)) + rise:
                return


def _fit_at(laplace: Laplace, angle: float, near: Optimum | None) -> Optimum | None:
    parameters = (near.point.parameters if near else laplace.start).copy()
    parameters[0] = np.sin(angle) ** 2
    states = near.states_for(parameters) if near else ()
    return minimise(
        laplace, parameters, *states, tolerance=TOLERANCE, steps=STEPS if near else 3 * STEPS
    )
