import json

import pandas as pd
import pytest

from inout import production
from inout.cli import production as command
from tests.production.cases import HALIBUT, simulated

WARS = ("--method", "equilibrium", "--window", 2, "--weights", "equal", "--years", "1921-1941")


@pytest.fixture
def table(tmp_path):
    def write(frame, name="series.csv", **how):
        frame.to_csv(tmp_path / name, **how)
        return tmp_path / name

    return write


def msy(result):
    assert result.status == 0, result.err
    return json.loads(result.out)["msy"]


def test_the_documented_command_prints_only_json(run, table):
    result = run("production", table(HALIBUT), "--model", "schaefer", *WARS, "--json")
    content = json.loads(result.out)
    assert (round(content["msy"]), round(content["effort_msy"], 1)) == (25747, 444.8)
    assert content["intervals"]["profile"]["msy"]["lower"] < content["msy"]
    assert "1,000 times the catch" in result.err
    assert "1,000 times the catch" in content["warnings"][0]


def test_a_french_spreadsheet_reads_like_the_bundled_series(run, table, tmp_path):
    french = HALIBUT.set_axis(["Captures (t)", "Effort", "PUE"], axis=1).rename_axis("Année")
    french.to_excel(tmp_path / "série.xlsx")
    files = [table(french, sep=";", decimal=",", encoding="cp1252"), tmp_path / "série.xlsx"]
    assert len({msy(run("production", f, *WARS, "--json")) for f in ["halibut", *files]}) == 1


def test_other_headings_are_taken_aloud_or_named(run, table):
    data = simulated("freon_abundance").rename(columns={"environment": "Wind", "cpue": "cpue_kg"})
    arguments = ("production", table(data), "--model", "freon-abundance", "--json")
    assert "column named 'environment'" in run(*arguments).err
    result = run(*arguments, "--column", "environment=Wind")
    assert msy(result) == pytest.approx(750)
    assert "'cpue_kg' is taken as cpue" in result.err


def test_a_composite_table_has_named_areas(run, table):
    areas = simulated("composite").set_axis([f"Reef {i}" for i in range(20)]).rename_axis("site")
    result = run("production", table(areas), "--model", "composite", "--json")
    assert msy(result) == pytest.approx(3.6)
    assert json.loads(result.out)["series"]["site"][0] == "Reef 0"


def test_a_comparison_gives_no_msy_for_a_ridge(run):
    ties = ("--fix", "k=msy/0.3", "--fix", "b0=0.9*k")
    arguments = ("production", "atlantic-yellowfin", "--model", "fox,pella_tomlinson", *ties)
    fox, ridge = json.loads(run(*arguments, "--json").out)["fits"]
    assert (fox["status"], ridge["status"], ridge["msy"]) == ("estimated", "ridge", None)
    printed = run(*arguments)
    assert "no MSY can be given" in printed.out
    assert f"{ridge['stopped_at']['msy']:.0f}." not in printed.out
    assert "[pella_tomlinson] Fix m" in printed.err


def test_periods_and_bootstrap_in_french(run):
    options = ("--periods", "1921-1941,1942-1957", "--bootstrap", 50, "--lang", "fr")
    result = run("production", "halibut", "--window", 2, "--weights", "equal", *options)
    for text in ("la PME est de", "Bootstrap à 90", "115,8", "les droites diffèrent"):
        assert text in result.out


def test_out_writes_a_report_and_tables(run, tmp_path):
    assert run("production", "halibut", *WARS, "--out", tmp_path).status == 0
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    curve = pd.read_csv(tmp_path / "tables" / "schaefer-equilibrium.csv")
    assert curve["yield"].max() == pytest.approx(summary["msy"], rel=1e-4)
    assert summary["inputs"][0]["name"] == "halibut"
    assert "25,747" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["halibot"], "Did you mean 'halibut'"),
        (["absent.csv"], "no such file"),
        (["halibut", "--model", "foxx"], "Did you mean 'fox'"),
        (["halibut", "--years", "1941-1921"], "--years"),
        (["halibut", "--fix", "m"], "NAME=VALUE"),
        (["halibut", "--start", "msy=big"], "Give a number"),
        (["halibut", "--window", "0"], "1 or more"),
        (["halibut", "--level", "90"], "such as 0.9"),
        (["halibut", "--bootstrap", "50", "--seed", "-1"], "seed"),
        (["halibut", "--periods", "1921-1941"], "equilibrium method"),
        (["halibut", "--column", "cpue=rate"], "no column of numbers 'rate'"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(run, tmp_path, arguments, message):
    result = run("production", *arguments, "--out", tmp_path / "out")
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert not (tmp_path / "out").exists()


def test_a_bad_value_is_placed_in_its_file(run, table):
    result = run("production", table(HALIBUT.replace(488.5, -99)))
    assert result.status == 2
    assert "series.csv: effort in 1922 is '-99" in result.err


def test_the_help_lists_every_model():
    assert command._MODELS.replace(" or", ",").split(", ") == list(production.MODELS)
