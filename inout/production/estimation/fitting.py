"""Fit one production model, or several to the same data."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.arrays import Array
from inout.errors import ConvergenceError, InputError, suggest
from inout.messages import Note, note
from inout.production.estimation.criterion import SumOfSquares, bind, check_applicable
from inout.production.estimation.diagnosis import cautions, linearise, verdict
from inout.production.estimation.marquardt import least_squares
from inout.production.estimation.parameters import Fixed
from inout.production.estimation.result import SUPPORTED, Fit
from inout.production.models.catalogue import OPTIONS, find_model
from inout.production.models.equilibrium import Equilibrium
from inout.production.series import Data
from inout.signatures import given, names_in, suggests_keywords

_STARTS = 12
# The relative error allowed in a year's integrated catch or CPUE.
_ACCURACY = 1e-5


@suggests_keywords
def fit(
    data: Data,
    model: str = "schaefer",
    method: str | None = None,
    *,
    years: tuple[int, int] | None = None,
    fixed: Fixed | None = None,
    start: Mapping[str, float] | None = None,
    window: int | None = None,
    weights: str | None = None,
    lag: int | None = None,
    time: str | None = None,
    driver: str | None = None,
    criterion: str | None = None,
    delay: int | None = None,
    form: str | None = None,
    response: str | None = None,
) -> Fit:
    """Fit a production model by least squares.

    Parameters
    ----------
    data
        A DataFrame, Dataset or dict with ``year`` and any two of ``catch``, ``effort`` and
        ``cpue``; and ``area``, ``environment`` or ``z`` for the models that use one. Results are
        in the data's units.
    model
        One of `MODELS`.
    method
        ``dynamic`` or ``equilibrium``. Schaefer, Fox and Pella-Tomlinson have both, and are
        dynamic unless ``window``, ``weights`` or ``lag`` is given.
    years
        The first and last year fitted. Averaged or lagged effort still reaches back before them.
    fixed
        Parameters held at a number or tied to another: ``{"m": 0.9, "b0": "0.9*k"}``.
    start
        Where to begin the search for some parameters. By default it begins from a dozen points
        with MSY near the mean catch; `profile` looks for a better minimum further away.
    window, weights, lag
        At equilibrium: the years of effort to average (1), by ``fox`` or ``equal`` weights, and
        how many years before (0).
    time
        For a dynamic model, ``continuous`` or ``discrete``.
    driver
        ``effort`` or ``catch``. Default: effort, if it is given for every year.
    criterion
        ``relative``, Σ((P − P̂)/P̂)², which is the default when effort drives; or ``log``,
        ``absolute`` or ``area``.
    delay, form, response
        For the models that have them: a delay in years (2); ``linear`` or ``exponential``; and
        ``linear``, ``power`` or ``dome``.

    Examples
    --------
    >>> from inout.production import fit
    >>> data = {"year": [1, 2, 3, 4], "effort": [1, 2, 4, 7], "cpue": [9, 8, 6, 3]}
    >>> round(fit(data, "schaefer", "equilibrium").msy, 6)
    25.0
    """
    options = given(locals(), OPTIONS)
    bound, notes = bind(find_model(model, method, options), data, years, options)
    problem = SumOfSquares(bound, fixed or {})
    settings = {**bound.options, "fixed": dict(fixed or {})}
    if start:
        settings["start"] = dict(start)
    if bound.by_year:
        settings["years"] = [int(year) for year in bound.table.index[[0, -1]]]
    with np.errstate(all="ignore"):
        return _result(model, problem, settings, notes)


def best_starts(problem: SumOfSquares, start: Mapping[str, float]) -> Array:
    """The starting points that fit best as they stand, all with the values that the user gave."""
    parameters, free = problem.parameters, [parameter.name for parameter in problem.parameters.free]
    for name, value in start.items():
        if name not in free:
            raise InputError(f"{name!r} is not a free parameter. {suggest(name, free)}")
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"The start of {name} is {value!r}. Give a number.")
    grid = parameters.starts()
    starts = np.vstack([grid, parameters.move(grid[:1], problem.model.guess())])
    starts = np.unique(parameters.move(starts, start), axis=0)
    sums = (problem.residuals(starts) ** 2).sum(axis=1)
    return starts[np.argsort(sums, kind="stable")[:_STARTS]]


def search(problem: SumOfSquares, starts: Array) -> tuple[Array, bool]:
    """The best minimum from several starts, with the integration made fine enough there."""
    # Each step of the area criterion solves every year's inverse problem, so it gets fewer.
    iterations = 30 if problem.criterion == "area" else 240
    for _ in range(4):
        found = least_squares(
            lambda points, _: problem.residuals(points),
            starts,
            problem.parameters.bounds,
            iterations=iterations,
            best_only=True,
        )
        if not np.isfinite(found.sums.min()):
            raise ConvergenceError("The model has no finite value at any start. Fix fewer values.")
        ranks = np.argsort(found.sums * np.where(found.converged, 1, 1 + 1e-5), kind="stable")
        best, converged = found.points[ranks[0]], bool(found.converged[ranks[0]])
        error = problem.model.refine(problem.parameters.values(best[None]), _ACCURACY)
        if not error:
            break
        # A large error may have ranked the minima wrongly.
        starts, iterations = found.points[ranks if error > 1e-2 else ranks[:1]], iterations // 2
    return best, converged and error < 1e-3


def _result(name: str, problem: SumOfSquares, settings: dict[str, Any], notes: list[Note]) -> Fit:
    point, converged = search(problem, best_starts(problem, settings.get("start", {})))
    series = _series(problem, point)
    residuals = problem.residuals(point[None])[0]
    total = float(residuals @ residuals)
    precision = linearise(problem, point, total)
    status, reasons = verdict(problem, point, converged, precision, series)
    if status in SUPPORTED:
        notes += problem.model.remarks(precision.estimates) + cautions(problem, precision, series)
    explained = _explained(problem, total)
    if explained is not None and explained < 0:
        notes.append(note("production.worse_than_mean"))
    return Fit(
        model=name,
        method=problem.model.method,
        settings=settings,
        status=status,
        converged=converged,
        reasons=tuple(reasons),
        warnings=tuple(notes),
        parameters={name: _finite(value) for name, value in precision.estimates.items()},
        standard_errors={name: _finite(value) for name, value in precision.errors.items()},
        free=tuple(parameter.name for parameter in problem.parameters.free),
        series=series,
        residual_sum=total * problem.unit**2,
        explained=explained,
        aicc=_aicc(problem, total, series["fitted"].to_numpy()[problem.used]),
        _problem=problem,
        _point=point,
    )


def _series(problem: SumOfSquares, point: Array) -> xr.Dataset:
    model = problem.model
    predicted = {name: values[0] for name, values in problem.predict(point[None]).items()}
    observed, fitted = model.column(problem.observes), predicted[problem.observes]
    residual = np.where(problem.used, problem.compare(observed, fitted) * problem.unit, np.nan)
    columns = dict(zip(model.table.columns, model.table.to_numpy().T, strict=True))
    columns |= {"observed": observed, "fitted": fitted, "residual": residual}
    if isinstance(model, Equilibrium):
        columns["effort"] = model.effort
    columns |= {k: v for k, v in predicted.items() if k not in ("catch", "cpue", problem.observes)}
    rows = model.table.index
    return xr.Dataset(
        {name: (rows.name, np.array(values)) for name, values in columns.items()},
        {rows.name: rows.to_numpy()},
        {
            "observes": problem.observes,
            "effort": model.effort_label,
            "covariate": model.covariate or "",
        },
    )


def _explained(problem: SumOfSquares, total: float) -> float | None:
    observed = problem.observed
    if np.ptp(observed) <= 1e-12 * observed.max():
        return None
    mean = np.exp(np.log(observed).mean()) if problem.criterion == "log" else observed.mean()
    return float(1 - total / (problem.compare(observed, mean) ** 2).sum())


def _aicc(problem: SumOfSquares, total: float, fitted: Array) -> float | None:
    """With the density on the observations' own scale, so that criteria can be compared."""
    count, size = problem.observed.size, len(problem.parameters.free) + 1
    if count <= size + 1:
        return None
    scale = {"log": problem.observed, "relative": fitted}.get(problem.criterion, problem.unit)
    variance = total / count * np.broadcast_to(scale, count) ** 2
    return _finite((np.log(2 * np.pi * variance) + 1).sum() + 2 * size * count / (count - size - 1))


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


