"""Rebuild the cohorts behind a catch, in the way that a zone's settings ask."""

from inout.arrays import Array
from inout.cohort.vpa import from_terminal_f
from inout.stock import Stock


def terminal_f(stock: Stock, zone: str) -> Array:
    """F at age in the last year, for the zone assessed alone."""
    return stock.data.variables["terminal_f"].values[list(stock.zones).index(zone)]


def rebuild(
    stock: Stock, zone: str, catch: Array, f_factor: Array | float = 1.0
) -> tuple[Array, Array]:
    """N and F for `catch` over ``(..., year, age)``, with the zone's M and terminal F.

    `f_factor` scales the terminal F and broadcasts against ``(..., age)``.
    """
    return from_terminal_f(stock, zone, catch, terminal_f(stock, zone) * f_factor)
