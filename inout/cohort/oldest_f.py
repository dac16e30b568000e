"""Choose between the rule for F at the oldest age and the source's own table of F."""

from weakref import WeakKeyDictionary

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.cohort.back_calculation import back_calculate
from inout.errors import InputError
from inout.messages import Note, note, warn
from inout.stock import Stock

# The rule gives way where the two differ by this factor in the total biomass of some year. On
# the Channel stocks, where the rule is the published method, they differ by up to two.
GROSS = 3.0

Choice = tuple[Array | None, list[Note]]
# The choice takes two cohort analyses, and every β and bootstrap replicate must share it.
_chosen: WeakKeyDictionary[Stock, dict[str, Choice]] = WeakKeyDictionary()


def choose_oldest_f(stock: Stock, zone: str, terminal_f: Array) -> Array | None:
    """F at the oldest true age by year, or None where the stock's rule sets it."""
    choices = _chosen.setdefault(stock, {})
    if zone not in choices:
        choices[zone] = _choose(stock, zone, terminal_f)
    values, reasons = choices[zone]
    warn(*reasons)
    return values


def _choose(stock: Stock, zone: str, terminal_f: Array) -> Choice:
    data, settings, name = stock.of_zone(zone), stock.cohort, note(f"common.zone_{zone}")
    given = stock.zones[zone].oldest_f is not None
    if settings.plus_group_ratio is not None:
        return None, [note("vpa.oldest_f_overridden", zone=name)] * given
    if given:
        return data.oldest_f.values, []
    table = None if settings.states_oldest_rule else _from_table(stock, data)
    younger = len(stock.extent.true_ages) - 1
    if younger < settings.oldest_ages:
        key = "vpa.few_ages_averaged" if table is None else "vpa.few_ages_table"
        return table, [note(key, zone=name, count=younger)]
    if table is None:
        return None, []
    with_table = _biomass(stock, data, terminal_f, table)
    try:
        ratio = _biomass(stock, data, terminal_f, None) / with_table
    except InputError:
        return table, [note("vpa.rule_fails", zone=name)]
    if stock.zones[zone].published_f is None:
        return None, []
    worst = int(np.abs(np.log(ratio)).argmax())
    if 1 / GROSS <= ratio[worst] <= GROSS:
        return None, []
    year = stock.extent.years[worst]
    return table, [note("vpa.rule_departs", zone=name, ratio=ratio[worst], year=year)]


def _from_table(stock: Stock, data: xr.Dataset) -> Array | None:
    """The source's F at the oldest true age, if it has one for every year that was fished."""
    f = data.published_f.values[:, -1 - stock.extent.plus_group]
    fished = data.catch_n.values.any(axis=1)
    return f if (f[:-1][fished[:-1]] > 0).all() and not stock.cohort.link_plus_group else None


def _biomass(stock: Stock, data: xr.Dataset, terminal_f: Array, oldest: Array | None) -> Array:
    catch, extent = data.catch_n.values, stock.extent
    n, _ = back_calculate(
        catch, data.m.values, terminal_f, oldest, extent.plus_group, stock.cohort, extent.years
    )
    return np.nansum(n * data.stock_wt.values, axis=1)
