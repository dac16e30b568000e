"""Read the sheets of .xlsx, .xls and .ods workbooks."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from inout.io.files import File
from inout.io.tables.sheet import MAX_CELLS, too_large
from inout.io.tables.workbook_page import SheetView

# Each page comes empty, with the function that fills it, so that only a wanted one is read.
Pages = Iterator[tuple[SheetView, Callable[[SheetView], None]]]
_TRUE = ("1", "true")


def _page(file: File, title: str, visible: bool) -> SheetView:
    return SheetView(f"{file.name}, sheet {title}", title, visible)


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def xlsx_pages(file: File) -> Pages:
    """openpyxl reads the values. Its streaming mode does not tell what is hidden or merged."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    parts, recalculates = _xlsx_contents(archive)

    def fill(sheet: Any, page: SheetView) -> None:
        with archive.open(parts[sheet.title]) as stream:
            formulas, last_row, last_column = _scan_xlsx(stream, page)
        sheet.reset_dimensions()  # some programs write a wrong size
        if last_row * last_column > 4 * MAX_CELLS:
            raise too_large(page.name, f"{4 * MAX_CELLS:,} cells, from A1 to the last value")
        for row in sheet.iter_rows(max_row=last_row, max_col=last_column) if last_row else ():
            for cell in (cell for cell in row if cell.value is not None):
                page.put((cell.row, cell.column - 1), cell.value, cell.number_format or "")
        # Some libraries save 0 for every formula, and leave it to Excel to work them out.
        if recalculates and all(page.values.get(place, 0) == 0 for place in formulas):
            page.unsaved = formulas

    for sheet in book.worksheets:
        yield _page(file, sheet.title, sheet.sheet_state == "visible"), partial(fill, sheet)


