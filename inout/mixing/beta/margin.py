"""How far the joint model's intervals are widened, so that they hold on real fish."""

from math import ceil, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

LEVEL = 0.9
# `conformal_margin` of the real cases, as `inout study --real` prints it. Fits that show a sign of
# trouble miss by more than the others, so each kind has its own.
MARGINS = {"clear": 0.045, "troubled": 0.056}
# So many fish, were they sampled one by one, halve the square of the margin.
HALVING_FISH = 100


def conformal_margin(truth: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> float:
    """The least margin with which a new case's interval holds at `LEVEL` (split conformal).

    Of n cases, it is the ⌈(n + 1)·level⌉-th smallest distance by which the truth lies outside.
    """
    outside = np.sort(np.maximum(np.subtract(lower, truth), np.subtract(truth, upper)))
    rank = ceil((len(outside) + 1) * LEVEL)
    return max(float(outside[rank - 1]), 0.0) if rank <= len(outside) else 1.0


def margin(level: float, is_troubled: bool, effective_fish: float) -> float:
    """The measured margin, scaled to `level` as a normal error would be, and shrunk by samples."""
    to_level = float(ndtri((1 + level) / 2) / ndtri((1 + LEVEL) / 2))
    return (
        MARGINS["troubled" if is_troubled else "clear"]
        * to_level
        / sqrt(1 + effective_fish / HALVING_FISH)
    )
