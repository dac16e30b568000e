"""Plots of several species and gears, and of fleets that choose their tactics."""

from itertools import cycle

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from inout.errors import InputError
from inout.messages import Language
from inout.report.production.tables import label, word
from inout.report.style import DASHES, INK, PALETTE, PlainNumbers, house_style, new_figure


@house_style()
def plot_isopleths(states: xr.Dataset, lang: str = "en") -> Figure:
    """Total yield over the efforts of two gears, and the lines past which a species is lost.

    ``states`` comes from `Community.equilibrium`, with a list of efforts for two gears.

    Parameters
    ----------
    states
        The equilibria.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> from inout.production import Community
    >>> from inout.production_plots import plot_isopleths
    >>> rates = {"k": [3000, 1100], "r": [0.4, 1.1], "catchability": [[1, 0], [0.2, 1]]}
    >>> pair = Community(species=["cod", "redfish"], gears=["trawl", "line"], **rates)
    >>> efforts = [0, 0.2, 0.4, 0.6]
    >>> plot_isopleths(pair.equilibrium(trawl=efforts, line=efforts)).savefig("figure.png")
    """
    total, say = states["total_yield"], Language(lang)
    if total.ndim != 2 or min(total.shape) < 2 or not (total > 0).any():
        raise InputError("Isopleths need lists of efforts for exactly two gears, and some yield.")
    x, y = total.dims
    figure, (panel,) = new_figure(say, height=5)
    bands = panel.contourf(states[x], states[y], total.T, levels=10, cmap="Blues", alpha=0.75)
    panel.contour(bands, colors="white", linewidths=0.5)
    figure.colorbar(bands, label=word(say, "total_yield"), format=PlainNumbers(say))
    best = total.isel(total.argmax(...))
    handles = panel.plot(best[x], best[y], "*", color="white", mec=INK, ms=13, clip_on=False)
    names = [word(say, "highest_yield")]
    for name, colour, dash in zip(states["species"].values, cycle(PALETTE[1:]), cycle(DASHES)):
        biomass = states["biomass"].sel(species=name).T
        if (biomass == 0).any() and (biomass > 0).any():
            edge = [0.005 * float(biomass.max())]
            panel.contour(states[x], states[y], biomass, edge, colors=colour, linestyles=dash)
            handles.append(Line2D([], [], color=colour, ls=dash))
            names.append(word(say, "lost", name=str(name)))
    panel.set(xlabel=word(say, "effort_of", name=x), ylabel=word(say, "effort_of", name=y))
    panel.grid(False)
    figure.legend(handles, names, loc="outside lower center", ncols=3)
    return figure


@house_style()
def plot_shared_fleet(shares: xr.Dataset, lang: str = "en") -> Figure:
    """The result of `share_fleet`: effort by tactic and catch by resource, against fleet size.

    Parameters
    ----------
    shares
        The result of `production.share_fleet`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> from inout import production as p
    >>> from inout.production_plots import plot_shared_fleet
    >>> stocks = [p.Resource("A", k=1000, r=1), p.Resource("B", k=1000, r=0.5)]
    >>> tactics = [p.Tactic("net", {"A": 0.01}), p.Tactic("line", {"B": 0.01})]
    >>> plot_shared_fleet(p.share_fleet(stocks, tactics, range(100))).savefig("figure.png")
    """
    say = Language(lang)
    figure, panels = new_figure(say, columns=2)
    for panel, name in zip(panels, ("effort", "catch"), strict=True):
        _lines(panel, shares[name], label(say, name), word(say, "units"))
    return figure


@house_style()
def plot_fleets(history: xr.Dataset, lang: str = "en") -> Figure:
    """The result of `simulate_fleets`: effort and returns by tactic, biomass and catch.

    Parameters
    ----------
    history
        The result of `production.simulate_fleets`.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> from inout import production as p
    >>> from inout.production_plots import plot_fleets
    >>> stocks = [p.Resource("A", k=1000, r=1), p.Resource("B", k=1000, r=0.5)]
    >>> tactics = [p.Tactic("net", {"A": 0.01}), p.Tactic("line", {"B": 0.01})]
    >>> fleets = [p.FleetType("canoes", 60, ["net", "line"])]
    >>> plot_fleets(p.simulate_fleets(stocks, tactics, fleets, 20)).savefig("figure.png")
    """
    say = Language(lang)
    figure, panels = new_figure(say, 2, 2, height=2.8)
    history = history.assign(effort=history["effort"].sum("fleet"))
    for panel, name in zip(panels, ("effort", "returns", "biomass", "catch"), strict=True):
        _lines(panel, history[name], label(say, name), word(say, "period"))
    return figure


def _lines(panel: Axes, values: xr.DataArray, title: str, along: str) -> None:
    x, group = values.dims
    styles = zip(values.T, cycle(DASHES))
    lines = [panel.plot(values[x], series, dash)[0] for series, dash in styles]
    panel.set(title=title, xlabel=along)
    panel.set_ylim(bottom=min(0, panel.get_ylim()[0]))
    panel.legend(lines, [str(name) for name in values[group].values])
