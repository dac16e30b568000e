import tomllib

import numpy as np
import pytest

from inout.io.lowestoft.fleet_file import fleet_file_text
from inout.io.lowestoft.suite import write_suite
from inout.io.stock_file.load import load_stock
from inout.messages import collect_notes
from inout.stock import TuningFleet
from tests.io import samples
from tests.io.samples import CATCH, CPUE, OUTER, WEIGHTS, F, joined, lowestoft, rows, write

M = 0 * F + 0.1
SURVEY = TuningFleet("BTS", CATCH / 10, 0.5, 0.75)


def plain(folder):
    samples.stock_folder(folder).unlink()
    for name, table in {"outer/f": F, "natural_mortality": M}.items():
        write(folder / f"{name}.csv", joined(rows(table)))


def taf(folder):
    for area, catch in {"channel": CATCH, "a-sea": OUTER}.items():
        tables = {"data/latage": 0.75 * catch, "data/wlandings": WEIGHTS}
        write(
            folder / area / "boot/initial/data/stock.rds", samples.rds(samples.flstock(catch / 2))
        )
        for name, table in (tables | {"output/fatage": F, "data/catage": catch}).items():
            write(folder / area / f"{name}.csv", joined(rows(table)))


def sam(folder):
    for area, catch in {"7d": CATCH, "4": OUTER}.items():
        for name, table in {"cn": catch, "cw": WEIGHTS, "nm": M}.items():
            write(folder / area / f"{name}.dat", lowestoft(table, 1))
        write(folder / area / "survey.dat", fleet_file_text([SURVEY], "Surveys"))


def suite_and_flstock(folder):
    tables = {"landings_n": OUTER, "landings_wt": WEIGHTS, "m": M}
    write_suite(tables, folder / "north sea", fleets=[SURVEY])
    write(folder / "sole.RData", samples.rdata(sole=samples.flstock()))


def excel(folder):
    tables = {"Captures zone A": CATCH, "Poids zone A": WEIGHTS, "F zone A": F, "M": M}
    tables |= {"Captures zone B": OUTER, "F zone B": F, "PUE": CPUE}
    samples.workbook(folder / "sole.xlsx", **{name: rows(table) for name, table in tables.items()})


@pytest.mark.parametrize("fill", [plain, taf, sam, suite_and_flstock, excel])
def test_the_draft_loads_as_it_is(run, tmp_path, fill):
    fill(tmp_path)
    write(tmp_path / "notes.txt", "Nothing to read here")
    done = run("init", tmp_path)
    assert done.status == 0
    assert ("guess" in done.err) == (fill not in (plain, excel))
    with collect_notes():
        stock = load_stock(tmp_path)
    np.testing.assert_allclose(stock.data.catch_n.values, [CATCH, OUTER])
    assert len(stock.fleets) == (fill in (plain, excel))
    assert '#   "notes.txt"' in (tmp_path / "stock.toml").read_text(encoding="utf-8")


def test_an_empty_folder_gets_a_template(run, tmp_path):
    assert run("init", tmp_path / "new").status == 0
    text = (tmp_path / "new/stock.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text) == {"format": 1, "name": "new", "local": {}}
    assert "local.catch_numbers: none is given" in run("check", tmp_path / "new").err


def test_a_stock_file_is_never_overwritten(run, tmp_path):
    path = write(tmp_path / "stock.toml", "mine")
    assert run("init", tmp_path).status == 2
    assert path.read_bytes() == b"mine"


def test_sheets_ending_in_a_or_b_are_zones_and_the_rest_are_listed(run, tmp_path):
    tables = {"Catch A": OUTER, "Weights A": WEIGHTS, "F A": F, "M": M, "Catch B": CATCH, "F B": F}
    sheets = {name: rows(table) for name, table in (tables | {"Lengths": CATCH}).items()}
    samples.workbook(tmp_path / "sole.xlsx", **sheets)
    assert run("init", tmp_path).status == 0
    assert np.allclose(load_stock(tmp_path).data.catch_n, [OUTER, CATCH])
    listed = (
        (tmp_path / "stock.toml").read_text(encoding="utf-8").split("Other files and sheets")[1]
    )
    assert listed.count("sheet =") == 1 and "Lengths" in listed
