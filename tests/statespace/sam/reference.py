"""The runs of SAM in the reference folder, as stocks."""

import json

import pandas as pd

from inout import SamSettings, Stock, TuningFleet, Zone

RUNS = (
    "nscod",
    "nscod/variants/independent_f",
    "nscod/variants/no_catch_scale",
    "mackerel",
    "mackerel/variants/bevholt_compound_f",
    "ple4",
    "ple4_observed",
    "ple4_observed/variants/ricker",
)
TABLES = {
    "catch_numbers": "catch_n",
    "catch_weights": "catch_wt",
    "stock_weights": "stock_wt",
    "natural_mortality": "m",
    "maturity": "mat",
    "f_before_spawning": "harvest_spwn",
    "m_before_spawning": "m_spwn",
}


def by_year_and_age(rows, column="value"):
    return rows.astype({"age": int}).set_index(["year", "age"])[column].to_xarray()


def reference_stock(shared, run):
    """The run's stock, and what SAM found for it."""
    home = shared / "reference" / "sam"
    main, inputs = home / run.split("/")[0], home / run.split("/")[0] / "inputs"
    stated = {}
    for folder in (main, home / run):
        stated |= json.loads((folder / "settings.json").read_text())
    index, surveys = pd.read_csv(inputs / "index.csv"), []
    for fleet in pd.read_csv(inputs / "fleets.csv")[1:].itertuples():
        rows = index[index.fleet == fleet.fleet]
        is_biomass = fleet.type == "ssb_index"
        table = rows.set_index("year").value if is_biomass else by_year_and_age(rows)
        surveys.append(TuningFleet(fleet.fleet, table, fleet.start, fleet.end))
    keys = stated.keys() & SamSettings.model_fields.keys() - {"source"}
    settings = SamSettings(**{key: stated[key] for key in keys})
    tables = {k: by_year_and_age(pd.read_csv(inputs / f"{name}.csv")) for k, name in TABLES.items()}
    zone = Zone(**tables, surveys=surveys, sam=settings)
    return Stock(local=zone, ages=settings.ages, fbar_ages=settings.fbar_ages), stated["results"]
