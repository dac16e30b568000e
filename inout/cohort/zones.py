"""Rebuild the cohorts behind a catch, in the way that a zone's settings ask."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from inout.arrays import Array
from inout.cohort.separable import fit_zone
from inout.cohort.vpa import back_calculate, from_terminal_f
from inout.errors import ConvergenceError, InputError
from inout.stock import Stock


def terminal_f(stock: Stock, zone: str) -> Array:
    """F at age in the last year, for the zone assessed alone: given, separable or tuned."""
    given, row = stock.zones[zone], list(stock.zones).index(zone)
    if given.tuning:
        return rebuild(stock, zone, stock.data.variables["catch_n"].values[row])[1][-1]
    if given.separable is not None:
        with naming_zone(zone):
            return fit_zone(stock, zone, given.separable).harvest.values[-1]
    return stock.data.variables["terminal_f"].values[row]


def rebuild(
    stock: Stock, zone: str, catch: Array, f_factor: Array | float = 1.0
) -> tuple[Array, Array]:
    """N and F for `catch` over ``(..., year, age)``, with the zone's M and terminal F.

    A zone with fleets is tuned again for every leading index. Otherwise `f_factor` scales the
    terminal F, and broadcasts against ``(..., age)``.
    """
    if not stock.zones[zone].tuning:
        return from_terminal_f(stock, zone, catch, terminal_f(stock, zone) * f_factor)
    if np.any(np.not_equal(f_factor, 1)):
        raise InputError(f"{zone}: XSA estimates this zone's terminal F, so it cannot be scaled.")
    from inout.cohort.xsa import tune  # its sparse matrices are slow to import

    with naming_zone(zone):
        return tune(stock, zone, catch * np.ones((*np.shape(f_factor)[:-1], 1, 1)))


def rebuild_both(stock: Stock, local: Array, outer: Array) -> tuple[Array, Array, Array, Array]:
    """`rebuild` for zone A's catches and then zone B's, each over ``(case, year, age)``."""
    if any(zone.tuning or zone.oldest_f is not None for zone in stock.zones.values()):
        return *rebuild(stock, "local", local), *rebuild(stock, "outer", outer)
    # The time goes on stepping through the years, so the zones take those steps together.
    row = np.repeat([0, 1], [len(local), len(outer)])
    n, f = back_calculate(
        np.concatenate([local, outer]),
        stock.data.variables["m"].values[row],
        np.array([terminal_f(stock, zone) for zone in stock.zones])[row],
        None,
        stock.extent.plus_group,
        stock.cohort,
        stock.extent.years,
    )
    return n[: len(local)], f[: len(local)], n[len(local) :], f[len(local) :]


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
