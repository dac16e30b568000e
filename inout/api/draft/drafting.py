"""From a folder to a stock file: look, choose, try, and write."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from inout.api.draft import plan as planning
from inout.api.draft.extent import Span, choose_extent_and_rules
from inout.api.draft.inventory import (
    MAX_FILES,
    Inventory,
    Source,
    label_of,
    selection_of,
    take_inventory,
)
from inout.api.draft.plan import Plan
from inout.api.draft.sources import config_of, whole_numbers, write_zone
from inout.api.draft.text import stock_file_text
from inout.api.draft.trial import settle_by_trial, try_keys
from inout.api.draft.zones import Candidate, candidates, choose_zones
from inout.errors import InputError
from inout.io.bundled import STOCK_FILE
from inout.io.reader import Reader
from inout.io.stock_file.load import zones_from_keys
from inout.io.stock_file.save import toml_value
from inout.io.stock_file.schema import FORMAT
from inout.io.stock_file.zones import attempt
from inout.messages import collect_notes


@dataclass(frozen=True)
class Draft:
    """The file that was written, what its user should know, and what still stops it running."""

    path: Path
    remarks: list[str]
    problems: tuple[str, ...]


def draft_stock_file(folder: Path) -> Draft:
    """Write ``stock.toml`` in `folder`. An existing one is never replaced."""
    path = folder / STOCK_FILE
    if path.exists():
        raise InputError(f"{path} exists already. Edit it, or move it away to start again.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with collect_notes():  # a run of the stock tells those that matter
            text, remarks, problems = _draft(Reader(folder))
        with path.open("x", encoding="utf-8", errors="replace") as stream:
            stream.write(text)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}).") from None
    return Draft(path, remarks, problems)


def _draft(reader: Reader) -> tuple[str, list[str], tuple[str, ...]]:
    found, remarks = take_inventory(reader), list[str]()
    zones = choose_zones(candidates(found.items, reader), reader, remarks)
    plan = _plan(zones, found, reader)
    outcome = try_keys(plan.keys, reader)
    if outcome.problems and "outer" in zones and zones["outer"].side is None:
        alone = _plan({"local": zones["local"]}, found, reader)
        if not (better := try_keys(alone.keys, reader)).problems:
            remarks.append(f"{zones['outer'].label} is left out as zone B: {outcome.problems[0]}")
            plan, outcome = alone, better
    unused = _unused(found, plan)
    remarks = [
        *_on_files(found, unused),
        *remarks,
        *plan.remarks,
        *(f"Chose {_written(plan, path)}. {reason}" for path, reason in plan.reasons.items()),
        *(f"Warning: {doubt}" for doubt in outcome.doubts),
        *["No catch at age was found for [local]."] * (not zones),
    ]
    if "outer" in plan.keys and "fleet" not in plan.keys:
        remarks.append("No CPUE series was found. Without one, an estimate of β is weak at best.")
    elif zones and "outer" not in plan.keys:
        remarks.append("There is one zone, for inout vpa. inout assess needs [outer] too.")
    return stock_file_text(plan, set(_needed(plan, reader)), unused), remarks, outcome.problems


def _plan(zones: dict[str, Candidate], found: Inventory, reader: Reader) -> Plan:
    plan = Plan({"format": FORMAT, "name": reader.folder.resolve().name, "local": {}})
    for key, zone in zones.items():
        write_zone(plan, key, zone, reader)
    if fleets := _fleets([item.source for item in found.items if item.name.key == "cpue"]):
        plan.keys["fleet"] = fleets
    if zones:
        limits = _settings_of_the_source(plan, zones, reader)
        with suppress(InputError):  # the trial reports it
            choose_extent_and_rules(plan, zones_from_keys(plan.keys, reader), limits)
        _keep_fbar_within_ages(plan)
        settle_by_trial(plan, reader)
        _offer_sam(plan, zones, reader)
    return plan


def _offer_sam(plan: Plan, zones: dict[str, Candidate], reader: Reader) -> None:
    """Where there are surveys, write the line that would choose SAM, as a comment."""
    for key, zone in zones.items():
        supplier = attempt(zone.supplier, reader)
        is_spare = (key, "tuning") in plan.spare
        if not (is_spare or "tuning" in plan.keys[key] or getattr(supplier, "fleet_lines", None)):
            continue
        config, meaning = (
            config_of(zone, reader, plan),
            "to assess by SAM" + ", with tuning" * is_spare,
        )
        ages = whole_numbers(config, "minAge") + whole_numbers(config, "maxAge")
        meaning += f", and with ages = {ages} above" * (plan.keys.get("ages", ages) != ages != [])
        keys = {"config": zone.items["config"][0].source} if config else {}
        plan.spare[key, "sam"] = keys, meaning
        plan.remarks.append(f"[{key}] has surveys, so SAM can assess it: see sam in that table.")


def _settings_of_the_source(plan: Plan, zones: dict[str, Candidate], reader: Reader) -> Span | None:
    """Take over the plus group and the ages of mean F. Returns the ages that SAM was run on."""
    limits = None
    for key, zone in reversed(zones.items()):
        config = config_of(zone, reader, plan)
        if whole_numbers(config, "maxAgePlusGroup")[:1] == [0]:
            plan.choose((key, "plus_group"), False, "SAM's configuration has no plus group.")
        if len(ages := whole_numbers(config, "minAge") + whole_numbers(config, "maxAge")) == 2:
            limits = Span(ages[0], ages[1], ["These are the ages of SAM's configuration."])
    if len(fbar := whole_numbers(config, "fbarRange")) == 2:
        plan.choose(("fbar_ages",), fbar, "These are the ages of mean F in SAM's configuration.")
    elif item := zones["local"].best("fbar"):
        with suppress(InputError):
            heading = " ".join(map(str, reader.sheet(selection_of(item.source)).rows[0].cells))
            if match := re.search(r"F(?:bar)?\W?(\d+)[-_.](\d+)", heading, re.IGNORECASE):
                plan.choose(
                    ("fbar_ages",), [*map(int, match.groups())], f"{item.label} names them."
                )
                plan.consulted.add(item.label)
    return limits


def _keep_fbar_within_ages(plan: Plan) -> None:
    ages = plan.keys.get("ages") or plan.spare.get(("ages",), [None])[0]
    if (fbar := plan.keys.get("fbar_ages")) and not (
        ages and ages[0] <= fbar[0] <= fbar[1] <= ages[1]
    ):
        del plan.keys["fbar_ages"], plan.reasons["fbar_ages",]


def _fleets(sources: list[Source]) -> list[dict[str, Any]]:
    names = [
        PurePosixPath(s).stem if isinstance(s, str) else s.get("sheet") or s["object"]
        for s in sources
    ]
    if len(set(names)) < len(names):
        names = [f"{name} {number}" for number, name in enumerate(names, start=1)]
    return [{"name": name, "cpue": source} for name, source in zip(names, sources, strict=True)]


def _needed(plan: Plan, reader: Reader) -> Iterator[planning.Path]:
    """The keys that the user must still give."""
    for key, zone in zones_from_keys(plan.keys, reader).items():
        if not plan.keys[key]:
            yield key, "catch_numbers"
        if zone.terminal_f is None and not zone.tuning:
            yield key, "terminal_f"
        if key == "local" and zone.catch_weights is None:
            yield key, "catch_weights"
        if (
            key == "local"
            and zone.natural_mortality is None
            and "natural_mortality" not in plan.keys
        ):
            yield ("natural_mortality",)


def _labels_in(value: Any) -> Iterator[str]:
    """Every source that some keys name."""
    if isinstance(value, str) or (isinstance(value, dict) and "path" in value):
        yield label_of(value)
    elif isinstance(value, dict | list):
        for held in value.values() if isinstance(value, dict) else value:
            yield from _labels_in(held)


def _unused(found: Inventory, plan: Plan) -> list[Source]:
    named = [*plan.zones.values(), [fleet["cpue"] for fleet in plan.keys.get("fleet", ())]]
    used = {*_labels_in(named), *plan.consulted}
    used |= {path for index in used & found.listed.keys() for path in found.listed[index]}
    folded = {label.lower() for label in used}
    return [part for part in found.parts if label_of(part).lower() not in folded]


def _on_files(found: Inventory, unused: list[Source]) -> Iterator[str]:
    if not found.is_whole:
        yield f"Only the first {MAX_FILES:,} files were looked at. Put the stock in its own folder."
    labels = list(map(label_of, unused))
    yield from (f"Not read: {found.refused[label]}" for label in labels if label in found.refused)
    if others := [label for label in labels if label not in found.refused]:
        yield f"Not used: {'; '.join(others)}."


def _written(plan: Plan, path: planning.Path) -> str:
    value = plan.keys[path[0]] if len(path) == 1 else plan.keys[path[0]][path[1]]
    text = " ".join(toml_value(value).split())
    return ".".join(path) + (f" = {text}" if len(text) < 90 else "")
