"""The units that a file states for itself, and their conversion to thousands, kg and tonnes."""

import re

import xarray as xr

from inout.io.tables import cells
from inout.messages import note, warn

_KILOGRAMS = {
    "g|gr|grams?|grammes?": 1e-3,
    "kgs?|kilos?|kilograms?|kilogrammes?": 1.0,
    "lbs?|pounds?": 0.45359237,
    "t|mt|tonnes?|metric tons?": 1e3,
    r"kt|kilotonnes?|('?1?[ ,]?000s?|thousands?( of)?|milliers de|10\^3) ?(t|mt|tonnes?)": 1e6,
}
_FISH = {
    "1|individuals?|individus?|ind": 1.0,
    r"thousands?|milliers?|'?1?[ ,]?000'?s?|10\^3|1e\+?0?3": 1e3,
    r"millions?|1[ ,]?000[ ,]?000|10\^6|1e\+?0?6": 1e6,
    r"billions?|milliards?|10\^9|1e\+?0?9": 1e9,
}
_SHARES = {"%|percent|pour ?cent": 0.01}
# For each unit of inout: what it is worth on a scale, and the other units on that scale.
SCALES = {
    "thousands": (1e3, _FISH),
    "kg": (1.0, _KILOGRAMS),
    "t": (1e3, _KILOGRAMS),
    "proportions": (1.0, _SHARES),
}
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]")
_AFTER_IN = re.compile(r"(?:\bin|\ben|\bunits?\s*[:=]?)\s+([\w^%' ]{1,30}?)\s*(?=$|[,;.)])")


def _size(written: str, scale: dict[str, float]) -> float | None:
    bare = re.sub(
        r"^(in|en|units?\s*[:=]?|x|×|\*)\s*(?=[\d']|\b)|( of)? (fish|individuals)$",
        "",
        written.strip(),
    )
    return next((size for words, size in scale.items() if re.fullmatch(words, bare)), None)


def stated_units(*texts: cells.Cell) -> str | None:
    """The first unit that these headings or titles give, as in "(g)" or "in millions"."""
    for text in map(cells.folded, texts):
        for written in (*_IN_BRACKETS.findall(text), *_AFTER_IN.findall(text)):
            # A bare 1 in brackets is more likely a footnote than a unit.
            if written != "1" and any(_size(written, scale) for _, scale in SCALES.values()):
                return written
    return None


def converted(table: xr.DataArray, unit: str | None) -> xr.DataArray:
    """`table` in `unit`, with a note, if its file says that it is in another."""
    written = str(table.attrs.get("units", ""))
    if unit is None or (size := _size(cells.folded(written), SCALES[unit][1])) is None:
        return table
    if (factor := size / SCALES[unit][0]) == 1:
        return table
    warn(note("io.units_converted", source=table.attrs["source"], units=written, factor=factor))
    return table.copy(data=table.values * factor).assign_attrs(units=unit)


def unit_of(key: str) -> str | None:
    """The unit of the quantity that a stock file calls `key`, or FLR a slot."""
    if key.endswith(("_numbers", "_n")):
        return "thousands"
    if key.endswith(("_weights", "_wt")):
        return "kg"
    if key in ("maturity", "mat", "landed_fraction"):
        return "proportions"
    return "t" if key in ("landings", "catch", "total_catch", "published_ssb") else None
