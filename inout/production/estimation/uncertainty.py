"""Profiles, the joint region of MSY and its effort, and the bootstrap, for any fit."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import fdtri

from inout.arrays import Array
from inout.errors import InputError, suggest
from inout.limits import MAX_REPLICATES, require_at_most
from inout.messages import note, warn
from inout.production.estimation.marquardt import Minima, least_squares
from inout.production.estimation.profile import profile_statistic
from inout.production.estimation.result import REFERENCE_POINTS, Fit

_TOLERANCE = 1e-6
_ACCURACY = 1e-2
# A quantity is not followed further than this factor either side of its estimate.
_FURTHEST = 30.0
_BATCH = 1000
MAX_REFITS = 10_000


def profile(
    fit: Fit, name: str = "msy", level: float = 0.9, values: ArrayLike | None = None
) -> xr.Dataset:
    """Refit with one quantity held at each of many values, and give its confidence interval.

    ``statistic`` is (S − Ŝ)/(Ŝ/(n − p)) for the residual sum S, and the interval is where it
    stays under ``threshold``, the quantile of F(1, n − p). ``lower`` or ``upper`` is NaN where
    the data set no such limit. A fit on a ridge can be profiled: that shows the ridge. If
    it finds a lower sum than the fit's, the statistic is negative there and a warning says so.

    Parameters
    ----------
    fit
        A result of `fit`.
    name
        A parameter, or a quantity that follows from them.
    level
        The confidence level.
    values
        Where to hold it. Default: a range that spans the interval.

    Examples
    --------
    >>> import inout
    >>> from inout.production import profile
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> curve = profile(fitted, "msy")
    >>> bool(curve.lower < fitted.msy < curve.upper)
    True
    """
    require_at_most(0 if values is None else np.size(values), MAX_REFITS, "values")
    threshold, (estimate, _) = _threshold(fit, 1, level), _estimate(fit, name)
    for reach in (2.0, 6.0, 18.0):
        chosen = _grid(fit, name, reach * np.sqrt(threshold), 41) if values is None else values
        grid = np.unique(np.asarray(chosen, dtype=float))
        statistic = profile_statistic(fit, {name: grid}, threshold)
        lower, upper = _crossings(grid, statistic, threshold)
        if values is not None or np.isfinite([lower, upper]).all() or _is_widest(grid):
            break
    if values is None and (extra := _around(grid, (lower, upper))):
        grid = np.unique([*grid, *extra])
        statistic = profile_statistic(fit, {name: grid}, threshold)
        lower, upper = _crossings(grid, statistic, threshold)
    if (statistic < -0.01).any():
        warn(note("production.better_fit", name=name, value=grid[np.nanargmin(statistic)]))
    scalars = {"estimate": estimate, "lower": lower, "upper": upper}
    return xr.Dataset(
        {"statistic": (name, statistic), "threshold": threshold, **scalars},
        {name: grid},
        {"level": level},
    )


def joint_region(fit: Fit, level: float = 0.9, points: int = 25) -> xr.Dataset:
    """The confidence region of (MSY, effort at MSY), with the other parameters refitted.

    ``inside`` is where ``statistic``, (S − Ŝ)/(2·Ŝ/(n − p)), stays under ``threshold``, the
    quantile of F(2, n − p). ``closed`` is false if the region runs off the grid.

    Parameters
    ----------
    fit
        A fit that gives an MSY.
    level
        The confidence level.
    points
        The size of the grid along each axis.

    Examples
    --------
    >>> import inout
    >>> from inout.production import joint_region
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> joint_region(fitted, points=9).inside.shape
    (9, 9)
    """
    require_at_most(points**2, MAX_REFITS, "points squared")
    threshold = _threshold(fit, 2, level)
    axes = {name: _region_axis(fit, name, 2 * threshold, points) for name in REFERENCE_POINTS}
    mesh = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
    statistic = profile_statistic(fit, mesh, 2 * threshold) / 2
    inside = statistic <= threshold
    edge = inside[[0, -1]].any() or inside[:, [0, -1]].any()
    maps = {"statistic": (REFERENCE_POINTS, statistic), "inside": (REFERENCE_POINTS, inside)}
    return xr.Dataset({**maps, "threshold": threshold, "closed": not edge}, axes, {"level": level})


def bootstrap(
    fit: Fit, replicates: int = 1000, level: float = 0.9, *, block: int = 1, seed: int = 0
) -> xr.Dataset:
    """Refit to series rebuilt from resampled residuals, and give percentile intervals.

    Residuals are widened by √(n/(n − p)), and drawn in circular runs of ``block`` years to keep
    their autocorrelation. ``draws`` is replicate × quantity. A replicate whose yield has no
    maximum counts as higher than any other, so ``upper`` is NaN if there are too many. Those that
    stop at a limit or do not converge are kept, and marked in ``doubtful``.

    Parameters
    ----------
    fit
        A fit that gives an MSY.
    replicates, level
        How many series to rebuild, and the intervals' confidence level.
    block, seed
        The length in years of the runs of residuals, and the seed of their draw.

    Examples
    --------
    >>> import inout
    >>> from inout.production import bootstrap
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> msy = bootstrap(fitted, 50).sel(quantity="msy")
    >>> bool(msy.lower < fitted.msy < msy.upper)
    True
    """
    check_level(level)
    if not fit.gives_msy:
        raise InputError(
            f"A fit that is {fit.status} cannot be bootstrapped.", *map(str, fit.reasons)
        )
    require_at_most(replicates, MAX_REPLICATES, "replicates")
    if replicates < 20 or not 1 <= block <= fit.observations // 2:
        raise InputError("Ask for 20 replicates or more, in blocks of 1 year to half the series.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number, 0 or more.")
    problem = fit._problem
    with np.errstate(all="ignore"):
        observed = _resampled(fit, replicates, block, np.random.default_rng(seed))
        parts = [
            _refit(fit, part) for part in np.split(observed, range(_BATCH, replicates, _BATCH))
        ]
        found = np.vstack([part.points for part in parts])
        quantities = problem.quantities(found)
    doubtful = problem.parameters.at_limit(found).any(axis=1)
    doubtful |= ~np.concatenate([part.converged for part in parts])
    names = [name for name in quantities if fit.standard_errors[name] is not None]
    draws = np.column_stack([quantities[name] for name in names])
    doubtful |= ~np.isfinite(draws).all(axis=1)
    tail = (1 - level) / 2
    if doubtful.mean() > tail:
        warn(note("production.doubtful_replicates", model=fit.model, share=doubtful.mean()))
    ranked = np.where(np.isnan(draws), np.inf, draws)
    limits = np.quantile(ranked, [tail, 1 - tail], axis=0, method="inverted_cdf")
    lower, upper = np.where(np.isfinite(limits), limits, np.nan)
    summary = {"estimate": [fit.parameters[name] for name in names], "lower": lower, "upper": upper}
    return xr.Dataset(
        {"draws": (("replicate", "quantity"), draws), "doubtful": ("replicate", doubtful)}
        | {key: ("quantity", value) for key, value in summary.items()},
        {"quantity": names},
        {"level": level, "block": block, "seed": seed},
    )


def _resampled(fit: Fit, replicates: int, block: int, rng: np.random.Generator) -> Array:
    problem, count = fit._problem, fit.observations
    fitted = fit.series["fitted"].to_numpy()[problem.used]
    residuals = problem.compare(problem.observed, fitted)
    # The relative criterion leaves a mean residual, and needs it to give the estimates back.
    centre = residuals.mean() if problem.criterion == "relative" else 0.0
    residuals = centre + (residuals - residuals.mean()) * np.sqrt(count / problem.freedom)
    starts = rng.integers(count, size=(replicates, -(-count // block), 1))
    picks = (starts + np.arange(block)).reshape(replicates, -1)[:, :count] % count
    return problem.disturb(fitted, residuals[picks])


def _refit(fit: Fit, observed: Array) -> Minima:
    problem, starts = fit._problem.copy(), np.tile(fit._point, (len(observed), 1))
    for _ in range(2):
        found = least_squares(
            lambda points, rows: problem.residuals(points, observed[rows]),
            starts,
            problem.parameters.bounds,
            tolerance=_TOLERANCE,
            iterations=100,
        )
        starts = found.points
        sound = starts[~problem.parameters.at_limit(starts).any(axis=1)]
        if not len(sound) or not problem.model.refine(problem.parameters.values(sound), _ACCURACY):
            break
    return found


def check_level(level: float) -> None:
    """Refuse a confidence level that is no probability."""
    if not 0 < level < 1:
        raise InputError(f"The level is {level:g}. Give a probability, such as 0.9.")


def _threshold(fit: Fit, held: int, level: float) -> float:
    check_level(level)
    return float(fdtri(held, fit._problem.freedom, level))


def _grid(fit: Fit, name: str, errors: float, points: int) -> Array:
    """Values to so many standard errors either side, in ratio for a quantity that is positive."""
    estimate, error = _estimate(fit, name)
    steps = np.linspace(-1, 1, points)
    if not _is_positive(fit, name):
        return estimate + steps * errors * error
    return estimate * np.exp(steps * np.clip(errors * error / estimate, 1e-6, np.log(_FURTHEST)))


def _estimate(fit: Fit, name: str) -> tuple[float, float]:
    if name not in fit.parameters:
        raise InputError(f"This fit has no {name!r}. {suggest(name, fit.parameters)}")
    estimate, error = fit.parameters[name], fit.standard_errors[name]
    if estimate is None or error is None:
        raise InputError(f"{name} is fixed or has no estimate in this fit, so it has no profile.")
    return estimate, error


def _is_positive(fit: Fit, name: str) -> bool:
    signed = [p.name for p in fit._problem.model.parameters if p.low <= 0]
    return name not in signed and _estimate(fit, name)[0] > 0


def _around(grid: Array, ends: tuple[float, float]) -> list[float]:
    """More values in the steps of the grid that hold an end, if they are wide."""
    after = np.searchsorted(grid, [end for end in ends if np.isfinite(end)]).clip(1, grid.size - 1)
    wide = [i for i in after if grid[i] - grid[i - 1] > 0.05 * abs(grid[i])]
    return [value for i in wide for value in np.linspace(grid[i - 1], grid[i], 8)[1:-1]]


def _is_widest(grid: Array) -> bool:
    return bool(grid[0] > 0 and grid[-1] / grid[0] > 0.99 * _FURTHEST**2)


def _region_axis(fit: Fit, name: str, threshold: float, points: int) -> Array:
    """Just wider than the region's shadow on one axis, which is a profile interval."""
    for reach in (3.0, 12.0):
        grid = _grid(fit, name, reach * np.sqrt(threshold), 25)
        ends = _crossings(grid, profile_statistic(fit, {name: grid}, threshold), threshold)
        if np.isfinite(ends).all() or _is_widest(grid):
            break
    estimate = _estimate(fit, name)[0]
    low, high = np.where(np.isnan(ends), np.clip(grid[[0, -1]], estimate / 5, estimate * 5), ends)
    margin = (high / low) ** 0.12
    return np.geomspace(low / margin, high * margin, points)


def _crossings(grid: Array, statistic: Array, threshold: float) -> tuple[float, float]:
    """The outermost crossings, interpolated on the statistic's root, which is nearly straight."""
    root, inside = np.sqrt(np.maximum(statistic, 0)), np.flatnonzero(statistic <= threshold)

    def crossing(within: int, beyond: int) -> float:
        if not 0 <= beyond < grid.size or np.isnan(root[beyond]):
            return np.nan
        pair = [within, beyond]
        return float(np.interp(np.sqrt(threshold), root[pair], grid[pair]))

    if not inside.size:
        return np.nan, np.nan
    return crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)
