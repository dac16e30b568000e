"""Cohort analysis (VPA) from a given terminal F."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.cohort.baranov import SOLVERS, numbers_from_catch
from inout.errors import InputError
from inout.stock import CohortSettings, Stock, Zone
from inout.stock.labelled import TableLike


def back_calculate(
    catch: Array,
    m: Array,
    terminal_f: Array,
    oldest_f: Array | None,
    plus_group: bool,
    settings: CohortSettings,
    years: Sequence[int],
) -> tuple[Array, Array]:
    """N and F over ``(..., year, age)``, from the last year backwards.

    `m` is ``(year, age)`` or like the catch, `terminal_f` is ``(..., age)`` and `oldest_f` is
    ``(..., year)``, or None to average younger ages. `years` only label errors.
    """
    *leading, n_years, n_ages = np.broadcast_shapes(catch.shape, terminal_f[..., None, :].shape)
    shape = (*leading, n_years, n_ages)
    # With the leading axes last, each step works on one contiguous block.
    c, m = (
        table.reshape(-1, n_years, n_ages).transpose(1, 2, 0).copy()
        for table in (np.broadcast_to(catch, shape), m)
    )
    n, f = np.empty_like(c), np.empty_like(c)
    f[-1] = np.broadcast_to(terminal_f, (*leading, n_ages)).reshape(-1, n_ages).T
    n[-1] = numbers_from_catch(c[-1], f[-1], m[-1])
    solve = SOLVERS[settings.equation]
    oldest = n_ages - 1 - plus_group
    averaged = slice(oldest - settings.oldest_ages, oldest)
    for y in range(n_years - 2, -1, -1):
        survivors = n[y + 1, 1 : oldest + 1]
        f[y, :oldest] = solve(c[y, :oldest], survivors, m[y, :oldest])
        n[y, :oldest] = survivors * np.exp(f[y, :oldest] + m[y, :oldest])
        if oldest_f is None:
            f[y, oldest:] = f[y, averaged].sum(0) * (settings.oldest_ratio / settings.oldest_ages)
        else:
            f[y, oldest:] = np.broadcast_to(oldest_f[..., y], leading).ravel()
        if not f[y, -1].all():
            raise InputError(
                f"Year {years[y]}: nothing is caught at the {settings.oldest_ages} ages that set F "
                "at the oldest age. Choose other years or ages, or give oldest_f."
            )
        n[y, oldest:] = numbers_from_catch(c[y, oldest:], f[y, oldest:], m[y, oldest:])
        if settings.link_plus_group:
            survivors = _entering_plus_group(n[y + 1, -1], n[y, -1], f[y, -1] + m[y, -1], years[y])
            f[y, oldest] = solve(c[y, oldest], survivors, m[y, oldest])
            n[y, oldest] = survivors * np.exp(f[y, oldest] + m[y, oldest])
    return n.transpose(2, 0, 1).reshape(shape), f.transpose(2, 0, 1).reshape(shape)


def _entering_plus_group(next_year: Array, this_year: Array, z: Array, year: int) -> Array:
    entering = next_year - this_year * np.exp(-z)
    if (entering <= 0).any():
        raise InputError(
            f"Year {year}: the plus group's own survivors outnumber next year's plus group, so "
            "the two cannot be linked. Raise its F (oldest_f, oldest_ratio), or do not link it."
        )
    return entering


def from_terminal_f(
    stock: Stock, zone: str, catch: Array, terminal_f: Array
) -> tuple[Array, Array]:
    """N and F for `catch` over ``(..., year, age)``, with one zone's M and the stock's settings."""
    row = list(stock.zones).index(zone)
    given = stock.zones[zone].oldest_f is not None
    oldest_f = stock.data.variables["oldest_f"].values[row] if given else None
    m = stock.data.variables["m"].values[row]
    extent = stock.extent
    return back_calculate(
        catch, m, terminal_f, oldest_f, extent.plus_group, stock.cohort, extent.years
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
    stock = Stock(local=zone, cohort=settings or CohortSettings())
    data = stock.data.isel(zone=0)
    n, f = from_terminal_f(stock, "local", data.catch_n.values, data.terminal_f.values)
    return label_cohorts(stock, n, f, settings=stock.cohort.model_dump_json())
