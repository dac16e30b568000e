"""Each test makes the same sheet as .xlsx, .xls and .ods, and expects what its owner sees."""

import zipfile
from dataclasses import dataclass
from datetime import date
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from inout import InputError, read_table
from inout.messages import collect_notes


@dataclass
class Formatted:
    value: object
    code: str
    shown: str


@dataclass
class Sheet:
    rows: list
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    merged: tuple = ()  # (first row, last row, first column, last column), from 0
    visible: bool = True

    def cells(self):
        for row, held in enumerate(self.rows):
            for column, cell in enumerate(held):
                if cell is not None:
                    plain = Formatted(cell, "General", str(cell))
                    yield row, column, cell if isinstance(cell, Formatted) else plain


def xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, sheet in enumerate(sheets):
        page = book.create_sheet(f"S{number}")
        page.sheet_state = "visible" if sheet.visible else "hidden"
        for row, column, cell in sheet.cells():
            page.cell(row + 1, column + 1, cell.value).number_format = cell.code
        for row in sheet.hidden_rows:
            page.row_dimensions[row + 1].hidden = True
        for column in sheet.hidden_columns:
            page.column_dimensions["ABCDE"[column]].hidden = True
        for top, bottom, left, right in sheet.merged:
            page.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def xls(path, sheets):
    book = xlwt.Workbook()
    for number, sheet in enumerate(sheets):
        page = book.add_sheet(f"S{number}")
        page.visibility = int(not sheet.visible)
        for row, column, cell in sheet.cells():
            value = xlwt.Formula(cell.value[1:]) if cell.shown.startswith("=") else cell.value
            page.write(row, column, value, xlwt.easyxf(num_format_str=cell.code))
        for row in sheet.hidden_rows:
            page.row(row).hidden = True
        for column in sheet.hidden_columns:
            page.col(column).hidden = True
        for span in sheet.merged:
            page.merge(*span)
    book.save(path)


def ods_cell(cell, span):
    if cell is None:
        return "<t:table-cell/>"
    if cell.shown.startswith("="):
        return f'<t:table-cell t:formula="of:{cell.shown}"/>'
    kind = {
        str: 'o:value-type="string"',
        date: f'o:value-type="date" o:date-value="{cell.value}"',
    }.get(type(cell.value), f'o:value-type="float" o:value="{cell.value}"')
    return f"<t:table-cell {kind} {span}><x:p>{escape(cell.shown)}</x:p></t:table-cell>"


def ods_table(number, sheet):
    hidden = ' t:visibility="collapse"'
    cells = {(row, column): cell for row, column, cell in sheet.cells()}
    spans = {
        (
            top,
            left,
        ): f't:number-rows-spanned="{bottom - top + 1}" '
        f't:number-columns-spanned="{right - left + 1}"'
        for top, bottom, left, right in sheet.merged
    }
    yield f'<t:table t:name="S{number}" t:style-name="{"seen" if sheet.visible else "unseen"}">'
    yield from (f"<t:table-column{hidden * (c in sheet.hidden_columns)}/>" for c in range(5))
    for row in range(len(sheet.rows)):
        yield f"<t:table-row{hidden * (row in sheet.hidden_rows)}>"
        yield from (ods_cell(cells.get((row, c)), spans.get((row, c), "")) for c in range(5))
        yield '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
    yield '<t:table-row t:number-rows-repeated="1000000"><t:table-cell/></t:table-row></t:table>'


def ods(path, sheets):
    spaces = {"o": "office", "t": "table", "x": "text", "s": "style"}
    declared = " ".join(
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items()
    )
    tables = "".join(
        part for number, sheet in enumerate(sheets) for part in ods_table(number, sheet)
    )
    style = '<s:style s:name="unseen"><s:table-properties t:display="false"/></s:style>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<o:document-content {declared}><o:automatic-styles>{style}</o:automatic-styles>"
            f"<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body></o:document-content>",
        )


@pytest.fixture(params=[xlsx, xls, ods])
def read(request, tmp_path):
    def save_and_read(*sheets, **keys):
        path = tmp_path / f"book.{request.param.__name__}"
        request.param(path, sheets)
        with collect_notes() as notes:
            table = read_table(path, **keys)
        return table, " ".join(map(str, notes))

    save_and_read.kind = request.param.__name__
    return save_and_read


