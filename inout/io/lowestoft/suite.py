"""Lowestoft VPA suites: an index file, and one file for each quantity."""

import posixpath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path, PureWindowsPath
from urllib.parse import quote, urljoin

import xarray as xr

from inout.errors import InputError, suggest
from inout.io.files import locate
from inout.io.lowestoft import data_file as lowestoft
from inout.io.lowestoft.data_file import Line
from inout.io.lowestoft.fleet_file import fleet_file_text, is_fleet_file, read_fleet_file
from inout.io.lowestoft.suite_codes import CLASSIC, CODES, FLEET_CODE, FLEETS, identify
from inout.io.reader import Reader
from inout.io.results.folder import output_folder
from inout.io.tables.selection import Location
from inout.messages import note, warn
from inout.stock import TuningFleet
from inout.stock.labelled import PLACE, labelled

SERIES = {CODES[code] for code in lowestoft.SERIES_CODES}
MAX_FILES = 100


@dataclass
class Suite:
    """The files of a suite under FLR's names. Each is parsed only when it is asked for."""

    name: str
    title: str
    files: dict[str, list[Line]] = field(default_factory=dict)
    absent: list[str] = field(default_factory=list)

    def table(self, slot: str) -> xr.DataArray | None:
        """One quantity, if the suite has it."""
        if slot not in self.files:
            return None
        table = lowestoft.read_data_file(self.files[slot], series=slot in SERIES).table
        # This file holds the last year's F, whatever years its header spans.
        return table.isel(year=-1, drop=True) if slot == "terminal_f" else table


def is_index(lines: list[Line]) -> bool:
    """Whether lines are a title, a sex code and then file names."""
    is_sex = len(lines) > 2 and lines[1].words[0] in ("0", "1", "2", "3")
    return (
        is_sex
        and not any(map(str.isdecimal, lines[1].words[1:]))
        and not lines[2].words[0].isdecimal()
    )


def open_suite(reader: Reader, location: Location) -> Suite:
    """Read an index file, and tell what each file that it names holds."""
    location = reader.resolve(location)
    lines = lowestoft.split_lines(reader.file(location), location.encoding)
    suite = Suite(lines[0].source, lines[0].text)
    if not is_index(lines) or len(lines) > MAX_FILES:
        raise InputError(
            f"{suite.name}: this is no Lowestoft index file, which has a title, a sex code "
            f"and then one file name a line, at most {MAX_FILES}."
        )
    found, problems = {}, list[str]()
    for place, line in enumerate(lines[2:]):
        try:
            if beside := _beside(reader, location, line, suite):
                held = lowestoft.split_lines(reader.file(beside), location.encoding)
                found[place] = (_code(held), held)
        except InputError as error:
            problems += error.problems
    problems += identify(suite.name, found, suite.files)
    needed = (("landings_n", "catch_n"), ("landings_wt", "catch_wt"), ("m",))
    if not problems and any(suite.files.keys().isdisjoint(slots) for slots in needed):
        problems += absent_files(suite)
    if problems:
        raise InputError(*problems)
    warn(*(note("io.file_absent", source=suite.name, name=name) for name in suite.absent))
    return suite


def absent_files(suite: Suite) -> list[str]:
    """The problems to report when something needed may be in a file that is not there."""
    return [
        f"{suite.name}: it names {name}, which is not there. Put it beside the index, "
        "or write **** in its place if there is none."
        for name in suite.absent
    ]


def _beside(reader: Reader, index: Location, line: Line, suite: Suite) -> Location | None:
    """Where the file on one line of an index is; None if there is none to read."""
    name = line.text.split(" #")[0].split("\t#")[0].strip().strip('"').replace("\\", "/")
    if not name.strip("* "):
        return None
    if index.member:
        member = posixpath.normpath(posixpath.join(index.member.replace("\\", "/"), "..", name))
        return index.model_copy(update={"member": member})
    if index.url:  # a file with no checksum is not fetched
        url, sha256 = urljoin(index.url, quote(name)), index.checksums.get(name)
        return Location(url=url, sha256=sha256) if sha256 else None
    folder = posixpath.dirname(str(index.path).replace("\\", "/"))
    for candidate in (name, PureWindowsPath(name).name):
        path = posixpath.join(folder, candidate)
        if _is_file(locate(reader.folder, path)):
            if candidate != name:
                warn(note("io.file_beside", source=suite.name, name=name))
            return Location(path=path)
    suite.absent.append(name)
    return None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _code(lines: list[Line]) -> int | None:
    """A file's type code; that of a tuning file is 100."""
    if is_fleet_file(lines):
        return FLEET_CODE
    if len(lines) < 2:
        raise InputError(f"{lines[0].source}: the file ends after its title.")
    return lowestoft.type_code(lines)


