"""Assemble both zones and the reference fleets into one labelled dataset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from inout.errors import InputError, suggest
from inout.messages import note, warn
from inout.stock.extent import MAX_AGES, choose_extent
from inout.stock.given import Given
from inout.stock.grid import Extent, interpolate_years
from inout.stock.labelled import PLACE, PLUS_AGE, Unread, labelled, spans
from inout.stock.prepare import BY_AGE, BY_YEAR, NUMBERS, TABLES, Preparation, yearly
from inout.stock.surveys import TuningFleet, checked_surveys, survey_data
from inout.stock.zone import Zone

Tables = dict[str, xr.DataArray]
AT_AGE = ("zone", "year", "age")
VARIABLES = {
    "catch_n": (AT_AGE, "thousands"),
    "landings_n": (AT_AGE, "thousands"),
    "discards_n": (AT_AGE, "thousands"),
    "observed": (AT_AGE, "1"),
    "landings_wt": (AT_AGE, "kg"),
    "discards_wt": (AT_AGE, "kg"),
    "catch_wt": (AT_AGE, "kg"),
    "stock_wt": (AT_AGE, "kg"),
    "m": (AT_AGE, "1/year"),
    "mat": (AT_AGE, "1"),
    "harvest_spwn": (AT_AGE, "1"),
    "m_spwn": (AT_AGE, "1"),
    "terminal_f": (("zone", "age"), "1/year"),
    "oldest_f": (("zone", "year"), "1/year"),
    "landings": (("zone", "year"), "t"),
    "discards": (("zone", "year"), "t"),
    "catch": (("zone", "year"), "t"),
}
PUBLISHED = {
    "published_n": (AT_AGE, "thousands"),
    "published_f": (AT_AGE, "1/year"),
    "published_ssb": (("zone", "year"), "t"),
}
BIOLOGY = {
    "catch_weights": "landings_wt",
    "stock_weights": "stock_wt",
    **BY_AGE,
}


def assemble(stock: Given, problems: list[str]) -> dict[str, Any]:
    """The fields that a `Stock` prepares. All that is wrong goes into `problems`.

    With any problem there is no dataset, but the extent and the catches still come back, so that
    a method can add what it would object to.
    """
    tables = {key: _tables(key, zone, stock, problems) for key, zone in stock.zones.items()}
    problems += _absent_inputs(stock)
    series = _series(stock, problems)
    # A zone whose catch could not be read is left out, so that the other is still checked.
    tables = {key: held for key, held in tables.items() if "catch_numbers" in held}
    if not tables:
        raise InputError(*dict.fromkeys(problems))
    for key, held in tables.items():
        if stock.ages and stock.zones[key].sam is not None:
            _reach_down_to(stock.ages[0], held)
    extent = choose_extent(
        {key: _whole_catch(held) for key, held in tables.items()},
        {key: stock.zones[key].plus_group for key in tables},
        stock.years,
        stock.ages,
        stock.reference_years,
        problems,
    )
    problems += _unfit_fbar_ages(stock, extent)
    _tell_of_assumptions(stock, tables)
    zones, arrays = {}, {}
    for key, held in tables.items():
        is_sam = stock.zones[key].sam is not None
        zones[key] = Preparation(held, extent, stock.cohort, problems, allows_gaps=is_sam)
        fills = stock.cohort.zero_catch == "interpolate" and not (is_sam or stock.zones[key].tuning)
        arrays[key] = zones[key].arrays(fills)
    cpue = {name: _cpue(table, extent, problems) for name, table in series.items()}
    surveys = {key: _surveys(key, zone, problems) for key, zone in stock.zones.items()}
    catch_grids = {key: zone.catch for key, zone in zones.items()}
    prepared = {"extent": extent, "surveys": surveys, "catch_grids": catch_grids}
    if problems or len(tables) < len(stock.zones):
        return prepared
    _share_biology(arrays, tables)
    data = _dataset(arrays, cpue, extent).assign(survey_data(surveys, extent))
    data.attrs["name"] = stock.name
    return prepared | {"data": data.drop_vars(PUBLISHED), "published": data[list(PUBLISHED)]}


def _surveys(key: str, zone: Zone, problems: list[str]) -> tuple[TuningFleet, ...]:
    readable = [held for held in (zone.tuning, zone.surveys) if not isinstance(held, InputError)]
    return checked_surveys([fleet for held in readable for fleet in held], key, problems)


def _reach_down_to(first_age: int, tables: Tables) -> None:
    """SAM can follow ages that only a survey sees. Nothing is caught at those."""
    youngest = int(tables["catch_numbers"].age[0])
    for name in tables.keys() & set(NUMBERS) if 0 <= first_age < youngest else ():
        ages = sorted({*range(first_age, youngest), *tables[name].age.values})
        table = tables[name].rename(name)
        tables[name] = table.reindex(age=ages, fill_value={name: 0, PLACE: ""})


def _whole_catch(tables: Tables) -> xr.DataArray:
    """The landings with any discards, over the landings' years and ages."""
    landed = tables["catch_numbers"].reset_coords(drop=True)
    if "discard_numbers" not in tables:
        return landed
    discarded = tables["discard_numbers"].reset_coords(drop=True).reindex_like(landed)
    return landed.copy(data=landed.values + np.nan_to_num(discarded.values))


