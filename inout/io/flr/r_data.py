"""R's .RData and .rds files, as plain values with attributes. Nothing in them is ever run."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from inout.errors import InputError, suggest
from inout.io.files import File

WORKSPACE = re.compile(rb"RD[XAB][23]\r?\n")
SERIALISED = re.compile(rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n")
NUMERIC = ("REAL", "INT", "LGL")
DEEPEST_LIST = 3


def is_r_file(file: File) -> bool:
    """Whether a decompressed file was written by R's ``save`` or ``saveRDS``."""
    return bool(WORKSPACE.match(file.content) or SERIALISED.match(file.content))


@dataclass(frozen=True)
class RValue:
    """One R object. The slots of an S4 object are its attributes."""

    node: Any

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        """The attributes, by name."""
        return dict(_pairs(self.node.attributes))

    @property
    def kind(self) -> str:
        """rdata's name for the type: ``VEC`` is a list, and ``STR`` text."""
        return self.node.info.type.name

    @property
    def size(self) -> int:
        """How many elements a vector or list has."""
        return len(self.node.value) if self.kind in (*NUMERIC, "STR", "VEC") else 0

    def texts(self, attribute: str) -> list[str]:
        """An attribute that holds text, or nothing."""
        held = self.attributes.get(attribute)
        return [str(item) for item in held.values()] if held else []

    def members(self) -> list["RValue"]:
        """The elements of a list."""
        return [RValue(node) for node in self.node.value] if self.kind == "VEC" else []

    def values(self) -> list[Any]:
        """The elements of a vector as R prints them, as text or floats; NA is "" or NaN."""
        if self.kind == "STR":
            distinct = {item.value: item for item in self.node.value}
            decoded = {raw: _text(item) for raw, item in distinct.items()}
            return [decoded[item.value] for item in self.node.value]
        numbers, classes = self.numbers(), self.texts("class")
        if "Date" in classes or "POSIXct" in classes:
            return _dates(numbers * (86400 if "Date" in classes else 1))
        words = dict(enumerate(self.texts("levels"), start=1))
        if self.kind == "LGL":
            words = {0: "FALSE", 1: "TRUE"}
        return [words.get(code, "") for code in numbers.tolist()] if words else numbers.tolist()

    def numbers(self) -> np.ndarray:
        """The elements of a numeric vector; none for anything else."""
        if self.kind not in NUMERIC:
            return np.array([])
        if self.kind == "REAL" and "integer64" in self.texts("class"):
            whole = self.node.value.view(np.int64)  # bit64 keeps its integers in doubles
            return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        with np.errstate(invalid="ignore"):
            values = np.ma.filled(self.node.value.astype(float), np.nan)
            return np.where(np.isnan(values), np.nan, values)  # R's NA is a signalling NaN


def _dates(seconds: np.ndarray) -> list[str]:
    known = np.abs(seconds) < 1e12
    days = np.where(known, seconds, 0).astype("datetime64[s]").astype("datetime64[D]")
    return np.where(known, days.astype(str), "").tolist()


def _text(node: Any) -> str:
    raw = node.value if isinstance(node.value, bytes) else b""
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def _pairs(node: Any) -> Iterator[tuple[str, RValue]]:
    while node is not None and node.info.type.name == "LIST":
        head, rest = node.value
        symbol = node.tag and (node.tag.referenced_object or node.tag)
        if symbol is not None and symbol.info.type.name == "SYM":
            yield _text(symbol.value), RValue(head)
        node = rest


def read_objects(file: File) -> dict[str, RValue]:
    """The objects in a decompressed R file, by name. The one in an .rds file has no name."""
    from inout.io.flr.r_parser import parse

    if not is_r_file(file):
        raise InputError(f"{file.name}: this is not an R file (.RData or .rds).")
    workspace = WORKSPACE.match(file.content)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            root = parse(file.content[workspace.end() if workspace else 0 :], file.name)
    except InputError:
        raise
    except Exception as error:  # the parser fails in the same ways on damage and on the unknown
        raise InputError(
            f"{file.name}: it cannot be read ({str(error)[:100] or type(error).__name__}). If R "
            "opens it, save the stock alone with saveRDS(). If not, it is damaged or cut short."
        ) from None
    return dict(_pairs(root)) if workspace else {"": RValue(root)}


def with_members(objects: dict[str, RValue], depth: int = DEEPEST_LIST) -> dict[str, RValue]:
    """The objects, and those inside their lists as R names them: ``runs$final``, ``runs[[2]]``."""
    found = dict(objects)
    for parent, value in objects.items() if depth else ():
        if "data.frame" not in value.texts("class"):
            names = value.texts("names") + [""] * value.size * (value.kind == "VEC")
            members: dict[str, RValue] = {}
            for position, member in enumerate(value.members()):
                name = f"{parent}${names[position]}".removeprefix("$")
                if not names[position] or name in members:
                    name = f"{parent}[[{position + 1}]]"
                members[name] = member
            found |= with_members(members, depth - 1)
    return found


def fitting(objects: dict[str, RValue], fits: Callable[[RValue], bool]) -> dict[str, RValue]:
    """The objects that fit, or if none does, those inside lists."""
    outermost = {name: value for name, value in objects.items() if fits(value)}
    return outermost or {
        name: value for name, value in with_members(objects).items() if fits(value)
    }


def choose_object(objects: dict[str, RValue], name: str | None, source: str) -> RValue:
    """The object called `name`, or the only one."""
    if name is None and len(objects) == 1:
        return next(iter(objects.values()))
    if name is None:
        hint = suggest("", list(objects)[:100])
        raise InputError(f"{source}: say which R object to read, with object. {hint}")
    if name in objects:
        return objects[name]
    every = with_members(objects)
    if (found := every.get(name.removeprefix("$"))) is None:
        hint = suggest(name, list(filter(None, every))[:100])
        raise InputError(f"{source}: there is no R object {name!r}. {hint}")
    return found
