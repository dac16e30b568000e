"""Write a candidate zone's files as the keys of a stock file."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from inout.api.draft.inventory import BY_CODE_RANK, Item, Source, label_of, selection_of
from inout.api.draft.plan import Plan
from inout.api.draft.zones import WHOLES, Candidate
from inout.errors import InputError
from inout.io.flr.r_data import is_r_file
from inout.io.lowestoft import data_file as lowestoft
from inout.io.lowestoft.fleet_file import read_fleet_file
from inout.io.reader import Reader
from inout.io.sam.config import read_sam_config
from inout.io.stock_file.suite_or_flstock import BIOLOGY, Supplier
from inout.io.tables import cells
from inout.io.tables.read import read_columns

PLAIN = (
    "stock_weights",
    "natural_mortality",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
    "terminal_f",
    "published_n",
)
# A table is taken for the landed part of the catch if it hardly ever exceeds it, and at some age
# makes up half of it and rises and falls with it. Lengths at age, often called latage, do not.
EXCESS, EXCESS_CELLS, LEAST_LANDED, LEAST_CORRELATION = 1.05, 0.02, 0.5, 0.5


def write_zone(plan: Plan, key: str, zone: Candidate, reader: Reader) -> None:
    """Enter one zone's sources in `plan`."""
    keys = plan.keys[key] = {}
    from_suite: set[str] = set()
    supplier = None
    if whole := zone.best(*WHOLES):
        keys[whole.name.key] = whole.source
        with suppress(InputError):
            supplier = zone.supplier(reader)
        from_suite = set(supplier.tables("catch", ())) if supplier else set()
        if "discard_numbers" in from_suite and supplier and _has_discards(supplier):
            reason = "The source has discards, and its F is that of the whole catch."
            plan.choose((key, "basis"), "catch", reason)
    elif zone.gears and not zone.best("whole_numbers", "catch_numbers"):
        gears = [_catch_keys(gear, reader, plan) for gear in zone.gears.values()]
        marks = ", ".join(zone.gears).upper()
        plan.choose(
            (key, "gears"),
            gears,
            f"The catches {marks} are taken for gears of one stock, and summed.",
        )
        if not any("catch_weights" in gear for gear in gears) and (
            weights := zone.best("catch_weights")
        ):
            keys["catch_weights"] = weights.source
    else:
        keys |= _catch_keys(zone, reader, plan)
        for name in keys.keys() & {"landed_fraction", "landing_numbers"}:
            plan.reasons[key, name] = "The whole catch is assessed; what is not landed is discards."
    for name in (*PLAIN, *["catch_weights"] * bool(whole)):
        if name not in from_suite and (item := _trusted(zone, name)):
            keys[name] = item.source
    _from_raw_input(keys, zone, reader)
    if "landings" not in from_suite:
        _totals(keys, zone, reader)
    _tuning(plan, key, zone, reader, supplier, has_f="terminal_f" in {*keys, *from_suite})
    _published_ssb(keys, zone, reader)


def _trusted(zone: Candidate, *keys: str) -> Item | None:
    """The best item, unless only its type code speaks for it in a folder that goes by names."""
    item = zone.best(*keys)
    main = zone.best("whole_numbers")
    by_names = main is not None and main.name.rank < BY_CODE_RANK
    return None if item is None or (by_names and item.name.rank == BY_CODE_RANK) else item


def _has_discards(supplier: Supplier) -> bool:
    discards = supplier.tables("catch", ()).get("discard_numbers")
    return isinstance(discards, xr.DataArray) and bool((discards > 0).any())


def _catch_keys(zone: Candidate, reader: Reader, plan: Plan) -> dict[str, Any]:
    """The catch, and whatever tells its landed part from its discards."""
    named = [zone.best(key) for key in ("whole_numbers", "catch_numbers")]
    catch = min(filter(None, named), key=lambda item: item.name.rank == BY_CODE_RANK, default=None)
    landed, discarded, fraction, weights, landed_weights, discard_weights = (
        _trusted(zone, key)
        for key in (
            "landing_numbers",
            "discard_numbers",
            "landed_fraction",
            "catch_weights",
            "landing_weights",
            "discard_weights",
        )
    )
    if catch and landed and not _is_part_of(landed, catch, reader):
        plan.remarks.append(
            f"{landed.label} cannot be the landed part of {catch.label} (it may hold lengths), "
            f"so {catch.label} is taken for the catch."
        )
        landed = None
    chosen: dict[str, Item | None] = {"catch_numbers": catch or landed}
    includes_discards = False
    if catch and (fraction or landed):
        chosen |= {"landed_fraction": fraction} if fraction else {"landing_numbers": landed}
    elif discarded:
        chosen["discard_numbers"] = discarded
        includes_discards = catch is not None and catch.name.key == "whole_numbers"
    if len(chosen) > 1:
        chosen["discard_weights"] = discard_weights
    is_whole = includes_discards or (len(chosen) > 1 and "discard_numbers" not in chosen)
    if is_whole and weights:
        chosen |= {"catch_weights": weights, "landing_weights": landed_weights}
    elif catch and len(chosen) == 1:
        chosen["catch_weights"] = weights or landed_weights
    else:
        chosen["landing_weights" if is_whole else "catch_weights"] = landed_weights or weights
    keys: dict[str, Any] = {name: item.source for name, item in chosen.items() if item}
    return keys | ({"includes_discards": True} if includes_discards else {})


