"""Equilibrium curves of CPUE against effort, fitted to many series at once."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from inout.arrays import Array
from inout.errors import InputError, suggest

CURVES = ("schaefer", "fox", "pella_tomlinson")
WEIGHTS = ("fox", "equal")
# The stock that gives MSY is then between 8% and 67% of the unfished one.
SHAPE_LIMITS = (0.1, 5.0)

_BEND_GRID = np.sinh(np.linspace(-2.8, 2.8, 21))


def average_effort(effort: ArrayLike, window: int, weights: str = "fox") -> Array:
    """Average effort over each year and the ``window - 1`` before it, along the last axis.

    ``fox`` weights them k, k − 1, … 1 from the latest back (Fox 1975); ``equal`` weights them
    alike (Gulland 1961). The result is NaN where the window is incomplete or holds a NaN.
    """
    if weights not in WEIGHTS:
        raise InputError(f"Unknown weights {weights!r}. {suggest(weights, WEIGHTS)}")
    if window < 1 or window != int(window):
        raise InputError(f"The window must be a whole number of years, 1 or more, not {window}.")
    series, window = np.asarray(effort, dtype=float), int(window)
    averaged = np.full(series.shape, np.nan)
    if window <= series.shape[-1]:
        kernel = np.arange(1.0, window + 1) if weights == "fox" else np.ones(window)
        windows = sliding_window_view(series, window, axis=-1)
        averaged[..., window - 1 :] = (windows * kernel).sum(axis=-1) / kernel.sum()
    return averaged


@dataclass(frozen=True)
class Curve:
    """A fitted curve. Every array has the leading axes of the data.

    With d = effort − ``centre``, Schaefer's is U = level + slope·d. The others are
    ln U = level + ln(1 + (m − 1)·slope·d)/(m − 1), which at m = 1 is Fox's level + slope·d.
    ``r_squared`` is on the scale that was fitted, U or ln U.
    """

    model: str
    centre: Array
    level: Array
    slope: Array
    shape: Array
    shape_at_limit: NDArray[np.bool_]
    r_squared: Array

    @property
    def falls(self) -> NDArray[np.bool_]:
        """Whether CPUE falls as effort rises."""
        return self.slope < 0

    def cpue(self, effort: ArrayLike) -> Array:
        """CPUE at ``effort[..., k]``.

        Schaefer's line is not cut at zero. Where a + b·f ≤ 0, which is never among the efforts
        fitted, Pella and Tomlinson's curve is zero for m > 1 and infinite for m < 1.
        """
        change = self.slope[..., None] * (np.asarray(effort, dtype=float) - self.centre[..., None])
        level = self.level[..., None] if self.model == "schaefer" else np.exp(self.level[..., None])
        return steady_cpue(self.model, level, change, self.shape[..., None])


def steady_cpue(model: str, a: Array, bf: Array, m: Array) -> Array:
    """U = a + b·f (Schaefer), or U = a·(1 + (m − 1)·b·f)^(1/(m−1)), Fox's a·e^(b·f) at m = 1."""
    with np.errstate(over="ignore"):
        return a + bf if model == "schaefer" else a * np.exp(log_power(bf, m - 1))


def log_power(x: ArrayLike, bend: ArrayLike) -> Array:
    """ln((1 + bend·x)^(1/bend)), which tends to x as bend → 0: Pella-Tomlinson to Fox's model.

    It is infinite past the logarithm's domain.
    """
    straight = np.equal(bend, 0)
    with np.errstate(divide="ignore"):
        curved = np.log1p(np.maximum(np.multiply(bend, x), -1)) / np.where(straight, 1, bend)
    return np.where(straight, x, curved)


