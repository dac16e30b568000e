"""Cohort analysis (VPA) as a zone's method: what it needs, and how it is run."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.cohort.back_calculation import back_calculate
from inout.cohort.needs import vpa_problems
from inout.cohort.oldest_f import choose_oldest_f
from inout.cohort.peels import peeled_cohorts
from inout.dynamics.assessed_stock import AssessedStock
from inout.dynamics.baranov import f_from_numbers
from inout.messages import note, warn
from inout.stock import Stock, Zone
from inout.stock.labelled import labelled, spans


@dataclass(frozen=True)
class Vpa:
    """Rebuilds a zone's cohorts from its given terminal F. `Method` documents the members."""

    stock: Stock
    zone: str
    name: ClassVar[str] = "terminal_f"
    assumes_terminal_f: ClassVar[bool] = True

    @cached_property
    def data(self) -> xr.Dataset:
        """The zone's catches and biology."""
        return self.stock.data.isel(zone=list(self.stock.zones).index(self.zone), drop=True)

    def problems(self) -> list[str]:
        return vpa_problems(self.stock, self.zone)

    def assess(self, catch: Array | None = None) -> AssessedStock:
        return self._from(self.terminal_f(), catch)

    def perturbed(
        self, around: AssessedStock, catch: Array, f_factor: Array, generator: np.random.Generator
    ) -> AssessedStock:
        terminal_f = around.f.reshape(-1, *around.f.shape[-2:])[0, -1]  # the same for every β
        return self._from(terminal_f, catch, f_factor)

    def settled(self) -> Zone:
        given, extent = self.stock.zones[self.zone], self.stock.extent
        oldest_f = choose_oldest_f(self.stock, self.zone, self.terminal_f())
        if oldest_f is None:
            return given
        return replace(given, oldest_f=xr.DataArray(oldest_f, {"year": extent.years}))

    def peeled(self, years: int) -> AssessedStock:
        return peeled_cohorts(type(self), self.stock, self.zone, years, **self._for_peels())

    def _for_peels(self) -> dict[str, Any]:
        given, data = self.stock.zones[self.zone], self.stock.of_zone(self.zone)
        keys = {"oldest_f": None if given.oldest_f is None else data.oldest_f}
        if given.separable:
            return keys | {"separable": given.separable}
        # A table has an F for each peel's last year. A list is used again for all of them.
        table = labelled(given.terminal_f, f"{self.zone}.terminal_f")
        terminal_f = table if "year" in table.dims else data.terminal_f
        return keys | {"terminal_f": terminal_f, "published_n": data.published_n}

    def terminal_f(self) -> Array:
        """F at age in the last year. One that its source rounded to 0 comes from the source's N."""
        f = self.data.variables["terminal_f"].values.copy()
        if f.all():
            return f
        last = self.stock.of_zone(self.zone).isel(year=-1, age=f == 0)
        zone, ages = note(f"common.zone_{self.zone}"), spans(last.age.values)
        warn(note("vpa.f_from_n", zone=zone, ages=ages, year=int(last.year)))
        cells = zip(last.catch_n.values, last.published_n.values, last.m.values, strict=True)
        # An empty plus group stays empty at any F.
        f[f == 0] = [f_from_numbers(catch, n, m) if catch else f.max() for catch, n, m in cells]
        return f

    def _from(
        self, terminal_f: Array, catch: Array | None, f_factor: Array | float = 1.0
    ) -> AssessedStock:
        data, extent = self.data, self.stock.extent
        catch = data.catch_n.values if catch is None else catch
        n, f = back_calculate(
            catch,
            data.variables["m"].values,
            terminal_f * f_factor,
            choose_oldest_f(self.stock, self.zone, terminal_f),
            extent.plus_group,
            self.stock.cohort,
            extent.years,
        )
        return AssessedStock(self.name, catch, n, f, data, extent.plus_group)
