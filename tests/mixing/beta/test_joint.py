from dataclasses import replace
from types import SimpleNamespace

import casadi as ca
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from inout.errors import InputError
from inout.mixing.beta.joint import fit as fitting
from inout.mixing.beta.joint import fit_joint, obstacles, profile, rules
from inout.mixing.beta.joint.build import joint_model
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.margin import MARGINS, conformal_margin, margin
from inout.simulation.two_stocks import simulate, simulated_truth
from inout.stock import CohortSettings

STOCK = simulate(0.4, years=16)
FILLING = CohortSettings(zero_catch="interpolate", missing_catch="interpolate")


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
    betas = np.linspace(0.1, 0.9, 3)
    found = [fit_joint(simulate(beta, seed=seed)).beta for seed, beta in enumerate(betas)]
    errors = [estimate.estimate for estimate in found] - betas
    assert np.sqrt(np.mean(errors**2)) < 0.07
    assert all(e.lower <= beta <= e.upper for e, beta in zip(found, betas, strict=True))


def test_creep_drift_and_a_dome_are_not_taken_for_a_local_stock():
    departures = {"creep": 0.02, "drift": 0.5, "dome": 0.5}
    without, found = (fit_joint(simulate(0.1, years=20, **kw)).beta for kw in ({}, departures))
    assert found.estimate == pytest.approx(without.estimate, abs=0.03)


@pytest.mark.parametrize("beta", [0, 1])
def test_exact_data_at_a_bound_give_that_bound(beta):
    found = fit_joint(simulate(beta, years=12, catch_cv=0, cpue_cv=0)).beta
    assert found.estimate == beta and "at_bound" in reasons(found)
    assert 0 <= found.lower < found.upper <= 1


def test_variances_creep_and_yearly_beta_are_recovered(fit):
    options = {"catch_cv": 0.1, "cpue_cv": 0.25, "recruitment_sd": 0.8, "creep": 0.03}
    data = fit_joint(simulate(0.5, **options)).data
    expected = {"catch_local": 0.1, "catch_outer": 0.1, "recruitment_global": 0.8}
    assert {name: float(data[f"sd_{name}"]) for name in expected} == pytest.approx(expected, 0.25)
    assert data.sd_effort > 1.5 * fit.data.sd_effort  # the walk of catchability takes some of it
    assert float(data.creep) == pytest.approx(0.03, abs=0.015)
    truth = simulated_truth(0.5, **options).beta_by_year
    assert ((data.beta_by_year_lower < truth) & (truth < data.beta_by_year_upper)).all()
    # F is free at each age, so catches cannot size the year classes that are still being fished.
    assert_allclose(data.beta_by_year[:-5], truth[:-5], atol=0.1)


def test_the_interval_spans_both_models_and_the_margin(fit):
    data = fit.data
    assert fit.beta.lower == pytest.approx(float(data.model_beta_lower.min() - data.margin))
    assert fit.beta.upper == pytest.approx(float(data.model_beta_upper.max() + data.margin))
    assert fit.beta.estimate == pytest.approx(
        np.dot([1 - data.varying_weight, data.varying_weight], data.model_beta)
    )
    assert data.deviance.min() == 0 and np.isnan(data.inflation)


def test_the_shares_by_year_and_by_age_make_up_the_whole(fit):
    catch = STOCK.data.catch_n.sel(zone="local")
    for name in ("beta_by_year", "beta_by_age", "beta_at_age"):
        shares = fit.data[name].broadcast_like(catch)
        assert float(shares.weighted(catch).mean()) == pytest.approx(fit.beta.estimate, abs=0.005)
        assert (fit.data[f"{name}_lower"] <= fit.data[name]).all()


def test_a_higher_level_widens_the_interval_and_changes_nothing_else(fit):
    wider = fit_joint(STOCK, level=0.99)
    assert wider.beta.lower < fit.beta.lower < fit.beta.upper < wider.beta.upper
    assert (wider.beta.estimate, wider.beta.status) == (fit.beta.estimate, fit.beta.status)


def test_the_conformal_margin_makes_new_intervals_hold():
    truth = np.random.default_rng(0).normal(size=(2000, 20))
    held = [abs(row[0]) <= 0.5 + conformal_margin(row[1:], -0.5, 0.5) for row in truth]
    assert np.mean(held) == pytest.approx(0.9, abs=0.02)
    assert conformal_margin([0.5] * 8, 0.4, 0.6) == 1  # too few cases to promise anything
    assert margin(0.9, True, 0) == 2 * margin(0.9, True, 300) == MARGINS["troubled"]


@pytest.mark.parametrize("level", [0, 90, float("nan")])
def test_a_level_must_be_a_share(level):
    with pytest.raises(InputError, match="level"):
        fit_joint(STOCK, level)


def test_residuals_are_standardised(fit):
    assert fit.data.catch_residual.dims == ("zone", "year", "age")
    # They are taken about fitted states, which use up some of their spread.
    assert ((spread := fit.data.catch_residual.std(["year", "age"])) > 0.7).all() and (
        spread < 1
    ).all()


