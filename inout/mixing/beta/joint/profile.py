"""The marginal likelihood across β: its search from several starts, its peak and its interval."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.interpolate import Akima1DInterpolator

from inout.arrays import Array
from inout.mixing.beta.joint.solve import Solution, Solver

GRID = np.linspace(0, 1, 11)
STARTS = (5, 1, 9)
BETTER = 0.5
NEAR = 6.0
REFINEMENTS = 3
FAR = 20.0
RESOLUTION = 1001


class Profile:
    """The best fit found at each β, or only around a peak that is known to lie `near` one."""

    def __init__(self, solver: Solver, near: float | None = None) -> None:
        self.solver, self.is_local = solver, near is not None
        self.fits: dict[float, Solution] = {}
        for start in STARTS if near is None else [int(np.abs(GRID - near).argmin())]:
            self._sweep(start)
        for _ in range(0 if self.is_local else REFINEMENTS):
            self._refine()
        if self.is_local and self.complete:
            betas, deviance = self.curve()
            self._improves(float(betas[deviance.argmin()]), self.best)

    @property
    def best(self) -> Solution:
        return min(self.fits.values(), key=lambda fit: fit.deviance)

    @property
    def complete(self) -> bool:
        """Whether there is a fit at every β of the grid that matters."""
        if not self.is_local or len(self.fits) < 2:
            return all(beta in self.fits for beta in GRID)
        return all(end in (0, 1) or self._is_far(end) for end in (min(self.fits), max(self.fits)))

    def _is_far(self, beta: float) -> bool:
        return self.is_local and self.fits[beta].deviance > self.best.deviance + FAR

    def curve(self) -> tuple[Array, Array]:
        """β on a fine grid, and the deviance above its minimum, interpolated between the fits."""
        fitted = sorted(self.fits)
        smooth = Akima1DInterpolator(fitted, [self.fits[beta].deviance for beta in fitted])
        betas = np.linspace(0, 1, RESOLUTION).round(6)
        deviance = np.nan_to_num(smooth(betas), nan=np.inf)  # past the last fit
        return betas, deviance - deviance.min()

    def at(self, beta: float) -> Solution:
        """The fit at any β, started from the nearest one."""
        nearest = self.fits[min(self.fits, key=lambda fitted: abs(fitted - beta))]
        if nearest.beta == beta:
            return nearest
        return self.solver.solve(beta, nearest.projection.parameters, nearest.log_sd, np.inf)

    def _sweep(self, start: int) -> None:
        """Start afresh at one β, and walk both ways for as long as that improves on known fits."""
        if not self._improves(GRID[start], None):
            return
        for path in (GRID[start:], GRID[start::-1]):
            for last, beta in pairwise(path):
                if not self._improves(beta, self.fits[last]) or self._is_far(beta):
                    break

    def _refine(self) -> None:
        """Halve the steps over which the deviance is both near its minimum and steep."""
        lowest = self.best.deviance if self.fits else np.inf
        for pair in pairwise([self.fits[beta] for beta in sorted(self.fits)]):
            low, high = sorted(pair, key=lambda fit: fit.deviance)
            if low.deviance - lowest < NEAR < high.deviance - low.deviance:
                self._improves((low.beta + high.beta) / 2, low)

    def _improves(self, beta: float, start: Solution | None) -> bool:
        parameters = start.projection.parameters if start else self.solver.design.start
        log_sd = start.log_sd if start else self.solver.variances.mean
        best = self.best.deviance if self.fits else np.inf
        with suppress(np.linalg.LinAlgError):
            fit = self.solver.solve(beta, parameters, log_sd, best)
            known = self.fits[beta].deviance if beta in self.fits else np.inf
            if fit.deviance < known:
                self.fits[beta] = fit
            return fit.deviance < known - BETTER - 0.05 * max(fit.deviance - best, 0)
        return False
