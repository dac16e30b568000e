"""Doubts about a result: a method can converge to a stock that no fishery has."""

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.messages import note, warn
from inout.stock.checks import HIGH_F
from inout.stock.labelled import spans

LOW_F = 0.005
# Catches set the scale of a tuned stock only through F. Under this F they hardly do.
FAINT_F = 0.02
RECENT_YEARS = 5
RUNAWAY_GROWTH = 20.0
DEPARTURE = 2.0
# Published F is rounded, so below this its ratio to ours says little.
COMPARABLE_F = 0.05
# The notes that say a result is not to be trusted as it stands.
DOUBTS = (
    "xsa.indeterminate",
    "xsa.high_f",
    "xsa.low_f",
    "xsa.runaway",
    "vpa.departs_in_biomass",
    "vpa.departs_in_f",
)


def warn_of_extreme_f(f: Array, years: list[int], ages: list[int], method: str) -> None:
    """Warn where F (..., year, age) leaves almost no survivors, or vanishes in the last year."""
    f = f.reshape(-1, *f.shape[-2:])
    year, age = np.nonzero((f > HIGH_F).any(axis=0))
    fit = note(f"xsa.by_{method}")
    if len(year):
        where = {"years": spans(np.array(years)[year]), "ages": spans(np.array(ages)[age])}
        warn(note("xsa.high_f", fit=fit, limit=HIGH_F, **where))
    highest = f[:, -1].max(axis=1)
    if ((highest > 0) & (highest < LOW_F)).any():
        warn(note("xsa.low_f", fit=fit, limit=LOW_F, year=years[-1]))


def warn_of_runaway(n: Array, f: Array, years: list[int], ages: list[int]) -> None:
    """Warn where a tuned stock (case, year, age) dwarfs its catch, or its own past.

    XSA can raise N and lower catchability together, at little cost to its fit.
    """
    fished = f.any(axis=(0, 2))
    older = np.s_[:, fished, len(ages) // 3 :]
    recent_f = np.median(f[older][:, -RECENT_YEARS:], axis=(1, 2)).min()
    numbers = n[older].sum(axis=-1)
    growth = (numbers[:, -1] / np.median(numbers[:, : numbers.shape[1] // 2 + 1], axis=1)).max()
    if recent_f < FAINT_F or growth > RUNAWAY_GROWTH:
        qage = ages[max(len(ages) - 3, 0)]
        warn(note("xsa.runaway", f=recent_f, growth=growth, year=years[-1], qage=qage))


def compare_with_source(data: xr.Dataset, zone: str, n: Array, f: Array, fbar: np.ndarray) -> None:
    """Warn where a zone's N and F are over twofold from its source's own estimates.

    Spawning biomass is compared where the source gives it or its N, and otherwise the mean F over
    the ages that `fbar` marks.
    """
    given = {str(name): table.values for name, table in data.data_vars.items()}
    has_maturity = not np.isnan(given["mat"]).all()
    spawning = given["mat"] * np.exp(-f * given["harvest_spwn"] - given["m"] * given["m_spwn"])
    weight = np.nan_to_num(given["stock_wt"] * (spawning if has_maturity else 1))
    what = note("vpa.spawning_biomass" if has_maturity else "vpa.total_biomass")
    where = {"zone": note(f"common.zone_{zone}"), "years": data.year.values}
    if has_maturity and (given["published_ssb"] > 0).any():
        _compare("in_biomass", (n * weight).sum(axis=1), given["published_ssb"], what, **where)
    elif (given["published_n"] > 0).any():
        weight = np.where(np.isnan(given["published_n"]), 0, weight)
        theirs = np.nansum(given["published_n"] * weight, axis=1)
        _compare("in_biomass", (n * weight).sum(axis=1), theirs, what, **where)
    else:
        ours, theirs = f[:, fbar].mean(axis=1), given["published_f"][:, fbar].mean(axis=1)
        _compare("in_f", ours, np.where(theirs > COMPARABLE_F, theirs, np.nan), what, **where)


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
