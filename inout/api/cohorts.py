"""The cohort analyses on plain tables, which pass the checks of a stock on their way."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from inout.cohort.separable import fit_separable
from inout.errors import InputError
from inout.messages import collect_notes
from inout.single_stock.methods import checked_methods
from inout.single_stock.source_check import check_against_source
from inout.single_stock.zones import labelled_cohorts
from inout.stock import CohortSettings, SeparableSettings, Stock, TuningFleet, XsaSettings, Zone
from inout.stock.labelled import TableLike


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
    settings
        The catch equation, the rule for the oldest ages, and what to do at gaps.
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
    >>> inout.vpa(zone.catch_n, 0.1, zone.terminal_f).harvest.dims
    ('year', 'age')
    """
    rules = (settings or CohortSettings()).with_oldest_rule_stated()
    keys = {"terminal_f": terminal_f, "oldest_f": oldest_f}
    stock = _stock(catch_numbers, natural_mortality, plus_group, rules, **keys)
    assessed = checked_methods(stock)["local"].assess()
    check_against_source(stock, "local", assessed)
    return assessed.cohorts().assign_attrs(settings=rules.model_dump_json())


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
    settings
        The controls, under FLXSA's names.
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
    >>> survey = inout.TuningFleet("survey", n.isel(age=slice(-1)) / 1000, start=0, end=0)
    >>> fit = inout.xsa(zone.catch_n, 0.1, [survey])
    >>> round(float(fit.log_q.mean()))
    -7
    """
    if not tuning:
        raise InputError("tuning: XSA needs at least one fleet, and none is given.")
    keys = {"tuning": tuning, "xsa": settings}
    stock = _stock(catch_numbers, natural_mortality, plus_group, CohortSettings(), **keys)
    return labelled_cohorts(checked_methods(stock)["local"].assess())


def separable_vpa(
    catch_numbers: TableLike,
    natural_mortality: TableLike,
    *,
    plus_group: bool = True,
    settings: SeparableSettings,
) -> xr.Dataset:
    """Fit F(y, a) = f(y)·s(a) to the last years of the catch at age (Pope and Shepherd 1982).

    The residuals are observed minus modelled ln C(y+1, a+1)/C(y, a). The solution makes them add
    up to zero in each year and at each age; a ratio with a zero catch is left out. Each cohort's
    size is the geometric mean of what its catches imply.

    Parameters
    ----------
    catch_numbers
        By year and age, in thousands.
    natural_mortality
        Per year: a number, a list by age or a table.
    plus_group
        Whether the last age holds all older fish. It takes the F of the age before it.
    settings
        The reference age, its F in the last year, and the oldest true age's selectivity.

    Returns
    -------
    xarray.Dataset
        Over the fitted years: ``stock_n`` (thousands), ``harvest`` and ``year_f`` (per year),
        ``selectivity``, and ``ratio_residual`` under the first year and age of each ratio.

    Examples
    --------
    >>> import inout
    >>> catch = inout.load_stock("demo").data.catch_n.sel(zone="local")
    >>> settings = inout.SeparableSettings(sep_age=4, ref_harvest=0.4)
    >>> fit = inout.separable_vpa(catch, 0.1, settings=settings)
    >>> round(float(fit.harvest.sel(age=4)[-1]), 6)
    0.4
    """
    with collect_notes():  # a zero catch empties no cohort here
        stock = _stock(catch_numbers, natural_mortality, plus_group, CohortSettings())
    return fit_separable(stock.of_zone("local"), stock.extent.plus_group, settings)


def _stock(
    catch: TableLike, m: TableLike, plus_group: bool, rules: CohortSettings, **method: Any
) -> Stock:
    """A stock of one zone. A cohort analysis needs no weights, so 1 kg stands in."""
    zone = Zone(
        catch_numbers=catch, catch_weights=1.0, natural_mortality=m, plus_group=plus_group, **method
    )
    return Stock(local=zone, cohort=rules)
