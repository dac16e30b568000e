"""The stocks that come with inout. Nothing here imports a numerical library."""

from pathlib import Path

STOCK_FILE = "stock.toml"
SERIES_FILE = "series.csv"


def bundled_folder() -> Path:
    """The folder of bundled stocks: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "stocks"
    return inside if inside.is_dir() else package.parent / "stocks"


def bundled_stocks() -> list[str]:
    """The names that stand for a stock file."""
    return sorted(path.parent.name for path in bundled_folder().glob(f"*/{STOCK_FILE}"))


def bundled_series() -> list[str]:
    """The names that stand for a catch and effort series."""
    return sorted(path.parent.name for path in bundled_folder().glob(f"*/{SERIES_FILE}"))


def bundled_stock_files() -> dict[str, Path]:
    """Every bundled stock file by name, with variants such as ``plaice-7d/tuned``."""
    files = {}
    for name in bundled_stocks():
        folder = bundled_folder() / name
        files[name] = folder / STOCK_FILE
        variants = (path for path in sorted(folder.glob("*.toml")) if path.name != STOCK_FILE)
        files |= {f"{name}/{path.stem}": path for path in variants}
    return files
