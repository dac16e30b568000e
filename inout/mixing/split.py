"""Split zone A's catch between the two stocks, and rebuild both."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from inout.arrays import Array
from inout.cohort.zones import rebuild
from inout.errors import InputError
from inout.limits import MAX_COHORT_CELLS, require_at_most
from inout.stock import Stock

# Takes a zone's name and a catch over (..., year, age); gives N and F.
Rebuild = Callable[[str, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Cohorts:
    """Both stocks over ``(..., beta, year, age)``.

    The local stock is solved once, on zone A's whole catch: its F does not depend on β, and its
    numbers are β × `zone_a_n`.
    """

    beta: Array
    zone_a_n: Array
    local_f: Array
    global_n: Array
    global_f: Array
    share_in_a: Array


def require_both_zones(stock: Stock) -> None:
    """Refuse a stock that has zone A alone."""
    if stock.outer is None:
        raise InputError(
            f"{stock.name}: the In/Out model needs zone B. Add an [outer] table to the stock "
            "file, or assess zone A alone with `inout vpa`."
        )


def split_cohorts(
    stock: Stock, beta: Array, catch: Array | None = None, solve: Rebuild | None = None
) -> Cohorts:
    """Give β·C_A to the local stock and (1 − β)·C_A + C_B to the global one.

    `catch`, over ``(zone, ..., year, age)``, and `solve` stand in for the stock's own.
    """
    require_both_zones(stock)
    cells = len(beta) * len(stock.extent.years) * len(stock.extent.ages)
    require_at_most(cells, MAX_COHORT_CELLS, "values of β × years × ages", "Assess fewer.")
    in_a, in_b = (stock.data.variables["catch_n"].values if catch is None else catch)[
        ..., None, :, :
    ]
    global_in_a = (1 - beta[:, None, None]) * in_a
    total = global_in_a + in_b
    share_in_a = global_in_a / np.maximum(total, np.finfo(float).tiny)
    solve = solve or partial(rebuild, stock)
    return Cohorts(beta, *solve("local", in_a), *solve("outer", total), share_in_a)
