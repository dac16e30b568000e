from dataclasses import replace

import pytest

import inout
from tests.io.samples import edit, stock_folder


@pytest.fixture
def sound(tmp_path):
    """The made-up stock, with a table of F that its catches bear out."""
    path = stock_folder(tmp_path)
    f = inout.assess_zones(inout.load_stock(path))["local"].cohorts.harvest
    f.to_pandas().to_csv(tmp_path / "local/f.csv")
    return path


def test_a_sound_stock(run, sound):
    done = run("check", sound)
    assert (done.status, done.err) == (0, "")
    assert "years: 2001–2008" in done.out
    assert "No errors, no warnings." in done.out


def test_errors_in_several_files_are_listed_together(run, tmp_path):
    path = stock_folder(tmp_path)
    edit(tmp_path / "local/catch.csv", "2002,", "2002,-")
    edit(tmp_path / "cpue.csv", "8.25", "[red]n.c.")
    done = run("check", path)
    assert (done.status, done.out) == (2, "")
    assert "cpue.csv, line 3, column 2: found '[red]n.c.'" in done.err
    assert "local/catch.csv, age 1, year 2002 (line 3, column 2)" in done.err


def test_a_warning_is_shown_once_and_is_no_error(run, sound):
    done = run("check", sound, "--years", "2001-2007")
    assert done.status == 0
    assert done.err.count("this F was given for 2008") == 1
    assert "1 warning." in done.out


def test_a_problem_that_only_tuning_shows_is_listed(run, tmp_path):
    stock = inout.simulate(years=8)
    survey = inout.TuningFleet("survey", stock.data.catch_n[0, -3:, :3])
    unshrunk = inout.XsaSettings(shk_f=False, qage=3)
    local = replace(stock.local, terminal_f=None, tuning=[survey], xsa=unshrunk)
    done = run("check", inout.save_stock(stock.replace(local=local), tmp_path))
    assert done.status == 2
    assert "cohort" in done.err
