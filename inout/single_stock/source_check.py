"""Doubts about a zone's result, from what its source says of the same stock."""

import numpy as np

from inout.arrays import Array
from inout.dynamics.assessed_stock import AssessedStock
from inout.messages import note, warn
from inout.stock import Stock
from inout.stock.labelled import labelled, spans

DEPARTURE = 2.0
# Published F is rounded, so below this its ratio to ours says little.
COMPARABLE_F = 0.05
BASIS_GAP = 30.0


def check_against_source(stock: Stock, zone: str, assessed: AssessedStock) -> None:
    """Warn where a zone assessed alone is over twofold from its source's own estimates.

    Biomass is compared where the source gives it or its N, and otherwise mean F.
    """
    assessed, terminal_f = assessed.over(stock.extent.years), stock.zones[zone].terminal_f
    if terminal_f is not None and assessed.method == "terminal_f":
        _check_basis(assessed, labelled(terminal_f, f"{zone}.terminal_f").attrs["source"])
    source, data, n = stock.published.sel(zone=zone), assessed.data, assessed.n
    their_n, their_ssb = source.published_n.values, source.published_ssb.values
    has_maturity = bool(data.mat.notnull().any())
    weight = np.nan_to_num(assessed.spawning_weight() if has_maturity else data.stock_wt.values)
    what = note("vpa.spawning_biomass" if has_maturity else "vpa.total_biomass")
    where = {"what": what, "zone": note(f"common.zone_{zone}"), "years": data.year.values}
    if has_maturity and (their_ssb > 0).any():
        _compare("in_biomass", (n * weight).sum(axis=1), their_ssb, **where)
    elif (their_n > 0).any():
        weight = np.where(np.isnan(their_n), 0, weight)
        theirs = np.nansum(their_n * weight, axis=1)
        _compare("in_biomass", (n * weight).sum(axis=1), theirs, **where)
    else:
        ages = stock.mean_f_ages
        theirs = source.published_f.sel(age=slice(*ages)).values.mean(axis=1)
        theirs = np.where(theirs > COMPARABLE_F, theirs, np.nan)
        _compare("in_f", assessed.mean_f(ages), theirs, **where)


def _check_basis(assessed: AssessedStock, source: str) -> None:
    """Warn where the terminal F implies far fewer fish than earlier cohorts are known to have had.

    That is what landings give with an F that includes discards. A cohort's later catches are a
    floor on its numbers that needs no F.
    """
    floor = assessed.catch.copy()
    for year in reversed(range(len(floor) - 1)):
        floor[year, :-1] += floor[year + 1, 1:]
    usual, implied, data = np.median(floor[:-1], axis=0), assessed.n[-1], assessed.data
    for column in np.flatnonzero((implied > 0) & (implied * BASIS_GAP < usual)):
        where = {"source": source, "age": int(data.age[column]), "year": int(data.year[-1])}
        warn(note("stock.basis", **where, implied=implied[column], usual=usual[column]))


def _compare(
    key: str, ours: Array, theirs: Array, what: object, zone: object, years: Array
) -> None:
    known = (ours > 0) & (theirs > 0)
    ratio = ours[known] / theirs[known]
    gap = np.abs(np.log(ratio))
    if (far := gap > np.log(DEPARTURE)).any():
        worst = gap.argmax()
        figures = {"ours": ours[known][worst], "theirs": theirs[known][worst]}
        when = {"years": spans(years[known][far]), "year": int(years[known][worst])}
        warn(note(f"vpa.departs_{key}", zone=zone, what=what, **when, **figures))
