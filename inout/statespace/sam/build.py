"""Put SAM's equations, a zone's data and the starting values together as a model."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.dynamics.baranov import numbers_from_catch, pope_f
from inout.dynamics.survival import numbers_before, survivors
from inout.errors import InputError, suggest
from inout.messages import note, warn
from inout.statespace.model import UNUSED, Parameter, StateSpaceModel, longest_gap
from inout.statespace.sam.data import Fleet, sam_data
from inout.statespace.sam.equations import FleetForm, SamYear
from inout.statespace.sam.keys import Keys
from inout.stock import SamSettings, Stock
from inout.stock.labelled import spans

# SAM's own starting values. Catchabilities and recruitment start from the scale of the data.
STARTS = {"log_sd_f": -0.7, "log_sd_n": -0.35, "log_sd_obs": -0.35, "log_ar_distance": 0.05}
SPREADS = (*STARTS, "log_variance_link", "f_correlation_atanh")
STARTING_F = 0.3


@dataclass(frozen=True, eq=False)
class SamModel:
    """One zone's `model`, with its labels. `numbers` are the keys of each parameter's values."""

    model: StateSpaceModel
    year: SamYear
    data: xr.Dataset
    keys: Keys
    numbers: dict[str, np.ndarray]

    @property
    def fleets(self) -> list[Fleet]:
        """The catch, and then the surveys."""
        return list(self.keys.fleets)

    def seeing(self, seen: np.ndarray) -> StateSpaceModel:
        """The model on fewer observations. A fleet's gaps end with its last value that is left."""
        if not self.year.hidden_cells:
            return self.model.with_data(seen=seen)
        is_missing = self.model.data["is_missing"].copy()
        for own, left in zip(self.keys.split(is_missing), self.keys.split(seen), strict=True):
            own[np.flatnonzero(left.any(axis=1)).max(initial=-1) + 1 :] = False
        return self.model.with_data(seen=seen, is_missing=is_missing)

    def f_at_age(self, log_f: Array) -> Array:
        """F from the states over ``(..., state)``."""
        return np.where(self.keys.f_state > UNUSED, np.exp(log_f[..., self.keys.f_state]), 0)


def sam_model(stock: Stock, zone: str, settings: SamSettings) -> SamModel:
    """The model of one zone. Keys that do not fit its data are an error."""
    data, fleets = sam_data(stock, zone, settings)
    ages, years = stock.extent.ages, data.year.values.tolist()
    keys = Keys(settings, fleets, ages, years, settings.source or f"{zone}.sam")
    _require_maturity(data, keys)
    observed = np.log(np.hstack([fleet.values for fleet in fleets]))
    unfished = np.flatnonzero(keys.f_state == UNUSED)
    if (dropped := unfished[np.isfinite(observed[:, unfished]).any(axis=0)]).size:
        warn(note("sam.catch_dropped", ages=spans(np.array(ages)[dropped])))
    observed[:, unfished] = np.nan
    seen = np.isfinite(observed)
    is_missing = _gaps(keys, seen) & (keys.of["log_variance_link"] > UNUSED)
    year = SamYear(
        tuple(keys.f_state.tolist()),
        settings.f_correlation if keys.f_state.max() else "independent",
        settings.recruitment,
        ages[0],
        stock.extent.plus_group,
        _forms(keys, seen),
        tuple(np.flatnonzero(is_missing.any(axis=0)).tolist()),
    )
    given = _biology(data, ages[0]) | {"observed": np.nan_to_num(observed), "seen": seen}
    n, f = _steady_stock(fleets[0].values, given["m"].mean(axis=0))
    log_f = [np.log(f[keys.f_state == state]).mean() for state in range(keys.f_state.max() + 1)]
    states = {"log_n": np.log(n), "log_f": np.array(log_f)}
    if year.hidden_cells:
        states["missing_error"] = np.zeros(len(year.hidden_cells))
        given["is_missing"] = is_missing
    parameters, numbers = _parameters(keys, year, given, n)
    every_year = {name: np.tile(values, (len(years), 1)) for name, values in states.items()}
    model = StateSpaceModel(year, every_year, given, parameters, year.memory)
    return SamModel(model, year, data, keys, numbers)


def _require_maturity(data: xr.Dataset, keys: Keys) -> None:
    needs = [f"the index {fleet.name!r}" for fleet in keys.fleets if fleet.kind == "ssb"]
    needs += ["a stock-recruit curve"] * (keys.settings.recruitment != "random_walk")
    if needs and not (data.mat > 0).any():
        raise InputError(
            f"{keys.where}: {needs[0]} needs spawning biomass, and there is no maturity. Give "
            "maturity, or choose another recruitment or biomass_index."
        )


def _forms(keys: Keys, seen: np.ndarray) -> tuple[FleetForm, ...]:
    forms = []
    for fleet, cells in zip(keys.fleets, keys.split(np.arange(seen.shape[1])), strict=True):
        is_correlated = keys.is_correlated(fleet)
        form = FleetForm(
            fleet.kind,
            fleet.ages,
            range(cells[0], cells[-1] + 1),
            fleet.time,
            fleet.is_plus,
            is_correlated,
            gap=longest_gap(seen[:, cells]) if is_correlated else 0,
            has_power=bool(keys.of["log_q_power"][cells].max() > UNUSED),
            is_linked=tuple((keys.of["log_variance_link"][cells] > UNUSED).tolist()),
            heavy_tails=keys.settings.heavy_tails.get(fleet.name, 0.0),
        )
        forms.append(form)
    return tuple(forms)


