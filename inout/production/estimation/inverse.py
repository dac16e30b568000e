"""Laloë's (1989) inverse problem: the area, or environment, that gives each year's catch."""

import numpy as np

from inout.arrays import Array
from inout.errors import InputError
from inout.production.models.integrator import COLLAPSED, Year, advance
from inout.production.models.model import Model, Values
from inout.production.models.roots import find_root
from inout.production.models.variants import InaccessibleByArea, InaccessibleByEnvironment

Hiding = InaccessibleByArea | InaccessibleByEnvironment


def implied_path(model: Model, p: Values) -> Values:
    """Solve the years in turn, each from the biomass that the years before have left.

    Where no covariate in the model's range gives the catch, the nearer end is taken, and the
    ``catch`` returned differs from the one observed.
    """
    if not isinstance(model, Hiding) or model.driver != "effort":
        raise InputError(
            "The inverse problem needs inaccessible_area or inaccessible_environment, "
            "driven by effort."
        )
    model.require("catch")
    biomass, rows = p["b0"], []
    for effort, catch in zip(model.column("effort"), model.column("catch"), strict=True):
        covariate, year = _solve_year(model, p, biomass, np.asarray(effort), catch)
        rows.append((covariate, effort * year.cpue, year.cpue, biomass, year.biomass))
        biomass = year.biomass
    names = (model.covariate, "catch", "cpue", "biomass", "biomass_end")
    series = dict(zip(names, map(np.hstack, zip(*rows, strict=True)), strict=True))
    return {**series, "alpha": model.hidden(p, series[model.covariate])}


def _solve_year(
    model: Hiding, p: Values, biomass: Array, effort: Array, catch: float
) -> tuple[Array, Year]:
    fewest, most = model.covariate_range(p)
    floor, steps = COLLAPSED * p["k"], model.steps

    def year(covariate: Array) -> Year:
        return advance(model.equation(p, covariate), biomass, effort, steps=steps, floor=floor)

    covariate = find_root(lambda trial: effort * year(trial).cpue - catch, fewest, most)
    return covariate, year(covariate)
