import gzip
import re
import zipfile

import numpy as np
import pytest
import xarray as xr

from inout.errors import InputError
from inout.io.tables.read import read_columns, read_table
from inout.messages import collect_notes
from tests.io.samples import CATCH, CPUE, joined, rows, workbook, write

WIDE = rows(CATCH)
HEAD, BODY = WIDE[0], WIDE[1:]
LONG = [[row[0], age, value] for row in BODY for age, value in zip(HEAD[1:], row[1:], strict=True)]
TRANSPOSED = [["age", *CATCH.year.values.astype(str)], *list(zip(*WIDE, strict=True))[1:]]
TOTALS = [f"{total:.1f}" for total in CATCH.sum("year").values]
CLEAN = joined(WIDE)
FRENCH = joined([["Année", *(f"Âge {age}" for age in HEAD[1:])], *BODY], ";").replace(".", ",")


def grouped(mark):
    return [
        HEAD,
        *([row[0], *(f"{float(v):,.1f}".replace(",", mark) for v in row[1:])] for row in BODY),
    ]


SAVED = {
    "clean": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": joined(WIDE, "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": FRENCH.encode("cp1252"),
    "French": FRENCH,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": joined(WIDE, "\t"),
    "tabs and decimal commas": joined(WIDE, "\t").replace(".", ","),
    "spaces": joined(WIDE, "   "),
    "spaces and decimal commas": joined(WIDE, " ").replace(".", ","),
    "semicolons": joined(WIDE, ";"),
    "sep line": "sep=;\n" + FRENCH,
    "padded": joined(WIDE, " , "),
    "quoted": joined([[f'"{cell}"' for cell in row] for row in WIDE]),
    "spaced thousands": joined(grouped(" ")),
    "narrow spaces": joined(grouped("\u202f"), ";").replace(".", ","),
    "comma thousands": joined(grouped(","), "\t"),
    "capitals": CLEAN.upper(),
    "plus group": CLEAN.replace(",6\n", ",6+\n", 1),
    "+gp": CLEAN.replace(",6\n", ",+gp\n", 1),
    "R names": joined([["Year", "X1", "X2", "X3", "X4", "X5", "X6."], *BODY]),
    "R row names": joined([["", *HEAD], *([str(n), *row] for n, row in enumerate(BODY, 1))]),
    "write.table": joined([HEAD[1:], *BODY], " "),
    "empty corner": CLEAN.replace("year", ""),
    "title": "Sole, 7d: catch at age\nSource, 2020\n\n" + CLEAN,
    "title over semicolons": "Sole, 7d\nCaptures, en milliers\n" + FRENCH,
    "metadata": "Year,2020\nStock,sole\n" + CLEAN,
    "two header rows": "year,age,,,,,\n" + CLEAN.replace("year", ""),
    "empty rows and columns": joined([[""] * 9, *(["", *row, ""] for row in WIDE), [""] * 9]),
    "rows in any order": joined([HEAD, *BODY[::-1]]),
    "ages in any order": joined([[row[0], *row[:0:-1]] for row in WIDE]),
    "totals row": joined([*WIDE, ["Total", *TOTALS]]),
    "unlabelled totals row": joined([*WIDE, ["", *TOTALS]]),
    "totals column": joined([[*HEAD, "TOTAL"], *([*row, "1"] for row in BODY)]),
    "footnote": CLEAN + "\nSource: working group\n",
    "long": joined([["year", "age", "value"], *LONG]),
    "long, any order": joined([["Catch", "AGE", "Year"], *(row[::-1] for row in LONG[::-1])]),
    "long, French": joined([["année", "âge", "valeur"], *LONG], ";").replace(".", ","),
    "transposed": joined(TRANSPOSED),
    "transposed, empty corner": joined(TRANSPOSED).replace("age", ""),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_reads_like_the_clean_file(tmp_path, form):
    with collect_notes() as notes:
        table = read_table(write(tmp_path / "catch.csv", SAVED[form]))
    xr.testing.assert_equal(table, CATCH)
    assert table.attrs["source"].endswith("catch.csv")
    assert not notes


@pytest.mark.parametrize(
    "sheet",
    [WIDE, TRANSPOSED, [["Année", "Âge", "n"], *LONG], [["Sole"], [], *([None, *r] for r in WIDE)]],
)
def test_an_excel_sheet_reads_like_the_clean_file(tmp_path, sheet):
    path = workbook(tmp_path / "catch.xlsx", Notes=[["Saved in", "2020"]], Catch=sheet)
    xr.testing.assert_equal(read_table(path), CATCH)


def test_one_of_several_sheets_must_be_named(tmp_path):
    path = workbook(tmp_path / "data.xlsx", Catch=WIDE, CPUE=[*rows(CPUE), ["2009", "n.c."]])
    xr.testing.assert_equal(read_table(path, sheet="catch"), CATCH)
    with pytest.raises(InputError, match=r"which sheet.*'Catch', 'CPUE'"):
        read_table(path)
    with pytest.raises(InputError, match=r"sheet CPUE, cell B10: found 'n.c.'"):
        read_table(path, sheet="CPUE")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("2001,5\n2002,6\n", "no header"),
        ("year,1,2\n2001,5,x\n", "line 2, column 3: found 'x'"),
        ("year,1,2\n2001,5\n2002,5,6\n", "line 2: found 2 cells under a header of 3"),
        ("year,1,2\n2001,5,5,6\n", "line 2, column 4.*decimal comma"),
        ("year,1,2\n2001,5,6\n2001,5,6\n", "line 3: year 2001 is given twice, here and at line 2"),
        ("year,1,2,2\n2001,5,6,7\n", "age 2 heads two columns"),
        ("year,1,2,3x\n2001,5,6,7\n", "heading '3x' is no age"),
        ("year,,2,3\n2001,5,6,7\n", "column 2: '5' has no heading"),
        ("year,1,2\n2001,5,6\n2OO2,5,6\n", "line 3, column 1: found '2OO2' where the year"),
        ('year,value\n2001,"1,234"\n2002,950\n', "decimal mark or a thousands separator"),
        ("year;value\n2001;1.234\n2002;950\n", "decimal mark or a thousands separator"),
        ("year;value\n2001;0,5\n2002;0,25\n2003;0.4\n", "line 4.*decimal mark is ','"),
        ('year,value\n2001,"5\n2002,6\n', "line 2: a quotation mark"),
        ("year,value\n2008,5\n2009,5\n201,6\n", "line 4, column 2: the year 201 is far from"),
        ("year,a,b\n2001,5,6\n", "which column.*'a', 'b'"),
        ("area,year,value\n7d,2001,5\n7e,2001,6\n", 'where = { "area" = "7d" }'),
        (b"\xd0\xcf\x11\xe0 old", "Save it as .xlsx"),
        (b"PK\x03\x04 cut", "damaged"),
    ],
)
def test_a_fault_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(write(tmp_path / "table.csv", text))


