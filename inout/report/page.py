"""A report as sections of blocks, written as one self-contained HTML file.

Every string in a block is text: the template escapes it.
"""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from inout.messages import Language
from inout.report.style import house_style
from inout.version import __version__


@dataclass(frozen=True)
class Paragraph:
    """Running text; `tone` sets it off as the finding or as a warning, or makes it a subheading."""

    text: str
    tone: Literal["plain", "finding", "warning", "small", "heading"] = "plain"


@dataclass(frozen=True)
class Bullets:
    """A list."""

    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    """Formatted cells. The columns in `text_columns` are set left, the others as numbers."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    highlighted_rows: Sequence[int] = ()


@dataclass(frozen=True)
class Chart:
    """A figure, shown in the page and saved as ``figures/<name>.png``."""

    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Links:
    """Links to files beside the page: (text, relative address, what follows the link)."""

    items: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Slider:
    """Yield curves that follow a β slider, on screen only. `data` is what slider.js reads."""

    data: Mapping[str, Any]


Block = Paragraph | Bullets | Table | Chart | Links | Slider


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it."""

    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """A whole report. The first section is the finding."""

    title: str
    subtitle: str
    sections: Sequence[Section]
    say: Language = field(default_factory=Language)


def write_page(page: Page, folder: Path, name: str = "report.html") -> None:
    """Write the page into `folder`, and its charts into ``figures/`` there."""
    sections = [section for section in page.sections if section.blocks]
    charts = [block for s in sections for block in s.blocks if isinstance(block, Chart)]
    images = {chart.name: _save(chart, folder / "figures") for chart in charts}
    html = (
        _environment()
        .get_template("page.html")
        .render(page=page, sections=sections, images=images, say=page.say, version=__version__)
    )
    (folder / name).write_text(html, encoding="utf-8")


@house_style()
def _save(chart: Chart, folder: Path) -> str:
    folder.mkdir(exist_ok=True)
    path = folder / f"{chart.name}.png"
    chart.figure.savefig(path, pil_kwargs={"compress_level": 3})
    return base64.b64encode(path.read_bytes()).decode("ascii")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("inout.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment
