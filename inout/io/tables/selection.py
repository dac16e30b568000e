"""The keys with which a stock file says where a table is, and which part of it to take."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictFloat, StrictInt, model_validator

from inout.stock.settings import Settings


def _in_order(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("write the first before the last")
    return span


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("give a first and a last, as in [1, 10] or [1982, 1995]")
    return value


def listed(value: object) -> object:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Span = Annotated[tuple[StrictInt, StrictInt], BeforeValidator(_pair), AfterValidator(_in_order)]
Filter = dict[str, Annotated[list[str | float], BeforeValidator(listed)]]
Checksum = Annotated[str, Field(pattern=r"^[0-9a-fA-F]{64}$"), AfterValidator(str.lower)]


class Location(Settings):
    """Where a file is: a `path`, a pinned `url`, or the name of an entry under ``[files]``."""

    path: str | None = Field(default=None, min_length=1)
    url: str | None = Field(default=None, pattern=r"^https?://[^/\[\]\s]+/.*[^/]$")
    sha256: Checksum | None = None
    file: str | None = None
    checksums: dict[str, Checksum] = Field(default_factory=dict)
    member: str | None = None
    sheet: str | None = None
    object: str | None = None
    encoding: str | None = None

    @model_validator(mode="after")
    def _is_one_place(self) -> Self:
        if sum(place is not None for place in (self.path, self.url, self.file)) != 1:
            raise ValueError("give one of path, url and file")
        if self.url and not self.sha256:
            raise ValueError("a url needs its sha256, so that the data cannot change unnoticed")
        return self


class Columns(Settings):
    """The names of a long table's columns. With `effort`, the value is divided by it."""

    year: str | None = None
    age: str | None = None
    value: str | None = None
    effort: str | None = None


class Selection(Location):
    """One table in a file; docs/reference/stock-file.md describes each key."""

    slot: str | None = None
    columns: Columns = Columns()
    prefix: str | None = None
    decimal: Literal[".", ","] | None = None
    replace: dict[str, float] = Field(default_factory=dict)
    where: Filter = Field(default_factory=dict)
    part: Filter = Field(default_factory=dict)
    sum: bool = False
    years: Span | None = None
    ages: Span | None = None
    interpolate: list[StrictInt] = Field(default_factory=list)
    same_as_age: dict[Annotated[int, Field(ge=0, le=200)], StrictInt] = Field(default_factory=dict)
    missing: StrictFloat | None = None
    scale: StrictFloat = Field(default=1.0, gt=0)
