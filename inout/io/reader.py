"""Open the files that a stock file names, once each, and read the table that a source selects."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from inout.errors import InputError, suggest
from inout.io.download import Downloads, file_name
from inout.io.files import ZIP, File, archive_member, decompressed, locate, read_file
from inout.io.flr import objects as flr
from inout.io.flr.r_data import RValue, choose_object, fitting, is_r_file, read_objects
from inout.io.flr.r_frames import frame_sheet
from inout.io.lowestoft import data_file as lowestoft
from inout.io.tables.by_year_and_age import harvest_rate, tabulate
from inout.io.tables.selection import Location, Selection
from inout.io.tables.sheet import Sheet, text_sheet
from inout.io.tables.workbooks import is_workbook, workbook_sheet
from inout.io.units import converted, unit_of
from inout.messages import collect_notes, note, warn
from inout.stock import Source
from inout.stock.labelled import PLACE, PLUS_AGE, Unread, spans

Located = TypeVar("Located", bound=Location)
Result = TypeVar("Result")
ROW_KEYS = ("columns", "prefix", "replace", "part", "sum")


class Reader:
    """Reads sources relative to one folder, and keeps a record of every file that it read."""

    def __init__(
        self, folder: Path, named: Mapping[str, Location | InputError] | None = None
    ) -> None:
        self.folder = folder
        self.named = named or {}
        self.sources: dict[Path, Source] = {}
        self._downloads = Downloads()
        self._kept: dict[tuple[Any, ...], Any] = {}

    def _once(self, key: tuple[Any, ...], read: Callable[[], Result]) -> Result:
        if key not in self._kept:
            try:
                self._kept[key] = read()
            except InputError as error:
                self._kept[key] = error
        if isinstance(self._kept[key], InputError):
            raise self._kept[key]
        return self._kept[key]

    def resolve(self, location: Located) -> Located:
        """Fill in a source from the entry under ``[files]`` that it names."""
        if location.file is None:
            return location
        entry = self.named.get(location.file)
        if isinstance(entry, InputError):
            raise entry
        if entry is None or entry.file is not None:
            hint = suggest(location.file, self.named)
            raise InputError(f"files: no path or url is given for {location.file!r}. {hint}")
        own = location.model_fields_set
        shared = {key: getattr(entry, key) for key in entry.model_fields_set - own}
        return location.model_copy(update=shared | {"file": None})

    def whole_file(self, location: Location) -> File:
        """A file as it is stored."""
        return self._once(("file", location.path, location.url), lambda: self._read(location))

    def _read(self, location: Location) -> File:
        if location.url:
            path = self._downloads.fetch(location.url, str(location.sha256))
        else:
            path = locate(self.folder, str(location.path))
        file = read_file(path, location.path or file_name(str(location.url)))
        sha256 = hashlib.sha256(file.content).hexdigest()
        if location.sha256 not in (None, sha256):
            raise InputError(
                f"{file.name}: the file has changed; its SHA-256 is now {sha256}. "
                "Restore it, or put this checksum in the stock file."
            )
        source = Source(file.name, sha256, location.url or "", path.resolve())
        self.sources.setdefault(path.resolve(), source)
        return file

    def file(self, location: Location) -> File:
        """A file's content, out of its archive and decompressed."""

        def unpack() -> File:
            file = self.whole_file(location)
            if location.member or (file.content.startswith(ZIP) and not is_workbook(file)):
                file = archive_member(file, location.member)
            return decompressed(file)

        return self._once(("content", location.path, location.url, location.member), unpack)

    def r_object(self, location: Location, fits: Callable[[RValue], bool] | None = None) -> RValue:
        """The R object that is named, or else the only one that `fits`."""
        file = self.file(location)
        objects = self._once(("r", file), lambda: read_objects(file))
        if fits and location.object is None:
            objects = fitting(objects, fits) or objects
        return choose_object(objects, location.object, file.name)

    def sheet(self, location: Location) -> Sheet:
        """The rows of a text file, an Excel sheet or an R data frame."""
        file = self.file(location)

        def read() -> Sheet:
            if is_r_file(file):
                return frame_sheet(self.r_object(location), file.name)
            if is_workbook(file):
                return workbook_sheet(file, location.sheet)
            return text_sheet(file, location.encoding)

        return self._once(("sheet", file, location.sheet, location.object, location.encoding), read)

    def table(
        self, selection: Selection, value_names: Sequence[str] = (), series: bool | None = None
    ) -> xr.DataArray:
        """The table that a source selects, whatever kind of file holds it."""
        selection = self.resolve(selection)
        try:
            table = self._whole_table(selection, value_names, series)
        except Unread as error:
            raise Unread(*error.problems, rest=adjust(error.rest, selection)) from None
        table = adjust(table, selection)
        return table.squeeze("age", drop=True) if series and table.shape[1:] == (1,) else table

    def _whole_table(
        self, selection: Selection, value_names: Sequence[str], series: bool | None
    ) -> xr.DataArray:
        file = self.file(selection)
        if is_r_file(file):
            value = self.r_object(selection, flr.is_stock if selection.slot else None)
            if flr.is_quant(value):
                _refuse(selection, (*ROW_KEYS, "slot"), file, "an FLQuant")
                if value.texts("units") == ["hr"]:
                    raise harvest_rate(file.name)
                return flr.read_quant(value, file.name, selection.where)
            if "range" in value.attributes:
                _refuse(selection, ROW_KEYS, file, "an FLR object")
                return flr.read_slot(value, selection.slot, file.name, selection.where)
        elif not is_workbook(file):
            _refuse(selection, ("sheet", "object"), file, "a text file")
            if lowestoft.is_data_file(file, selection.encoding):
                _refuse(selection, (*ROW_KEYS, "slot", "where"), file, "a Lowestoft file")
                lines = lowestoft.split_lines(file, selection.encoding)
                return lowestoft.read_data_file(lines, series).table
        # A value to interpolate may need neighbours from outside the chosen years.
        wide = selection.model_copy(update={"years": None}) if selection.interpolate else selection
        return tabulate(self.sheet(selection), wide, value_names)