def test_units_and_terminal_f_do_not_matter(fit):
    stock = with_catch(STOCK.local.catch_numbers * 1e-6, STOCK.outer.catch_numbers * 1e-6)
    local = replace(stock.local, terminal_f=0.9, landings=STOCK.local.landings * 1e-6)
    stock = stock.replace(local=local, cpue=STOCK.fleets["Simulated fleet"] * 37)
    assert fit_joint(stock).beta.estimate == pytest.approx(fit.beta.estimate, abs=1e-3)


def test_the_reference_fleet_gives_the_effort(fit):
    cpue = STOCK.fleets["Simulated fleet"]
    stock = STOCK.replace(cpue={"short": cpue[:3], "whole": cpue})
    assert fit_joint(stock.replace(fleet="whole")).beta == fit.beta
    short = fit_joint(stock)
    assert short.data.effort_residual.notnull().values.tolist() == [True] * 3 + [False] * 13
    assert short.beta.status == "weak" and "little_cpue" in reasons(short.beta)


def test_without_cpue_the_catches_still_give_a_weak_estimate():
    found = fit_joint(STOCK.replace(cpue=None))
    assert found.beta.status == "weak" and found.data.margin == MARGINS["troubled"]
    assert found.beta.lower < 0.4 < found.beta.upper
    assert "sd_effort" not in found.data


def test_zero_and_missing_cells_are_ordinary(fit):
    catch = STOCK.local.catch_numbers
    holes = np.random.default_rng(0).random(catch.shape) < 0.1
    for fill in (0, np.nan):
        zone = replace(STOCK.local, catch_numbers=catch.where(~holes, fill))
        found = fit_joint(STOCK.replace(local=zone, cohort=FILLING))
        assert found.beta.estimate == pytest.approx(fit.beta.estimate, abs=0.05)
    assert (found.data.catch_residual[0].isnull() == holes).all()


def test_surveys_narrow_the_interval(fit):
    found = fit_joint(simulate(0.4, years=16, survey_cv=0.1))
    assert found.evidence == ("catches", "fleet", "surveys")
    assert 0 < found.beta.upper - found.beta.lower < fit.beta.upper - fit.beta.lower
    assert found.beta.lower < 0.4 < found.beta.upper


def test_uneven_visits_are_seen_and_the_estimate_is_weak():
    """Zone A holds no local fish, but each year class visits it in its own measure."""
    outer = STOCK.outer.catch_numbers
    generator = np.random.default_rng(3)
    visits = xr.DataArray(generator.lognormal(0, 0.6, 30), {"born": range(1980, 2010)})
    share = visits.sel(born=outer.year - outer.age).drop_vars("born")
    errors = generator.lognormal(0, 0.1, outer.shape)
    found = fit_joint(with_catch(0.2 * outer * share * errors).replace(cpue=None))
    assert found.beta.status in ("weak", "not_identifiable")
    assert found.data.model_beta.sel(visits="varying") < found.data.model_beta.sel(visits="steady")


def test_a_stock_without_a_plus_group(fit):
    zones = {key: replace(zone, plus_group=False) for key, zone in STOCK.zones.items()}
    found = fit_joint(STOCK.replace(**zones, ages=(1, 9)))
    assert found.beta.estimate == pytest.approx(fit.beta.estimate, abs=0.05)


def test_each_stock_takes_its_own_zones_m():
    zone = replace(STOCK.local, natural_mortality=0.5)
    model = joint_model(Observations(STOCK.replace(local=zone)), visits_vary=False)
    no_fishing = SimpleNamespace(log_f_a=ca.DM.zeros(10), log_f_b=ca.DM.zeros(10))
    given = SimpleNamespace(size=0, share=0.5, gap=ca.DM.zeros(2 + model.density.gap_steps))
    rates = model.density.rates(no_fishing, given, ca.DM(model.data["m"][0]), [0, 0])
    assert_allclose([rates.z_1, rates.z_2], np.array([0.1, 0.5])[:, None, None] * np.ones((10, 1)))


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
    assert found.status == "weak" and "short" in reasons(found)


def test_pure_noise_is_not_called_estimated():
    noise = np.exp(np.random.default_rng(1).normal(5, 2, (2, 16, 10)))
    found = fit_joint(with_catch(*(STOCK.local.catch_numbers.copy(data=n) for n in noise)))
    assert found.beta.status in ("weak", "not_identifiable") and "noisy" in reasons(found.beta)


def test_even_year_classes_make_the_estimate_weak():
    assert "even_recruitment" in reasons(fit_joint(simulate(years=16, recruitment_sd=0)).beta)


def test_alike_recruitments_make_the_estimate_weak():
    assert "alike" in reasons(fit_joint(simulate(recruitment_correlation=0.8)).beta)


def test_moving_adults_are_named_and_the_same_stock_without_them_is_not():
    still, moving = (fit_joint(simulate(0.9, seed=1, movement=share)).beta for share in (0, 0.1))
    assert "moving" in reasons(moving) - reasons(still)


def test_a_fit_that_fails_is_a_verdict_and_not_an_exception(monkeypatch):
    monkeypatch.setattr(fitting, "fits", {})
    monkeypatch.setattr(profile, "minimise", lambda *arguments, **options: None)
    assert reasons(fit_joint(STOCK).beta) == {"not_converged"}
