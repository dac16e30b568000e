"""Load a stock from its stock file."""

from os import PathLike, fspath
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from inout.errors import InputError, suggest
from inout.io.bundled import STOCK_FILE, bundled_series, bundled_stock_files
from inout.io.files import locate
from inout.io.reader import Reader
from inout.io.stock_file.schema import BetaKeys, FleetKeys, StockKeys, ZoneKeys, parse_stock_file
from inout.io.stock_file.surveys import read_tuning
from inout.io.stock_file.zones import ZoneReader, attempt, read_quantity, selection_of
from inout.io.tables.read import read_measurements, read_samples
from inout.io.tables.selection import Location
from inout.io.validation import salvaged, validated
from inout.messages import collect_notes, note, warn
from inout.stock import AdviceSettings, CohortSettings, KnownBeta, Samples, SamSettings, Stock, Zone
from inout.stock.extent import Span, reference_years_after
from inout.stock.labelled import PLACE, Unread, labelled, spans


def load_stock(
    name_or_path: str | PathLike[str],
    *,
    years: Span | None = None,
    reference_years: Span | None = None,
    fleet: str | None = None,
) -> Stock:
    """Read and check a stock.

    Parameters
    ----------
    name_or_path
        A stock file, a folder with a ``stock.toml``, or a bundled name such as ``"sole-7d"``.
    years, reference_years, fleet
        In place of the stock file's own. When `years` leaves the file's reference years behind,
        they become the last three.

    Raises
    ------
    InputError
        With every problem found, in all the files.

    Examples
    --------
    >>> import inout
    >>> inout.load_stock("demo", years=(2001, 2020)).describe()["reference years"]
    '2018–2020'
    """
    return stock_from_keys(*written_keys(name_or_path), years, reference_years, fleet)


def written_keys(name_or_path: str | PathLike[str]) -> tuple[dict[str, Any], Reader, str]:
    """A stock file's keys, a reader of the files beside it, and a name for the stock."""
    path = find_stock_file(name_or_path)
    reader = Reader(path.parent)
    written = parse_stock_file(reader.whole_file(Location(path=path.name)))
    return written, reader, path.resolve().parent.name if path.name == STOCK_FILE else path.stem


def stock_from_keys(
    written: dict[str, Any],
    reader: Reader,
    name: str,
    years: Span | None = None,
    reference_years: Span | None = None,
    fleet: str | None = None,
) -> Stock:
    """The stock that a stock file's keys describe, called `name` unless they name it."""
    problems: list[str] = []
    with collect_notes() as notes:
        keys = salvaged(StockKeys, written, "", problems)
        fields = _fields(keys, reader, problems)
        if years is not None:
            _move_years(fields, years)
    fields["name"] = keys.name or name
    fields["reference_years"] = reference_years or fields["reference_years"]
    try:
        stock = Stock(**fields, fleet=fleet, sources=[*reader.sources.values()], input_notes=notes)
    except InputError as error:
        rest = error.rest if isinstance(error, Unread) else None
        raise Unread(*dict.fromkeys([*problems, *error.problems]), rest=rest) from None
    if problems:
        raise Unread(*dict.fromkeys(problems), rest=stock)
    return stock


def zones_from_keys(written: dict[str, Any], reader: Reader) -> dict[str, Zone]:
    """The zones as they are read, before any check. A table that fails stands as its error."""
    with collect_notes():
        fields = _fields(salvaged(StockKeys, written, "", []), reader, [])
    return {key: fields[key] for key in ("local", "outer") if key in fields}


def find_stock_file(name_or_path: str | PathLike[str]) -> Path:
    """The stock file that a path or a bundled name stands for; the user's own comes first."""
    name, bundled = fspath(name_or_path), bundled_stock_files()
    path = locate(Path(), name)
    try:
        if path.is_file():
            return path
        if (path / STOCK_FILE).is_file():
            return path / STOCK_FILE
        if (known := name.lower().replace("\\", "/")) in bundled:
            return bundled[known]
        if path.is_dir():
            raise InputError(f"{name}: this folder has no {STOCK_FILE}. Start one with inout init.")
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}).") from None
    if name in bundled_series():
        raise InputError(f"{name}: this is a series with no ages. Use inout production {name}.")
    hint = "Check the path." if path.suffix else suggest(name, bundled)
    raise InputError(f"{name}: there is no such stock file or bundled stock. {hint}")


def _fields(keys: StockKeys, reader: Reader, problems: list[str]) -> dict[str, Any]:
    """The arguments of `Stock` that a stock file gives."""
    reader.named = {
        name: attempt(
            validated, Location, {"path": at} if isinstance(at, str) else at, f"files.{name}"
        )
        for name, at in keys.files.items()
    }
    problems += [p for e in reader.named.values() if isinstance(e, InputError) for p in e.problems]
    if keys.local is None:
        raise InputError(
            *problems, "local: the stock file has no [local] table. Give zone A's data."
        )
    given = {"local": keys.local} | ({} if keys.outer is None else {"outer": keys.outer})
    zone_reader = ZoneReader(reader, keys, problems)
    zones = zone_reader.zones({k: salvaged(ZoneKeys, v, k, problems) for k, v in given.items()})
    plain = ("years", "ages", "reference_years", "fbar_ages", "assumptions", "credit")
    fields: dict[str, Any] = {name: getattr(keys, name) for name in plain} | zones
    if keys.natural_mortality is not None:
        m = attempt(read_quantity, reader, keys.natural_mortality, "natural_mortality")
        fields["natural_mortality"] = m
        problems += m.problems if isinstance(m, InputError) else ()
    configured = (zone.sam.ages for zone in zones.values() if isinstance(zone.sam, SamSettings))
    fields["ages"] = keys.ages or next(filter(None, configured), None)
    fbar_ages = zone_reader.fbar_ages.get("local")
    if keys.fbar_ages is None and fbar_ages and _has_ages(zones, fields["ages"], fbar_ages):
        fields["fbar_ages"] = fbar_ages
    fields["cohort"] = salvaged(CohortSettings, keys.cohort or {}, "cohort", problems)
    fields["advice"] = salvaged(AdviceSettings, keys.advice or {}, "advice", problems)
    fields["cpue"] = _fleets(keys.fleet, reader, zones["local"], problems) or None
    return fields | _outside_knowledge(keys, reader, problems)


