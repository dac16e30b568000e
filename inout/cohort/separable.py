"""Separable VPA (Pope and Shepherd 1982): F as a selectivity by age times a level by year."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.cohort.baranov import catch_from_numbers, numbers_from_catch
from inout.cohort.plausible import warn_of_extreme_f
from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes
from inout.stock import CohortSettings, SeparableSettings, Stock, Zone
from inout.stock.labelled import TableLike, spans

TOLERANCE = 1e-11
MAX_STEPS = 200
LONGEST_STEP = 0.5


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
    >>> fit = separable_vpa(catch, 0.1, settings=SeparableSettings(sep_age=4, ref_harvest=0.4))
    >>> round(float(fit.harvest.sel(age=4)[-1]), 6)
    0.4
    """
    # The fit needs no weights, but a stock's checks are the ones to pass.
    zone = Zone(
        catch_numbers=catch_numbers,
        catch_weights=1.0,
        natural_mortality=natural_mortality,
        separable=settings,
        plus_group=plus_group,
    )
    # A zero catch empties no cohort here, and the value that fills it is never used.
    with collect_notes():
        stock = Stock(local=zone, cohort=CohortSettings(oldest_ages=1, zero_catch="interpolate"))
    return fit_zone(stock, "local", settings)


def fit_zone(stock: Stock, zone: str, settings: SeparableSettings) -> xr.Dataset:
    """What `separable_vpa` returns, for one zone's own catch."""
    row, extent = list(stock.zones).index(zone), stock.extent
    fitted = slice(-settings.sep_nyr, None)
    catch, m, observed = (
        stock.data.variables[name].values[row, fitted] for name in ("catch_n", "m", "observed")
    )
    years, ages = extent.years[fitted], extent.ages[: len(extent.ages) - extent.plus_group]
    true_m = m[:, : len(ages)]
    log_catch = np.log(np.where(observed & (catch > 0), catch, np.nan))[:, : len(ages)]
    ratios = log_catch[1:, 1:] - log_catch[:-1, :-1]
    if problems := list(_problems(ratios, years, ages, settings)):
        raise InputError(*problems)
    year_f, selectivity = _solve(ratios, true_m, ages.index(settings.sep_age), settings)
    f = np.outer(year_f, selectivity)
    warn_of_extreme_f(f, years, ages, "separable")
    n = _numbers(log_catch, f, true_m)
    residual = np.full(catch.shape, np.nan)
    residual[:-1, : len(ages) - 1] = ratios - _log_ratios(f, true_m)
    if extent.plus_group:
        n = np.column_stack([n, numbers_from_catch(catch[:, -1], f[:, -1], m[:, -1])])
        selectivity = np.append(selectivity, selectivity[-1])
    variables = {
        "stock_n": (("year", "age"), n, {"units": "thousands"}),
        "harvest": (("year", "age"), np.outer(year_f, selectivity), {"units": "1/year"}),
        "year_f": ("year", year_f, {"units": "1/year"}),
        "selectivity": ("age", selectivity, {"units": "1"}),
        "ratio_residual": (("year", "age"), residual, {"units": "1"}),
    }
    attrs = {"settings": settings.model_dump_json()}
    return xr.Dataset(variables, {"year": years, "age": extent.ages}, attrs)


def _problems(
    ratios: Array, years: list[int], ages: list[int], settings: SeparableSettings
) -> Iterator[str]:
    if settings.sep_age not in ages[:-1]:
        yield (
            f"separable.sep_age: found {settings.sep_age}. Choose a well-fished age below the "
            f"oldest true age, from {spans(ages[:-1])}."
        )
    for name, labels, axis in (("year", years, 1), ("age", ages, 0)):
        if (blank := np.isnan(ratios).all(axis=axis)).any():
            yield (
                f"Separable VPA, {name} {spans(np.array(labels[:-1])[blank])}: no cohort is caught "
                "both there and a year later. Choose other ages, or change sep_nyr."
            )


def _log_ratios(f: Array, m: Array) -> Array:
    """The modelled ln C(y+1, a+1)/C(y, a)."""
    caught = np.log(catch_from_numbers(np.ones_like(f), f, m))
    return caught[1:, 1:] - caught[:-1, :-1] - (f + m)[:-1, :-1]


def _solve(
    ratios: Array, m: Array, reference: int, settings: SeparableSettings
) -> tuple[Array, Array]:
    """f and s by Newton's method on their logs. Each unknown has its row or column sum to null."""
    n_years, n_ages = m.shape
    effects = np.log([*[settings.ref_harvest] * n_years, *[1] * (n_ages - 1), settings.sep_sel])
    free = np.delete(np.arange(len(effects)), [n_years - 1, n_years + reference, -1])
    year, age = np.arange(n_years)[:, None, None], np.arange(n_ages)[:, None]
    # Cell × unknown: whether that effect is part of the cell's F.
    acts = ((year == free) | (n_years + age == free)).astype(float)
    sums = acts[:-1, :-1] * ~np.isnan(ratios)[..., None]
    for _ in range(MAX_STEPS):
        year_f, selectivity = np.split(np.exp(effects), [n_years])
        f = np.outer(year_f, selectivity)
        misfit = np.tensordot(np.nan_to_num(ratios - _log_ratios(f, m)), sums)
        if np.abs(misfit).max() < TOLERANCE:
            return year_f, selectivity
        slopes = np.tensordot(sums, _log_ratio_slopes(f, m, acts), ((0, 1), (0, 1)))
        step = np.linalg.lstsq(slopes, misfit)[0]
        effects[free] += step * LONGEST_STEP / max(np.abs(step).max(), LONGEST_STEP)
    raise ConvergenceError(
        "The separable VPA did not converge: no selectivity fits these catches with "
        f"ref_harvest = {settings.ref_harvest:g} and sep_sel = {settings.sep_sel:g}. "
        "Try other values, or another sep_nyr."
    )


def _log_ratio_slopes(f: Array, m: Array, acts: Array) -> Array:
    """The derivative of each modelled log ratio by each log effect."""
    z = f + m
    caught = (m / z + f * np.exp(-z) / -np.expm1(-z))[..., None] * acts
    return caught[1:, 1:] - caught[:-1, :-1] - (f[..., None] * acts)[:-1, :-1]


def _numbers(log_catch: Array, f: Array, m: Array) -> Array:
    """N along each cohort, from the mean log size that its catches imply; 0 if it has none."""
    died = np.zeros_like(f)
    for year in range(1, len(f)):
        died[year, 1:] = (died + f + m)[year - 1, :-1]
    implied = log_catch + np.log(numbers_from_catch(np.ones_like(f), f, m)) + died
    cohort = np.add.outer(np.arange(len(f)), np.arange(f.shape[1])[::-1])
    caught = ~np.isnan(implied)
    total = np.bincount(cohort[caught], implied[caught], cohort.max() + 1)[cohort]
    count = np.bincount(cohort[caught], minlength=cohort.max() + 1)[cohort]
    return np.where(count > 0, np.exp(total / np.maximum(count, 1) - died), 0)
