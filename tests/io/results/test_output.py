import json
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from inout import InputError, read_table, write_suite
from inout.io.results.folder import output_folder, try_output_folder
from inout.io.results.writers import json_text, safe_name, write_csv
from tests.io.samples import CATCH


def write(out, inputs=(), **files):
    with output_folder(out, inputs) as folder:
        (folder / "tables").mkdir()
        for name, text in files.items():
            (folder / "tables" / name).write_text(text)


def contents(out):
    return {p.relative_to(out).as_posix(): p.read_bytes() for p in out.rglob("*") if p.is_file()}


def test_a_new_run_replaces_the_last_and_keeps_the_users_files(tmp_path):
    write(tmp_path, a="old", stale="old")
    (tmp_path / "tables/mine").write_text("mine")
    write(tmp_path, a="new")
    assert contents(tmp_path / "tables") == {"a": b"new", "mine": b"mine"}


def test_an_interrupted_run_changes_nothing(tmp_path):
    write(tmp_path, a="old")
    before = contents(tmp_path)
    for out in (tmp_path, tmp_path / "new/folder"):
        with pytest.raises(KeyboardInterrupt), output_folder(out) as folder:
            (folder / "half").write_text("half")
            raise KeyboardInterrupt
    assert contents(tmp_path) == before
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("failing", range(6))
def test_a_move_that_fails_is_rolled_back(tmp_path, monkeypatch, failing):
    write(tmp_path, a="old", b="old")
    before, move, calls = contents(tmp_path), Path.replace, iter(range(99))

    def locked(self, target):
        if next(calls) == failing:
            raise PermissionError("open in a spreadsheet")
        return move(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(PermissionError):
        write(tmp_path, a="new", b="new")
    assert contents(tmp_path) == before


def test_inputs_and_strangers_are_never_overwritten(tmp_path):
    write(tmp_path, a="result")
    (tmp_path / "tables/mine").write_text("mine")
    with pytest.raises(InputError, match="is an input"):
        write(tmp_path, [tmp_path / "tables/a"], a="new")
    with pytest.raises(InputError, match="not from an earlier run"):
        write(tmp_path, mine="new")
    assert contents(tmp_path / "tables") == {"a": b"result", "mine": b"mine"}


def test_the_record_cannot_reach_outside_the_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "precious").write_text("kept")
    (tmp_path / "out/.inout-files").write_text("../precious")
    write(tmp_path / "out", a="new")
    assert (tmp_path / "precious").read_text() == "kept"


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(InputError, match="cannot write there"):
        write(tmp_path / "file", a="new")


def test_csv_keeps_text_as_text_and_numbers_whole(tmp_path):
    table = pd.DataFrame({"=name": ["=1+1", "-x", "sole"], "value": [-0.1 - 0.2, 1e-300, np.nan]})
    write_csv(table, tmp_path / "t.csv")
    lines = ["'=name,value", "'=1+1,-0.30000000000000004", "'-x,1e-300", "sole,"]
    assert (tmp_path / "t.csv").read_text().splitlines() == lines


def test_json_has_null_for_what_is_not_a_number():
    assert json.loads(json_text({"a": np.array([np.nan, np.inf, 1.5])})) == {"a": [None, None, 1.5]}


@pytest.mark.parametrize(
    ("text", "name"),
    [("../<b>Sole 7d", "b-sole-7d"), ("CON", "con-"), ("?", "unnamed"), ("Été", "été")],
)
def test_file_names_are_harmless(text, name):
    assert safe_name(text) == name


def as_released(out):
    """Turn a folder's record into the bare names that version 0.1 wrote."""
    record = json.loads((out / ".inout-files").read_text())
    (out / ".inout-files").write_text("\n".join([*record["results"], *record["stock"]]))


