"""Lowestoft tuning files: for each fleet a name, three lines of header, and a row a year."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from inout.errors import InputError
from inout.io.lowestoft.data_file import (
    Line,
    data_lines,
    has_fleets,
    rows_by_cell,
    too_few_rows,
    unwrapped,
    written,
)
from inout.io.tables import cells
from inout.limits import require_at_most
from inout.messages import note, warn
from inout.stock import TuningFleet
from inout.stock.labelled import DIMS, spans

COUNT_BASE = 100
MOST_DECLARED = 20  # a larger count is a placeholder, such as 666
MAX_FLEETS = 200


def is_fleet_file(lines: list[Line]) -> bool:
    """Whether the second line is 100 plus a number of fleets, or a fleet follows it."""
    word = lines[1].words[0] if len(lines) > 1 else ""
    return bool(re.fullmatch(r"[1-9]\d\d", word, re.ASCII)) or has_fleets(lines)


def _declared(lines: list[Line]) -> int | None:
    """The number of fleets on the second line. SAM ignores that line, so it may say anything."""
    word = lines[1].words[0]
    count = int(word) - COUNT_BASE if re.fullmatch(r"\d{3}", word, re.ASCII) else 0
    return count if 0 < count <= MOST_DECLARED else None


def read_fleet_file(lines: list[Line], every: bool = False) -> list[TuningFleet]:
    """The fleets that the file declares, or `every` fleet in it, as catch over effort.

    A biomass index, which SAM marks with a negative age, has no age dimension.
    """
    source = lines[0].source
    if not is_fleet_file(lines):
        raise InputError(f"{source}, line 2: expected 100 plus the number of fleets, as in '102'.")
    declared = None if every else _declared(lines)
    fleets: list[TuningFleet] = []
    left_out: list[str] = []
    rest = lines[2:]
    while rest and (len(fleets) < (declared or 1) or _starts_a_fleet(rest)):
        if declared is None or len(fleets) < declared:
            fleet, rest = _read_fleet(rest)
            fleets.append(fleet)
            require_at_most(len(fleets), MAX_FLEETS, f"{source}, fleets", "Keep fewer.")
        else:
            left_out.append(_name(rest[0]))
            rest = rest[1 + len(data_lines(rest[1:])) :]
    if len(fleets) < (declared or 1):
        raise InputError(
            f"{lines[1].place}: {declared or 'some'} fleets are declared, but the file holds "
            f"{len(fleets)}. If none is lost, write {COUNT_BASE + len(fleets)} here, or name the "
            "fleets under fleets in the stock file."
        )
    if not every and declared is None:
        warn(note("io.fleet_count", place=lines[1].place, found=lines[1].text, count=len(fleets)))
    if left_out:
        warn(note("io.fleets_left_out", source=source, count=declared, names=left_out))
    if unused := [line.number for line in rest if line.is_data]:
        warn(note("io.unused_lines", source=source, lines=spans(unused)))
    return with_distinct_names(fleets, source)


def with_distinct_names(fleets: Sequence[TuningFleet], source: str) -> list[TuningFleet]:
    """Keep fleets that share a name, numbering the later ones."""
    named: dict[str, TuningFleet] = {}
    for fleet in fleets:
        name, count = fleet.name, 1
        while name in named:
            count += 1
            name = f"{fleet.name} ({count})"
        if count > 1:
            warn(note("io.fleet_renamed", source=source, name=fleet.name, new=name))
        named[name] = replace(fleet, name=name)
    return list(named.values())


def _name(line: Line) -> str:
    return line.text.strip('"').strip()


def _starts_a_fleet(lines: list[Line]) -> bool:
    return len(lines) > 4 and all(line.words[0].lstrip("-").isdecimal() for line in lines[1:4])


def _read_fleet(lines: list[Line]) -> tuple[TuningFleet, list[Line]]:
    """The first fleet, and the lines after it."""
    name = _name(lines[0])
    if len(lines) < 5:
        raise InputError(f"{lines[0].place}: the file ends before the data of the fleet {name!r}.")
    years, (start, end) = lines[1].span("year"), _timing(lines[2])
    biomass = lines[3].whole_numbers(1, "the first and last age")[0] < 0
    ages = [0] if biomass else lines[3].span("age")
    source = f"{lines[0].source}, {name}"
    rows, used = _rows(lines, years, 1 + len(ages), source)
    values = _index(rows, years, source)
    index = xr.DataArray(values, {"year": years, "age": ages}, DIMS, attrs={"source": source})
    fleet = TuningFleet(name, index.isel(age=0, drop=True) if biomass else index, start, end)
    return fleet, lines[4 + used :]


def _timing(line: Line) -> tuple[float, float]:
    values = line.values()
    if len(values) < 4:
        raise InputError(
            f"{line.place}: found {cells.quoted(line.text)}. Expected the sex code, the effort "
            "code, and the start and end of fishing, as in '1 1 0.5 0.75'."
        )
    start, end = values[2:4]
    if not 0 <= start <= end <= 1:
        raise InputError(
            f"{line.place}: fishing runs from {start:g} to {end:g}. Give the start and then the "
            "end as fractions of the year, from 0 to 1 (months / 12)."
        )
    return start, end


def _rows(lines: list[Line], years: list[int], width: int, source: str) -> tuple[np.ndarray, int]:
    """A fleet's rows of effort and catch, and how many lines they take."""
    data = data_lines(lines[4:])
    # A fleet whose name is a number would pass for a row.
    ends = (at for at in range(len(years), len(data)) if len(data[at].words) == 1)
    data = data[: next((at for at in ends if has_fleets(lines[2 + at : 8 + at])), len(data))]
    if len(data) < len(years):
        raise too_few_rows(lines[4:], len(data), years, lines[1])
    if joined := unwrapped(data, [line.values() for line in data], len(years), width):
        return np.array(joined[0]), len(data)
    rows, surplus = rows_by_cell(data[: len(years)], width), data[len(years) :]
    if all(row[0] == year and len(row) > width for row, year in zip(rows, years, strict=True)):
        warn(note("io.year_column", source=source))
        rows = [row[1:] for row in rows]
    _check_lengths(data, rows, width, source)
    if surplus:
        warn(
            note("io.unused_lines", source=lines[0].source, lines=spans(s.number for s in surplus))
        )
    return np.array([(row + [np.nan] * width)[:width] for row in rows]), len(data)