def fit_curve(model: str, effort: ArrayLike, cpue: ArrayLike) -> Curve:
    """Fit positive ``cpue[..., n]`` on ``effort[..., n]`` by least squares.

    ``schaefer`` is U = a + b·f, fitted on U. ``fox`` is U = a·e^(b·f) and ``pella_tomlinson`` is
    U = (a + b·f)^(1/(m−1)), both fitted on ln U, with m kept within `SHAPE_LIMITS`. Constant
    effort or constant CPUE gives a flat curve with R² = 0.
    """
    if model not in CURVES:
        raise InputError(f"Unknown production model {model!r}. {suggest(model, CURVES)}")
    f, u = np.broadcast_arrays(np.asarray(effort, dtype=float), np.asarray(cpue, dtype=float))
    y = u if model == "schaefer" else np.log(u)
    centre, reach = (f.max(axis=-1) + f.min(axis=-1)) / 2, np.ptp(f, axis=-1) / 2
    varies = (reach > 1e-12 * np.abs(centre)) & (np.ptp(u, axis=-1) > 1e-12 * u.max(axis=-1))
    x = _ratio(f - centre[..., None], np.where(varies, reach, 0)[..., None])
    spread = y - y.mean(axis=-1, keepdims=True)

    bend = np.zeros(centre.shape)
    if model == "pella_tomlinson":
        bend[varies] = _best_bend(x[varies], spread[varies])
    unexplained, slope, mean_x = _regress(x, spread, bend)
    shape = np.clip((2 if model == "schaefer" else 1) + _ratio(bend, slope), *SHAPE_LIMITS)
    total = np.vecdot(spread, spread)
    return Curve(
        model=model,
        centre=np.asarray(centre),
        level=np.asarray(y.mean(axis=-1) - slope * mean_x),
        slope=_ratio(slope, reach),
        shape=np.asarray(shape),
        shape_at_limit=np.asarray(np.isclose(shape[..., None], SHAPE_LIMITS).any(axis=-1)),
        r_squared=np.where(varies, _ratio(total - unexplained, total), 0.0),
    )


def _regress(x: Array, spread: Array, bend: Array) -> tuple[Array, Array, Array]:
    """Residual sum, slope and mean regressor of a centred series on ``log_power(x, bend)``.

    At a given bend the curve is linear in its other two parameters, and m = 1 + bend/slope. The
    limits on m therefore forbid an interval of slopes, and the best slope is its nearer end.
    """
    regressor = log_power(x, bend[..., None])
    mean = regressor.mean(axis=-1)
    regressor = regressor - mean[..., None]
    slope = _ratio(np.vecdot(regressor, spread), np.vecdot(regressor, regressor))
    one, other = bend / (SHAPE_LIMITS[0] - 1), bend / (SHAPE_LIMITS[1] - 1)
    nearer = np.where(np.abs(slope - one) < np.abs(slope - other), one, other)
    slope = np.where((slope - one) * (slope - other) < 0, nearer, slope)
    residual = spread - slope[..., None] * regressor
    return np.vecdot(residual, residual), slope, mean


def _best_bend(x: Array, spread: Array) -> Array:
    """The bend of least residual sum in each series. It is sought as tanh(t), within ±1."""
    from scipy.optimize.elementwise import find_minimum

    def cost(t: Array, row: np.ndarray) -> Array:
        return _regress(x[row], spread[row], np.tanh(t))[0]

    rows = np.arange(len(x))
    best = np.argmin([cost(np.full(len(x), t), rows) for t in _BEND_GRID], axis=0)
    bracket = _BEND_GRID[np.clip(best, 1, _BEND_GRID.size - 2) + np.array([[-1], [0], [1]])]
    found = find_minimum(cost, tuple(bracket), args=(rows,), tolerances={"xatol": 1e-8})
    return np.tanh(np.where(found.success, found.x, _BEND_GRID[best]))


def _ratio(top: Array, bottom: Array) -> Array:
    """top/bottom, and zero where the bottom is zero."""
    return np.where(bottom == 0, 0.0, top / np.where(bottom == 0, 1.0, bottom))
