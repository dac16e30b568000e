"""FLR's objects: FLQuant, FLStock and FLIndices."""

import math

import numpy as np
import xarray as xr

from inout.errors import InputError, suggest
from inout.io.flr.r_data import RValue
from inout.io.tables import cells
from inout.io.tables.by_year_and_age import check_harvest_units
from inout.io.tables.selection import Filter
from inout.stock import TuningFleet
from inout.stock.labelled import PLUS_AGE, labelled

OTHER_DIMS = ("unit", "season", "area", "iter")


def is_quant(value: RValue) -> bool:
    """Whether an object is an array with labels, as an FLQuant or a labelled matrix is."""
    dim = value.attributes.get("dim")
    return dim is not None and dim.size > 1 and "dimnames" in value.attributes


def is_stock(value: RValue) -> bool:
    """Whether an object has the slots of an FLStock."""
    return {"catch.n", "landings.n", "harvest"} <= value.attributes.keys()


def is_indices(value: RValue) -> bool:
    """Whether an object is an FLIndex, or a list of them."""
    return all("index" in index.attributes for index in value.members() or [value])


def read_quant(quant: RValue, source: str, where: Filter) -> xr.DataArray:
    """An FLQuant by year and age. Of several units, seasons, areas or iters, `where` picks one."""
    shape = [int(size) for size in np.nan_to_num(quant.attributes["dim"].numbers())]
    dimnames = quant.attributes["dimnames"]
    labels = [[cells.text(cell) for cell in axis.values()] for axis in dimnames.members()]
    values = quant.numbers()
    if (
        len(shape) not in (2, 6)
        or shape != list(map(len, labels))
        or values.size != math.prod(shape)
    ):
        raise InputError(f"{source}: this array is no FLQuant, nor a matrix of years and ages.")
    if dimnames.texts("names")[:1] == ["len"]:
        raise InputError(f"{source}: the data are by length. Give them by age.")
    if unknown := [dim for dim in where if dim not in OTHER_DIMS]:
        raise InputError(
            f"{source}: where cannot choose by {unknown[0]!r}. {suggest('', OTHER_DIMS)}"
        )
    chosen = [
        _pick(dim, held, where, source) for dim, held in zip(OTHER_DIMS, labels[2:], strict=False)
    ]
    grid = values.reshape(shape, order="F").T[tuple(chosen[::-1])].T
    years_down = len(shape) == 2 and all(len(label) == 4 for label in labels[0])
    dims = ("year", "age") if years_down else ("age", "year")
    table = xr.DataArray(grid, dict(zip(dims, map(_plain, labels), strict=False)), dims)
    if table.sizes["age"] == 1 and cells.label(str(table.age.values[0])) is None:
        table = table.isel(age=0, drop=True)
    if units := "".join(quant.texts("units")).strip():
        table.attrs["units"] = units
    return labelled(table, source)


def _plain(labels: list[str]) -> list[str]:
    """Labels such as R's ``X1`` and ``X10.`` as ``1`` and ``10+``."""
    return [
        text
        if (number := cells.label(text)) is None
        else f"{number}{'+' * cells.marks_plus_group(text)}"
        for text in labels
    ]


def _pick(dim: str, held: list[str], where: Filter, source: str) -> int:
    wanted = [cells.text(value) for value in where.get(dim, held)]
    if len(wanted) == 1 and wanted[0] in held:
        return held.index(wanted[0])
    raise InputError(
        f"{source}: {dim} has {len(held)} level{'s' * (len(held) > 1)}. Choose one with "
        f'where = {{ {dim} = "…" }}, or combine them in R. {suggest("", held[:12])}'
    )


def read_slot(stock: RValue, slot: str | None, source: str, where: Filter) -> xr.DataArray:
    """One slot of an FLStock or FLIndex. A harvest must be F."""
    quants = {name: value for name, value in stock.attributes.items() if is_quant(value)}
    name = (slot or "").replace("_", ".")
    if name not in quants:
        found = f"there is no slot {slot!r}" if slot else "say which slot to read, with slot"
        raise InputError(f"{source}: {found}. {suggest(name, quants)}")
    source = f"{source}, {name}"
    table = read_quant(quants[name], source, where)
    if name == "harvest" and table.notnull().any():
        check_harvest_units(table.attrs.get("units", "").lower(), name, source)
    if "age" in table.dims and (plus_age := read_range(stock).get("plusgroup")) is not None:
        table.attrs[PLUS_AGE] = int(plus_age)
    return table


def denies_plus_group(value: RValue) -> bool:
    """Whether an object's range gives NA for its plus group, which says that it has none."""
    held = value.attributes.get("range")
    return bool(held and "plusgroup" in held.texts("names")) and "plusgroup" not in read_range(
        value
    )


def read_range(value: RValue) -> dict[str, float]:
    """The known entries of an object's range: plusgroup, minfbar, startf and so on."""
    held = value.attributes.get("range")
    pairs = zip(held.texts("names"), held.numbers(), strict=False) if held else ()
    return {name: float(number) for name, number in pairs if np.isfinite(number)}


def read_indices(indices: RValue, source: str, where: Filter) -> list[TuningFleet]:
    """The fleets of an FLIndices or FLIndex. Timing that is not given is NaN."""
    if not is_indices(indices):
        raise InputError(f"{source}: this R object is no FLIndices or FLIndex.")
    names = indices.texts("names")
    fleets = []
    for position, index in enumerate(indices.members() or [indices]):
        listed = names[position] if position < len(names) else ""
        name = listed.strip() or "".join(index.texts("name")).strip() or f"Fleet {position + 1}"
        table = read_slot(index, "index", f"{source}, {name}", where)
        held = read_range(index)
        start, end = held.get("startf", math.nan), held.get("endf", math.nan)
        fleets.append(
            TuningFleet(name, table.where(table >= 0).assign_attrs(table.attrs), start, end)
        )
    return fleets
