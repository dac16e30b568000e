"""A damaged file gives a clear error or a faithful reading, and never another exception."""

import re

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from inout.errors import InputError
from inout.io.lowestoft.fleet_file import fleet_file_text
from inout.io.lowestoft.suite import read_fleets, read_suite, write_suite
from inout.io.stock_file.load import load_stock
from inout.io.tables.read import read_columns, read_table
from inout.messages import collect_notes
from inout.stock import TuningFleet
from tests.io import samples
from tests.io.flr.test_objects import long_table
from tests.io.samples import CATCH, CPUE, WEIGHTS, joined, lowestoft, rows, write
from tests.io.tables.test_read import SAVED

TOKENS = ["", "x", "NA", "-1", "0", "7", "1e999", "1,5", "****", '"', "#", "²", "é", "9" * 30]
TOML_TOKENS = [*TOKENS, "[]", "{}", "true", "nan", '"x"', "[1, 2]", '["x"]', "[[1]]", "2020-01-01"]
TOKEN = re.compile(r"[^\s,;]+")
TOML_TOKEN = re.compile(r"(?<== )[^\n]+|\w+")


@st.composite
def damaged(draw, text, tokens=TOKENS, token=TOKEN):
    """The text cut short, less a row, or with one token changed; and the token put in."""
    kind = draw(st.sampled_from(["cut", "row", "token", "token"]))
    if kind == "cut":
        return text[: draw(st.integers(0, len(text) - 1))], None
    if kind == "row":
        lines = text.splitlines(keepends=True)
        del lines[draw(st.integers(0, len(lines) - 1))]
        return "".join(lines), None
    start, end = draw(st.sampled_from([match.span() for match in token.finditer(text)]))
    new = draw(st.sampled_from(tokens))
    return text[:start] + new + text[end:], new


def outcome(read, path):
    """What was read, or None after a clear error; and whether there was a warning."""
    with collect_notes() as notes:
        try:
            return read(path), bool(notes)
        except InputError as error:
            assert error.problems
            assert all(": " in problem for problem in error.problems)
    return None, False


def intact(read, path):
    """What an undamaged file gives. Each property reads one, so refusing all files fails it."""
    with collect_notes():
        return read(path)


TABLES = {name: SAVED[name] for name in ("clean", "French", "spaces", "long", "transposed")}
TABLES["Lowestoft"] = lowestoft(CATCH, 2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damage")


@pytest.mark.parametrize("form", TABLES)
@settings(max_examples=80)
@given(data=st.data())
def test_a_damaged_table(folder, form, data):
    np.testing.assert_allclose(intact(read_table, write(folder / "table.txt", TABLES[form])), CATCH)
    text, token = data.draw(damaged(TABLES[form]))
    table, warned = outcome(read_table, write(folder / "table.txt", text))
    # A label or code changed to another valid one makes a different file, not a damaged one.
    if table is None or warned or token in ("0", "7", "1,5") or table.ndim < 2:
        return
    read, true = xr.align(table, CATCH)
    assert read.size == table.size
    assert int(((read != true) & read.notnull()).sum()) <= 1


@settings(max_examples=80)
@given(data=st.data())
def test_a_damaged_fleet_file(folder, data):
    fleets = [TuningFleet("A", CATCH[:4, :3], 0.5, 0.75), TuningFleet("B", CATCH[3:, :2])]
    whole = fleet_file_text(fleets, "Title")
    assert (intact(read_fleets, write(folder / "fleets.txt", whole))[1].index == CATCH).all()
    text, token = data.draw(damaged(whole))
    read, warned = outcome(read_fleets, write(folder / "fleets.txt", text))
    if read is None or warned or token in ("0", "7", "-1", "9" * 30):
        return
    for fleet, true in zip(read, fleets, strict=True):
        assert int(((fleet.index != true.index) & fleet.index.notnull()).sum()) <= 1


@given(data=st.data())
def test_a_damaged_series(folder, data):
    whole = joined(rows(CPUE))
    np.testing.assert_allclose(
        intact(read_columns, write(folder / "series.csv", whole)).iloc[:, 0], CPUE
    )
    text, _ = data.draw(damaged(whole))
    frame, _ = outcome(read_columns, write(folder / "series.csv", text))
    if frame is not None:
        read = frame.iloc[:, 0].dropna()
        assert (read != CPUE.to_series().reindex(read.index)).sum() <= 1


@given(data=st.data())
def test_a_damaged_index_file(folder, data):
    tables = {"landings_n": CATCH, "landings_wt": WEIGHTS, "m": 0 * CATCH + 0.1}
    index = write_suite(tables, folder / "suite")
    assert intact(read_suite, index).keys() == tables.keys()
    text, _ = data.draw(damaged(index.read_text(encoding="utf-8")))
    for slot, table in (
        outcome(read_suite, write(index.with_name("damaged.txt"), text))[0] or {}
    ).items():
        xr.testing.assert_equal(table, tables[slot])


@given(data=st.data())
def test_a_damaged_flr_table(folder, data):
    write(folder / "flr.csv", long_table())
    path = write(folder / "flr.toml", '[local]\nflstock = "flr.csv"')
    np.testing.assert_allclose(intact(load_stock, path).data.catch_n[0], CATCH)
    write(folder / "flr.csv", data.draw(damaged(long_table()))[0])
    stock, _ = outcome(load_stock, path)
    assert stock is None or (stock.data.catch_n[0] != CATCH).sum() <= 1


FULL = """\
format = 1
years = [2001, 2008]
ages = [1, 6]
fbar_ages = [2, 4]
assumptions = ["A"]
files.cpue = "cpue.csv"
cohort = { oldest_ages = 2 }
beta = { value = 0.5 }
""" + samples.STOCK.replace('"cpue.csv"', '{ file = "cpue", years = [2002, 2008] }').replace(
    "[outer]",
    "landings = [{ path = 'cpue.csv', scale = 300 }]\nshare = 0.5\nplus_group = true\n[outer]",
)


@settings(max_examples=80)
@given(data=st.data())
def test_a_damaged_stock_file(folder, data):
    assert intact(load_stock, samples.stock_folder(folder, FULL)).fbar_ages == (2, 4)
    text, _ = data.draw(damaged(FULL, TOML_TOKENS, TOML_TOKEN))
    stock, _ = outcome(load_stock, samples.stock_folder(folder, text))
    assert stock is None or np.isfinite(stock.data.catch_n).all()


@settings(max_examples=100)
@given(data=st.data())
def test_a_damaged_r_file(folder, data):
    content = bytearray(samples.rds(samples.flquant(CATCH[:2, :2]), bytes))
    assert (intact(read_table, write(folder / "quant.rds", bytes(content))) == CATCH[:2, :2]).all()
    position = data.draw(st.integers(0, len(content) - 1))
    content[position : position + data.draw(st.sampled_from([1, 1, 1000]))] = data.draw(
        st.sampled_from([b"\0", b"\1", b"\x10", b"\x13", b"\xff", b"\xfe"])
    )
    table, _ = outcome(read_table, write(folder / "quant.rds", bytes(content)))
    assert table is None or (table.values.ravel() != CATCH.values[:2, :2].ravel()).sum() <= 1
