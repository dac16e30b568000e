"""Sort the files of a working group's folder by their content and names."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from inout.api.draft.names import Name, is_cpue, is_survey, read_name, side_of
from inout.errors import InputError
from inout.io.files import File
from inout.io.flr import objects as flr
from inout.io.flr.r_data import fitting, is_r_file, read_objects
from inout.io.lowestoft import data_file as lowestoft
from inout.io.lowestoft.fleet_file import is_fleet_file
from inout.io.lowestoft.suite import is_index, open_suite
from inout.io.lowestoft.suite_codes import CODES
from inout.io.reader import Reader
from inout.io.results.folder import KEPT
from inout.io.results.record import Record
from inout.io.sam.config import is_sam_config
from inout.io.stock_file.suite_or_flstock import BIOLOGY
from inout.io.tables.selection import Location, Selection
from inout.io.tables.workbooks import is_workbook, workbook_pages

MAX_FILES = 2000
MAX_DEPTH = 4
SUFFIXES = {"", ".csv", ".tsv", ".txt", ".dat", ".tun", ".idx", ".ind", ".cfg", ".ss", ".gz"}
SUFFIXES |= {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".rdata", ".rda", ".rds"}
SUBFOLDERS = {"data", "output", "model", "report", "boot", "bootstrap", "initial", "sam", "conf"}
# How each known format that is not read begins.
OTHER_FORMATS = {
    "an ASAP file": r"#\s*ASAP\b",
    "a VPA/ADAPT file": r"^VPA/ADAPT",
    "a Stock Synthesis file": r"^#V3\.\d|Stock[ _]Synthesis|#_StartYr|#_styr",
}
BY_SLOT = {slot: key for key, slot in BIOLOGY.items() if key != "oldest_f"} | {
    "landings_n": "catch_numbers",
    "landings_wt": "catch_weights",
    "landings": "landings",
    "discards_n": "discard_numbers",
    "discards_wt": "discard_weights",
    "catch_n": "whole_numbers",
    "harvest": "terminal_f",
    "terminal_f": "terminal_f",
}
BY_CODE_RANK = 99
Source = str | dict[str, Any]  # as a stock file writes it


@dataclass(frozen=True)
class Item:
    """Something that a stock file can name: a table, a survey, a whole suite or an FLStock.

    `home` is its folder, and `side` the zone that its path names.
    """

    source: Source
    name: Name
    home: str
    side: str | None

    @property
    def label(self) -> str:
        """How messages call it."""
        return label_of(self.source)


@dataclass
class Inventory:
    """What a folder holds.

    `parts` are all its files, or their sheets and R objects. `listed` gives each suite's files, and
    `refused` the reason for each file that cannot be read.
    """

    items: list[Item] = field(default_factory=list)
    parts: list[Source] = field(default_factory=list)
    listed: dict[str, set[str]] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    is_whole: bool = True


def label_of(source: Source) -> str:
    """A source in words: its path, and its sheet or object."""
    if isinstance(source, str):
        return source
    return ", ".join(str(source[key]) for key in ("path", "sheet", "object") if key in source)


def selection_of(source: Source) -> Selection:
    """A source as the readers take it."""
    return Selection(path=source) if isinstance(source, str) else Selection(**source)


def take_inventory(reader: Reader) -> Inventory:
    """Look at every file in the reader's folder. What the tables hold is checked later."""
    paths = list(islice(_paths(reader.folder), MAX_FILES + 1))
    found = Inventory(is_whole=len(paths) <= MAX_FILES)
    for path in paths[:MAX_FILES]:
        parts: list[Source] = [path]
        try:
            if Path(path).suffix.lower() in SUFFIXES:
                parts = _look(reader, path, found) or parts
        except InputError as error:
            found.refused[path] = " ".join(error.problems[:1])
        found.parts += parts
    in_suites = {path.lower() for paths in found.listed.values() for path in paths}
    found.items = [item for item in found.items if item.label.lower() not in in_suites]
    return found


