"""What the text of one cell means: a heading, a year or an age, a number, or nothing."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TypeAlias

from inout.errors import InputError

Cell: TypeAlias = str | float

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "–", "—", "."}
SYNONYMS = {
    "year": ("years", "yr", "annee", "annees", "an"),
    "age": ("ages",),
    "value": ("values", "valeur", "valeurs", "data"),
    "catch": ("catches", "capture", "captures", "prise", "prises"),
    "landings": ("landing", "debarquement", "debarquements"),
    "effort": ("efforts", "effort de peche", "fishing effort"),
    "cpue": ("pue", "lpue", "dpue"),
    "index": ("indice",),
    "origin": ("origine",),
}
_CANONICAL = {word: name for name, words in SYNONYMS.items() for word in words}
_SUMMARY = re.compile(
    r"(grand |sub|sous.)?(tota(l|ls|ux)|sum|somme|mean|average|moyenne|fbar)(\b|\d|_)"
    r"|.* (sub|sous.)?total$"
)
_LABEL = re.compile(
    r"(?:age|a|x)?[ _.]?\+?(\d{1,4})(?:[.,]0+)?(?: ?ans?)? ?(?:\+|\.|_?plus|et \+|et plus)?"
)
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")
_PLAIN = {
    mark: re.compile(rf"[+-]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII)
    for mark in ".,"
}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}]\d{{3}})+([{mark}]\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}
LONGEST_NUMBER = 60


def text(cell: Cell) -> str:
    """A cell as its user sees it: a whole number has no decimals."""
    if isinstance(cell, str):
        return cell.strip()
    return "" if math.isnan(cell) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell for a message."""
    shown = text(cell)
    return repr(shown if len(shown) <= 40 else shown[:40] + "…") if shown else "an empty cell"


@lru_cache(maxsize=65536)
def folded(cell: Cell) -> str:
    """Text without its case, accents or doubled spaces, for comparing."""
    letters = unicodedata.normalize("NFKD", text(cell).casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def heading(cell: Cell) -> str:
    """A column's name without its unit, in English where the French is known."""
    name = re.split(r"[(\[]", folded(cell), maxsplit=1)[0].strip(" #:*")
    return _CANONICAL.get(name, name)


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or says that there is no value."""
    return cell.strip().lower() in MISSING if isinstance(cell, str) else math.isnan(cell)


def is_summary(cell: Cell) -> bool:
    """Whether a row or column with this name is a total or a mean, and no data."""
    return bool(_SUMMARY.match(folded(cell)))


def label(cell: Cell) -> int | None:
    """The year or age that a cell names, as in ``1990``, ``10+``, ``X10.`` or ``Âge 3``."""
    match = _LABEL.fullmatch(folded(cell))
    return int(match[1]) if match else None


def marks_plus_group(cell: Cell) -> bool:
    """Whether a label says that it holds all older ages too, as ``10+`` and R's ``X10.`` do."""
    return bool(re.search(r"\+|plus|^x\d+\.$", re.sub(r" ?[(\[].*", "", folded(cell))))


def number(cell: Cell, mark: str = ".") -> float | None:
    """A cell's value with `mark` as the decimal mark: NaN if missing, None if it is no number."""
    if not isinstance(cell, str):
        return cell
    written = cell.strip().replace("−", "-")
    if written.lower() in MISSING:
        return math.nan
    if len(written) > LONGEST_NUMBER:
        return None
    if not _PLAIN[mark].fullmatch(written):
        if _SPACED.fullmatch(written):
            written = re.sub(r"[\s'’]", "", written)
        elif _GROUPED[mark].fullmatch(written):
            written = written.replace("," if mark == "." else ".", "")
        if not _PLAIN[mark].fullmatch(written):
            return None
    value = float(written.replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    return not is_missing(cell) and (number(cell) is not None or number(cell, ",") is not None)


def decimal_mark(cells: Sequence[Cell], separator: str, place: Callable[[int], str]) -> str:
    """The decimal mark that a table's cells show, or an error where they leave a real doubt.

    ``1,234`` can be read both ways. ``0,5`` and ``1,234.5`` cannot, and so settle it.
    """
    proofs: dict[str, list[int]] = {".": [], ",": []}
    doubts: dict[str, list[int]] = {".": [], ",": []}
    grouped = whole = ungrouped = False
    for position, cell in enumerate(cells):
        if is_missing(cell):
            continue
        if not isinstance(cell, str):  # a spreadsheet's own number, beside any that are text
            whole |= cell != 0 and cell % 1 == 0
            continue
        marks = cell.count(".") + cell.count(",")
        fitting = [mark for mark in ".," if number(cell, mark) is not None] if marks else []
        whole |= not marks and cell.strip() != "0"
        ungrouped |= len(cell.strip()) > 3 and cell.strip().isdecimal()
        if len(fitting) == 1:
            proofs[fitting[0]].append(position)
            grouped |= marks > 1
        elif fitting:
            doubts["." if "." in cell else ","].append(position)
    if proofs["."] or proofs[","]:
        mark, other = ".," if len(proofs["."]) >= len(proofs[","]) else ",."
        unsure = [] if grouped else doubts[other]
    elif separator == ";":
        mark = "," if doubts[","] else "."
        unsure = doubts["."] or (doubts[","] if whole else [])
    else:
        # Where commas part the cells, the file comes from a country that writes decimal points.
        may_group = whole and not ungrouped and separator != ","
        mark, unsure = ".", doubts[","] or doubts["."] * may_group
    if unsure:
        raise InputError(
            f"{place(unsure[0])}: {quoted(cells[unsure[0]])} may have a decimal mark or a "
            'thousands separator. Save the table without the latter, or say decimal = "," or ".".'
        )
    return mark
