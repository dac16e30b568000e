import json
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import inout
from inout.cli import main
from inout.io.bundled import bundled_folder

QUICK = ("--no-joint", "--replicates", "0")


def summary_in(out):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads((out / "summary.json").read_text(encoding="utf-8"), parse_constant=refuse)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    with pytest.raises(SystemExit, match="0"):
        main(["assess", "demo", "--out", str(out)])
    return out


def test_summary_has_the_promised_shape(demo):
    summary = summary_in(demo)
    assert (summary["format"], summary["version"]) == (1, inout.__version__)
    assert (summary["settings"]["level"], summary["settings"]["window"]) == (0.9, 5)
    assert {len(source["sha256"]) for source in summary["inputs"]} == {64}
    matched = summary["beta"]["curve_matching"]
    assert list(matched) == ["fox", "schaefer", "pella_tomlinson"]
    for beta in [summary["beta"]["joint"], *matched.values()]:
        assert 0 <= beta["lower"] <= beta["estimate"] <= beta["upper"] <= 1
        assert bool(beta["reasons"]) == (beta["status"] != "estimated")


def test_tables_and_netcdf_hold_the_engines_figures_in_full(demo):
    tenths = [n / 10 for n in range(21)]
    expected = inout.equilibrium_yield(inout.load_stock("demo"), tenths[:11], tenths)
    table = pd.read_csv(demo / "tables/yield.csv", index_col=["beta", "multiplier"])
    for saved in (table.to_xarray(), xr.load_dataset(demo / "results.nc")):
        assert_allclose(
            saved["yield"].sel(beta=tenths[:11], multiplier=tenths), expected["yield"], 1e-12
        )


def test_saved_results_open_whole(demo):
    saved = inout.load_results(demo)
    assert saved.attrs["summary"] == summary_in(demo)
    assert (
        saved.beta_estimate.sel(estimator="joint") == summary_in(demo)["beta"]["joint"]["estimate"]
    )
    assert_allclose(saved.catch_n, inout.load_stock("demo").data.catch_n)


def test_a_later_result_format_is_refused(demo, tmp_path):
    xr.load_dataset(demo / "results.nc").assign_attrs(format=2).to_netcdf(tmp_path / "results.nc")
    with pytest.raises(inout.InputError, match=r"result format 2.*Upgrade"):
        inout.load_results(tmp_path)
    with pytest.raises(inout.InputError, match="found no result"):
        inout.load_results(demo / "summary.json")


def test_taf_tables_read_back(demo):
    assert (
        (demo / "tables/taf/natage_local.csv")
        .read_text()
        .startswith("Year,1,2,3,4,5,6,7,8,9,10+\n")
    )
    beta = summary_in(demo)["beta"]["joint"]["estimate"]
    expected = inout.equilibrium_yield(inout.load_stock("demo"), beta).stock_n[0, 0]
    assert_allclose(inout.read_table(demo / "tables/taf/natage_local.csv"), expected)


def test_options_reach_the_assessment(run, tmp_path):
    last = inout.load_stock("demo").extent.years[-3]
    done = run(
        *("assess", "demo", "--out", tmp_path, *QUICK, "--model", "Pella-Tomlinson", "--window", 4),
        *("--years", f"{last - 20}-{last}", "--reference-years", last, "--effort-range", "0.3-1"),
        *("--beta", "0.6-0.9", "--beta-source", "tagging", "--lang", "fr"),
    )
    summary = summary_in(tmp_path)
    expected = {
        "years": [last - 20, last],
        "reference_years": [last, last],
        "models": ["pella_tomlinson"],
        "window": 4,
        "effort_range": [0.3, 1],
    }
    assert {key: summary["settings"][key] for key in expected} == expected
    assert summary["beta"]["known"] == {"value": None, "range": [0.6, 0.9], "source": "tagging"}
    assert "stock local" in done.out
    assert "report.html" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["demmo"], "demo"),
        ([], "Name a stock"),
        (["demo", "--years", "recent"], "--years: found 'recent'"),
        (["demo", "--years", "1800-1900"], "years: found 1800–1900"),
        (["demo", "--fleet", "nobody"], "no fleet 'nobody'"),
        (["demo", "--beta", "80"], "--beta: found '80'"),
        (["demo", "--level", "90"], "level: found 90"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_earlier_results(run, demo, arguments, message):
    before = (demo / "summary.json").read_bytes()
    done = run("assess", *arguments, "--out", demo)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert (demo / "summary.json").read_bytes() == before


def test_several_stocks_carry_on_past_a_failure(run, tmp_path):
    same_name = bundled_folder() / "demo/stock.toml"
    done = run("assess", "demo", "absent.toml", same_name, "--out", tmp_path, *QUICK, "--jobs", 1)
    assert done.status == 2
    assert "2 of 3 stocks" in done.err
    assert list(summary_in(tmp_path)["failed"]) == ["absent.toml"]
    page = (tmp_path / "comparison.html").read_text(encoding="utf-8")
    for folder in ("demo", "demo-2"):
        assert f'href="{folder}/report.html"' in page
        assert (tmp_path / folder / "report.html").is_file()
    assert "absent.toml could not be assessed" in page


def test_all_seven_channel_stocks(run, originals, tmp_path):
    assert run("assess", "--all", "--out", tmp_path, "--replicates", 100, "--jobs", 2).status == 0
    stocks = summary_in(tmp_path)["stocks"]
    assert len(stocks) == 7
    assert stocks["sole-7d"]["curve_matching"]["fox"]["estimate"] == pytest.approx(0.6845, abs=1e-4)
    for name in ("whiting-7d", "whiting-7e", "cod-7e"):
        for beta in [stocks[name]["joint"], *stocks[name]["curve_matching"].values()]:
            assert (beta["status"], beta["estimate"]) == ("not_identifiable", None)
        page = (tmp_path / name / "report.html").read_text(encoding="utf-8")
        assert page.index('class="warning">Both zones have the same age') < page.index("<table")


def test_sensitivity_command(run, tmp_path):
    done = run("sensitivity", "demo", "--out", tmp_path, *QUICK, "--jobs", 2)
    assert done.status == 0
    expected = inout.sensitivity(inout.load_stock("demo"), joint=False, replicates=0)
    assert str(expected.base.decision.direction()) in done.out
    assert_allclose(
        pd.read_csv(tmp_path / "tables/sensitivity.csv").estimate, expected.table().estimate
    )
    assert_allclose(inout.load_results(tmp_path).case_estimate, expected.table().estimate)


@pytest.mark.parametrize("command", [[], ["assess"], ["production"], ["vpa"], ["simulate"]])
def test_help_imports_no_numerical_library(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "inout", *command, "--help"]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rsplit("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "pandas", "xarray", "matplotlib"}
