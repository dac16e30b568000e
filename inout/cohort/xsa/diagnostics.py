"""What a converged XSA says about its fleets: catchabilities, residuals and survivor estimates."""

from typing import Any

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.cohort.xsa.estimates import Indices, Shrinkage
from inout.cohort.xsa.observations import UsableIndices
from inout.cohort.xsa.population import Population, cohort_of
from inout.cohort.xsa.solve import Iteration
from inout.stock import XsaSettings

BY_SERIES, BY_VALUE = ("fleet", "age"), ("fleet", "year", "age")
BY_FLEET, BY_SHRINKAGE = ("fleet", "cohort"), ("shrinkage", "cohort")
VARIABLES = {
    "log_q": (BY_SERIES, "1", "log catchability, where the index is proportional to N"),
    "intercept": (BY_SERIES, "1", "c in the power model, ln N = c + b ln index"),
    "slope": (BY_SERIES, "1", "b in the power model, ln N = c + b ln index"),
    "log_se": (BY_SERIES, "1", "standard deviation of ln N about what the index predicts"),
    "residual": (BY_VALUE, "1", "observed minus fitted log index"),
    "estimate": (BY_VALUE, "thousands", "the cohort's survivors according to one index value"),
    "weight": (BY_VALUE, "1", "the weight of that estimate"),
    "survivors": (("cohort",), "thousands", "fish alive after the cohort's last assessed year"),
    "fleet_survivors": (BY_FLEET, "thousands", "survivors according to one fleet"),
    "fleet_share": (BY_FLEET, "1", "the fleet's share of the cohort's weight"),
    "shrinkage_survivors": (BY_SHRINKAGE, "thousands", "survivors according to shrinkage"),
    "shrinkage_share": (BY_SHRINKAGE, "1", "the shrinkage's share of the cohort's weight"),
}


def diagnose(
    catch: Array, m: Array, log_survivors: Array, observed: UsableIndices, settings: XsaSettings
) -> xr.Dataset:
    """The diagnostics of one solved run. NaN marks what does not apply or was not observed."""
    n_ages = len(observed.ages)
    iteration = Iteration(catch[:, :n_ages], m[:, :n_ages], observed, settings)
    population = iteration.population(log_survivors)
    coords: dict[str, Any] = {
        "fleet": observed.fleets,
        "year": observed.years,
        "age": observed.ages,
        "cohort": observed.cohorts,
        "shrinkage": ["f", "population"],
    }
    found = {
        name: np.full([len(coords[dim]) for dim in dims], np.nan)
        for name, (dims, *_) in VARIABLES.items()
    }
    found["survivors"] = np.exp(log_survivors)
    young = np.arange(n_ages) < observed.power_ages
    for power in (False, True):
        indices = Indices(observed, young == power, settings.min_nse)
        if len(indices.cohort):
            _calibrate(found, indices, population, power)
    _combine(found, iteration.shrinkage, population)
    variables = {
        name: (dims, found[name], {"units": units, "long_name": meaning})
        for name, (dims, units, meaning) in VARIABLES.items()
    }
    return xr.Dataset(variables, coords)


def _calibrate(
    found: dict[str, Array], indices: Indices, population: Population, power: bool
) -> None:
    """Enter these indices' catchabilities, residuals, estimates and weights in `found`."""
    fit = indices.power(population) if power else indices.proportional(population)
    series = indices.series_fleet, indices.series_age
    values = indices.fleet, indices.year, indices.age
    slope = np.broadcast_to(fit.slope, fit.intercept.shape)
    if power:
        found["intercept"][series], found["slope"][series] = fit.intercept, slope
    else:
        found["log_q"][series] = -fit.intercept
    found["log_se"][series] = np.sqrt(fit.variance)
    found["residual"][values] = fit.residual / slope[indices.series]
    log_estimate, found["weight"][values], _ = indices.survivors(population, fit)
    with np.errstate(over="ignore"):  # a flat power model predicts wildly, with next to no weight
        found["estimate"][values] = np.exp(log_estimate)


def _combine(found: dict[str, Array], shrinkage: Shrinkage, population: Population) -> None:
    """Each source's weighted geometric mean of a cohort's estimates, and its share of weight."""
    n_fleets, n_cohorts = found["fleet_share"].shape
    weight, weighted_log = np.zeros((2, n_fleets + 2, n_cohorts))
    fleet, year, age = used = np.nonzero(found["weight"] > 0)
    place = fleet, cohort_of(*population.f.shape)[year, age]
    np.add.at(weight, place, found["weight"][used])
    np.add.at(weighted_log, place, found["weight"][used] * np.log(found["estimate"][used]))
    for cells, (log_estimate, its_weight, _) in (
        ((-2, np.arange(n_cohorts)), shrinkage.to_f(population)),
        ((-1, shrinkage.young_cohorts), shrinkage.to_population(population)),
    ):
        weight[cells], weighted_log[cells] = its_weight, its_weight * log_estimate
    survivors = np.exp(weighted_log / np.where(weight > 0, weight, np.nan))
    found["fleet_survivors"], found["shrinkage_survivors"] = np.split(survivors, [n_fleets])
    found["fleet_share"], found["shrinkage_share"] = np.split(weight / weight.sum(0), [n_fleets])
