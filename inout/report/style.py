"""The look that all figures share: colour-blind-safe, legible in print, safe for users' text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

from inout.arrays import Array
from inout.messages import Language

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
INK, GREY = "#1c2530", "#7a8590"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)
ZONE_COLOURS = {"local": VERMILION, "outer": BLUE}
DASHES = ("-", "--", ":", "-.")
# Viridis without its palest end, which vanishes on paper. It stays ordered in greyscale.
BETA_COLOURS = ListedColormap(mpl.colormaps["viridis"](np.linspace(0, 0.88, 101)))
WIDTH = 8.4

SETTINGS: dict[Any, Any] = {
    "font.size": 9.5,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "grid.color": "#e6e9ec",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "text.usetex": False,
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "savefig.dpi": 150,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw inside this, as a block or a decorator: ``@house_style()``."""
    with mpl.rc_context(SETTINGS), warnings.catch_warnings():
        # A name in a script that the font lacks is still shown in full in the page's text.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield


class PlainNumbers(Formatter):
    """Tick labels in full, with the language's separators and no offset or exponent."""

    def __init__(self, say: Language, grouped: bool = True) -> None:
        self.say, self.spec = say, ",.10g" if grouped else ".10g"

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.say.number(round(x, 12), self.spec)


class NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        with house_style():
            self.savefig(image := BytesIO(), format="png", dpi=96)
        return image.getvalue()


def new_figure(
    say: Language, rows: int = 1, columns: int = 1, height: float = 3.0, **subplots: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure, `height` inches a row, and its panels in reading order."""
    figure = NotebookFigure(figsize=(WIDTH, height * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **subplots).flat)
    for panel in panels:
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(PlainNumbers(say))
    return figure, panels


def year_axis(panel: Axes, say: Language, ticks: int = 5) -> None:
    """Whole years along the bottom."""
    panel.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
    panel.xaxis.set_major_formatter(PlainNumbers(say, grouped=False))
    panel.set_xlabel(say("common.year"))


def bubbles(
    panel: Axes,
    say: Language,
    years: Any,
    ages: Any,
    values: Array,
    largest: float,
    colour: str = BLUE,
    plus_group: bool = False,
) -> None:
    """Year × age bubbles whose area follows `values`: filled if positive, hollow if negative."""
    x, y = np.meshgrid(years, ages, indexing="ij")
    full_size = min(260.0, 1.5 * (220 / len(years)) ** 2 + 40)
    area = np.abs(np.nan_to_num(values)) / largest * full_size
    above, below = values > 0, values < 0
    panel.scatter(x[above], y[above], area[above], colour, alpha=0.65, linewidths=0)
    panel.scatter(x[below], y[below], area[below], "none", edgecolors=INK, linewidths=0.6)
    labels = [str(age) for age in ages]
    labels[-1] += "+" * plus_group
    every = -(-len(ages) // 12)
    panel.set_yticks(list(ages)[::-every], labels[::-every])
    panel.set(ylabel=say("common.age"), ylim=(ages[0] - 0.7, ages[-1] + 0.7))
    panel.grid(False)
    year_axis(panel, say)


def short_name(name: object, longest: int = 40) -> str:
    """A user's name for something, on one line that fits a panel."""
    text = " ".join(str(name).split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
