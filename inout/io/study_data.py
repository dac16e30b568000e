"""The folders of real data on which β is studied: a corpus of stocks, and known mixtures.

Every table is ``year, age, value``. docs/explanation/beta-evidence.md describes both layouts.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from inout.errors import InputError
from inout.io.tables.read import read_table
from inout.stock import TuningFleet, Zone

TABLES = {
    "catch_numbers": "catch_n",
    "catch_weights": "catch_wt",
    "stock_weights": "stock_wt",
    "natural_mortality": "m",
    "maturity": "mat",
}
INDEX_COLUMNS = ("fleet", "year", "age", "value", "start", "end")


def read_corpus(folder: Path) -> dict[str, Zone]:
    """Each stock of a corpus under its folder's name, with its surveys at age."""
    stocks = sorted(path.parent for path in folder.glob("*/catch_n.csv"))
    if not stocks:
        raise InputError(f"{folder}: found no folder with a catch_n.csv. Give the corpus.")
    return {stock.name: read_zone(stock) for stock in stocks}


def read_zone(folder: Path, zone: str = "") -> Zone:
    """One stock's folder, or one `zone` of a mixture's, whose own files begin with its name."""
    tables: dict[str, Any] = {}
    for key, name in TABLES.items():
        own = folder / f"{zone}_{name}.csv"
        tables[key] = read_table(own if own.exists() else folder / f"{name}.csv")
    return Zone(**tables, surveys=_surveys(folder / "indices.csv", zone))


def _surveys(path: Path, zone: str) -> list[TuningFleet]:
    """The indices at age. Those of a mixture that cover both zones go with zone B."""
    if not path.exists():
        return []
    rows = _rows(path, INDEX_COLUMNS + ("zone",) * bool(zone)).dropna(subset="age")
    if zone:
        rows = rows[rows.zone.replace("both", "outer") == zone]
    fleets = []
    for name, own in rows.astype({"age": int}).groupby("fleet", sort=False):
        index = own.set_index(["year", "age"]).value.to_xarray()
        start, end = own[["start", "end"]].iloc[0].fillna({"start": 0, "end": 1})
        fleets.append(TuningFleet(str(name), index.where(index >= 0), start, end))
    return fleets


def _rows(path: Path, columns: tuple[str, ...]) -> pd.DataFrame:
    try:
        return pd.read_csv(path, usecols=list(columns))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}. Give a table with {', '.join(columns)}.") from None


@dataclass(frozen=True, eq=False)
class Mixture:
    """Real catches of two zones, their true `beta`, and any known share by year and age."""

    local: Zone
    outer: Zone
    beta: float
    composition: xr.DataArray | None


def read_mixtures(folder: Path) -> dict[str, Mixture]:
    """Each case of a folder's ``truth.csv``, under its name."""
    found = {}
    for name, beta in _rows(folder / "truth.csv", ("case", "beta_numbers")).to_numpy():
        local, outer = (read_zone(folder / name, zone) for zone in ("local", "outer"))
        shares = folder / name / "composition.csv"
        if shares.exists():
            # Where fish are assigned to stocks, so are those that the surveys find.
            local = replace(local, surveys=[replace(f, stock="local") for f in local.surveys])
        found[name] = Mixture(local, outer, beta, read_table(shares) if shares.exists() else None)
    return found
