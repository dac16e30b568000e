"""``inout stocks``: list what comes with inout."""

import tomllib
from pathlib import Path

from inout.cli.common import show_table
from inout.io.bundled import bundled_folder, bundled_series, bundled_stock_files


def stocks() -> None:
    """List the stocks and series that can be given by name."""
    rows = [(name, *_about(path)) for name, path in bundled_stock_files().items()]
    show_table(
        ("Name", "Stock", "Data"), rows, "For assess, sensitivity, vpa, sam and check", (0, 1, 2)
    )
    if series := [(name, _title(bundled_folder() / name)) for name in bundled_series()]:
        show_table(("Name", "Series"), series, "For production", (0, 1))


def _about(path: Path) -> tuple[str, str]:
    text = path.read_text(encoding="utf-8")
    return tomllib.loads(text).get(
        "name", ""
    ), "downloaded once" if "sha256" in text else "included"


def _title(folder: Path) -> str:
    note = folder / "README.md"
    return note.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") if note.exists() else ""
