"""A stock's catches, effort, surveys and samples, as the joint model takes them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from inout.arrays import Array
from inout.stock import Stock, TuningFleet
from inout.stock.labelled import PLUS_AGE

MOST_AGES = 15  # the time goes as the cube of the ages, and the oldest tell little
RARE = 0.01  # of a zone's catch
USUAL_HAUL_SD = 0.05
FEWEST_REPEATS = 5
FEWEST_SURVEY_YEARS = 3


@dataclass(frozen=True, eq=False)
class Survey:
    """An index by assessed year and own age. `weight` is what one fish adds to a biomass index."""

    name: str
    sees: str
    kind: str
    ages: range
    time: float
    is_plus: bool
    values: Array
    weight: Array | None = None


@dataclass(frozen=True, eq=False)
class Observations:
    """Tables are over ``(zone, year, age)``, zone A first, and NaN where there is no value."""

    stock: Stock

    @property
    def ages(self) -> list[int]:
        """The ages that are followed. The last stands for any that are older."""
        return self.stock.extent.ages[:MOST_AGES]

    @cached_property
    def data(self) -> xr.Dataset:
        """The stock's dataset at those ages. A plus group takes the catch of the older ones."""
        whole = self.stock.data
        data = whole.sel(age=self.ages).copy(deep=True)
        if self.stock.extent.plus_group:
            data.catch_n[..., -1] = whole.catch_n.sel(age=slice(self.ages[-1], None)).sum("age")
        return data

    @cached_property
    def sampled(self) -> pd.DataFrame:
        """The rows of the samples."""
        return self.stock.sampled.assign(age=lambda rows: rows.age.clip(upper=self.ages[-1]))

    @cached_property
    def catch(self) -> Array:
        """The catches as they were reported.

        At an age that is rarely caught, a zero means too few to be sampled. At any other it means
        that nobody looked, and is left out.
        """
        catch, observed = self.data.catch_n.values, self.data.observed.values
        by_age = catch.sum(axis=1, keepdims=True)
        is_rare = by_age < RARE * by_age.sum(axis=-1, keepdims=True)
        return np.where(observed & ((catch > 0) | is_rare), catch, np.nan)

    @cached_property
    def is_open(self) -> np.ndarray:
        """By zone and year, whether there was fishing."""
        return self.data.catch_n.values.sum(axis=-1) > 0

    @cached_property
    def effort(self) -> Array:
        """Zone A's landings over the reference fleet's CPUE."""
        data, fleet = self.data, self.stock.reference_fleet
        cpue = np.nan if fleet is None else data.cpue.sel(fleet=fleet).values
        effort = data.landings.values[0] / cpue
        return np.where(effort > 0, effort, np.nan)

    @cached_property
    def surveys(self) -> list[Survey]:
        """The usable indices of both zones, but the reference fleet, which gives the effort."""
        found = (
            self._survey(zone, fleet)
            for zone, fleets in self.stock.surveys.items()
            for fleet in fleets
            if (zone, fleet.name) != ("local", self.stock.reference_fleet)
        )
        return [s for s in found if np.isfinite(s.values).any(axis=1).sum() >= FEWEST_SURVEY_YEARS]

    @property
    def years_with_catch(self) -> int:
        """Years in which both zones have a catch at most ages."""
        return int(((self.catch > 0).mean(axis=-1) > 0.5).all(axis=0).sum())

    @property
    def evidence(self) -> tuple[str, ...]:
        """The kinds of data that there are."""
        held = {
            "catches": True,
            "fleet": np.isfinite(self.effort).any(),
            "surveys": self.surveys,
            "samples": len(self.sampled),
        }
        return tuple(kind for kind, is_held in held.items() if is_held)

    def _survey(self, zone: str, fleet: TuningFleet) -> Survey:
        extent, index = self.stock.extent, fleet.index.reset_coords(drop=True)
        sees = fleet.stock or ("zone_a" if zone == "local" else "global")
        time, (first, *_, last) = (fleet.start + fleet.end) / 2, self.ages
        if "age" not in index.dims:
            sam = self.stock.zones[zone].sam
            kind = sam.biomass_index.get(fleet.name, "ssb") if sam else "ssb"
            weight = self._weight("outer" if sees == "global" else "local", kind)
            values = index.where(index > 0).reindex(year=extent.years).values[:, None]
            return Survey(fleet.name, sees, kind, range(1), time, False, values, weight)
        oldest = int(index.age[-1])
        ages = range(max(int(index.age[0]), first), min(oldest, last) + 1)
        values = index.reindex(year=extent.years, age=ages).values.astype(float)
        if extent.plus_group and last in ages and oldest > last:
            older = index.sel(age=slice(last + 1, None)).sum("age").reindex(year=extent.years)
            values[:, -1] += older.values
        is_plus = PLUS_AGE in index.attrs and oldest < last
        places = range(ages.start - first, ages.stop - first)
        values[~(values > 0)] = np.nan
        return Survey(fleet.name, sees, "at_age", places, time, is_plus, values)

    def _weight(self, zone: str, kind: str) -> Array:
        """Where the stock has no maturity, an index of spawners is one of all its biomass."""
        data = self.data.sel(zone=zone)
        own = (
            data.catch_wt if kind in ("fishable", "catch") else data.stock_wt.fillna(data.catch_wt)
        )
        weight = np.nan_to_num(own.values)
        if kind == "ssb" and (data.mat > 0).any():
            return weight * np.nan_to_num(data.mat.values)
        return np.ones_like(weight) if kind == "total_numbers" else weight

    @cached_property
    def samples(self) -> tuple[Array, Array, Array]:
        """Fish, local fish and their variance on the arcsine scale, by year and age.

        A last column holds the fish of no known age.
        """
        extent, rows = self.stock.extent, self.sampled
        place = rows.age.fillna(self.ages[-1] + 1) - self.ages[0]
        cells = (rows.year - extent.years[0]).to_numpy(int), place.to_numpy(int)
        fish, local, squares = np.zeros((3, len(extent.years), len(self.ages) + 1))
        for total, counts in ((fish, rows.fish), (local, rows.local), (squares, rows.fish**2)):
            np.add.at(total, cells, counts.to_numpy())
        between_hauls = self.haul_sd**2 * squares / np.maximum(fish, 1e-9) ** 2
        return fish, local, 1 / (4 * fish + 2) + between_hauls

    @property
    def effective_fish(self) -> float:
        """The number of fish, sampled one by one, that would tell as much as the samples."""
        fish, _, variance = self.samples
        return float((1 / (4 * variance[fish > 0])).sum())

    @cached_property
    def haul_sd(self) -> float:
        """As given, or else from the scatter between the hauls of one year and age."""
        if (samples := self.stock.samples) and samples.haul_sd is not None:
            return samples.haul_sd
        return _scatter(self.sampled)


def _scatter(rows: pd.DataFrame) -> float:
    """Kleinman's (1973) moment estimate of the correlation within hauls, as √ρ/2."""
    cells = rows.assign(squares=rows.fish**2).groupby(["year", "age"], dropna=False)
    fish, hauls = cells.fish.transform("sum"), cells.fish.transform("size")
    share = cells.local.transform("sum") / fish
    tells = (hauls > 1) & (share > 0) & (share < 1)
    repeats = (1 - 1 / hauls)[tells].sum()
    room = ((rows.fish - 1) * (1 - rows.fish / fish))[tells].sum()
    if repeats < FEWEST_REPEATS or room <= 0:
        return USUAL_HAUL_SD
    chi_squared = ((rows.local - rows.fish * share) ** 2 / (rows.fish * share * (1 - share)))[tells]
    return float(np.sqrt(np.clip((chi_squared.sum() - repeats) / room, 0, 1)) / 2)