def _paths(folder: Path) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        here = Path(parent).relative_to(folder)
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith((".", KEPT)) and len(here.parts) < MAX_DEPTH
        )
        results = Record.of(Path(parent)).files["results"]
        folders[:] = [
            name for name in folders if not any(r.startswith(f"{name}/") for r in results)
        ]
        wanted = (name for name in sorted(names) if name[0] not in ".~" and name not in results)
        yield from ((here / name).as_posix() for name in wanted)


def _look(reader: Reader, path: str, found: Inventory) -> list[Source]:
    """Enter what a file holds. Returns its sheets or objects, if it has several."""
    file, stem = reader.file(Location(path=path)), PurePosixPath(path.removesuffix(".gz")).stem
    home = "/".join(p for p in PurePosixPath(path).parts[:-1] if p.lower() not in SUBFOLDERS)
    named: list[tuple[Source, Name | None]]
    if is_r_file(file):
        named = list(_in_r_file(file, path))
    elif is_workbook(file):
        titles = [page.title for page in workbook_pages(file)]
        named = [({"path": path, "sheet": title}, _by_name(title)) for title in titles]
        if len(titles) == 1:
            named = [(path, named[0][1] or _by_name(stem))]
    else:
        named = [
            (path, _in_text_file(reader, file, path, found) or _by_name(stem) or _by_code(file))
        ]
    for source, name in named:
        side = side_of(label_of(source).rpartition("/")[2]) or side_of(home)
        found.items += [Item(source, name, home, side)] if name else []
    return [source for source, _ in named]


def _in_r_file(file: File, path: str) -> Iterator[tuple[Source, Name | None]]:
    objects = read_objects(file)
    for key, fits in (("flstock", flr.is_stock), ("tuning", flr.is_indices)):
        held = fitting(objects, fits)
        for name in held:
            is_alone = len(held) == 1 and name in objects
            yield path if is_alone else {"path": path, "object": name}, Name(key, 0)
    for name, value in objects.items():
        if (flr.is_quant(value) and not flr.is_stock(value)) or "data.frame" in value.texts(
            "class"
        ):
            source: Source = {"path": path, "object": name} if name else path
            yield source, _by_name(name or PurePosixPath(path).stem)


def _in_text_file(reader: Reader, file: File, path: str, found: Inventory) -> Name | None:
    start = "\n".join(file.text()[:20_000].split("\n")[:60])
    for kind, opening in OTHER_FORMATS.items():
        if re.search(opening, start, re.MULTILINE):
            raise InputError(
                f"{path}: this is {kind}, which inout does not read. Export its catch at age, "
                "weights, M, maturity and surveys as Lowestoft or CSV files."
            )
    if is_sam_config(file):
        return Name("config", 0)
    if not start.strip(" \t\n,;") or lowestoft.is_data_file(file):
        return None
    lines = lowestoft.split_lines(File(file.name, start.encode()))
    if is_index(lines) and _names_a_file(reader, path, lines):
        suite = open_suite(reader, Location(path=path))
        found.listed[path] = {held[0].source for held in suite.files.values()}
        return Name("suite", 0)
    return Name("tuning", 0) if lowestoft.has_fleets(lines) and is_fleet_file(lines) else None


def _names_a_file(reader: Reader, path: str, lines: list[lowestoft.Line]) -> bool:
    """A table whose first row begins with 1 looks like an index too, but names no file."""
    beside = {entry.name.lower() for entry in (reader.folder / path).parent.iterdir()}
    names = (re.split(r"[\\/]", line.text.split("#")[0].strip(' \t"'))[-1] for line in lines[2:])
    return any(name.lower() in beside or re.search(r"\.[a-z]{3}$", name.lower()) for name in names)


def _by_name(text: str) -> Name | None:
    if is_cpue(text):
        return Name("cpue", 0)
    if text.lower() == "tab1":  # SAM's summary table
        return Name("published_ssb", BY_CODE_RANK)
    return read_name(text) or (Name("survey", 0) if is_survey(text) else None)


def _by_code(file: File) -> Name | None:
    if not lowestoft.is_data_file(file):
        return None
    slot = CODES.get(lowestoft.type_code(lowestoft.split_lines(file)) or 0)
    return Name(BY_SLOT[slot], BY_CODE_RANK) if slot in BY_SLOT else None
