"""One zone's assessment with the words and roundings in which it is shown."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from inout.messages import MISSING, Language
from inout.report.provenance import zone_title
from inout.single_stock.zones import SingleStockAssessment, ZoneAssessment
from inout.stock.labelled import spans

UNITS = {"rec": "thousands", "fbar": "per_year"}


def ices_round(value: float | None, say: Language, sign: str = "") -> str:
    """Two significant figures, or three if the first is 1: the ICES rule for F and ratios."""
    if value is None or not np.isfinite(value):
        return MISSING
    if value == 0:
        return say.number(0.0, f"{sign}.2f")
    digits, exponent = f"{abs(value):.12e}".split("e")
    decimals = (2 if digits.startswith("1") else 1) - int(exponent)
    return say.number(round(value, decimals), f"{sign}.{max(decimals, 0)}f")


@dataclass(frozen=True)
class ZoneView:
    """What every figure and table of one zone needs."""

    result: SingleStockAssessment
    key: str
    say: Language

    @property
    def zone(self) -> ZoneAssessment:
        return self.result[self.key]

    @property
    def title(self) -> str:
        return zone_title(self.result.stock, self.key, self.say)

    @property
    def last_year(self) -> int:
        return self.result.stock.extent.years[-1]

    @property
    def fbar_ages(self) -> str:
        return spans(range(self.result.fbar_ages[0], self.result.fbar_ages[1] + 1))

    @property
    def biomass(self) -> str:
        """Spawning biomass where maturity is known, and total biomass otherwise."""
        return "ssb" if self.zone.summary.ssb.notnull().any() else "tsb"

    def name(self, quantity: str) -> str:
        """The name of a series of the summary."""
        first_age = self.result.stock.extent.ages[0]
        return self.say(f"vpa.{quantity}", age=first_age, ages=self.fbar_ages)

    def unit(self, quantity: str) -> str:
        return self.say(f"vpa.{UNITS.get(quantity, 'tonnes')}")

    def amount(self, value: float | None) -> str:
        """Tonnes or numbers: whole, unless that would leave fewer than two figures."""
        return self.say.number(value, ".2g" if value is not None and value < 10 else ",.0f")

    def point_name(self, point: str) -> str:
        years = spans(self.result.stock.extent.reference_years)
        return self.say(f"vpa.point_{point.replace('.', '')}", years=years)

    def age_labels(self, ages: xr.DataArray) -> list[str]:
        extent = self.result.stock.extent
        return [f"{a}{'+' * (extent.plus_group and a == extent.ages[-1])}" for a in map(int, ages)]

    def last_survivors(self) -> xr.Dataset:
        """Each source's ``estimate`` and ``share`` for the last year's cohorts, over ``age``.

        Fleets come first along ``source``; ``name`` labels them. Sources of no weight are left out.
        """
        fit = self.zone.cohorts
        cohorts = fit.cohort.values[fit.cohort.values >= self.last_year - self.oldest_true_age]
        fit = fit.sel(cohort=cohorts[::-1])
        shrinkage = [self.say(f"vpa.shrinkage_{kind}") for kind in fit.shrinkage.values]
        dims = ("source", "age")
        variables = {
            "estimate": (dims, np.vstack([fit.fleet_survivors, fit.shrinkage_survivors])),
            "share": (dims, np.vstack([fit.fleet_share, fit.shrinkage_share])),
            "final": ("age", fit.survivors.values),
            "name": ("source", [*fit.fleet.values, *shrinkage]),
        }
        ages = self.last_year - fit.cohort.values
        table = xr.Dataset(variables, {"age": ages, "source": range(len(variables["name"][1]))})
        return table.isel(source=(table.share > 0).any("age").values)

    @property
    def oldest_true_age(self) -> int:
        extent = self.result.stock.extent
        return extent.ages[-1 - extent.plus_group]
