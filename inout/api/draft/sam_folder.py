"""A SAM folder as the keys of a stock file, with its data and configuration as they are."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from inout.api.draft.inventory import Source, label_of, selection_of, take_inventory
from inout.api.draft.plan import Plan
from inout.api.draft.sources import write_zone
from inout.api.draft.zones import candidates
from inout.errors import InputError
from inout.io.lowestoft import data_file as lowestoft
from inout.io.lowestoft.fleet_file import read_fleet_file
from inout.io.reader import Reader
from inout.io.stock_file.load import zones_from_keys
from inout.messages import collect_notes, note, warn
from inout.stock import Zone


def sam_folder_keys(reader: Reader) -> dict[str, Any]:
    """The one zone in the reader's folder, with all its surveys and no choice of years or ages."""
    looker, plan = Reader(reader.folder), Plan()  # only files that are used count as sources
    with collect_notes():  # reading the stock tells them
        found = candidates(take_inventory(looker).items, looker)
        if len(found) != 1:
            held = f"{len(found)} stocks ({'; '.join(zone.label for zone in found)})"
            raise InputError(
                f"{reader.folder}: found no stock.toml, and {held if found else 'no catch at age'}."
                " Give a SAM folder (cn.dat, cw.dat, survey.dat …), or start with inout init."
            )
        write_zone(plan, "local", found[0], looker)
        keys = plan.keys["local"]
        surveys: Any = keys.pop("tuning", None) or plan.spare.get(("local", "tuning"), [[]])[0]
        sources = surveys if isinstance(surveys, list) else [surveys]
        keys.pop("surveys", None)
        if sources:
            keys["surveys"] = [_with_every_fleet(source, looker) for source in sources]
    if untimed := [label_of(s) for s in sources if isinstance(s, dict) and "start" in s]:
        warn(note("sam.timing_assumed", sources=untimed))
    if "terminal_f" in keys:
        keys["published_f"] = keys.pop("terminal_f")
    return plan.keys


def _with_every_fleet(source: Source, reader: Reader) -> Source:
    """SAM reads a survey file to its end, whatever number of fleets it declares."""
    path = selection_of(source if isinstance(source, str) else source["path"])
    with suppress(InputError):
        fleets = read_fleet_file(lowestoft.split_lines(reader.file(path)), every=True)
        return {"path": path.path, "fleets": [fleet.name for fleet in fleets]}
    return source


def ages_of_every_fleet(keys: dict[str, Any], reader: Reader) -> list[int] | None:
    """SAM's default ages, if they start below the catch's and the biology covers them."""
    zone: Zone = zones_from_keys(keys, Reader(reader.folder))["local"]
    fleets = () if isinstance(zone.surveys, InputError) else zone.surveys
    catch, *biology = (
        getattr(table, "indexes", {}).get("age")
        for table in (zone.catch_numbers, zone.natural_mortality, zone.stock_weights, zone.maturity)
    )
    seen = [int(fleet.index.age[0]) for fleet in fleets if "age" in fleet.index.dims]
    if catch is None or not seen:
        return None
    first = max([min(seen), *(int(ages[0]) for ages in biology if ages is not None)])
    return [first, int(catch[-1])] if first < catch[0] else None


def config_in(folder: Path) -> str | None:
    """The one configuration file in a folder or in its ``SAM/``, relative to the folder."""
    homes = [folder, *(p for p in folder.iterdir() if p.is_dir() and p.name.lower() == "sam")]
    found = sorted(
        path.relative_to(folder).as_posix()
        for home in homes
        for path in home.iterdir()
        if path.suffix.lower() == ".cfg" and path.is_file() and not path.name.startswith(".")
    )
    if len(found) > 1:
        raise InputError(
            f"{folder}: found {len(found)} configurations ({', '.join(found)}). "
            "Choose one with --config."
        )
    return next(iter(found), None)
