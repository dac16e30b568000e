"""What a fit of SAM estimates, with standard errors, labelled by year, age and fleet."""

import json
from collections.abc import Sequence
from typing import Any

import casadi as ca
import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.dynamics.assessed_stock import UNITS, AssessedStock, ProcessError
from inout.dynamics.baranov import catch_from_numbers
from inout.messages import Note, note
from inout.statespace.fit import Fit
from inout.statespace.model import Named
from inout.statespace.sam.build import SamModel
from inout.statespace.terms import Symbol
from inout.stock.labelled import spans

SERIES = ("rec", "ssb", "tsb", "catch", "fbar")
LIMIT_SDS = 2.0  # as SAM has it, and not 1.96


def assessed_from(sam: SamModel, states: Array, plus_group: bool) -> AssessedStock:
    """N and F from states over ``(..., year, state)``, in as many years as those have."""
    named, data = sam.model.named_states(states), sam.data.isel(year=slice(states.shape[-2]))
    n, f = np.exp(named["log_n"]), sam.f_at_age(named["log_f"])
    return AssessedStock("sam", data.catch_n.values, n, f, data, plus_group)


def process_error(sam: SamModel, fit: Fit) -> ProcessError:
    """The fitted noise, by age. Ages that share a state of F move as one."""
    seen = np.append(fit.point.parameters, 0)
    given = {name: seen[key[-1]] for name, key in sam.model.keys().items()}
    sd, state = np.exp(given["log_sd_f"]), np.maximum(sam.keys.f_state, 0)
    apart = np.abs(np.subtract.outer(state, state))
    rho = np.tanh(given.get("f_correlation_atanh", [0.0])[0])
    correlation = rho ** (apart if sam.year.f_correlation == "ar1" else np.minimum(apart, 1))
    return ProcessError(np.exp(given["log_sd_n"]), correlation * np.outer(sd[state], sd[state]))


def yearly_series(sam: SamModel, fit: Fit, fbar_ages: tuple[int, int]) -> xr.Dataset:
    """The summary's series with their limits. Catches are the model's, and not those reported."""
    rows = np.searchsorted(sam.keys.ages, fbar_ages)

    def logs(states: Sequence[Named], given: Named) -> Symbol:
        totals, f = sam.year.totals(states[0], given), sam.year.f(states[0])
        fbar = ca.sum1(f[int(rows[0]) : int(rows[1]) + 1]) / int(rows[1] - rows[0] + 1)
        others = ca.vertcat(totals["ssb"], totals["total_biomass"], totals["catch"], fbar)
        return ca.vertcat(states[0].log_n[0], ca.log(others))

    with np.errstate(invalid="ignore"):  # with no maturity, ln SSB has no slope
        derived = fit.derived(logs)
        values, sds = np.where(np.isfinite(derived.value), [derived.value, derived.sd], np.nan)
    data, found = sam.data, {}
    for name, log_value, sd in zip(SERIES, values.T, sds.T, strict=True):
        if name == "catch":
            log_value, sd = np.where(data.catch_n.notnull().all("age"), [log_value, sd], np.nan)
        for suffix, sign in (("", 0), ("_lower", -1), ("_upper", 1)):
            series = np.exp(np.minimum(log_value + sign * LIMIT_SDS * sd, 700))
            found[name + suffix] = ("year", series, {"units": UNITS.get(name, "t")})
        found[f"{name}_sd_log"] = ("year", sd, {"units": "1"})
    yearly = xr.Dataset(found, {"year": data.year.values})
    landings = _landings(sam, fit).assign_attrs(units="t").where(yearly.catch.notnull())
    discards = (yearly.catch - landings).clip(min=0).where(data.discards.notnull())
    return yearly.assign(landings=landings, discards=discards, reported_catch=data.catch)


def _landings(sam: SamModel, fit: Fit) -> xr.DataArray:
    data, states = sam.data, fit.states
    catch = catch_from_numbers(
        np.exp(states["log_n"]), sam.f_at_age(states["log_f"]), data.m.values
    )
    landed = data.landings_n / data.catch_n.where(data.catch_n > 0)
    landed = landed.fillna(landed.mean("year"))
    weight = data.landings_wt.fillna(data.catch_wt)
    return (catch * landed * weight).sum("age")


