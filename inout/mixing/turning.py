"""The peaks and troughs of yield curves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inout.arrays import Array

SCAN = np.linspace(0, 1, 41) ** 1.5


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
    low, multiplier, high = grid[order], grid[order + 1], grid[order + 2]
    step = 1e-4 * (high - low)
    for _ in range(20):
        points = np.hstack([multiplier - step, multiplier, multiplier + step])
        before, value, after = np.hsplit(yields(points), 3)
        bend = 2 * (before - 2 * value + after)
        move = np.divide(step * (before - after), bend, 0 * bend, where=found & (bend != 0))
        multiplier = np.clip(multiplier + move, low, high)
        # Newton's method: the error left is about the square of the last move.
        if (np.abs(move) <= 10 * step).all():
            break
    value += (after - before) / (4 * step) * move
    found &= multiplier <= limit
    multiplier, value = np.where(found, multiplier, np.nan), np.where(found, value, np.nan)
    highest = np.where(found, value, -np.inf).argmax(axis=1)
    rows = np.arange(len(value))
    is_best = value[rows, highest] >= scanned[:, -2]
    best, best_yield = (np.where(is_best, v[rows, highest], np.nan) for v in (multiplier, value))
    return Turns(multiplier, value, best, best_yield)
