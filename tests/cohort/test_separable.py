import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from inout import separable_vpa
from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes
from inout.stock import SeparableSettings
from tests.cohort.xsa_reference import reference_run, table
from tests.cohort.xsa_simulated import simulate

NOISY = simulate(noise=0.4)


def fitted(catch=NOISY.catch, **controls):
    controls = {"sep_age": 3, "ref_harvest": 0.4} | controls
    return separable_vpa(catch, NOISY.m, settings=SeparableSettings(**controls))


def test_matches_flassess_on_north_sea_plaice(shared):
    catch, m, *_ = reference_run(shared, "plain")
    fit = separable_vpa(catch, m, settings=SeparableSettings(sep_age=4, ref_harvest=0.23))
    fit, folder = fit.sel(age=slice(9)), shared / "reference" / "sepvpa"
    # FLAssess stops 1e-5 short of the solution.
    assert_allclose(fit.harvest, table(folder / "f.csv"), rtol=2e-5)
    assert_allclose(fit.stock_n, table(folder / "n.csv"), rtol=2e-5)
    assert_allclose(fit.selectivity, table(folder / "selectivity.csv", ["age"]), rtol=2e-5)
    assert_allclose(fit.year_f, table(folder / "year_f.csv", ["year"]), rtol=2e-5)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(2, 20), st.integers(2, 5))
def test_noise_free_catches_give_the_truth(seed, years, age):
    truth = simulate(seed)
    last = truth.f[-1]
    level, oldest = float(last.sel(age=age)), float(last.sel(age=6))
    fit = fitted(truth.catch, sep_age=age, ref_harvest=level, sep_sel=oldest / level, sep_nyr=years)
    assert_allclose(fit.harvest, truth.f[-years:], rtol=1e-7)
    assert_allclose(fit.stock_n, truth.n[-years:], rtol=1e-7)


def test_residuals_cancel_by_year_and_age_without_the_zero_catches():
    catch = NOISY.catch.copy()
    catch.loc[2012, 3] = catch.loc[2013, 6] = 0
    residual = fitted(catch).ratio_residual
    assert residual.count() == 5 * 5 - 3
    assert abs(residual).max() > 0.05
    assert_allclose([*residual.sum("age"), *residual.sum("year")], 0, atol=1e-9)


def test_the_reference_age_must_be_below_the_oldest():
    with pytest.raises(InputError, match=r"sep_age: found 6.*from 1–5"):
        fitted(sep_age=6)


def test_an_age_without_catch_ratios_is_named():
    catch = NOISY.catch.copy()
    catch.loc[2010:, 1] = 0
    with pytest.raises(InputError, match="age 1: no cohort is caught"):
        fitted(catch)


def test_a_year_in_other_units_gives_a_warning():
    catch = NOISY.catch.copy()
    catch.loc[2012] *= 1000
    with collect_notes() as notes:
        fitted(catch)
    assert "separable VPA gives an F above 3" in str(notes)


def test_stopping_short_is_an_error(monkeypatch):
    monkeypatch.setattr("inout.cohort.separable.MAX_STEPS", 2)
    with pytest.raises(ConvergenceError, match=r"ref_harvest = 0\.4"):
        fitted()
