"""Figures of any single-stock assessment: its history, per-recruit curves and peels."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from inout.report.page import Chart
from inout.report.style import (
    BETA_COLOURS,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    VERMILION,
    bubbles,
    new_figure,
    year_axis,
)
from inout.report.vpa.view import ZoneView
from inout.stock.labelled import spans

POINT_MARKS = {"f0.1": ("o", GREEN), "fmax": ("^", VERMILION), "f30spr": ("s", PURPLE)}
# The years before the earliest peel's end that the retrospective figure shows.
RETRO_YEARS = 15


def overview(view: ZoneView) -> Chart:
    """The four standard panels."""
    summary, say = view.zone.summary, view.say
    if "fbar_lower" in summary:
        return _overview_with_limits(view)
    figure, panels = new_figure(say, 2, 2, height=2.6)
    catch, recruits, fishing, biomass = panels
    catch.bar(summary.year, summary.landings, color=BLUE, label=view.name("landings"))
    if (summary.discards > 0).any():
        label = view.name("discards")
        catch.bar(summary.year, summary.discards, bottom=summary.landings, fc=ORANGE, label=label)
        catch.margins(y=0.2)
        catch.legend(ncols=2, loc="upper right")
    recruits.bar(summary.year, summary.rec, color=BLUE)
    fishing.plot(summary.year, summary.fbar, color=INK)
    biomass.plot(summary.year, summary[view.biomass], color=INK)
    weighed = "catch" if summary.catch.notnull().all() else "landings"
    for panel, quantity in zip(panels, (weighed, "rec", "fbar", view.biomass), strict=True):
        label_series(panel, view, quantity, view.name(quantity))
    caption = [say("vpa.overview_caption")]
    caption += [say("vpa.no_maturity")] * (view.biomass == "tsb")
    caption += [say("vpa.no_discard_weights")] * (weighed == "landings")
    return Chart(f"{view.key}-summary", figure, " ".join(caption))


def _overview_with_limits(view: ZoneView) -> Chart:
    summary, say = view.zone.summary, view.say
    figure, panels = new_figure(say, 2, 2, height=2.6)
    panels[0].plot(summary.year, summary.reported_catch, "x", color=VERMILION)
    for panel, quantity in zip(panels, ("catch", "rec", "fbar", view.biomass), strict=True):
        band(panel, summary, quantity)
        panel.plot(summary.year, summary[quantity], color=INK)
        label_series(panel, view, quantity, view.name(quantity))
    caption = [say("sam.overview_caption"), *[say("vpa.no_maturity")] * (view.biomass == "tsb")]
    return Chart(f"{view.key}-summary", figure, " ".join(caption))


def band(panel: Axes, summary: xr.Dataset, quantity: str) -> None:
    """Shade a series' limits, where it has any. Very wide ones run off the panel."""
    if f"{quantity}_lower" in summary:
        lower, upper = summary[f"{quantity}_lower"], summary[f"{quantity}_upper"]
        upper = upper.clip(max=4 * summary[quantity].max())
        panel.fill_between(summary.year, lower, upper, color=BLUE, alpha=0.2, lw=0)


def label_series(panel: Axes, view: ZoneView, quantity: str, title: str) -> None:
    """Give a series of the summary its title, its unit and an axis from 0."""
    panel.set(title=title, ylabel=view.unit(quantity))
    panel.set_ylim(0, panel.get_ylim()[1] * 1.03)
    year_axis(panel, view.say)


def per_recruit(view: ZoneView, curves: xr.Dataset) -> Chart:
    """Yield, and spawning biomass if it is known, with the reference points marked."""
    say = view.say
    shown = ["yield", "ssb"] if view.biomass == "ssb" else ["yield"]
    figure, panels = new_figure(say, 1, len(shown), height=3.2)
    for panel, quantity in zip(panels, shown, strict=True):
        panel.plot(curves.fbar, curves[f"{quantity}_per_recruit"], color=INK)
        panel.axvline(curves.current_f, color=GREY, ls="--", label=view.point_name("current"))
        for point, (marker, colour) in POINT_MARKS.items():
            found = curves.sel(point=point)
            if found.reference_f <= curves.fbar[-1]:
                place = found.reference_f, found[f"reference_{quantity}"]
                label = view.point_name(point)
                panel.plot(*place, marker, color=colour, ms=8, mfc="none", mew=1.8, label=label)
        panel.set(title=say(f"vpa.{quantity}_per_recruit"), xlabel=view.name("fbar"))
        panel.set(ylabel=say("vpa.kg"), xlim=(0, curves.fbar[-1]), ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    years = spans(view.result.stock.extent.reference_years)
    return Chart(f"{view.key}-per-recruit", figure, say("vpa.per_recruit_caption", years=years))


def separable(view: ZoneView, fit: xr.Dataset) -> Chart:
    """Selectivity, and the residuals of the log catch ratios."""
    say = view.say
    figure, (left, right) = new_figure(say, 1, 2)
    left.plot(fit.age, fit.selectivity, "o-", color=INK)
    left.set(title=say("vpa.selectivity"), xlabel=say("common.age"), ylim=(0, None))
    left.set_xticks(fit.age.values, view.age_labels(fit.age))
    residual = fit.ratio_residual.dropna("year", how="all").dropna("age", how="all")
    largest = float(abs(residual).max())
    years, ages = residual.year.values, residual.age.values
    bubbles(right, say, years, ages, residual.values, max(largest, 0.1))
    right.set(title=say("vpa.ratio_residuals"), xlim=(years[0] - 1, years[-1] + 1))
    return Chart(f"{view.key}-separable", figure, say("vpa.separable_caption", largest=largest))


def retrospective(view: ZoneView, peels: xr.Dataset) -> Chart:
    """Biomass, mean F and recruitment in each peel."""
    figure, panels = new_figure(view.say, 3, 1, height=2.1, sharex=True)
    n_peels = peels.sizes["peel"] - 1
    peels = peels.isel(year=slice(-n_peels - RETRO_YEARS, None))
    for panel, quantity in zip(panels, (view.biomass, "fbar", "rec"), strict=True):
        series = peels.retro.sel(quantity=quantity).values
        band(panel, view.zone.summary.sel(year=peels.year), quantity)
        panel.plot(peels.year, series[0], color=INK, lw=2.2)
        for peel, shade in enumerate(np.linspace(0.25, 1, n_peels), start=1):
            style = {"color": BETA_COLOURS(shade), "lw": 1.1, "marker": "o", "markevery": [-1]}
            panel.plot(peels.year[:-peel], series[peel, :-peel], **style)
        rho = float(peels.mohn_rho.sel(quantity=quantity))
        title = view.say("vpa.retro_title", name=view.name(quantity), rho=rho)
        label_series(panel, view, quantity, title)
        panel.label_outer()
    return Chart(f"{view.key}-retrospective", figure, view.say("vpa.retro_caption"))
