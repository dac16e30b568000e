"""The cases on which FLCore's and SAM's readers fail or disagree."""

import numpy as np
import pytest
import xarray as xr

from inout.errors import InputError
from inout.io.lowestoft.suite import read_fleets, read_suite, write_suite
from inout.io.tables.read import read_table
from inout.messages import collect_notes
from inout.stock import TuningFleet
from tests.io.samples import CATCH, CPUE, WEIGHTS, F, lowestoft, write

NAN = np.nan
PLAIN = [[1, 2, 3], [4, 5, 6]]


def data(body, form=1, codes="1 2", years="2001 2002", ages="1 3"):
    return f"Title\n{codes}\n{years}\n{ages}\n{form}\n{body}\n"


READ = {
    "more rows than years": (data("1 2 3\n4 5 6\n7 8 9"), PLAIN, "line 8"),
    "more columns than ages": (data("1 2 3 9\n4 5 6"), PLAIN, "line 6: the header asks for 3"),
    "year column": (data("2001 1 2 3\n2002 4 5 6"), PLAIN, "holds the years"),
    "wrapped rows": (data("1 2\n3\n4 5\n6"), PLAIN, None),
    "format 2 wrapped": (data("1 2\n3", 2), [[1, 2, 3]] * 2, None),
    "format 2, repeated rows": (data("1 2 3\n1 2 3", 2), [[1, 2, 3]] * 2, None),
    "format 2, repeated last value": (data(".5 1 1 1 1", 2), [[0.5, 1, 1]] * 2, None),
    "format 3, repeated": (data("0.1 0.1\n0.1", 3), [[0.1] * 3] * 2, None),
    "format 5, totals": (data("7\n8", 5, "1 1"), [7, 8], None),
    "format 5, spread": (data("7\n8", 5, "1 5"), [[7] * 3, [8] * 3], None),
    "format 5, year column": (data("2001 7\n2002 8", 5, "1 1"), [7, 8], "holds the years"),
    "a single year": (data("1 2 3", years="2001 2001"), [[1, 2, 3]], None),
    "remark in the header": (data("1 2 3\n4 5 6", ages="1 3 # 3 is 3+"), PLAIN, None),
    "words in the header": (data("1 2 3\n4 5 6", years="2001 2002 first and last"), PLAIN, None),
    "commas": (data("1,2,3\n4, 5, 6,"), PLAIN, None),
    "empty cell between commas": (data("1,,3\n4,5,6"), [[1, NAN, 3], [4, 5, 6]], None),
    "asterisks": (data("1 **** 3\n4 5 6"), [[1, NAN, 3], [4, 5, 6]], "line 6: −1, −9 and"),
    "-1 and -9": (data("-1 0 3\n4 5 -9"), [[NAN, 0, 3], [4, 5, NAN]], "line 6–7: −1, −9"),
    "Ctrl-Z and CRLF": (data("1\t2 3\t\n4 5 6\x1a7").replace("\n", "\r\n"), PLAIN, None),
    "trailing text": (data("1 2 3\n4 5 6\n\n2016 revised 2014, new data"), PLAIN, None),
    "no title": (data("1 2 3\n4 5 6").replace("Title", ""), PLAIN, None),
    "R code in a remark": (data("#' stop()\n1 2 3\n4 5 6"), PLAIN, None),
}
REFUSED = {
    "fewer rows than years": (data("1 2 3"), "2 years .* but 1 rows"),
    "text in place of a row": (data("7\n2013 data added", 5), "line 7: found 'data'"),
    "short row": (data("1 2 3\n4 5"), "line 7: found 2 values"),
    "wrapped rows that do not add up": (data("1 2\n3\n4 5"), "line 6: found 2 values"),
    "format 2, differing rows": (data("1 2 3\n4 5 6", 2), "line 7.*they differ"),
    "format 3, differing values": (data("0.1 0.2", 3), "line 6.*they differ"),
    "format 2, too short": (data("1 2", 2), "line 6: found 2 values"),
    "decimal commas": (data("1,5 2 3\n4 5 6"), "line 6: found a decimal comma"),
    "decimal comma, format 3": (data("0,1", 3), "line 6: found a decimal comma"),
    "decimal commas, format 5": (data("7,5\n8,5", 5), "line 6: found a decimal comma"),
    "unknown format": (data("1 2 3", 4), "line 5: found the format 4"),
    "years backwards": (data("1 2 3", years="2002 2001"), "line 3"),
}