def diagnostics(sam: SamModel, fit: Fit) -> xr.Dataset:
    """The states' standard errors, the fit to each fleet, and the parameters."""
    own = fit.derived(lambda states, _: ca.vertcat(states[0].log_n, states[0].log_f))
    sd = dict(zip(("log_n", "log_f"), np.hsplit(own.sd, [sam.data.sizes["age"]]), strict=True))
    f_state, seen = sam.keys.f_state, sam.model.data["seen"]
    function = fit.laplace.derivatives.derived(sam.year.predictions, None)
    (predicted,) = fit.laplace.run(
        function, fit.point.states, fit.laplace.inputs(fit.point.parameters)
    )
    observed = np.where(seen, np.exp(sam.model.data["observed"]), np.nan)
    variables: dict[str, Any] = {
        "stock_n_sd_log": (("year", "age"), sd["log_n"]),
        "harvest_sd_log": (("year", "age"), np.where(f_state < 0, np.nan, sd["log_f"][:, f_state])),
        "observed": by_fleet(sam, observed),
        "predicted": by_fleet(sam, np.where(seen, np.exp(predicted), np.nan)),
        "parameter_estimate": ("parameter", fit.point.parameters),
        "parameter_sd": ("parameter", fit.parameter_sd),
    }
    attrs = {
        "settings": sam.keys.settings.model_dump_json(exclude_defaults=True),
        "nll": float(fit.nll),
        "converged": fit.converged,
        "hessian_positive_definite": not fit.undetermined.size,
        "largest_gradient": float(np.abs(fit.point.gradient[fit.free]).max(initial=0)),
        "parameters": int(fit.free.sum()),
        "observations": int(seen.sum()),
        "fleet_kinds": json.dumps({fleet.name: fleet.kind for fleet in sam.fleets}),
        "applies_to": parameter_scopes(sam),
        "fixed": np.array(parameter_names(sam))[~fit.free].tolist(),
    }
    coords = {"year": sam.keys.years, "age": sam.keys.ages, "parameter": parameter_names(sam)}
    return xr.Dataset(variables, coords, attrs)


def by_fleet(sam: SamModel, cells: Array) -> xr.DataArray:
    """Values by fleet, year and age. A biomass index stands at the first age."""
    found = np.full((len(sam.fleets), len(sam.keys.years), len(sam.keys.ages)), np.nan)
    for table, fleet, own in zip(found, sam.fleets, sam.keys.split(cells), strict=True):
        table[:, fleet.ages] = own
    names = [fleet.name for fleet in sam.fleets]
    return xr.DataArray(found, {"fleet": names, "year": sam.keys.years, "age": sam.keys.ages})


def parameter_names(sam: SamModel) -> list[str]:
    """Each parameter as its name and its key: ``log_sd_n 1``."""
    return [f"{name} {number}" for name, numbers in sam.numbers.items() for number in numbers]


def parameter_scopes(sam: SamModel) -> list[Note]:
    """The fleets, ages or years that each parameter applies to."""
    return [_scope(sam, name, number) for name, held in sam.numbers.items() for number in held]


def _scope(sam: SamModel, name: str, number: int) -> Note:
    keys, ages = sam.keys, np.array(sam.keys.ages)
    if name not in keys.of:
        return note("sam.text", text="")
    shares = (keys.f_sd_by_age if name == "log_sd_f" else keys.of[name]) == number
    if name == "log_catch_scale":
        years = spans(np.array(keys.years)[shares.any(axis=1)])
        return note("sam.of_ages", of=years, ages=spans(ages[shares.any(axis=0)]))
    if name in ("log_sd_f", "log_sd_n"):
        return note("sam.ages", ages=spans(ages[shares]))
    parts = [
        note("sam.of_ages", of=fleet.name, ages=spans(ages[fleet.ages][own]))
        if fleet.is_by_age
        else fleet.name
        for fleet, own in zip(sam.fleets, keys.split(shares), strict=True)
        if own.any()
    ]
    return note("sam.text", text=parts)
