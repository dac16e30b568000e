from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from inout.errors import InputError
from inout.mixing.beta.joint import fit_joint, obstacles, rules, solve
from inout.simulation.two_stocks import simulate, simulated_truth
from inout.stock import CohortSettings

STOCK = simulate(0.4, years=16)
FILLING = CohortSettings(zero_catch="interpolate", missing_catch="interpolate")
BETAS = np.linspace(0, 1, 1001)


@pytest.fixture(scope="module")
def fit():
    return fit_joint(STOCK)


def with_catch(local, outer=None):
    outer = STOCK.outer.catch_numbers if outer is None else outer
    return STOCK.replace(
        local=replace(STOCK.local, catch_numbers=local, landings=None),
        outer=replace(STOCK.outer, catch_numbers=outer, landings=None),
        cohort=FILLING,
    )


def reasons(estimate):
    return {reason.key.removeprefix("joint.") for reason in estimate.reasons}


def test_beta_is_recovered_across_its_range():
    betas = np.linspace(0, 1, 9)
    found = [fit_joint(simulate(beta, seed=seed)).beta for seed, beta in enumerate(betas)]
    errors = [estimate.estimate for estimate in found] - betas
    assert np.sqrt(np.mean(errors**2)) < 0.07
    assert sum(e.lower <= beta <= e.upper for e, beta in zip(found, betas, strict=True)) >= 7


@pytest.mark.parametrize("departure", [{"creep": 0.02}, {"drift": 0.5}, {"dome": 0.5}])
def test_a_departure_is_not_taken_for_a_local_stock(departure):
    without, found = (fit_joint(simulate(0.1, years=20, **kw)).beta for kw in ({}, departure))
    assert found.estimate == pytest.approx(without.estimate, abs=0.03)


@pytest.mark.parametrize("beta", [0, 1])
def test_exact_data_at_a_bound_give_that_bound(beta):
    found = fit_joint(simulate(beta, years=16, catch_cv=0, cpue_cv=0)).beta
    assert (found.estimate, found.status) == (beta, "at_bound")
    assert 0 <= found.lower < found.upper <= 1


def test_variances_creep_and_yearly_beta_are_recovered():
    options = {"catch_cv": 0.1, "cpue_cv": 0.25, "recruitment_sd": 0.8, "creep": 0.03}
    data = fit_joint(simulate(0.5, **options)).data
    expected = {"catch_local": 0.1, "catch_outer": 0.1, "effort": 0.25, "recruitment_global": 0.8}
    assert {name: float(data[f"sd_{name}"]) for name in expected} == pytest.approx(expected, 0.25)
    assert float(data.creep) == pytest.approx(0.03, abs=0.015)
    assert_allclose(data.beta_by_year, simulated_truth(0.5, **options).beta_by_year, atol=0.1)


def test_the_interval_is_where_the_profile_is_under_the_cut(fit):
    deviance = fit.data.deviance
    inside = deviance.profile_beta[deviance <= fit.data.attrs["cut"]].values
    assert fit.data.attrs["cut"] == pytest.approx(1.644854**2)
    assert (fit.beta.lower, fit.beta.upper) == (inside[0], inside[-1])
    assert deviance.sel(profile_beta=fit.beta.estimate) == deviance.min() == 0


def test_a_higher_level_widens_the_interval_and_changes_nothing_else(fit):
    wider = fit_joint(STOCK, level=0.9999)
    assert wider.beta.lower < fit.beta.lower < fit.beta.upper < wider.beta.upper
    assert (wider.beta.estimate, wider.beta.status) == (fit.beta.estimate, "estimated")
    xr.testing.assert_equal(wider.data, fit.data)


@pytest.mark.parametrize("level", [0, 90, float("nan")])
def test_a_level_must_be_a_share(level):
    with pytest.raises(InputError, match="level"):
        fit_joint(STOCK, level)


def test_residuals_are_standardised(fit):
    assert fit.data.catch_residual.dims == ("zone", "year", "age")
    assert_allclose(fit.data.catch_residual.std(["year", "age"]), 1, atol=0.1)


def test_units_and_terminal_f_do_not_matter(fit):
    stock = with_catch(STOCK.local.catch_numbers * 1e-6, STOCK.outer.catch_numbers * 1e-6)
    local = replace(stock.local, terminal_f=0.9, landings=STOCK.local.landings * 1e-6)
    stock = stock.replace(local=local, cpue=STOCK.fleets["Simulated fleet"] * 37)
    assert fit_joint(stock).beta == fit.beta


def test_the_reference_fleet_gives_the_effort(fit):
    cpue = STOCK.fleets["Simulated fleet"]
    stock = STOCK.replace(cpue={"short": cpue[:3], "whole": cpue})
    assert fit_joint(stock.replace(fleet="whole")).beta == fit.beta
    short = fit_joint(stock)
    assert short.data.effort_residual.notnull().values.tolist() == [True] * 3 + [False] * 13
    assert (short.beta.status, reasons(short.beta)) == ("weak", {"little_cpue"})


def test_without_cpue_the_catches_still_give_a_weak_estimate():
    found = fit_joint(STOCK.replace(cpue=None))
    assert found.beta.status == "weak"
    assert found.beta.lower < 0.4 < found.beta.upper
    assert "sd_effort" not in found.data


