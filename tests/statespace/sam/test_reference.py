"""SAM against the R package's own results, at the tolerances stated with those."""

import json

import numpy as np
import pandas as pd
import pytest

import inout
from tests.statespace.sam.reference import RUNS, by_year_and_age, reference_stock

SERIES = {"rec": "recruits", "ssb": "ssb", "fbar": "fbar", "tsb": "tsb", "catch": "catch"}


@pytest.mark.parametrize("run", RUNS)
def test_a_reference_run(shared, run):
    stock, results = reference_stock(shared, run)
    zone, folder = inout.sam(stock)["local"], shared / "reference" / "sam" / run
    assert zone.nll == pytest.approx(results["nll"], abs=1e-5)
    for name, file in (("stock_n", "n.csv"), ("harvest", "f.csv")):
        rows = pd.read_csv(folder / file)
        np.testing.assert_allclose(zone.cohorts[name], by_year_and_age(rows), rtol=1e-4)
        sd = by_year_and_age(rows, "sd_log")
        np.testing.assert_allclose(zone.cohorts[f"{name}_sd_log"], sd, rtol=0.01)
    theirs = pd.read_csv(folder / "summary.csv")
    for ours, name in SERIES.items():
        np.testing.assert_allclose(zone.summary[ours], theirs[name], rtol=1e-4, err_msg=name)
        sd = np.log(theirs[f"{name}_high"] / theirs[name]) / 2
        np.testing.assert_allclose(zone.summary[f"{ours}_sd_log"], sd, rtol=0.01, err_msg=name)
    parameters = pd.read_csv(folder / "parameters.csv").query("parameter == 'log_sd_obs'")
    ours = zone.cohorts.parameter_sd.sel(parameter=[f"log_sd_obs {k}" for k in parameters.key])
    np.testing.assert_allclose(ours, parameters.sd, rtol=0.01)


def test_the_cods_retrospective_and_residuals(shared):
    folder = shared / "reference" / "sam" / "nscod"
    zone = inout.sam(reference_stock(shared, "nscod")[0], retro=5, residuals=True)["local"]
    rho = json.loads((folder / "diagnostics.json").read_text())["retro"]["mohn_rho"]
    for name in ("rec", "ssb", "fbar"):
        assert zone.findings()["mohn_rho"][name] == pytest.approx(rho[SERIES[name]], abs=1e-3)
    theirs = pd.read_csv(folder / "osa_residuals.csv").query("year >= 1968")
    ours = zone.cohorts.residual.to_series().loc[
        list(theirs.set_index(["fleet", "year", "age"]).index)
    ]
    np.testing.assert_allclose(ours, theirs.residual, atol=0.05)
