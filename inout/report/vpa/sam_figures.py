"""Figures of a fit of SAM: residuals, fits to the fleets, selectivity and surveys left out."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from inout.report.page import Chart
from inout.report.style import (
    BETA_COLOURS,
    BLUE,
    DASHES,
    INK,
    PALETTE,
    PlainNumbers,
    bubbles,
    new_figure,
    short_name,
    year_axis,
)
from inout.report.vpa.figures import band, label_series
from inout.report.vpa.view import ZoneView


def _grid(view: ZoneView, count: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    figure, panels = new_figure(view.say, -(-count // columns), columns, height)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def _is_by_age(view: ZoneView, fleet: xr.Dataset | xr.DataArray) -> bool:
    kinds = json.loads(view.zone.cohorts.attrs["fleet_kinds"])
    return kinds[fleet.fleet.item()].endswith("_at_age")


def fleet_name(view: ZoneView, name: object) -> str:
    """A survey's own name, or the word for the catch."""
    return view.name("catch") if name == "catch" else str(name)


def residuals(view: ZoneView) -> Chart:
    """Bubbles of one-step-ahead residuals, a panel a fleet, all on one scale."""
    residual = view.zone.cohorts.residual
    largest, years = float(abs(residual).max()), residual.year.values
    figure, panels = _grid(view, residual.sizes["fleet"], 2, 2.7)
    for panel, fleet in zip(panels, residual, strict=True):
        shown = fleet if _is_by_age(view, fleet) else fleet.isel(age=[0])
        bubbles(panel, view.say, years, shown.age.values, shown.values, max(largest, 2))
        if not _is_by_age(view, fleet):
            panel.set(yticks=[], ylabel=view.say("sam.all_ages"))
        title = short_name(fleet_name(view, fleet.fleet.item()))
        panel.set(title=title, xlim=(years[0] - 1, years[-1] + 1))
    caption = view.say("sam.residuals_caption", largest=largest)
    return Chart(f"{view.key}-residuals", figure, caption)


def fits(view: ZoneView) -> Iterator[Chart]:
    """Observed and predicted values: a figure for each fleet by age, and one for the others."""
    fit, lumped = view.zone.cohorts[["observed", "predicted"]], {}
    for number in range(fit.sizes["fleet"]):
        fleet = fit.isel(fleet=number).dropna("age", how="all")
        name = fleet_name(view, fleet.fleet.item())
        if not _is_by_age(view, fleet):
            lumped[short_name(name, 26)] = fleet.isel(age=0)
            continue
        titles = [view.say("sam.age", age=label) for label in view.age_labels(fleet.age)]
        series = {title: fleet.isel(age=at) for at, title in enumerate(titles)}
        caption = view.say("sam.fit_caption", name=name)
        yield Chart(f"{view.key}-fit-{number}", _fit_figure(view, series, 4, 1.6), caption)
    if lumped:
        caption = view.say("sam.fit_caption", name=view.say("sam.biomass_indices"))
        yield Chart(f"{view.key}-fit-biomass", _fit_figure(view, lumped, 3, 2.4), caption)


def _fit_figure(
    view: ZoneView, series: dict[str, xr.Dataset], columns: int, height: float
) -> Figure:
    figure, panels = _grid(view, len(series), columns, height)
    for panel, (title, one) in zip(panels, series.items(), strict=True):
        one = one.dropna("year")
        panel.plot(one.year, one.observed, "o", color=BLUE, ms=2.5)
        panel.plot(one.year, one.predicted, color=INK, lw=1.1)
        panel.set(title=title, yscale="log")
        low, high = panel.get_ylim()
        steps = (1,) if high / low > 60 else (1, 3) if high / low > 10 else (1, 2, 3, 5, 7)
        panel.yaxis.set_major_locator(LogLocator(subs=steps, numticks=6))
        panel.yaxis.set_minor_locator(NullLocator())
        panel.yaxis.set_major_formatter(PlainNumbers(view.say))
        year_axis(panel, view.say, 3)
        panel.set_xlabel("")
        panel.tick_params(labelsize=8)
    return figure


def fishing(view: ZoneView) -> Chart:
    """F at each age through the years, and its pattern over age in the last."""
    f, say = view.zone.cohorts.harvest.sel(year=slice(view.last_year)), view.say
    figure, (left, right) = new_figure(say, 1, 2, height=3.2, sharey=True)
    colours = BETA_COLOURS(np.linspace(0, 1, f.sizes["age"]))
    for by_year, colour in zip(f.values.T, colours, strict=True):
        left.plot(f.year, by_year, color=colour, lw=1.1)
    left.set(title=say("sam.f_by_age"), ylabel=view.unit("fbar"), ylim=(0, None))
    year_axis(left, say)
    right.plot(f.age, f[-1], color=INK, lw=1, zorder=1)
    right.scatter(f.age, f[-1], 40, colours)
    right.set(title=say("sam.f_in_year", year=view.last_year), xlabel=say("common.age"))
    right.set_xticks(f.age.values, view.age_labels(f.age))
    return Chart(f"{view.key}-f-at-age", figure, say("sam.f_caption"))


def leave_out(view: ZoneView) -> Chart:
    """The standard series without each survey, over the full fit's band."""
    summary, without = view.zone.summary, view.zone.cohorts.without
    figure, panels = new_figure(view.say, 3, 1, height=2.2, sharex=True)
    for panel, quantity in zip(panels, (view.biomass, "fbar", "rec"), strict=True):
        band(panel, summary, quantity)
        lines = panel.plot(summary.year, summary[quantity], color=INK, lw=2.2)
        for at, run in enumerate(without.sel(quantity=quantity)):
            colour, dashes = PALETTE[at % 6], DASHES[at % len(DASHES)]
            lines += panel.plot(run.year, run, lw=1.3, color=colour, ls=dashes)
        label_series(panel, view, quantity, view.name(quantity))
        panel.label_outer()
    names = [view.say("sam.without", name=short_name(name)) for name in without.left_out.values]
    figure.legend(lines, [view.say("sam.all_surveys"), *names], loc="outside lower center", ncols=3)
    return Chart(f"{view.key}-leave-out", figure, view.say("sam.leave_out_caption"))
