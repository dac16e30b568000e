"""Write the advice: its sheet, figures, tables, netCDF and JSON."""

from pathlib import Path

import pandas as pd
import xarray as xr

from inout.advice.advice import Advice, by_zone
from inout.io.results.saved import provenance, results_folder, write_results
from inout.io.results.writers import long_table, write_csv
from inout.messages import Language
from inout.report.advice.page import advice_page
from inout.report.page import write_page


def write_advice(advice: Advice, out: str | Path, lang: str) -> None:
    """Write advice into `out`, all or nothing."""
    with results_folder(advice.stock, out) as folder:
        write_page(advice_page(advice, Language(lang)), folder)
        data = xr.Dataset()
        for name, table in _tables(advice).items():
            write_csv(table, folder / "tables" / f"{name}.csv")
            data.update(
                {f"{name}_{k}": (f"{name}_row", _saved(table[k])) for k in table if len(table)}
            )
        settings = provenance(advice.stock, advice=advice.stock.advice.model_dump())
        write_results(data, settings | advice.to_dict(), folder)


def _saved(column: pd.Series) -> list[object]:
    """A column with no value at all is text too, as netCDF has no None."""
    return (column if pd.api.types.is_numeric_dtype(column) else column.fillna("")).tolist()


def _tables(advice: Advice) -> dict[str, pd.DataFrame]:
    zones = advice.zones.items()
    tables = {
        "catch_options": advice.catch_options,
        "forecast": by_zone({key: zone.forecast.years for key, zone in zones}),
        "reference_points": by_zone({key: zone.points.table() for key, zone in zones}),
    }
    if simulated := {key: (z.points, z.points.curves) for key, z in zones if z.points.curves}:
        tables["long_term"] = by_zone(
            {key: long_table(curves) for key, (_, curves) in simulated.items()}
        )
        tables["recruitment_curves"] = pd.DataFrame(
            {
                "zone": key,
                **fit.to_dict(),
                "share": points.model_shares[model],
            }
            for key, (points, _) in simulated.items()
            for model, fit in points.fits.items()
        )
    if mixing := advice.mixing:
        tables |= {
            "zone_advice": mixing.by_beta,
            "zone_advice_interval": mixing.across_interval,
            "zone_options": mixing.options,
            "risk": mixing.risk,
        }
    return tables
