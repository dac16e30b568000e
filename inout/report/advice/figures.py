"""The figures of an advice sheet."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inout.advice.advice import MixingAdvice, ZoneAdvice
from inout.advice.reference_points import ReferencePoints
from inout.messages import Language
from inout.report.style import (
    BLUE,
    DASHES,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    VERMILION,
    ZONE_COLOURS,
    house_style,
    new_figure,
    year_axis,
)
from inout.report.vpa.figures import band

MARKS = {
    "fmsy": (GREEN, "-"),
    "flim": (VERMILION, "--"),
    "btrigger": (GREEN, "-"),
    "blim": (VERMILION, "--"),
    "fp05": (ORANGE, ":"),
}
PRECAUTIONARY = 0.05


def _mark(
    panel: Axes,
    points: ReferencePoints,
    names: tuple[str, ...],
    say: Language,
    upright: bool = False,
) -> None:
    for name in names:
        if (value := getattr(points, name)) is not None:
            colour, dashes = MARKS[name]
            line = panel.axvline if upright else panel.axhline
            line(value, color=colour, linestyle=dashes, linewidth=1.1, label=say(f"advice.{name}"))


@house_style()
def development(zone: ZoneAdvice, say: Language) -> Figure:
    """Catch, recruitment, F and SSB, with the reference points and the forecast at the advice."""
    history, advised, years = (
        zone.outlook.history,
        zone.forecast.options.iloc[0],
        zone.forecast.years,
    )
    summary = history.assessed.summary(history.fbar_ages).sel(year=slice(None, history.last_year))
    past = {
        "catch": summary.catch.fillna(summary.landings),
        **{k: summary[k] for k in ("rec", "fbar", "ssb")},
    }
    ahead = {
        "catch": [years.catch[0], advised.catch],
        "rec": years.recruits[:2].tolist(),
        "fbar": [years.fbar[0], advised.fbar],
        "ssb": [years.ssb[0], advised.ssb_advice_year, advised.ssb],
    }
    figure, panels = new_figure(say, 2, 2, height=2.6)
    for panel, (name, series) in zip(panels, past.items(), strict=True):
        band(panel, summary, name)
        panel.plot(series.year, series, color=INK)
        panel.plot(years.year[: len(ahead[name])], ahead[name], "o", color=BLUE, mfc="white")
        panel.set(title=say(f"advice.panel_{name}"), ylabel=say(f"advice.unit_{name}"))
        year_axis(panel, say)
    for panel, names in zip(panels[2:], (("fmsy", "flim"), ("btrigger", "blim")), strict=True):
        _mark(panel, zone.points, names, say)
        panel.legend(ncols=2, loc="upper left")
    for panel in panels:
        panel.set_ylim(0, 1.15 * panel.get_ylim()[1])
    return figure


@house_style()
def stock_and_recruits(zone: ZoneAdvice, say: Language) -> Figure:
    """The pairs, joined in time, with each curve and Blim."""
    (ssb, recruits, years), points = zone.outlook.history.pairs, zone.points
    figure, (panel,) = new_figure(say, height=3.4)
    panel.plot(ssb, recruits, "o-", color=GREY, mfc=INK, mec=INK, linewidth=0.4)
    for at in {0, len(ssb) - 1, int(ssb.argmin()), int(ssb.argmax()), int(recruits.argmax())}:
        panel.annotate(
            str(years[at]), (ssb[at], recruits[at]), (3, 4), textcoords="offset points", size=8
        )
    along = np.linspace(0, 1.05 * ssb.max(), 400)
    for at, (model, fit) in enumerate(points.fits.items()):
        label = say(
            "advice.curve_share", curve=say(f"advice.{model}"), share=points.model_shares[model]
        )
        panel.plot(
            along,
            fit.predict(along),
            color=(BLUE, ORANGE, PALETTE[4])[at],
            ls=DASHES[at],
            label=label,
        )
    _mark(panel, points, ("blim", "btrigger"), say, upright=True)
    panel.set(xlim=0, ylim=0, xlabel=say("advice.ssb_axis"), ylabel=say("advice.recruits_axis"))
    panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


@house_style()
def long_term(points: ReferencePoints, say: Language) -> Figure:
    """Landings, SSB and the risk at each target F."""
    curves = points.curves
    assert curves is not None
    figure, panels = new_figure(say, 1, 3, height=2.9)
    for panel, name in zip(panels, ("landings", "ssb"), strict=False):
        low, middle, high = curves[name].values
        panel.fill_between(
            curves.f, low, high.clip(max=3 * middle.max()), color=BLUE, alpha=0.15, linewidth=0
        )
        panel.plot(curves.f, middle, color=BLUE)
        panel.set(title=say(f"advice.panel_{name}"), ylabel=say("advice.unit_catch"))
    panels[1].axhline(points.blim, color=GREY, linewidth=0.8)
    panels[2].plot(curves.f, 100 * curves.risk, color=BLUE)
    panels[2].set(title=say("advice.panel_risk"), ylabel="%")
    for panel in panels:
        _mark(panel, points, ("fmsy", "flim"), say, upright=True)
        panel.set(xlabel=say("advice.target_f"), xlim=(0, float(curves.f[-1])), ylim=0)
        panel.locator_params(axis="x", nbins=4)
    panels[1].legend(loc="upper right")
    return figure


@house_style()
def catch_by_beta(mixing: MixingAdvice, say: Language) -> Figure:
    """Each zone's catch. The ends stand apart, since the advice may jump there."""
    figure, panels = new_figure(say, 1, 2, height=2.9)
    rows = pd.concat([mixing.by_beta, mixing.across_interval]).drop_duplicates(["beta", "zone"])
    for panel, (zone, own) in zip(panels, rows.sort_values("beta").groupby("zone"), strict=True):
        colour, is_end = ZONE_COLOURS[str(zone)], own.beta.isin([0, 1])
        panel.axvspan(*mixing.interval, color=GREY, alpha=0.12, linewidth=0)
        panel.plot(own.beta[~is_end], own.catch[~is_end], color=colour)
        panel.plot(own.beta[is_end], own.catch[is_end], "o", color=colour)
        panel.axhline(mixing.safe_catch[str(zone)], color=INK, linestyle="--", linewidth=0.8)
        if mixing.chosen is not None:
            panel.plot(mixing.chosen, mixing.at_estimate.catch[zone], "D", color=INK)
        panel.set(title=say(f"common.zone_{zone}"), xlabel="β", ylabel=say("advice.unit_catch"))
        panel.set_ylim(0, 1.1 * own.catch.max() or 1)
    return figure


