"""Build the zones of a stock file.

A table that cannot be read stands in the zone as its error. `Stock` then reports it along with
the problems of the tables that could.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from inout.errors import InputError
from inout.io.lowestoft.fleet_file import read_fleet_file
from inout.io.reader import Reader, in_stock_units, join
from inout.io.sam.settings import read_sam_settings
from inout.io.stock_file.catch_parts import PARTS, landings_and_discards, summed_gears
from inout.io.stock_file.schema import GearKeys, StockKeys, ZoneKeys
from inout.io.stock_file.suite_or_flstock import Supplier, from_flstock, from_suite
from inout.io.stock_file.surveys import choose_fleets, every_fleet, read_tuning
from inout.io.tables import cells
from inout.io.tables.selection import Selection
from inout.io.validation import validated
from inout.messages import note, warn
from inout.stock import GivenPoints, SamSettings, SeparableSettings, XsaSettings, Zone
from inout.stock.labelled import PLACE, Unread, spans
from inout.stock.prepare import BY_YEAR, TABLES
from inout.stock.sam_settings import CATCH

WAYS_TO_F = ("terminal_f", "tuning", "separable", "sam")
SHARED_OUT = ("catch_numbers", "discard_numbers", "landings", "total_catch")
# The headings under which a table with several columns of numbers may hold each quantity.
HEADINGS = {
    "landings": ("landings", "catch"),
    "total_catch": ("catch",),
    "published_ssb": ("ssb",),
    "cpue": ("cpue", "index"),
    "catch_numbers": ("number", "numbers", "nombre", "effectif", "catch", "landings"),
    "catch_weights": ("weight", "poids"),
    "stock_weights": ("weight", "poids"),
    "natural_mortality": ("m",),
    "maturity": ("mat", "maturite"),
    "terminal_f": ("f", "harvest"),
}


def attempt(read: Callable[..., Any], *arguments: Any) -> Any:
    """What `read` returns, or the error that it raises."""
    try:
        return read(*arguments)
    except InputError as error:
        return error


def selection_of(given: Any, key: str) -> Selection:
    """A source written as a path or as a table of keys."""
    if not isinstance(given, str | dict):
        raise InputError(f"{key}: found {given!r}. Give a path, or a table of keys.")
    if isinstance(given, str) and cells.is_number(given):
        raise InputError(f"{key}: found the text {given!r}. Write a number without quotes.")
    return validated(Selection, {"path": given} if isinstance(given, str) else given, key)


def _is_number(given: Any) -> bool:
    return isinstance(given, int | float) and not isinstance(given, bool) and abs(given) < 1e300


def read_quantity(reader: Reader, given: Any, key: str) -> Any:
    """A number, a list by age, a source, or a list of sources that cover different years."""
    entries = given if isinstance(given, list) else [given]
    if entries and all(map(_is_number, entries)):
        return given
    if not entries or not all(isinstance(entry, str | dict) for entry in entries):
        raise InputError(f"{key}: found {given!r:.60}. Give a number, a list by age, or a table.")
    name = key.rpartition(".")[2]
    names, series = (name, *HEADINGS.get(name, ())), name in (*BY_YEAR, "cpue", "share")

    def read(entry: Any) -> xr.DataArray:
        selection = selection_of(entry, key)
        return in_stock_units(lambda at: reader.table(at, names, series), selection, name)

    tables = [attempt(read, entry) for entry in entries]
    if errors := [table for table in tables if isinstance(table, InputError)]:
        problems = [problem for error in errors for problem in error.problems]
        raise errors[0] if len(tables) == 1 else InputError(*problems)
    return join(tables, key)


@dataclass
class ZoneReader:
    """Reads ``[local]`` and ``[outer]``."""

    reader: Reader
    top: StockKeys
    problems: list[str]
    fbar_ages: dict[str, tuple[int, int]] = field(default_factory=dict)

    def zones(self, keys: dict[str, ZoneKeys]) -> dict[str, Zone]:
        """The zones, after any split of a larger stock between them."""
        given = {key: self._fields(key, zone) for key, zone in keys.items()}
        wholes = {key: dict(fields) for key, fields in given.items()}
        for key, zone in keys.items():
            other = "outer" if key == "local" else "local"
            if zone.share is not None:
                share = attempt(self._share, zone.share, f"{key}.share")
                given[key] = _shared_out(wholes[key], share)
                if other in keys and keys[other].remainder:
                    rest = share if isinstance(share, InputError) else 1 - share
                    given[other] = _overridden(_shared_out(wholes[key], rest), wholes[other])
            if zone.remainder and (other not in keys or keys[other].share is None or zone.share):
                problem = f"{key}.remainder: it needs a share in [{other}], and none in [{key}]."
                self.problems.append(problem)
                given[key].setdefault("catch_numbers", InputError())
        for key, fields in given.items():
            absent = f"{key}.catch_numbers: none is given. Give a table, a suite or an flstock."
            fields.setdefault("catch_numbers", InputError(absent))
            if getattr(fields.get("terminal_f"), "ndim", 0) == 2:
                fields.setdefault("published_f", fields["terminal_f"])
        self._drop_misplaced_oldest_f(given, keys)
        return {key: Zone(**fields, name=keys[key].name) for key, fields in given.items()}

    def _drop_misplaced_oldest_f(self, given: dict[str, Any], keys: dict[str, ZoneKeys]) -> None:
        """A suite's F on its oldest age does not hold once the plus group is younger."""
        catches = {key: fields["catch_numbers"] for key, fields in given.items()}
        oldest = {k: int(c.age[-1]) for k, c in catches.items() if "age" in getattr(c, "dims", ())}
        for key, age in oldest.items():
            last = self.top.ages[1] if self.top.ages else min(oldest.values())
            if age != last and keys[key].oldest_f is None and "oldest_f" in given[key]:
                del given[key]["oldest_f"]
                warn(note("io.oldest_f_dropped", zone=key, age=age, last=last))

    def _tables(self, key: str, given: GearKeys) -> dict[str, Any]:
        return {
            name: attempt(read_quantity, self.reader, getattr(given, name), f"{key}.{name}")
            for name in (*TABLES, *PARTS)
            if getattr(given, name, None) is not None
        }

    def _gears(self, key: str, zone: ZoneKeys) -> dict[str, Any]:
        key = f"{key}.gears"
        if zone.catch_numbers is not None or zone.landing_numbers is not None:
            raise InputError(f"{key}: give gears or catch_numbers, not both.")
        gears = [
            landings_and_discards(self._tables(key, gear), gear.includes_discards, key)
            for gear in zone.gears
        ]
        if any("catch_numbers" not in gear for gear in gears):
            raise InputError(f"{key}: give catch_numbers for each gear.")
        return summed_gears(gears, key)

    def _fields(self, key: str, zone: ZoneKeys) -> dict[str, Any]:
        fields = self._data_fields(key, zone)
        if zone.sam is not None:
            fields["sam"] = attempt(self._sam, f"{key}.sam", zone, fields)
        if isinstance(sam := fields.get("sam"), SamSettings):
            if sam.fbar_ages:
                self.fbar_ages[key] = sam.fbar_ages
            if sam.last_age_is_plus_group.get(CATCH) is False:
                fields.setdefault("plus_group", False)
        return fields

    def _sam(self, key: str, zone: ZoneKeys, fields: dict[str, Any]) -> SamSettings:
        """The settings of a configuration file, if one is named, under any that are written."""
        if not isinstance(given := zone.sam, dict) or "config" not in given:
            return validated(SamSettings, given, key)
        held = [fields.get(name, ()) for name in ("tuning", "surveys")]
        if any(isinstance(fleets, InputError) for fleets in held):
            raise InputError()  # reported with the surveys
        file = self.reader.file(self.reader.resolve(selection_of(given["config"], f"{key}.config")))
        in_files = every_fleet(self.reader, [zone.tuning, zone.surveys], key)
        read = read_sam_settings(file, [fleet for fleets in held for fleet in fleets], in_files)
        keys = read.model_dump(exclude_unset=True)
        for name, value in given.items():
            by_fleet = isinstance(value, dict) and isinstance(keys.get(name), dict)
            keys[name] = keys[name] | value if by_fleet else value
        del keys["config"]
        return validated(SamSettings, keys, key)

    def _data_fields(self, key: str, zone: ZoneKeys) -> dict[str, Any]:
        fields = landings_and_discards(self._tables(key, zone), zone.includes_discards, key)
        if zone.gears:
            summed = attempt(self._gears, key, zone)
            if isinstance(summed, InputError):
                summed = {"catch_numbers": summed, "catch_weights": InputError()}
            fields = summed | fields
        if zone.terminal_f_from:
            fields["terminal_f_from"] = zone.terminal_f_from
        for name in ("tuning", "surveys"):
            if (source := getattr(zone, name)) is not None:
                with_biomass = name == "surveys" or zone.sam is not None
                fields[name] = attempt(
                    read_tuning, self.reader, source, f"{key}.{name}", with_biomass
                )
        models = {
            "xsa": XsaSettings,
            "separable": SeparableSettings,
            "reference_points": GivenPoints,
        }
        for name, model in models.items():
            if getattr(zone, name) is not None:
                fields[name] = attempt(validated, model, getattr(zone, name), f"{key}.{name}")
        if zone.plus_group is not None:
            fields["plus_group"] = zone.plus_group
        if zone.suite is None and zone.flstock is None:
            if zone.basis:
                self.problems.append(f"{key}.basis: it applies only to a suite or an flstock.")
            return fields
        if zone.landed_fraction is not None and zone.catch_numbers is None:
            self.problems.append(f"{key}.landed_fraction: it needs catch_numbers beside it.")
        from_suite = attempt(self._suite_fields, key, zone, fields)
        if isinstance(from_suite, InputError):
            self.problems += from_suite.problems
            # Whatever it would have given is not reported again as absent.
            needed = ("catch_numbers", "catch_weights", "natural_mortality", "terminal_f")
            from_suite = dict.fromkeys(needed, InputError())
        return _overridden(from_suite, fields)

    def _suite_fields(self, key: str, zone: ZoneKeys, fields: dict[str, Any]) -> dict[str, Any]:
        supplier = self._supplier(key, zone)
        if supplier.fbar_ages:
            self.fbar_ages[key] = supplier.fbar_ages
        written = {*fields, *["natural_mortality"] * (self.top.natural_mortality is not None)}
        if written & {"tuning", "separable", "xsa"} or zone.sam is not None:
            written |= {"terminal_f", "oldest_f"}
        found = supplier.tables(zone.basis, written)
        last_age = supplier.true_last_age
        # Ages folded below the last one make a plus group after all.
        if last_age and zone.plus_group is None and (self.top.ages or (0, last_age))[1] >= last_age:
            found["plus_group"] = False
            warn(note("io.no_plus_group", source=supplier.name, age=last_age))
        lines = supplier.fleet_lines
        is_sam = zone.sam is not None
        if lines and not {*fields, *found} & ({"tuning", "surveys"} if is_sam else set(WAYS_TO_F)):
            found.pop("oldest_f", None)
            found["tuning"] = attempt(
                lambda: choose_fleets(read_fleet_file(lines), None, lines[0].source, is_sam)
            )
        return found

    def _supplier(self, key: str, zone: ZoneKeys) -> Supplier:
        if zone.suite is not None and zone.flstock is not None:
            raise InputError(f"{key}: give a suite or an flstock, not both.")
        kind, read = ("suite", from_suite) if zone.flstock is None else ("flstock", from_flstock)
        selection = selection_of(getattr(zone, kind), f"{key}.{kind}")
        single = {"slot", "prefix", "part", "interpolate", "same_as_age", "missing", "scale"}
        if unfit := sorted(single & selection.model_fields_set):
            raise InputError(
                f"{key}.{kind}.{unfit[0]}: this key is for one table. "
                "Give that table under its own key, such as catch_numbers."
            )
        return read(self.reader, selection)

    def _share(self, given: Any, key: str) -> xr.DataArray:
        share = xr.DataArray(read_quantity(self.reader, given, key))
        if share.dims not in ((), ("year",)):
            raise InputError(f"{key}: give one number, or a table with one value a year.")
        share = share.drop_vars(PLACE, errors="ignore")
        if share.dims:
            share = share.dropna("year")
        if not share.size or ((share <= 0) | (share >= 1)).all():
            raise InputError(f"{key}: give a share above 0 and below 1.")
        if (wrong := (share < 0) | (share > 1)).any():
            raise InputError(f"{key}, year {spans(share.year.values[wrong])}: give 0 to 1.")
        if share.dims:
            years = share.year.values
            if gaps := spans(np.setdiff1d(np.arange(years[0], years[-1]), years)):
                raise InputError(f"{key}: there is none for {gaps}. Give it, or use interpolate.")
        return share


