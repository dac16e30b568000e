"""Retrospective analysis: assess again without the last years, and measure the revisions."""

import numpy as np
import xarray as xr

from inout.dynamics.assessed_stock import AssessedStock
from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes, note, warn
from inout.progress import tracked
from inout.single_stock.methods import checked_methods, with_choices_settled
from inout.stock import Stock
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
    """Assess a zone in full, and without its last 1 to `peels` years, with every setting kept.

    The method says how its data are cut. A peel that cannot be assessed is NaN, with a warning.

    Returns
    -------
    xarray.Dataset
        ``retro`` over ``quantity``, ``peel`` (the years taken off) and ``year``; ``revision``,
        (peel − full)/full in each peel's own last year; and its mean, ``mohn_rho`` (Mohn 1999).
    """
    method = checked_methods(stock := with_choices_settled(stock))[zone]
    with collect_notes() as known:
        full = method.peeled(0)
    years = full.data.year.values.tolist()
    series = np.full((len(QUANTITIES), peels + 1, len(years)), np.nan)
    series[:, 0] = _series(full, stock)
    for peel in tracked(range(1, peels + 1), "Retrospective peels"):
        where = {"zone": note(f"common.zone_{zone}"), "year": years[-1 - peel]}
        try:
            with collect_notes() as notes:
                series[:, peel, :-peel] = _series(method.peeled(peel), stock)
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


def _series(assessed: AssessedStock, stock: Stock) -> np.ndarray:
    summary = assessed.summary(stock.mean_f_ages)
    return np.array([summary[name].values for name in QUANTITIES])
