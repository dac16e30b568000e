"""One stock-recruit curve, fitted to plain series."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from inout.arrays import Array
from inout.display import Part, Shown
from inout.dynamics.recruitment import SHAPES, fit_curve, lag_correlation
from inout.errors import InputError, suggest

FEWEST = 3


@dataclass(frozen=True, eq=False, repr=False)
class RecruitmentFit(Shown):
    """A stock-recruit curve with lognormal errors. The curve is the median.

    Attributes
    ----------
    model, a, b
        R = a·S/(b + S) for ``beverton_holt``, a·S·exp(−b·S) for ``ricker``, and a·min(S, b) for
        ``segmented``.
    sigma, rho
        The standard deviation of the log residuals, and their lag-1 correlation.
    nll
        The negative log-likelihood of ln R.
    """

    model: str
    a: float
    b: float
    sigma: float
    rho: float
    nll: float
    ssb: Array = field(repr=False)
    recruits: Array = field(repr=False)

    def predict(self, ssb: ArrayLike) -> Array:
        """The median recruitment at some spawning biomass."""
        return self.a * SHAPES[self.model](np.asarray(ssb, float), np.array(self.b))

    def to_dict(self) -> dict[str, Any]:
        """The model and its figures as plain values."""
        return {name: getattr(self, name) for name in ("model", "a", "b", "sigma", "rho", "nll")}

    def _view(self) -> list[Part]:
        return [f"Stock-recruit curve, from {len(self.ssb)} pairs", pd.DataFrame([self.to_dict()])]


def fit_recruitment(
    ssb: ArrayLike, recruits: ArrayLike, model: str = "beverton_holt"
) -> RecruitmentFit:
    """Fit a stock-recruit curve by maximum likelihood, at its global optimum.

    Parameters
    ----------
    ssb, recruits
        Each year's spawning biomass, and beside it the recruits that it gave.
    model
        ``beverton_holt``, ``ricker`` or ``segmented``.

    Examples
    --------
    >>> import inout
    >>> fit = inout.fit_recruitment([10, 20, 40, 60, 80], [20, 40, 60, 60, 60], "segmented")
    >>> round(fit.a, 6), round(fit.b, 6)
    (2.0, 30.0)
    """
    if model not in SHAPES:
        raise InputError(f"model: found {model!r}. {suggest(model, SHAPES)}")
    s, r = _series(ssb, "ssb"), _series(recruits, "recruits")
    if len(s) != len(r) or len(s) < FEWEST:
        raise InputError(
            f"Found {len(s)} values of ssb and {len(r)} of recruits. Give at least {FEWEST} pairs."
        )
    curve = fit_curve(model, s, r)
    with np.errstate(divide="ignore"):  # a perfect fit has no finite likelihood
        nll = len(s) / 2 * (np.log(2 * np.pi * curve.sigma**2) + 1)
    rho = lag_correlation(np.log(r / curve.recruits(s)))
    return RecruitmentFit(
        model, float(curve.a), float(curve.b), float(curve.sigma), float(rho), float(nll), s, r
    )


def _series(given: ArrayLike, name: str) -> Array:
    try:
        values = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name}: found {given!r}. Give a list of numbers.") from None
    if values.ndim > 1:
        raise InputError(f"{name}: found a table. Give one value a year.")
    if (bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        raise InputError(
            f"{name}, value {bad[0] + 1}: found {values[bad[0]]:g}. Give numbers above 0, or leave "
            "that pair out."
        )
    return values
