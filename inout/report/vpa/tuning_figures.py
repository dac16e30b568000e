"""Figures of an XSA: catchabilities, residuals, and what each fleet says of the survivors."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from inout.report.page import Chart
from inout.report.style import GREY, PALETTE, PlainNumbers, bubbles, new_figure, short_name
from inout.report.vpa.view import ZoneView

MARKERS = "os^Dv<>PX"
SHRINKAGE_STYLES = ({"color": GREY, "marker": "x"}, {"color": "#c3cad1", "marker": "*"})


def _source_style(source: int, n_fleets: int) -> dict[str, Any]:
    if source >= n_fleets:
        return SHRINKAGE_STYLES[source - n_fleets]
    return {"color": PALETTE[source % len(PALETTE)], "marker": MARKERS[source % len(MARKERS)]}


def _finish(figure: Figure, panels: list[Axes], xlabel: str, legend: dict[Any, object]) -> None:
    for panel in panels:
        panel.set_xlabel(xlabel)
        panel.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    names = [short_name(name) for name in legend.values()]
    figure.legend(list(legend), names, loc="outside lower center", ncols=3)


def catchabilities(view: ZoneView) -> Chart:
    """Log catchability and its scatter, by fleet and age."""
    fit, say = view.zone.cohorts, view.say
    figure, (left, right) = new_figure(say, 1, 2, height=3.4, sharex=True)
    legend = {}
    for number, name in enumerate(fit.fleet.values):
        fleet, style = fit.isel(fleet=number), _source_style(number, fit.sizes["fleet"])
        if fleet.log_se.notnull().any():
            left.plot(fit.age, fleet.log_q, **style)
            legend[right.plot(fit.age, fleet.log_se, **style)[0]] = name
    left.set_title(say("vpa.log_q"))
    right.set(title=say("vpa.log_se"), ylim=(0, None))
    _finish(figure, [left, right], say("common.age"), legend)
    return Chart(f"{view.key}-catchability", figure, say("vpa.catchability_caption"))


def residuals(view: ZoneView) -> Chart:
    """Residual bubbles, a panel a fleet, all on one scale."""
    fit = view.zone.cohorts
    residual = fit.residual.dropna("fleet", how="all").sel(age=slice(view.oldest_true_age))
    largest, n_fleets = float(abs(residual).max()), residual.sizes["fleet"]
    columns = min(n_fleets, 2)
    figure, panels = new_figure(view.say, -(-n_fleets // columns), columns, height=2.7)
    seen = residual.dropna("year", how="all").year.values
    years = np.arange(seen[0], seen[-1] + 1)
    first_weighted = fit.year.values[(fit.weight > 0).any(["fleet", "age"]).values][0]
    for panel, fleet in zip(panels, residual.sel(year=years), strict=False):
        bubbles(panel, view.say, years, fleet.age.values, fleet.values, max(largest, 0.1))
        if first_weighted > years[0]:
            panel.axvspan(years[0] - 1, first_weighted - 0.5, color="#eef0f2", zorder=0)
        panel.set(title=short_name(fleet.fleet.item()), xlim=(years[0] - 1, years[-1] + 1))
    for spare in panels[n_fleets:]:
        spare.remove()
    caption = view.say("vpa.residuals_caption", largest=largest)
    return Chart(f"{view.key}-residuals", figure, caption)


def survivors(view: ZoneView) -> Chart:
    """Each source's estimate of the last year's survivors, and its share of the weight."""
    table, say = view.last_survivors(), view.say
    figure, (left, right) = new_figure(say, 1, 2, height=3.6)
    left.axhline(1, color=GREY, lw=1)
    legend, below = {}, np.zeros(table.sizes["age"])
    for number in table.source.values:
        source = table.sel(source=number)
        style = _source_style(number, view.zone.cohorts.sizes["fleet"])
        marks = left.plot(table.age, source.estimate / table.final, ls="", ms=6, **style)
        legend[marks[0]] = source["name"].item()
        percent = 100 * source.share.values
        right.bar(table.age, percent, bottom=below, color=style["color"], ec="white", lw=0.5)
        below = below + percent
    _ratio_axis(left, view)
    left.set_title(say("vpa.survivor_ratio"))
    right.set(title=say("vpa.weight_share"), ylim=(0, 100))
    _finish(figure, [left, right], say("vpa.age_in", year=view.last_year), legend)
    return Chart(f"{view.key}-survivors", figure, say("vpa.survivors_caption", year=view.last_year))


def _ratio_axis(panel: Axes, view: ZoneView) -> None:
    """A log scale, so that half and twice the final estimate stand equally far from it."""
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    panel.set_ylim(min(low, 0.45), max(high, 2.2))
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
    panel.yaxis.set_minor_locator(NullLocator())
    panel.yaxis.set_major_formatter(PlainNumbers(view.say))
