"""Lowestoft data files: five lines of header, then values with years down and ages across."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile

import numpy as np
import xarray as xr

from inout.errors import InputError
from inout.io.files import File
from inout.io.tables import cells
from inout.io.units import stated_units
from inout.messages import note, warn
from inout.stock.extent import MAX_AGES, MAX_YEARS
from inout.stock.labelled import DIMS, PLACE, spans

SERIES_CODES = (1, 9, 21, 24)
MISSING_CODES = (-1.0, -9.0)
MAX_CHARACTERS = 5_000_000
_VALUE = re.compile(
    r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([ed][+-]?0?\d{1,2})?|nan?|\*+", re.I | re.A
)


@dataclass(frozen=True)
class Line:
    """A line that is not blank, and its words without any ``#`` remark."""

    source: str
    number: int
    text: str
    words: tuple[str, ...]
    raw: str = ""

    @property
    def place(self) -> str:
        """The file and line, to begin a message."""
        return f"{self.source}, line {self.number}"

    @property
    def is_data(self) -> bool:
        """Whether every word is a number or stands for a missing one."""
        return bool(self.words) and all(map(_VALUE.fullmatch, self.words))

    @property
    def has_commas(self) -> bool:
        """Whether a comma stands between digits, as a separator or as a decimal mark."""
        return bool(re.search(r"\d,\d", self.text.partition("#")[0]))

    def values(self) -> list[float]:
        """The numbers that begin the line, NaN for NA and asterisks."""
        bare = self.text.partition("#")[0].strip(" \t,;")
        if self.has_commas and re.search(r"\d[ \t;]+[\d.-]", bare):
            raise self.decimal_comma()
        words = takewhile(_VALUE.fullmatch, self.words)
        return list(map(_value, words))

    def decimal_comma(self) -> InputError:
        """The error for commas that cannot be separators."""
        return InputError(
            f"{self.place}: found a decimal comma in {cells.quoted(self.text)}. Write points."
        )

    def whole_numbers(self, count: int, what: str) -> list[int]:
        """The first `count` numbers of a header line."""
        values = self.values()[:count]
        if len(values) < count or not all(value.is_integer() for value in values):
            raise InputError(f"{self.place}: found {cells.quoted(self.text)}. Expected {what}.")
        return [int(value) for value in values]

    def span(self, dim: str) -> list[int]:
        """The years or ages from the first to the last that a header line gives."""
        first, last = self.whole_numbers(2, f"the first and last {dim}")
        limit, highest = (MAX_YEARS, 9999) if dim == "year" else (MAX_AGES, 2 * MAX_AGES)
        if not 0 <= first <= last <= highest or last - first >= limit:
            raise InputError(
                f"{self.place}: found the {dim}s {first} to {last}. Give the first {dim} and then "
                f"the last, within the limit of {limit} {dim}s."
            )
        return list(range(first, last + 1))


def split_lines(file: File, encoding: str | None = None) -> list[Line]:
    """A file's title, which may be empty, and its other lines that hold anything."""
    text = file.text(encoding)
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{file.name}: it is past the limit of 5 MB for a Lowestoft file.")
    lines = []
    for number, written in enumerate(text.split("\n"), start=1):
        if shown := written.strip().strip(",;\t").strip():
            bare = shown.partition("#")[0].replace('"', " ").strip(" \t,;")
            # Two commas in a row enclose an empty cell, which must keep its column.
            words = [word or "NA" for word in re.split(r"\s*[,;]\s*|\s+", bare)] if bare else []
            lines.append(Line(file.name, number, shown, tuple(words), written))
    if not lines:
        raise InputError(f"{file.name}: the file is empty.")
    if lines[0].number > 1 and (lines[0].is_data or _begins_a_fleet(lines)):
        lines.insert(0, Line(file.name, 1, "", ()))
    lines = lines[:1] + [line for line in lines[1:] if line.words]
    # SAM takes any second line, even one that is blank or a remark.
    if _counts(lines[1:4]) == [2, 2, 1] or _begins_a_fleet(lines[1:]):
        lines.insert(1, Line(file.name, lines[1].number - 1, "", ("#",)))
    return lines


def _counts(lines: Sequence[Line]) -> list[int]:
    """How many numbers each line begins with."""
    return [len(list(takewhile(_VALUE.fullmatch, line.words))) for line in lines]


def _begins_a_fleet(lines: Sequence[Line]) -> bool:
    """Whether lines are a name, two years, four numbers for the timing, and ages."""
    counts = _counts(lines[1:4])
    has_shape = len(counts) == 3 and counts[:2] == [2, 4] and counts[2] in (1, 2)
    return has_shape and all(len(word) == 4 for word in lines[1].words[:2])


def has_fleets(lines: Sequence[Line]) -> bool:
    """Whether a fleet follows the first two lines, whatever those say."""
    return _begins_a_fleet(lines[2:])


