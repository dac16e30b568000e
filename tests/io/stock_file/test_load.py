import hashlib
import pickle
import zipfile

import numpy as np
import pytest
import xarray as xr

from inout import assess_zones, save_stock
from inout.errors import InputError
from inout.io.lowestoft.fleet_file import fleet_file_text
from inout.io.lowestoft.suite import write_suite
from inout.io.stock_file.load import load_stock
from inout.messages import collect_notes
from inout.single_stock.methods import with_method_problems
from inout.stock import TuningFleet
from tests.io.samples import (
    CATCH,
    CPUE,
    OUTER,
    STOCK,
    WEIGHTS,
    F,
    edit,
    joined,
    rows,
    stock_folder,
    workbook,
    write,
)

OUTER_F = xr.DataArray([0.05, 0.3, 0.5, 0.5, 0.5, 0.5], {"age": CATCH.age.values}, "age")
LOCAL = {"landings_n": CATCH, "landings_wt": WEIGHTS, "m": 0 * F + 0.3}
SURVEYS = [
    TuningFleet("BTS", CATCH[:, :3] / 10, 0.5, 0.75),
    TuningFleet("SNS", CATCH[2:, :2], 0, 1),
]


def problems(path, **overrides):
    with collect_notes(), pytest.raises(InputError) as error:
        with_method_problems(lambda: load_stock(path, **overrides))
    return error.value.problems


def test_the_minimal_stock_file(tmp_path):
    stock = load_stock(stock_folder(tmp_path))
    np.testing.assert_equal(stock.data.catch_n.values, [CATCH, OUTER])
    np.testing.assert_equal(stock.data.terminal_f.values, [F[-1], OUTER_F])
    np.testing.assert_equal(stock.data.cpue.sel(fleet="Trawlers").values, CPUE.values)
    assert stock.extent.reference_years == [2006, 2007, 2008]
    assert not stock.notes
    xr.testing.assert_identical(pickle.loads(pickle.dumps(stock)).data, load_stock(tmp_path).data)


def test_every_file_read_is_recorded(tmp_path):
    sources = {source.name: source for source in load_stock(stock_folder(tmp_path)).sources}
    assert len(sources) == 6
    for name, source in sources.items():
        assert source.path == (tmp_path / name).resolve()
        assert source.sha256 == hashlib.sha256(source.path.read_bytes()).hexdigest()


