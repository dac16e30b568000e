"""Retrospective analysis: assess again without the last years, and measure the revisions."""

from dataclasses import replace

import numpy as np
import xarray as xr

from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes, note, warn
from inout.single_stock.methods import assess_each, checked_methods, with_choices_settled
from inout.stock import Stock, Zone
from inout.stock.labelled import spans

QUANTITIES = ["ssb", "tsb", "fbar", "rec"]
FEWEST_YEARS = 3
# Every peel would repeat these, or they follow from peeling itself.
EXPECTED_NOTES = ("xsa.unused", "xsa.oldest_f_unused")


def check_peels(stock: Stock, peels: int) -> None:
    """Refuse a number of peels that the stock's years cannot give."""
    most = len(stock.extent.years) - FEWEST_YEARS
    if not isinstance(peels, int | np.integer) or not 0 <= peels <= most:
        raise InputError(
            f"retro: found {peels!r}, but years {spans(stock.extent.years)} allow 0 to {most} "
            f"peels, since an assessment needs {FEWEST_YEARS} years."
        )


def retrospective(stock: Stock, zone: str, peels: int) -> xr.Dataset:
    """Assess a zone up to each of the `peels` calendar years before its last, and in full.

    Catches and indices all stop at the peel's last year, wherever each series ends, and every
    setting is kept. A peel that cannot be assessed is NaN, with a warning.

    Returns
    -------
    xarray.Dataset
        ``retro`` over ``quantity``, ``peel`` (the years taken off) and ``year``; ``revision``,
        (peel − full)/full in each peel's own last year; and its mean, ``mohn_rho`` (Mohn 1999).
    """
    stock, years = with_choices_settled(stock), stock.extent.years
    with collect_notes() as known:
        full = _assess_up_to(stock, zone, years[-1])
    series = np.full((len(QUANTITIES), peels + 1, len(years)), np.nan)
    series[:, 0] = full
    for peel in range(1, peels + 1):
        where = {"zone": note(f"common.zone_{zone}"), "year": years[-1 - peel]}
        try:
            with collect_notes() as notes:
                series[:, peel, :-peel] = _assess_up_to(stock, zone, years[-1 - peel])
        except (InputError, ConvergenceError) as error:
            warn(note("vpa.peel_failed", **where, error=str(error).removeprefix("local: ")))
            continue
        new = [item for item in notes if item not in known and item.key not in EXPECTED_NOTES]
        warn(*(note("vpa.in_peel", **where, note=item) for item in new))
    coords = {"quantity": QUANTITIES, "peel": np.arange(peels + 1), "year": years}
    return mohn_rho(xr.DataArray(series, coords, tuple(coords)))


def mohn_rho(series: xr.DataArray) -> xr.Dataset:
    """The revisions of `series` (..., peel, year), peel 0 being the full run, and their mean."""
    own_last = series.isel(year=-1 - series.peel).drop_vars("year")
    full = series.sel(peel=0, drop=True).isel(year=-1 - series.peel).drop_vars("year")
    revision = (own_last / full.where(full > 0) - 1).where(series.peel > 0)
    return xr.Dataset({"retro": series, "revision": revision, "mohn_rho": revision.mean("peel")})


def _assess_up_to(stock: Stock, zone: str, last_year: int) -> np.ndarray:
    """A peel's series. It is a stock of this one zone, so that the other's gaps cannot stop it."""
    data, extent = stock.of_zone(zone), stock.extent
    alone = Zone(
        catch_numbers=data.catch_n.assign_attrs(source=f"{zone}.catch_numbers"),
        catch_weights=1.0,
        natural_mortality=data.m,
        plus_group=extent.plus_group,
        **checked_methods(stock)[zone].for_peels(),
    )
    years, ages = (extent.years[0], last_year), (extent.ages[0], extent.ages[-1])
    peel = assess_each(Stock(local=alone, years=years, ages=ages, cohort=stock.cohort))["local"]
    summary = replace(peel, data=data.sel(year=slice(*years))).summary(stock.mean_f_ages)
    return np.array([summary[name].values for name in QUANTITIES])