def _overridden(from_suite: dict[str, Any], written: dict[str, Any]) -> dict[str, Any]:
    """A written way to the terminal F takes the place of any that the suite or FLStock has."""
    if written.keys() & set(WAYS_TO_F):
        from_suite = {
            key: value for key, value in from_suite.items() if key not in (*WAYS_TO_F, "xsa")
        }
    return from_suite | written


def _shared_out(whole: dict[str, Any], share: xr.DataArray | InputError) -> dict[str, Any]:
    """A zone's part of a larger stock: the same ages, weights and F, and its share of the catch."""
    # The source's N and spawning biomass are the whole stock's.
    part = {
        key: table for key, table in whole.items() if key not in ("published_n", "published_ssb")
    }
    for key in whole.keys() & set(SHARED_OUT):
        if isinstance(table := whole[key], Unread):
            part[key] = InputError(*table.problems)
        elif isinstance(share, InputError):
            earlier = table.problems if isinstance(table, InputError) else ()
            part[key] = InputError(*earlier, *share.problems)
        elif isinstance(table, xr.DataArray):
            source = table.attrs["source"]
            part[key] = (table * share).assign_attrs(table.attrs)
            if not part[key].size:
                part[key] = InputError(f"{source}: it has no year for which there is a share.")
    return part
