"""Tuning fleets as a stock file gives them: a Lowestoft file, FLIndices, or index tables."""

from dataclasses import replace
from typing import Any

from inout.errors import InputError, suggest
from inout.io.flr import objects as flr
from inout.io.flr.r_data import is_r_file
from inout.io.lowestoft.data_file import split_lines
from inout.io.lowestoft.fleet_file import is_fleet_file, read_fleet_file, with_distinct_names
from inout.io.reader import Reader, cut
from inout.io.stock_file.schema import FleetChoice, Tuning
from inout.io.tables.workbooks import is_workbook
from inout.io.validation import validated
from inout.messages import note, warn
from inout.stock import TuningFleet
from inout.stock.labelled import DIMS, PLACE, PLUS_AGE


def read_tuning(
    reader: Reader, given: Any, key: str, with_biomass: bool = False
) -> list[TuningFleet]:
    """The fleets of one source, or of a list of them; `with_biomass`, those without ages too."""
    fleets, problems = [], list[str]()
    for entry in given if isinstance(given, list) and given else [given]:
        try:
            tuning = validated(Tuning, {"path": entry} if isinstance(entry, str) else entry, key)
            tuning = reader.resolve(tuning)
            name = reader.file(tuning).name
            fleets += choose_fleets(
                _held(reader, tuning, key, with_biomass), tuning, name, with_biomass
            )
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return with_distinct_names(fleets, key)


def every_fleet(reader: Reader, given: list[Any], key: str) -> list[str]:
    """The names of all the fleets in some sources, in their order there, chosen or not."""
    entries = [e for held in given if held for e in (held if isinstance(held, list) else [held])]
    tunings = (validated(Tuning, {"path": e} if isinstance(e, str) else e, key) for e in entries)
    fleets = (fleet for t in tunings for fleet in _held(reader, reader.resolve(t), key, True))
    return list(dict.fromkeys(fleet.name for fleet in fleets))


def _held(reader: Reader, tuning: Tuning, key: str, with_biomass: bool) -> list[TuningFleet]:
    file = reader.file(tuning)
    if is_r_file(file):
        if flr.is_indices(value := reader.r_object(tuning, flr.is_indices)):
            return with_distinct_names(flr.read_indices(value, file.name, tuning.where), file.name)
    elif not is_workbook(file) and is_fleet_file(lines := split_lines(file, tuning.encoding)):
        return read_fleet_file(lines, every=bool(tuning.fleets))
    if tuning.start is None or tuning.end is None:
        raise InputError(
            f"{key}: {file.name} is no FLIndices, nor a Lowestoft tuning file, whose second line "
            "is 100 plus the number of fleets. If it is one index by year and age, give its start "
            "and end as fractions of the year."
        )
    index = reader.table(tuning, ["index", "cpue"], with_biomass).drop_vars(PLACE, errors="ignore")
    return [TuningFleet(tuning.name or index.attrs["source"], index, tuning.start, tuning.end)]


def choose_fleets(
    held: list[TuningFleet], tuning: Tuning | None, source: str, with_biomass: bool = False
) -> list[TuningFleet]:
    """The fleets that are asked for, or else all those that can be used."""
    by_name = {" ".join(fleet.name.split()): fleet for fleet in held}
    choices = tuning.fleets if tuning else []
    shapes = (DIMS, ("year",)) if with_biomass else (DIMS,)
    if not choices:
        lumped = [name for name, fleet in by_name.items() if fleet.index.dims not in shapes]
        warn(*(note("io.biomass_index", source=source, name=name) for name in lumped))
        choices = [FleetChoice(name=name) for name in by_name if name not in lumped]
    if not choices:
        raise InputError(f"{source}: it has no index by year and age to tune to.")
    chosen = []
    for choice in choices:
        if (fleet := by_name.get(" ".join(choice.name.split()))) is None:
            hint = suggest(choice.name, by_name)
            raise InputError(f"{source}: there is no fleet {choice.name!r}. {hint}")
        for settings in (tuning or choice, choice):
            if settings.plus_group is not None and "age" in fleet.index.dims:
                fleet = _with_plus_group(fleet, settings.plus_group)
            timing = settings.model_dump(include={"start", "end", "stock"}, exclude_none=True)
            fleet = replace(fleet, index=cut(fleet.index, settings.years, settings.ages), **timing)
        chosen.append(_usable(fleet, source, shapes))
    return chosen


def _with_plus_group(fleet: TuningFleet, is_plus: bool) -> TuningFleet:
    """Say whether a fleet's last age holds all older fish, whatever its file says."""
    index = fleet.index.copy()
    index.attrs.pop(PLUS_AGE, None)
    return replace(
        fleet, index=index.assign_attrs({PLUS_AGE: int(index.age[-1])} if is_plus else {})
    )


def _usable(fleet: TuningFleet, source: str, shapes: tuple[Any, ...]) -> TuningFleet:
    if fleet.index.dims not in shapes:
        raise InputError(f"{source}: the index {fleet.name!r} is not by year and age.")
    if not 0 <= fleet.start <= fleet.end <= 1:
        raise InputError(
            f"{source}: {fleet.name!r} runs from {fleet.start:g} to {fleet.end:g}. Give its start "
            "and end under fleets, as fractions of the year from 0 to 1 (months / 12)."
        )
    return fleet
