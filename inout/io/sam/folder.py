"""Write a stock's tables under the names that SAM reads."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from inout.io.lowestoft.data_file import data_file_text
from inout.io.lowestoft.fleet_file import fleet_file_text
from inout.stock import TuningFleet

# Each table's file, and its Lowestoft type code.
FILES = {
    "catch_n": ("cn", 2),
    "catch_wt": ("cw", 3),
    "landed": ("lf", 2),
    "landings_wt": ("lw", 3),
    "discards_wt": ("dw", 3),
    "stock_wt": ("sw", 4),
    "m": ("nm", 5),
    "mat": ("mo", 6),
    "harvest_spwn": ("pf", 7),
    "m_spwn": ("pm", 8),
}


def write_sam_folder(
    data: xr.Dataset, surveys: Sequence[TuningFleet], title: str, folder: Path
) -> None:
    """A table that the stock lacks is not written. A weight with no fish behind it is 0."""
    data = data.assign(landed=(data.landings_n / data.catch_n).fillna(1))
    data["discards_wt"] = data.discards_wt.fillna(data.catch_wt)
    folder.mkdir(parents=True, exist_ok=True)
    for name, (stem, code) in FILES.items():
        if data[name].notnull().any():
            text = data_file_text(data[name].fillna(0), code, f"{title}: {name}", ())
            (folder / f"{stem}.dat").write_text(text, encoding="utf-8")
    if surveys:
        (folder / "survey.dat").write_text(fleet_file_text(surveys, title), encoding="utf-8")
