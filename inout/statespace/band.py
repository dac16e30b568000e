"""The Hessian of all the states is banded, since a year meets only the few before it.

Everything here therefore takes time in proportion to the years.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lapack

from inout.arrays import Array


class Band:
    """Where the entries of each year's Hessian go in the Hessian of all the states.

    `rows` and `columns` are those places, with a row a year, for the lower half of the year's
    own matrix. `size` is the number of states in a year, and `span` the number in a window.
    """

    def __init__(
        self, rows: np.ndarray, columns: np.ndarray, is_diagonal: np.ndarray, size: int, span: int
    ) -> None:
        self.years, self.size, self.span = len(rows), size, span
        below, column = np.abs(rows - columns), np.minimum(rows, columns)
        self.width = int(below.max()) + 1
        self._in_band = (column * self.width + below).ravel()
        # The first year stands in for earlier ones, so an entry and its mirror image may meet.
        self._counted = np.where((below == 0) & ~is_diagonal, 2.0, 1.0)
        self.in_blocks = self.places_in_blocks(rows, columns)
        row, column = np.indices((span, size))
        self._is_held = (row >= column) & (row - column < self.width)
        self._from_band = (column * self.width + row - column) * self._is_held

    def places_in_blocks(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Where entries of a symmetric matrix stand in its ``(year, span, size)`` block columns."""
        year, column = np.divmod(np.minimum(rows, columns), self.size)
        row = np.maximum(rows, columns) - year * self.size
        return (year * self.span + row) * self.size + column

    def blocks(self, lower: Array) -> Array:
        """The block columns of a lower triangle in LAPACK's banded form."""
        return lower.T.reshape(self.years, -1).take(self._from_band, axis=1) * self._is_held

    def cholesky(self, entries: Array, ridge: float = 0.0) -> "Cholesky | None":
        """The factor of the sum of the years' matrices; None unless that is positive definite."""
        cells = self.years * self.size * self.width
        band: Any = np.bincount(self._in_band, (entries * self._counted).ravel(), cells)
        band[:: self.width] += ridge
        lower, failed = lapack.dpbtrf(band.reshape(-1, self.width).T, lower=1, overwrite_ab=1)
        return None if failed or not np.isfinite(lower[0]).all() else Cholesky(self, lower)


class Cholesky:
    """H = L·L′, for a banded H."""

    def __init__(self, band: Band, lower: Array) -> None:
        self.band, self._lower = band, lower

    @property
    def half_log_determinant(self) -> float:
        """(ln det H)/2."""
        return float(np.log(self._lower[0]).sum())

    def solve(self, right: Array) -> Array:
        """H⁻¹·b, for a vector or for the columns of a matrix."""
        if right.ndim == 1:
            return lapack.dpbtrs(self._lower, right, lower=1)[0]
        return self.backward(self.forward(right))

    @cached_property
    def _blocks(self) -> tuple[Array, Array]:
        """The inverses of L's diagonal blocks, and the blocks below them."""
        blocks, size = self.band.blocks(self._lower), self.band.size
        inverses = np.array([lapack.dtrtri(block[:size], lower=1)[0] for block in blocks])
        return inverses, blocks[:, size:]

    def forward(self, right: Array) -> Array:
        """L⁻¹·B. LAPACK would take one column at a time, and several times as long."""
        size, span = self.band.size, self.band.span
        found = np.vstack([right, np.zeros((span - size, right.shape[1]))])
        for at, inverse, below in zip(range(0, len(right), size), *self._blocks, strict=True):
            found[at : at + size] = own = inverse @ found[at : at + size]
            found[at + size : at + span] -= below @ own
        return found[: len(right)]

    def backward(self, right: Array) -> Array:
        """L′⁻¹·B, which turns standard normal columns into draws of covariance H⁻¹."""
        size, span = self.band.size, self.band.span
        found = np.vstack([right, np.zeros((span - size, right.shape[1]))])
        years = [*zip(range(0, len(right), size), *self._blocks, strict=True)]
        for at, inverse, below in reversed(years):
            rest = found[at : at + size] - below.T @ found[at + size : at + span]
            found[at : at + size] = inverse.T @ rest
        return found[: len(right)]

    @cached_property
    def inverse_blocks(self) -> Array:
        """The block columns of H⁻¹ within the band, by Takahashi's recursion from the last year."""
        size, span = self.band.size, self.band.span
        inverses, below = self._blocks
        gains = below @ inverses
        found = np.empty((self.band.years, span, size))
        found[:, :size] = inverses.mT @ inverses
        later = np.zeros((span - size, span - size))  # the covariance of the next years' states
        for year in reversed(range(self.band.years)):
            found[year, size:] = across = -later @ gains[year]
            found[year, :size] -= gains[year].T @ across
            if span == 2 * size:
                later = found[year, :size]
            else:
                kept = across[:-size]
                later = np.block([[found[year, :size], kept.T], [kept, later[:-size, :-size]]])
        return found.ravel()
