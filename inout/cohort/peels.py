"""A cohort analysis without its last years, for a retrospective."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from inout.dynamics.assessed_stock import AssessedStock
from inout.errors import InputError
from inout.stock import Stock, Zone


def peeled_cohorts(
    method: Callable[[Stock, str], Any], stock: Stock, zone: str, years: int, **keys: Any
) -> AssessedStock:
    """Stop catches and indices at one calendar year, and run the method with `keys` of `Zone`.

    The peel is a stock of this one zone, so that the other's gaps cannot stop it.
    """
    data, extent = stock.of_zone(zone), stock.extent
    alone = Zone(
        catch_numbers=data.catch_n.assign_attrs(source=f"{zone}.catch_numbers"),
        catch_weights=1.0,
        natural_mortality=data.m,
        plus_group=extent.plus_group,
        **keys,
    )
    span, ages = (extent.years[0], extent.years[-1 - years]), (extent.ages[0], extent.ages[-1])
    peel = method(Stock(local=alone, years=span, ages=ages, cohort=stock.cohort), "local")
    if problems := peel.problems():
        raise InputError(*problems)
    return replace(peel.assess(), data=data.sel(year=slice(*span)))
