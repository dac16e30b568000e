"""What the joint model is fitted to."""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.stock import Stock


@dataclass(frozen=True)
class Observations:
    """Logs of the data, NaN where there is none. Tables are zone × age × year, zone A first."""

    log_catch: Array
    log_effort: Array
    m: Array
    plus_group: bool

    @classmethod
    def of(cls, stock: Stock) -> "Observations":
        """A zero catch has no logarithm, and is left out like a missing one."""
        data = stock.data
        catch = data.catch_n.where(data.observed).values.transpose(0, 2, 1)
        effort = np.full(data.sizes["year"], np.nan)
        if stock.reference_fleet is not None:
            effort = data.landings.values[0] / data.cpue.sel(fleet=stock.reference_fleet).values
        log_catch, log_effort = (np.log(np.where(x > 0, x, np.nan)) for x in (catch, effort))
        m = data.m.values.transpose(0, 2, 1)
        return cls(log_catch, log_effort, m, stock.extent.plus_group)

    @property
    def n_ages(self) -> int:
        return self.log_catch.shape[1]

    @property
    def n_years(self) -> int:
        return self.log_catch.shape[2]

    def split(self, rows: Array) -> tuple[Array, Array, Array]:
        """Views of the model's residual rows: catches, efforts, and two series by cohort."""
        catch, effort, cohorts = np.split(rows, np.cumsum([self.log_catch.size, self.n_years]))
        rest = rows.shape[1:]
        return catch.reshape(*self.log_catch.shape, *rest), effort, cohorts.reshape(2, -1, *rest)

    def catch_curve(self, zone: int) -> Array:
        """Mean log catch at each age; the least of them at an age with no observation."""
        means = np.ma.masked_invalid(self.log_catch[zone]).mean(axis=1)
        return means.filled(means.min())

    def full_age(self, zone: int) -> int:
        """The index of the age taken as fully selected: the one after the largest catch."""
        true_ages = self.n_ages - self.plus_group
        return min(int(self.catch_curve(zone)[:true_ages].argmax()) + 1, true_ages - 1)
