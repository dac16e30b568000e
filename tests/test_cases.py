"""The folders of tests/cases, each with its right result, worked out apart from inout."""

import json
import shutil
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import inout
from inout.messages import collect_notes
from tests.io.samples import edit

CASES = Path(__file__).parent / "cases"
NAN = np.nan
DAB_SSB, DAB_CATCH = approx(20_255, abs=0.5), approx(7_965, abs=0.5)


@pytest.fixture
def case(tmp_path, run):
    """Copy a case, draft its stock file if it has none, and run ``inout vpa`` on it."""

    def assess(name, change=lambda folder: None):
        folder = shutil.copytree(CASES / name, tmp_path / name, dirs_exist_ok=True)
        drafted = "" if (folder / "stock.toml").exists() else run("init", folder).err
        change(folder)
        done = run("vpa", folder, "--out", folder / "out")
        found = SimpleNamespace(**vars(done), folder=folder, drafted=drafted)
        found.keys = tomllib.loads((folder / "stock.toml").read_text(encoding="utf-8"))
        if not done.status:
            summary = pd.read_csv(folder / "out/tables/summary.csv")
            found.zones = {zone: rows.set_index("year") for zone, rows in summary.groupby("zone")}
            found.summary = found.zones["local"]
            found.json = json.loads((folder / "out/summary.json").read_text(encoding="utf-8"))
        return found

    return assess


def table(path, **keys):
    with collect_notes() as notes:
        values = inout.read_table(CASES / path, **keys)
    assert not notes
    return values


def test_a_total_row_is_not_summed():
    path = "total-row-summed/landings.csv"
    assert table(path, sum=True).values.tolist() == [40, 50]
    assert table(path, part={"area": "7d"}).values.tolist() == [0.25, 0.4]
    assert table(path, where={"area": "Total"}).values.tolist() == [40, 50]


@pytest.mark.parametrize(
    ("path", "keys", "cause"),
    [
        ("xlsx-formula-no-value/catch.xlsx", {}, r"cell C2: its formula .* Open .* Excel and save"),
        ("xlsx-formula-no-value/landings.xlsx", {"sum": True}, r"cell C\d: its formula"),
        ("data-row-as-header/seasons.csv", {}, "line 2, column 1: found '2001/02'"),
        ("thousands-point-tabs/tabs.txt", {}, "'1.234' may have a decimal mark"),
        ("thousands-point-tabs/semicolons.csv", {}, "'1.234' may have a decimal mark"),
        ("r-frame-no-row-limit/rows.rds", {}, "past the limit of 500,000 rows"),
    ],
)
def test_what_cannot_be_read_surely_is_refused(path, keys, cause):
    with pytest.raises(inout.InputError, match=cause):
        table(path, **keys)


