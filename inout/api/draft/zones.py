"""Gather a folder's tables into candidate zones, and choose zone A and zone B among them."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import xarray as xr

from inout.api.draft.inventory import BY_CODE_RANK, Item, selection_of
from inout.errors import InputError
from inout.io.reader import Reader
from inout.io.stock_file.suite_or_flstock import Supplier, from_flstock, from_suite

CATCHES = ("whole_numbers", "catch_numbers", "landing_numbers")
WHOLES = ("suite", "flstock")
# One table of these may serve several zones. Any other belongs to one.
SHAREABLE = (
    "natural_mortality",
    "maturity",
    "catch_weights",
    "stock_weights",
    "f_before_spawning",
    "m_before_spawning",
)


@dataclass(eq=False)
class Candidate:
    """Items that together could be one zone, by key and likeliest first. `gears` are by mark."""

    home: str
    owner: str
    side: str | None
    items: dict[str, list[Item]] = field(default_factory=dict)
    gears: dict[str, "Candidate"] = field(default_factory=dict)
    is_guessed: bool = False

    def add(self, item: Item) -> None:
        """Take an item under its key."""
        held = self.items.setdefault(item.name.key, [])
        held.append(item)
        held.sort(key=lambda other: other.name.rank)

    def best(self, *keys: str) -> Item | None:
        """The likeliest item under the first of these keys that has any."""
        return next((self.items[key][0] for key in keys if key in self.items), None)

    @property
    def label(self) -> str:
        """The file that stands for this candidate."""
        main = self.best(*WHOLES, *CATCHES)
        return main.label if main else " + ".join(gear.label for gear in self.gears.values())

    def supplier(self, reader: Reader) -> Supplier | None:
        """Its suite or FLStock."""
        if (whole := self.best(*WHOLES)) is None:
            return None
        read = from_suite if whole.name.key == "suite" else from_flstock
        return read(reader, selection_of(whole.source))

    def size(self, reader: Reader) -> float:
        """Mean numbers caught a year, to tell the smaller zone."""
        with suppress(InputError):
            supplier, item = self.supplier(reader), self.best(*CATCHES)
            catch = supplier.slot("landings_n", "catch_n") if supplier else None
            catch = reader.table(selection_of(item.source)) if item and not supplier else catch
            if isinstance(catch, xr.DataArray):
                return float(catch.sum()) / catch.sizes.get("year", 1)
        return sum(gear.size(reader) for gear in self.gears.values())


def candidates(items: list[Item], reader: Reader) -> list[Candidate]:
    """Each suite and FLStock is a zone, and so are tables with a catch among them."""
    zones, groups = [], dict[tuple[str, str, str | None, str], Candidate]()
    for item in (_told_by_shape(item, reader) for item in items if item.name.key != "cpue"):
        if item.name.key in WHOLES:
            zones.append(Candidate(item.home, "", item.side, {item.name.key: [item]}))
        else:
            whose = (item.home, item.name.owner, item.side)
            groups.setdefault((*whose, item.name.mark), Candidate(*whose)).add(item)
    loose = _with_marks_settled(groups)
    tabled = [group for group in loose if group.gears or _has_catch(group, loose, zones)]
    zones = [zone for zone in zones if not _is_raw_input(zone, tabled)] + tabled
    for group in (group for group in loose if group not in tabled):
        _hand_out(group, zones)
    return zones


def _told_by_shape(item: Item, reader: Reader) -> Item:
    """A table called catch or landings is told by whether it has ages."""
    if item.name.key not in ("catch_numbers", "landings", "discard_numbers"):
        return item
    try:
        by_age = "age" in reader.table(selection_of(item.source), ["landings"], True).dims
    except InputError:
        return item
    keys = {
        "catch_numbers": ("landings", "catch_numbers"),
        "landings": ("landings", "landing_numbers"),
    }
    key = keys.get(item.name.key, ("discards", "discard_numbers"))[by_age]
    return replace(item, name=replace(item.name, key=key))


def _with_marks_settled(
    groups: dict[tuple[str, str, str | None, str], Candidate],
) -> list[Candidate]:
    """Catches marked A and B alone are two zones. Any other marks are gears of one stock."""
    settled = {whose: group for whose, group in groups.items() if not whose[3]}
    for (home, owner, side, mark), group in groups.items():
        marks = {
            w[3]
            for w, g in groups.items()
            if w[:3] == (home, owner, side) and w[3] and g.best(*CATCHES)
        }
        if mark and marks <= {"a", "b"} and mark in ("a", "b") and not side:
            group.side, group.is_guessed = "local" if mark == "a" else "outer", True
            settled[home, owner, side, mark] = group
        elif mark in marks:
            whole = settled.setdefault((home, owner, side, ""), Candidate(home, owner, side))
            whole.gears[mark] = group
    return list(settled.values())


def _has_catch(group: Candidate, loose: list[Candidate], wholes: list[Candidate]) -> bool:
    """A type code alone makes no zone beside a named catch: SAM's files carry any code."""
    if (
        catch := min(
            (i for k in CATCHES for i in group.items.get(k, ())),
            key=lambda i: i.name.rank,
            default=None,
        )
    ) is None:
        return False
    beside = [
        other for other in (*loose, *wholes) if other.home == group.home and other is not group
    ]
    is_named = catch.name.rank < BY_CODE_RANK
    return is_named or not any(other.gears or other.best(*WHOLES, *CATCHES) for other in beside)