@pytest.mark.parametrize("released", [False, True])
def test_no_run_touches_a_saved_stock(run, tmp_path, released):
    run("simulate", "--out", tmp_path)
    with (tmp_path / "stock.toml").open("a") as stream:
        stream.write("# my notes\n")
    if released:
        as_released(tmp_path)
    before = contents(tmp_path)
    del before[".inout-files"]
    assert run("production", "halibut", "--method", "equilibrium", "--out", tmp_path).status == 0
    assert run("vpa", tmp_path, "--out", tmp_path).status == 0
    write_suite({"landings_n": CATCH}, tmp_path)
    refused = run("simulate", "--seed", 1, "--out", tmp_path)
    assert refused.status == 2 and "stock.toml" in refused.err
    assert before.items() <= contents(tmp_path).items()


def test_saving_again_keeps_a_copy_of_what_differs(tmp_path, caplog):
    for factor in (1, 1, 2):
        write_suite({"landings_n": factor * CATCH}, tmp_path)
    (copy,) = tmp_path.glob("inout-replaced-*/*")
    assert read_table(copy).equals(CATCH) and str(copy.parent) in caplog.text
    assert read_table(tmp_path / "landings_n.txt").equals(2 * CATCH)


def test_an_edited_result_stops_the_run(tmp_path):
    write(tmp_path, a="result", b="result")
    (tmp_path / "tables/b").write_text("edited")
    with pytest.raises(InputError, match="b has been changed since"):
        write(tmp_path, a="new")
    assert contents(tmp_path / "tables") == {"a": b"result", "b": b"edited"}


def test_results_without_checksums_are_replaced_and_a_copy_is_kept(tmp_path):
    write(tmp_path, **{"a.csv": "old", "stale.csv": "old"})
    as_released(tmp_path)
    for _ in range(2):
        write(tmp_path, **{"a.csv": "new"})
    (kept,) = tmp_path.glob("inout-replaced-*")
    assert contents(kept) == {"tables/a.csv": b"old", "tables/stale.csv": b"old"}
    assert contents(tmp_path / "tables") == {"a.csv": b"new"}


@pytest.mark.parametrize("move", range(6))
def test_sigterm_is_rolled_back_like_ctrl_c(tmp_path, monkeypatch, move):
    write(tmp_path, a="old", b="old")
    before, replace, calls = contents(tmp_path), Path.replace, iter(range(99))

    def terminated(self, target):
        if next(calls) == move:
            assert signal.getsignal(signal.SIGTERM) != signal.SIG_DFL
            signal.raise_signal(signal.SIGTERM)
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", terminated)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, a="new", b="new")
    assert contents(tmp_path) == before
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_killed_runs_scratch_is_swept_and_a_live_one_is_not(tmp_path):
    write(tmp_path, a="old", b="old")
    (tmp_path / ".inout-dead/old/tables").mkdir(parents=True)
    (tmp_path / "tables/a").replace(tmp_path / ".inout-dead/old/tables/a")
    with output_folder(tmp_path) as live:
        assert contents(tmp_path / "tables") == {"a": b"old", "b": b"old"}
        try_output_folder(tmp_path, ["report.html"])
        assert live.is_dir()
    assert [path.name for path in tmp_path.glob(".inout-*")] == [".inout-files"]


@pytest.mark.parametrize("obstacle", ["report.html", "tables"])
@pytest.mark.parametrize(
    ("arguments", "work"),
    [
        (["assess", "demo"], "inout.mixing.assessment.split_cohorts"),
        (["sensitivity", "demo"], "inout.mixing.assessment.split_cohorts"),
        (["vpa", "demo"], "inout.single_stock.zones.check_peels"),
        (["production", "halibut"], "inout.production.analysis.fit_models"),
    ],
)
def test_the_folder_is_tried_before_any_work(run, tmp_path, monkeypatch, arguments, work, obstacle):
    monkeypatch.setattr(work, lambda *_, **__: pytest.fail("the work began"))
    (tmp_path / obstacle).write_text("mine")
    done = run(*arguments, "--out", tmp_path)
    assert done.status == 2 and obstacle in done.err
    assert [path.name for path in tmp_path.iterdir()] == [obstacle]
