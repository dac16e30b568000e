"""Two real stocks joined so that β is known.

Year classes, mortality and sampling errors are real. The mixing is as the In/Out model assumes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations, zip_longest
from math import log

import casadi as ca
import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.errors import ConvergenceError
from inout.messages import collect_notes
from inout.statespace.laplace import Laplace
from inout.statespace.model import Named, Parameter, StateSpaceModel
from inout.statespace.search import minimise
from inout.statespace.terms import Terms
from inout.stock import CohortSettings, Stock, TuningFleet, Zone

FEWEST_YEARS, MOST_YEARS, FEWEST_AGES, MOST_AGES = 20, 35, 6, 10
USUAL_F, USUAL_F_SD, OLD_F_SD = 0.35, 0.7, 0.3
VISITORS = 0.15  # the part of the global stock's catch that is moved to zone A
TILT_SD, CPUE_SD, SURVEY_SD = 0.05, 0.1, 0.3
# Above this correlation of recruitments, two series are the same fish assessed twice.
SAME_FISH = 0.9
OUTER_SURVEYS = 2
GAPS = CohortSettings(missing_catch="interpolate")


@dataclass(frozen=True, eq=False)
class Smoothed:
    """A stock's data over the common years and ages, and the N and F of its own catches."""

    data: xr.Dataset
    surveys: Sequence[TuningFleet]
    n: Array
    f: Array

    @property
    def mean_n(self) -> Array:
        """The mean number alive through each year."""
        z = self.f + self.data.m.values
        return self.n * -np.expm1(-z) / z


