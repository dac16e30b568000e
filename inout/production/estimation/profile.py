"""Profiles: refit a model with some quantities fixed, at every point of a grid at once."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from inout.arrays import Array
from inout.production.estimation.marquardt import least_squares
from inout.production.estimation.result import Fit

_TOLERANCE = 1e-6
_ACCURACY = 1e-3


def profile_statistic(fit: Fit, targets: Mapping[str, Array], threshold: float) -> Array:
    """(S − Ŝ)/s² with the quantities held at each point of a grid; NaN where they cannot be."""
    shape = next(iter(targets.values())).shape
    constrained = _ConstrainedFit(fit, {name: values.ravel() for name, values in targets.items()})
    rows = np.arange(np.prod(shape))
    with np.errstate(all="ignore"):
        points, statistic = constrained.solve(np.tile(fit._point, (rows.size, 1)), rows)
        # Far from the estimate a search can stop in the wrong valley, so try again from the best
        # neighbour wherever that could change the answer.
        for _ in range(max(shape)):
            ranked = np.nan_to_num(statistic, nan=np.inf)
            neighbours = _best_neighbours(ranked.reshape(shape))
            again = rows[(ranked[neighbours] <= threshold) & (ranked > threshold)]
            if not again.size:
                break
            new_points, new = constrained.solve(points[neighbours[again]], again)
            better = new < ranked[again]
            points[again[better]], statistic[again[better]] = new_points[better], new[better]
            if not (new <= threshold).any():
                break
        near = rows[statistic <= 2 * threshold]
        problem = constrained.problem
        if near.size and problem.model.refine(problem.parameters.values(points[near]), _ACCURACY):
            statistic[near] = constrained.solve(points[near], near)[1]
    return statistic.reshape(shape)


def _best_neighbours(values: Array) -> NDArray[np.intp]:
    """The flat index of each cell's lowest neighbour."""
    padded = np.pad(np.arange(values.size).reshape(values.shape), 1, mode="edge")
    inner = (slice(1, -1),) * values.ndim
    around = np.array(
        [np.roll(padded, by, axis)[inner].ravel() for axis in range(values.ndim) for by in (-1, 1)]
    )
    return around[values.ravel()[around].argmin(axis=0), np.arange(values.size)]


class _ConstrainedFit:
    """Least squares with some quantities held, at a different value in each row.

    A coordinate of the search is simply set. Any other quantity is drawn to its value by an
    extra residual, whose weight rises until it holds.
    """

    def __init__(self, fit: Fit, targets: Mapping[str, Array]) -> None:
        self.problem = fit._problem.copy()
        self.least = fit.residual_sum / self.problem.unit**2
        self.variance = max(self.least / self.problem.freedom, 1e-20)
        self.pinned: dict[int, Array] = {}
        self.drawn: dict[str, Array] = {}
        for name, values in targets.items():
            if coordinate := self.problem.parameters.coordinate(name, values):
                self.pinned[coordinate[0]] = coordinate[1]
            else:
                self.drawn[name] = values
        self.errors = {
            name: min(fit.standard_errors[name] or 1.0, np.ptp(values) or np.inf)
            for name, values in self.drawn.items()
        }

    def _place(self, points: Array, rows: NDArray[np.intp]) -> Array:
        points = points.copy()
        for column, values in self.pinned.items():
            points[:, column] = values[rows]
        return points

    def _gaps(self, points: Array, rows: NDArray[np.intp]) -> Array:
        """How far each drawn quantity is from its value, in standard errors."""
        if not self.drawn:
            return np.empty((len(points), 0))
        now = self.problem.quantities(points)
        gaps = [(now[name] - at[rows]) / self.errors[name] for name, at in self.drawn.items()]
        return np.column_stack(gaps)

    def solve(self, starts: Array, rows: NDArray[np.intp]) -> tuple[Array, Array]:
        """The best points for some rows, and their statistic."""
        bounds = self.problem.parameters.bounds
        for weight in (3.0, 30.0, 300.0) if self.drawn else (0.0,):

            def residuals(points: Array, which: NDArray[np.intp], pull: float = weight) -> Array:
                points = self._place(points, rows[which])
                gaps = pull * np.sqrt(self.variance) * self._gaps(points, rows[which])
                return np.hstack([self.problem.residuals(points), gaps])

            found = least_squares(residuals, starts, bounds, tolerance=_TOLERANCE, iterations=60)
            starts = self._place(found.points, rows)
        is_met = (np.abs(self._gaps(starts, rows)) < 0.01).all(axis=1)
        is_met &= ((starts >= bounds[0]) & (starts <= bounds[1])).all(axis=1)
        statistic = (found.sums - self.least) / self.variance
        return starts, np.where(is_met, statistic, np.nan)
