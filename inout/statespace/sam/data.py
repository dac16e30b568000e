"""A zone's catches, surveys and biology over all the years that any fleet has."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.messages import note, warn
from inout.stock import SamSettings, Stock, TuningFleet
from inout.stock.labelled import PLUS_AGE, labelled, spans
from inout.stock.prepare import BY_AGE
from inout.stock.sam_settings import CATCH

# Biology may be given for years that have a survey and no catch.
BEYOND_THE_CATCH = BY_AGE | {"stock_weights": "stock_wt"}
WEIGHTS = ("catch_wt", "landings_wt", "discards_wt")


@dataclass(frozen=True, eq=False)
class Fleet:
    """The catch or an index. `values` is by model year and own age, NaN where there is none.

    `kind` and `ages` are as in `FleetForm`. Its table covers `first_row` to `last_row`.
    """

    name: str
    kind: str
    ages: range
    values: Array
    first_row: int
    last_row: int
    time: float = 0.0
    is_plus: bool = False

    @property
    def is_by_age(self) -> bool:
        """Whether it has a value for each age, and not one for the whole stock."""
        return self.kind.endswith("_at_age")


def sam_data(stock: Stock, zone: str, settings: SamSettings) -> tuple[xr.Dataset, list[Fleet]]:
    """The zone's dataset over the model's years, and its fleets, the catch first."""
    own = stock.data.drop_dims(["fleet", "survey"], errors="ignore").sel(zone=zone, drop=True)
    usable = (_within_ages(stock, fleet, settings) for fleet in stock.surveys[zone])
    indices = [fleet for fleet in usable if fleet is not None]
    years = model_years(stock, zone, indices)
    catch = own.catch_n.where(own.observed & (own.catch_n > 0)).reindex(year=years).values
    rows = years.index(stock.extent.years[0]), years.index(stock.extent.years[-1])
    fleets = [Fleet(CATCH, "catch_at_age", range(own.sizes["age"]), catch, *rows)]
    for index in indices:
        fleet = _on_years(index, years, stock.extent.ages[0], settings)
        if np.isnan(fleet.values).all():
            warn(note("sam.fleet_empty", name=fleet.name, years=spans(years)))
        else:
            fleets.append(fleet)
    return _extended(stock, zone, own, years), fleets


def model_years(stock: Stock, zone: str, indices: list[TuningFleet]) -> list[int]:
    """The assessed years, and any that the surveys add at an end where the catch is not cut."""
    caught = labelled(stock.zones[zone].catch_numbers, zone).dropna("year", how="all").year.values
    first, last = stock.extent.years[0], stock.extent.years[-1]
    seen = [first, last]
    for fleet in indices:
        has_value = (fleet.index.values > 0).reshape(fleet.index.sizes["year"], -1).any(axis=1)
        seen += fleet.index.year.values[has_value].tolist()
    first, last = (
        min(seen) if caught[0] >= first else first,
        max(seen) if caught[-1] <= last else last,
    )
    return list(range(first, last + 1))


def _within_ages(stock: Stock, fleet: TuningFleet, settings: SamSettings) -> TuningFleet | None:
    """An index without the ages that are not assessed. Those above the plus group go into it."""
    index, (first, *_, last) = fleet.index.reset_coords(drop=True), stock.extent.ages
    if "age" not in index.dims:
        return fleet
    held = index.age.values
    is_plus = settings.last_age_is_plus_group.get(fleet.name, PLUS_AGE in index.attrs)
    folds = stock.extent.plus_group and held[0] <= last < held[-1]
    kept = index.reindex(age=range(max(held[0], first), min(held[-1], last) + 1))
    if folds:
        older = index.sel(age=slice(last, None))
        kept[:, -1] = older.sum("age").where(older[:, 0].notnull())
        warn(note("sam.ages_folded", name=fleet.name, ages=spans(held[held > last]), age=last))
    if (left_out := held[(held < first) | ((held > last) & (not folds))]).size:
        warn(note("sam.ages_left_out", name=fleet.name, ages=spans(left_out)))
    if not kept.size:
        return None
    kept.attrs = {PLUS_AGE: int(kept.age[-1])} if is_plus and held[-1] < last else {}
    return replace(fleet, index=kept)


def _on_years(fleet: TuningFleet, years: list[int], first_age: int, settings: SamSettings) -> Fleet:
    index = fleet.index.where(fleet.index > 0).reindex(year=years)
    first, last = np.clip(fleet.index.year.values[[0, -1]], years[0], years[-1]) - years[0]
    time = (fleet.start + fleet.end) / 2
    if "age" not in index.dims:
        kind = settings.biomass_index.get(fleet.name, "ssb")
        return Fleet(fleet.name, kind, range(1), index.values[:, None], first, last, time)
    ages = range(int(index.age[0]) - first_age, int(index.age[-1]) - first_age + 1)
    is_plus = PLUS_AGE in fleet.index.attrs
    return Fleet(fleet.name, "survey_at_age", ages, index.values, first, last, time, is_plus)


def _extended(stock: Stock, zone: str, own: xr.Dataset, years: list[int]) -> xr.Dataset:
    """Years with no catch take their own biology where it is given, and else the nearest year's."""
    if not (added := sorted(set(years) - set(stock.extent.years))):
        return own
    data = own.reindex(year=years, fill_value={"observed": False})
    nearest = own.reindex(year=years, method="nearest")
    data.update(nearest[list(WEIGHTS)])
    carried = []
    for key, name in BEYOND_THE_CATCH.items():
        given = getattr(stock.zones[zone], key)
        given = stock.natural_mortality if given is None and name == "m" else given
        table = xr.DataArray() if given is None else labelled(given, key).reset_coords(drop=True)
        if len(table.indexes) == 2:
            table = table.reindex_like(data)
            is_sound = (table >= 0) & (table <= (10 if name == "m" else 1))
            is_sound = table > 0 if name == "stock_wt" else is_sound
            data[name] = data[name].fillna(table.where(is_sound))
            carried += [f"{zone}.{key}"] * bool(data[name].isnull().any())
        data[name] = data[name].fillna(nearest[name])
    if carried:
        warn(note("sam.biology_carried", keys=carried, years=spans(added)))
    return data
