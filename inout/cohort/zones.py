"""Rebuild the cohorts behind a catch, in the way that a zone's settings ask."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from inout.arrays import Array
from inout.cohort.baranov import f_from_numbers
from inout.cohort.oldest_f import settled
from inout.cohort.plausible import compare_with_source
from inout.cohort.separable import fit_zone
from inout.cohort.vpa import from_terminal_f
from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes, note, warn
from inout.stock import Stock
from inout.stock.labelled import spans


def terminal_f(stock: Stock, zone: str) -> Array:
    """F at age in the last year, for the zone assessed alone: given, separable or tuned."""
    given, row = stock.zones[zone], list(stock.zones).index(zone)
    if given.tuning:
        return rebuild(stock, zone, stock.data.variables["catch_n"].values[row])[1][-1]
    if given.separable is not None:
        with naming_zone(zone):
            return fit_zone(stock, zone, given.separable).harvest.values[-1]
    f = stock.data.variables["terminal_f"].values[row]
    return f if f.all() else _without_zeros(stock, zone, f)


def _without_zeros(stock: Stock, zone: str, f: Array) -> Array:
    """A terminal F that its source rounded to 0 is the F that takes the catch from its N."""
    last = stock.of_zone(zone).isel(year=-1)
    catch, n, m = (last[name].values[f == 0] for name in ("catch_n", "published_n", "m"))
    ages = spans(last.age.values[f == 0])
    warn(note("vpa.f_from_n", zone=note(f"common.zone_{zone}"), ages=ages, year=int(last.year)))
    f = f.copy()
    # An empty plus group stays empty at any F.
    f[f == 0] = [
        f_from_numbers(*cell) if cell[0] else f.max() for cell in zip(catch, n, m, strict=True)
    ]
    return f


def rebuild(
    stock: Stock, zone: str, catch: Array, f_factor: Array | float = 1.0
) -> tuple[Array, Array]:
    """N and F for `catch` over ``(..., year, age)``, with the zone's M and terminal F.

    A zone with fleets is tuned again for every leading index. Otherwise `f_factor` scales the
    terminal F, and broadcasts against ``(..., age)``.
    """
    if not stock.zones[zone].tuning:
        return from_terminal_f(stock, zone, catch, terminal_f(stock, zone), f_factor)
    if np.any(np.not_equal(f_factor, 1)):
        raise InputError(f"{zone}: XSA estimates this zone's terminal F, so it cannot be scaled.")
    from inout.cohort.xsa import tune  # its sparse matrices are slow to import

    with naming_zone(zone):
        return tune(stock, zone, catch * np.ones((*np.shape(f_factor)[:-1], 1, 1)))


def with_oldest_f_settled(stock: Stock) -> Stock:
    """The stock with its choice of F at the oldest age written in, for variations to start from."""
    with collect_notes():  # the assessment of `stock` itself tells them
        untuned = {
            key: terminal_f(stock, key) for key, zone in stock.zones.items() if not zone.tuning
        }
        return stock.replace(**settled(stock, untuned))


def check_against_source(stock: Stock, zone: str, n: Array, f: Array) -> None:
    """Warn if a zone assessed alone is far from its source's own estimates."""
    (first, last), ages = fbar_ages(stock), np.array(stock.extent.ages)
    compare_with_source(stock.of_zone(zone), zone, n, f, (ages >= first) & (ages <= last))


def fbar_ages(stock: Stock) -> tuple[int, int]:
    """The first and last age of mean F.

    By default all true ages but the youngest, which is barely fished, and the oldest, whose F is
    largely assumed. With fewer than three true ages, all of them.
    """
    ages = stock.extent.ages
    if stock.fbar_ages is None:
        true_ages = ages[: len(ages) - stock.extent.plus_group]
        chosen = true_ages[1:-1] or true_ages
        return chosen[0], chosen[-1]
    return stock.fbar_ages


@contextmanager
def naming_zone(zone: str) -> Iterator[None]:
    """Start the errors raised inside with the zone's name in the stock file."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{zone}: {problem}" for problem in error.problems)) from None
    except ConvergenceError as error:
        raise ConvergenceError(f"{zone}: {error}") from None
