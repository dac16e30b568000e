"""What one suite or one FLStock supplies to a zone, on the basis of landings or of total catch."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from inout.errors import InputError
from inout.io.flr import objects as flr
from inout.io.flr.r_data import is_r_file
from inout.io.lowestoft.data_file import Line
from inout.io.lowestoft.suite import absent_files, open_suite
from inout.io.lowestoft.suite_codes import FLEETS
from inout.io.reader import Reader, adjust, in_stock_units
from inout.io.stock_file.catch_parts import landings_and_discards, remainder
from inout.io.tables import cells
from inout.io.tables.header import find_columns
from inout.io.tables.selection import Selection
from inout.messages import collect_notes, note, warn
from inout.stock.labelled import PLACE

BIOLOGY = {
    "stock_weights": "stock_wt",
    "natural_mortality": "m",
    "maturity": "mat",
    "f_before_spawning": "harvest_spwn",
    "m_before_spawning": "m_spwn",
    "oldest_f": "oldest_f",
}
ROUNDING = 0.001  # of the catch; a smaller gap between catch and landings is no discard

# With one of these written, a source's own weights of the whole catch no longer belong to it.
OF_THE_CATCH = {
    "catch_numbers",
    "catch_weights",
    "discard_numbers",
    "discard_weights",
    "whole_catch_weights",
}


@dataclass
class Supplier:
    """A suite or an FLStock. `read` gives a table by FLR's name, or None if there is none."""

    name: str
    read: Callable[[str], xr.DataArray | None]
    fleet_lines: list[Line] | None = None
    fbar_ages: tuple[int, int] | None = None
    lost_files: tuple[str, ...] = ()
    true_last_age: int | None = None  # where the source says that it has no plus group

    def slot(self, *names: str) -> Any:
        """The first of these tables that holds a value, or the error met in reading it."""
        for name in names:
            try:
                table = self.read(name)
            except InputError as error:
                return error
            if table is not None and table.notnull().any():
                return table
        return None

    def _quietly(self, name: str) -> Any:
        with collect_notes():
            return self.slot(name)

    def tables(self, basis: str | None, written: Collection[str]) -> dict[str, Any]:
        """A zone's tables by stock-file key, apart from those `written` in the stock file."""
        has_landings = self._quietly("landings_n") is not None
        kind = "landings" if has_landings else "catch"
        slots = {
            "catch_numbers": [f"{kind}_n"],
            "catch_weights": [f"{kind}_wt"],
            "landings": [kind],
        }
        slots |= {key: [slot] for key, slot in BIOLOGY.items()}
        slots["terminal_f"] = ["terminal_f", "harvest"]
        found = {key: self.slot(*names) for key, names in slots.items() if key not in written}
        if "published_n" not in written and isinstance(n := self._quietly("stock_n"), xr.DataArray):
            found["published_n"] = n
        if not has_landings and "catch_numbers" not in written:
            found = self._from_whole_catch(found, basis, written)
        elif has_landings and "discard_numbers" not in written:
            if basis == "catch":
                found["discard_numbers"] = self._discards()
            if basis != "landings" and found.get("discard_numbers") is None:
                self._warn_of_discards(has_f=found.get("terminal_f") is not None)
        if found.get("discard_numbers") is not None and "discard_weights" not in written:
            weights = self.slot("discards_wt")
            found["discard_weights"] = found.get("discard_weights") if weights is None else weights
        if found.get("discard_numbers") is not None and OF_THE_CATCH.isdisjoint(written):
            whole = self._quietly("catch_wt")
            if isinstance(whole, xr.DataArray):
                found.setdefault("whole_catch_weights", whole.where(whole > 0))
        return {key: table for key, table in found.items() if table is not None}

    def _from_whole_catch(
        self, found: dict[str, Any], basis: str | None, written: Collection[str]
    ) -> dict[str, Any]:
        """With no landings at age, they are the catch less any discards."""
        if basis == "landings":
            raise InputError(f'{self.name}: it has no landings at age. Set basis = "catch".')
        discarded = None if "discard_numbers" in written else self.slot("discards_n")
        if discarded is None:
            if basis is None:
                warn(note("io.catch_for_landings", source=self.name))
            return found
        parts = {"discard_numbers": discarded, "landing_weights": self.slot("landings_wt")}
        parts |= {"total_catch": found.get("landings"), "landings": self.slot("landings")}
        given = {key: table for key, table in (found | parts).items() if table is not None}
        return landings_and_discards(given, True, self.name)

    def _discards(self) -> Any:
        """All the catch that is not landed, so that the catch assessed is the one F goes with."""
        catch, landed = self.slot("catch_n"), self._quietly("landings_n")
        discarded = self.slot("discards_n") if catch is None else self._quietly("discards_n")
        if catch is None and discarded is None and self.lost_files:
            return InputError(*self.lost_files)
        if not isinstance(catch, xr.DataArray) or not isinstance(landed, xr.DataArray):
            return discarded if catch is None else catch
        total, landed = xr.align(*(t.drop_vars(PLACE, errors="ignore") for t in (catch, landed)))
        rest = remainder(total, landed)
        if isinstance(discarded, xr.DataArray):
            rest = rest.fillna(discarded.drop_vars(PLACE, errors="ignore").reindex_like(rest))
        return rest.assign_attrs(source=f"{catch.attrs['source']} less the landings")

    def _warn_of_discards(self, has_f: bool) -> None:
        """Say what part of the catch goes unassessed, by numbers if known and else by weight."""
        for suffix, measure in (("_n", "io.in_numbers"), ("", "io.in_weight")):
            landed, discarded, caught = (
                self._quietly(f"{kind}{suffix}") for kind in ("landings", "discards", "catch")
            )
            if not isinstance(landed, xr.DataArray):
                continue
            rests = [discarded] if isinstance(discarded, xr.DataArray) else []
            rests += [caught - landed] if isinstance(caught, xr.DataArray) else []
            shares = [_share(*xr.align(rest, landed)) for rest in rests]
            if (share := max(shares, default=0)) > ROUNDING:
                key = "io.basis_unsaid" if has_f and suffix else "io.discards_left_out"
                warn(
                    note(
                        key,
                        source=self.name,
                        share=note("io.share" if share > 0.01 else "io.small_share", share=share),
                        measure=note(measure),
                    )
                )
                return