def type_code(lines: Sequence[Line]) -> int | None:
    """A data file's type code, unless its second line is free text."""
    words = lines[1].words[:2] if len(lines) > 1 else ()
    is_coded = len(words) == 2 and all(word.isascii() and word.isdecimal() for word in words)
    return int(words[1][:9]) if is_coded else None


def rows_by_cell(data: Sequence[Line], width: int) -> list[list[float]]:
    """Each line's values. In a short row with tabs or commas, empty cells keep their places."""
    indent = min((len(line.raw) - len(line.raw.lstrip(" \t,;")) for line in data), default=0)
    rows = []
    for line in data:
        values, bare = line.values(), line.raw.partition("#")[0][indent:]
        if len(values) < width and (mark := next((m for m in "\t;," if m in bare), None)):
            held = [cell.strip(' "') for cell in bare.split(mark)]
            if (
                len(held) >= width
                and not any(held[width:])
                and all(_VALUE.fullmatch(c or "NA") for c in held)
            ):
                values = [_value(cell or "NA") for cell in held[:width]]
        rows.append(values)
    return rows


def _value(word: str) -> float:
    return np.nan if word[0] in "nN*" else float(word.lower().replace("d", "e"))


def is_data_file(file: File, encoding: str | None = None) -> bool:
    """Whether a text begins like a Lowestoft data file: two numbers, two more, and then one."""
    start = "\n".join(file.text(encoding)[:20_000].split("\n")[:20])
    if not start.strip(" \t\n,;"):
        return False
    lines = split_lines(File(file.name, start.encode()))[1:5]
    counts = _counts(lines)
    return len(counts) == 4 and counts[1:] == [2, 2, 1] and len(lines[3].words[0]) == 1


@dataclass(frozen=True)
class DataFile:
    """One file of a suite. `code` is its type: 1 for landings, 2 for numbers at age, and so on."""

    title: str
    sex: int
    code: int | None
    table: xr.DataArray


def read_data_file(lines: list[Line], series: bool | None = None) -> DataFile:
    """Read a data file in any of its four formats.

    One value a year is spread over the ages, unless the type code or `series` says that the
    quantity has none. NA, −1, −9 and asterisks are missing values; zeros stay.
    """
    source = lines[0].source
    if len(lines) < 6:
        raise InputError(f"{source}: the file ends before its data. Expected five header lines.")
    code = type_code(lines)
    sex = 1 if code is None else int(lines[1].words[0][:9])
    years, ages = lines[2].span("year"), lines[3].span("age")
    (form,) = lines[4].whole_numbers(1, "the format code: 1, 2, 3 or 5")
    if form not in (1, 2, 3, 5):
        raise InputError(f"{lines[4].place}: found the format {form}. Expected 1, 2, 3 or 5.")
    width = len(ages) if form in (1, 2) else 1
    if form in (1, 5):
        rows, used = _rows_by_year(lines[5:], years, width, commas=lines[2].has_commas)
    else:
        rows, used = _one_row(lines[5:], width)
    values = _without_missing_codes(np.array(rows), used)
    places = np.array([[f"line {line.number}"] for line in used], dtype=object)
    shape = (len(years), len(ages))
    coords = {"year": years, "age": ages, PLACE: (DIMS, np.broadcast_to(places, shape).copy())}
    attrs = {"source": source, "sex": sex}
    if units := stated_units(lines[0].text, lines[1].text):
        attrs["units"] = units
    table = xr.DataArray(np.broadcast_to(values, shape).copy(), coords, DIMS, attrs=attrs)
    if width == 1 and (code in SERIES_CODES if series is None else series):
        table = table.isel(age=0, drop=True)
    return DataFile(lines[0].text, sex, code, table)


def _without_missing_codes(values: np.ndarray, used: list[Line]) -> np.ndarray:
    coded = np.isin(values, MISSING_CODES)
    marked = [
        line.number
        for line, row in zip(used, coded, strict=True)
        if row.any() or any(word.startswith("*") for word in line.words)
    ]
    if marked:
        warn(note("io.missing_codes", source=used[0].source, lines=spans(marked)))
    return np.where(coded, np.nan, values)


def data_lines(lines: Sequence[Line]) -> list[Line]:
    """The lines of numbers that come before any text."""
    return list(takewhile(lambda line: line.is_data, lines))


def too_few_rows(lines: Sequence[Line], found: int, years: list[int], header: Line) -> InputError:
    """The error for data that end, or turn to text, before the last year."""
    counts = f"{len(years)} years ({spans(years)}) are declared, but {found} rows of numbers follow"
    if found == len(lines):
        return InputError(f"{header.place}: {counts}. Add the missing rows, or mend the years.")
    word = next(word for word in lines[found].words if not _VALUE.fullmatch(word))
    return InputError(
        f"{lines[found].place}: found {cells.quoted(word)} in place of a number; {counts}. "
        "Mend the line, or put # before a remark."
    )