def in_stock_units(
    read: Callable[[Selection], xr.DataArray], selection: Selection, quantity: str
) -> xr.DataArray:
    """A stock's `quantity` in thousands, kg or tonnes, with a word on any catch that is cut off."""
    table = read(selection)
    if selection.ages and re.fullmatch(r"(catch|landing|discard)s?_n(umbers)?", quantity):
        whole = table
        with suppress(InputError), collect_notes():  # the other ages may well be unreadable
            whole = read(selection.model_copy(update={"ages": None}))
        if cut_ages := [
            a for a in whole.age.values if a not in table.age and whole.sel(age=a).sum()
        ]:
            share = 100 * float(whole.sel(age=cut_ages).sum() / whole.sum())
            source = table.attrs["source"]
            warn(note("stock.catch_left_out", source=source, ages=spans(cut_ages), share=share))
    return converted(table, unit_of(quantity))


def _refuse(selection: Selection, keys: Sequence[str], file: File, kind: str) -> None:
    if given := [key for key in keys if key in selection.model_fields_set]:
        raise InputError(f"{file.name}: the key {given[0]} does not apply to {kind}. Take it out.")


def adjust(table: xr.DataArray, selection: Selection) -> xr.DataArray:
    """Apply a source's own settings: interpolate, cut, copy ages, fill, and scale."""
    source = table.attrs["source"]
    needs = {"year": selection.years or selection.interpolate}
    needs["age"] = selection.ages or list(selection.same_as_age)
    for dim in (dim for dim, needed in needs.items() if needed and dim not in table.dims):
        raise InputError(f"{source}: the table has no {dim}s, so none can be chosen or filled.")
    if selection.interpolate:
        table = _interpolated(table, selection.interpolate)
    table = cut(table, selection.years, selection.ages)
    attrs = table.attrs
    for age, model in selection.same_as_age.items():
        if model not in table.age:
            raise InputError(f"{source}: same_as_age asks for age {model}, which it does not have.")
        copy = table.sel(age=[model]).assign_coords(age=[age])
        table = xr.concat([table.drop_sel(age=age, errors="ignore"), copy], "age").sortby("age")
        table = table.assign_attrs(attrs)
    values = table.values
    if selection.missing is not None:
        values = np.where(np.isnan(values), selection.missing, values)
    if "scale" in selection.model_fields_set:  # the user has converted the units
        table = table.assign_attrs(units="")
    with np.errstate(over="ignore"):
        return table.copy(data=values * selection.scale).assign_attrs(source=source)


def cut(
    table: xr.DataArray, years: tuple[int, int] | None, ages: tuple[int, int] | None
) -> xr.DataArray:
    """Keep the years and ages from a first to a last."""
    for dim, span in (("year", years), ("age", ages)):
        if span and dim in table.dims:
            held, table = spans(table[dim].values), table.sel({dim: slice(*span)})
            if not table.sizes[dim]:
                raise InputError(
                    f"{table.attrs['source']}: it has {dim}s {held}, "
                    f"and none of {span[0]}–{span[1]}."
                )
    return table


def _interpolated(table: xr.DataArray, years: list[int]) -> xr.DataArray:
    """Replace the values of `years` by a straight line between the nearest other years."""
    every = sorted({*table.year.values.tolist(), *years})
    table = table.drop_vars(PLACE, errors="ignore").reindex(year=every)
    chosen = table.year.isin(years)
    filled = table.where(~chosen).interpolate_na("year") if len(every) > 2 else table.where(~chosen)
    if lost := [year for year in years if filled.sel(year=year).isnull().all()]:
        raise InputError(
            f"{table.attrs['source']}: {spans(lost)} cannot be interpolated without a value on "
            "each side. Choose other years."
        )
    return table.copy(data=filled.where(chosen, table).values)


def join(tables: Sequence[xr.DataArray], key: str) -> xr.DataArray:
    """One table from several that cover different years."""
    if len(tables) == 1:
        return tables[0]
    source = " + ".join(dict.fromkeys(table.attrs["source"] for table in tables))
    if any("year" not in table.dims or table.dims != tables[0].dims for table in tables):
        raise InputError(
            f"{key}: tables can be joined only if all are by year, or by year and age."
        )
    years, counts = np.unique(np.concatenate([t.year.values for t in tables]), return_counts=True)
    if (counts > 1).any():
        raise InputError(
            f"{key}: more than one table gives {spans(years[counts > 1])}. Part them with years."
        )
    bare = [table.drop_vars(PLACE, errors="ignore") for table in tables]
    joined = xr.concat(bare, "year", join="outer", combine_attrs="drop").sortby("year")
    plus_ages = [table.attrs[PLUS_AGE] for table in tables if PLUS_AGE in table.attrs]
    return joined.assign_attrs(
        {"source": source} | ({PLUS_AGE: min(plus_ages)} if plus_ages else {})
    )