def _tell_of_assumptions(stock: Given, tables: Mapping[str, Tables]) -> None:
    for key, held in tables.items():
        zone, catch = stock.zones[key], held["catch_numbers"]
        if zone.terminal_f_from and zone.terminal_f is not None:
            warn(note("stock.f_from_catch_curve", zone=note(f"common.zone_{key}")))
        last = stock.ages[1] if stock.ages else int(catch.age[-1])
        if not zone.plus_group and (age := catch.attrs.get(PLUS_AGE, last + 1)) <= last:
            warn(note("stock.plus_group_denied", source=catch.attrs["source"], age=age))


def _dataset(arrays: Mapping[str, Any], cpue: Mapping[str, Any], extent: Extent) -> xr.Dataset:
    variables: dict[str, Any] = {
        name: (dims, np.stack([held[name] for held in arrays.values()]), {"units": units})
        for name, (dims, units) in (VARIABLES | PUBLISHED).items()
    }
    series = np.reshape(list(cpue.values()), (len(cpue), len(extent.years)))
    variables["cpue"] = (("fleet", "year"), series, {"units": "relative"})
    coords = {"zone": list(arrays), "year": extent.years, "age": extent.ages, "fleet": list(cpue)}
    return xr.Dataset(variables, coords)


def _tables(key: str, zone: Zone, stock: Given, problems: list[str]) -> Tables:
    """A zone's tables with their labels checked. One that fails is reported and left out."""
    given = {name: (getattr(zone, name), f"{key}.{name}") for name in TABLES}
    if zone.natural_mortality is None:
        given["natural_mortality"] = (stock.natural_mortality, "natural_mortality")
    tables = {}
    for name, (value, what) in given.items():
        if isinstance(value, Unread):
            problems += value.problems
            value = value.rest
        try:
            if value is not None:
                tables[name] = labelled(value, what, "year" if name in BY_YEAR else "age")
                _check_catch(name, tables[name])
        except InputError as error:
            problems += error.problems
            tables.pop(name, None)
    return tables


def _check_catch(name: str, table: xr.DataArray) -> None:
    if not name.endswith("_numbers"):
        return
    source = table.attrs["source"]
    if len(table.indexes) < 2:
        raise InputError(f"{source}: numbers must be labelled by both year and age.")
    if (oldest := int(table.age[-1])) > 2 * MAX_AGES:
        raise InputError(f"{source}: found age {oldest}. Are the years and ages swapped?")


