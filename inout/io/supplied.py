"""What one suite or one FLStock supplies to a zone, on the basis of landings or of total catch."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from inout.errors import InputError
from inout.io import cells, flr
from inout.io.layout import find_columns
from inout.io.lowestoft import Line
from inout.io.r_objects import is_r_file
from inout.io.selection import Selection
from inout.io.sources import Reader, adjust
from inout.io.suite import FLEETS, absent_files, open_suite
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
NOTABLE_DISCARDS = 0.1
ROUNDING = 0.01


@dataclass
class Supplier:
    """A suite or an FLStock. `read` gives a table by FLR's name, or None if there is none."""

    name: str
    read: Callable[[str], xr.DataArray | None]
    fleet_lines: list[Line] | None = None
    fbar_ages: tuple[int, int] | None = None
    lost_files: tuple[str, ...] = ()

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
        if not has_landings and "catch_numbers" not in written:
            if basis == "landings":
                raise InputError(f'{self.name}: it has no landings at age. Set basis = "catch".')
            if basis is None:
                warn(note("io.catch_for_landings", source=self.name))
        slots = {
            "catch_numbers": [f"{kind}_n"],
            "catch_weights": [f"{kind}_wt"],
            "landings": [kind],
        }
        slots |= {key: [slot] for key, slot in BIOLOGY.items()}
        slots["terminal_f"] = ["terminal_f", "harvest"]
        found = {key: self.slot(*names) for key, names in slots.items() if key not in written}
        if basis == "catch" and has_landings and "discard_numbers" not in written:
            found["discard_numbers"] = self._discards()
        if found.get("discard_numbers") is not None and "discard_weights" not in written:
            found["discard_weights"] = self.slot("discards_wt")
        if basis is None and has_landings and found.get("terminal_f") is not None:
            self._warn_of_discards()
        return {key: table for key, table in found.items() if table is not None}

    def _discards(self) -> Any:
        """All the catch that is not landed, so that the catch assessed is the one F goes with."""
        catch, landed = self.slot("catch_n"), self._quietly("landings_n")
        discarded = self.slot("discards_n") if catch is None else self._quietly("discards_n")
        if catch is None and discarded is None and self.lost_files:
            return InputError(*self.lost_files)
        if not isinstance(catch, xr.DataArray) or not isinstance(landed, xr.DataArray):
            return discarded if catch is None else catch
        total, landed = xr.align(*(t.drop_vars(PLACE, errors="ignore") for t in (catch, landed)))
        rest = total - landed
        rest = rest.where((rest >= 0) | (rest < -ROUNDING * landed) | rest.isnull(), 0)
        if isinstance(discarded, xr.DataArray):
            rest = rest.fillna(discarded.drop_vars(PLACE, errors="ignore").reindex_like(rest))
        return rest.assign_attrs(source=f"{catch.attrs['source']} less the landings")

    def _warn_of_discards(self) -> None:
        landed, discarded = self._quietly("landings_n"), self._quietly("discards_n")
        if isinstance(landed, xr.DataArray) and isinstance(discarded, xr.DataArray):
            landed, discarded = xr.align(landed, discarded)
            lost = float(discarded.sum())
            share = lost / (lost + float(landed.where(discarded.notnull()).sum()) or np.inf)
            if share > NOTABLE_DISCARDS:
                warn(note("io.basis_unsaid", source=self.name, share=share))


def from_suite(reader: Reader, selection: Selection) -> Supplier:
    """A Lowestoft suite, by its index file."""
    suite = open_suite(reader, selection)

    def read(slot: str) -> xr.DataArray | None:
        table = suite.table(slot)
        return None if table is None else adjust(table, selection)

    return Supplier(suite.name, read, suite.files.get(FLEETS), None, tuple(absent_files(suite)))


def from_flstock(reader: Reader, selection: Selection) -> Supplier:
    """An FLStock in an R file, or as the long table of ``as.data.frame(stock)``."""
    selection = reader.resolve(selection)
    file, fbar_ages = reader.file(selection), None
    stock = reader.r_object(selection, flr.is_stock) if is_r_file(file) else None
    if stock is not None and flr.is_stock(stock):
        slots = set(stock.attributes)
        flr.read_slot(stock, "catch.n", file.name, selection.where)  # says once what to choose
        if {"minfbar", "maxfbar"} <= (held := flr.read_range(stock)).keys():
            fbar_ages = int(held["minfbar"]), int(held["maxfbar"])
    else:
        slots = _long_table_slots(reader, selection)

    def read(slot: str) -> xr.DataArray | None:
        dotted = slot.replace("_", ".")
        return (
            reader.table(selection.model_copy(update={"slot": dotted})) if dotted in slots else None
        )

    return Supplier(file.name, read, None, fbar_ages)


def _long_table_slots(reader: Reader, selection: Selection) -> set[str]:
    sheet = reader.sheet(selection)
    for header in sheet.rows[:20]:
        for column in find_columns(header, "slot"):
            return {cells.folded(row.at(column)) for row in sheet.rows}
    raise InputError(f"{sheet.name}: this is neither an FLStock nor a table with a slot column.")