def _xlsx_contents(archive: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """The part that holds each sheet, and whether Excel must recalculate on opening."""

    def links(part: str) -> list[dict[str, str]]:
        folder, name = posixpath.split(part)
        listed = ElementTree.fromstring(archive.read(posixpath.join(folder, f"_rels/{name}.rels")))
        return [
            link.attrib
            | {
                "part": posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip(
                    "/"
                )
            }
            for link in listed
        ]

    main = next(link["part"] for link in links("") if link["Type"].endswith("/officeDocument"))
    targets = {link["Id"]: link["part"] for link in links(main)}
    elements = list(ElementTree.fromstring(archive.read(main)).iter())
    sheets = [_attributes(element) for element in elements if _name(element) == "sheet"]
    recalculates = any(element.get("fullCalcOnLoad") in _TRUE for element in elements)
    return {sheet["name"]: targets.get(sheet.get("id", ""), "") for sheet in sheets}, recalculates


def _scan_xlsx(stream: IO[bytes], page: SheetView) -> tuple[list[tuple[int, int]], int, int]:
    """Note what is hidden, merged or unsaved. Gives the formulas and the extent of the values."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    formulas, row, filled, last_row, last_column = [], 0, 0, 0, 0
    for _, element in ElementTree.iterparse(stream):
        name, hidden = _name(element), element.get("hidden") in _TRUE
        if name == "col" and (hidden or element.get("width") == "0"):
            page.hidden_columns.append(
                range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
            )
        elif name == "mergeCell":
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            page.merged.append(
                ((top or 1, (left or 1) - 1), (bottom or 2**20, (right or 2**14) - 1))
            )
        elif name == "row":
            row, column = int(float(element.get("r", row + 1))), 0
            page.hidden_rows += [range(row, row + 1)] * (hidden or element.get("ht") == "0")
            for cell in element:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if cell.get("r") else column + 1
                held = {_name(child): child.text for child in cell}
                if held.get("v") or "is" in held:
                    filled, last_row, last_column = filled + 1, row, max(last_column, column)
                if "f" in held and (held.get("v") or cell.get("t") != "str"):
                    formulas.append((row, column - 1))
                    page.unsaved += [(row, column - 1)] * (not held.get("v"))
            page.require_room(filled)
            element.clear()
    return formulas, last_row, last_column


def xls_pages(file: File) -> Pages:
    """Excel 97 to 2003."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=file.content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def fill(sheet: Any, page: SheetView) -> None:
        page.hidden_rows = [range(r + 1, r + 2) for r, at in sheet.rowinfo_map.items() if at.hidden]
        page.hidden_columns = [range(c, c + 1) for c, at in sheet.colinfo_map.items() if at.hidden]
        page.merged = [((r0 + 1, c0), (r1, c1 - 1)) for r0, r1, c0, c1 in sheet.merged_cells]
        for row, held in enumerate(sheet.get_rows(), start=1):
            for column, cell in enumerate(held):
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    page.blank_formulas.append((row, column))
                elif cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                    page.put((row, column), value_of(cell), getattr(style, "format_str", "") or "")

    def value_of(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        yield _page(file, sheet.name, not sheet.visibility), partial(fill, sheet)


def ods_pages(file: File) -> Pages:
    """OpenDocument, which stores the text that each cell shows beside its value."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        root = ElementTree.fromstring(archive.read("content.xml"))
    hidden_styles = {
        _attributes(style).get("name")
        for style in root.iterfind("{*}automatic-styles/{*}style")
        if any(_attributes(properties).get("display") == "false" for properties in style)
    }
    for table in root.iterfind("{*}body/{*}spreadsheet/{*}table"):
        held = _attributes(table)
        visible = held.get("style-name") not in hidden_styles
        yield _page(file, held.get("name", ""), visible), partial(_fill_from_ods, table)


def _runs(
    elements: Any, repeat: str, first: int
) -> Iterator[tuple[range, Element, dict[str, str]]]:
    """Rows, columns or cells with their positions; one element may stand for a million."""
    for element in elements:
        held = _attributes(element)
        last = first + int(held.get(repeat, 1))
        yield range(first, last), element, held
        first = last


def _fill_from_ods(table: Element, page: SheetView) -> None:
    for columns, _, held in _runs(
        table.iterfind(".//{*}table-column"), "number-columns-repeated", 0
    ):
        page.hidden_columns += [columns] * (held.get("visibility", "visible") != "visible")
    for rows, row, held in _runs(table.iterfind(".//{*}table-row"), "number-rows-repeated", 1):
        page.hidden_rows += [rows] * (held.get("visibility", "visible") != "visible")
        for columns, cell, about in _runs(row, "number-columns-repeated", 0):
            lines = [_ods_text(line) for line in cell.iterfind("{*}p")]
            if lines or "value-type" in about or "formula" in about:
                page.require_room(len(page.values) + len(page.unsaved) + len(rows) * len(columns))
                for place in ((r, c) for r in rows for c in columns):
                    _put_ods_cell(page, place, about, " ".join(lines) if lines else None)


def _ods_text(element: Element) -> str:
    inner = (_ods_text(child) + (child.tail or "") for child in element)
    return " " * (_name(element) in ("s", "tab")) + (element.text or "") + "".join(inner)


def _put_ods_cell(
    page: SheetView, place: tuple[int, int], about: dict[str, str], shown: str | None
) -> None:
    down, across = (int(about.get(f"number-{lines}-spanned", 1)) for lines in ("rows", "columns"))
    if down * across > 1:
        page.merged.append((place, (place[0] + down - 1, place[1] + across - 1)))
    if about.get("value") and about.get("value-type") != "error":
        value = float(about["value"])
        page.put_shown(place, value, repr(value) if shown is None else shown)
    elif "date-value" in about:
        is_year = re.fullmatch(r"\d\d|\d{4}", shown or "")
        page.put(place, date.fromisoformat(about["date-value"][:10]), "yyyy" if is_year else "")
    elif "formula" in about and shown is None and "value-type" not in about:
        page.unsaved.append(place)
    else:
        page.put(place, shown or about.get("string-value"))