def _absent_inputs(stock: Given) -> list[str]:
    problems = []
    if stock.local.catch_weights is None:
        problems.append("local.catch_weights: none is given. Give mean weights at age in kg.")
    if stock.local.natural_mortality is None and stock.natural_mortality is None:
        problems.append("natural_mortality: none is given. Give a number, a list or a table.")
    for zone in stock.zones.values():
        methods = zone.xsa, zone.separable, zone.sam
        for setting in (zone.tuning, zone.surveys, *methods, zone.reference_points):
            problems += setting.problems if isinstance(setting, InputError) else ()
    return problems


def _unfit_fbar_ages(stock: Given, extent: Extent) -> list[str]:
    problems = []
    if (fbar := stock.fbar_ages) and not extent.ages[0] <= fbar[0] <= fbar[1] <= extent.ages[-1]:
        problems.append(
            f"fbar_ages: found {fbar[0]}–{fbar[1]}, but the assessed ages are "
            f"{spans(extent.ages)}. Choose a first and a last among them."
        )
    return problems


def _series(stock: Given, problems: list[str]) -> Tables:
    given: Mapping[str, Any] = stock.fleets
    if stock.fleet is not None and stock.fleet not in given:
        problems.append(f"fleet: there is no fleet {stock.fleet!r}. {suggest(stock.fleet, given)}")
    series = {}
    for name, value in given.items():
        try:
            series[name] = labelled(value, f"cpue of {name}", along="year")
        except InputError as error:
            problems += error.problems
    return series


def _cpue(table: xr.DataArray, extent: Extent, problems: list[str]) -> np.ndarray:
    values = yearly(table, extent, problems)
    if (zero := values == 0).any():
        years = spans(np.array(extent.years)[zero])
        warn(note("stock.zero_cpue", source=table.attrs["source"], years=years))
    return np.where(zero, np.nan, values)


def _share_biology(arrays: dict[str, dict[str, Any]], tables: Mapping[str, Tables]) -> None:
    """Zone B takes zone A's biology where it gives none; stock weights default to catch weights."""
    local = arrays["local"]
    if outer := arrays.get("outer"):
        borrowed = [key for key in BIOLOGY if key in tables["local"] and key not in tables["outer"]]
        outer.update({BIOLOGY[key]: local[BIOLOGY[key]] for key in borrowed})
        if borrowed:
            warn(note("stock.borrowed", keys=borrowed))
        if "catch_weights" in borrowed:
            products = np.nansum(outer["landings_n"] * outer["landings_wt"], axis=1)
            outer["landings"] = np.where(np.isnan(outer["landings"]), products, outer["landings"])
            discards = outer["discards"] if "discard_numbers" in tables["outer"] else 0
            total = outer["landings"] + discards
            outer["catch"] = np.where(np.isnan(outer["catch"]), total, outer["catch"])
    for key, held in arrays.items():
        held["catch_wt"] = _whole_catch_weights(held)
        if np.isnan(held["stock_wt"]).all():
            # Fish have a weight in the years in which none of their age was landed, too.
            weights = interpolate_years(held["landings_wt"], np.isnan(held["landings_wt"]))
            held["stock_wt"] = np.where(np.isnan(weights), held["discards_wt"], weights)
            if not np.isnan(held["mat"]).all():
                warn(note("stock.catch_weights_for_stock", zone=note(f"common.zone_{key}")))


def _whole_catch_weights(held: Mapping[str, Any]) -> np.ndarray:
    """Those given, or else the mean by numbers. Unweighed discards count as landed fish do."""
    landed = held["landings_wt"]
    discarded = np.where(np.isnan(held["discards_wt"]), landed, held["discards_wt"])
    share = held["discards_n"] / np.maximum(held["catch_n"], np.finfo(float).tiny)
    mean = np.where(np.isnan(landed), discarded, landed + share * (discarded - landed))
    weights = np.where(np.isnan(held["catch_wt"]), mean, held["catch_wt"])
    return interpolate_years(weights, np.isnan(weights))