def assert_said(notes, words):
    assert len(notes) == bool(words)
    assert all(words in str(item) for item in notes)


@pytest.mark.parametrize("case", READ)
def test_a_data_file_is_read(tmp_path, case):
    text, expected, warning = READ[case]
    with collect_notes() as notes:
        np.testing.assert_equal(read_table(write(tmp_path / "a.dat", text)).values, expected)
    assert_said(notes, warning)


@pytest.mark.parametrize("case", REFUSED)
def test_a_data_file_is_refused(tmp_path, case):
    text, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause):
        read_table(write(tmp_path / "a.dat", text))


def test_the_sex_code_is_recorded(tmp_path):
    table = read_table(write(tmp_path / "a.dat", data("1 2 3\n4 5 6", codes="2 2")))
    assert (table.attrs["sex"], table.values.tolist()) == (2, PLAIN)


def fleet(body="10 20 30\n2 8 6", name="A", timing="1 1 0.5 0.75", ages="1 2"):
    return f"{name}\n2001 2002\n{timing}\n{ages}\n{body}\n"


INDEX = [[2, 3], [4, 3]]
FLEETS = {
    "count too low": (1, fleet() + fleet(name="B"), {"A": INDEX}, "left out: B"),
    "one name twice": (2, fleet() * 2, {"A": INDEX, "A (2)": INDEX}, "A (2)"),
    "digit in the name": (2, fleet() + fleet(name="7d BTS"), {"A": INDEX, "7d BTS": INDEX}, None),
    "number for a name": (2, fleet() + fleet(name="7"), {"A": INDEX, "7": INDEX}, None),
    "row starts with NA": (1, fleet("NA NA NA\n2 8 6"), {"A": [[NAN, NAN], [4, 3]]}, None),
    "blank line between": (2, fleet() + "\n" + fleet(name="B"), {"A": INDEX, "B": INDEX}, None),
    "negative catch": (1, fleet("10 -5 0\n2 8 6"), {"A": [[NAN, 0], [4, 3]]}, None),
    "effort and catch -1": (1, fleet("-1 -1 -1\n2 8 6"), {"A": [[NAN, NAN], [4, 3]]}, None),
    "effort 0": (1, fleet("0 5 0\n2 8 6"), {"A": [[NAN, NAN], [4, 3]]}, "no effort in 2001"),
    "a long row": (1, fleet("10 20 30 40\n2 8 6"), {"A": INDEX}, "line 7"),
    "a short row": (1, fleet("10 20\n2 8 6"), {"A": [[2, NAN], [4, 3]]}, "line 7"),
    "a surplus row": (1, fleet("10 20 30\n2 8 6\n1 1 1"), {"A": INDEX}, "line 9"),
    "remarks": (1, fleet("10 20 30 # 1 ship\n2 8 6", ages="1 2 # ages"), {"A": INDEX}, None),
    "biomass index": (1, fleet("10 20\n2 8", ages="-1 -1"), {"A": [2, 4]}, None),
}


