"""The peaks and troughs of yield curves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inout.arrays import Array

SCAN = np.linspace(0, 1, 41) ** 1.5
MAX_STEPS = 20


@dataclass(frozen=True)
class Turns:
    """Turning points over ``(curve, turn)``, in order of effort, NaN where a curve has fewer.

    A yield curve starts by rising, so turns 0, 2, … are peaks and 1, 3, … troughs. `best` and
    `best_yield` are NaN for a curve that is highest at the limit of the search.
    """

    multiplier: Array
    value: Array
    best: Array
    best_yield: Array


def find_turns(yields: Callable[[Array], Array], limit: float) -> Turns:
    """Find where the curves ``yields(multiplier) -> (curve, multiplier)`` turn, up to `limit`."""
    # One point past the limit brackets a turn that lies just inside it.
    grid = np.append(SCAN, 1.03) * limit
    scanned = yields(grid)
    rises = np.diff(scanned) > 0
    turning = rises[:, 1:] != rises[:, :-1]
    order = np.argsort(~turning, axis=1, kind="stable")[:, : max(1, turning.sum(axis=1).max())]
    found = np.take_along_axis(turning, order, axis=1)
    # Each turn starts as the vertex of the parabola through its three scanned points.
    around = order + np.arange(3)[:, None, None]
    low, high = grid[order], grid[order + 2]
    multiplier, value = _vertex(grid[around], scanned[np.arange(len(order))[:, None], around])
    step = 1e-4 * (high - low)
    for _ in range(MAX_STEPS):
        centre = np.clip(np.where(found, multiplier, low), low, high)
        points = np.array([centre - step, centre, centre + step])
        multiplier, value = _vertex(points, np.array(np.hsplit(yields(np.hstack([*points])), 3)))
        # This is Newton's method, so the error left is about the square of the last move.
        if (np.abs(multiplier - centre) <= 10 * step)[found].all():
            break
    found &= multiplier <= limit
    multiplier, value = np.where(found, multiplier, np.nan), np.where(found, value, np.nan)
    highest = np.where(found, value, -np.inf).argmax(axis=1)
    rows = np.arange(len(value))
    is_best = value[rows, highest] >= scanned[:, -2]
    best, best_yield = (np.where(is_best, v[rows, highest], np.nan) for v in (multiplier, value))
    return Turns(multiplier, value, best, best_yield)


def _vertex(x: Array, y: Array) -> tuple[Array, Array]:
    """Where the parabola through three points turns, and its height; the middle one if straight."""
    left, right = np.diff(y, axis=0) / np.diff(x, axis=0)
    curvature = (right - left) / (x[2] - x[0])
    slope = left + curvature * (x[1] - x[0])
    move = np.divide(-slope, 2 * curvature, np.zeros_like(slope), where=curvature != 0)
    return x[1] + move, y[1] + slope * move / 2
