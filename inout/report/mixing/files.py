"""Write the In/Out results: the report, its figures, the tables, netCDF and JSON."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xarray as xr

from inout.io.results.folder import output_folder
from inout.io.results.saved import RESULT_FORMAT, provenance, results_folder, write_results
from inout.io.results.writers import long_table, write_csv, write_json, write_taf
from inout.io.sam.folder import write_sam_folder
from inout.messages import Language
from inout.mixing.assessment import TENTHS, Assessment
from inout.mixing.beta.split_catch import split_catch, surveys_of
from inout.mixing.sensitivity import Sensitivity
from inout.report.mixing.assessment import assessment_page
from inout.report.mixing.comparison import comparison_page
from inout.report.mixing.sensitivity import sensitivity_page
from inout.report.page import write_page
from inout.version import __version__


def write_assessment(result: Assessment, out: str | Path, lang: str) -> None:
    """Write an assessment into `out`, all or nothing."""
    with results_folder(result.stock, out) as folder:
        write_page(assessment_page(result, Language(lang)), folder)
        _write_tables(result, folder / "tables")
        _write_taf_tables(result, folder / "tables" / "taf")
        _write_split(result, folder / "split")
        summary = provenance(result.stock, **result.options.model_dump()) | result.to_dict()
        write_results(result.to_dataset(), summary, folder)


def write_sensitivity(result: Sensitivity, out: str | Path, lang: str) -> None:
    """Write a sensitivity analysis into `out`, all or nothing."""
    base, cases = result.base, result.table()
    with results_folder(base.stock, out) as folder:
        write_page(sensitivity_page(result, Language(lang)), folder)
        _write_tables(base, folder / "tables")
        write_csv(cases, folder / "tables" / "sensitivity.csv")
        write_csv(result.ranking(), folder / "tables" / "ranking.csv")
        by_case = {f"case_{name}": ("case", cases[name].tolist()) for name in cases}
        summary = provenance(base.stock, **base.options.model_dump()) | result.to_dict()
        write_results(base.to_dataset().assign(by_case), summary, folder)


def write_comparison(
    results: Mapping[str, Assessment], failures: Mapping[str, str], out: Path, say: Language
) -> None:
    """Write the comparison beside the stocks' own folders, which name `results`."""
    with output_folder(out) as folder:
        write_page(comparison_page(results, failures, say), folder, "comparison.html")
        if results:
            table = pd.concat({name: r.estimates() for name, r in results.items()}, names=["stock"])
            write_csv(table.reset_index(), folder / "tables" / "beta.csv")
        stocks = {name: result.to_dict()["beta"] for name, result in results.items()}
        summary = {"format": RESULT_FORMAT, "version": __version__, "stocks": stocks}
        write_json(summary | {"failed": failures}, folder / "summary.json")


def _write_tables(result: Assessment, folder: Path) -> None:
    curves, tenths = result.curves, result.curves.sel(beta=TENTHS)
    by_effort = [name for name in curves if curves[name].dims == ("beta", "multiplier")]
    turns = long_table(curves[["turn_multiplier", "turn_yield"]]).dropna()
    change = result.decision.data.change.sel(beta=TENTHS)[:, :, ::4].to_dataset("quantity")
    tables = {
        "yield": long_table(curves[by_effort]),
        "maximum_yield": long_table(
            curves[[name for name in curves if str(name).endswith("_max")]]
        ),
        "turning_points": turns.assign(turn=curves.turn_kind.values[turns.turn]),
        "recruitment": long_table(curves.recruitment),
        "n": long_table(tenths.stock_n),
        "f": long_table(tenths.harvest),
        "decision": long_table(change.rename({name: f"{name}_change" for name in change})),
        "beta": result.estimates().reset_index(),
    }
    fits = result.beta.to_dataset()
    if "slope" in fits:
        tables["curve_matching"] = long_table(fits[["slope", "distance"]])
    if "joint_beta_by_year" in fits:
        for name in ("beta_by_year", "beta_by_age", "beta_at_age"):
            columns = {f"joint_{name}{end}": end[1:] or "value" for end in ("", "_lower", "_upper")}
            tables[name] = long_table(fits[list(columns)].rename(columns))
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


def _write_split(result: Assessment, folder: Path) -> None:
    """A SAM folder for each stock that has a catch, if the joint model gave an estimate."""
    stock, joint = result.stock, result.beta.joint
    if joint is None or joint.beta.estimate is None:
        return
    for name, data in split_catch(stock, joint.data.beta_at_age).items():
        if data.catch_n.any():
            write_sam_folder(
                data, surveys_of(stock, name), f"{stock.name}, {name} stock", folder / name
            )


def _write_taf_tables(result: Assessment, folder: Path) -> None:
    """Each zone's catch, and each stock at the estimate of β; without one, at β = 0 and 1."""
    stock, plus_group = result.stock, result.stock.extent.plus_group
    for zone in stock.zones:
        write_taf(stock.data.catch_n.sel(zone=zone), folder / f"catage_{zone}.csv", plus_group)
    chosen = {"": result.at_estimate}
    if result.at_estimate is None:
        chosen = {f"_beta{beta}": result.curves.sel(beta=beta) for beta in (0, 1)}
    for suffix, curves in chosen.items():
        assert curves is not None
        for name in curves.stock.values:
            one = curves.sel(stock=name)
            summary = xr.Dataset({"Rec": one.stock_n.isel(age=0, drop=True), "Fbar": one.fbar})
            summary["Beta"] = xr.full_like(one.fbar, float(one.beta))
            write_taf(summary, folder / f"summary_{name}{suffix}.csv")
            write_taf(one.stock_n, folder / f"natage_{name}{suffix}.csv", plus_group)
            write_taf(one.harvest, folder / f"fatage_{name}{suffix}.csv", plus_group)
