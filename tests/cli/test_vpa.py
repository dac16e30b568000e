import json
import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from inout.io.results.saved import load_results
from tests.cohort.xsa_reference import RUNS, reference_run, table
from tests.cohort.xsa_simulated import NO_SHRINKAGE, simulate

TRUTH = simulate()
EXACT = {"qage": 4, "vpa": True, **NO_SHRINKAGE}


@pytest.fixture(autouse=True)
def without_drawing(monkeypatch):
    """The report's own tests save the figures, which is most of a run's time."""
    monkeypatch.setattr("inout.report.page._save", lambda chart, folder: "")


def lowestoft(fleets):
    """A fleet file with an effort of 2, and -1 where the index is missing."""
    lines = ["Tuning fleets", str(100 + len(fleets))]
    for fleet in fleets:
        held = fleet.index.to_pandas().dropna(how="all").dropna(how="all", axis=1)
        held = held.reindex(range(held.index[0], held.index[-1] + 1))
        lines += [fleet.name, f"{held.index[0]} {held.index[-1]}"]
        lines += [f"1 1 {fleet.start} {fleet.end}", f"{held.columns[0]} {held.columns[-1]}"]
        lines += [" ".join(map(str, [2, *row])) for row in (2 * held).fillna(-1).to_numpy()]
    return "\n".join(lines)


def stock_file(folder, catch, m, fleets, controls, more=""):
    catch.to_pandas().to_csv(folder / "catch.csv")
    m.to_pandas().to_csv(folder / "m.csv")
    (folder / "fleets.txt").write_text(lowestoft(fleets), encoding="utf-8")
    lines = [
        'natural_mortality = "m.csv"',
        '[local]\ncatch_numbers = "catch.csv"\ncatch_weights = 0.3\ntuning = "fleets.txt"',
        "[local.xsa]",
        *(f"{key} = {json.dumps(value)}" for key, value in controls.items()),
        more,
    ]
    (folder / "stock.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "stock.toml"


def written(out, name, zone="local"):
    return table(out / "tables" / f"{name}.csv", ("zone", "year", "age")).sel(zone=zone)


@pytest.mark.parametrize("name", RUNS)
def test_a_stock_file_with_a_fleet_file_matches_flxsa(run, shared, tmp_path, name):
    catch, m, fleets, settings = reference_run(shared, name)
    out, expected = tmp_path / "out", shared / "reference" / "xsa" / name
    path = stock_file(tmp_path, catch, m, fleets, settings.model_dump())
    assert run("vpa", path, "--out", out).status == 0
    for quantity in ("n", "f"):
        assert_allclose(written(out, quantity), table(expected / f"{quantity}.csv"), rtol=1e-8)
    found = pd.read_csv(out / "tables" / "catchability.csv")
    reference, columns = pd.read_csv(expected / "catchability.csv"), ["log_q", "intercept", "slope"]
    assert_allclose(found[columns], reference[columns], atol=1e-7, rtol=0)


def test_one_zone_tuned_and_one_given_with_peels_and_fewer_years(run, tmp_path):
    TRUTH.f.to_pandas().to_csv(tmp_path / "f.csv")
    outer = '[outer]\ncatch_numbers = "catch.csv"\nterminal_f = "f.csv"\noldest_f = "f.csv"'
    path, out = (
        stock_file(tmp_path, TRUTH.catch, TRUTH.m, TRUTH.fleets, EXACT, outer),
        tmp_path / "o",
    )
    printed = run("vpa", path, "--out", out, "--retro", 2, "--years", "2002-2013", "--lang", "fr")
    assert printed.status == 0
    for zone in ("local", "outer"):
        assert_allclose(written(out, "n", zone), TRUTH.n.loc[2002:2013], rtol=1e-7)
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert (summary["format"], summary["settings"]["fbar_ages"]) == (1, [2, 5])
    rho = summary["zones"]["local"]["mohn_rho"]
    assert (rho["peels"], rho["ssb"], rho["fbar"]) == (2, None, pytest.approx(0, abs=1e-7))
    assert_allclose(load_results(out).harvest[0], TRUTH.f.loc[2002:2013], rtol=1e-7)
    assert "Zone A. En 2013, le F moyen (âges 2–5)" in printed.out
    assert "report.html" in printed.err


@pytest.mark.parametrize(
    ("controls", "options", "status", "message"),
    [
        ({"maxit": 7}, [], 1, "local: XSA did not converge"),
        ({"qaeg": 4}, [], 2, "qage"),
        ({"qage": 2, "rage": 3}, [], 2, "local: xsa.rage"),
        ({}, ["--retro", 14], 2, "allow 0 to 13 peels"),
    ],
)
def test_a_failure_says_why_and_writes_nothing(run, tmp_path, controls, options, status, message):
    path = stock_file(tmp_path, TRUTH.catch, TRUTH.m, TRUTH.fleets, controls)
    printed = run("vpa", path, "--out", tmp_path / "out", *options)
    assert printed.status == status
    assert message in printed.err
    assert not (tmp_path / "out").exists()


def test_the_north_sea_sole_suite_with_five_peels(run, shared, tmp_path):
    suite = next((shared / "data" / "mirror" / "flr" / "AAP").glob("*/data-raw/sol4"))
    shutil.copytree(suite, tmp_path / "suite")
    path, out = tmp_path / "sole.toml", tmp_path / "out"
    path.write_text('ages = [1, 10]\n[local]\nsuite = "suite/index.txt"', encoding="utf-8")
    assert run("vpa", path, "--out", out, "--retro", 5).status == 0
    peels = pd.read_csv(out / "tables" / "retrospective.csv").query("quantity == 'ssb'")
    ends = peels.groupby("peel").last()
    assert ends.year.tolist() == [2018, 2017, 2016, 2015, 2014, 2013]
    full = peels.query("peel == 0").set_index("year").value
    rho = (ends.set_index("year").value / full - 1).loc[2013:2017].mean()
    assert load_results(out).mohn_rho.sel(quantity="ssb").item() == pytest.approx(rho)
