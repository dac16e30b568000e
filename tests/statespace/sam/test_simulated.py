"""SAM on a simulated stock, which needs no real data."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import inout
from inout import InputError, SamSettings
from inout.mixing.yields.split import split_cohorts

# At β = 1 zone A holds one closed stock.
STOCK = inout.simulate(1, years=20, survey_cv=0.2).replace(outer=None)
TRUTH = inout.simulated_truth(1, years=20, survey_cv=0.2).sel(stock="local", zone="local")
CONFIG = """\
$minAge
1
$maxAge
10
$corFlag  # how the steps of F are correlated
1
$fbarRange
3 6
$fracMixF
0
"""


@pytest.fixture(scope="module")
def result():
    return inout.sam(STOCK, retro=2, residuals=True, jitter=2)


@pytest.fixture
def folder(tmp_path):
    return inout.write_sam_folder(STOCK, tmp_path / "sole")


def test_the_true_stock_and_errors_are_recovered(result):
    fit = result["local"].cohorts
    assert fit.attrs["converged"]
    for name in ("stock_n", "harvest"):
        errors = np.log(fit[name] / TRUTH[name])
        assert float(abs(errors).median()) < 0.1
        assert float((abs(errors) < 2 * fit[f"{name}_sd_log"]).mean()) > 0.85
    sds = np.exp(fit.parameter_estimate.sel(parameter=["log_sd_obs 0", "log_sd_obs 1"]))
    assert_allclose(sds, [0.15, 0.2], rtol=0.2)


def test_a_peel_is_kept_where_rounding_stops_the_search():
    assert inout.sam("demo/surveyed", retro=1)["local"].findings()["mohn_rho"]["peels"] == 1


def test_one_step_ahead_residuals_are_standard_normal(result):
    residuals = result["local"].cohorts.residual.sel(year=slice(1996, None))
    assert abs(float(residuals.mean())) < 0.2
    assert float(residuals.std()) == pytest.approx(1, abs=0.15)


def test_a_folder_gives_the_fit_of_the_stock_that_it_was_written_from(result, folder, run):
    done = run("sam", folder, "--out", folder / "out", "--retro", 1, "--json")
    assert json.loads(done.out)["zones"]["local"]["nll"] == pytest.approx(result["local"].nll)
    summary = pd.read_csv(folder / "out" / "tables" / "summary.csv")
    assert_allclose(summary.ssb_upper, summary.ssb * np.exp(2 * summary.ssb_sd_log))
    assert_allclose(
        inout.load_results(folder / "out").harvest[0], result["local"].cohorts.harvest, rtol=1e-4
    )


@pytest.mark.parametrize("place", ["model.cfg", "SAM/model.cfg"])
def test_a_folders_one_configuration_is_used(folder, place):
    (folder / place).parent.mkdir(exist_ok=True)
    (folder / place).write_text(CONFIG, newline="\r\n")
    found = inout.sam(folder)
    assert found.stock.mean_f_ages == (3, 6)
    same = inout.sam(STOCK, SamSettings(f_correlation="compound_symmetry"))
    assert found["local"].nll == pytest.approx(same["local"].nll)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CONFIG.replace("$fracMixF\n0", "$fracMixF\n0.1"), r"\$fracMixF: found 0.1, .* not built"),
        (CONFIG + "$newOption\n3\n", r"\$newOption: found 3"),
        (CONFIG.replace("correlated\n1", "correlated\n3"), r"\$corFlag: found 3"),
        (CONFIG + "$keyVarObs\n0 0\n", "written for 1 fleets, and the data have 2"),
        (CONFIG + "$keyVarLogN\n0 one\n", "found 'one'. Give a whole number"),
    ],
)
def test_a_configuration_is_never_read_in_part(folder, text, message):
    (folder / "model.cfg").write_text(text)
    with pytest.raises(InputError, match=message):
        inout.sam(folder)


def test_a_key_for_an_unknown_fleet_is_refused():
    with pytest.raises(InputError, match="IBTS"):
        inout.sam(STOCK, SamSettings(obs_correlation={"IBTS": "ar1"}))


def test_missing_values_are_left_out(result):
    catch = STOCK.local.catch_numbers
    holes = np.random.default_rng(0).random(catch.shape) < 0.05
    zone = replace(STOCK.local, catch_numbers=catch.where(~holes), sam=SamSettings())
    found = inout.sam(STOCK.replace(local=zone))["local"]
    assert_allclose(found.summary.ssb, result["local"].summary.ssb, rtol=0.1)


def test_a_parameter_that_the_data_do_not_fix_is_named():
    found = inout.sam(STOCK, SamSettings(n_sd_key=list(range(10))))
    assert any(n.key == "sam.undetermined" and "log_sd_n" in n.text() for n in found.notes)


def test_settings_survive_a_stock_file(tmp_path):
    settings = SamSettings(recruitment="ricker", obs_correlation={"catch": "ar1"})
    stock = STOCK.replace(local=replace(STOCK.local, sam=settings))
    assert inout.load_stock(inout.save_stock(stock, tmp_path)).local.sam == settings


@pytest.fixture(scope="module")
def two_zones():
    stock = inout.simulate(0.6, years=15, survey_cv=0.2).replace(ages=(1, 7), fbar_ages=(3, 5))
    settings = SamSettings(f_correlation="independent")  # so short a series cannot fix it
    return stock.replace(**{k: replace(z, sam=settings) for k, z in stock.zones.items()})


def test_in_out_on_sam_ends_in_each_zones_own_fit_and_in_the_pooled_fit(two_zones):
    stocks, alone = split_cohorts(two_zones, np.array([0, 1.0])), inout.sam(two_zones)
    assert_allclose(stocks.zone_a.n[0], alone["local"].cohorts.stock_n, rtol=1e-12)
    assert_allclose(stocks.global_stock.f[1], alone["outer"].cohorts.harvest, rtol=1e-12)
    total = two_zones.local.catch_numbers + two_zones.outer.catch_numbers
    pooled = replace(two_zones.outer, catch_numbers=total, landings=None)
    fit = inout.sam(two_zones.replace(local=pooled, outer=None))["local"].cohorts
    assert_allclose(stocks.global_stock.n[0], fit.stock_n, rtol=1e-3)


def test_sams_uncertainty_reaches_the_interval_of_beta(two_zones):
    def interval(**options):
        found = inout.assess(two_zones, joint=False, models="fox", replicates=100, **options)
        return found.beta.curve_matching["fox"].beta

    # The assumed error of a terminal F gives way to the fit's own.
    assert interval(terminal_f_cv=0) == interval(terminal_f_cv=0.5)


def test_the_forecast_after_sam_has_intervals():
    stock = STOCK.replace(local=replace(STOCK.local, sam=SamSettings()))
    row = inout.forecast(stock, fbar=0.3).options.iloc[0]
    assert row.catch_lower < row.catch < row.catch_upper and row.fbar == pytest.approx(0.3)


def test_init_offers_sam_where_there_are_surveys(folder, run):
    done = run("init", folder)
    assert "SAM can assess it" in done.err
