"""Figures of the estimators of β."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inout.messages import Language
from inout.mixing.beta.curve_matching import CurveMatch
from inout.mixing.beta.effort import EffortSeries
from inout.mixing.beta.joint import JointFit
from inout.report.mixing.stock_figures import beta_scale, lines_by_beta
from inout.report.style import (
    BLUE,
    DASHES,
    GREY,
    INK,
    PALETTE,
    ZONE_COLOURS,
    bubbles,
    house_style,
    new_figure,
    year_axis,
)
from inout.stock import Stock


@house_style()
def curve_matching(
    matches: Mapping[str, CurveMatch], series: EffortSeries, say: Language
) -> Figure:
    """The panels of figure 4 in Ulrich, Gascuel and Bellail. Every match must have its curves."""
    figure, panels = new_figure(say, 2, 2, height=3.0)
    fits, curves, against, slopes = panels
    fits.plot(series.multiplier, series.cpue, "o", color=INK, label=say("report.observed"))
    for index, (model, match) in enumerate(matches.items()):
        line: dict[str, Any] = {"color": PALETTE[index], "linestyle": DASHES[index % len(DASHES)]}
        name, data = say(f"report.{model}"), match.data
        fits.plot(data.compared, data.production_cpue, label=name, **line)
        slopes.plot(data.beta, data.slope, label=name, **line)
        if match.beta.estimate is not None:
            reached = np.interp(match.beta.estimate, data.beta, data.slope)
            slopes.plot(match.beta.estimate, reached, "o", color=line["color"], clip_on=False)
    slopes.axhline(1, color=GREY, linewidth=0.8)
    slopes.set(title=say("report.panel_slope"), xlabel="β", ylabel=say("report.slope"), xlim=(0, 1))
    model, first = next(iter(matches.items()))
    _compare_curves(curves, against, first.data, say(f"report.{model}"), say)
    fits.set_title(say("report.panel_fits"))
    for panel in (fits, curves):
        panel.set(xlabel=say("report.effort_axis"), ylabel=say("report.cpue_axis"))
        panel.legend(loc="upper right")
    against.legend(loc="upper left")
    slopes.legend(loc="lower right")
    beta_scale(figure, panels, say)
    return figure


def _compare_curves(
    curves: Axes, against: Axes, data: xr.Dataset, name: str, say: Language
) -> None:
    production = data.production_cpue
    lines_by_beta(curves, data.compared, data.inout_cpue)
    curves.plot(data.compared, production, "--", color=INK, label=name)
    curves.set_title(say("report.panel_curves"))
    lines_by_beta(against, production, data.inout_cpue)
    against.plot(production, production, "--", color=INK, label=say("report.slope_one"))
    against.set_title(say("report.panel_against"))
    against.set(xlabel=say("report.model_cpue_axis", model=name), ylabel=say("report.inout_axis"))
    against.locator_params(axis="x", nbins=4)


@house_style()
def joint_profile(fit: JointFit, say: Language) -> Figure:
    """Each model's profile over β, and the interval that is reported."""
    figure, (panel,) = new_figure(say, 1, 1, height=2.9)
    data, beta = fit.data, fit.beta
    for at, curve in enumerate(data.model_deviance):
        label = say(f"report.visits_{curve.visits.item()}")
        panel.plot(data.profile_beta, curve, color=PALETTE[at], linestyle=DASHES[at], label=label)
    if beta.estimate is not None and beta.lower is not None and beta.upper is not None:
        panel.axvspan(beta.lower, beta.upper, color=BLUE, alpha=0.12, linewidth=0)
        panel.axvline(beta.estimate, color=INK, linewidth=0.8)
    top = float(np.clip(data.model_deviance.values.max(), 5, 25))
    panel.set(xlabel="β", ylabel=say("report.deviance"), xlim=(0, 1), ylim=(0, 1.05 * top))
    panel.set_title(say("report.profile"))
    panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


@house_style()
def joint_shares(fit: JointFit, stock: Stock, say: Language) -> Figure:
    """The local share by year and by age, with any samples."""
    figure, panels = new_figure(say, 1, 2, height=2.9, width_ratios=[3, 2], sharey=True)
    for panel, dim in zip(panels, ("year", "age"), strict=True):
        value, lower, upper = (fit.data[f"beta_by_{dim}{end}"] for end in ("", "_lower", "_upper"))
        panel.fill_between(value[dim], lower, upper, color=BLUE, alpha=0.15, linewidth=0)
        panel.plot(value[dim], value, color=BLUE)
        panel.axhline(fit.beta.estimate or 0, color=INK, linewidth=0.8, linestyle="--")
        if len(sampled := stock.sampled_shares(dim)):
            panel.plot(sampled.index, sampled.to_numpy(), "o", color=INK, markersize=4)
        panel.set(title=say(f"report.beta_by_{dim}"), ylim=(-0.02, 1.02))
    panels[0].set_ylabel("β")
    year_axis(panels[0], say)
    panels[1].set_xlabel(say("common.age"))
    panels[1].locator_params(axis="x", integer=True)
    return figure


@house_style()
def joint_residuals(fit: JointFit, stock: Stock, say: Language) -> Figure:
    """Standardised residuals of both catches at age, and of effort."""
    figure, panels = new_figure(say, 1, 3, height=3.0, width_ratios=[3, 3, 2])
    residuals, extent = fit.data.catch_residual, stock.extent
    largest = float(np.abs(residuals).max())
    for panel, zone in zip(panels, stock.zones, strict=False):
        values, colour = residuals.sel(zone=zone).values, ZONE_COLOURS[zone]
        bubbles(panel, say, extent.years, extent.ages, values, largest, colour, extent.plus_group)
        panel.set_title(say(f"common.zone_{zone}"))
    panels[2].bar(fit.data.year, fit.data.effort_residual, color=GREY)
    panels[2].set(title=say("report.effort"), ylabel=say("report.residual_axis"))
    year_axis(panels[2], say)
    panels[2].locator_params(axis="x", nbins=3)
    return figure
