"""Surveys and other indices: checked as data, whichever method will use them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import xarray as xr

from inout.display import Part, Shown
from inout.errors import InputError
from inout.stock.grid import Extent
from inout.stock.labelled import labelled, spans


@dataclass(frozen=True, eq=False, repr=False)
class TuningFleet(Shown):
    """An abundance index (catch over effort) by year and age, NaN where there is none.

    A biomass index, which only SAM and the joint model use, is by year alone.
    `start` and `end` are the fractions of the year between which it is taken.
    A survey of zone A finds both stocks there, unless `stock` says that it is an index of the
    ``local`` or the ``global`` stock alone.
    """

    name: str
    index: xr.DataArray
    start: float = 0.0
    end: float = 1.0
    stock: Literal["local", "global"] | None = None

    def _view(self) -> list[Part]:
        labels = getattr(self.index, "indexes", {})
        return [
            f"TuningFleet {self.name!r}",
            *(f"  {dim}s: {spans(labels[dim])}" for dim in labels),
        ]


def checked_surveys(
    fleets: Sequence[TuningFleet], zone: str, problems: list[str]
) -> tuple[TuningFleet, ...]:
    """The fleets with their indices labelled, over all their own years and ages."""
    names, checked = [fleet.name for fleet in fleets], []
    for name in dict.fromkeys(name for name in names if names.count(name) > 1):
        problems.append(f"{zone}: Two tuning fleets are called {name!r}. Rename one.")
    for fleet in fleets:
        if not 0 <= fleet.start <= fleet.end <= 1:
            problems.append(
                f"{zone}: Fleet {fleet.name!r} runs from {fleet.start:g} to {fleet.end:g}. Give "
                "its start and end in order, as fractions of the year from 0 to 1 (months / 12)."
            )
        if fleet.stock not in (None, "local", "global"):
            problems.append(
                f"{zone}: Fleet {fleet.name!r} has the stock {fleet.stock!r}. Give local or global."
            )
        try:
            checked.append(replace(fleet, index=_index(fleet)))
        except InputError as error:
            problems += [f"{zone}: {problem}" for problem in error.problems]
    return tuple(checked)


def _index(fleet: TuningFleet) -> xr.DataArray:
    table = labelled(fleet.index, f"Fleet {fleet.name!r}", along="year")
    if "year" not in table.indexes or len(table.indexes) < table.ndim:
        raise InputError(f"Fleet {fleet.name!r}: its index must be labelled by both year and age.")
    if len(bad := np.argwhere((table.values < 0) | np.isinf(table.values))):
        cell = table[tuple(bad[0])]
        place = ", ".join(f"{dim} {int(cell[dim])}" for dim in table.dims)
        raise InputError(
            f"Fleet {fleet.name!r}, {place}: found "
            f"{float(cell):g}. Give an index of 0 or more, or NaN where there is none."
        )
    return table


def survey_data(surveys: Mapping[str, Sequence[TuningFleet]], extent: Extent) -> xr.Dataset:
    """The indices at age over the assessed years and ages, along ``survey``, if any."""
    fleets = {f"{zone}: {fleet.name}": fleet for zone, held in surveys.items() for fleet in held}
    fleets = {name: fleet for name, fleet in fleets.items() if fleet.index.ndim == 2}
    if not fleets:
        return xr.Dataset()
    labels = {"year": extent.years, "age": extent.ages}
    index = [fleet.index.reset_coords(drop=True).reindex(labels) for fleet in fleets.values()]
    variables = {
        "survey_index": (("survey", "year", "age"), np.stack(index), {"units": "relative"}),
        "survey_start": ("survey", [float(f.start) for f in fleets.values()], {"units": "year"}),
        "survey_end": ("survey", [float(f.end) for f in fleets.values()], {"units": "year"}),
    }
    return xr.Dataset(variables, {"survey": list(fleets), **labels})
