"""What every saved result says about where it came from, and how to open one."""

import json
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import xarray as xr

from inout.errors import InputError
from inout.io.results.folder import output_folder
from inout.io.results.writers import json_text, write_json, write_netcdf
from inout.stock import Stock
from inout.version import __version__

RESULT_FORMAT = 1


def provenance(stock: Stock, **settings: Any) -> dict[str, Any]:
    """The head of a ``summary.json``: format, version, settings and the inputs' checksums."""
    extent = stock.extent
    methods = {
        key: {
            "tuning": [fleet.name for fleet in zone.tuning],
            "xsa": zone.xsa and zone.xsa.model_dump(),
            "separable": zone.separable and zone.separable.model_dump(),
            "sam": zone.sam and zone.sam.model_dump(),
        }
        for key, zone in stock.zones.items()
    }
    return {
        "format": RESULT_FORMAT,
        "version": __version__,
        "name": stock.name,
        "settings": {
            "years": [extent.years[0], extent.years[-1]],
            "ages": [extent.ages[0], extent.ages[-1]],
            "plus_group": extent.plus_group,
            "reference_years": [extent.reference_years[0], extent.reference_years[-1]],
            "fleet": stock.reference_fleet,
            "cohort": stock.cohort.model_dump(),
            **methods,
            **settings,
        },
        "inputs": [
            {"name": s.name, "sha256": s.sha256, "url": s.url or None} for s in stock.sources
        ],
        "assumptions": [
            text if isinstance(text, str) else text.get("en") or next(iter(text.values()))
            for text in stock.assumptions
        ],
    }


def results_folder(stock: Stock, out: str | Path) -> AbstractContextManager[Path]:
    """`output_folder`, guarding the files that the stock was read from."""
    return output_folder(out, stock.input_paths)


def write_results(data: xr.Dataset, summary: dict[str, Any], folder: Path) -> None:
    """Write ``summary.json``, and ``results.nc`` with the summary among its attributes."""
    write_json(summary, folder / "summary.json")
    attrs = {"format": RESULT_FORMAT, "version": __version__, "summary": json_text(summary)}
    write_netcdf(data.assign_attrs(attrs), folder / "results.nc")


def load_results(path: str | Path) -> xr.Dataset:
    """Open a run's ``results.nc``, or the folder that holds it.

    ``attrs["summary"]`` is the run's summary, as a dictionary.

    Parameters
    ----------
    path
        The file or its folder.

    Examples
    --------
    >>> import inout
    >>> _ = inout.write_report(inout.assess_zones("demo"), "saved")
    >>> inout.load_results("saved").stock_n.dims
    ('zone', 'year', 'age')
    """
    path = Path(path) / "results.nc" if Path(path).is_dir() else Path(path)
    try:
        data = xr.load_dataset(path, engine="scipy")
        found, summary = int(data.attrs["format"]), json.loads(data.attrs["summary"])
    except (OSError, KeyError, TypeError, ValueError, IndexError):
        raise InputError(f"{path}: found no result of inout. Give a run's output folder.") from None
    if found > RESULT_FORMAT:
        raise InputError(
            f"{path}: found result format {found}, and this version reads up to {RESULT_FORMAT}. "
            "Upgrade inout."
        )
    return data.assign_attrs(summary=summary)
