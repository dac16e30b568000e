"""Figures of the data, of both stocks across β, and of their yield."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from inout.messages import Language
from inout.mixing.assessment import TENTHS, Assessment
from inout.report.provenance import zone_title
from inout.report.style import (
    BETA_COLOURS,
    GREY,
    INK,
    ZONE_COLOURS,
    PlainNumbers,
    bubbles,
    house_style,
    new_figure,
    year_axis,
)
from inout.stock import Stock


def lines_by_beta(panel: Axes, x: object, values: xr.DataArray) -> None:
    """One line for each tenth of β. `values` is ``beta`` × the dimension of `x`."""
    lines = [np.column_stack([np.asarray(x), y]) for y in values.sel(beta=TENTHS).values]
    panel.add_collection(LineCollection(lines, colors=BETA_COLOURS(TENTHS), linewidths=1.4))
    panel.autoscale_view()


def beta_scale(figure: Figure, panels: Sequence[Axes], say: Language) -> None:
    """The colour key for β."""
    scale = ScalarMappable(Normalize(0, 1), BETA_COLOURS)
    bar = figure.colorbar(scale, ax=panels, aspect=35, pad=0.02, format=PlainNumbers(say))
    bar.set_label(say("report.beta_axis"))
    bar.outline.set_visible(False)


def effort_axis(panel: Axes, curves: xr.Dataset, say: Language) -> None:
    """Effort along the bottom, with its present level marked."""
    panel.axvline(1, color=GREY, linewidth=0.8, linestyle=":")
    panel.set(xlabel=say("report.effort_axis"), xlim=(0, float(curves.multiplier[-1])))


def draw_yield(panel: Axes, result: Assessment, say: Language) -> None:
    """Zone A's yield curves with their maxima, and the curve at the estimate of β."""
    curves = result.curves
    lines_by_beta(panel, curves.multiplier, curves["yield"])
    tenths = curves.sel(beta=TENTHS)
    peaks = tenths.multiplier_max, tenths.yield_max
    panel.scatter(*peaks, s=26, c=BETA_COLOURS(TENTHS), edgecolors=INK, linewidths=0.6, zorder=3)
    if (chosen := result.at_estimate) is not None:
        label = say("report.beta_is", beta=float(chosen.beta))
        panel.plot(curves.multiplier, chosen["yield"], "--", color=INK, linewidth=2, label=label)
        panel.legend(loc="lower right")
    effort_axis(panel, curves, say)
    panel.set(ylabel=say("report.yield_axis"), ylim=(0, None))


@house_style()
def landings(stock: Stock, say: Language) -> Figure:
    """Landings in each zone, and the reference fleet's CPUE."""
    data, fleet = stock.data, stock.reference_fleet
    figure, panels = new_figure(say, 1, 3 if fleet else 2, height=2.7, sharex=True)
    for panel, zone in zip(panels, stock.zones, strict=False):
        panel.bar(data.year, data.landings.sel(zone=zone), color=ZONE_COLOURS[zone], width=0.8)
        panel.set(title=say(f"common.zone_{zone}"), ylabel=say("report.landings_axis"))
    if fleet:
        panels[2].plot(data.year, data.cpue.sel(fleet=fleet), "o-", color=INK, markersize=3)
        panels[2].set(title=say("report.reference_fleet"), ylabel=say("report.index_axis"))
        panels[2].set_ylim(bottom=0)
    reference = stock.extent.reference_years
    for panel in panels:
        panel.axvspan(
            reference[0] - 0.5, reference[-1] + 0.5, color=GREY, alpha=0.2, lw=0, zorder=0
        )
        year_axis(panel, say)
        panel.locator_params(axis="x", nbins=4)
    return figure


@house_style()
def catch_at_age(stock: Stock, say: Language) -> Figure:
    """Each zone's catch in numbers, on a scale of its own."""
    figure, panels = new_figure(say, 1, 2, height=3.2)
    extent = stock.extent
    for panel, zone in zip(panels, stock.zones, strict=True):
        catch = stock.data.catch_n.sel(zone=zone).values
        colour = ZONE_COLOURS[zone]
        bubbles(
            panel, say, extent.years, extent.ages, catch, catch.max(), colour, extent.plus_group
        )
        panel.set_title(zone_title(stock, zone, say)[:45])
    return figure


@house_style()
def stocks_by_beta(result: Assessment, say: Language) -> Figure:
    """Mean F and recruitment of each stock through the years, for each β."""
    figure, panels = new_figure(say, 2, 2, height=2.6, sharex=True)
    curves = result.curves
    recruits = curves.stock_n.isel(age=0) / 1000
    panels[0].plot(curves.year, curves.fbar.sel(stock="local")[-1], color=INK)
    lines_by_beta(panels[1], curves.year, curves.fbar.sel(stock="global"))
    for column, stock in enumerate(("local", "global")):
        mortality, recruitment = panels[column], panels[column + 2]
        lines_by_beta(recruitment, curves.year, recruits.sel(stock=stock))
        mortality.set_title(say(f"report.{stock}_stock"))
        mortality.set(ylabel=say("report.fbar_axis", ages=curves.fbar.ages), ylim=(0, None))
        recruitment.set(ylabel=say("report.recruits_axis", age=int(curves.age[0])), ylim=(0, None))
        year_axis(recruitment, say)
        mortality.set_ylim(top=1.1 * float(curves.fbar.max()))
    beta_scale(figure, panels, say)
    return figure


@house_style()
def yield_curves(result: Assessment, say: Language) -> Figure:
    """The main result: zone A's yield against effort, for each β."""
    figure, panels = new_figure(say, height=4.2)
    draw_yield(panels[0], result, say)
    beta_scale(figure, panels, say)
    return figure


@house_style()
def side_effects(result: Assessment, say: Language) -> Figure:
    """Yield per recruit, CPUE, zone B's loss and the local spawning stock against effort."""
    curves = result.curves
    names = ["yield_per_recruit", "cpue", "yield_lost_outer", "ssb_local"]
    if curves.ssb_local.isnull().all():
        names[-1] = "yield_local"
    figure, panels = new_figure(say, 2, 2, height=2.7, sharex=True)
    for panel, name in zip(panels, names, strict=True):
        lines_by_beta(panel, curves.multiplier, curves[name])
        effort_axis(panel, curves, say)
        panel.set(title=say(f"report.{name}"), ylabel=say(f"report.{name}_axis"))
        panel.set_ylim(bottom=0)
    for panel in panels[:2]:
        panel.set_xlabel("")
    beta_scale(figure, panels, say)
    return figure
