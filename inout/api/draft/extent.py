"""Choose the years and ages that a folder's tables can support, and the rules for their gaps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from inout.api.draft.plan import Plan
from inout.errors import InputError
from inout.stock import Zone
from inout.stock.extent import choose_extent
from inout.stock.grid import past_its_plus_group
from inout.stock.labelled import PLUS_AGE, labelled, spans
from inout.stock.prepare import BY_AGE

FEWEST = 3  # years, or ages
# A youngest age is left out to avoid a gap only if it never holds more of the catch's weight.
NEGLIGIBLE_AGE = 0.001
# The oldest true age is folded away if it is empty in more than this share of the years.
OFTEN_EMPTY = 0.1


@dataclass
class Span:
    """The first and last year, or age, with the reasons for which they were narrowed."""

    first: int
    last: int
    reasons: list[str]

    def narrow(self, first: int, last: int, reason: str) -> None:
        """Keep within `first` to `last`, unless that leaves too few."""
        first, last = max(first, self.first), min(last, self.last)
        if (first, last) != (self.first, self.last) and last - first + 1 >= FEWEST:
            self.first, self.last = first, last
            self.reasons.append(reason)

    @property
    def labels(self) -> list[int]:
        """Every year or age."""
        return list(range(self.first, self.last + 1))


def table_of(zone: Zone, name: str) -> xr.DataArray | None:
    """One of a zone's tables, if it could be read and is labelled by age."""
    try:
        table = None if getattr(zone, name) is None else labelled(getattr(zone, name), name)
    except InputError:
        return None
    return table.reset_coords(drop=True) if table is not None and "age" in table.indexes else None


def whole_catch(zone: Zone) -> xr.DataArray | None:
    """Landings and discards together, over the landings' years and ages."""
    landed, discarded = table_of(zone, "catch_numbers"), table_of(zone, "discard_numbers")
    if landed is None or landed.ndim < 2 or landed.isnull().all():
        return None
    extra = 0 if discarded is None else np.nan_to_num(discarded.reindex_like(landed).values)
    return landed.copy(data=landed.values + extra)


def choose_extent_and_rules(plan: Plan, zones: Mapping[str, Zone], limits: Span | None) -> None:
    """Write ``years``, ``ages`` and the rules for gaps into `plan`, where defaults will not do."""
    catches = {
        key: catch for key, zone in zones.items() if (catch := whole_catch(zone)) is not None
    }
    if len(catches) < len(zones):
        return
    plus_groups = {key: zone.plus_group for key, zone in zones.items()}
    default = choose_extent(catches, plus_groups, None, None, None, [])
    years = Span(default.years[0], default.years[-1], [])
    ages = Span(default.ages[0], default.ages[-1], [])
    if limits:
        ages.narrow(limits.first, limits.last, *limits.reasons)
    for zone in zones.values():
        _ages_held(zone, ages, years)
    for zone in zones.values():
        _years_held(zone, years, ages)
    for key, zone in zones.items():
        _ages_that_start_cohorts(zone, catches[key], ages, years, default.plus_group)
    for name, span, whole in (("years", years, default.years), ("ages", ages, default.ages)):
        ends = [span.first, span.last]
        if span.labels != whole:
            plan.choose((name,), ends, " ".join(span.reasons))
        else:
            plan.spare[name,] = ends, "all that can be used, which is the default"
    for key, zone in zones.items():
        _rules_for_gaps(plan, zone, catches[key], years, ages, default.plus_group)


def _needed(zone: Zone, ages: Span) -> Iterator[tuple[str, xr.DataArray]]:
    """Each table that must cover the assessment, NaN where it does not."""
    for name in ("catch_weights", "stock_weights", *BY_AGE, "terminal_f"):
        if (table := table_of(zone, name)) is not None and table.notnull().any():
            yield name, table if "weights" in name else past_its_plus_group(table, ages.labels)


def _ages_held(zone: Zone, ages: Span, years: Span) -> None:
    for name, table in _needed(zone, ages):
        if "year" in table.dims:
            table = table.sel(year=slice(years.first, years.last)).dropna("year", how="all")
        if not table.size:
            continue
        if name == "terminal_f" and "year" in table.dims:
            table = table.isel(year=-1)
        # Weights are interpolated between years. Any other table must have every value.
        known = table.notnull() if "weights" not in name else table >= 0
        if "year" in table.dims:
            known = known.any("year") if "weights" in name else known.all("year")
        held = table.age.values[known.values]
        if "weights" in name and (weighed := _oldest_weighed(table)) is not None:
            held = held[held <= weighed]
        if len(held):
            source = table.attrs["source"]
            ages.narrow(
                int(held[0]), int(held[-1]), f"{source} is whole only at ages {spans(held)}."
            )


def _oldest_weighed(weights: xr.DataArray) -> int | None:
    positive = (weights > 0).any([dim for dim in weights.dims if dim != "age"])
    oldest = max(weights.age.values[positive.values], default=None)
    return weights.attrs.get(PLUS_AGE, oldest) if oldest == weights.age[-1] else oldest


