import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from inout import InputError
from inout.io.output import json_text, safe_name, write_csv
from inout.io.output_folder import output_folder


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
