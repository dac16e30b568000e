"""Cohort analysis (VPA) from a given terminal F."""

from typing import Any

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.cohort.back_calculation import back_calculate
from inout.cohort.oldest_f import choose_oldest_f
from inout.cohort.plausible import compare_with_source
from inout.stock import CohortSettings, Stock, Zone
from inout.stock.labelled import TableLike


def from_terminal_f(
    stock: Stock, zone: str, catch: Array, terminal_f: Array, f_factor: Array | float = 1.0
) -> tuple[Array, Array]:
    """N and F for `catch` over ``(..., year, age)``, with one zone's M and the stock's settings."""
    m, extent = stock.data.variables["m"].values[list(stock.zones).index(zone)], stock.extent
    oldest = choose_oldest_f(stock, zone, terminal_f)
    return back_calculate(
        catch, m, terminal_f * f_factor, oldest, extent.plus_group, stock.cohort, extent.years
    )


def label_cohorts(stock: Stock, n: Array, f: Array, **attrs: Any) -> xr.Dataset:
    """N and F by year and age under FLR's names, with units."""
    variables = {
        "stock_n": (("year", "age"), n, {"units": "thousands"}),
        "harvest": (("year", "age"), f, {"units": "1/year"}),
    }
    return xr.Dataset(variables, {"year": stock.extent.years, "age": stock.extent.ages}, attrs)


def vpa(
    catch_numbers: TableLike,
    natural_mortality: TableLike,
    terminal_f: TableLike,
    *,
    oldest_f: TableLike | None = None,
    plus_group: bool = True,
    settings: CohortSettings | None = None,
) -> xr.Dataset:
    """Rebuild numbers and fishing mortality from catch at age.

    From the last year backwards, F solves C = N′·F/Z·(e^Z − 1), with Z = F + M and N′ the
    cohort's numbers a year later; then N = N′·e^Z.

    Parameters
    ----------
    catch_numbers
        By year and age, in thousands.
    natural_mortality
        Per year: a number, a list by age or a table.
    terminal_f
        F at age in the last year: a list, or a table of which that year is used.
    oldest_f
        F by year at the oldest true age and in the plus group. Default: the rule in `settings`.
    plus_group
        Whether the last age holds all older fish.

    Returns
    -------
    xarray.Dataset
        ``stock_n`` (thousands, at the start of the year) and ``harvest`` (F per year).

    Examples
    --------
    >>> import inout
    >>> zone = inout.load_stock("demo").data.sel(zone="local")
    >>> vpa(zone.catch_n, 0.1, zone.terminal_f).harvest.dims
    ('year', 'age')
    """
    # A cohort analysis needs no weights, but a stock's checks are the ones to pass.
    zone = Zone(
        catch_numbers=catch_numbers,
        catch_weights=1.0,
        natural_mortality=natural_mortality,
        terminal_f=terminal_f,
        oldest_f=oldest_f,
        plus_group=plus_group,
    )
    stock = Stock(local=zone, cohort=(settings or CohortSettings()).with_oldest_rule_stated())
    data = stock.of_zone("local")
    n, f = from_terminal_f(stock, "local", data.catch_n.values, data.terminal_f.values)
    compare_with_source(data, "local", n, f, np.full(f.shape[1], True))
    return label_cohorts(stock, n, f, settings=stock.cohort.model_dump_json())
