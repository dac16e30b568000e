"""Split zone A's catch between the two stocks, and rebuild both."""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.dynamics.assessed_stock import AssessedStock
from inout.errors import InputError
from inout.limits import MAX_COHORT_CELLS, require_at_most
from inout.single_stock.methods import assess_each
from inout.stock import Stock


@dataclass(frozen=True)
class TwoStocks:
    """The local and the global stock over ``(..., beta, year, age)``.

    The local stock is assessed once, as `zone_a`, on that zone's whole catch: its F does not
    depend on β, and its numbers are β times those. `share_in_a` is the part of the global stock's
    catch, and so of its F, that is taken in zone A.
    """

    beta: Array
    zone_a: AssessedStock
    global_stock: AssessedStock
    share_in_a: Array


def require_both_zones(stock: Stock) -> None:
    """Refuse a stock that has zone A alone."""
    if stock.outer is None:
        raise InputError(
            f"{stock.name}: the In/Out model needs zone B. Add an [outer] table to the stock "
            "file, or assess zone A alone with `inout vpa`."
        )


def global_catch(beta: Array, in_a: Array, in_b: Array) -> tuple[Array, Array]:
    """The global stock's catch, (1 − β)·C_A + C_B, and the share of it that is zone A's."""
    visitors = (1 - beta[:, None, None]) * in_a
    total = visitors + in_b
    return total, visitors / np.maximum(total, np.finfo(float).tiny)


def split_cohorts(stock: Stock, beta: Array) -> TwoStocks:
    """Give β of zone A's catch to the local stock and all else to the global, and assess both."""
    require_both_zones(stock)
    cells = len(beta) * len(stock.extent.years) * len(stock.extent.ages)
    require_at_most(cells, MAX_COHORT_CELLS, "values of β × years × ages", "Assess fewer.")
    in_a, in_b = stock.data.variables["catch_n"].values[:, None]
    total, share_in_a = global_catch(beta, in_a, in_b)
    assessed = assess_each(stock, {"local": in_a, "outer": total})
    return TwoStocks(beta, assessed["local"], assessed["outer"], share_in_a)
