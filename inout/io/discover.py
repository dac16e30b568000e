"""Look through a working group's folder for the files that a stock file can name."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from inout.errors import InputError
from inout.io import cells, flr, lowestoft
from inout.io.files import File
from inout.io.fleet_file import is_fleet_file
from inout.io.r_objects import is_r_file, read_objects
from inout.io.selection import Location, Selection
from inout.io.sheets import excel_sheets, is_workbook
from inout.io.sources import Reader
from inout.io.suite import CODES, FLEETS, is_index, open_suite
from inout.io.supplied import BIOLOGY, from_flstock, from_suite
from inout.messages import collect_notes

MAX_FILES = 500
MAX_DEPTH = 4
SUFFIXES = {"", ".csv", ".tsv", ".txt", ".dat", ".tun", ".idx", ".ind", ".xlsx", ".xlsm"}
SUFFIXES |= {".rdata", ".rda", ".rds"}
TAF_FOLDERS = {"data", "output", "model", "report", "boot", "bootstrap", "initial"}
ZONE_WORDS = {
    "local": re.compile(r"\b(locale?|inner|zone ?a|a(?= ?$))\b"),
    "outer": re.compile(r"\b(outer|globale?|exterieure?|zone ?b|b(?= ?$))\b"),
}
# The names that TAF, SAM, Lowestoft, FLR and people give to each table, best first.
NAMES = {
    "catch_numbers": "latage lanum landingsn landingsnumbers catchnumbers catage canum cn catchn "
    "catchatage caa catch catches captures numbers effectifs",
    "catch_weights": "wlandings wela landingswt landingsweights lw catchweights wcatch weca cw "
    "catchwt weights weight poids",
    "discard_numbers": "datage dinum discardsn discardnumbers discards rejets",
    "discard_weights": "wdiscards wedi dw discardswt discardweights",
    "stock_weights": "wstock west sw stockwt stockweights",
    "landings": "landings laton caton debarquements",
    "natural_mortality": "natmort natmor nm m naturalmortality mortalitenaturelle",
    "maturity": "maturity matprop mat mo maturite",
    "f_before_spawning": "propf fprop pf harvestspwn fbeforespawning",
    "m_before_spawning": "propm mprop pm mspwn mbeforespawning",
    "terminal_f": "terminalf fatage harvest f fterminal fishingmortality",
}
TOTAL_CATCH = [
    NAMES["catch_numbers"].split().index(name) for name in ("catage", "canum", "cn", "catchn")
]
BY_SLOT = {slot: key for key, slot in BIOLOGY.items()} | {
    "landings_n": "catch_numbers",
    "landings_wt": "catch_weights",
    "landings": "landings",
    "discards_n": "discard_numbers",
    "harvest": "terminal_f",
    "terminal_f": "terminal_f",
}
LAST_RANK = 99


@dataclass
class Candidate:
    """Files that together could be one zone. `keys` are as a stock file writes them."""

    label: str
    side: str | None
    keys: dict[str, Any] = field(default_factory=dict)
    supplies: set[str] = field(default_factory=set)
    ranks: dict[str, int] = field(default_factory=dict)
    size: float = 0.0

    def offer(self, key: str, source: Any, rank: int) -> None:
        """Take a source for `key`, unless one with a likelier name is there."""
        if rank < self.ranks.get(key, LAST_RANK + 1):
            self.keys[key], self.ranks[key] = source, rank


@dataclass
class Findings:
    """What a folder holds. Files that are `settled` belong to a suite or cannot be read."""

    zones: list[Candidate] = field(default_factory=list)
    cpue: list[Any] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    sheets: list[dict[str, str]] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)
    unreadable: list[str] = field(default_factory=list)


def _words(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", " ", cells.folded(text))


def _side(text: str) -> str | None:
    return next((side for side, words in ZONE_WORDS.items() if words.search(_words(text))), None)


def _home(path: str) -> str:
    """A file's folder, without the subfolders that TAF gives every assessment."""
    return "/".join(p for p in PurePosixPath(path).parts[:-1] if p.lower() not in TAF_FOLDERS)


def _paths(folder: Path) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        here = Path(parent).relative_to(folder)
        folders[:] = sorted(f for f in folders if f[0] != "." and len(here.parts) < MAX_DEPTH)
        if ".inout-files" in names and "report.html" in names:  # the results of a run
            folders[:], names = [], []
        wanted = (name for name in sorted(names) if Path(name).suffix.lower() in SUFFIXES)
        yield from ((here / name).as_posix() for name in wanted if name[0] not in ".~")