@pytest.mark.parametrize(
    ("path", "keys", "values"),
    [
        ("thousands-point-tabs/tabs.txt", {"decimal": ","}, [[1234, 987], [2345, 850]]),
        ("r-column-misdecoded/integer64.rds", {}, [3e9, 2500, 2700]),
        ("r-column-misdecoded/descending.rds", {}, [3, 2, 1]),
        ("r-sound-file-called-damaged/workspace.RData", {"object": "catch"}, [1, 2, 3]),
        ("r-sound-file-called-damaged/base-function.RData", {"object": "catch"}, [1, 2, 3]),
        ("sam-comment-header/cn.dat", {}, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("sam-comment-header/cn-blank.dat", {}, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
    ],
)
def test_a_table_is_read(path, keys, values):
    assert table(path, **keys).values.tolist() == values


@pytest.mark.parametrize("name", ["xtab.rds", "xtab-decimals.rds"])
def test_row_names_are_years(name):
    found = table(f"data-row-as-header/{name}")
    assert found.sizes == {"year": 3, "age": 2}
    assert found.year.values.tolist() == [2001, 2002, 2003]


@pytest.mark.parametrize("name", ["dates", "formatted", "hidden"])
def test_a_workbook_that_looks_clean_is_read(name):
    found = table(f"xlsx-unseen-cause/{name}.xlsx")
    assert found.year[0] == 2001 and found.ndim == 2 and found.notnull().all()


def test_tuning_rows_keep_their_ages():
    def index(name):
        with collect_notes():
            return inout.read_fleets(CASES / name)[0].index.values

    np.testing.assert_equal(index("tuning-row-shifted/empty-cell.txt")[1], [NAN, 21, 31])
    np.testing.assert_equal(index("tuning-row-shifted/wrapped.txt")[1], [11, 21, 31, 41, 51])
    np.testing.assert_equal(index("sam-comment-header/survey.dat")[1], [11, 21, 31])
    with pytest.raises(inout.InputError, match=r"line 7: found 3 values.*Begin each row with the"):
        index("tuning-row-shifted/no-effort.txt")


@pytest.mark.parametrize(
    ("name", "ssb", "said"),
    [
        ("survey-plus-group", approx(28_226, abs=0.5), "its age 4+ is a plus group"),
        ("harvest-units-unknown", DAB_SSB, "taken to be F"),
        ("suite-codes-shuffled", DAB_SSB, "type codes contradict"),
        ("unfished-youngest-age", DAB_SSB, "starts at age 1"),
        ("survey-count-placeholder", approx(22_540, abs=0.5), "“555” is no count of fleets"),
        ("r-workspace-called-damaged", DAB_SSB, "Report"),
    ],
)
def test_a_stock_runs_and_says_what_it_did(case, name, ssb, said):
    found = case(name)
    assert found.summary.ssb[2020] == ssb
    assert said in found.err


def test_a_sam_folder_keeps_its_discards_apart(case):
    found = case("sam-landed-fraction-ignored")
    assert found.summary.catch[2020] == DAB_CATCH
    assert found.summary.landings[2020] == approx(7_468, abs=0.5)
    assert found.summary.discards[2020] == approx(7_965 - 7_468, abs=5)
    assert found.json["zones"]["local"]["reference_points"]["fmax"] == approx(0.33, abs=0.005)


def test_lengths_are_not_taken_for_landings(case):
    found = case("latage-holds-lengths")
    assert (found.summary.ssb[2020], found.summary.catch[2020]) == (DAB_SSB, DAB_CATCH)
    assert "latage.csv cannot be the landed part of catage.csv" in found.drafted


def test_an_flstock_with_discards_is_assessed_whole(case):
    found = case("init-landings-with-catch-f")
    assert found.keys["local"]["basis"] == "catch"
    assert (found.summary.ssb[2020], round(found.summary.rec[2020])) == (DAB_SSB, 17_447)


def test_three_gears_are_one_stock(case):
    found = case("fleets-taken-for-zones")
    assert list(found.zones) == ["local"]
    assert found.summary.catch[2020] == approx(7_965, abs=2)
    assert found.keys["local"]["natural_mortality"] == "nm.dat"
    assert "cn_C.dat" in str(found.keys)


def test_a_catch_curve_f_is_called_an_assumption_in_every_result(case):
    found = case("fleets-taken-for-zones")
    # The simulated F of the older ages falls from 0.57 to 0.38 over the last six years.
    assert 0.38 < found.keys["local"]["terminal_f"][-1] < 0.57
    report = (found.folder / "out/report.html").read_text(encoding="utf-8")
    for text in (found.drafted, found.out, report, str(found.json["notes"])):
        assert "assumption" in text.lower() and "catch curve" in text


def test_flstocks_in_a_list_are_found(case):
    found = case("flstock-list-unseen")
    assert "stocks$north" in found.drafted and "stocks$south" in found.drafted
    north = next(key for key in found.zones if "north" in str(found.keys[key]))
    assert found.zones[north].ssb[2020] == DAB_SSB
    (found.folder / "stock.toml").write_text('[local]\nflstock = "stocks.RData"')
    with pytest.raises(inout.InputError, match=r"'stocks\$north', 'stocks\$south'"):
        inout.load_stock(found.folder)


def test_an_asap_file_is_named(case):
    assert "dab.dat: this is an ASAP file, which inout does not read. Export" in (
        case("asap-file-unnamed").drafted
    )


def test_the_table_of_f_takes_over_from_a_rule_that_inflates_the_stock(case):
    found = case("oldest-f-rule-inflates-stock")
    assert found.summary.ssb[2009] == approx(14_188, abs=0.5)
    assert "taken from that table" in found.err
    assert "given by year" in (found.folder / "out/report.html").read_text(encoding="utf-8")


def test_a_rule_that_the_user_states_stays_but_is_doubted(case):
    def state_the_rule(folder):
        edit(folder / "stock.toml", "[local]", "[cohort]\noldest_ages = 3\n[local]")

    found = case("oldest-f-rule-inflates-stock", state_the_rule)
    assert found.summary.ssb[2009] == approx(83_744, abs=0.5)
    assert "more than twofold from the source's own" in found.err


def test_a_runaway_tuning_is_flagged_with_controls_that_cure_it(case):
    warning = next(
        line for line in case("xsa-runaway-unflagged").err.splitlines() if "run away" in line
    )
    controls = warning[warning.index("xsa = ") :].rstrip(".")
    cured = case(
        "xsa-runaway-unflagged", lambda at: edit(at / "stock.toml", "tuning", f"{controls}\ntuning")
    )
    assert cured.summary.ssb[2020] == approx(22_227, abs=0.5)
    assert "run away" not in cured.err


def test_a_closed_year_has_no_fishing(case):
    found = case("closed-year")
    cohorts = inout.load_results(found.folder / "out").sel(zone="local")
    assert found.summary.catch[2014] == 0 and not cohorts.harvest.sel(year=2014).any()
    survivors = cohorts.stock_n.sel(year=2014).values * np.exp(-0.2)
    expected = [*survivors[:-2], survivors[-2:].sum()]
    np.testing.assert_allclose(cohorts.stock_n.sel(year=2015)[1:], expected, rtol=1e-12)
    assert found.summary.ssb[2020] == DAB_SSB and (found.summary.ssb > 0).all()


@pytest.mark.parametrize("ages", ["ages = [1, 6]", ""])
def test_a_plus_group_that_changed_is_folded(case, ages):
    found = case("plus-group-changes", lambda at: edit(at / "stock.toml", "ages = [1, 6]", ages))
    assert found.summary.catch[2009] == approx(5_858, abs=0.5)
    assert found.summary.ssb[2009] == approx(19_842, abs=0.5)
    assert "folded into it as 0" in found.err


def test_an_unfished_age_that_is_asked_for_gets_one_error(case):
    found = case(
        "unfished-youngest-age",
        lambda at: edit(at / "stock.toml", "[local]", "ages = [0, 7]\n[local]"),
    )
    (error,) = [line for line in found.err.splitlines() if line.startswith("Error")]
    assert "ages = [1, 7]" in error


def test_each_zero_catch_gets_its_own_remedy(case):
    found = case("zero-catch-wrong-advice")
    young, old = [line for line in found.err.splitlines() if line.startswith("Error")]
    assert "ages = [2, 7]" in young and "years = [2009, 2019]" in young and "old the" not in young
    assert "Fold the oldest ages with ages = [1, 5]" in old
    for remedy in ("ages = [2, 5]", "ages = [1, 5]\nyears = [2009, 2019]"):
        mended = case(
            found.folder.name,
            lambda at, r=remedy: edit(at / "stock.toml", "[local]", f"{r}\n[local]"),
        )
        assert mended.status == 0