def read_suite(index: str | PathLike[str]) -> dict[str, xr.DataArray]:
    """Read the data files of a Lowestoft suite, as they stand.

    Parameters
    ----------
    index
        The suite's index file, which names the others.

    Returns
    -------
    dict
        Tables under FLR's names (``landings_n``, ``stock_wt``, ``m`` and so on), in thousands,
        kg and tonnes. Types 9 and 10 are ``oldest_f`` and ``terminal_f``.

    Examples
    --------
    >>> import inout
    >>> catch = inout.load_stock("demo").data.catch_n.sel(zone="local", drop=True)
    >>> inout.read_suite(inout.write_suite({"landings_n": catch}, "suite"))["landings_n"].shape
    (30, 10)
    """
    suite = open_suite(Reader(Path()), Location(path=fspath(index)))
    tables = {slot: suite.table(slot) for slot in suite.files if slot != FLEETS}
    return {slot: table.drop_vars(PLACE) for slot, table in tables.items() if table is not None}


def read_fleets(path: str | PathLike[str]) -> list[TuningFleet]:
    """Read the fleets that a Lowestoft tuning file declares, each as catch over effort.

    Parameters
    ----------
    path
        The tuning file.

    Examples
    --------
    >>> from pathlib import Path
    >>> import inout
    >>> lines = ["Title", "101", "BTS", "2001 2002", "1 1 0.5 0.75", "1 2", "2 10 4", "1 6 3"]
    >>> _ = Path("fleets.txt").write_text("\\n".join(lines))
    >>> inout.read_fleets("fleets.txt")[0].index.values.tolist()
    [[5.0, 2.0], [6.0, 3.0]]
    """
    return read_fleet_file(lowestoft.split_lines(Reader(Path()).file(Location(path=fspath(path)))))


def write_suite(
    tables: Mapping[str, xr.DataArray],
    folder: str | PathLike[str],
    *,
    title: str = "Stock",
    fleets: Sequence[TuningFleet] = (),
) -> Path:
    """Write tables, named as `read_suite` names them, as a suite. Returns its index file.

    A table by age alone is written for every year of the others.

    Parameters
    ----------
    tables
        The tables under FLR's names.
    folder
        Where to write them.
    title
        The first line of each file.
    fleets
        Indices, for a tuning file.

    Examples
    --------
    >>> import inout
    >>> catch = inout.load_stock("demo").data.catch_n.sel(zone="local", drop=True)
    >>> inout.write_suite({"landings_n": catch}, "written").name
    'index.txt'
    """
    codes = {slot: code for code, slot in CODES.items()}
    if unknown := [slot for slot in tables if slot not in codes]:
        raise InputError(f"A suite has no place for {unknown[0]!r}. {suggest(unknown[0], codes)}")
    held = {slot: labelled(table, slot) for slot, table in tables.items()}
    whole = next((table for table in held.values() if len(table.indexes) == 2), None)
    if whole is None:
        raise InputError("A suite needs at least one table by year and age.")
    texts = {
        slot: lowestoft.data_file_text(
            _unbroken(table, whole, slot),
            codes[slot],
            f"{title}: {slot}",
            whole.age.values.tolist(),
        )
        for slot, table in held.items()
    }
    texts |= {FLEETS: fleet_file_text(fleets, title)} if fleets else {}
    slots = [*CLASSIC, *(slot for slot in texts if slot not in CLASSIC)]
    names = [f"{slot}.txt" if slot in texts else "****" for slot in slots]
    texts["index"] = "\n".join([" ".join(title.split()) or "Stock", "1", *names, ""])
    with output_folder(Path(folder), kind="stock") as scratch:
        for slot, text in texts.items():
            (scratch / f"{slot}.txt").write_text(text, encoding="utf-8")
    return Path(folder) / "index.txt"


def _unbroken(table: xr.DataArray, whole: xr.DataArray, slot: str) -> xr.DataArray:
    """A table over every year and age between its ends, since a suite has no labels."""
    if (table < 0).any() or len(table.indexes) < table.ndim:
        raise InputError(f"{slot}: a suite takes tables labelled by year or age, none negative.")
    table = table.drop_vars(PLACE, errors="ignore")
    if "year" not in table.dims:
        table = table.expand_dims(year=whole.year.values[-1 if slot == "terminal_f" else 0 :])
    return table.reindex({d: range(int(table[d][0]), int(table[d][-1]) + 1) for d in table.dims})
