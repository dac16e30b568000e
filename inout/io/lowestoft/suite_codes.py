"""Tell what each file of a Lowestoft suite holds, from its code, title, name and place."""

import re
from collections import Counter
from pathlib import PurePosixPath

from inout.io.lowestoft.data_file import Line
from inout.messages import note, warn

FLEETS = "fleets"
FLEET_CODE = 100
# Types 1 to 10 are the classic ones, in the classic order; FLR added the others.
CODES = {
    1: "landings",
    2: "landings_n",
    3: "landings_wt",
    4: "stock_wt",
    5: "m",
    6: "mat",
    7: "harvest_spwn",
    8: "m_spwn",
    9: "oldest_f",
    10: "terminal_f",
    12: "harvest",
    13: "stock_n",
    21: "discards",
    22: "discards_n",
    23: "discards_wt",
    24: "catch",
    25: "catch_n",
    26: "catch_wt",
    27: "harvest",
    28: "stock_n",
}
CLASSIC = (*(CODES[code] for code in range(1, 11)), FLEETS)
USUAL_NAMES = {
    "landings": "laton caton",
    "landings_n": "lanum canum",
    "landings_wt": "weland wela weca",
    "stock_wt": "west",
    "m": "natmor",
    "mat": "matprop",
    "harvest_spwn": "fprop",
    "m_spwn": "mprop",
    "harvest": "f",
    "stock_n": "n",
    "discards": "diton diston",
    "discards_n": "dinum disnum",
    "discards_wt": "wedi wedis",
}
_BY_NAME = {name: slot for slot, names in USUAL_NAMES.items() for name in names.split()}

# By place in the index: each file's type code, if it has one, and its lines.
Listed = dict[int, tuple[int | None, list[Line]]]


def identify(index: str, found: Listed, files: dict[str, list[Line]]) -> list[str]:
    """Enter each file in `files` under its slot, and return the problems.

    A code is believed unless it is unknown or shared, or the other signs agree against it.
    """
    claims = _claims(found)
    counts = Counter(claims.values())
    sure = {place: slot for place, slot in claims.items() if slot and counts[slot] == 1}
    files |= {slot: found[place][1] for place, slot in sure.items()}
    in_order = all(CLASSIC[p : p + 1] == (s,) for p, s in sure.items() if s in CLASSIC[:-1])
    problems = []
    for place, (code, lines) in found.items():
        if place in sure:
            continue
        if in_order and place < len(CLASSIC) - 1 and code != FLEET_CODE:
            files[CLASSIC[place]] = lines
            if claims[place] != CLASSIC[place]:
                warn(note("io.by_place", source=lines[0].source, code=code, slot=CLASSIC[place]))
        elif claims[place]:
            problems.append(
                f"{lines[1].place}: another file in {index} holds {claims[place]} too. "
                "Mend the type code, or take one of them out of the index."
            )
        else:
            warn(note("io.file_not_used", source=lines[0].source, code=code))
    return problems


def _claims(found: Listed) -> dict[int, str | None]:
    titles = {place: _by_title(lines[0].text) for place, (_, lines) in found.items()}
    claims, overruled = {}, []
    for place, (code, lines) in found.items():
        coded = FLEETS if code == FLEET_CODE else CODES.get(code or 0)
        # A title that several files share names the stock, and not the quantity.
        title = titles[place] if [*titles.values()].count(titles[place]) == 1 else None
        signs = [title, _by_name(lines[0].source), CLASSIC[place] if place < 8 else None]
        agreed = next((s for s in signs if s and [*map(_kind, signs)].count(_kind(s)) > 1), None)
        # Discards and totals bear the same names and places as landings, so only a title
        # can overrule a code that says which of them a file holds.
        family = code is not None and code > 20 and _shape(coded) == _shape(agreed) and not title
        shared = [other for other, _ in found.values()].count(code) > 1 and not title
        if agreed and coded != FLEETS and _kind(agreed) != _kind(coded) and not (family or shared):
            overruled.append(note("io.read_as", source=lines[0].source, code=code, slot=agreed))
            coded = agreed
        claims[place] = coded
    if overruled:
        warn(note("io.codes_overruled", files=overruled))
    return claims


def _kind(slot: str | None) -> str | None:
    """A slot, with the catch taken as the landings, since the classic codes serve for both."""
    return slot and slot.replace("catch", "landings")


def _shape(slot: str | None) -> str | None:
    return slot and re.sub("catch|discards", "landings", slot)


def _by_title(title: str) -> str | None:
    """FLR ends a title with the slot's name."""
    last = re.split(r"[\s:]+", title.strip().lower())[-1].replace(".", "_")
    return last if last in CODES.values() else None


def _by_name(source: str) -> str | None:
    words = re.split(r"[\W_]+", PurePosixPath(source).stem.lower())
    return _BY_NAME.get(words[-1])