class _Search:
    def __init__(self, folder: Path) -> None:
        self.reader = Reader(folder)
        self.found = Findings(files=list(islice(_paths(folder), MAX_FILES)))
        self.loose: dict[tuple[str, str | None], Candidate] = {}

    def run(self) -> Findings:
        for look in (self._whole_zone, self._loose_file):
            for path in self.found.files:
                try:
                    if path.lower() not in self.found.settled:
                        look(path)
                except InputError as error:
                    self.found.unreadable += error.problems[:1]
                    self.found.settled.add(path.lower())
        self._attach_loose_files()
        return self.found

    def _whole_zone(self, path: str) -> None:
        file = self.reader.file(Location(path=path))
        if is_r_file(file):
            stocks = [name for name, value in read_objects(file).items() if flr.is_stock(value)]
            for name in stocks:
                source = path if len(stocks) == 1 else {"path": path, "object": name}
                self._add_zone(f"{path} {name}" if len(stocks) > 1 else path, "flstock", source)
        elif is_index(_lines(file)):
            suite = open_suite(self.reader, Location(path=path))
            zone = self._add_zone(path, "suite", path)
            zone.supplies |= {"tuning"} if FLEETS in suite.files else set()
            self.found.settled |= {lines[0].source.lower() for lines in suite.files.values()}

    def _add_zone(self, label: str, kind: str, source: Any) -> Candidate:
        read = from_suite if kind == "suite" else from_flstock
        tables = read(self.reader, _selection(source)).tables(None, ())
        zone = Candidate(label, _side(label), {kind: source}, set(tables))
        zone.size = _size(tables.get("catch_numbers"))
        self.found.zones.append(zone)
        return zone

    def _loose_file(self, path: str) -> None:
        file, stem = self.reader.file(Location(path=path)), PurePosixPath(path).stem
        if is_r_file(file):
            for name, value in read_objects(file).items():
                if value.attributes and flr.is_indices(value):
                    source = {"path": path, "object": name} if name else path
                    self._group(path, stem).offer("tuning", source, 0)
        elif is_workbook(file):
            titles = list(excel_sheets(file))
            for title in titles:
                source = path if len(titles) == 1 else {"path": path, "sheet": title}
                self.found.sheets += [source] if isinstance(source, dict) else []
                self._by_name(
                    path, f"{stem} {title}", [title, stem][: 1 + (len(titles) == 1)], source
                )
        elif lowestoft.is_data_file(file):
            code = lowestoft.split_lines(file)[1].words[1:2]
            key = BY_SLOT.get(CODES.get(int(code[0]), "")) if code and code[0].isdecimal() else None
            if not self._by_name(path, stem, [stem], path) and key:
                self._group(path, stem).offer(key, path, LAST_RANK)
        elif is_fleet_file(_lines(file)):
            self._group(path, stem).offer("tuning", path, 0)
        else:
            self._by_name(path, stem, [stem], path)

    def _by_name(self, path: str, context: str, names: list[str], source: Any) -> bool:
        """Take a table for what its name says that it is, if it says."""
        for name in map(_words, names):
            if re.search(r"\b[cl]?pue\b", name):
                self.found.cpue.append(source)
                return True
            for words in ZONE_WORDS.values():
                name = words.sub("", name)
            # A name may carry its area, as in catch_7d.
            bare = "".join(word for word in name.split() if not re.search(r"\d", word))
            area = " ".join(word for word in name.split() if re.search(r"\d", word))
            for key, known in NAMES.items():
                if bare in known.split():
                    key = self._settled(key, source)
                    self._group(path, context, area).offer(key, source, known.split().index(bare))
                    return True
        return False

    def _settled(self, key: str, source: Any) -> str:
        """A table called catch or landings is told by whether it has ages."""
        if key not in ("catch_numbers", "landings"):
            return key
        try:
            table = self.reader.table(_selection(source), series=True)
        except InputError:
            return key
        return "catch_numbers" if "age" in table.dims else "landings"

    def _group(self, path: str, context: str, area: str = "") -> Candidate:
        side = _side(context) or _side(_home(path))
        label = " ".join(filter(None, [_home(path), area]))
        return self.loose.setdefault((label, side), Candidate(label, side))

    def _absorb_raw_inputs(self, group: Candidate) -> None:
        """What a TAF folder boots from is the same stock as its tables, and may give its M."""
        for zone in list(self.found.zones):
            if re.search(r"(^|/)boot(strap)?/", zone.label) and _home(zone.label) == group.label:
                self.found.zones.remove(zone)
                if source := zone.keys.get("flstock"):
                    at = {"path": source} if isinstance(source, str) else source
                    for key in zone.supplies & {"natural_mortality", "maturity"}:
                        group.keys.setdefault(key, at | {"slot": BIOLOGY[key]})

    def _attach_loose_files(self) -> None:
        """Tables with a catch among them are a zone; others complete the one zone beside them."""
        spare = []
        for group in self.loose.values():
            if "catch_numbers" not in group.keys:
                spare.append(group)
                continue
            with suppress(InputError):
                group.size = _size(self.reader.table(_selection(group.keys["catch_numbers"])))
            if group.ranks["catch_numbers"] in TOTAL_CATCH:
                group.keys.pop("discard_numbers", None)  # they are in the catch already
            self._absorb_raw_inputs(group)
            self.found.zones.append(group)
        for group in spare:
            near = [
                zone
                for zone in self.found.zones
                if zone.label.startswith(group.label) and group.side in (None, zone.side)
            ]
            for key, source in group.keys.items():
                shared = key in ("natural_mortality", "maturity", "catch_weights")
                for zone in near if shared or len(near) == 1 else ():
                    if key not in zone.supplies:
                        zone.keys.setdefault(key, source)


def _lines(file: File) -> list[lowestoft.Line]:
    """The first lines of a text file, which are enough to tell its kind."""
    start = "" if is_workbook(file) else file.text()[:2000]
    return lowestoft.split_lines(File(file.name, start.encode())) if start.strip(" \t\n,;") else []


def _selection(source: Any) -> Selection:
    return Selection(path=source) if isinstance(source, str) else Selection(**source)


def _size(catch: Any) -> float:
    """Mean numbers caught a year, to tell the smaller zone."""
    return float(catch.sum()) / catch.sizes.get("year", 1) if hasattr(catch, "sizes") else 0.0


def discover(folder: Path) -> Findings:
    """Sort a folder's files by their content and names. What they hold is checked later."""
    with collect_notes():
        return _Search(folder).run()