@pytest.mark.parametrize("case", FLEETS)
def test_a_fleet_file_is_read(tmp_path, case):
    count, text, expected, warning = FLEETS[case]
    with collect_notes() as notes:
        fleets = read_fleets(write(tmp_path / "a.tun", f"Title\n{100 + count}\n{text}"))
    np.testing.assert_equal({item.name: item.index.values for item in fleets}, expected)
    assert {(item.start, item.end) for item in fleets} == {(0.5, 0.75)}
    assert_said(notes, warning)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("101\n" + fleet(timing="1 1 6 9"), "line 5.*months / 12"),
        ("102\n" + fleet(), "2 fleets are declared, but the file holds 1"),
        ("102\n" + fleet("10 20 30") + fleet(name="B"), "2 years .* but 1 rows"),
        ("1 2\n2001 2002\n1 2\n1\n5 6\n7 8\n", "100 plus"),
    ],
)
def test_a_fleet_file_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_fleets(write(tmp_path / "a.tun", f"Title\n{text}"))


def suite(folder, *names, **changed):
    texts = {"caton": lowestoft(CPUE, 1, 5), "canum": lowestoft(CATCH, 2)}
    texts |= {"weca": lowestoft(WEIGHTS, 3), "natmor": data("0.1", 3, "1 5", "2001 2008", "1 6")}
    for name, text in (texts | changed).items():
        write(folder / name, text)
    return write(folder / "index", "\n".join(["Sole", "1", *names]))


def test_files_are_known_by_their_codes_whatever_their_order_and_case(tmp_path):
    tables = read_suite(suite(tmp_path, "NATMOR", "****", "weca", ".\\canum", "*", "caton"))
    assert set(tables) == {"m", "landings_wt", "landings_n", "landings"}
    xr.testing.assert_equal(tables["landings_n"], CATCH)
    xr.testing.assert_equal(tables["landings"], CPUE)


def test_a_shared_code_falls_back_on_the_classic_order(tmp_path):
    with collect_notes() as notes:
        tables = read_suite(suite(tmp_path, "caton", "canum", "weca", weca=lowestoft(WEIGHTS, 2)))
    xr.testing.assert_equal(tables["landings_wt"], WEIGHTS)
    assert_said(notes, "landings_wt from its place")
    with pytest.raises(InputError, match="holds landings_n too"):
        read_suite(suite(tmp_path, "natmor", "canum", "weca", weca=lowestoft(WEIGHTS, 2)))


@pytest.mark.parametrize("code", [12, 27])
def test_both_of_flrs_codes_for_f(tmp_path, code):
    xr.testing.assert_equal(read_suite(suite(tmp_path, "f", f=lowestoft(F, code)))["harvest"], F)


def test_an_absent_file_is_an_error_only_if_it_may_be_needed(tmp_path):
    with pytest.raises(InputError, match="names lanum, which is not there"):
        read_suite(suite(tmp_path, "lanum", "weca", "natmor"))
    with collect_notes() as notes:
        assert len(read_suite(suite(tmp_path, "canum", "weca", "natmor", "matprop"))) == 3
    assert_said(notes, "matprop")


def test_files_with_different_ages_keep_their_labels(tmp_path):
    west = data("1 2 3", 2, "1 4", "2001 2008", "2 4")
    tables = read_suite(suite(tmp_path, "canum", "west", west=west))
    assert tables["stock_wt"].sel(year=2001).to_series().to_dict() == {2: 1, 3: 2, 4: 3}
    xr.testing.assert_equal(tables["landings_n"], CATCH)


def test_a_written_suite_reads_back_exactly(tmp_path):
    tables = {
        "landings_n": CATCH / 3,
        "landings": CPUE,
        "harvest": F,
        "discards_n": CATCH.where(CATCH > 500),
    }
    tables["terminal_f"] = F.isel(year=-1, drop=True)
    survey = TuningFleet("Beam trawl, Q3", CATCH[2:, :3].where(CATCH > 900) / 7, 0.5, 0.75)
    read = read_suite(write_suite(tables, tmp_path, fleets=[survey]))
    assert read.keys() == tables.keys()
    for slot, table in tables.items():
        xr.testing.assert_equal(read[slot], table)
    (back,) = read_fleets(tmp_path / "fleets.txt")
    assert (back.name, back.start, back.end) == (survey.name, 0.5, 0.75)
    xr.testing.assert_equal(back.index, survey.index)