def _gaps(keys: Keys, seen: np.ndarray) -> np.ndarray:
    """The cells with no value, in the years that their fleet's table covers."""
    gaps = ~seen
    for fleet, own in zip(keys.fleets, keys.split(gaps), strict=True):
        own[: fleet.first_row] = own[fleet.last_row + 1 :] = False
    return gaps


def _biology(data: xr.Dataset, recruit_age: int) -> dict[str, Array]:
    m, harvest_spwn, years = data.m.values, data.harvest_spwn.values, np.arange(data.sizes["year"])
    mature_weight = np.nan_to_num(data.mat.values * data.stock_wt.values)
    mature_weight = survivors(mature_weight, m * data.m_spwn.values)
    before, parents = np.maximum(years - 1, 0), np.maximum(years - recruit_age, 0)
    return {
        "later": 1.0 * (years > 0),
        "wide_prior": 0.0 * years,
        "m": np.maximum(m, 1e-10),  # or an age with neither F nor M would give 0/0
        "m_before": m[before],
        "mature_weight": mature_weight,
        "harvest_spwn": harvest_spwn,
        "parents_weight": mature_weight[parents],
        "parents_harvest_spwn": harvest_spwn[parents],
        "stock_wt": np.nan_to_num(data.stock_wt.values),
        "catch_wt": np.nan_to_num(data.catch_wt.values),
    }


def _steady_stock(catch: Array, m: Array) -> tuple[Array, Array]:
    """N and F of one cohort that gives the usual catch at each age: where the search starts."""
    usual = np.exp(np.ma.masked_invalid(np.log(catch)).mean(axis=0))
    usual = usual.filled(usual.min() / 10)
    n, f = np.empty_like(usual), np.full_like(usual, STARTING_F)
    n[-2:] = numbers_from_catch(usual[-2:], f[-2:], m[-2:])
    for age in reversed(range(len(n) - 2)):
        f[age] = pope_f(usual[age], n[age + 1], m[age])
        n[age] = numbers_before(n[age + 1], f[age] + m[age])
    return n, f


def _parameters(
    keys: Keys, year: SamYear, given: dict[str, Array], n: Array
) -> tuple[dict[str, Parameter], dict[str, np.ndarray]]:
    """The parameters that some observation bears on, and the key numbers of their values."""
    seen, parameters, numbers = given["seen"].astype(bool), {}, {}
    bears = dict.fromkeys(("log_q", "log_q_power", "log_sd_obs", "log_variance_link"), seen.any(0))
    bears["log_catch_scale"] = seen[:, : len(n)]
    log_q = _catchabilities(keys, given, n)
    for name, key in keys.of.items():
        used = numbers[name] = np.unique(key[(key > UNUSED) & bears.get(name, True)])
        key = np.where(np.isin(key, used), np.searchsorted(used, key), UNUSED)
        start = np.full(len(used), STARTS.get(name, 0.0))
        if name == "log_q":
            start = np.array([log_q[:, key == at].mean() for at in range(len(used))])
        parameters[name] = Parameter(start, key, is_spread=name in SPREADS)
    if year.f_correlation != "independent":
        parameters["f_correlation_atanh"] = Parameter([0.5], is_spread=True)
    if year.recruitment != "random_walk":
        ssb = n @ given["mature_weight"].mean(axis=0)
        parameters["recruitment"] = Parameter([np.log(2 * n[0] / ssb), -np.log(ssb)])
    numbers = {k: numbers.get(k, np.arange(np.size(p.start))) for k, p in parameters.items()}
    return _with_fixed(parameters, numbers, keys), numbers


def _catchabilities(keys: Keys, given: dict[str, Array], n: Array) -> np.ma.MaskedArray:
    """Each observation over the size of what it measures, in logs."""
    sizes = [
        n[fleet.ages] if fleet.is_by_age else [n.sum() * _usual_weight(fleet, given, n)]
        for fleet in keys.fleets
    ]
    return np.ma.array(given["observed"] - np.log(np.concatenate(sizes)), mask=given["seen"] == 0)


def _usual_weight(fleet: Fleet, given: dict[str, Array], n: Array) -> float:
    name = "mature_weight" if fleet.kind == "ssb" else "stock_wt"
    return 1.0 if fleet.kind == "total_numbers" else np.average(given[name].mean(axis=0), weights=n)


def _with_fixed(
    parameters: dict[str, Parameter], numbers: dict[str, np.ndarray], keys: Keys
) -> dict[str, Parameter]:
    by_name = sorted(keys.settings.fixed, key=lambda fixed: fixed.parameter)
    for name, group in groupby(by_name, lambda fixed: fixed.parameter):
        if not len(numbers.get(name, ())):
            hint = suggest(name, [known for known, held in numbers.items() if len(held)])
            raise InputError(f"{keys.where}: fixed names {name!r}, which this model lacks. {hint}")
        start, is_fixed = np.array(parameters[name].start), np.zeros(len(numbers[name]), bool)
        for fixed in group:
            if not (at := numbers[name] == fixed.key).any():
                raise InputError(
                    f"{keys.where}: fixed names key {fixed.key} of {name}, which has "
                    f"{spans(numbers[name])}. Choose one of those."
                )
            start[at], is_fixed[at] = fixed.value if fixed.sd is None else np.log(fixed.sd), True
        parameters[name] = replace(parameters[name], start=start, fixed=is_fixed)
    return parameters
