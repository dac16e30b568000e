"""What a fit of SAM adds to a zone's report and tables."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from inout.io.results.writers import long_table
from inout.messages import MISSING
from inout.report.page import Block, Paragraph, Table
from inout.report.vpa import sam_figures
from inout.report.vpa.view import ZoneView, ices_round
from inout.stock.labelled import spans

SAME_NLL = 0.01


def sam_sentences(view: ZoneView) -> list[str]:
    """The limits of the last year with a catch, and how the fit was configured and went."""
    fit, say, last = view.zone.cohorts, view.say, view.zone.summary.sel(year=view.last_year)
    limits = {
        f"{name}_{end}": show(float(last[f"{quantity}_{end}"]))
        for end in ("lower", "upper")
        for name, quantity, show in (
            ("f", "fbar", lambda value: ices_round(value, say)),
            ("biomass", view.biomass, view.amount),
        )
    }
    settings = json.loads(fit.attrs["settings"])
    source = "file" if "source" in settings else "settings" if settings else "defaults"
    return [
        say("sam.limits", **limits),
        say("vpa.method_sam" if fit.attrs["converged"] else "sam.failed", **fit.attrs),
        say(f"sam.configured_by_{source}", source=settings.get("source")),
    ]


def sam_blocks(view: ZoneView) -> dict[str, list[Block]]:
    """The parts of a zone's section, under the keys of their headings."""
    fit = view.zone.cohorts
    parts: dict[str, list[Block]] = {"fishing": [sam_figures.fishing(view)]}
    parts["fits"] = [_fleets(view)]
    parts["fits"] += [sam_figures.residuals(view)] if "residual" in fit else []
    parts["fits"] += sam_figures.fits(view)
    parts["parameters"] = [_parameters(view)]
    if "restart" in fit.dims:
        parts["parameters"].append(_restarts(view))
    if "without" in fit:
        parts["leave_out"] = [sam_figures.leave_out(view)]
    return parts


def _fleets(view: ZoneView) -> Table:
    fit, say, rows = view.zone.cohorts, view.say, []
    for name, kind in json.loads(fit.attrs["fleet_kinds"]).items():
        seen = fit.observed.sel(fleet=name).notnull()
        ages = spans(seen.age[seen.any("year")].values) if kind.endswith("_at_age") else MISSING
        years = spans(seen.year[seen.any("age")].values)
        name = sam_figures.fleet_name(view, name)
        rows.append([name, say(f"sam.kind_{kind}"), years, ages, str(int(seen.sum()))])
    keys = ("vpa.fleet", "sam.measures", "common.years", "common.ages", "vpa.values_used")
    return Table(say("sam.fleets_caption"), [say(key) for key in keys], rows, (0, 1, 2, 3))


def _parameter_table(fit: xr.Dataset, lang: str = "en") -> pd.DataFrame:
    names = fit.parameter.values
    table = pd.DataFrame([name.split() for name in names], columns=["parameter", "key"])
    return table.assign(
        applies_to=[scope.text(lang) for scope in fit.attrs["applies_to"]],
        estimate=fit.parameter_estimate.values,
        sd=fit.parameter_sd.values,
        fixed=np.isin(names, fit.attrs["fixed"]),
    )


def _parameters(view: ZoneView) -> Table:
    say, rows = view.say, []
    table = _parameter_table(view.zone.cohorts, say.code)
    for name, key, scope, estimate, sd, is_fixed in table.itertuples(index=False):
        back = np.tanh if name.endswith("atanh") else np.exp
        natural = back(np.minimum(estimate + np.array([0, -2 * sd, 2 * sd]), 700))
        error = say("sam.fixed") if is_fixed else say.number(sd, ".3f")
        figures = [say.number(estimate, ".3f"), error, *(say.number(v, ".3g") for v in natural)]
        rows.append([f"{name} {key}", scope, *figures])
    keys = ("parameter", "applies_to", "estimate", "sd", "natural", "lower", "upper")
    flat = np.flatnonzero(table.sd.isna() & ~table.fixed).tolist()
    return Table(say("sam.parameters_caption"), [say(f"sam.{k}") for k in keys], rows, (0, 1), flat)


def _restarts(view: ZoneView) -> Paragraph:
    fit = view.zone.cohorts
    same = abs(fit.restart_nll - fit.attrs["nll"]) < SAME_NLL
    counts = {
        "count": same.size,
        "same": int(same.sum()),
        "failed": int(fit.restart_nll.isnull().sum()),
    }
    change = float(fit.restart_change.fillna(0).max())
    return Paragraph(view.say("sam.restarts", **counts, change=change))


def sam_tables(fit: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The CSV tables of a fit. A biomass index has no age."""
    columns = [name for name in ("observed", "predicted", "residual") if name in fit]
    by_fleet = long_table(fit[columns]).dropna(subset="observed")
    kinds = by_fleet.fleet.map(json.loads(fit.attrs["fleet_kinds"]))
    by_fleet["age"] = by_fleet.age.where(kinds.str.endswith("_at_age")).astype("Int64")
    tables = {
        "parameters": _parameter_table(fit),
        "fits": by_fleet,
        "sd_log": long_table(fit[["stock_n_sd_log", "harvest_sd_log"]]),
    }
    if "without" in fit:
        tables["leave_out"] = long_table(fit.without)
    if "restart" in fit.dims:
        tables["restarts"] = long_table(fit[["restart_nll", "restart_change"]])
    return tables