def test_the_decimal_mark_can_be_said(tmp_path):
    path = write(tmp_path / "t.csv", 'year,value\n2001,"1,234"\n2002,950\n')
    assert read_table(path, decimal=".").values.tolist() == [1234, 950]
    assert read_table(path, decimal=",").values.tolist() == [1.234, 950]


@pytest.mark.parametrize(
    "text", ["age,F\n1,0.1\n2,0.2\n3+,0.3\n", "1,2,3\n0.1,0.2,0.3\n", "age,1,2,3\nF,0.1,0.2,0.3\n"]
)
def test_a_table_by_age_alone(tmp_path, text):
    assert read_table(write(tmp_path / "f.csv", text)).to_series().to_dict() == {
        1: 0.1,
        2: 0.2,
        3: 0.3,
    }


def test_a_column_of_other_numbers_is_not_dropped_unsaid(tmp_path):
    with collect_notes() as notes:
        table = read_table(write(tmp_path / "t.csv", "year,effort,1,2\n2001,9,5,6\n"))
    assert table.values.tolist() == [[5, 6]]
    assert "effort" in str(notes[0])


STATISTICS = """\
species,area,country,year,tonnes
cod,7e,FR,2001,10
cod,7e,UK,2001,<0.5
cod,7g,FR,2001,30
cod,7e,FR,2002,1
cod,7g,FR,2002,99
cod,7e,FR,2003,45
cod,7g,FR,2003,55
ling,7e,FR,2001,700
"""


def test_filter_sum_share_and_interpolation_inside_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("catches/by area.csv", STATISTICS)
        archive.writestr("notes.txt", "")
    keys = {"member": "catches/by area.csv", "where": {"species": "COD"}, "replace": {"<0.5": 0}}

    def read(**more):
        return read_table(tmp_path / "all.zip", **keys, **more).values

    np.testing.assert_allclose(read(sum=True, scale=0.5), [20, 50, 50])
    np.testing.assert_allclose(read(part={"area": "7e"}), [0.25, 0.01, 0.45])
    np.testing.assert_allclose(
        read(part={"area": "7e"}, interpolate=[2002], years=[2002, 2003]), [0.35, 0.45]
    )
    with pytest.raises(InputError, match="2003 cannot be interpolated"):
        read(sum=True, interpolate=[2003])
    with pytest.raises(InputError, match=re.escape("no row has area = '7ee'. Did you mean '7e'?")):
        read(part={"area": "7ee"})


def test_prefixed_ages_a_copied_age_and_a_fill(tmp_path):
    path = write(tmp_path / "t.csv", "Year,N.1,N.2,W.1,W.2\n2001,9,8,NA,0.2\n")
    table = read_table(path, prefix="W.", same_as_age={3: 2}, missing=0.0)
    assert table.sel(year=2001).to_series().to_dict() == {1: 0, 2: 0.2, 3: 0.2}


def test_catch_over_effort(tmp_path):
    path = write(tmp_path / "t.csv", "year,t,days\n2001,30,10\n2002,0,0\n")
    np.testing.assert_equal(
        read_table(path, columns={"value": "t", "effort": "days"}).values, [3, np.nan]
    )


def test_columns_by_year(tmp_path):
    text = "Thon\nAnnée;Captures (t);Effort;PUE;Remarque\n"
    text += "2002;1 250,5;10;;bon\n2001;900;8;1,5;\nTotal;1;1;;\n"
    frame = read_columns(write(tmp_path / "t.csv", text.encode("cp1252")))
    assert list(frame) == ["catch", "effort", "cpue"]
    assert frame.index.tolist() == [2001, 2002]
    np.testing.assert_equal(frame.to_numpy(), [[900, 8, 1.5], [1250.5, 10, np.nan]])


def test_columns_report_every_bad_cell(tmp_path):
    with pytest.raises(InputError) as error:
        read_columns(write(tmp_path / "t.csv", "year,catch\n2001,x\n2002,5\n2002,6\n"))
    assert len(error.value.problems) == 2
