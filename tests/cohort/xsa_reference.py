"""North Sea plaice and the FLXSA runs on it, read from the reference folder."""

import json

import pandas as pd

from inout.stock import TuningFleet, XsaSettings

RUNS = ("plain", "fshrink", "taper_power")


def table(path, keys=("year", "age"), column="value"):
    return pd.read_csv(path).set_index(list(keys))[column].to_xarray()


def plaice_fleets(shared, names):
    folder = shared / "reference" / "inputs" / "ple4"
    index = table(folder / "index.csv", ("fleet", "year", "age"))
    timing = pd.read_csv(folder / "fleets.csv", index_col="fleet")
    return [
        TuningFleet(name, index.sel(fleet=name, drop=True), *timing.loc[name, ["start", "end"]])
        for name in names
    ]


def reference_run(shared, run):
    """The catch, M, fleets and settings of one FLXSA run."""
    folder = shared / "reference"
    given = json.loads((folder / "xsa" / run / "settings.json").read_text(encoding="utf-8"))
    catch, m = (
        table(folder / "inputs" / "ple4" / f"{name}.csv").sel(year=slice(*given["years"]))
        for name in ("catch_n", "m")
    )
    control = {name.replace(".", "_"): value for name, value in given["control"].items()}
    return catch, m, plaice_fleets(shared, given["fleets"]), XsaSettings(**control)