def test_zero_and_missing_cells_are_left_out(fit):
    catch = STOCK.local.catch_numbers
    holes = np.random.default_rng(0).random(catch.shape) < 0.1
    zones = (replace(STOCK.local, catch_numbers=catch.where(~holes, fill)) for fill in (0, np.nan))
    zero, missing = (fit_joint(STOCK.replace(local=zone, cohort=FILLING)) for zone in zones)
    assert zero.beta == missing.beta
    assert (zero.data.catch_residual[0].isnull() == holes).all()
    assert zero.beta.estimate == pytest.approx(fit.beta.estimate, abs=0.05)


def test_a_stock_without_a_plus_group(fit):
    zones = {key: replace(zone, plus_group=False) for key, zone in STOCK.zones.items()}
    found = fit_joint(STOCK.replace(**zones, ages=(1, 9)))
    assert found.beta.estimate == pytest.approx(fit.beta.estimate, abs=0.05)


def test_each_stock_takes_its_own_zones_m():
    # At β = 0 there are no local fish, so only zone B's M can change how well the catches fit.
    def residuals(**mortality):
        stock = simulate(0, years=10, catch_cv=0.02)
        zones = {k: replace(stock.zones[k], natural_mortality=m) for k, m in mortality.items()}
        found = fit_joint(stock.replace(**zones))
        assert found.beta.estimate == 0
        return found.data.catch_residual

    assert_allclose(residuals(local=0.5), residuals(), atol=0.1)
    assert not np.allclose(residuals(outer=0.5), residuals(), atol=0.1)


@pytest.mark.parametrize(
    ("make", "reason", "for_any_estimator"),
    [
        (lambda: STOCK.replace(outer=None), "no_outer", True),
        (lambda: with_catch(STOCK.outer.catch_numbers * 0.2), "same_composition", True),
        (lambda: simulate(outer_size=0.05), "small_outer", True),
        (lambda: simulate(years=7), "too_few_years", False),
        (
            lambda: STOCK.replace(
                ages=(3, 5), fbar_ages=None, cohort=CohortSettings(oldest_ages=1)
            ),
            "too_few_ages",
            False,
        ),
    ],
)
def test_data_that_cannot_answer_are_declined_unfitted(make, reason, for_any_estimator):
    stock = make()
    found = fit_joint(stock)
    assert (found.beta.status, found.beta.estimate) == ("not_identifiable", None)
    assert reasons(found.beta) == {reason}
    assert not found.data
    assert bool(obstacles(stock)) == for_any_estimator
    assert found.beta.reasons[0].text("fr") != found.beta.reasons[0].text("en")


def test_too_large_a_table_is_declined(monkeypatch):
    monkeypatch.setattr(rules, "MOST_CELLS", 159)
    assert reasons(fit_joint(STOCK).beta) == {"too_large"}


def test_a_short_series_is_weak():
    found = fit_joint(simulate(0.2, years=12)).beta
    assert (found.status, reasons(found)) == ("weak", {"short"})


def test_pure_noise_is_not_called_estimated():
    noise = np.exp(np.random.default_rng(1).normal(5, 2, (2, 16, 10)))
    found = fit_joint(with_catch(*(STOCK.local.catch_numbers.copy(data=n) for n in noise)))
    assert "noisy" in reasons(found.beta)


def test_even_year_classes_make_the_estimate_weak():
    assert "even_recruitment" in reasons(fit_joint(simulate(years=16, recruitment_sd=0)).beta)


def test_patterned_residuals_widen_the_interval_and_are_named():
    catch = STOCK.local.catch_numbers
    tilt = xr.DataArray(np.random.default_rng(2).normal(0, 0.2, 16), dims="year")
    found = fit_joint(with_catch(catch * np.exp(tilt * (catch.age - 5.5))))
    assert "patterned" in reasons(found.beta)
    assert found.data.inflation > 3


def test_moving_adults_are_named_and_the_same_stock_without_them_is_not():
    still, moving = (fit_joint(simulate(0.9, movement=share)) for share in (0, 0.1))
    assert still.beta.status == "estimated"
    assert (moving.beta.status, reasons(moving.beta)) == ("weak", {"moving"})
    assert moving.beta.estimate < still.beta.estimate


def test_without_a_local_stock_there_is_no_sign_of_movement():
    found = fit_joint(simulate(0, years=16, catch_cv=0, cpue_cv=0))
    assert (found.beta.estimate, found.data.movement_score) == (0, 0)


def test_a_fit_that_runs_out_of_iterations_says_so(monkeypatch):
    monkeypatch.setattr(solve, "MAX_ITERATIONS", 1)
    assert "unsettled" in reasons(fit_joint(STOCK).beta)


def test_a_singular_fit_is_a_verdict_and_not_an_exception(monkeypatch):
    monkeypatch.setattr(solve, "dpotrf", lambda matrix, **options: (matrix, 1))
    assert reasons(fit_joint(STOCK).beta) == {"not_converged"}


def parabola(centre, error):
    return ((BETAS - centre) / error) ** 2


@pytest.mark.parametrize(
    ("deviance", "expected"),
    [
        (parabola(0.5, 0.05), []),
        (parabola(0.5, 0.15), [("weak", "joint.wide")]),
        (parabola(0, 1), [("not_identifiable", "joint.flat")]),
        (parabola(1, 0.05), [("at_bound", "joint.at_bound")]),
        (np.minimum(parabola(0.2, 0.05), parabola(0.9, 0.05) + 4), [("weak", "joint.peaks")]),
        (np.minimum(parabola(0.2, 0.05), parabola(0.9, 0.05) + 9), []),
    ],
)
def test_the_shape_of_the_profile_is_judged(deviance, expected):
    assert [(s, reason.key) for s, reason in rules.profile_doubts(BETAS, deviance)] == expected
