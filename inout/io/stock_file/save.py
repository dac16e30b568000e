"""Write a stock as an ordinary folder: a stock file and CSV tables."""

import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from inout.io.bundled import STOCK_FILE
from inout.io.results.folder import output_folder
from inout.io.results.writers import safe_name, write_csv
from inout.io.stock_file.schema import FORMAT
from inout.stock import Stock, Zone
from inout.stock.labelled import PLUS_AGE, labelled
from inout.stock.prepare import BY_YEAR, TABLES


def save_stock(stock: Stock, folder: str | PathLike[str]) -> Path:
    """Write `stock` so that `load_stock` gives it back. Returns the stock file's path.

    Tables are written as they were given, before any cut. The unchanged files of an earlier
    save are replaced, and a copy of them is kept. Any other file in the way is an error.
    """
    with output_folder(Path(folder), stock.input_paths, "stock") as scratch:
        write_stock(stock, scratch)
    return Path(folder) / STOCK_FILE


def write_stock(stock: Stock, folder: Path) -> None:
    """Write the files of `save_stock` straight into a scratch folder."""
    top: dict[str, Any] = {"format": FORMAT, "name": stock.name}
    top |= {key: getattr(stock, key) for key in ("years", "ages", "reference_years", "fbar_ages")}
    top["natural_mortality"] = _saved(stock.natural_mortality, folder, "natural_mortality")
    top |= {"assumptions": stock.assumptions, "credit": stock.credit}
    sections = [("", top), ("[cohort]", stock.cohort.model_dump(exclude_unset=True))]
    for key, zone in stock.zones.items():
        sections.append((f"[{key}]", _zone(zone, folder, key)))
    beta = stock.known_beta.model_dump(exclude_defaults=True) if stock.known_beta else {}
    if stock.morphometrics is not None:
        write_csv(stock.morphometrics, folder / "morphometrics.csv", missing="NA")
        beta["morphometrics"] = "morphometrics.csv"
    if samples := stock.samples:
        write_csv(samples.table.dropna(axis=1, how="all"), folder / "samples.csv")
        beta["samples"] = "samples.csv"
        beta |= {"assignment_error": samples.assignment_error, "haul_sd": samples.haul_sd}
    sections.append(("[beta]", beta))
    sections.append(("[advice]", stock.advice.model_dump(exclude_defaults=True)))
    names = sorted(stock.fleets, key=lambda name: name != stock.reference_fleet)
    for position, name in enumerate(names, start=1):
        stem = "cpue" if len(names) == 1 else f"cpue/{position}-{safe_name(name)}"
        fleet = {"name": name, "cpue": _saved(stock.fleets[name], folder, stem, "year")}
        sections.append(("[fleet]" if len(names) == 1 else "[[fleet]]", fleet))
    texts = [_section(title, keys) for title, keys in sections if keys]
    (folder / STOCK_FILE).write_text("\n".join(texts), encoding="utf-8", newline="\n")


def _zone(zone: Zone, folder: Path, key: str) -> dict[str, Any]:
    keys: dict[str, Any] = {"name": zone.name or None}
    for name in TABLES:
        if name == "published_f" and zone.published_f is zone.terminal_f:
            continue  # loading takes it from there
        along = "year" if name in BY_YEAR else "age"
        keys[name] = _saved(getattr(zone, name), folder, f"{key}/{name}", along)
    keys["terminal_f_from"] = zone.terminal_f_from
    keys["plus_group"] = None if zone.plus_group else False
    for name, stem in (("tuning", f"{key}/index"), ("surveys", f"{key}/survey")):
        keys[name] = [
            {
                "name": fleet.name,
                "path": _saved(
                    fleet.index, folder, f"{stem}-{position}-{safe_name(fleet.name)}", "year"
                ),
                "start": fleet.start,
                "end": fleet.end,
            }
            | ({"stock": fleet.stock} if fleet.stock else {})
            for position, fleet in enumerate(getattr(zone, name), start=1)
        ]
    for name in ("xsa", "separable", "sam", "reference_points"):
        settings = getattr(zone, name)
        keys[name] = settings and settings.model_dump(exclude_unset=True, exclude_none=True)
    return keys


def _saved(value: Any, folder: Path, stem: str, along: str = "age") -> Any:
    """What the stock file says for a table: numbers in place, or the path of a file now written."""
    if value is None:
        return None
    table = labelled(value, stem, along)
    if not table.indexes:
        return table.values.tolist()
    write_csv(_frame(table), folder / f"{stem}.csv", missing="NA")
    return f"{stem}.csv"


def _frame(table: xr.DataArray) -> pd.DataFrame:
    if table.ndim == 2 and len(table.indexes) == 2:
        marked = {age: f"{age}+" for age in [table.attrs.get(PLUS_AGE)]}
        return (
            pd.DataFrame(table.to_pandas())
            .rename(columns=marked)
            .rename_axis(columns=None)
            .reset_index()
        )
    return table.reset_coords(drop=True).to_dataframe("value").reset_index()


def _section(title: str, keys: Mapping[str, Any]) -> str:
    given = {key: value for key, value in keys.items() if value not in (None, [], ())}
    lines = [f"{key} = {toml_value(value)}\n" for key, value in given.items()]
    return f"{title}\n" * bool(title) + "".join(lines)


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else toml_value(key)


def toml_value(value: Any) -> str:
    """Text, a number, a list or a mapping as TOML. A list of texts or tables has one a line."""
    if isinstance(value, Mapping):
        pairs = (f"{_toml_key(key)} = {toml_value(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }" if value else "{}"
    if isinstance(value, list | tuple):
        if any(isinstance(item, str | Mapping) for item in value):
            return "[\n" + "".join(f"    {toml_value(item)},\n" for item in value) + "]"
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, str):
        # Written as \u escapes, control characters cannot be taken for the parts of a Windows path.
        escaped = (
            f"\\u{ord(c):04x}" if c < " " or c in '\x7f"' else c
            for c in value.replace("\\", "\\\\")
        )
        return f'"{"".join(escaped)}"'
    return json.dumps(value.item() if hasattr(value, "item") else value)