def test_csv_excel_and_a_suite_give_the_same_stock(tmp_path):
    expected = load_stock(stock_folder(tmp_path)).data
    head = STOCK[: STOCK.index("[local]")]
    tables = {"A": CATCH, "W": WEIGHTS, "F": F, "B": OUTER, "U": CPUE}
    workbook(tmp_path / "all.xlsx", **{name: rows(table) for name, table in tables.items()})
    excel = STOCK
    for path, sheet in zip(
        ["local/catch", "local/weights", "local/f", "outer/catch", "cpue"], tables, strict=True
    ):
        excel = excel.replace(f'"{path}.csv"', f'{{ path = "all.xlsx", sheet = "{sheet}" }}')
    write_suite(LOCAL | {"harvest": F}, tmp_path / "a")
    write_suite(LOCAL | {"landings_n": OUTER, "terminal_f": OUTER_F}, tmp_path / "b")
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for path in (tmp_path / "b").glob("*.txt"):
            archive.write(path, f"b/{path.name}")
    zones = '[local]\nsuite = "a/index.txt"\n'
    zones += '[outer]\nsuite = { path = "b.zip", member = "b/index.txt" }\n'
    for text in (excel, head + zones + STOCK[STOCK.index("[fleet]") :]):
        xr.testing.assert_identical(load_stock(write(tmp_path / "other.toml", text)).data, expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("path", ['"local\\f.csv"', '"local\\\\f.csv"', "'Local\\F.CSV'"])
def test_a_stock_file_saved_on_windows(tmp_path, encoding, path):
    text = (
        STOCK.replace('"local/f.csv"', path)
        .replace("Made-up", "Côte d’Opale")
        .replace("\n", "\r\n")
    )
    stock = load_stock(stock_folder(tmp_path, text.encode(encoding)))
    assert stock.name == "Côte d’Opale sole"
    np.testing.assert_equal(stock.data.terminal_f[0].values, F[-1].values)


def test_every_problem_is_listed_at_once(tmp_path):
    path = stock_folder(tmp_path, "reference_years = [2007, 2011]\n" + STOCK)
    edit(path, "natural_mortality", "natural_mortalty")
    edit(path, '"cpue.csv"', '"cpeu.csv"')
    table = rows(CATCH)
    table[2][2], table[3][3], table[4][1] = "-5", "abc", ""
    write(tmp_path / "local/catch.csv", joined([*table, table[5]]))
    table = rows(OUTER)
    table[-1][1] = "0"
    write(tmp_path / "outer/catch.csv", joined(table[:3] + table[4:]))
    expected = [
        "natural_mortalty: unknown key. Did you mean 'natural_mortality'?",
        "local/catch.csv, line 4, column 4: found 'abc'",
        "local/catch.csv, line 10: year 2005 is given twice, here and at line 6",
        "cpeu.csv: there is no such file",
        "reference_years: found 2007–2011",
        "local/catch.csv, age 2, year 2002 (line 3, column 3): found -5",
        "local/catch.csv, age 1, year 2004 (line 5, column 2): the value is missing",
        "outer/catch.csv: year 2003 is missing",
        "outer/catch.csv, age 1, year 2008 (line 8, column 2): the catch is 0 where a cohort",
    ]
    for problem, start in zip(problems(path), expected, strict=True):
        assert problem.startswith(start)


def test_one_zone_is_checked_though_the_other_cannot_be_read(tmp_path):
    path = stock_folder(tmp_path)
    (tmp_path / "local/catch.csv").unlink()
    edit(path, "[0.05, 0.3,", "[-0.05, 0.3,")
    absent, negative = problems(path)
    assert absent.startswith("local/catch.csv: there is no such file")
    assert negative.startswith("outer.terminal_f, age 1, year 2008: found -0.05")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("name", "format = 2\nname", "format 2, and this version of inout reads format 1"),
        ("[local]", "[local", "line 4"),
        ("[local]", "years = 2001\n[local]", "years: found 2001. Give a first and a last"),
        ("[local]", "ages = [6, 1]\n[local]", "ages: found [6, 1]. Write the first before"),
        ("= 0.1", '= "0.1"', "natural_mortality: found the text '0.1'"),
        ("= 0.1", "= true", "natural_mortality: found True"),
        ("= 0.1", "= [0.1, 0.2]", "found 2 values for the 6 ages"),
        ('"cpue.csv"', '{ path = "cpue.csv", columns = { valeu = "x" } }', "mean 'value'?"),
        ('"cpue.csv"', '{ url = "https://a.invalid/b.csv" }', "a url needs its sha256"),
        ('"cpue.csv"', f'{{ path = "cpue.csv", sha256 = "{"0" * 64}" }}', "the file has changed"),
        ('"cpue.csv"', '{ file = "nowhere" }', "no path or url is given for 'nowhere'"),
        ('"cpue.csv"', '"local/f.csv"', "expected one value a year"),
        ('"cpue.csv"', '["cpue.csv", "cpue.csv"]', "more than one table gives 2001–2008"),
        ("[fleet]", "[outer.xsa]\nqage = 4\n[fleet]", "there are no fleets to tune to"),
        ("[fleet]", '[cohort]\nequation = "x"\n[fleet]', "Give 'baranov' or 'pope'"),
        ("[fleet]", "[beta]\nvalue = 1.5\n[fleet]", "beta.value: found 1.5"),
        ("[fleet]", 'basis = "catch"\n[fleet]', "only to a suite or an flstock"),
        ("[fleet]", "years = [2002, 2008]\n[fleet]", "outer.years: unknown key here"),
        ('cpue = "cpue.csv"', "tuning = []", "fleet.tuning: found []"),
        ("[fleet]", "remainder = true\n[fleet]", "it needs a share in [local]"),
        ("[local]", "credit = [{ de = 'x' }]\n[local]", "credit: give text"),
    ],
)
def test_a_wrong_key_is_one_clear_problem(tmp_path, old, new, cause):
    (problem,) = problems(stock_folder(tmp_path, STOCK.replace(old, new, 1)))
    assert cause in problem


def test_an_unknown_name(tmp_path):
    assert "Did you mean 'sole-7d'?" in problems("sole7d")[0]
    assert "inout init" in problems(tmp_path)[0]


def test_overrides_come_before_the_checks(tmp_path):
    path = stock_folder(tmp_path, "years = [2001, 2008]\nreference_years = [2005, 2008]\n" + STOCK)
    edit(tmp_path / "local/catch.csv", "2008,", "2008,-")
    with collect_notes():
        stock = load_stock(path, years=(2001, 2007))
    assert stock.extent.reference_years == [2005, 2006, 2007]
    np.testing.assert_equal(stock.data.terminal_f[0].values, F[-2].values)
    (moved,) = stock.notes
    assert "outer.terminal_f: this F was given for 2008, and is now applied to 2007" in str(moved)
    assert "Did you mean 'Trawlers'?" in problems(path, years=(2001, 2007), fleet="trawlers")[0]