def _years_held(zone: Zone, years: Span, ages: Span) -> None:
    for name, table in _needed(zone, ages):
        if "year" not in table.dims:
            continue
        known = table.reindex(year=years.labels, age=ages.labels).notnull()
        held = known.year.values[
            (known.any("age") if "weights" in name else known.all("age")).values
        ]
        if not len(held):
            continue
        source = table.attrs["source"]
        if name == "terminal_f":
            years.narrow(years.first, int(held[-1]), f"{source} gives F up to {held[-1]}.")
            continue
        if "weights" not in name:
            held = max(np.split(held, np.flatnonzero(np.diff(held) > 1) + 1)[::-1], key=len)
        years.narrow(int(held[0]), int(held[-1]), f"{source} covers {held[0]}–{held[-1]}.")


def _folded(catch: xr.DataArray, years: Span, ages: Span, plus_group: bool) -> np.ndarray:
    """The catch at the true ages, in the years that were fished."""
    values = catch.reindex(year=years.labels, age=ages.labels).values
    return values[np.nansum(values, axis=1) > 0, : len(ages.labels) - plus_group]


def _ages_that_start_cohorts(
    zone: Zone, catch: xr.DataArray, ages: Span, years: Span, plus_group: bool
) -> None:
    source = catch.attrs["source"]
    while len(ages.labels) > FEWEST and not _can_start(zone, catch, ages.first, years):
        reason = f"Age {ages.first} of {source} can start no cohort in {years.last}."
        ages.narrow(ages.first + 1, ages.last, reason)
    while plus_group and len(ages.labels) > FEWEST + 2:
        empty = ~(_folded(catch, years, ages, plus_group)[:, -1] > 0)
        # XSA can interpolate nothing: it needs a catch wherever a cohort ends unsurveyed.
        if empty.mean() <= (0 if zone.tuning else OFTEN_EMPTY):
            break
        if zone.tuning and catch.sel(age=ages.last - 1).min() > 0:
            break  # the gaps are missing values, which have their own rule
        reason = f"Age {ages.last - 1} of {source} is empty in {empty.sum()} years."
        ages.narrow(ages.first, ages.last - 1, reason)


def _can_start(zone: Zone, catch: xr.DataArray, age: int, years: Span) -> bool:
    """Whether the youngest age is worth keeping: it needs an F, and a catch or a large past."""
    recent = catch.sel(year=slice(years.first, years.last))
    if not (recent.sel(age=age) > 0).any():
        return False
    last = {"year": years.last, "age": age}
    f, n = (_cell(table_of(zone, name), last) for name in ("terminal_f", "published_n"))
    caught = _cell(catch, last)
    if f == 0 and not (n > 0 and caught > 0):
        return False
    if caught > 0 or any(_cell(fleet.index, last) > 0 for fleet in _fleets(zone)):
        return True
    weights = table_of(zone, "catch_weights")
    tonnes = recent if weights is None else recent * weights.reindex_like(recent).fillna(0)
    matters = (tonnes.sel(age=age) > NEGLIGIBLE_AGE * tonnes.sum("age")).any()
    return bool(matters) and not (zone.tuning and caught == 0)


def _fleets(zone: Zone) -> list:
    return [] if isinstance(zone.tuning, InputError) else list(zone.tuning)


def _cell(table: xr.DataArray | None, at: dict[str, int]) -> float:
    if table is None:
        return np.nan
    return float(table.reindex({dim: [at[str(dim)]] for dim in table.dims}).values.item())


def _rules_for_gaps(
    plan: Plan, zone: Zone, catch: xr.DataArray, years: Span, ages: Span, plus_group: bool
) -> None:
    grid = {"year": years.labels, "age": ages.labels}
    source, gaps = catch.attrs["source"], catch.reindex(grid).isnull()
    if gaps.any():
        reason = f"{source} lacks values in {_years_of(gaps)}; the nearest years fill them."
        plan.choose(("cohort", "missing_catch"), "interpolate", reason)
    if (discards := table_of(zone, "discard_numbers")) is not None:
        unknown = discards.reindex(grid).isnull() & ~gaps
        if unknown.any():
            is_ever_known = (~discards.reindex(grid).isnull()).any("year").all()
            rule = "ratio" if is_ever_known else "zero"
            filled = "are raised from the landings" if is_ever_known else "count as 0"
            reason = f"Discards are missing in {_years_of(unknown)}, and {filled}."
            plan.choose(("cohort", "missing_discards"), rule, reason)
    true_ages = _folded(catch, years, ages, plus_group)
    if not zone.tuning and true_ages.size and (0 in true_ages[-1] or 0 in true_ages[:, -1]):
        reason = f"{source} has zeros where cohorts start; the nearest years stand in for them."
        plan.choose(("cohort", "zero_catch"), "interpolate", reason)


def _years_of(marked: xr.DataArray) -> str:
    return spans(marked.year.values[marked.any("age").values])
