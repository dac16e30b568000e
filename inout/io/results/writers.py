"""Write tables, JSON and netCDF, and keep users' text as text in them."""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inout.messages import Note

WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)")


def safe_name(text: str) -> str:
    """A file name for a user's text that is harmless on any system."""
    name = re.sub(r"[\W_]+", "-", text.lower()).strip("-")[:60] or "unnamed"
    return f"{name}-" if WINDOWS_DEVICES.fullmatch(name) else name


def write_csv(table: pd.DataFrame, path: Path, missing: str = "") -> None:
    """Write a table at full precision, without its index.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    words = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    table = table.copy()
    for name in words:
        table[name] = table[name].map(_as_text)
    table.rename(columns=_as_text).to_csv(
        path, index=False, na_rep=missing, encoding="utf-8", lineterminator="\n"
    )


def _as_text(value: Any) -> Any:
    is_formula = isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value)
    return f"'{value}" if is_formula else value


def long_table(data: xr.DataArray | xr.Dataset) -> pd.DataFrame:
    """One row a cell: the labels, then ``value``, or a column for each variable of a dataset."""
    if isinstance(data, xr.DataArray):
        return data.reset_coords(drop=True).to_dataframe("value").reset_index()
    first = next(iter(data.data_vars.values()))
    return data.reset_coords(drop=True).to_dataframe(dim_order=first.dims).reset_index()


def write_taf(table: xr.DataArray | xr.Dataset, path: Path, plus_group: bool = False) -> None:
    """Write an ICES TAF table: ``Year``, then a column for each age, or for each variable."""
    if isinstance(table, xr.Dataset):
        wide = table.reset_coords(drop=True).to_dataframe()
    else:
        ages = [str(age) for age in table.age.values]
        ages[-1] += "+" * plus_group
        wide = pd.DataFrame(table.transpose("year", "age").values, table.year.values, ages)
    write_csv(wide.rename_axis("Year").reset_index(), path, missing="NA")


def json_text(content: Any) -> str:
    """Strict JSON: what is not a finite number is ``null``, and notes are in English."""
    return json.dumps(_plain(content), indent=2, ensure_ascii=False, allow_nan=False)


def write_json(content: Any, path: Path) -> None:
    """Write `json_text` to a file."""
    path.write_text(json_text(content) + "\n", encoding="utf-8")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic | xr.DataArray):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Note | Path):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_netcdf(data: xr.Dataset, path: Path) -> None:
    """Write classic netCDF, which R's ncdf4 and any xarray read without further libraries."""
    empty = [dim for dim, size in data.sizes.items() if not size]
    data.drop_dims(empty).to_netcdf(path, engine="scipy")
