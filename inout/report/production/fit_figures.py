"""Plots of fitted production models: their equilibrium curves and their course in time."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inout.errors import InputError
from inout.messages import Language
from inout.production.estimation.periods import Periods
from inout.production.estimation.result import Fit
from inout.report.production.tables import figures, label, title, word
from inout.report.style import BLUE, GREY, INK, PALETTE, house_style, new_figure, year_axis

_MARKERS = "osD^vP"


@house_style()
def plot_curves(*fits: Fit, lang: str = "en") -> Figure:
    """Equilibrium CPUE and yield against effort, dotted outside the efforts observed.

    The points are those of the first fit. A single fit with an area or an environment also
    shows its curves at their lowest and highest values.

    Parameters
    ----------
    *fits
        One or several results of `production.fit`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> from inout.production_plots import plot_curves
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> plot_curves(fitted).savefig("figure.png")
    """
    if not fits:
        raise InputError("Give one fit or more to plot.")
    say = Language(lang)
    figure, panels = _curve_figure(fits[0], say)
    _points(panels, fits[0], color=GREY, label=word(say, "observed"))
    for fit, colour in zip(fits, cycle(PALETTE)):
        name = title(fit, say) + ", α = 0" * (fit.model == "inaccessible_area")
        _curve(panels, fit, fit.equilibrium(), colour, name)
        _optimum(panels[1], fit, colour)
    covariate = fits[0].series.attrs["covariate"]
    if len(fits) == 1 and covariate in ("area", "environment") and "year" in fits[0].series.dims:
        values = fits[0].series[covariate]
        for value, colour in zip((values.min(), values.max()), PALETTE[1:], strict=False):
            name = f"{label(say, covariate)} = {figures(say, float(value), 3)}"
            _curve(panels, fits[0], fits[0].equilibrium(covariate=float(value)), colour, name)
    return _finish(figure, panels, fits)


@house_style()
def plot_periods(periods: Periods, lang: str = "en") -> Figure:
    """Each period's points, line and yield curve.

    Parameters
    ----------
    periods
        The result of `production.fit_periods`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> from inout.production_plots import plot_periods
    >>> halibut = inout.read_series("halibut")
    >>> periods = inout.production.fit_periods(halibut, [(1921, 1941), (1942, 1957)])
    >>> plot_periods(periods).savefig("figure.png")
    """
    figure, panels = _curve_figure(periods.fits[0], Language(lang))
    styles = zip(periods.fits, periods.levels.index, cycle(PALETTE), cycle(_MARKERS))
    for fit, name, colour, marker in styles:
        _points(panels, fit, color=colour, marker=marker)
        _curve(panels, fit, fit.equilibrium(), colour, name)
        _optimum(panels[1], fit, colour)
    return _finish(figure, panels, periods.fits)


def _curve_figure(fit: Fit, say: Language) -> tuple[Figure, list[Axes]]:
    figure, panels = new_figure(say, columns=2, height=3.6)
    kind = fit.series.attrs["effort"]
    names = {
        "effort": ("cpue", "yield"),
        "effort_per_area": ("cpue", "yield_per_area"),
        "fishing_mortality": ("abundance", "yield"),
    }
    for panel, name in zip(panels, names[kind], strict=True):
        panel.set(xlabel=label(say, kind), title=label(say, name))
    return figure, panels


def _points(panels: list[Axes], fit: Fit, **style: Any) -> None:
    points = fit.points()
    for panel, name in zip(panels, ("cpue", "yield"), strict=True):
        panel.plot(
            points["effort"], points[name], **{"marker": "o", "ls": "", "alpha": 0.8, **style}
        )


def _curve(panels: list[Axes], fit: Fit, curve: xr.Dataset, colour: str, name: str) -> None:
    faint = 1.0 if fit.gives_msy else 0.45
    for panel, quantity in zip(panels, ("cpue", "yield"), strict=True):
        values = curve[quantity].where(np.isfinite(curve[quantity]))
        panel.plot(curve["effort"], values, ":", color=colour, lw=1.2, alpha=faint)
        within = values.where(~curve["extrapolated"])
        panel.plot(curve["effort"], within, color=colour, label=name, alpha=faint)


def _optimum(panel: Axes, fit: Fit, colour: str) -> None:
    if fit.msy is not None and fit.effort_msy is not None:
        panel.plot(fit.effort_msy, fit.msy, "*", color=colour, ms=12, mec=INK, mew=0.5, zorder=5)


def _finish(figure: Figure, panels: list[Axes], fits: tuple[Fit, ...]) -> Figure:
    for panel, name in zip(panels, ("cpue", "yield"), strict=True):
        # A curve that soars towards zero effort must not flatten the points.
        highest = max(float(fit.points()[name].fillna(0).max()) for fit in fits) or np.inf
        panel.set_xlim(left=0)
        panel.set_ylim(0, min(panel.get_ylim()[1], 3 * highest))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@house_style()
def plot_fit(fit: Fit, lang: str = "en") -> Figure:
    """Observed and fitted values, the residuals, and the biomass of a dynamic model.

    Parameters
    ----------
    fit
        A result of `production.fit`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> from inout.production_plots import plot_fit
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> plot_fit(fitted).savefig("figure.png")
    """
    say, series = Language(lang), fit.series
    dynamic, by_year = "biomass" in series, "year" in series.dims
    figure, panels = new_figure(say, columns=2 + dynamic)
    x = series["year"] if by_year else series["effort"]
    panels[0].plot(x, series["observed"], "o", color=GREY, label=word(say, "observed"))
    panels[0].plot(x, series["fitted"], "-" if by_year else "+", label=word(say, "fitted"))
    panels[0].set(title=label(say, series.attrs["observes"]), ylim=(0, None))
    panels[1].axhline(0, color=INK, lw=0.8)
    panels[1].vlines(x, 0, series["residual"].fillna(0), color=BLUE, lw=1)
    panels[1].plot(x, series["residual"], "o", color=BLUE, ms=3)
    panels[1].set_title(word(say, "residuals"))
    if dynamic:
        _biomass(panels[2], fit, say)
    for panel in panels:
        if by_year:
            year_axis(panel, say)
        else:
            panel.set_xlabel(label(say, series.attrs["effort"]))
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _biomass(panel: Axes, fit: Fit, say: Language) -> None:
    panel.plot(fit.series["year"], fit.series["biomass"])
    if fit.gives_msy and (at_msy := fit.parameters["biomass_msy"]):
        panel.axhline(at_msy, color=INK, ls="--", lw=1, label=label(say, "biomass_msy"))
    panel.set(title=label(say, "biomass"), ylim=(0, None))


@house_style()
def plot_implied(fit: Fit, implied: xr.DataArray | None = None, lang: str = "en") -> Figure:
    """The area or environment given, beside the one that would give each year's catch; and α.

    Parameters
    ----------
    fit
        A fit of ``inaccessible_area`` or ``inaccessible_environment``.
    implied
        Its ``implied_covariate()``, if that is at hand.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> from inout.production_plots import plot_implied
    >>> series, ties = inout.read_series("atlantic-yellowfin"), {"k": "msy/0.3", "b0": "0.9*k"}
    >>> fitted = inout.production.fit(series, "inaccessible_area", fixed=ties)
    >>> plot_implied(fitted).savefig("figure.png")
    """
    say = Language(lang)
    implied = fit.implied_covariate() if implied is None else implied
    figure, (left, right) = new_figure(say, columns=2)
    left.plot(
        fit.series["year"], fit.series[implied.name], "o", color=GREY, label=word(say, "given")
    )
    left.plot(implied["year"], implied, ".-", label=word(say, "implied"))
    left.set_title(label(say, str(implied.name)))
    right.plot(fit.series["year"], fit.series["alpha"])
    right.set(title=label(say, "alpha"), ylim=(min(0, float(fit.series["alpha"].min())), 1))
    for panel in (left, right):
        year_axis(panel, say)
    figure.legend(loc="outside lower center", ncols=2)
    return figure
