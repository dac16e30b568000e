"""What a file says of itself is believed: its units, plus group, discards and totals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import inout
from inout.messages import collect_notes
from tests.io import samples
from tests.io.samples import CATCH, WEIGHTS, F, flquant, joined, lowestoft, r, rds, rows, write

ZONE = {"catch_numbers": "'n.csv'", "catch_weights": "'w.csv'", "terminal_f": "0.4"}
LANDED = [0.2, 0.6, 1, 1, 1, 1]


def load(folder, files=None, top="", **keys):
    tables = {"n.csv": joined(rows(CATCH)), "w.csv": joined(rows(WEIGHTS))}
    for name, content in (tables | (files or {})).items():
        write(folder / name, content)
    zone = "".join(f"{key} = {value}\n" for key, value in keys.items() if value)
    with collect_notes():
        return inout.load_stock(
            write(folder / "stock.toml", f"natural_mortality = 0.1\n{top}\n[local]\n{zone}")
        )


def long_rows(table, heading):
    return f"year,age,{heading}\n" + table.to_series().to_csv(header=False)


def fl_object(plus_group=6.0, **slots):
    held = {"landings.n": CATCH, "catch.n": CATCH, "landings.wt": WEIGHTS, "harvest": F} | slots
    quants = {
        name: flquant(table, "f" if name == "harvest" else "NA") for name, table in held.items()
    }
    return rds(r(None, {"range": r([plus_group], {"names": r(["plusgroup"])}), **quants}))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("w.csv", long_rows(1000 * WEIGHTS, "weight (g)")),
        ("w.csv", "Mean weights in grams\n" + joined(rows(1000 * WEIGHTS))),
        ("w.csv", lowestoft(1000 * WEIGHTS, 3).replace("A title", "Weights (grams)")),
        ("w.csv", rds(flquant(WEIGHTS / 1000, "t"))),
        ("n.csv", rds(flquant(CATCH / 1000, "10^6"))),
        ("n.csv", rds(flquant(CATCH * 1000, "1"))),
        ("n.csv", lowestoft(CATCH / 1000, 2).replace("A title", "Catch in numbers (millions)")),
        (
            "n.csv",
            long_rows(CATCH / 1000, "data,units")
            .replace("\n", ",millions\n")
            .replace("units,millions", "units"),
        ),
    ],
    ids=range(8),
)
def test_stated_units_are_converted_and_said(tmp_path, name, content):
    stock = load(tmp_path, {name: content}, **ZONE)
    assert_allclose(stock.data.catch_n[0], CATCH)
    assert_allclose(stock.data.landings_wt[0], WEIGHTS)
    assert [item.key for item in stock.notes] == ["io.units_converted"]


def test_a_scale_in_the_stock_file_is_not_applied_twice(tmp_path):
    keys = ZONE | {"catch_weights": "{ path = 'w.csv', scale = 0.001 }"}
    stock = load(tmp_path, {"w.csv": long_rows(1000 * WEIGHTS, "weight (g)")}, **keys)
    assert_allclose(stock.data.landings_wt[0], WEIGHTS)


def test_an_flstock_with_no_plus_group_has_none(tmp_path):
    files = {"s.rds": fl_object(np.nan)}
    stock = load(tmp_path, files, flstock="'s.rds'")
    assert not stock.extent.plus_group and "no plus group" in str(stock.notes)
    assert load(tmp_path, files, flstock="'s.rds'", plus_group="true").extent.plus_group
    assert load(tmp_path, files, "ages = [1, 5]", flstock="'s.rds'").extent.plus_group


def test_an_flstocks_younger_plus_group_is_folded(tmp_path):
    stock = load(tmp_path, {"s.rds": fl_object(5.0)}, flstock="'s.rds'")
    assert_allclose(stock.data.catch_n[0, :, -1], CATCH.sel(age=[5, 6]).sum("age"))


def test_a_rate_marked_plus_holds_for_older_ages(tmp_path):
    stock = load(
        tmp_path, {"m.csv": "age,m\n1,0.5\n2,0\n3+,0.2\n"}, **ZONE, natural_mortality="'m.csv'"
    )
    assert stock.data.m.values[0, 0].tolist() == [0.5, 0, 0.2, 0.2, 0.2, 0.2]


def test_a_surveys_plus_group_survives_saving(tmp_path):
    survey = joined(rows(CATCH[:, :3] / 10)).replace(",3\n", ",3+\n", 1)
    tuning = "{ path = 's.csv', start = 0, end = 1 }"
    stock = load(tmp_path, {"s.csv": survey}, **ZONE | {"terminal_f": None}, tuning=tuning)
    with collect_notes() as notes:
        inout.assess_zones(inout.load_stock(inout.save_stock(stock, tmp_path / "saved")))
    assert "xsa.fleet_plus_group" in [item.key for item in notes]


@pytest.mark.parametrize(
    "keys",
    [
        {"landed_fraction": LANDED},
        {"landing_numbers": "'l.csv'"},
        {"discard_numbers": "'d.csv'", "includes_discards": "true"},
    ],
)
def test_each_way_of_splitting_a_whole_catch(tmp_path, keys):
    landed, discarded = CATCH * LANDED, CATCH * (1 - np.array(LANDED))
    tables = {
        "l.csv": landed,
        "d.csv": discarded,
        "lw.csv": 1.1 * WEIGHTS.where(CATCH.age < 3, WEIGHTS / 1.1),
    }
    files = {name: joined(rows(table)) for name, table in tables.items()}
    data = load(tmp_path, files, **ZONE | keys, landing_weights="'lw.csv'").data.sel(zone="local")
    assert_allclose(data.catch_n, CATCH)
    assert_allclose(data.landings_n, landed)
    assert_allclose(data.catch, (CATCH * WEIGHTS).sum("age"))
    assert_allclose(data.landings, (landed * tables["lw.csv"]).sum("age"))
    assert_allclose(data.landings + data.discards, data.catch)


def test_gears_add_their_numbers_and_average_their_weights(tmp_path):
    gear = "{{ catch_numbers = '{}', catch_weights = {} }}".format
    gears = f"[{gear('n.csv', 1)}, {gear('b.csv', 4)}]"
    data = load(tmp_path, {"b.csv": joined(rows(2 * CATCH[4:]))}, gears=gears, terminal_f=0.4).data
    assert_allclose(data.catch_n[0], CATCH * np.repeat([[1], [3]], 4, axis=0))
    assert_allclose(data.landings_wt[0, :, 0], [1] * 4 + [3] * 4)


@pytest.mark.parametrize(
    "method",
    [
        {},
        {"separable": "{ sep_age = 3, ref_harvest = 0.4 }"},
        {"tuning": "{ path = 'n.csv', start = 0, end = 1 }"},
    ],
)
def test_discards_left_out_are_told_whichever_method_runs(tmp_path, method):
    stock = load(
        tmp_path, {"s.rds": fl_object(**{"catch.n": CATCH / 0.95})}, flstock="'s.rds'", **method
    )
    assert "discards are 5% of the catch" in str(stock.notes)


@pytest.mark.parametrize(
    ("top", "keys", "ages"),
    [
        ("ages = [2, 6]", {}, [1]),
        ("ages = [1, 5]", {"plus_group": "false"}, [6]),
        ("", {"catch_numbers": "{ path = 'n.csv', ages = [1, 5] }"}, [6]),
    ],
)
def test_ages_left_out_are_told(tmp_path, top, keys, ages):
    share = 100 * float(CATCH.sel(age=ages).sum() / CATCH.sum())
    assert f"{share:.3g}% of the catch in numbers is left out" in str(
        load(tmp_path, top=top, **ZONE | keys).notes
    )


@pytest.mark.parametrize("word", ["Total", "TOTAL all areas", "All", "2001 total", "Ensemble", ""])
def test_totals_are_not_summed_however_they_are_named(tmp_path, word):
    path = write(tmp_path / "t.csv", f"year,area,t\n2001,a,1\n2001,b,3\n2001,{word},4\n2002,a,2\n")
    assert inout.read_table(path, sum=True).values.tolist() == [4, 2]


@pytest.mark.parametrize(
    ("rows_", "said"),
    [
        ("2001,a,1\n2001,b,3\n2001,Total,9\n", "has 9 where the other rows add up to 4"),
        (
            "2001,a,1\n2001,b,3\n2001,ab,4\n2002,a,2\n2002,b,5\n2002,ab,7\n",
            "line 4: this row equals the sum",
        ),
    ],
)
def test_a_total_in_doubt_is_told(tmp_path, rows_, said):
    with collect_notes() as notes:
        inout.read_table(write(tmp_path / "t.csv", f"year,area,t\n{rows_}"), sum=True)
    assert said in str(notes)


def test_r_columns_read_as_r_prints_them(tmp_path):
    frame = {"year": r([11323.0], {"class": r(["Date"])}), "value": r([1.0])}
    with pytest.raises(inout.InputError, match="found the date '2001-01-01'"):
        inout.read_table(write(tmp_path / "a.rds", rds(samples.named(frame))))
    by_year = r([5.0, 6.0], {"names": r(["2001", "2002"])})
    assert inout.read_table(write(tmp_path / "b.rds", rds(by_year))).to_series().to_dict() == {
        2001: 5,
        2002: 6,
    }