def _is_part_of(landed: Item, catch: Item, reader: Reader) -> bool:
    try:
        part, whole = xr.align(*[reader.table(selection_of(i.source)) for i in (landed, catch)])
    except InputError:
        return False
    known = (part.notnull() & (whole > 0)).values
    if part.ndim != 2 or known.any(axis=1).sum() < 2:
        return False
    part_n, whole_n = (np.where(known, table.values, 0) for table in (part, whole))
    by_age = part_n.sum(axis=0) / np.maximum(whole_n.sum(axis=0), np.finfo(float).tiny)
    too_many = (part_n > EXCESS * whole_n + 1)[known].mean()
    most = int(by_age.argmax())
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.corrcoef(part_n[:, most], whole_n[:, most])[0, 1]
    return bool(
        too_many <= EXCESS_CELLS
        and by_age[most] >= LEAST_LANDED
        and correlation > LEAST_CORRELATION
    )


def _from_raw_input(keys: dict[str, Any], zone: Candidate, reader: Reader) -> None:
    for item in zone.items.get("raw_input", ())[:1]:
        at = _as_table(item.source)
        for name in ("natural_mortality", "maturity"):
            with suppress(InputError):
                source = at | {"slot": BIOLOGY[name]}
                if name not in keys and reader.table(selection_of(source)).notnull().any():
                    keys[name] = source


def _as_table(source: Source) -> dict[str, Any]:
    return {"path": source} if isinstance(source, str) else dict(source)


def _headings(source: Source, reader: Reader) -> list[str]:
    """The names of a yearly table's columns of numbers; none if it is no such table."""
    keys = _as_table(source)
    with suppress(InputError):
        return list(read_columns(reader.folder / keys.pop("path"), **keys))
    return []


def _totals(keys: dict[str, Any], zone: Candidate, reader: Reader) -> None:
    if item := _trusted(zone, "landings"):
        keys["landings"] = item.source
        if {"landings", "catch"} <= set(_headings(item.source, reader)):
            keys["total_catch"] = item.source


def _published_ssb(keys: dict[str, Any], zone: Candidate, reader: Reader) -> None:
    for item in zone.items.get("published_ssb", ()):
        with suppress(InputError):
            table = reader.table(selection_of(item.source), ["ssb"], series=True)
            headings = _headings(item.source, reader)
            if table.dims == ("year",) and (len(headings) < 2 or "ssb" in headings):
                keys.setdefault("published_ssb", item.source)


def _tuning(
    plan: Plan, key: str, zone: Candidate, reader: Reader, supplier: Supplier | None, has_f: bool
) -> None:
    if supplier and supplier.fleet_lines:
        return  # the suite names its own
    sources = [
        _fleet_source(key, item, zone, reader, plan) for item in zone.items.get("tuning", ())[:1]
    ]
    reason = "There is no table of F, so XSA tunes this zone to its surveys."
    if not sources:
        sources = [
            _as_table(item.source) | {"name": item.label, "start": 0.0, "end": 1.0}
            for item in zone.items.get("survey", ())
            if _is_by_age(item, reader)
        ]
        reason += " Their tables give no timing, so the whole year is assumed: set start and end."
    tuning = sources[0] if len(sources) == 1 else sources
    if sources and has_f:
        plan.spare[key, "tuning"] = tuning, "to tune by XSA, in place of terminal_f and oldest_f"
    elif sources:
        plan.choose((key, "tuning"), tuning, reason)


def _is_by_age(item: Item, reader: Reader) -> bool:
    with suppress(InputError):
        return reader.table(selection_of(item.source), ["index", "cpue"]).ndim == 2
    return False


def _fleet_source(key: str, item: Item, zone: Candidate, reader: Reader, plan: Plan) -> Source:
    """A tuning file. In a SAM folder its count means nothing, so its fleets are listed by name."""
    catch = zone.best("whole_numbers") or next(
        (g.best("whole_numbers") for g in zone.gears.values()), None
    )
    file = reader.file(selection_of(item.source))
    if (
        is_r_file(file)
        or catch is None
        or not re.search(r"(^|[\W_])cn(\b|_|\d)", catch.label.lower())
    ):
        return item.source
    try:
        lines = lowestoft.split_lines(file)
        fleets = read_fleet_file(lines, every=True)
    except InputError:
        return item.source
    flags = whole_numbers(config_of(zone, reader, plan), "maxAgePlusGroup")
    is_plus = flags[-len(fleets) :] if len(flags) > len(fleets) else [0] * len(fleets)
    by_age = [
        (fleet, flag) for fleet, flag in zip(fleets, is_plus, strict=True) if fleet.index.ndim == 2
    ]
    count = cells.label(lines[1].words[0])
    is_miscounted = count is not None and 100 < count <= 120 and count != 100 + len(fleets)
    if not by_age or not (is_miscounted or any(is_plus)):
        return item.source
    if lumped := [fleet.name for fleet in fleets if fleet.index.ndim == 1]:
        reason = "These indices have no ages. SAM can use them, and XSA cannot."
        plan.choose((key, "surveys"), _as_table(item.source) | {"fleets": lumped}, reason)
    chosen = [{"name": f.name, "plus_group": True} if flag else f.name for f, flag in by_age]
    return _as_table(item.source) | {"fleets": chosen}


def config_of(zone: Candidate, reader: Reader, plan: Plan) -> dict[str, list[list[str]]]:
    """A zone's SAM configuration, if it has exactly one."""
    if len(configs := zone.items.get("config", [])) != 1:
        return {}
    plan.consulted.add(label_of(configs[0].source))
    return read_sam_config(reader.file(selection_of(configs[0].source)))


def whole_numbers(config: dict[str, list[list[str]]], name: str) -> list[int]:
    """The whole numbers under one name of a SAM configuration."""
    words = [word for row in config.get(name, ()) for word in row]
    return [int(word) for word in words if re.fullmatch(r"-?\d{1,4}", word)]
