"""Lowestoft tuning files: for each fleet a name, three lines of header, and a row a year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from inout.errors import InputError
from inout.io import cells
from inout.io.lowestoft import Line, data_lines, too_few_rows, written
from inout.messages import note, warn
from inout.stock.labelled import DIMS, spans
from inout.stock.tuning import TuningFleet

COUNT_BASE = 100


def is_fleet_file(lines: list[Line]) -> bool:
    """Whether the second line is 100 plus a number of fleets."""
    word = lines[1].words[0] if len(lines) > 1 else ""
    return word.isdecimal() and len(word) == 3 and word.isascii() and int(word) >= COUNT_BASE


def read_fleet_file(lines: list[Line], every: bool = False) -> list[TuningFleet]:
    """The fleets that the file declares, or `every` fleet in it, as catch over effort.

    A biomass index, which SAM marks with a negative age, has no age dimension.
    """
    source = lines[0].source
    if not is_fleet_file(lines):
        raise InputError(f"{source}, line 2: expected 100 plus the number of fleets, as in '102'.")
    declared = int(lines[1].words[0]) - COUNT_BASE
    fleets: list[TuningFleet] = []
    left_out: list[str] = []
    rest = lines[2:]
    while rest and (len(fleets) < declared or _starts_a_fleet(rest)):
        if len(fleets) < declared or every:
            fleet, rest = _read_fleet(rest)
            fleets.append(fleet)
        else:
            left_out.append(_name(rest[0]))
            rest = rest[1 + len(data_lines(rest[1:])) :]
    if len(fleets) < declared:
        raise InputError(
            f"{lines[1].place}: {declared} fleets are declared, but the file holds {len(fleets)}. "
            f"If none is lost, write {COUNT_BASE + len(fleets)} here."
        )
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
    data = data_lines(lines[4:])
    if len(data) < len(years):
        raise too_few_rows(lines[4:], len(data), years, lines[1])
    # A line of one number can only be the name of the next fleet.
    surplus = data[len(years) :]
    surplus = surplus[: next((i for i, s in enumerate(surplus) if len(s.words) == 1), len(surplus))]
    if surplus:
        unused = spans(line.number for line in surplus)
        warn(note("io.unused_lines", source=lines[0].source, lines=unused))
    source = f"{lines[0].source}, {name}"
    values = _index(_rows(data[: len(years)], years, 1 + len(ages), source), years, source)
    index = xr.DataArray(values, {"year": years, "age": ages}, DIMS, attrs={"source": source})
    fleet = TuningFleet(name, index.isel(age=0, drop=True) if biomass else index, start, end)
    return fleet, lines[4 + len(years) + len(surplus) :]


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


def _rows(data: list[Line], years: list[int], width: int, source: str) -> np.ndarray:
    rows = [line.values() for line in data]
    if all(row[0] == year and len(row) > width for row, year in zip(rows, years, strict=True)):
        warn(note("io.year_column", source=source))
        rows = [row[1:] for row in rows]
    for line, row in zip(data, rows, strict=True):
        if len(row) > width and line.has_commas:
            raise line.decimal_comma()
    lengths = {line.number: len(row) for line, row in zip(data, rows, strict=True)}
    if long := [number for number, length in lengths.items() if length > width]:
        warn(note("io.surplus_values", source=source, count=width, lines=spans(long)))
    if short := [number for number, length in lengths.items() if length < width]:
        warn(note("io.short_rows", source=source, count=width, lines=spans(short)))
    return np.array([(row + [np.nan] * width)[:width] for row in rows])


def _index(rows: np.ndarray, years: list[int], source: str) -> np.ndarray:
    """Catch over effort. Negative values mark what is missing, so they go before dividing."""
    effort, catch = rows[:, :1], rows[:, 1:]
    if (lost := (effort[:, 0] <= 0) & (catch > 0).any(axis=1)).any():
        warn(note("io.zero_effort", source=source, years=spans(np.array(years)[lost])))
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(catch >= 0, catch, np.nan) / np.where(effort > 0, effort, np.nan)


def fleet_file_text(fleets: Sequence[TuningFleet], title: str) -> str:
    """Fleets as a tuning file, each with an effort of 1."""
    lines = [" ".join(title.split()), str(COUNT_BASE + len(fleets))]
    for fleet in fleets:
        ends = {dim: (int(fleet.index[dim].min()), int(fleet.index[dim].max())) for dim in DIMS}
        index = fleet.index.reindex({dim: range(a, b + 1) for dim, (a, b) in ends.items()})
        lines += [" ".join(fleet.name.split()), "{} {}".format(*ends["year"])]
        lines += [f"1 1 {written(fleet.start)} {written(fleet.end)}", "{} {}".format(*ends["age"])]
        lines += [" ".join(["1", *map(written, row)]) for row in index.transpose(*DIMS).values]
    return "\n".join([*lines, ""])
