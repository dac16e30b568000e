"""Everything the user reads about a result, in English and French.

Each TOML file here holds one topic. A key is ``file.entry``, and an entry has an ``en`` and a
``fr`` format string.
"""

import logging
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from numbers import Real
from string import Formatter
from typing import Any

from inout.console import printable
from inout.errors import InputError, suggest

LANGUAGES = ("en", "fr")
MISSING = "–"

_log = logging.getLogger("inout")
_collected: ContextVar[list["Note"] | None] = ContextVar("notes", default=None)


@cache
def catalogue(topic: str) -> dict[str, dict[str, str]]:
    """The entries of one topic."""
    return tomllib.loads((files(__name__) / f"{topic}.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Language(Formatter):
    """Writes in one language: ``say("common.figure", number=2)``, ``say.number(1.5, ".2f")``."""

    code: str = "en"

    def __post_init__(self) -> None:
        if self.code not in LANGUAGES:
            raise InputError(f"Unknown language {self.code!r}. {suggest(self.code, LANGUAGES)}")

    def __call__(self, key: str, /, **values: Any) -> str:
        topic, entry = key.split(".", 1)
        template = catalogue(topic)[entry][self.code]
        # French sets a space before these marks, at which a line must not break.
        return self.format(re.sub(r" (?=[:;?!»])|(?<=«) ", "\u00a0", template), **values)

    def number(self, value: Any, spec: str = "g") -> str:
        """A number for display, with the language's separators; a dash where there is none."""
        if value is None or value != value:
            return MISSING
        written = re.sub(r"^[-+](?=[0.]+%?$)", "", format(value, spec))  # zero has no sign
        written = re.sub(r"^-", "−", written)
        if self.code == "fr":
            return written.replace(",", "\u00a0").replace(".", ",").replace("%", "\u00a0%")
        return written

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Note):
            return self(value.key, **value.values)
        if isinstance(value, list | tuple):
            separator = " ; " if self.code == "fr" and format_spec else ", "
            return separator.join(self.format_field(item, format_spec) for item in value)
        if value is None or isinstance(value, Real):
            return self.number(value, format_spec)
        return format(value, format_spec)


@dataclass(frozen=True)
class Note:
    """A warning, assumption or reason that travels with a result. ``str(note)`` is English."""

    key: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def text(self, lang: str = "en") -> str:
        """The note in English (``en``) or French (``fr``)."""
        return Language(lang)(self.key, **self.values)

    def __str__(self) -> str:
        return printable(self.text())

    def __repr__(self) -> str:
        return f"Note({str(self)!r})"


def note(key: str, /, **values: Any) -> Note:
    """Make a note. Values may be numbers, text, other notes, or lists of those."""
    return Note(key, values)


def warn(*notes: Note) -> None:
    """Hand notes to the enclosing `collect_notes`, or else to the ``inout`` logger."""
    collected = _collected.get()
    for item in notes:
        if collected is None:
            _log.warning("%s", item)
        elif item not in collected:
            collected.append(item)


@contextmanager
def collect_notes() -> Iterator[list[Note]]:
    """Gather the notes given to `warn` inside the block, each once, in place of logging them."""
    collected: list[Note] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