@suggests_keywords
def fit_models(
    data: Data,
    models: str | Sequence[str],
    method: str | None = None,
    *,
    years: tuple[int, int] | None = None,
    fixed: Fixed | None = None,
    start: Mapping[str, float] | None = None,
    window: int | None = None,
    weights: str | None = None,
    lag: int | None = None,
    time: str | None = None,
    driver: str | None = None,
    criterion: str | None = None,
    delay: int | None = None,
    form: str | None = None,
    response: str | None = None,
) -> list[Fit]:
    """`fit` several models. An option or fixed parameter goes to the models that have it.

    Parameters
    ----------
    data, method, years, fixed, start
        As in `fit`.
    models
        A list of `MODELS`, or their names with commas between.
    window, weights, lag, time, driver, criterion, delay, form, response
        As in `fit`.

    Examples
    --------
    >>> import inout
    >>> from inout.production import fit_models
    >>> series = inout.read_series("fifteen-periods")
    >>> [item.model for item in fit_models(series, "schaefer, fox")]
    ['schaefer', 'fox']
    """
    options = given(locals(), OPTIONS)
    if not (models := names_in(models)):
        raise InputError("Give a list of one or more models, such as ['schaefer', 'fox'].")
    kinds = [find_model(name, method, options) for name in models]
    taken = [{k: v for k, v in options.items() if k in kind.defaults} for kind in kinds]
    check_applicable(kinds[0], {k: v for k, v in options.items() if not any(k in t for t in taken)})
    known = [
        {parameter.name for parameter in bind(kind, data, years, own)[0].parameters}
        for kind, own in zip(kinds, taken, strict=True)
    ]
    return [
        fit(
            data,
            name,
            kind.method,
            years=years,
            fixed=_own(fixed, names, known),
            start=_own(start, names, known),
            **own,
        )
        for name, kind, names, own in zip(models, kinds, known, taken, strict=True)
    ]


