"""Plots of what the data leave uncertain about a production model."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from inout.errors import InputError
from inout.messages import Language
from inout.production.estimation.result import REFERENCE_POINTS, Fit
from inout.report.production.tables import label, word
from inout.report.style import BLUE, INK, SKY, VERMILION, house_style, new_figure


@house_style()
def plot_profiles(*profiles: xr.Dataset, lang: str = "en") -> Figure:
    """Each profile, with the threshold under which its interval lies.

    Parameters
    ----------
    *profiles
        Results of `production.profile`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> from inout.production_plots import plot_profiles
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> plot_profiles(inout.production.profile(fitted)).savefig("figure.png")
    """
    if not profiles:
        raise InputError("Give one profile or more to plot.")
    say = Language(lang)
    figure, panels = new_figure(say, columns=len(profiles), height=2.8, sharey=True)
    lowest = min(0, *(1.1 * float(curve["statistic"].fillna(0).min()) for curve in profiles))
    for panel, curve in zip(panels, profiles, strict=True):
        (name,) = curve["statistic"].dims
        threshold, values, rise = float(curve["threshold"]), curve[name].values, curve["statistic"]
        panel.plot(values, rise)
        limit = word(say, "limit", level=curve.attrs["level"])
        panel.axhline(threshold, color=VERMILION, ls="--", lw=1, label=limit)
        panel.set(xlabel=label(say, str(name)), ylim=(lowest, 3 * threshold))
        if (shown := np.flatnonzero(rise <= 3 * threshold)).size:
            panel.set_xlim(
                values[max(shown[0] - 1, 0)], values[min(shown[-1] + 1, values.size - 1)]
            )
    panels[0].set_ylabel(word(say, "statistic"))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center")
    return figure


@house_style()
def plot_region(fit: Fit, region: xr.Dataset, lang: str = "en") -> Figure:
    """The joint confidence region of MSY and its effort, around the estimate.

    Parameters
    ----------
    fit, region
        A fit, and its `production.joint_region`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> from inout.production_plots import plot_region
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> plot_region(fitted, inout.production.joint_region(fitted)).savefig("figure.png")
    """
    say, threshold = Language(lang), float(region["threshold"])
    figure, (panel,) = new_figure(say, height=3.8)
    # The root is close to a cone, which interpolates well between the points of the grid.
    height = (region["statistic"].fillna(np.inf).clip(0, 9 * threshold) / threshold) ** 0.5
    axes = (region["effort_msy"], region["msy"], height.transpose("msy", "effort_msy"))
    if region["inside"].any():
        panel.contourf(*axes, levels=[-1, 1], colors=[SKY], alpha=0.45)
        panel.contour(*axes, levels=[1], colors=[BLUE])
    panel.fill([], [], color=SKY, alpha=0.6, label=word(say, "region", level=region.attrs["level"]))
    if fit.msy is not None and fit.effort_msy is not None:
        panel.plot(fit.effort_msy, fit.msy, "*", color=INK, ms=11, label=word(say, "estimate"))
    panel.set(xlabel=label(say, "effort_msy"), ylabel=label(say, "msy"))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@house_style()
def plot_bootstrap(result: xr.Dataset, lang: str = "en") -> Figure:
    """The replicates of MSY and its effort, with their percentile intervals.

    Parameters
    ----------
    result
        That of `production.bootstrap`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> from inout.production_plots import plot_bootstrap
    >>> series = inout.read_series("fifteen-periods")
    >>> fitted = inout.production.fit(series, "fox")
    >>> plot_bootstrap(inout.production.bootstrap(fitted, 50)).savefig("figure.png")
    """
    say = Language(lang)
    names = [name for name in REFERENCE_POINTS if name in result["quantity"]]
    names = names or list(result["quantity"].values[:2])
    figure, panels = new_figure(say, columns=len(names), height=2.8)
    for panel, name in zip(panels, names, strict=True):
        at = result.sel(quantity=name)
        draws = at["draws"].values[np.isfinite(at["draws"].values)]
        low, high = np.quantile(draws, [0.005, 0.995])
        margin = 1e-6 * abs(high)
        panel.hist(draws, 40, range=(low - margin, high + margin), color=SKY)
        panel.axvline(float(at["estimate"]), color=INK, label=word(say, "estimate"))
        interval = word(say, "bootstrap_interval", level=result.attrs["level"])
        for end, name_of_end in (("lower", interval), ("upper", None)):
            panel.axvline(float(at[end]), color=VERMILION, ls="--", lw=1, label=name_of_end)
        panel.set_xlabel(label(say, name))
    panels[0].set_ylabel(word(say, "replicates"))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
