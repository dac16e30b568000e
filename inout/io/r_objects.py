"""R's .RData and .rds files, as plain values with attributes. Nothing in them is ever run."""

import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from inout.errors import InputError, suggest
from inout.io.files import File, damaged

MAX_OBJECTS = 200_000
MAX_VALUES = 5_000_000
WORKSPACE = re.compile(rb"RD[XAB][23]\r?\n")
SERIALISED = re.compile(rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n")
TEXT_VECTOR = 16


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

    def texts(self, attribute: str) -> list[str]:
        """An attribute that holds text, or nothing."""
        held = self.attributes.get(attribute)
        return [str(item) for item in held.values()] if held else []

    def members(self) -> list["RValue"]:
        """The elements of a list."""
        is_list = self.node.info.type.name == "VEC"
        return [RValue(node) for node in self.node.value] if is_list else []

    def values(self) -> list[Any]:
        """The elements of a vector or factor, as text or floats; NA is "" or NaN."""
        if self.node.info.type.name == "STR":
            distinct = {item.value: item for item in self.node.value}
            decoded = {raw: _text(item) for raw, item in distinct.items()}
            return [decoded[item.value] for item in self.node.value]
        numbers = self.numbers().tolist()
        if levels := dict(enumerate(self.texts("levels"), start=1)):
            return [levels.get(code, "") for code in numbers]
        return numbers

    def numbers(self) -> np.ndarray:
        """The elements of a numeric vector; none for anything else."""
        if self.node.info.type.name not in ("REAL", "INT", "LGL"):
            return np.array([])
        with np.errstate(invalid="ignore"):
            values = np.ma.filled(self.node.value.astype(float), np.nan)
            return np.where(np.isnan(values), np.nan, values)  # R's NA is a signalling NaN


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
    if not is_r_file(file):
        raise InputError(f"{file.name}: this is not an R file (.RData or .rds).")
    workspace = WORKSPACE.match(file.content)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            root = _parse(file.content[workspace.end() if workspace else 0 :], file.name).object
    except InputError:
        raise
    except NotImplementedError as error:
        raise InputError(
            f"{file.name}: it holds a kind of R object that cannot be read ({error}). "
            "Save the stock alone, with saveRDS()."
        ) from None
    except Exception as error:  # the parser fails in many ways on a damaged file
        raise damaged(file, error) from None
    return dict(_pairs(root)) if workspace else {"": RValue(root)}


def choose_object(objects: dict[str, RValue], name: str | None, source: str) -> RValue:
    """The object called `name`, or the only one. ``a$b`` is element b of the list a."""
    if name is None and len(objects) == 1:
        return next(iter(objects.values()))
    if name is None:
        raise InputError(
            f"{source}: say which R object to read, with object. {suggest('', objects)}"
        )
    if name in objects:
        return objects[name]
    parent, _, element = name.rpartition("$")
    if parent in objects:
        objects = dict(zip(objects[parent].texts("names"), objects[parent].members(), strict=False))
        if element in objects:
            return objects[element]
    raise InputError(f"{source}: there is no R object {name!r}. {suggest(element, objects)}")


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name}: it is past the limit of {MAX_OBJECTS:,} R objects or {MAX_VALUES:,} values. "
        "Save the stock alone, with saveRDS()."
    )


def _parse(content: bytes, name: str) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    expanded = 0.0

    def bounded(expand: Any) -> Any:
        def expand_sequence(state: Any) -> Any:  # R stores 1:n in a few bytes, whatever n is
            nonlocal expanded
            expanded += abs(state.value[0])
            if expanded > MAX_VALUES:
                raise _too_large(name)
            return expand(state)

        return expand_sequence

    altrep = {
        kind: bounded(expand) if kind.startswith(b"compact") else expand
        for kind, expand in DEFAULT_ALTREP_MAP.items()
    }
    if content.startswith(b"X\n") and (parser := _quick_parser(content[2:], altrep, name)):
        parsed = parser.parse_all()
        parser.check_complete()
        return parsed
    return parse_data(content, altrep_constructor_dict=altrep, extension=".rds")


def _quick_parser(content: bytes, altrep: Any, name: str) -> Any:
    """rdata's parser with a short cut through text vectors, or None if its classes have moved.

    Catch statistics hold millions of short strings, few of them distinct, and rdata builds
    several objects for each.
    """
    try:
        from rdata.parser._parser import RObject, parse_r_object_info
        from rdata.parser._xdr import ParserXDR
    except ImportError:
        return None

    class QuickParser(ParserXDR):
        objects = 0

        def parse_R_object(self, *args: Any, **named: Any) -> Any:
            self.objects += 1
            if self.objects > MAX_OBJECTS:
                raise _too_large(name)
            start = self.file.tell()
            if named.get("info_int") is not None or content[start + 3] != TEXT_VECTOR:
                return super().parse_R_object(*args, **named)
            info = parse_r_object_info(self.parse_int())
            count = self.parse_int()
            strings, end = _strings(content, start + 8, count)
            blank = RObject(parse_r_object_info(9), None, None)
            nodes = {raw: replace(blank, value=raw) for raw in set(strings)}
            self.file.seek(end)
            attributes = self.parse_R_object(*args, **named) if info.attributes else None
            return RObject(info, [nodes[raw] for raw in strings], attributes)

    return QuickParser(memoryview(content), expand_altrep=True, altrep_constructor_dict=altrep)


def _strings(content: bytes, position: int, count: int) -> tuple[list[bytes | None], int]:
    """Read `count` strings, each four bytes of flags, a length (−1 for NA) and its bytes."""
    length_at = struct.Struct(">4xi").unpack_from
    strings: list[bytes | None] = []
    for _ in range(count):
        (length,) = length_at(content, position)
        position += 8
        if length < 0:
            strings.append(None)
        else:
            strings.append(content[position : position + length])
            position += length
    return strings, position