def _is_raw_input(zone: Candidate, tabled: list[Candidate]) -> bool:
    """What a TAF folder boots from is the same stock as its tables, and may give what they lack."""
    if not re.search(r"(^|/)boot(strap)?/", zone.label):
        return False
    same = [group for group in tabled if group.home == zone.home]
    for group in same:
        group.items.setdefault("raw_input", []).extend(zone.items.get("flstock", ()))
    return bool(same)


def _hand_out(group: Candidate, zones: list[Candidate]) -> None:
    """Tables with no catch among them complete the zone beside them, or all those below them."""
    near = [
        zone
        for zone in zones
        if (f"{zone.home}/".startswith(f"{group.home}/") or not group.home or not zone.home)
        and group.side in (None, zone.side)
        and (group.owner in ("", zone.owner) or not zone.owner)
    ]
    near = [zone for zone in near if zone.home == group.home] or near
    for key, items in group.items.items():
        for zone in near if key in SHAREABLE or len(near) == 1 else ():
            for item in items if key not in CATCHES else ():
                if key not in zone.items or zone.home == group.home:
                    zone.add(item)


def choose_zones(
    found: list[Candidate], reader: Reader, remarks: list[str]
) -> dict[str, Candidate]:
    """Go by the words local and outer in the names; failing that, zone A has the smaller catch."""
    zones: dict[str, Candidate] = {}
    for candidate in found:
        if candidate.side:
            zones.setdefault(candidate.side, candidate)
    if any(zone.is_guessed for zone in zones.values()) and len(zones) == 2:
        remarks.append(
            "The names that end in A and B were taken for the two zones, which is a guess. "
            "If they are gears of one stock, list them under [[local.gears]]."
        )
    # Two index files in one folder that share their catch are one zone; the fuller one is taken.
    unnamed = [candidate for candidate in found if candidate.side is None]
    by_size = {c.size(reader): c for c in sorted(unnamed, key=lambda c: _fullness(c, reader))}
    rest = [by_size[size] for size in sorted(by_size)]
    if len(rest) > 2 - len(zones):  # too many to pair off: they may be runs, or other stocks
        rest = [next(c for c in unnamed if c in rest)] * ("local" not in zones)
    elif len(rest) == 2:
        remarks.append(
            f"Zone A was guessed to be {rest[0].label}, which has the smaller catch, and zone B "
            f"{rest[1].label}. Check the zones."
        )
    zones |= zip([key for key in ("local", "outer") if key not in zones], rest, strict=False)
    if others := [candidate.label for candidate in found if candidate not in zones.values()]:
        remarks.append(f"These could be a zone too, and are not used: {'; '.join(others)}.")
    if "local" not in zones and zones:
        zones["local"] = zones.pop("outer")
    return {key: zones[key] for key in ("local", "outer") if key in zones}


def _fullness(candidate: Candidate, reader: Reader) -> int:
    with suppress(InputError):
        if supplier := candidate.supplier(reader):
            return len(supplier.tables(None, ())) + bool(supplier.fleet_lines)
    return len(candidate.items)
