"""How stocks and results show themselves: in a terminal, in a notebook, and as a figure."""

from html import escape
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from inout.console import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 25
Part: TypeAlias = str | pd.DataFrame


class Shown:
    """A short `repr` and a notebook view, both from `_view`."""

    def _view(self) -> list[Part]:
        """A title, and then sentences and small tables."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return printable("\n".join(map(_as_text, self._view())))

    def _repr_html_(self) -> str:
        title, *parts = self._view()
        return "".join([f"<p><b>{escape(str(title))}</b></p>", *map(_as_html, parts)])


class Plotted(Shown):
    """A result that has a report, and so figures."""

    def plot(self, name: str | None = None, lang: str = "en") -> "Figure":
        """Draw the main figure of the report, or the one of that `name`, in English or French."""
        from inout.api.reports import figure_of

        return figure_of(self, name, lang)


def _table(part: pd.DataFrame) -> dict[str, Any]:
    return {
        "index": any(part.index.names),
        "na_rep": "–",
        "max_rows": MOST_ROWS,
        "float_format": lambda value: f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}",
    }


def _as_text(part: Part) -> str:
    return part if isinstance(part, str) else part.to_string(**_table(part))


def _as_html(part: Part) -> str:
    if isinstance(part, str):
        return f'<p style="white-space: pre-wrap">{escape(part.strip())}</p>'
    return part.to_html(border=0, **_table(part))