def _rows_by_year(
    lines: list[Line], years: list[int], width: int, commas: bool
) -> tuple[list[list[float]], list[Line]]:
    data = data_lines(lines)
    if joined := unwrapped(data, [line.values() for line in data], len(years), width):
        return joined
    rows = rows_by_cell(data, width)
    if len(rows) < len(years):
        raise too_few_rows(lines, len(rows), years, lines[0] if not data else data[-1])
    if unused := [line.number for line in data[len(years) :]]:
        warn(note("io.unused_lines", source=data[0].source, lines=spans(unused)))
    data, rows = data[: len(years)], _without_years(data, rows[: len(years)], years, width)
    for line, row in zip(data, rows, strict=True):
        if len(row) > width and line.has_commas and not commas:
            raise line.decimal_comma()
        if len(row) < width or (width == 1 and len(set(row)) > 1):
            raise InputError(
                f"{line.place}: found {len(row)} values where the header asks for {width}. "
                "Give each value, with NA for a missing one."
            )
    if long := [line.number for line, row in zip(data, rows, strict=True) if len(row) > width]:
        warn(note("io.surplus_values", source=data[0].source, count=width, lines=spans(long)))
    return [row[:width] for row in rows], data


def unwrapped(
    data: list[Line], rows: list[list[float]], count: int, width: int
) -> tuple[list[list[float]], list[Line]] | None:
    """Rows that run over several lines, joined, if the values come out exactly."""
    ends = list(accumulate(map(len, rows)))
    if not ends or ends[-1] != count * width or len(rows) == count:
        return None
    if width > 1 and not set(range(width, ends[-1], width)) <= set(ends):
        return None
    if width == 1 and len(rows) > 1 and len(rows[0]) < 3:
        return None  # two values on a line are more likely a year column or a decimal comma
    values = [value for row in rows for value in row]
    owners = [line for line, row in zip(data, rows, strict=True) for _ in row]
    return [values[start : start + width] for start in range(0, len(values), width)], owners[
        ::width
    ]


def _without_years(
    data: list[Line], rows: list[list[float]], years: list[int], width: int
) -> list[list[float]]:
    firsts = np.array([row[0] for row in rows])
    if (firsts == years).all() and (len(years) > 1 or len(rows[0]) > width) and years[0] > 1000:
        warn(note("io.year_column", source=data[0].source))
        return [row[1:] for row in rows]
    counts_up = (np.diff(firsts) == 1).sum() > max(1, len(years) / 2)
    if counts_up and abs(np.median(firsts - years)) < 50 and (firsts != years).any():
        row = int(np.argmax(firsts != years))
        raise InputError(
            f"{data[row].place}: the first column holds years, but has {firsts[row]:g} where the "
            f"header implies {years[row]}. Mend the years."
        )
    return rows


def _one_row(lines: list[Line], width: int) -> tuple[list[list[float]], list[Line]]:
    """The one row or value that holds for all years. More are accepted only if they repeat it."""
    data = data_lines(lines) or lines[:1]
    rows = [line.values() for line in data]
    if joined := unwrapped(data, rows, 1, width):
        return joined
    first = rows[0]
    if len(first) < width:
        raise InputError(
            f"{data[0].place}: found {len(first)} values where the header asks for {width}. "
            "Give each value."
        )
    for line, row in zip(data, rows, strict=True):
        expected = first[:width] + first[width - 1 : width] * (len(row) - width)
        if np.array_equal(row, expected, equal_nan=True):
            continue
        if line.has_commas and len(row) <= 2 * width and line is data[0]:
            raise line.decimal_comma()
        raise InputError(
            f"{line.place}: the format code asks for {width} value{'s' * (width > 1)} in all, but "
            "there are more, and they differ. Mend the format code, the ages or the values."
        )
    return [first[:width]], data[:1]


def written(value: float) -> str:
    """A value in the shortest form that reads back exactly."""
    return "NA" if np.isnan(value) else repr(float(value)).removesuffix(".0")


def data_file_text(table: xr.DataArray, code: int, title: str, ages: Sequence[int]) -> str:
    """A table over consecutive years as a data file. `ages` heads a series that has none."""
    by_age = "age" in table.dims
    years, ages = table.year.values, table.age.values if by_age else ages
    rows = table.transpose("year", ...).values.reshape(len(years), -1)
    header = [" ".join(title.split()), f"1 {code}", f"{years[0]} {years[-1]}"]
    header += [f"{ages[0]} {ages[-1]}", "1" if by_age else "5"]
    return "\n".join([*header, *(" ".join(map(written, row)) for row in rows), ""])