PLAIN = [["year", 1, 2], [2001, 10, 20.5], [2002, 30, 40]]
VALUES = [[10, 20.5], [30, 40]]


def with_cell(row, column, cell):
    rows = [list(held) for held in PLAIN]
    rows[row][column] = cell
    return Sheet(rows)


def test_a_hidden_sheet_is_read_only_if_it_is_named(read):
    sheets = Sheet(PLAIN), Sheet([["year", "value"], [2001, 7], [2002, 8]], visible=False)
    table, said = read(*sheets)
    assert (table.values.tolist(), said) == (VALUES, "")
    assert read(*sheets, sheet="S1")[0].values.tolist() == [7, 8]


def test_hidden_rows_and_columns_are_left_out_with_a_word(read):
    rows = [["year", 1, 1, 2], [2001, 99, 10, 20.5], [2001, 99, 99, 99], [2002, 99, 30, 40]]
    table, said = read(Sheet(rows, hidden_rows=(2,), hidden_columns=(1,)))
    assert table.values.tolist() == VALUES
    assert "row 3 is hidden" in said and "column B is hidden" in said


def test_merged_labels_hold_for_each_row(read):
    long = [["year", "age", "n"], [2001, 1, 10], [None, 2, 20.5], [2002, 1, 30], [None, 2, 40]]
    assert read(Sheet(long, merged=((1, 2, 0, 0), (3, 4, 0, 0))))[0].values.tolist() == VALUES
    two_deep = [["Year", "Age"], [None, 1, 2], *PLAIN[1:]]
    assert read(Sheet(two_deep, merged=((0, 1, 0, 0), (0, 0, 1, 2))))[0].values.tolist() == VALUES


@pytest.mark.parametrize(("span", "cell"), [((1, 1, 1, 2), (1, 2)), ((1, 2, 1, 1), (2, 1))])
def test_a_merged_value_is_ambiguous(read, span, cell):
    with pytest.raises(InputError, match=r"cell (C2|B3): it is merged into B2:"):
        read(Sheet(with_cell(*cell, None).rows, merged=(span,)))


def test_formats_show_years_and_plus_groups_and_never_round(read):
    rows = [
        ["year", 1, Formatted(2, '0"+"', "2+")],
        [Formatted(date(2001, 6, 30), "yyyy", "2001"), 10, Formatted(20.5, "0", "21")],
        [2002, Formatted(30, "0%", "3000%"), Formatted(40, "#,##0.00", "40.00")],
    ]
    table, _ = read(Sheet(rows))
    assert (table.values.tolist(), table.year.values.tolist()) == (VALUES, [2001, 2002])
    assert table.attrs["plus_age"] == 2


@pytest.mark.parametrize(
    ("row", "column", "cell", "cause"),
    [
        (1, 1, Formatted(1234000, "#,##0,", "1,234"), "cell B2: it holds 1234000.*in thousands"),
        (1, 1, Formatted(10, ";;;", ""), "cell B2: its format hides the value 10"),
        (1, 1, "#DIV/0!", "cell B2: found '#DIV/0!'"),
        (2, 0, "#REF!", "cell A3: found '#REF!'"),
        (1, 0, Formatted(date(2001, 6, 30), "dd/mm/yyyy", "30/06/2001"), "cell A2: found the date"),
    ],
)
def test_a_cell_that_may_mislead_is_named(read, row, column, cell, cause):
    with pytest.raises(InputError, match=cause):
        read(with_cell(row, column, cell))


def test_a_formula_with_no_value_is_never_a_silent_gap(read):
    if read.kind == "xls":  # there it cannot be told from a formula that shows nothing
        assert "cell C2: a formula shows nothing" in read(with_cell(1, 2, "=B2*2"))[1]
        return
    with pytest.raises(InputError, match="cell C2: its formula has no saved value"):
        read(with_cell(1, 2, "=B2*2"))


def test_the_formulas_of_totals_do_not_matter(read):
    rows = [[*PLAIN[0], "Total"], [*PLAIN[1], "=B2+C2"], [*PLAIN[2], "=B3+C3"], ["Total", "=B2+B3"]]
    table, said = read(Sheet(rows))
    assert (table.values.tolist(), said) == (VALUES, "")