def _own(
    values: Mapping[str, Any] | None, names: set[str], known: list[set[str]]
) -> dict[str, Any]:
    """One model's share of some values. A name that no model has stays, to be refused."""
    others = set().union(*known) - names
    return {name: value for name, value in (values or {}).items() if name not in others}


def compare(fits: Sequence[Fit]) -> pd.DataFrame:
    """One row a fit. ``delta_aicc`` is given where all were fitted to the same observations.

    Parameters
    ----------
    fits
        Results of `fit` or `fit_models`.

    Examples
    --------
    >>> import inout
    >>> from inout.production import compare, fit_models
    >>> series = inout.read_series("fifteen-periods")
    >>> compare(fit_models(series, ["schaefer", "fox"])).set_index("model").aicc.idxmin()
    'fox'
    """
    rows = []
    for item in fits:
        errors = item.standard_errors if item.gives_msy else {}
        rows.append(
            {"model": item.model, "method": item.method, "status": item.status}
            | {"msy": item.msy, "msy_se": errors.get("msy")}
            | {"effort_msy": item.effort_msy, "effort_msy_se": errors.get("effort_msy")}
            | {"explained": item.explained, "aicc": item.aicc}
        )
    table = pd.DataFrame(rows)
    table = table.astype(dict.fromkeys(table.columns[3:], float))
    same = all(np.array_equal(f._problem.observed, fits[0]._problem.observed) for f in fits)
    return table.assign(delta_aicc=table["aicc"] - table["aicc"].min() if same else np.nan)