def _check_lengths(data: list[Line], rows: list[list[float]], width: int, source: str) -> None:
    """A short row may lack only its oldest ages. Refuse it where something else is likelier."""
    long = [line for line, row in zip(data, rows, strict=False) if len(row) > width]
    short = [(line, row) for line, row in zip(data, rows, strict=False) if len(row) < width]
    for line in (line for line in long if line.has_commas):
        raise line.decimal_comma()
    if long:
        numbers = spans(line.number for line in long)
        warn(note("io.surplus_values", source=source, count=width, lines=numbers))
    if not short:
        return
    gapped = [(line, row) for line, row in short if re.search(r"\S\t *\t+\S", line.raw)]
    if len(short) == len(rows) and len(data) == len(rows):
        advice = "Begin each row with the effort (1 for a survey), or mend the ages."
    elif len(data) > len(rows):
        advice = "Its rows seem to run over several lines, but do not add up. Write one a line."
    elif gapped:
        advice = "Write -1 for each missing value, so that the others keep their ages."
    else:
        numbers = spans(line.number for line, _ in short)
        warn(note("io.short_rows", source=source, count=width, lines=numbers))
        return
    line, row = (gapped or short)[0]
    raise InputError(
        f"{line.place}: found {len(row)} values, where the effort and {width - 1} ages make "
        f"{width}. {advice}"
    )


def _index(rows: np.ndarray, years: list[int], source: str) -> np.ndarray:
    """Catch over effort. Negative values mark what is missing, so they go before dividing."""
    effort, catch = rows[:, :1], rows[:, 1:]
    if (lost := (effort[:, 0] <= 0) & (catch > 0).any(axis=1)).any():
        warn(note("io.zero_effort", source=source, years=spans(np.array(years)[lost])))
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(catch >= 0, catch, np.nan) / np.where(effort > 0, effort, np.nan)


def fleet_file_text(fleets: Sequence[TuningFleet], title: str) -> str:
    """Fleets as a tuning file, each with an effort of 1. A biomass index has age -1, as in SAM."""
    lines = [" ".join(title.split()), str(COUNT_BASE + len(fleets))]
    for fleet in fleets:
        index = fleet.index if "age" in fleet.index.dims else fleet.index.expand_dims(age=[-1])
        ends = {dim: (int(index[dim].min()), int(index[dim].max())) for dim in DIMS}
        index = index.reindex({dim: range(a, b + 1) for dim, (a, b) in ends.items()})
        lines += [" ".join(fleet.name.split()), "{} {}".format(*ends["year"])]
        lines += [f"1 1 {written(fleet.start)} {written(fleet.end)}", "{} {}".format(*ends["age"])]
        lines += [" ".join(["1", *map(written, row)]) for row in index.transpose(*DIMS).values]
    return "\n".join([*lines, ""])
