"""Roots of many equations at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from inout.arrays import Array


def find_root(rising: Callable[[Array], Array], low: ArrayLike, high: ArrayLike) -> Array:
    """Where an increasing function crosses zero, element by element; else the nearer end."""
    a, b = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    a, b, at_a, at_b = np.broadcast_arrays(a, b, rising(a), rising(b))
    trial, cells = a.copy(), np.arange(a.size).reshape(a.shape)

    def unsolved(x: Array, cell: np.ndarray) -> Array:
        trial.flat[cell] = x  # SciPy passes only the elements still open, and `rising` takes all
        return rising(trial).flat[cell]

    found = elementwise.find_root(unsolved, (a, b), args=(cells,), tolerances={"xrtol": 1e-13})
    return np.where((at_a < 0) & (at_b > 0), found.x, np.where(at_a >= 0, a, b))
