"""Two simulated stocks with a known β. Nothing here is shared with the estimators that it tests."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

from inout.arrays import Array
from inout.errors import ConvergenceError
from inout.messages import LANGUAGES, note
from inout.signatures import given, suggests_keywords
from inout.stock import Stock, TuningFleet, Zone
from inout.stock.settings import Settings

FIRST_YEAR = 1991
BURN_IN = 30
AGES = np.arange(1, 11)
WEIGHT_KG = np.round(0.8 * (1 - np.exp(-0.3 * (AGES + 1))) ** 3, 3)
MATURITY = np.array([0, 0.3, 0.8, 1, 1, 1, 1, 1, 1, 1])
AGE_AT_SELECTION = {"local": 2.5, "outer": 2.2}
SELECTION_SLOPE = 2.0
MEAN_F = 0.4
EFFORT_JITTER = 0.1
MEAN_CATCH_THOUSANDS = 15_000
EFFORT_SHAPES = {
    "rise": (1, 1.75, 2.5),
    "rise_and_fall": (1, 2.5, 1.25),
    "fall": (2.5, 1.75, 1),
    "constant": (1, 1, 1),
}


class Scenario(Settings):
    """The settings of a simulated case. `simulate` documents them."""

    beta: float = Field(default=0.6, ge=0, le=1)
    seed: int = Field(default=0, ge=0)
    years: int = Field(default=30, ge=3, le=200)
    catch_cv: float = Field(default=0.15, ge=0, le=2)
    cpue_cv: float = Field(default=0.1, ge=0, le=2)
    recruitment_sd: float = Field(default=0.5, ge=0, le=2)
    recruitment_correlation: float = Field(default=0.0, ge=-1, le=1)
    local_recruitment_sd: float | None = Field(default=None, ge=0, le=2)
    outer_size: float = Field(default=5.0, ge=0.001, le=1000)
    effort: Literal["rise", "rise_and_fall", "fall", "constant"] = "rise"
    creep: float = Field(default=0.0, ge=-0.1, le=0.1)
    drift: float = Field(default=0.0, ge=-3, le=3)
    dome: float = Field(default=0.0, ge=0, le=0.95)
    selectivity_gap: float = Field(default=0.0, ge=-3, le=3)
    movement: float = Field(default=0.0, ge=0, le=0.5)
    natural_mortality: float = Field(default=0.1, gt=0, le=1)
    assumed_mortality: float | None = Field(default=None, gt=0, le=1)
    survey_cv: float | None = Field(default=None, ge=0, le=2)


@suggests_keywords
def simulate(
    beta: float = 0.6,
    *,
    seed: int = 0,
    years: int = 30,
    catch_cv: float = 0.15,
    cpue_cv: float = 0.1,
    recruitment_sd: float = 0.5,
    recruitment_correlation: float = 0.0,
    local_recruitment_sd: float | None = None,
    outer_size: float = 5.0,
    effort: str = "rise",
    creep: float = 0.0,
    drift: float = 0.0,
    dome: float = 0.0,
    selectivity_gap: float = 0.0,
    movement: float = 0.0,
    natural_mortality: float = 0.1,
    assumed_mortality: float | None = None,
    survey_cv: float | None = None,
) -> Stock:
    """A simulated stock whose true β is `beta`, as a working group would hold it.

    Catches at age and CPUE have errors. Landings, biology and terminal F are exact. The defaults
    are the study's base case. `simulated_truth` with the same arguments gives what lies behind.

    Parameters
    ----------
    beta
        The local stock's share of zone A's catch in numbers, over all years.
    seed
        The same seed gives the same random draws, whatever the other settings but `years`.
    years
        How many years have data.
    catch_cv, cpue_cv
        Lognormal errors of each catch at age and of each year's CPUE.
    recruitment_sd, recruitment_correlation
        The standard deviation of log recruitment, and its correlation between the stocks.
    local_recruitment_sd
        The local stock's own standard deviation (default: `recruitment_sd`).
    outer_size
        Zone B's catch in numbers over zone A's.
    effort
        The trend of effort in zone A. A rise or a fall is by a factor of 2.5.
    creep
        Yearly growth of the fleet's catchability, unseen in its effort: 0.02 is 2% a year.
    drift
        Years by which the age at 50% selection in zone A rises from the first year to the last.
    dome
        The share of zone A's selectivity that is lost between age 5 and the plus group.
    selectivity_gap
        Years by which the local stock is selected later than the global stock in zone A.
    movement
        The share of the smaller stock's mature fish that join the other stock each year. The
        larger stock sends back a share that is smaller in the ratio of their recruitments.
    natural_mortality, assumed_mortality
        The true M per year, and the M written in the stock (default: the true one).
    survey_cv
        The error of a survey at age in each zone, on 1 January (default: there is none).

    Examples
    --------
    >>> import inout
    >>> inout.simulate(0.3, years=15, creep=0.02).data.sizes["year"]
    15
    """
    scenario = Scenario.of(given(locals(), Scenario.model_fields))
    truth = _truth(scenario)
    catch = truth.catch_n.sum("stock")
    landings = (catch * WEIGHT_KG).sum("age")
    seen = catch * _errors(scenario, "catch", scenario.catch_cv, catch.shape)
    cpue = landings.sel(zone="local", drop=True) / truth.effort
    zones = {
        key: Zone(
            catch_numbers=seen.sel(zone=key, drop=True),
            catch_weights=WEIGHT_KG.tolist(),
            stock_weights=WEIGHT_KG.tolist(),
            maturity=MATURITY.tolist(),
            landings=landings.sel(zone=key, drop=True),
            terminal_f=truth.zone_f.sel(zone=key, drop=True),
            surveys=_surveys(scenario, truth, key),
        )
        for key in ("local", "outer")
    }
    return Stock(
        name=f"Simulated stock, true β = {scenario.beta:g}",
        local=zones["local"],
        outer=zones["outer"],
        cpue={"Simulated fleet": cpue * _errors(scenario, "cpue", scenario.cpue_cv, cpue.shape)},
        natural_mortality=scenario.assumed_mortality or scenario.natural_mortality,
        fbar_ages=(3, 7),
        assumptions=[_declaration(scenario)],
    )


@suggests_keywords
def simulated_truth(
    beta: float = 0.6,
    *,
    seed: int = 0,
    years: int = 30,
    catch_cv: float = 0.15,
    cpue_cv: float = 0.1,
    recruitment_sd: float = 0.5,
    recruitment_correlation: float = 0.0,
    local_recruitment_sd: float | None = None,
    outer_size: float = 5.0,
    effort: str = "rise",
    creep: float = 0.0,
    drift: float = 0.0,
    dome: float = 0.0,
    selectivity_gap: float = 0.0,
    movement: float = 0.0,
    natural_mortality: float = 0.1,
    assumed_mortality: float | None = None,
    survey_cv: float | None = None,
) -> xr.Dataset:
    """The populations behind `simulate` with the same arguments, without errors.

    Parameters
    ----------
    beta, seed, years, catch_cv, cpue_cv, survey_cv
        As in `simulate`.
    recruitment_sd, recruitment_correlation, local_recruitment_sd, outer_size, effort, creep
        As in `simulate`.
    drift, dome, selectivity_gap, movement, natural_mortality, assumed_mortality
        As in `simulate`.

    Returns
    -------
    xarray.Dataset
        ``stock_n(stock, year, age)`` and ``catch_n(stock, zone, year, age)`` in thousands;
        ``harvest(stock, zone, year, age)``, the partial F per year; ``zone_f(zone, year, age)``,
        the total F of the fish caught in a zone, averaged by catch; the fleet's ``effort(year)``;
        ``beta_by_year(year)`` and ``beta``.

    Examples
    --------
    >>> import inout
    >>> round(float(inout.simulated_truth(0.3).beta), 6)
    0.3
    """
    return _truth(Scenario.of(given(locals(), Scenario.model_fields)))


def _surveys(scenario: Scenario, truth: xr.Dataset, zone: str) -> list[TuningFleet]:
    """A zone's survey finds each stock in proportion to its exposure to that zone's fishery."""
    if scenario.survey_cv is None:
        return []
    f = truth.harvest.sel(zone=zone, drop=True)
    present = (truth.stock_n * f / f.max("stock")).sum("stock")
    index = present / present.mean() * _errors(scenario, zone, scenario.survey_cv, present.shape)
    return [TuningFleet("Simulated survey", index, 0, 0)]


def _declaration(scenario: Scenario) -> dict[str, str]:
    given = scenario.model_dump(exclude={"beta"}, exclude_none=True)
    settings = ", ".join(f"{name} = {value}" for name, value in given.items())
    statement = note("joint.simulated", beta=scenario.beta, settings=settings)
    return {language: statement.text(language) for language in LANGUAGES}


def _normal(scenario: Scenario, purpose: str, shape: tuple[int, ...]) -> Array:
    """Each purpose has its own stream, so that one option does not redraw the rest."""
    return np.random.default_rng([scenario.seed, *purpose.encode()]).standard_normal(shape)


def _errors(scenario: Scenario, purpose: str, cv: float, shape: tuple[int, ...]) -> Array:
    """Lognormal factors of mean 1."""
    variance = np.log1p(cv**2)
    return np.exp(np.sqrt(variance) * _normal(scenario, purpose, shape) - variance / 2)


@dataclass(frozen=True)
class _World:
    """What is drawn before the stocks are sized. Rows are the burn-in, then the years with data."""

    scenario: Scenario
    recruits: Array  # stock × year, about 1
    local_f: Array  # the local stock's F
    global_f: Array  # zone × year × age: the global stock's F, were it all taken in that zone
    effort: Array  # as the fleet reports it, in the years with data

    def project(self, local_size: float, share_in_a: float) -> tuple[Array, Array, Array]:
        """N, partial F and catch in the years with data.

        The local stock has `local_size` of the recruits, and zone A `share_in_a` of the global F.
        """
        harvest = np.array(
            [
                [self.local_f, np.zeros_like(self.local_f)],
                [share_in_a * self.global_f[0], (1 - share_in_a) * self.global_f[1]],
            ]
        )
        z = harvest.sum(axis=1) + self.scenario.natural_mortality
        sizes = np.array([local_size, 1 - local_size])
        leaving = self.scenario.movement * np.outer(sizes[::-1] / sizes.max(), MATURITY)
        n = np.zeros_like(z)
        n[:, :, 0] = self.recruits * sizes[:, None]
        for year in range(1, z.shape[1]):
            survivors = n[:, year - 1] * np.exp(-z[:, year - 1])
            movers = survivors * leaving
            survivors += movers[::-1] - movers
            n[:, year, 1:] = survivors[:, :-1]
            n[:, year, -1] += survivors[:, -1]
        catch = harvest * (n * -np.expm1(-z) / z)[:, None]
        return n[:, BURN_IN:], harvest[:, :, BURN_IN:], catch[:, :, BURN_IN:]


def _selectivity(age_at_selection: Array | float) -> Array:
    return 1 / (1 + np.exp(-SELECTION_SLOPE * (AGES - np.reshape(age_at_selection, (-1, 1)))))


def _draw(scenario: Scenario) -> _World:
    elapsed = np.maximum(np.arange(-BURN_IN, scenario.years), 0)
    progress = elapsed / elapsed[-1]
    jitter = EFFORT_JITTER * _normal(scenario, "effort", (2, elapsed.size))
    effort = np.interp(progress, (0, 0.5, 1), EFFORT_SHAPES[scenario.effort])
    if scenario.effort != "constant":
        effort = effort * np.exp(jitter[0])
    pressure = effort * (1 + scenario.creep) ** elapsed
    outer = np.exp(np.cumsum(jitter[1] * (elapsed > 0)))
    pressure, outer = (MEAN_F * f[:, None] / f[BURN_IN:].mean() for f in (pressure, outer))

    midpoint = AGE_AT_SELECTION["local"] + scenario.drift * progress
    in_a = pressure * np.interp(AGES, (5, AGES[-1]), (1, 1 - scenario.dome))
    own, other = _normal(scenario, "recruits", (2, elapsed.size))
    rho = scenario.recruitment_correlation
    sd, local_sd = scenario.recruitment_sd, scenario.local_recruitment_sd
    local = (sd if local_sd is None else local_sd) * (rho * other + np.sqrt(1 - rho**2) * own)
    return _World(
        scenario,
        recruits=np.exp([local, sd * other]),
        local_f=in_a * _selectivity(midpoint + scenario.selectivity_gap),
        global_f=np.array(
            [in_a * _selectivity(midpoint), outer * _selectivity(AGE_AT_SELECTION["outer"])]
        ),
        effort=effort[BURN_IN:] / effort[BURN_IN:].mean(),
    )


def _sized(world: _World) -> tuple[Array, Array, Array]:
    """Rescale the local stock and zone A's part of the global F until the catches are as asked."""
    beta, outer = world.scenario.beta, world.scenario.outer_size
    wanted = np.array([beta, 1 - beta, outer]) / (1 + outer)
    weights = wanted
    for _ in range(500):
        local, in_a, in_b = weights / weights.sum()
        n, harvest, catch = world.project(local, in_a / (in_a + in_b))
        found = catch.sum(axis=(2, 3))[[0, 1, 1], [0, 0, 1]] / catch.sum()
        if np.allclose(found, wanted, rtol=1e-12, atol=1e-300):
            scale = MEAN_CATCH_THOUSANDS / catch[:, 0].sum(axis=(0, 2)).mean()
            return n * scale, harvest, catch * scale
        weights = weights * np.divide(wanted, found, out=np.ones(3), where=found > 0)
    raise ConvergenceError(f"No pair of stocks has these settings: {world.scenario}.")


def _truth(scenario: Scenario) -> xr.Dataset:
    world = _draw(scenario)
    n, harvest, catch = _sized(world)
    zone_f = (catch * harvest.sum(axis=1, keepdims=True)).sum(axis=0) / catch.sum(axis=0)
    in_a = catch[:, 0].sum(axis=-1)
    by_zone = ("stock", "zone", "year", "age")
    variables = {
        "stock_n": (("stock", "year", "age"), n, {"units": "thousands"}),
        "harvest": (by_zone, harvest, {"units": "1/year"}),
        "catch_n": (by_zone, catch, {"units": "thousands"}),
        "zone_f": (by_zone[1:], zone_f, {"units": "1/year"}),
        "effort": ("year", world.effort, {"units": "relative"}),
        "beta_by_year": ("year", in_a[0] / in_a.sum(axis=0), {"units": "1"}),
        "beta": ((), in_a[0].sum() / in_a.sum(), {"units": "1"}),
    }
    coords = {
        "stock": ["local", "global"],
        "zone": ["local", "outer"],
        "year": FIRST_YEAR + np.arange(scenario.years),
        "age": AGES,
    }
    return xr.Dataset(variables, coords, scenario.model_dump(exclude_none=True))
