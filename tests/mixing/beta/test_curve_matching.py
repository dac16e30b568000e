from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import inout
from inout.messages import collect_notes
from inout.mixing.beta.curve_matching import CurveMatch, match_curve
from inout.mixing.beta.effort import effort_series
from inout.mixing.beta.estimate import _doubted_beside, estimate_beta
from inout.mixing.beta.production_fit import ProductionFit
from inout.mixing.yields.curves import BETAS
from inout.mixing.yields.reference_years import reference_state
from inout.mixing.yields.split import split_cohorts

STOCK = inout.simulate(0.7, seed=0)
YEARS = STOCK.extent.years
EFFORT = np.linspace(0.4, 1.0, len(YEARS))


def fishery(cpue, effort=EFFORT, **changes):
    """The simulated catches at age, with zone A's landings and CPUE as we choose."""
    local = replace(STOCK.local, landings=pd.Series(effort * cpue, YEARS))
    with collect_notes():
        last = (YEARS[-1], YEARS[-1])
        return STOCK.replace(
            local=local, cpue=pd.Series(cpue, YEARS), reference_years=last, **changes
        )


def match(stock, model="fox", **options):
    settings = {"joint": False, "replicates": 0, "window": 1, "models": [model]} | options
    return estimate_beta(stock, **settings).curve_matching[model]


def keys(beta):
    return {reason.key.removeprefix("beta.") for reason in beta.reasons}


@pytest.mark.parametrize("beta", [0.2037, 0.5555, 0.9123])
def test_a_production_curve_that_is_an_in_out_curve_gives_its_beta_back(beta):
    fit = ProductionFit(
        lambda k: inout.equilibrium_yield(STOCK, beta, k).cpue.values[0], None, 1, 1
    )
    reference = reference_state(split_cohorts(STOCK, BETAS), STOCK.extent.reference_years)
    found = match_curve(reference, effort_series(STOCK, 5), fit, EFFORT)
    assert (found.beta.estimate, found.least_distance) == pytest.approx((beta, beta), abs=1e-6)


def test_agrees_with_the_steps_done_one_by_one():
    cpue = STOCK.data.cpue[0].to_series()
    effort = STOCK.data.landings.sel(zone="local").to_series() / cpue
    averaged = sum((5 - lag) * effort.shift(lag) for lag in range(5)).dropna() / 15
    scale = averaged.iloc[-3:].mean()
    line = np.polyfit(averaged / scale, np.log(cpue[averaged.index] * scale), 1)
    grid = np.linspace(averaged.min(), averaged.max(), 21) / scale

    def slope(beta):
        curve = inout.equilibrium_yield(STOCK, beta, grid)["yield"].values[0] / grid
        return np.polyfit(np.exp(np.polyval(line, grid)), curve, 1)[0]

    expected = brentq(lambda beta: slope(beta) - 1, 0, 1)
    assert match(STOCK, window=5).beta.estimate == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("steepness", "bound"), [(0.01, 0), (3, 1)])
def test_no_root_gives_the_bound_and_says_so(steepness, bound):
    beta = match(fishery(5000 * np.exp(-steepness * (EFFORT - 1)))).beta
    assert (beta.estimate, beta.status) == (bound, "at_bound")


def test_cpue_that_rises_gives_no_estimate():
    beta = match(fishery(4000 + 1000 * EFFORT), replicates=100).beta
    assert (beta.estimate, beta.lower, beta.status) == (None, None, "not_identifiable")
    assert keys(beta) == {"cpue_not_falling"}


def test_little_contrast_is_weak():
    effort = np.linspace(0.9, 1, len(YEARS))
    assert "low_contrast" in keys(match(fishery(5000 * np.exp(-0.5 * (effort - 1)), effort)).beta)


