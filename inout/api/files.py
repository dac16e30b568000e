"""Stocks to and from the files of other programs, and inout's own."""

from os import PathLike, fspath
from pathlib import Path
from typing import Any

import xarray as xr

from inout.api.opening import StockLike, as_stock
from inout.errors import InputError, suggest
from inout.io.flr import objects as flr
from inout.io.flr.r_data import is_r_file
from inout.io.reader import Reader
from inout.io.results.folder import output_folder
from inout.io.sam import folder as sam_files
from inout.io.stock_file import save
from inout.io.tables.selection import Selection
from inout.io.validation import validated
from inout.signatures import given
from inout.stock.labelled import PLACE


def save_stock(stock: StockLike, folder: str | PathLike[str]) -> Path:
    """Write a stock so that `load_stock` gives it back. Returns the stock file's path.

    Tables are written as they were given, before any cut. The unchanged files of an earlier
    save are replaced, and a copy of them is kept. Any other file in the way is an error.

    Parameters
    ----------
    stock
        A stock, a stock file, a bundled name or a SAM folder.
    folder
        Where to write the stock file and its CSV tables.

    Examples
    --------
    >>> import inout
    >>> inout.save_stock("demo", "my-stock").name
    'stock.toml'
    """
    return save.save_stock(as_stock(stock), folder)


def write_sam_folder(stock: StockLike, folder: str | PathLike[str], zone: str = "local") -> Path:
    """Write one zone's assessed years and ages as the files that SAM reads, such as ``cn.dat``.

    No configuration is written. The folder is guarded as `save_stock` guards its own.

    Parameters
    ----------
    stock
        A stock, a stock file, a bundled name or a SAM folder.
    folder
        Where to write the files.
    zone
        ``local`` or ``outer``.

    Examples
    --------
    >>> import inout
    >>> (inout.write_sam_folder("demo/surveyed", "for-sam") / "survey.dat").exists()
    True
    """
    stock = as_stock(stock)
    if zone not in stock.zones:
        raise InputError(f"zone: found {zone!r}. {suggest(zone, stock.zones)}")
    with output_folder(Path(folder), stock.input_paths, "stock") as scratch:
        sam_files.write_sam_folder(stock.of_zone(zone), stock.surveys[zone], stock.name, scratch)
    return Path(folder)


def read_flstock(
    path: str | PathLike[str], object: str | None = None, where: dict[str, Any] | None = None
) -> xr.Dataset:
    """Read an FLStock from an ``.RData`` or ``.rds`` file, without R.

    Parameters
    ----------
    path
        The R file.
    object
        The stock's name in R, where the file holds several: ``stocks$sole``.
    where
        The unit, season, area or iteration, where there are several: ``{"iter": 1}``.

    Returns
    -------
    xarray.Dataset
        Each slot under its name with an underscore (``catch_n``, ``harvest``), in the file's own
        units. The attributes are the stock's ``range``.

    Examples
    --------
    This file holds zone A of the simulated stock ``demo``.

    >>> import inout
    >>> from importlib.resources import files
    >>> stock = inout.read_flstock(files("inout.io.flr") / "simulated.rds")
    >>> stock.catch_n.shape, stock.attrs["plusgroup"]
    ((30, 10), 10.0)
    """
    keys = given(locals(), ("object", "where")) | {"path": fspath(path)}
    selection, reader = validated(Selection, keys, ""), Reader(Path())
    file = reader.file(selection)
    if not is_r_file(file) or not flr.is_stock(stock := reader.r_object(selection, flr.is_stock)):
        raise InputError(f"{file.name}: found no FLStock. Save one in R with save() or saveRDS().")
    slots = {
        name.replace(".", "_"): flr.read_slot(stock, name, file.name, selection.where)
        for name, value in stock.attributes.items()
        if flr.is_quant(value)
    }
    tables = {name: table.drop_vars(PLACE, errors="ignore") for name, table in slots.items()}
    return xr.Dataset(tables, attrs=flr.read_range(stock))
