"""An assessed stock as advice takes it: its tables over the years that the settings choose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inout.arrays import Array
from inout.dynamics.assessed_stock import AssessedStock
from inout.errors import InputError
from inout.stock import AdviceSettings
from inout.stock.extent import Span
from inout.stock.labelled import spans

# How many of the last years with a catch each setting takes by default.
LAST_YEARS = {
    "status_quo_years": 3,
    "forecast_biology_years": 3,
    "biology_years": 10,
    "selectivity_years": 5,
}
OF_THE_CATCH = ("catch_wt", "landings_wt", "discards_wt")


@dataclass(frozen=True, eq=False)
class History:
    """One stock's assessment, which may run beyond `last_year`, the last with a catch."""

    assessed: AssessedStock
    last_year: int
    fbar_ages: Span
    settings: AdviceSettings

    @property
    def all_years(self) -> list[int]:
        """The assessed years."""
        return self.assessed.data.year.values.tolist()

    @property
    def recruit_age(self) -> int:
        """The first assessed age."""
        return int(self.assessed.data.age[0])

    def years(self, setting: str) -> list[int]:
        """The years that a setting names, or its default."""
        held = self.all_years
        if given := getattr(self.settings, setting):
            if given[0] < held[0] or given[1] > held[-1]:
                raise InputError(
                    f"advice.{setting}: found {list(given)}. Give years within {spans(held)}."
                )
            return list(range(given[0], given[1] + 1))
        caught = [year for year in held if year <= self.last_year]
        if setting == "recruitment_years":
            return caught[:-2] or caught
        return caught[-LAST_YEARS.get(setting, len(caught)) :]

    def rows(self, setting: str) -> slice:
        """Where those years stand."""
        return self.assessed.rows(self.years(setting))

    def mean_f(self, f: Array) -> Array:
        """The mean of ``(..., age)`` over the ages of mean F."""
        first, last = (age - self.recruit_age for age in self.fbar_ages)
        return f[..., first : last + 1].mean(axis=-1)

    def table(self, name: str, setting: str) -> Array:
        """A table in a setting's years. A gap takes their mean, or else that of all the years."""
        whole = self._tables[name]
        own = whole[self.rows(setting)]
        return own.filled(own.mean(axis=0).filled(whole.mean(axis=0).filled(0)))

    @cached_property
    def _tables(self) -> dict[str, np.ma.MaskedArray]:
        data = self.assessed.data
        caught = data.catch_n.where(data.catch_n > 0)
        tables = {name: data[name] for name in ("m", "mat", "stock_wt", "harvest_spwn", "m_spwn")}
        tables |= {name: data[name].where(data.year <= self.last_year) for name in OF_THE_CATCH}
        tables["landed"] = (data.landings_n / caught).where(caught.notnull().any("year"), 1)
        if self.lacks_discard_weights:
            tables |= {name: tables[name].fillna(tables["landings_wt"]) for name in OF_THE_CATCH}
        return {name: np.ma.masked_invalid(table.values) for name, table in tables.items()}

    @property
    def lacks_discard_weights(self) -> bool:
        """Whether fish are discarded at an age at which none was ever weighed."""
        data = self.assessed.data
        return bool(
            ((data.discards_n > 0).any("year") & data.discards_wt.isnull().all("year")).any()
        )

    @cached_property
    def pairs(self) -> tuple[Array, Array, np.ndarray]:
        """The SSB and recruits that curves are fitted to, and the years of those recruits."""
        ssb, recruits, years = self.assessed.spawners_and_recruits()
        used = np.isin(years, self.years("curve_years")) & (ssb > 0) & (recruits > 0)
        return ssb[used], recruits[used], years[used]

    @property
    def ssb(self) -> Array:
        """Spawning biomass in the years up to the last catch."""
        return self.assessed.ssb()[: self.all_years.index(self.last_year) + 1]
