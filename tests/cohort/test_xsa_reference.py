"""XSA against FLXSA 2.6.6 on North Sea plaice."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from inout import xsa
from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes
from tests.cohort.xsa_reference import RUNS, plaice_fleets, reference_run, table


@pytest.fixture(scope="module", params=RUNS)
def run(request, shared):
    catch, m, fleets, settings = reference_run(shared, request.param)
    return xsa(catch, m, fleets, settings=settings), shared / "reference" / "xsa" / request.param


def at(values, rows):
    """The values at the labels in each row of a tidy table."""
    return values.sel({dim: rows[dim].to_xarray() for dim in values.dims}).values


def test_numbers_and_f(run):
    fit, folder = run
    assert_allclose(fit.stock_n, table(folder / "n.csv"), rtol=1e-8)
    assert_allclose(fit.harvest, table(folder / "f.csv"), rtol=1e-8)


def test_catchabilities(run):
    fit, folder = run
    expected = pd.read_csv(folder / "catchability.csv")
    assert fit.log_se.count() == len(expected)
    for name in ("log_q", "intercept", "slope"):
        assert_allclose(at(fit[name], expected), expected[name], atol=1e-7, rtol=0)


def test_residuals(run):
    fit, folder = run
    expected = pd.read_csv(folder / "residuals.csv")
    # FLXSA multiplies a power age's residual by the slope, where the index scale divides by it.
    as_flxsa = fit.residual * fit.slope.fillna(1) ** 2
    assert fit.residual.count() == len(expected)
    assert_allclose(at(as_flxsa, expected), expected.value, atol=1e-7, rtol=0)


def test_survivor_estimates_and_weights(run):
    fit, folder = run
    rows = pd.read_csv(folder / "survivor_estimates.csv")
    by_fleet = rows.dropna().rename(columns={"source": "fleet"}).astype({"year": int, "age": int})
    assert_allclose(np.log(at(fit.estimate, by_fleet)), by_fleet.log_survivors, atol=1e-7, rtol=0)
    assert_allclose(at(fit.weight, by_fleet), by_fleet.weight, atol=1e-7)
    shrunk = rows[rows.source == "f_shrinkage"]
    found = at(fit.shrinkage_survivors.sel(shrinkage="f"), shrunk)
    assert_allclose(np.log(found), shrunk.log_survivors, atol=1e-7, rtol=0)
    youngest = rows[rows.cohort == 2016].groupby("source").weight.sum()
    share = fit.fleet_share.sel(cohort=2016, fleet="sns")
    assert share == pytest.approx(youngest["sns"] / youngest.sum())


def test_a_fleet_that_gives_flxsa_nan_is_left_out_with_a_warning(shared):
    catch, m, fleets, settings = reference_run(shared, "taper_power")
    with collect_notes() as notes:
        fit = xsa(catch, m, fleets + plaice_fleets(shared, ["bts_isis_early"]), settings=settings)
    assert any("bts_isis_early is left out: the time taper" in str(item) for item in notes)
    assert_allclose(fit.harvest, table(shared / "reference/xsa/taper_power/f.csv"), rtol=1e-8)


def test_cohorts_that_flxsa_would_empty_are_named(shared):
    catch, m, *_ = reference_run(shared, "fshrink")
    *_, fleets, settings = reference_run(shared, "plain")
    with pytest.raises(InputError, match=r"cohorts born in 1948–1962.*shk_f = true"):
        xsa(catch, m, fleets, settings=settings)


def test_flxsas_default_stopping_rule_gives_no_unconverged_result(shared):
    catch, m, fleets, settings = reference_run(shared, "fshrink")
    loose = xsa(catch, m, fleets, settings=settings.model_copy(update={"tol": 1e-9}))
    assert_allclose(loose.harvest, table(shared / "reference/xsa/fshrink/f.csv"), rtol=1e-7)
    with pytest.raises(ConvergenceError, match=r"maxit = 30 .*Raise maxit"):
        xsa(catch, m, fleets, settings=settings.model_copy(update={"maxit": 30}))
