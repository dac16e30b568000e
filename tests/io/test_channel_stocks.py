"""The real files, against tables extracted from them separately."""

import csv
import tomllib
from functools import cache
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest

from inout import assess_zones
from inout.io.bundled import bundled_folder
from inout.io.lowestoft.suite import read_fleets, read_suite
from inout.io.reader import Reader
from inout.io.stock_file.load import load_stock
from inout.io.tables.read import read_table
from inout.io.tables.selection import Selection
from inout.messages import collect_notes

ZONES = {
    "sole-7d": ("sol.27.7d", "sol.27.4"),
    "sole-7e": ("sol.27.7e", "sol.27.7fg"),
    "plaice-7d": ("ple.27.7d", "ple.27.420"),
    "plaice-7e": ("ple.27.7e", "ple.27.7fg"),
}
SPLIT = {
    "whiting-7d": ("whg.27.47d", "27.7.d"),
    "whiting-7e": ("whg.27.7b-ce-k", "27.7.e"),
    "cod-7e": ("cod.27.7e-k", "27.7.e"),
}
SLOTS = {
    "catch_numbers": "landings_n",
    "catch_weights": "landings_wt",
    "discard_numbers": "discards_n",
    "stock_weights": "stock_wt",
    "natural_mortality": "m",
    "maturity": "mat",
    "terminal_f": "harvest",
    "landings": "landings",
}
FLSTOCKS = {
    "sol7D_xsastock.Rdata": "sol.27.7d",
    "sol.27.4_WGNSSK_2020.Rdata": "sol.27.4",
    "sol.27.7e.RData": "sol.27.7e",
    "sol.27.7fg.RData": "sol.27.7fg",
    "whg.27.47d_FLStock_2020.Rdata": "whg.27.47d",
    "whg.27.7b-ce-k.RData": "whg.27.7b-ce-k",
    "cod.27.7e-k.RData": "cod.27.7e-k",
    "2020stockobject_mixfish_ple.27.7d.RData": "ple.27.7d/mixfish_fitted",
}
SUITES = {
    "sol4/index.txt": "sol.27.4/aap_2019",
    "data_raw/index.txt": "ple.27.420",
    "index_IV_VIId_raised+recon.txt": "ple.27.420/wcsam_2012",
    "PLE7EIND_L.DAT": "ple.27.7e",
}


@cache
def stock(name):
    with collect_notes():
        return load_stock(name)


def tidy(path):
    frame = pd.read_csv(path)
    return frame.set_index([dim for dim in ("year", "age") if dim in frame])["value"].replace(
        -1, np.nan
    )


def assert_same(table, path, part=False):
    """Equal cell by cell; with `part`, the table may hold more or fewer cells."""
    read, expected = table.to_series().dropna(), tidy(path).dropna()
    if part:
        shared = read.index.intersection(expected.index)
        assert len(shared) > 0.6 * min(len(read), len(expected))
        read, expected = read[shared], expected[shared]
    assert read.index.tolist() == expected.sort_index().index.tolist(), path
    np.testing.assert_allclose(read, expected.sort_index(), rtol=1e-9, err_msg=str(path))


@pytest.mark.parametrize("name", FLSTOCKS)
def test_flstocks(shared, mirror, name):
    tables = sorted((shared / "data/tidy" / FLSTOCKS[name]).glob("*.csv"))
    assert len(tables) == 12
    reader = Reader(next(mirror.rglob(name)).parent)
    for path in tables:
        assert_same(reader.table(Selection(path=name, slot=path.stem)), path)


@pytest.mark.parametrize("name", SUITES)
def test_suites(shared, mirror, name):
    with collect_notes():
        tables = read_suite(next(mirror.rglob(name)))
    folder = shared / "data/tidy" / SUITES[name]
    compared = [slot for slot in tables if (folder / f"{slot}.csv").exists()]
    assert len(compared) >= 6
    for slot in compared:
        assert_same(tables[slot], folder / f"{slot}.csv")


def test_the_suite_with_total_catch(shared, mirror):
    tables = read_suite(next(mirror.rglob("PLE7EIND_C.DAT")))
    for slot in ("catch_n", "catch_wt", "discards_n", "discards_wt"):
        assert_same(tables[slot], shared / f"data/tidy/ple.27.7e/{slot}.csv")


def test_fleet_files(mirror):
    counts = {"fleet.txt": 2, "fleet_trimmed.txt": 3, "PLE7ETU_full.dat": 4}
    for name, count in counts.items():
        assert len(read_fleets(next(mirror.rglob(name)))) == count
    with collect_notes() as notes:
        assert len(read_fleets(next(mirror.rglob("fleet_WKNSCS_2022.txt")))) == 6
    assert "SNS1, SNS2" in str(notes)
    survey = read_fleets(next(mirror.rglob("PLE7DFleet_2016.txt")))[0]
    np.testing.assert_allclose(survey.index, read_table(next(mirror.rglob("survey_uk.csv"))))


def test_a_plus_group_that_the_header_hides(shared, mirror, tmp_path):
    index = next(mirror.rglob("data_raw/index.txt")).as_posix()
    text = f'[local]\nsuite = "{index}"\nbasis = "catch"\nterminal_f = 0.2\n'
    (tmp_path / "stock.toml").write_text(text, encoding="utf-8")
    with collect_notes():
        data = load_stock(tmp_path).data
    assert data.age[-1] == 10
    older = tidy(shared / "data/tidy/ple.27.420/catch_n.csv")[2018].loc[10:]
    assert float(data.catch_n.sel(zone="local", year=2018, age=10)) == pytest.approx(older.sum())


