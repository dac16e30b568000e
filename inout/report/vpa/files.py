"""Write a single-stock assessment: report, figures, tables, results.nc and summary.json."""

from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from inout.io.results.saved import provenance, results_folder, write_results
from inout.io.results.writers import long_table, write_csv, write_taf
from inout.messages import Language
from inout.report.page import write_page
from inout.report.vpa.page import vpa_page
from inout.report.vpa.sam_parts import sam_tables
from inout.single_stock.zones import SingleStockAssessment, ZoneAssessment

TAF_NAMES = {
    "rec": "Rec",
    "tsb": "TSB",
    "ssb": "SSB",
    "catch": "Catch",
    "landings": "Landings",
    "discards": "Discards",
    "fbar": "Fbar",
}


def write_vpa_report(result: SingleStockAssessment, out: str | Path, lang: str = "en") -> Path:
    """Write all that ``inout vpa`` does into the folder `out`, and return the report's path."""
    page = vpa_page(result, Language(lang))
    with results_folder(result.stock, out) as folder:
        write_page(page, folder)
        _write_tables(result, folder / "tables")
        write_results(result.to_dataset(), _summary(result), folder)
    return Path(out) / "report.html"


def _summary(result: SingleStockAssessment) -> dict[str, Any]:
    peels = result["local"].retrospective
    retro = 0 if peels is None else peels.sizes["peel"] - 1
    return provenance(result.stock, fbar_ages=result.fbar_ages, retro=retro) | {
        "zones": {key: zone.findings() for key, zone in result.zones.items()},
        "notes": [*result.stock.notes, *result.notes],
    }


def _write_tables(result: SingleStockAssessment, folder: Path) -> None:
    by_name: dict[str, dict[str, pd.DataFrame]] = {}
    plus_group = result.stock.extent.plus_group
    for key, zone in result.zones.items():
        for name, table in _long_tables(zone).items():
            by_name.setdefault(name, {})[key] = table
        taf = folder / "taf"
        write_taf(zone.cohorts.harvest, taf / f"fatage_{key}.csv", plus_group)
        write_taf(zone.cohorts.stock_n, taf / f"natage_{key}.csv", plus_group)
        write_taf(zone.summary.rename(TAF_NAMES), taf / f"summary_{key}.csv")
    for name, tables in by_name.items():
        write_csv(pd.concat(tables, names=["zone"]).reset_index("zone"), folder / f"{name}.csv")


def _long_tables(zone: ZoneAssessment) -> dict[str, pd.DataFrame]:
    tables = {
        "f": long_table(zone.cohorts.harvest),
        "n": long_table(zone.cohorts.stock_n),
        "summary": long_table(zone.summary),
    }
    if zone.per_recruit is not None:
        tables["per_recruit"] = long_table(zone.per_recruit.drop_dims("point"))
        tables["reference_points"] = long_table(zone.per_recruit.drop_dims("fbar"))
    if zone.method == "xsa":
        tables |= _tuning_tables(zone.cohorts)
    if zone.method == "sam":
        tables |= sam_tables(zone.cohorts)
    if zone.separable is not None:
        tables["selectivity"] = long_table(zone.separable.selectivity)
    if (peels := zone.retrospective) is not None:
        tables["retrospective"] = long_table(peels.retro).dropna()
        tables["mohn_rho"] = long_table(peels.mohn_rho)
    return tables


def _tuning_tables(fit: xr.Dataset) -> dict[str, pd.DataFrame]:
    catchability = long_table(fit[["log_q", "intercept", "slope", "log_se"]])
    sources = [
        long_table(fit[[f"{kind}_survivors", f"{kind}_share"]]).set_axis(
            ["source", "cohort", "survivors", "share"], axis="columns"
        )
        for kind in ("fleet", "shrinkage")
    ]
    sources[1]["source"] += "_shrinkage"
    return {
        "catchability": catchability.dropna(subset="log_se"),
        "residuals": long_table(fit[["residual", "estimate", "weight"]]).dropna(),
        "survivors": pd.concat(sources).dropna(),
    }
