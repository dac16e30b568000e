"""The one result of every assessment method."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.dynamics.per_recruit import Biology, Fishing
from inout.dynamics.survival import spawners

UNITS = {"rec": "thousands", "fbar": "1/year"}


@dataclass(frozen=True, eq=False)
class ProcessError:
    """A year's noise: the sd of log N at each age, and the covariance of the steps in log F."""

    log_n_sd: Array
    log_f_covariance: Array


@dataclass(frozen=True, eq=False)
class AssessedStock:
    """A stock's numbers and fishing mortality. What takes this need not know the `method`.

    Attributes
    ----------
    catch, n, f
        The catch that was assessed and N at the start of the year, in thousands, and F per year.
        They are over ``(..., year, age)``, where the leading axes are values of β or draws.
    data
        The zone's biology and tonnages, labelled by the same years and ages.
    diagnostics
        What is the method's own, such as residuals.
    yearly
        Series of the summary that the method estimates itself, with their limits.
    draws
        ``draws(generator, size)`` samples the method's uncertainty in N and F, where it has any.
    process
        The noise that a state-space method expects in later years.
    """

    method: str
    catch: Array
    n: Array
    f: Array
    data: xr.Dataset
    plus_group: bool
    diagnostics: xr.Dataset = field(default_factory=xr.Dataset)
    yearly: xr.Dataset = field(default_factory=xr.Dataset)
    draws: Callable[[np.random.Generator, int], "AssessedStock"] | None = None
    process: ProcessError | None = None

    def select(self, index: int | slice) -> "AssessedStock":
        """Part of the first leading axis."""
        return replace(self, catch=self.catch[index], n=self.n[index], f=self.f[index])

    def over(self, years: list[int]) -> "AssessedStock":
        """The same stock in a run of its years."""
        rows = self.rows(years)
        catch, n, f = (table[..., rows, :] for table in (self.catch, self.n, self.f))
        return AssessedStock(self.method, catch, n, f, self.data.isel(year=rows), self.plus_group)

    def cohorts(self) -> xr.Dataset:
        """N and F by year and age under FLR's names, with units."""
        variables = {
            "stock_n": (("year", "age"), self.n, {"units": "thousands"}),
            "harvest": (("year", "age"), self.f, {"units": "1/year"}),
        }
        return xr.Dataset(variables, {"year": self._table("year"), "age": self._table("age")})

    def mean_f(self, ages: tuple[int, int]) -> Array:
        """The plain mean of F from the first of `ages` to the last."""
        first, last = np.searchsorted(self._table("age"), ages)
        return self.f[..., first : last + 1].mean(axis=-1)

    def spawning_weight(self) -> Array:
        """The spawning biomass, in kg, of one fish at the start of the year; NaN if unknown."""
        m, before_f, before_m, mat, weight = (
            self._table(name) for name in ("m", "harvest_spwn", "m_spwn", "mat", "stock_wt")
        )
        return np.where(mat == 0, 0, spawners(mat * weight, self.f, m, before_f, before_m))

    def ssb(self) -> Array:
        """Spawning biomass by year, in tonnes."""
        return (self.n * self.spawning_weight()).sum(axis=-1)

    def spawners_and_recruits(self) -> tuple[Array, Array, np.ndarray]:
        """Each year's SSB, the recruits that it gave, and the years in which those recruited."""
        lag, years = int(self._table("age")[0]), self._table("year")
        return self.ssb()[..., : max(len(years) - lag, 0)], self.n[..., lag:, 0], years[lag:]

    def rows(self, years: list[int]) -> slice:
        """Where a run of years stands along the year axis."""
        first = years[0] - int(self._table("year")[0])
        return slice(first, first + len(years))

    def biology(self, years: list[int]) -> Biology:
        """The mean biology of some years."""
        m, mat, weight, before_f, before_m = (
            self._mean(name, years) for name in ("m", "mat", "stock_wt", "harvest_spwn", "m_spwn")
        )
        return Biology(m, mat * np.nan_to_num(weight), before_f, before_m, self.plus_group)

    def fishing(self, f: Array, years: list[int]) -> Fishing:
        """The mean of `f` over some years, landed and weighed as this zone's catch was in them."""
        landed, caught = (self._table(k)[self.rows(years)] for k in ("landings_n", "catch_n"))
        landed_share = np.divide(landed, caught, np.zeros_like(caught), where=caught > 0)
        weight = np.nan_to_num(self._mean("landings_wt", years))  # none if never landed
        return Fishing(f.mean(axis=-2), (f * landed_share).mean(axis=-2), weight)

    def _table(self, name: str) -> np.ndarray:
        return self.data.variables[name].values

    def _mean(self, name: str, years: list[int]) -> Array:
        """The mean over the years that have a value: with no fish there is no weight."""
        values = self._table(name)[self.rows(years)]
        known = ~np.isnan(values)
        return values.sum(axis=0, where=known) / np.where(known.any(0), known.sum(0), np.nan)

    def summary(self, fbar_ages: tuple[int, int]) -> xr.Dataset:
        """Recruitment, total and spawning biomass, catch and mean F by year."""
        series = {
            "rec": self.n[:, 0],
            "tsb": (self.n * self._table("stock_wt")).sum(axis=1),
            "ssb": self.ssb(),
            **{name: self._table(name) for name in ("catch", "landings", "discards")},
            "fbar": self.mean_f(fbar_ages),
        }
        variables = {k: ("year", v, {"units": UNITS.get(k, "t")}) for k, v in series.items()}
        return xr.Dataset(variables, {"year": self._table("year")}).assign(self.yearly)
