"""Turn numbers, lists, pandas and xarray objects into tables labelled by year and age."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from inout.errors import InputError

TableLike: TypeAlias = xr.DataArray | pd.DataFrame | pd.Series | Sequence[float] | float
DIMS = ("year", "age")
PLACE = "place"  # a coordinate that holds the line or cell from which each value was read
PLUS_AGE = "plus_age"  # an attribute: the age that the table itself marks as a plus group
REPORTED = "reported"  # the place of a cell that could not be read, and has its error already


class Unread(InputError):
    """Part of a table or a stock is at fault. `rest` holds the remainder, to be checked too."""

    def __init__(self, *problems: str, rest: Any = None) -> None:
        super().__init__(*problems)
        self.rest = rest


def labelled(value: Any, what: str, along: str = "age") -> xr.DataArray:
    """A copy of `value` over whole-number years and ages in order, with its source in `attrs`.

    A pandas series with an unnamed index runs `along` that dimension. A plain list has the
    dimension and no labels. A reader's error may stand in for its table, and is raised.
    """
    if isinstance(value, InputError):
        raise value
    source = str(getattr(value, "attrs", {}).get("source", what))
    try:
        table = _as_data_array(value, along).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{source}: cannot be read as numbers by year and age ({error})."
        ) from None
    if others := [dim for dim in table.dims if dim not in DIMS]:
        raise InputError(f"{source}: found the dimension {others[0]!r}; only year and age fit.")
    labels = {dim: _whole_labels(table[dim].values, dim, source) for dim in table.indexes}
    if "age" in labels:
        written = zip(labels["age"], map(str, table.age.values), strict=True)
        if plus_ages := [age for age, label in written if label.strip().endswith("+")]:
            table = table.assign_attrs({PLUS_AGE: min(plus_ages)})
    extras = [name for name in table.coords if name not in (*table.indexes, PLACE)]
    table = table.drop_vars(extras).assign_coords(labels)
    table = table.isel({dim: np.argsort(values) for dim, values in labels.items()})
    return table.transpose(*DIMS, missing_dims="ignore").assign_attrs(source=source)


def _as_data_array(value: Any, along: str) -> xr.DataArray:
    if isinstance(value, xr.DataArray):
        return value
    if isinstance(value, pd.DataFrame):
        value = value.rename(columns=lambda name: name.lower() if isinstance(name, str) else name)
        if keys := [dim for dim in DIMS if dim in value.columns]:
            value = value.set_index(keys)
        if value.shape[1] > 1:
            dims = DIMS[::-1] if str(value.index.name).lower() == "age" else DIMS
            return xr.DataArray(value.to_numpy(float), [list(value.index), list(value)], dims)
        value = value.iloc[:, 0]
    if isinstance(value, pd.Series):
        names = [str(name or along).lower() for name in value.index.names]
        if value.index.has_duplicates:
            raise ValueError(f"{value.index[value.index.duplicated()][0]} is given twice")
        return value.astype(float).rename_axis(names).to_xarray()
    values = np.array(value, dtype=float)
    if values.ndim > 1:
        raise ValueError("it has no labels: use a DataArray or a DataFrame")
    return xr.DataArray(values, dims=[along] * values.ndim)


def _whole_labels(labels: Iterable[Any], dim: Any, source: str) -> list[int]:
    numbers: dict[int, None] = {}
    for label in labels:
        digits = str(label).strip().removesuffix("+").removesuffix(".0")
        if not digits.isdecimal():
            raise InputError(f"{source}: the {dim} {str(label)!r} is not a whole number.")
        if int(digits) in numbers:
            raise InputError(f"{source}: {dim} {digits} is given twice. Keep one.")
        numbers[int(digits)] = None
    if not numbers:
        raise InputError(f"{source}: there is no {dim} in it.")
    return list(numbers)


def spans(labels: Iterable[int]) -> str:
    """Years or ages in short: ``1982–1985, 1990``."""
    ordered = np.unique(list(labels))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) != 1) + 1)
    return ", ".join(f"{r[0]}–{r[-1]}" if len(r) > 1 else str(r[0]) for r in runs if len(r))
