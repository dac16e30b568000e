"""The production model behind curve matching, with what the bootstrap needs of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from inout.arrays import Array
from inout.messages import Note, note
from inout.mixing.effort import EffortSeries
from inout.production.curves import Curve, fit_curve

MAX_AUTOCORRELATION = 0.9


@dataclass(frozen=True)
class ProductionFit:
    """Equilibrium CPUE against the multiplier.

    ``redraw(generator, size, multipliers)`` gives the curves of `size` refits to resampled data.
    """

    cpue: Callable[[Array], Array]
    redraw: Callable[[np.random.Generator, int, Array], Array]
    r_squared: float
    shape: float
    doubts: tuple[Note, ...] = ()


def fit_production(model: str, series: EffortSeries) -> ProductionFit | Note:
    """Fit one of `Options.models`, or say why it cannot be fitted."""
    effort, cpue = series.multiplier[series.used], series.cpue[series.used]
    curve = fit_curve(model, effort, cpue)
    doubts = [note("beta.shape_at_limit", shape=float(curve.shape))] if curve.shape_at_limit else []
    redraw = partial(_refit, curve, effort, cpue)
    return ProductionFit(curve.cpue, redraw, float(curve.r_squared), float(curve.shape), (*doubts,))


def _refit(
    curve: Curve,
    effort: Array,
    cpue: Array,
    generator: np.random.Generator,
    size: int,
    multipliers: Array,
) -> Array:
    fitted = curve.cpue(effort)
    parameters = 3 if curve.model == "pella_tomlinson" else 2
    if curve.model == "schaefer":
        redrawn = fitted + _errors(cpue - fitted, parameters, generator, size)
    else:
        errors = _errors(np.log(cpue / fitted), parameters, generator, size)
        # With one degree of freedom a rare draw is wild enough to overflow.
        redrawn = fitted * np.exp(errors.clip(-20, 20))
    return fit_curve(curve.model, effort, redrawn).cpue(multipliers)


def _errors(residuals: Array, parameters: int, generator: np.random.Generator, size: int) -> Array:
    """Errors like `residuals`: as correlated from year to year, and with as uncertain a variance.

    Year classes make CPUE stray from its curve for years on end, and a series is short, so
    shuffling the residuals would give too narrow an interval.
    """
    n, squares = len(residuals), residuals @ residuals
    lag_one = residuals[1:] @ residuals[:-1] / squares if squares else 0.0
    # Residuals understate a correlation by about (1 + 3ρ)/n.
    rho = np.clip(lag_one + (1 + 3 * lag_one) / n, 0, MAX_AUTOCORRELATION)
    errors = generator.standard_normal((size, n))
    for year in range(1, n):
        errors[:, year] = rho * errors[:, year - 1] + np.sqrt(1 - rho**2) * errors[:, year]
    return errors * np.sqrt(squares / generator.chisquare(n - parameters, (size, 1)))