def test_written_keys_beat_the_suite(tmp_path):
    write_suite(LOCAL | {"oldest_f": CPUE / 20}, tmp_path, fleets=SURVEYS)

    def load(top="", keys=""):
        with collect_notes():
            return load_stock(
                write(tmp_path / "s.toml", f'{top}\n[local]\nsuite = "index.txt"\n{keys}')
            )

    assert [fleet.name for fleet in load().local.tuning] == ["BTS", "SNS"]
    assert (load().data.m == 0.3).all()
    assert (load("natural_mortality = 0.2").data.m == 0.2).all()
    given = load(keys="terminal_f = 0.4")
    assert not given.local.tuning
    np.testing.assert_equal(given.data.oldest_f.values[0, :-1], CPUE.values[:-1] / 20)
    younger = load("ages = [1, 5]\ncohort.oldest_ages = 2", "terminal_f = 0.4")
    assert younger.local.oldest_f is None
    assert "not used" in str(younger.notes)


def test_fleets_are_chosen_and_cut_and_can_give_the_cpue(tmp_path):
    write_suite(LOCAL, tmp_path / "suite", fleets=SURVEYS)
    edit(tmp_path / "suite/fleets.txt", "102", "101")
    chosen = '{ path = "suite/fleets.txt", fleets = [{ name = "SNS", years = [2004, 2008] }] }'
    text = STOCK.replace('terminal_f = "local/f.csv"', f"tuning = {chosen}\nxsa = {{ qage = 2 }}")
    text = text.replace('"Trawlers"\ncpue = "cpue.csv"', '"BTS"\ntuning = "suite/fleets.txt"')
    stock = load_stock(stock_folder(tmp_path, text))
    (fleet,) = stock.local.tuning
    xr.testing.assert_equal(fleet.index, CATCH[3:, :2])
    assert stock.local.xsa.qage == 2
    np.testing.assert_allclose(stock.data.cpue[0], (CATCH * WEIGHTS)[:, :3].sum("age") / 10)


def test_a_share_of_a_larger_stock(tmp_path):
    share = CPUE[1:] / 20
    write(tmp_path / "share.csv", joined(rows(share)))
    zones = STOCK[: STOCK.index("[outer]")] + 'share = "share.csv"\n[outer]\nremainder = true\n'
    stock = load_stock(stock_folder(tmp_path, zones))
    np.testing.assert_allclose(stock.data.catch_n.sum("zone"), CATCH[1:])
    np.testing.assert_allclose(stock.data.landings[0] / stock.data.landings.sum("zone"), share)
    assert stock.same_age_composition
    write(tmp_path / "share.csv", joined(rows(share.drop_sel(year=2005))))
    assert problems(tmp_path) == (
        "local.share: there is none for 2005. Give it, or use interpolate.",
    )


def test_outside_knowledge_of_beta(tmp_path):
    write(tmp_path / "fish.csv", "id;Origine;Longueur\n1;Local;21,5\n2;global;25\n3;capture;23\n")
    beta = '[beta]\nvalue = 0.7\nrange = [0.5, 0.9]\nsource = "Tags"\nmorphometrics = "fish.csv"\n'
    stock = load_stock(stock_folder(tmp_path, STOCK + beta))
    assert (stock.known_beta.value, stock.known_beta.range) == (0.7, (0.5, 0.9))
    expected = {"origin": ["local", "global", "catch"], "Longueur": [21.5, 25, 23]}
    assert stock.morphometrics.to_dict("list") == expected


def test_surveys_are_data_that_choose_no_method_and_are_saved(tmp_path):
    write(tmp_path / "fleets.txt", fleet_file_text(SURVEYS, "Surveys"))
    path = stock_folder(tmp_path, STOCK.replace("[outer]", 'surveys = "fleets.txt"\n[outer]'))
    with collect_notes():
        stock = load_stock(path)
        again = load_stock(save_stock(stock, tmp_path / "saved"))
        assert assess_zones(stock)["local"].method == "terminal_f"
    index = stock.data.survey_index.sel(survey="local: BTS", age=[1, 2, 3])
    np.testing.assert_allclose(index, CATCH[:, :3] / 10)
    np.testing.assert_allclose(again.data.survey_index, stock.data.survey_index)
