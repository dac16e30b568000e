"""Recognise a workbook, and choose the sheet to read."""

import warnings
from itertools import islice

from inout.errors import InputError, suggest
from inout.io.files import ZIP, File, archive_sizes, damaged, require_size
from inout.io.tables import cells
from inout.io.tables.sheet import Sheet
from inout.io.tables.workbook_formats import ods_pages, xls_pages, xlsx_pages
from inout.io.tables.workbook_page import SheetView

OLE = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook that has a password


def is_workbook(file: File) -> bool:
    """Whether a file is a spreadsheet."""
    names = archive_sizes(file) if file.content.startswith(ZIP) else {}
    return file.content.startswith(OLE) or bool({"[Content_Types].xml", "content.xml"} & {*names})


def workbook_pages(file: File, wanted: str | None = None) -> list[SheetView]:
    """The visible sheets that hold anything, or else the one `wanted`, hidden or not."""
    names = archive_sizes(file) if file.content.startswith(ZIP) else {}
    require_size(file.name, sum(names.values()))
    if "xl/workbook.bin" in names or "EncryptedPackage".encode("utf-16-le") in file.content:
        raise InputError(
            f"{file.name}: .xlsb and password-protected workbooks cannot be read. "
            "Save it as .xlsx or CSV, without a password."
        )
    read = xls_pages if not names else ods_pages if "content.xml" in names else xlsx_pages
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            every = list(read(file))
            chosen = [(page, fill) for page, fill in every if _is_wanted(page, wanted)]
            for page, fill in chosen:
                fill(page)
    except InputError:
        raise
    except Exception as error:  # the libraries fail in many ways on a damaged file
        raise damaged(file, error, "Save it as .xlsx or CSV.") from None
    if wanted is not None and not chosen:
        hint = suggest(wanted, [page.title for page, _ in every])
        raise InputError(f"{file.name}: there is no sheet {wanted!r}. {hint}")
    return [page for page, _ in chosen if page.values or page.unsaved]


def _is_wanted(page: SheetView, wanted: str | None) -> bool:
    return page.visible if wanted is None else cells.folded(page.title) == cells.folded(wanted)


def workbook_sheet(file: File, wanted: str | None) -> Sheet:
    """One sheet as its owner sees it; it need not be named if the others hold no numbers."""
    pages = workbook_pages(file, wanted)
    pages = list(filter(_has_numbers, pages)) or pages
    if not pages:
        raise InputError(f"{file.name}: the sheet is empty.")
    if len(pages) > 1:
        hint = suggest("", [page.title for page in pages])
        raise InputError(f"{file.name}: say which sheet to read, with sheet. {hint}")
    if problems := pages[0].tell_of_unseen():
        raise InputError(*problems)
    return pages[0].as_seen()


def _has_numbers(page: SheetView) -> bool:
    """Whether more than one cell is a number; a page of notes may well give a year."""
    numbers = filter(cells.is_number, page.values.values())
    return len(list(islice(numbers, 2))) + len(page.unsaved) >= 2
