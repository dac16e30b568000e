"""The tables in a single-stock report, rounded for display."""

import numpy as np
import xarray as xr

from inout.messages import MISSING
from inout.report.page import Table
from inout.report.vpa.view import ZoneView, ices_round
from inout.stock.labelled import spans


def summary(view: ZoneView) -> Table:
    """The ICES summary table: one row a year."""
    series, say = view.zone.summary, view.say
    if "fbar_lower" in series:
        return _summary_with_limits(view)
    amounts = [q for q in ("rec", "ssb", "tsb", "landings", "discards") if series[q].count()]
    header = [say("vpa.with_unit", name=view.name(q), unit=view.unit(q)) for q in amounts]
    columns = [
        [str(year) for year in series.year.values],
        *([view.amount(value) for value in series[q].values] for q in amounts),
        [ices_round(value, say) for value in series.fbar.values],
    ]
    header = [say("common.year"), *header, view.name("fbar")]
    return Table(say("vpa.summary_caption"), header, list(zip(*columns, strict=True)))


def _summary_with_limits(view: ZoneView) -> Table:
    series, say = view.zone.summary, view.say
    header, columns = [say("common.year")], [[str(year) for year in series.year.values]]
    for quantity in ("rec", view.biomass, "fbar"):
        header.append(say("vpa.with_unit", name=view.name(quantity), unit=view.unit(quantity)))
        header += [say("sam.lower"), say("sam.upper")]
        for values in (series[quantity + end].values for end in ("", "_lower", "_upper")):
            columns.append(
                [ices_round(v, say) if quantity == "fbar" else view.amount(v) for v in values]
            )
    header.append(say("vpa.with_unit", name=view.name("catch"), unit=view.unit("catch")))
    columns.append([view.amount(value) for value in series.catch.values])
    return Table(say("sam.summary_caption"), header, list(zip(*columns, strict=True)))


def reference_points(view: ZoneView, curves: xr.Dataset) -> Table:
    """Mean F, yield and spawning biomass per recruit at each reference point."""
    say = view.say
    per_recruit = [
        say("vpa.with_unit", name=say(f"vpa.{name}_per_recruit"), unit=say("vpa.kg"))
        for name in ("yield", "ssb")
    ]
    values = curves[["reference_f", "reference_yield", "reference_ssb"]].to_dataframe()
    rows = [
        [view.point_name(point), ices_round(f, say), *(say.number(v, "#.3g") for v in weights)]
        for point, f, *weights in values.itertuples()
    ]
    return Table(
        say("vpa.points_caption"), [say("vpa.point"), view.name("fbar"), *per_recruit], rows
    )


def fleets(view: ZoneView) -> Table:
    """Each fleet's timing, and the years and ages that carry weight."""
    say, rows = view.say, []
    for fleet in view.result.stock.zones[view.key].tuning:
        used = view.zone.cohorts.weight.sel(fleet=fleet.name) > 0
        years, ages = used.year[used.any("age")].values, used.age[used.any("year")].values
        timing = say("vpa.timing_span", start=fleet.start, end=fleet.end)
        extent = [spans(labels) or MISSING for labels in (years, ages)]
        rows.append([fleet.name, *extent, timing, str(int(used.sum()))])
    keys = ("vpa.fleet", "common.years", "common.ages", "vpa.timing", "vpa.values_used")
    return Table(say("vpa.fleets_caption"), [say(key) for key in keys], rows, (0, 1, 2, 3))


def catchabilities(view: ZoneView) -> list[Table]:
    """Log catchability by fleet and age, and the power model's lines where there are any."""
    fit, say, tables = view.zone.cohorts, view.say, []
    log_q = fit.log_q.dropna("fleet", how="all").dropna("age", how="all")
    if log_q.size:
        rows = [[q.fleet.item(), *(say.number(v, ".2f") for v in q.values)] for q in log_q]
        header = [say("vpa.fleet"), *view.age_labels(log_q.age)]
        tables.append(Table(say("vpa.log_q_caption"), header, rows))
    columns = ["intercept", "slope", "log_se"]
    power = fit[columns].to_dataframe(["fleet", "age"]).dropna()
    if len(power):
        rows = [
            [fleet, str(age), *(say.number(value, ".2f") for value in values)]
            for (fleet, age), *values in power.itertuples()
        ]
        header = [say("vpa.fleet"), say("common.age"), *(say(f"vpa.{name}") for name in columns)]
        tables.append(Table(say("vpa.power_caption"), header, rows))
    return tables


def survivors(view: ZoneView) -> Table:
    """The last year's survivors by age: each source's estimate and share, and the result."""
    table, say = view.last_survivors(), view.say
    rows = []
    for age in table.age.values:
        cohort = table.sel(age=age)
        cells = [
            say("vpa.with_share", value=view.amount(value), share=share) if share else MISSING
            for value, share in zip(cohort.estimate.values, cohort.share.values, strict=True)
        ]
        rows.append([str(age), *cells, view.amount(float(cohort.final))])
    first = say("vpa.age_in", year=view.last_year)
    header = [first, *map(str, table["name"].values), say("vpa.final_estimate")]
    return Table(say("vpa.survivors_table", year=view.last_year), header, rows)


def revisions(view: ZoneView, peels: xr.Dataset) -> Table:
    """Each peel's relative revision, and Mohn's rho."""
    say, quantities = view.say, [view.biomass, "fbar", "rec"]
    peels = peels.sel(quantity=quantities, peel=slice(1, None))
    labels = [*(str(int(peels.year[-1]) - peel) for peel in peels.peel.values), say("vpa.rho")]
    values = np.vstack([peels.revision.transpose("peel", "quantity"), peels.mohn_rho])
    rows = [
        [label, *(say.number(value, "+.3f") for value in row)]
        for label, row in zip(labels, values, strict=True)
    ]
    header = [say("vpa.peel_to"), *map(view.name, quantities)]
    return Table(say("vpa.rho_caption"), header, rows, highlighted_rows=[len(rows) - 1])
