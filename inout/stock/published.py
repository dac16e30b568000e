"""The working group's own estimates of N, F and spawning biomass, kept to check results against."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.messages import note, warn
from inout.stock.grid import Extent, fold_numbers

# A stock is rarely under a twentieth of its yearly catch, or over 500 times it. Outside that
# the estimates are in other units. The test does not use our own result, which it is to check.
OVER_CATCH = (0.05, 500.0)


def published_arrays(
    tables: Mapping[str, xr.DataArray], extent: Extent, catch_n: Array, landings: Array
) -> dict[str, Array]:
    """``published_n``, ``published_f`` and ``published_ssb``, NaN wherever there is none."""
    f = _at(tables.get("published_f", tables.get("terminal_f")), year=extent.years, age=extent.ages)
    n = _at(table := tables.get("published_n"), year=extent.years, age=extent.ages)
    if table is not None and extent.plus_group and "age" in table.indexes:
        ages = range(extent.ages[0], max(extent.ages[-1], int(table.age[-1])) + 1)
        n = fold_numbers(_at(table, year=extent.years, age=list(ages)), len(extent.ages))
    ssb = _at(tables.get("published_ssb"), year=extent.years)
    caught = np.where(np.isnan(n), 0, catch_n).sum(axis=1)
    n = n * _unit_factor(np.nansum(n, axis=1), caught, tables.get("published_n"), "n")
    ssb = ssb * _unit_factor(ssb, landings, tables.get("published_ssb"), "ssb")
    return {"published_n": n, "published_f": f, "published_ssb": ssb}


def _at(table: xr.DataArray | None, **labels: list[int]) -> Array:
    if table is None or set(table.indexes) != set(labels) or table.ndim != len(labels):
        return np.full([len(axis) for axis in labels.values()], np.nan)
    values = table.reset_coords(drop=True).reindex(labels).values
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)


def _unit_factor(stock: Array, catch: Array, table: xr.DataArray | None, what: str) -> float:
    known = (stock > 0) & (catch > 0)
    if table is None or not known.any():
        return 1.0
    ratio = np.median(stock[known] / catch[known])
    # Numbers must exceed the catch, which is a sharper test than biomass allows.
    lowest = 1.0 if what == "n" else OVER_CATCH[0]
    if lowest <= ratio <= OVER_CATCH[1]:
        return 1.0
    factor = 1e3 if ratio < lowest else 1e-3
    warn(note(f"stock.published_{what}_units", source=table.attrs["source"], factor=factor))
    return factor
