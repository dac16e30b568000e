"""The production model behind curve matching, with what the bootstrap needs of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from inout import production
from inout.arrays import Array
from inout.errors import ConvergenceError, InputError
from inout.messages import Note, collect_notes, note
from inout.mixing.beta.effort import EffortSeries
from inout.mixing.beta.options import DYNAMIC
from inout.production.models.curves import Curve, fit_curve, log_power

MAX_AUTOCORRELATION = 0.9
BLOCK_YEARS = 3
SHAPES = {"fox": 1.0, "schaefer": 2.0}

Redraw = Callable[[np.random.Generator, int, Array], Array]


@dataclass(frozen=True)
class ProductionFit:
    """Equilibrium CPUE against the multiplier.

    ``redraw(generator, size, multipliers)`` gives the curves of `size` refits to resampled data.
    It is None for a fit that is too poorly determined to refit.
    """

    cpue: Callable[[Array], Array]
    redraw: Redraw | None
    r_squared: float
    shape: float
    doubts: tuple[Note, ...] = ()


def fit_production(model: str, series: EffortSeries) -> ProductionFit | Note:
    """Fit one of `Options.models`, or say why it cannot be fitted."""
    if model in DYNAMIC:
        return _fit_dynamic(model.removeprefix("dynamic_"), series)
    effort, cpue = series.multiplier[series.used], series.cpue[series.used]
    curve = fit_curve(model, effort, cpue)
    doubts = [note("beta.shape_at_limit", shape=float(curve.shape))] if curve.shape_at_limit else []
    redraw = partial(_refit, curve, effort, cpue)
    return ProductionFit(curve.cpue, redraw, float(curve.r_squared), float(curve.shape), (*doubts,))


def _fit_dynamic(model: str, series: EffortSeries) -> ProductionFit | Note:
    """Fit the latest unbroken run of years, with effort as it was, not averaged."""
    known = np.flatnonzero(series.yearly > 0)
    years = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)[-1]
    data = {"year": years, "effort": series.yearly[years], "cpue": series.cpue[years]}
    try:
        with collect_notes():
            fit = production.fit(data, model, "dynamic", criterion="log")
    except (InputError, ConvergenceError) as error:
        return note("beta.dynamic_failed", reasons=note("sensitivity.failed", error=str(error)))
    if not fit.converged:
        return note("beta.dynamic_failed", reasons=fit.reasons[0])
    shape, explained = fit.parameters.get("m") or SHAPES[model], fit.explained or 0.0
    if not fit.gives_msy:
        # MSY may be unknown while the curve within the observed effort is not.
        doubt = note("beta.dynamic_doubtful", reason=fit.reasons[0])
        return ProductionFit(fit.equilibrium_cpue, None, explained, shape, (doubt,))
    redraw = partial(_refit_dynamic, fit, shape)
    return ProductionFit(fit.equilibrium_cpue, redraw, explained, shape, fit.reasons)


def _refit_dynamic(
    fit: "production.Fit",
    shape: float,
    generator: np.random.Generator,
    size: int,
    multipliers: Array,
) -> Array:
    seed, block = int(generator.integers(2**32)), min(BLOCK_YEARS, fit.observations // 2)
    with collect_notes():
        draws = production.bootstrap(fit, max(size, 20), block=block, seed=seed).draws[:size]
    drawn = {str(row.quantity.item()): row.values[:, None] for row in draws.T}
    # The curve in terms of MSY: U = (MSY/f_MSY)·(m − (m − 1)·f/f_MSY)^(1/(m − 1)).
    with np.errstate(over="ignore", invalid="ignore"):
        relative = np.exp(
            log_power(1 - multipliers / drawn["effort_msy"], drawn.get("m", shape) - 1)
        )
        return drawn["msy"] / drawn["effort_msy"] * relative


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