@pytest.mark.parametrize("name", ZONES)
def test_each_zone_holds_the_observed_tables(shared, originals, name):
    for zone, code in zip(stock(name).zones.values(), ZONES[name], strict=True):
        paths = {key: shared / f"data/tidy/{code}/{slot}.csv" for key, slot in SLOTS.items()}
        keys = [key for key in SLOTS if getattr(zone, key) is not None and paths[key].exists()]
        assert len(keys) >= 4
        for key in keys:
            assert_same(getattr(zone, key), paths[key], part=True)
    assert not stock(name).same_age_composition


@pytest.mark.parametrize("name", SPLIT)
def test_a_split_stock_adds_up_and_follows_the_landings(shared, originals, name):
    (code, division), data = SPLIT[name], stock(name).data
    for slot in ("catch_n", "landings_n"):
        assert_same(data[slot].sum("zone"), shared / f"data/tidy/{code}/{slot}.csv", part=True)
    shares = {}
    for suffix in ("__official", ""):
        landed = pd.read_csv(shared / f"data/tidy/division_landings/{code}{suffix}.csv")
        landed = landed[~landed.division.isin(["27.7.a-f", "27.7.d+e", "27.7.d-k", "27.7_NK"])]
        wide = landed.pivot(index="year", columns="division", values="tonnes")
        shares |= (
            (wide[division] / wide.sum(axis=1))
            .drop([1989, 1990, 1991, 1999], errors="ignore")
            .to_dict()
        )
    expected = pd.Series(shares).sort_index().reindex(range(1950, 2020)).interpolate()
    found = data.landings.sel(zone="local") / data.landings.sum("zone")
    np.testing.assert_allclose(found, expected[data.year.values], rtol=1e-6)
    assert stock(name).same_age_composition


@pytest.mark.parametrize(
    ("name", "fleet", "series"),
    [
        ("sole-7d", "UK(E&W)-CBT", "sol.27.7d__UK-EW-CBT"),
        ("sole-7d", "BE-CBT-LPUE", "sol.27.7d__BE-CBT-LPUE"),
        ("sole-7d", "FR-COTB-model", "sol.27.7d__FR-COTB-model"),
        ("sole-7e", "UK-CBT-late", "sol.27.7e__UK-CBT-late"),
        ("sole-7e", "UK-COT", "sol.27.7e__UK-COT"),
        ("plaice-7d", "UK BTS", "ple.27.7d__UK-BTS"),
        ("plaice-7e", "UK beam trawl", "ple.27.7e__UK-beam"),
        ("plaice-7e", "UK otter trawl", "ple.27.7e__UK-otter"),
        ("whiting-7d", "IBTS-Q1", "whg.27.47d__IBTS-Q1"),
        ("whiting-7e", "VAST index", "whg.27.7b-ce-k__VAST-index"),
        ("cod-7e", "FR-OTDEF LPUE", "cod.27.7e-k__FR-OTDEF-LPUE"),
    ],
)
def test_the_fleets(shared, originals, name, fleet, series):
    assert_same(stock(name).fleets[fleet], shared / f"data/tidy/indices/{series}.csv", part=True)


@pytest.mark.parametrize("name", [*ZONES, *SPLIT])
def test_the_only_warnings_are_of_gaps_odd_weights_and_ages_left_out(originals, name):
    expected = {"stock.weights_filled"} if name in ("plaice-7d", "whiting-7d", "cod-7e") else set()
    expected |= {"stock.discards_raised", "stock.odd_weights"} if name == "plaice-7d" else set()
    expected |= {"stock.catch_left_out"} if name in ("sole-7e", "plaice-7e") else set()
    assert {item.key for item in stock(name).notes} == expected


def test_landings_with_a_total_f_are_caught(originals):
    plaice = stock("plaice-7d")
    local = type(plaice.local)(**vars(plaice.local) | {"discard_numbers": None})
    with collect_notes():
        assert "F at age 1 in 2015 implies 4" in str(
            assess_zones(plaice.replace(local=local)).notes
        )


def test_sole_reaches_its_other_years_and_fleets(originals):
    assert stock("sole-7d").extent.years == list(range(1982, 1996))
    later = load_stock("sole-7d", years=(1982, 2019), fleet="BE-CBT-LPUE")
    assert later.extent.reference_years == [2017, 2018, 2019]
    assert int(later.data.cpue.sel(fleet=later.reference_fleet).count()) == 16


@pytest.mark.parametrize("name", [*ZONES, *SPLIT])
def test_each_stock_is_pinned_credited_and_bilingual(shared, name):
    with (shared / "data/MANIFEST.csv").open(encoding="utf-8") as stream:
        pinned = {
            "{repo}/{commit}/{path}".format(**row): row["sha256"] for row in csv.DictReader(stream)
        }
    keys = tomllib.loads((bundled_folder() / name / "stock.toml").read_text(encoding="utf-8"))
    for entry in keys["files"].values():
        assert pinned[unquote(entry["url"]).split("/", 3)[3]] == entry["sha256"]
    assert all(text.keys() == {"en", "fr"} for text in [*keys["assumptions"], *keys["credit"]])
    assert (bundled_folder() / name / "README.md").is_file()
