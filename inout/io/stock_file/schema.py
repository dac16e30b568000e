"""The keys of a stock file, and reading its TOML.

A key typed ``Any`` holds a source or a table of settings. Each is checked where it is read, so
that one wrong key does not hide the problems of the others.
"""

import re
import tomllib
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool

from inout.errors import InputError
from inout.io.files import File
from inout.io.tables.selection import Selection, Span, listed
from inout.stock.settings import Settings, Share

FORMAT = 1
MAX_CHARACTERS = 1_000_000
# Comments, the four kinds of string, and a no-break space outside them.
_PIECES = re.compile(
    r"""#[^\n]*|'{3}.*?'{3}|'[^'\n]*'|"{3}.*?"{3}|"(?:[^"\\\n]|\\.)*"|\xa0""", re.DOTALL
)
_PATH = re.compile(r'"[^"]*\.[A-Za-z]\w{0,5}"')
_LONE_BACKSLASH = re.compile(r"\\(?!u[0-9a-fA-F]{4})")


def _bilingual(value: object) -> object:
    is_pair = isinstance(value, dict) and "en" in value and value.keys() <= {"en", "fr"}
    texts = value.values() if isinstance(value, dict) and is_pair else [value]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError('give text, or { en = "…", fr = "…" }')
    return value


Sentences = Annotated[list[Annotated[Any, BeforeValidator(_bilingual)]], BeforeValidator(listed)]


class StockKeys(Settings):
    """The top level of a stock file."""

    format: Literal[1] = 1
    name: str | None = None
    years: Span | None = None
    ages: Span | None = None
    reference_years: Span | None = None
    fbar_ages: Span | None = None
    natural_mortality: Any = None
    assumptions: Sentences = Field(default_factory=list)
    credit: Sentences = Field(default_factory=list)
    files: dict[str, Any] = Field(default_factory=dict)
    local: Any = None
    outer: Any = None
    fleet: Annotated[list[Any], BeforeValidator(listed)] = Field(default_factory=list)
    cohort: Any = None
    advice: Any = None
    beta: Any = None
    morphometrics: Any = None


class GearKeys(Settings):
    """A catch: a zone's own, or that of one of its ``gears``."""

    catch_numbers: Any = None
    catch_weights: Any = None
    landed_fraction: Any = None
    landing_numbers: Any = None
    landing_weights: Any = None
    discard_numbers: Any = None
    discard_weights: Any = None
    includes_discards: StrictBool = False


class ZoneKeys(GearKeys):
    """``[local]`` and ``[outer]``."""

    name: str = ""
    suite: Any = None
    flstock: Any = None
    basis: Literal["landings", "catch"] | None = None
    share: Any = None
    remainder: StrictBool = False
    plus_group: StrictBool | None = None
    gears: Annotated[list[GearKeys], BeforeValidator(listed)] = Field(default_factory=list)
    stock_weights: Any = None
    landings: Any = None
    total_catch: Any = None
    natural_mortality: Any = None
    maturity: Any = None
    f_before_spawning: Any = None
    m_before_spawning: Any = None
    terminal_f: Any = None
    terminal_f_from: Literal["catch_curve"] | None = None
    oldest_f: Any = None
    published_f: Any = None
    published_n: Any = None
    published_ssb: Any = None
    surveys: Any = None
    tuning: Any = None
    xsa: Any = None
    separable: Any = None
    sam: Any = None
    reference_points: Any = None
    whole_catch_weights: Any = None


class FleetKeys(Settings):
    """``[fleet]``, or one of several ``[[fleet]]``."""

    name: str | None = Field(default=None, min_length=1)
    cpue: Any = None
    tuning: Any = None


class BetaKeys(Settings):
    """``[beta]``."""

    value: Any = None
    range: Any = None
    source: Any = None
    morphometrics: Any = None
    samples: Any = None
    assignment_error: Any = None
    haul_sd: Any = None


def _named(value: object) -> object:
    return {"name": value} if isinstance(value, str) else value


class FleetChoice(Settings):
    """One fleet out of a tuning file, perhaps cut or given another timing."""

    name: str
    years: Span | None = None
    ages: Span | None = None
    start: Share | None = None
    end: Share | None = None
    plus_group: StrictBool | None = None
    stock: Literal["local", "global"] | None = None


class Tuning(Selection):
    """A tuning file with a choice of its `fleets`, or one index table with its timing."""

    fleets: Annotated[
        list[Annotated[FleetChoice, BeforeValidator(_named)]], BeforeValidator(listed)
    ] = Field(default_factory=list)
    name: str | None = None
    start: Share | None = None
    end: Share | None = None
    plus_group: StrictBool | None = None
    stock: Literal["local", "global"] | None = None


def parse_stock_file(file: File) -> dict[str, Any]:
    """A stock file's keys as written. Backslashes in paths need not be doubled."""
    text = file.text()
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{file.name}: it is past the limit of 1 MB for a stock file.")
    try:
        keys = tomllib.loads(_PIECES.sub(_as_meant, text))
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        written = text.split("\n")[int(line[1]) - 1].strip()[:80] if line else ""
        raise InputError(
            f"{file.name}: this is not valid TOML: {error}. "
            + f"The line is: {written}" * bool(line)
        ) from None
    if isinstance(number := keys.get("format"), int) and number > FORMAT:
        raise InputError(
            f"{file.name}: it has format {number}, and this version of inout reads format "
            f"{FORMAT}. Upgrade inout."
        )
    return keys


def _as_meant(match: re.Match[str]) -> str:
    """In ``"data\\natmor.txt"`` a Windows user means a folder, where TOML reads a line break."""
    string = match[0]
    if _PATH.fullmatch(string) and _LONE_BACKSLASH.search(string.replace("\\\\", "")):
        return _LONE_BACKSLASH.sub("/", string)
    return " " if string == "\xa0" else string