def _share(rest: xr.DataArray, landed: xr.DataArray) -> float:
    lost = float(rest.sum())
    return lost / (lost + float(landed.where(rest.notnull()).sum()) or np.inf)


def from_suite(reader: Reader, selection: Selection) -> Supplier:
    """A Lowestoft suite, by its index file."""
    suite = open_suite(reader, selection)

    def read(slot: str) -> xr.DataArray | None:
        table = suite.table(slot)
        return None if table is None else in_stock_units(partial(adjust, table), selection, slot)

    return Supplier(suite.name, read, suite.files.get(FLEETS), None, tuple(absent_files(suite)))


def from_flstock(reader: Reader, selection: Selection) -> Supplier:
    """An FLStock in an R file, or as the long table of ``as.data.frame(stock)``."""
    selection = reader.resolve(selection)
    file, fbar_ages, true_last_age = reader.file(selection), None, None
    stock = reader.r_object(selection, flr.is_stock) if is_r_file(file) else None
    if stock is not None and flr.is_stock(stock):
        slots = set(stock.attributes)
        catch = flr.read_slot(stock, "catch.n", file.name, selection.where)  # says what to choose
        if flr.denies_plus_group(stock) and "age" in catch.dims:
            true_last_age = int(catch.age[-1])
        if {"minfbar", "maxfbar"} <= (held := flr.read_range(stock)).keys():
            fbar_ages = int(held["minfbar"]), int(held["maxfbar"])
    else:
        slots = _long_table_slots(reader, selection)

    def read(slot: str) -> xr.DataArray | None:
        dotted = slot.replace("_", ".")
        if dotted not in slots:
            return None
        return in_stock_units(reader.table, selection.model_copy(update={"slot": dotted}), slot)

    return Supplier(file.name, read, None, fbar_ages, true_last_age=true_last_age)


def _long_table_slots(reader: Reader, selection: Selection) -> set[str]:
    sheet = reader.sheet(selection)
    for header in sheet.rows[:20]:
        for column in find_columns(header, "slot"):
            return {cells.folded(row.at(column)) for row in sheet.rows}
    raise InputError(f"{sheet.name}: this is neither an FLStock nor a table with a slot column.")