def _catches(zones: Any) -> list[xr.DataArray]:
    held = (zone.catch_numbers for zone in zones if zone)
    return [catch for catch in held if isinstance(catch, xr.DataArray) and catch.ndim == 2]


def _has_ages(zones: dict[str, Zone], ages: Span | None, wanted: Span) -> bool:
    held = [ages] if ages else [(c.age[0], c.age[-1]) for c in _catches(zones.values())]
    return all(first <= wanted[0] <= wanted[1] <= last for first, last in held)


def _move_years(fields: dict[str, Any], years: Span) -> None:
    """Put `years` in place of the stock file's, and say if a terminal F is left behind."""
    zones = {key: fields.get(key) for key in ("local", "outer")}
    held = [catch.dropna("year", how="all").year.values for catch in _catches(zones.values())]
    ends = [int(labels[-1]) for labels in held if labels.size]
    last = fields["years"][1] if fields["years"] else min(ends, default=years[1])
    fields["years"] = years
    fields["reference_years"] = reference_years_after(fields["reference_years"], last, years)
    for key, zone in zones.items():
        if zone is None or last == years[1]:
            continue
        f = zone.terminal_f
        undated = isinstance(f, list | int | float) or getattr(f, "dims", None) == ("age",)
        if undated or zone.separable is not None:
            name = f"{key}.{'terminal_f' if undated else 'separable.ref_harvest'}"
            warn(note("io.terminal_f_moved", key=name, written=last, year=years[1]))


def _fleets(given: list[Any], reader: Reader, local: Zone, problems: list[str]) -> dict[str, Any]:
    series: dict[str, Any] = {}
    for entry in given:
        fleet = salvaged(FleetKeys, entry, "fleet", problems)
        name = fleet.name or "CPUE"
        if name in series:
            problems.append(f"fleet: two fleets are called {name!r}. Give each its own name.")
        if (fleet.cpue is None) == (fleet.tuning is None):
            series[name] = InputError(f"fleet {name!r}: give one of cpue and tuning.")
        elif fleet.cpue is not None:
            series[name] = attempt(read_quantity, reader, fleet.cpue, "fleet.cpue")
        else:
            series[name] = attempt(_cpue_in_weight, reader, fleet.tuning, name, local)
    return series


def _cpue_in_weight(reader: Reader, given: Any, name: str, local: Zone) -> xr.DataArray:
    """A tuning fleet's CPUE in weight: Σ over its ages of the index × zone A's catch weights."""
    source = {"path": given} if isinstance(given, str) else given
    source = {"fleets": [name]} | source if isinstance(source, dict) else source
    fleet, *others = read_tuning(reader, source, "fleet.tuning")
    if others:
        raise InputError(f"fleet {name!r}: choose one fleet under tuning.fleets.")
    if isinstance(local.catch_weights, InputError) or local.catch_weights is None:
        raise InputError()  # reported with the zone
    weights = labelled(local.catch_weights, "local.catch_weights").drop_vars(PLACE, errors="ignore")
    ages = fleet.index.age.values
    if "age" not in weights.indexes or not set(ages) <= set(weights.age.values):
        raise InputError(
            f"fleet {name!r}: it has ages {spans(ages)}, and each needs a weight in a table under "
            "local.catch_weights. Choose fewer with tuning.ages."
        )
    products = (fleet.index * weights.where(weights > 0)).where(fleet.index != 0, 0)
    return products.sum("age", skipna=False).assign_attrs(source=fleet.index.attrs["source"])


def _outside_knowledge(keys: StockKeys, reader: Reader, problems: list[str]) -> dict[str, Any]:
    beta = salvaged(BetaKeys, keys.beta or {}, "beta", problems)
    found: dict[str, Any] = {}
    errors = beta.model_dump(include={"assignment_error", "haul_sd"}, exclude_none=True)
    if beta.samples is not None:
        found["samples"] = attempt(_samples, reader, beta.samples, errors)
    elif errors:
        problems.append(f"beta.{next(iter(errors))}: there are no samples. Give beta.samples too.")
    if known := beta.model_dump(include=set(KnownBeta.model_fields), exclude_none=True):
        found["known_beta"] = attempt(validated, KnownBeta, known, "beta")
    if beta.morphometrics is not None and keys.morphometrics is not None:
        problems.append("morphometrics: it is given twice. Keep the one under [beta].")
    if (source := beta.morphometrics or keys.morphometrics) is not None:
        found["morphometrics"] = attempt(_measurements, reader, source)
    problems += [p for e in found.values() if isinstance(e, InputError) for p in e.problems]
    return {name: value for name, value in found.items() if not isinstance(value, InputError)}


def _measurements(reader: Reader, given: Any) -> pd.DataFrame:
    selection = reader.resolve(selection_of(given, "beta.morphometrics"))
    return read_measurements(reader.sheet(selection), selection)


def _samples(reader: Reader, given: Any, errors: dict[str, Any]) -> Samples:
    selection = reader.resolve(selection_of(given, "beta.samples"))
    return Samples(read_samples(reader.sheet(selection), selection), **errors)
