"""``inout stocks``: list what comes with inout."""

import tomllib
from pathlib import Path

from inout.cli.common import Json, show_json, show_table
from inout.io.bundled import bundled_folder, bundled_series, bundled_stock_files


def stocks(as_json: Json = False) -> None:
    """List the stocks and series that can be given by name."""
    rows = [(name, *_about(path)) for name, path in bundled_stock_files().items()]
    series = [(name, _title(bundled_folder() / name)) for name in bundled_series()]
    if as_json:
        listed = {name: {"title": title, "data": data} for name, title, data in rows}
        show_json({"stocks": listed, "series": dict(series)})
        return
    show_table(("Name", "Stock", "Data"), rows, "Stocks with ages", (0, 1, 2))
    if series:
        show_table(("Name", "Series"), series, "For production", (0, 1))


def _about(path: Path) -> tuple[str, str]:
    text = path.read_text(encoding="utf-8")
    return tomllib.loads(text).get(
        "name", ""
    ), "downloaded once" if "sha256" in text else "included"


def _title(folder: Path) -> str:
    note = folder / "README.md"
    return note.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") if note.exists() else ""