@pytest.mark.parametrize(
    ("years", "reason"),
    [(None, "no_cpue"), (YEARS[-7:], "too_few_points"), (YEARS[:-3], "no_reference_effort")],
)
def test_too_little_cpue_is_declined(years, reason):
    cpue = years and STOCK.data.cpue[0].sel(year=years)
    assert keys(match(STOCK.replace(cpue=cpue), window=5).beta) == {reason}


def test_a_gap_in_cpue_drops_the_windows_that_hold_it():
    cpue = STOCK.data.cpue[0].drop_sel(year=YEARS[10]).to_series().iloc[::-1]
    used = effort_series(STOCK.replace(cpue=cpue), 5).used
    assert list(np.flatnonzero(~used)) == [0, 1, 2, 3, 10, 11, 12, 13, 14]


def test_the_unit_of_cpue_does_not_matter():
    rescaled = STOCK.replace(cpue=STOCK.data.cpue[0] * 1e-4)
    assert match(rescaled).beta.estimate == pytest.approx(match(STOCK).beta.estimate)


def test_bootstrap_depends_on_the_seed_and_not_on_the_workers():
    one, two, other = (
        match(STOCK, replicates=250, jobs=jobs, seed=seed).beta
        for jobs, seed in [(1, 1), (2, 1), (1, 2)]
    )
    assert one == two
    assert (one.lower, one.upper) != (other.lower, other.upper)


def test_each_source_of_error_widens_the_interval():
    exact = 5000 * np.exp(-0.7 * (EFFORT - 1))
    noisy = exact * np.random.default_rng(0).lognormal(0, 0.01, len(YEARS))

    def width(cpue, **options):
        beta = match(
            fishery(cpue), replicates=200, **{"catch_cv": 0, "terminal_f_cv": 0} | options
        ).beta
        return beta.upper - beta.lower

    assert width(exact) < 0.002
    assert min(width(noisy), width(exact, catch_cv=0.15), width(exact, terminal_f_cv=0.2)) > 0.02
    assert width(noisy, level=0.5) < width(noisy, level=0.95)


def test_a_dynamic_fit_can_stand_in_for_the_equilibrium_one():
    # A Fox stock with r = 0.5 and q·f = 0.35 at present effort, fished down and up again.
    effort = np.interp(range(len(YEARS)), [0, 12, 20, 29], [0.2, 1.5, 0.3, 1])
    log_biomass, cpue = 0.0, []
    for yearly in effort:
        path = -0.7 * yearly + (log_biomass + 0.7 * yearly) * np.exp(-np.linspace(0, 0.5, 2001))
        log_biomass = path[-1]
        cpue.append(10_000 * np.trapezoid(np.exp(path), dx=1 / 2000))
    dynamic = match(fishery(np.array(cpue), effort), "dynamic_fox", replicates=40)
    true_curve = 10_000 * np.exp(-0.7 * dynamic.data.compared)
    assert_allclose(dynamic.data.production_cpue, true_curve, rtol=1e-3)
    at_equilibrium = match(fishery(10_000 * np.exp(-0.7 * effort), effort)).beta.estimate
    assert dynamic.beta.estimate == pytest.approx(at_equilibrium, abs=0.002)
    assert dynamic.beta.lower < at_equilibrium < dynamic.beta.upper


@pytest.mark.parametrize(("matched", "status"), [(0.45, "estimated"), (0.55, "weak")])
def test_curve_matching_is_doubted_far_from_the_joint_model(matched, status):
    joint = inout.Estimate(0.3, 0.2, 0.4)
    assert (
        _doubted_beside(joint, CurveMatch(inout.Estimate(matched, 0.35, 0.7))).beta.status == status
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"windw": 3}, "Did you mean 'window'"),
        ({"level": 90}, "level: found 90"),
        ({"models": ["shaefer"]}, "Did you mean 'schaefer'"),
        ({"effort_range": (1, 0.3)}, "from low to high"),
        ({"replicates": 5}, "at least 20"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(inout.InputError, match=message):
        inout.assess(STOCK, **options)