@dataclass(frozen=True, eq=False)
class Pair:
    """A `local` and a `wide` stock of one species, ready to be spliced at any β."""

    local: Smoothed
    wide: Smoothed
    seed: int

    def spliced(self, beta: float, with_surveys: bool = False) -> Stock:
        """The stock whose zone A holds the local catch, scaled to make `beta`, and visitors."""
        local, wide = self.local, self.wide
        generator, ages = np.random.default_rng(self.seed), np.arange(local.f.shape[1])
        whole, own = wide.data.catch_n.values, local.data.catch_n.values
        presence = np.exp(generator.normal(0, TILT_SD) * (ages - ages.mean()))
        presence *= VISITORS * whole.sum() / (presence * local.f * wide.mean_n).sum()
        # The visitors take residuals from half the period away, so the zones share no error.
        residuals = np.roll(whole / (wide.f * wide.mean_n), len(whole) // 2, axis=0)
        visitors = np.minimum(presence * local.f * wide.mean_n * residuals, 0.9 * whole)
        scale = beta / (1 - beta) * visitors.sum() / own.sum()
        in_a = _zone(local, scale * own + visitors)
        in_b = _zone(wide, whole - visitors)
        landings = (in_a.catch_numbers * local.data.catch_wt.fillna(0)).sum("age")
        cpue = landings / local.f[:, 1:-1].mean(axis=1) * generator.lognormal(0, CPUE_SD, len(own))
        if with_surveys:
            in_a = replace(in_a, surveys=self._survey_of_a(scale, presence, generator))
            in_b = replace(in_b, surveys=_longest(wide)[:OUTER_SURVEYS])
        return Stock(name=f"Splice, true β = {beta:g}", local=in_a, outer=in_b, cpue=cpue)

    def _survey_of_a(
        self, scale: float, presence: Array, generator: np.random.Generator
    ) -> list[TuningFleet]:
        """The local stock's longest survey, scaled like its catch, plus the visitors."""
        fleets = []
        for fleet in _longest(self.local)[:1]:
            time, index = (fleet.start + fleet.end) / 2, fleet.index
            own, visiting = (
                s.data.m.copy(data=s.n * np.exp(-time * (s.f + s.data.m.values)) * present)
                for s, present in ((self.local, 1), (self.wide, presence))
            )
            q = np.exp(np.log(index.where(index > 0) / own).mean("year"))
            errors = generator.lognormal(0, SURVEY_SD, visiting.shape)
            fleets.append(replace(fleet, index=scale * index + q * (visiting * errors)))
        return fleets


def _zone(stock: Smoothed, catch: Array) -> Zone:
    data = stock.data
    return Zone(
        catch_numbers=data.catch_n.copy(data=catch),
        catch_weights=data.catch_wt,
        stock_weights=data.stock_wt,
        maturity=data.mat,
        natural_mortality=data.m,
        terminal_f=stock.f[-1].tolist(),
    )


def _longest(stock: Smoothed) -> list[TuningFleet]:
    """The surveys within the years and true ages, those with the most years first."""
    years, ages = stock.data.year.values, stock.data.age.values
    labels = {"year": slice(years[0], years[-1]), "age": slice(ages[0], ages[-2])}
    fleets = [replace(f, index=f.index.sel(labels).drop_attrs()) for f in stock.surveys]
    lengths = {fleet.name: int((fleet.index > 0).any("age").sum()) for fleet in fleets}
    return sorted((f for f in fleets if lengths[f.name] >= 5), key=lambda f: -lengths[f.name])


def candidate_pairs(corpus: Mapping[str, Zone], seed: int = 0) -> list[tuple[str, str]]:
    """Every ordered pair of one species with enough in common, shuffled, a species at a time.

    The species is what stands before the first dot of a stock's name.
    """
    by_species: dict[str, list[tuple[str, str]]] = {}
    pairs = list(permutations(sorted(corpus), 2))
    for at in np.random.default_rng(seed).permutation(len(pairs)):
        local, wide = pairs[at]
        if (species := local.split(".")[0]) == wide.split(".")[0]:
            years, ages = _in_common(corpus[local], corpus[wide])
            if years[1] - years[0] >= FEWEST_YEARS - 1 and ages[1] - ages[0] >= FEWEST_AGES - 1:
                by_species.setdefault(species, []).append((local, wide))
    return [pair for turn in zip_longest(*by_species.values()) for pair in turn if pair]


def _in_common(*zones: Zone) -> tuple[tuple[int, int], tuple[int, int]]:
    """The last years that all have, and the first ages at which all have a catch in most."""
    catches = xr.align(*(xr.DataArray(zone.catch_numbers) for zone in zones))
    is_caught = xr.concat(catches, "stock", coords="minimal", compat="override") > 0
    is_caught = is_caught.isel(year=is_caught.any("age").all("stock")).tail(year=MOST_YEARS)
    if not is_caught.size:
        return (0, 0), (0, 0)
    years = is_caught.year.values
    ages = is_caught.age.values[(is_caught.mean("year") > 0.8).all("stock")][:MOST_AGES]
    return (int(years[0]), int(years[-1])), (int(ages[0]), int(ages[-1])) if ages.size else (0, 0)


def pair_of(local: Zone, wide: Zone, seed: int) -> Pair | None:
    """Smooth both stocks; None if they are the same fish."""
    years, ages = _in_common(local, wide)
    with collect_notes():
        pair = [
            _smoothed(Stock(local=z, years=years, ages=ages, cohort=GAPS)) for z in (local, wide)
        ]
    correlation = np.corrcoef([np.log(stock.n[:, 0]) for stock in pair])[0, 1]
    return None if correlation > SAME_FISH else Pair(pair[0], pair[1], seed)


def _one_stock(states: Sequence[Named], given: Named) -> Terms:
    """A year of one stock that is seen through its catches alone."""
    now, before, terms = states[0], states[1], Terms()
    f, last_f = (ca.exp(ca.vertcat(s.log_f, s.log_f[-1])) for s in (now, before))
    left, z = before.log_n - last_f - given.m_before, f + given.m
    survivors = ca.vertcat(left[:-2], ca.log(ca.exp(left[-2]) + ca.exp(left[-1])))
    terms.independent(now.log_n[0] - given.level, given.log_sd[0])
    terms.independent(now.log_n[1:] - survivors, given.log_sd[1], given.later)
    terms.independent(now.log_n[1:] - given.level, log(10), 1 - given.later)
    terms.autoregressive(now.log_f - before.log_f, given.log_sd[2], 0.85, given.later)
    older = now.log_f[now.log_f.numel() // 3 :]
    terms.independent(ca.sum1(older) / older.numel() - log(USUAL_F), log(USUAL_F_SD))
    terms.independent(ca.diff(older), log(OLD_F_SD))
    expected = now.log_n + ca.log(f / z * (1 - ca.exp(-z)))
    log_sd = ca.vertcat(given.log_sd[3], ca.repmat(given.log_sd[4], f.numel() - 1))
    terms.independent(given.log_catch - expected, log_sd, given.seen)
    return terms


def _smoothed(stock: Stock) -> Smoothed:
    data = stock.data[["catch_n", "catch_wt", "stock_wt", "mat", "m"]].sel(zone="local", drop=True)
    log_catch, m = np.ma.log(data.catch_n.values), data.m.values
    years, ages = m.shape
    log_n = np.tile(log_catch.mean(axis=0).filled(0) - log(USUAL_F), (years, 1))
    given = {
        "later": np.arange(years) > 0,
        "m": m,
        "m_before": np.vstack([m[:1], m[:-1]]),
        "log_catch": log_catch.filled(0),
        "seen": data.catch_n.values > 0,
    }
    parameters = {
        "level": Parameter([log_n.max()], prior_sd=5),
        "log_sd": Parameter([-0.5, -2.8, -1.9, -0.7, -1.5], prior_sd=0.25, is_spread=True),
    }
    states = {"log_n": log_n, "log_f": np.full((years, ages - 1), log(USUAL_F))}
    model = StateSpaceModel(_one_stock, states, given, parameters, gauss_newton=True)
    if (optimum := minimise(Laplace(model), tolerance=1e-4)) is None:
        raise ConvergenceError("A stock of the corpus could not be smoothed.")
    n, f = np.exp(optimum.point.states[:, :ages]), np.exp(optimum.point.states[:, ages:])
    return Smoothed(data, stock.surveys["local"], n, np.c_[f, f[:, -1]])
