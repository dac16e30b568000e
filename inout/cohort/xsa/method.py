"""XSA as a zone's method."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from inout.arrays import Array
from inout.cohort.back_calculation import back_calculate
from inout.cohort.peels import peeled_cohorts
from inout.cohort.xsa.diagnostics import diagnose
from inout.cohort.xsa.observations import observe
from inout.cohort.xsa.solve import solve
from inout.dynamics.assessed_stock import AssessedStock
from inout.dynamics.baranov import catch_from_numbers
from inout.errors import InputError
from inout.messages import note, warn
from inout.stock import CohortSettings, Stock, XsaSettings, Zone


@dataclass(frozen=True)
class Xsa:
    """Tunes a zone's cohorts to its fleets. `Method` documents the members."""

    stock: Stock
    zone: str
    name: ClassVar[str] = "xsa"
    assumes_terminal_f: ClassVar[bool] = False

    def problems(self) -> list[str]:
        # Cohorts start from their survivors, so a zero catch empties none.
        tuning = self.stock.zones[self.zone].tuning
        tuning = () if isinstance(tuning, InputError) else tuning
        return [
            f"{self.zone}: Fleet {fleet.name!r}: its index must be labelled by both year and age."
            for fleet in self.stock.surveys[self.zone]
            if fleet.index.ndim < 2 and any(fleet.name == tuned.name for tuned in tuning)
        ]

    def assess(self, catch: Array | None = None) -> AssessedStock:
        given, extent, rules = self.stock.zones[self.zone], self.stock.extent, self.stock.cohort
        if given.oldest_f is not None or rules.link_plus_group or rules.plus_group_ratio:
            warn(note("xsa.oldest_f_unused", zone=note(f"common.zone_{self.zone}")))
        data, settings = self.stock.data.sel(zone=self.zone, drop=True), given.xsa or XsaSettings()
        catch, m = data.catch_n.values if catch is None else catch, data.m.values
        fleets = self.stock.surveys[self.zone][: len(given.tuning)]
        observed = observe(fleets, extent.years, extent.true_ages, settings)
        found = solve(catch, m, observed, settings, extent.plus_group)
        assessed = AssessedStock(self.name, catch, found.n, found.f, data, extent.plus_group)
        if catch.ndim > 2:
            return assessed
        diagnostics = diagnose(catch, m, found.log_survivors, observed, settings).assign_attrs(
            settings=settings.model_dump_json(),
            iterations=int(found.iterations),
            last_change=float(found.last_change),
        )
        return replace(assessed, diagnostics=diagnostics)

    def perturbed(
        self, around: AssessedStock, catch: Array, f_factor: Array, generator: np.random.Generator
    ) -> AssessedStock:
        # Tuning every replicate again would take minutes. So the solution is perturbed as a VPA
        # that, unperturbed, would give it back exactly.
        m, plus_group = around.data.m.values, around.plus_group
        f = np.maximum(around.f, 1e-9)  # a cohort must start from some catch
        noise = np.divide(catch, around.catch, np.ones_like(catch), where=around.catch > 0)
        n, f = back_calculate(
            catch_from_numbers(around.n, f, m) * noise,
            m,
            f[..., -1, :] * f_factor,
            f[..., -1 - plus_group],
            plus_group,
            CohortSettings(),
            self.stock.extent.years,
        )
        return replace(around, catch=catch, n=n, f=f)

    def settled(self) -> Zone:
        return self.stock.zones[self.zone]

    def peeled(self, years: int) -> AssessedStock:
        given = self.stock.zones[self.zone]
        return peeled_cohorts(Xsa, self.stock, self.zone, years, tuning=given.tuning, xsa=given.xsa)
