"""Separable VPA (Pope and Shepherd 1982): F as a selectivity by age times a level by year."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

from inout.arrays import Array
from inout.cohort.plausible import warn_of_extreme_f
from inout.cohort.vpa import Vpa
from inout.dynamics.assessed_stock import AssessedStock
from inout.dynamics.baranov import catch_from_numbers, numbers_from_catch
from inout.errors import ConvergenceError, InputError
from inout.stock import SeparableSettings
from inout.stock.labelled import spans

TOLERANCE = 1e-11
MAX_STEPS = 200


class SeparableVpa(Vpa):
    """A VPA whose terminal F is that of a separable fit to the zone's own catch."""

    name = "separable"

    @cached_property
    def fit(self) -> xr.Dataset:
        """What `fit_separable` finds for the zone."""
        settings = self.stock.zones[self.zone].separable
        assert settings is not None
        return fit_separable(self.data, self.stock.extent.plus_group, settings)

    def terminal_f(self) -> Array:
        return self.fit.harvest.values[-1]

    def assess(self, catch: Array | None = None) -> AssessedStock:
        return replace(super().assess(catch), diagnostics=self.fit)


def fit_separable(data: xr.Dataset, plus_group: bool, settings: SeparableSettings) -> xr.Dataset:
    """What `separable_vpa` returns, from a zone's ``catch_n``, ``m`` and ``observed``."""
    data = data.isel(year=slice(-settings.sep_nyr, None))
    catch, m, observed = data.catch_n.values, data.m.values, data.observed.values
    years, all_ages = data.year.values.tolist(), data.age.values.tolist()
    ages = all_ages[: len(all_ages) - plus_group]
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
    if plus_group:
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
    return xr.Dataset(variables, {"year": years, "age": all_ages}, attrs)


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
    caught = np.log(catch_from_numbers(1.0, f, m))
    return caught[1:, 1:] - caught[:-1, :-1] - (f + m)[:-1, :-1]


def _solve(
    ratios: Array, m: Array, reference: int, settings: SeparableSettings
) -> tuple[Array, Array]:
    """The f by year and s by age at which the residuals of each year and age add up to zero."""
    n_years, n_ages = m.shape
    assumed = np.log([*[settings.ref_harvest] * n_years, *[1] * (n_ages - 1), settings.sep_sel])
    free = np.delete(np.arange(len(assumed)), [n_years - 1, n_years + reference, -1])

    def effects(log_free: Array) -> list[Array]:
        logs = assumed.copy()
        logs[free] = log_free
        return np.split(np.exp(logs), [n_years])

    def sums(log_free: Array) -> Array:
        residual = np.nan_to_num(ratios - _log_ratios(np.outer(*effects(log_free)), m))
        return np.concatenate([residual.sum(axis=1), np.delete(residual.sum(axis=0), reference)])

    exact = {"ftol": None, "gtol": None, "xtol": 1e-15}
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then not taken
        found = least_squares(sums, assumed[free], bounds=(-30, 10), max_nfev=MAX_STEPS, **exact)
    if np.abs(found.fun).max() < TOLERANCE:
        year_f, selectivity = effects(found.x)
        return year_f, selectivity
    raise ConvergenceError(
        "The separable VPA did not converge: no selectivity fits these catches with "
        f"ref_harvest = {settings.ref_harvest:g} and sep_sel = {settings.sep_sel:g}. "
        "Try other values, or another sep_nyr."
    )


def _numbers(log_catch: Array, f: Array, m: Array) -> Array:
    """N along each cohort, from the mean log size that its catches imply; 0 if it has none."""
    died = np.zeros_like(f)
    for year in range(1, len(f)):
        died[year, 1:] = (died + f + m)[year - 1, :-1]
    implied = log_catch + np.log(numbers_from_catch(1.0, f, m)) + died
    cohort = np.add.outer(np.arange(len(f)), np.arange(f.shape[1])[::-1])
    caught = ~np.isnan(implied)
    total = np.bincount(cohort[caught], implied[caught], cohort.max() + 1)[cohort]
    count = np.bincount(cohort[caught], minlength=cohort.max() + 1)[cohort]
    return np.where(count > 0, np.exp(total / np.maximum(count, 1) - died), 0)
