"""XSA on a stock's zone, or on labelled tables."""

from collections.abc import Sequence

import xarray as xr

from inout.arrays import Array
from inout.cohort.vpa import label_cohorts
from inout.cohort.xsa.diagnostics import diagnose
from inout.cohort.xsa.observations import Observations, observe
from inout.cohort.xsa.solve import solve
from inout.errors import InputError
from inout.messages import note, warn
from inout.stock import Stock, TuningFleet, XsaSettings, Zone
from inout.stock.labelled import TableLike


def xsa(
    catch_numbers: TableLike,
    natural_mortality: TableLike,
    tuning: Sequence[TuningFleet],
    *,
    plus_group: bool = True,
    settings: XsaSettings | None = None,
) -> xr.Dataset:
    """Rebuild numbers and fishing mortality from catch at age, tuned to abundance indices.

    Each cohort is rebuilt backwards from its survivors, and each index is calibrated against
    the result. Every index value then estimates its cohort's survivors, with the weight
    taper × e^(−ΣF) / s.e.². Their weighted geometric mean, with the shrinkage estimates, starts
    the next round, until nothing changes (Shepherd 1999).

    Parameters
    ----------
    catch_numbers
        By year and age, in thousands.
    natural_mortality
        Per year: a number, a list by age or a table.
    tuning
        The fleets. An index that is zero or NaN counts as missing.
    plus_group
        Whether the last age holds all older fish.

    Returns
    -------
    xarray.Dataset
        ``stock_n`` (thousands, at the start of the year) and ``harvest`` (F per year), with
        catchabilities, residuals and survivor estimates; each has a ``long_name``. The
        attributes hold the settings, the ``iterations`` and the ``last_change``.

    Raises
    ------
    InputError
        If nothing informs a cohort.
    ConvergenceError
        If the iteration does not reach a finite solution.

    Examples
    --------
    >>> import inout
    >>> zone = inout.load_stock("demo").data.sel(zone="local")
    >>> n = inout.vpa(zone.catch_n, 0.1, zone.terminal_f).stock_n
    >>> survey = TuningFleet("survey", n.isel(age=slice(-1)) / 1000, start=0, end=0)
    >>> fit = xsa(zone.catch_n, 0.1, [survey])
    >>> round(float(fit.log_q.mean()))
    -7
    """
    if not tuning:
        raise InputError("tuning: XSA needs at least one fleet, and none is given.")
    # XSA needs no weights, but a stock's checks are the ones to pass.
    zone = Zone(
        catch_numbers=catch_numbers,
        catch_weights=1.0,
        natural_mortality=natural_mortality,
        tuning=tuning,
        xsa=settings,
        plus_group=plus_group,
    )
    return tune_with_diagnostics(Stock(local=zone), "local")


def tune(stock: Stock, zone: str, catch: Array) -> tuple[Array, Array]:
    """N and F for `catch` over ``(..., year, age)``, each table tuned to the zone's fleets."""
    found = solve(catch, *_inputs(stock, zone), stock.extent.plus_group)
    return found.n, found.f


def tune_with_diagnostics(stock: Stock, zone: str) -> xr.Dataset:
    """What `xsa` returns, for one zone's own catch."""
    catch = stock.data.variables["catch_n"].values[list(stock.zones).index(zone)]
    m, seen, settings = _inputs(stock, zone)
    found = solve(catch, m, seen, settings, stock.extent.plus_group)
    cohorts = label_cohorts(
        stock,
        found.n,
        found.f,
        settings=settings.model_dump_json(),
        iterations=int(found.iterations),
        last_change=float(found.last_change),
    )
    diagnostics = diagnose(catch, m, found.log_survivors, seen, settings)
    return cohorts.merge(diagnostics, join="outer", compat="equals")


def _inputs(stock: Stock, zone: str) -> tuple[Array, Observations, XsaSettings]:
    given, extent = stock.zones[zone], stock.extent
    if given.oldest_f is not None or stock.cohort.link_plus_group or stock.cohort.plus_group_ratio:
        warn(note("xsa.oldest_f_unused", zone=note(f"common.zone_{zone}")))
    settings = given.xsa or XsaSettings()
    true_ages = extent.ages[: len(extent.ages) - extent.plus_group]
    m = stock.data.variables["m"].values[list(stock.zones).index(zone)]
    return m, observe(given.tuning, extent.years, true_ages, settings), settings
