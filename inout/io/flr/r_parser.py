"""rdata's parser of R's serialisation, with size limits and the objects that it cannot step over.

A workspace often holds functions, fits and environments beside the stock. They are of no use
here, but must be passed to reach what follows. rdata has no public hook for that or for limits,
so this file extends its private classes, and pyproject.toml pins the version that it fits.
"""

import struct
from dataclasses import replace
from typing import Any

import numpy as np
from rdata.parser._ascii import ParserASCII
from rdata.parser._binary import ParserBinary
from rdata.parser._parser import Parser, RObject, get_altrep_name, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from inout.errors import InputError

MAX_OBJECTS = 200_000
MAX_VALUES = 5_000_000

# R's type codes, from its serialize.c.
NULL, PAIRLIST, CALL, STRING, INTEGER, TEXT, BYTE_CODE, WEAK_REFERENCE, RAW = (
    0, 2, 6, 9, 13, 16, 21, 23, 24,
)  # fmt: skip
PERSISTENT, PACKAGE, BASE_NAMESPACE, UNBOUND = 247, 248, 250, 252
ANNOTATED, REPEAT, REPEATED = (239, 240), 243, 244
HAS_ATTRIBUTES, HAS_TAG = 0x200, 0x400


class TooLarge(Exception):
    """The file holds more objects or values than the limits."""


def _node(kind: int, value: Any = None, attributes: RObject | None = None) -> RObject:
    return RObject(parse_r_object_info(kind), value, attributes)


class _Extended(Parser):
    objects = 0
    expanded = 0.0
    peeked: int | None = None

    def parse_int(self) -> int:
        peeked, self.peeked = self.peeked, None
        return super().parse_int() if peeked is None else peeked

    def _parse_array(self, dtype: Any) -> np.ndarray:
        if (length := self.parse_int()) > 10 * MAX_VALUES:  # more than any file could hold
            raise ValueError("a vector is longer than the file")
        return self._parse_array_values(dtype, length)

    def parse_R_object(self, reference_list: Any = None, *_: Any, **__: Any) -> RObject:
        references = [] if reference_list is None else reference_list
        flags = self._next_flags()
        if (kind := flags & 0xFF) == PAIRLIST:
            return self._pairlist(flags, references)
        if kind == TEXT:
            value = self._strings()
        elif self._pass_over(kind, references):
            kind, value = NULL, None
        else:
            self.peeked = flags
            return super().parse_R_object(references)
        attributes = self.parse_R_object(references) if flags & HAS_ATTRIBUTES else None
        return _node(kind, value, attributes)

    def _next_flags(self) -> int:
        self.objects += 1
        if self.objects > MAX_OBJECTS:
            raise TooLarge
        return self.parse_int()

    def _pairlist(self, flags: int, references: list[RObject]) -> RObject:
        """In a loop: rdata recurses once an element, and a workspace is one long pairlist."""
        cells = []
        while flags & 0xFF == PAIRLIST:
            attributes = self.parse_R_object(references) if flags & HAS_ATTRIBUTES else None
            tag = self.parse_R_object(references) if flags & HAS_TAG else None
            cells.append((attributes, tag, self.parse_R_object(references)))
            flags = self._next_flags()
        self.peeked = flags
        rest = self.parse_R_object(references)
        for attributes, tag, head in reversed(cells):
            rest = replace(_node(PAIRLIST, (head, rest), attributes), tag=tag)
        return rest

    def _strings(self) -> list[RObject]:
        """Catch statistics hold millions of short strings, few of them distinct."""
        strings = self._raw_strings(self.parse_int())
        nodes = {raw: _node(STRING, raw) for raw in set(strings)}
        return [nodes[raw] for raw in strings]

    def _raw_strings(self, count: int) -> list[bytes | None]:
        """Each string is its flags, its length (−1 for NA) and its bytes."""
        lengths = ((self.parse_int(), self.parse_int())[1] for _ in range(count))
        return [None if length < 0 else self.parse_string(length) for length in lengths]

    def _pass_over(self, kind: int, references: list[RObject]) -> bool:
        """Read past an object that holds no data, and say whether it was one."""
        if kind == BYTE_CODE:
            self.parse_int()  # how many of its expressions repeat
            self._pass_byte_code(references)
        elif kind == RAW:
            self._pass_bytes(self.parse_int())
        elif kind in (PERSISTENT, PACKAGE, WEAK_REFERENCE):
            if kind != WEAK_REFERENCE:
                self.parse_int()
                self._strings()
            references.append(_node(NULL))
        else:
            return kind in (BASE_NAMESPACE, UNBOUND)
        return True

    def _pass_bytes(self, count: int) -> None:
        self.parse_string(count)

    def _pass_byte_code(self, references: list[RObject]) -> None:
        self.parse_R_object(references)
        for _ in range(self.parse_int()):
            if (kind := self.parse_int()) == BYTE_CODE:
                self._pass_byte_code(references)
            else:
                self._pass_expression(kind, references)

    def _pass_expression(self, kind: int, references: list[RObject]) -> None:
        while kind in (PAIRLIST, CALL, REPEATED, *ANNOTATED):
            if kind == REPEATED:
                _, kind = self.parse_int(), self.parse_int()
            for _ in range(1 + (kind in ANNOTATED)):  # any attributes, and the tag
                self.parse_R_object(references)
            self._pass_expression(self.parse_int(), references)
            kind = self.parse_int()
        if kind == REPEAT:
            self.parse_int()
        else:
            self.parse_R_object(references)

    def expand_altrep_to_object(self, info: RObject, state: RObject) -> tuple[Any, Any]:
        name = get_altrep_name(info)
        if name.startswith(b"compact"):  # R stores 1:n in a few bytes, whatever n is
            count, first, step = state.value
            self.expanded += abs(count)
            if self.expanded > MAX_VALUES:
                raise TooLarge
            return parse_r_object_info(INTEGER), first + step * np.arange(int(count))
        if name == b"deferred_string":  # numbers that R has yet to turn into text
            numbers = np.ma.filled(state.value[0].value.astype(float), np.nan).tolist()
            texts = {n: _node(STRING, b"%.15g" % n) for n in set(numbers) if n == n}
            return parse_r_object_info(TEXT), [texts.get(n) or _node(STRING) for n in numbers]
        if name.startswith(b"wrap_"):
            return replace(state.value[0].info), state.value[0].value
        return parse_r_object_info(NULL), None


class _Xdr(_Extended, ParserXDR):
    def _raw_strings(self, count: int) -> list[bytes | None]:
        read, length_of = self.file.read, struct.Struct(">4xi").unpack
        lengths = (length_of(read(8))[0] for _ in range(count))
        return [None if length < 0 else read(length) for length in lengths]


class _Native(_Extended, ParserBinary):
    pass


class _Ascii(_Extended, ParserASCII):
    def _pass_bytes(self, count: int) -> None:
        for _ in zip(range(count), self.file, strict=False):  # one a line
            pass


def parse(content: bytes, name: str) -> RObject:
    """The one object that `content` serialises."""
    form, _, body = content.partition(b"\n")
    kinds: dict[bytes, Any] = {b"X": _Xdr, b"B": _Native, b"A": _Ascii}
    parser = kinds[form.strip()](memoryview(body), expand_altrep=True, altrep_constructor_dict={})
    try:
        found = parser.parse_all().object
    except TooLarge:
        raise InputError(
            f"{name}: it is past the limit of {MAX_OBJECTS:,} R objects or {MAX_VALUES:,} values. "
            "Save the stock alone, with saveRDS()."
        ) from None
    parser.check_complete()
    return found