@house_style()
def risk_of_a_wrong_beta(mixing: MixingAdvice, say: Language) -> Figure:
    """Each stock's risk and each zone's landings, over the assumed and the true β."""
    figure, panels = new_figure(say, 2, 2, height=3.7)
    for panel, stock in zip(panels, ("local", "global"), strict=False):
        risk = _square(mixing.risk[mixing.risk.stock == stock], "risk")
        _cells(
            panel,
            100 * risk,
            "OrRd",
            (0, max(50, 100 * risk.max().max())),
            say,
            100 * PRECAUTIONARY,
        )
        panel.set_title(say(f"advice.risk_{stock}"))
    for panel, zone in zip(panels[2:], "ab", strict=True):
        landings = _square(mixing.risk[mixing.risk.stock == "global"], f"yield_zone_{zone}")
        right = np.diag(landings)
        change = 100 * (landings.div(np.where(right > 0, right, np.nan), axis=0) - 1)
        _cells(panel, change, "RdBu", (-100, 100), say)
        panel.set_title(say(f"advice.yield_zone_{zone}"))
    return figure


def _square(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    table = rows.pivot(index="true_beta", columns="assumed_beta", values=name)
    return table.reindex(table.columns)


def _cells(
    panel: Axes,
    table: pd.DataFrame,
    colours: str,
    limits: tuple[float, float],
    say: Language,
    bold_above: float = np.inf,
) -> None:
    betas = table.columns.to_numpy()
    panel.pcolormesh(betas, betas, table.to_numpy(), cmap=colours, vmin=limits[0], vmax=limits[1])
    for (row, column), value in np.ndenumerate(table.to_numpy()):
        if not np.isnan(value):
            panel.text(
                betas[column],
                betas[row],
                say.number(value, ".0f") if value < 999.5 else ">999",
                ha="center",
                va="center",
                size=7,
                color="white" if abs(value) > 0.6 * limits[1] else INK,
                weight="bold" if value > bold_above else "normal",
            )
    panel.set(xlabel=say("advice.assumed_beta"), ylabel=say("advice.true_beta"))
    panel.grid(False)
