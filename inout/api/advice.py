"""Catch advice, and its two parts alone: reference points and the forecast."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from inout.advice.advice import Advice, advice_for, histories_of, points_of
from inout.advice.catch_options import Forecast, Option, forecast_of, standard_options
from inout.advice.history import History
from inout.advice.outlook import outlook_of
from inout.advice.reference_points import ReferencePoints
from inout.api.opening import StockLike, as_stock
from inout.errors import InputError, suggest
from inout.limits import MAX_WORKERS, require_at_most
from inout.messages import collect_notes
from inout.stock import AdviceSettings, Stock

Numbers = float | Sequence[float]
MOST_OPTIONS = 1000


def advise(
    stock: StockLike,
    settings: AdviceSettings | None = None,
    *,
    recruitment_years: tuple[int, int] | None = None,
    interim_f: float | dict[str, float] | None = None,
    interim_catch: float | dict[str, float] | None = None,
    draws: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
) -> Advice:
    """Advise a catch for the second year after the last catch, by the ICES MSY approach.

    With two zones it advises each at every β, and simulates the risk of a wrong β.

    Parameters
    ----------
    stock
        A stock, a stock file, a bundled name or a SAM folder.
    settings
        In place of the stock's own, which a stock file has under ``[advice]``.
    recruitment_years, interim_f, interim_catch, draws, seed
        In place of those of the settings.
    jobs
        Threads for the simulations. The result does not depend on it.

    Examples
    --------
    >>> import inout
    >>> advice = inout.advise(inout.load_stock("demo").replace(outer=None), draws=50)
    >>> advice.year, advice.catch_options.basis[0]
    (2022, 'msy_approach')
    """
    require_at_most(jobs, MAX_WORKERS, "jobs")
    interim = {"interim_f": interim_f, "interim_catch": interim_catch}
    stock = _with(
        stock, settings, recruitment_years=recruitment_years, draws=draws, seed=seed, **interim
    )
    return advice_for(stock, jobs)


def reference_points(
    stock: StockLike,
    settings: AdviceSettings | None = None,
    *,
    zone: str = "local",
    draws: int | None = None,
    seed: int | None = None,
) -> ReferencePoints:
    """One zone's reference points: those that are given, and the rest as EqSim gives them.

    Parameters
    ----------
    stock
        A stock, a stock file, a bundled name or a SAM folder.
    settings
        In place of the stock's own.
    zone
        ``local`` or ``outer``.
    draws, seed
        In place of those of the settings.

    Examples
    --------
    >>> import inout
    >>> points = inout.reference_points("demo", draws=50)
    >>> points.fmsy_lower < points.fmsy <= points.fmsy_upper
    True
    """
    stock = _with(stock, settings, draws=draws, seed=seed)
    return points_of(stock, zone, _history(stock, zone))


def forecast(
    stock: StockLike,
    settings: AdviceSettings | None = None,
    *,
    zone: str = "local",
    f_multiplier: Numbers = (),
    fbar: Numbers = (),
    catch: Numbers = (),
    landings: Numbers = (),
    ssb: Numbers = (),
    recruitment_years: tuple[int, int] | None = None,
    interim_f: float | None = None,
    interim_catch: float | None = None,
    seed: int | None = None,
) -> Forecast:
    """One zone's short-term forecast. With no target it gives the ICES catch options.

    Parameters
    ----------
    stock
        A stock, a stock file, a bundled name or a SAM folder.
    settings
        In place of the stock's own.
    zone
        ``local`` or ``outer``.
    f_multiplier, fbar, catch, landings, ssb
        Targets, one or several of each: times the status quo F, mean F, tonnes in the year of the
        advice, and tonnes of spawners in the year after.
    recruitment_years, interim_f, interim_catch, seed
        In place of those of the settings.

    Examples
    --------
    >>> import inout
    >>> options = inout.forecast("demo", fbar=0, catch=5000).options
    >>> options.catch.round().tolist()
    [0.0, 5000.0]
    """
    given = {"interim_f": interim_f, "interim_catch": interim_catch}
    interim = {name: {zone: value} for name, value in given.items() if value is not None}
    stock = _with(stock, settings, recruitment_years=recruitment_years, seed=seed, **interim)
    targets = {
        "f_multiplier": f_multiplier,
        "fbar": fbar,
        "catch": catch,
        "landings": landings,
        "ssb": ssb,
    }
    options = [
        Option(k, k, target) for k, values in targets.items() for target in _targets(values, k)
    ]
    outlook, own = outlook_of(_history(stock, zone), zone), stock.zones[zone].reference_points
    if options:
        return forecast_of(outlook, options, zone, own.blim if own else None)
    points = points_of(stock, zone, outlook.history)
    return forecast_of(outlook, list(standard_options(outlook, points, zone)), zone, points.blim)


def _targets(given: Numbers, name: str) -> list[float]:
    values = np.ravel(given)
    if values.dtype.kind not in "iuf" or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"{name}: found {given!r}. Give numbers, 0 or more.")
    require_at_most(values.size, MOST_OPTIONS, name)
    return values.astype(float).tolist()


def _history(stock: Stock, zone: str) -> History:
    if zone not in stock.zones:
        raise InputError(f"zone: found {zone!r}. {suggest(zone, stock.zones)}")
    return histories_of(stock, [zone])[zone]


def _with(stock: StockLike, settings: AdviceSettings | None, **changes: Any) -> Stock:
    """The stock with other settings. A zone's year between is set by the last word on it."""
    stock, given = as_stock(stock), {k: v for k, v in changes.items() if v is not None}
    if settings is None and not given:
        return stock
    new, keys = (
        AdviceSettings.of(given),
        (settings or stock.advice).model_dump(exclude_defaults=True),
    )
    moved = new.interim_f.keys() | new.interim_catch.keys()
    for name in ("interim_f", "interim_catch"):
        kept = {zone: value for zone, value in keys.get(name, {}).items() if zone not in moved}
        given[name] = kept | getattr(new, name)
    with collect_notes():  # building the stock has told them
        return stock.replace(advice=AdviceSettings.of(keys | given))
