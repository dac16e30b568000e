"""Choose the years and ages to assess from the settings and from what the zones hold."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from inout.errors import InputError
from inout.messages import note, warn
from inout.stock.grid import Extent
from inout.stock.labelled import PLUS_AGE, spans

Span = tuple[int, int]
MAX_YEARS = 1000
MAX_AGES = 100
REFERENCE_YEARS = 3
PADDED_YEARS = 0.8  # the share of years in which an age is 0, above which it is padding


def choose_extent(
    catches: Mapping[str, xr.DataArray],
    plus_groups: Mapping[str, bool],
    years: Span | None,
    ages: Span | None,
    reference_years: Span | None,
    problems: list[str],
) -> Extent:
    """By default all the years and ages that both zones have, and the last three for reference.

    A setting that does not fit the data goes into `problems`, and its default stands in, so
    that the other checks can go on.
    """
    plus_group = all(plus_groups.values())
    held_years = {c.attrs["source"]: _held_years(c, years is None) for c in catches.values()}
    chosen_years = _choose("years", years, held_years, MAX_YEARS, problems)
    held_ages = {}
    for zone, catch in catches.items():
        first, last = _ends(catch, "age")
        if ages is None:
            catch = catch.sel(year=slice(chosen_years[0], chosen_years[-1]))
            first, last = _first_fished_age(catch), _plus_age(catch) if plus_groups[zone] else last
        # Beside a zone with no plus group, another zone's plus group matches no age.
        held_ages[catch.attrs["source"]] = (first, last - (plus_groups[zone] and not plus_group))
    chosen_ages = _choose("ages", ages, held_ages, MAX_AGES, problems)
    if ages is None and len(set(held_ages.values())) > 1:
        held = [f"{source}: {first}–{last}" for source, (first, last) in held_ages.items()]
        warn(note("stock.ages_differ", held=held, ages=spans(chosen_ages)))
    reference = chosen_years[-REFERENCE_YEARS:]
    if reference_years is not None:
        first, last = reference_years
        if chosen_years[0] <= first <= last <= chosen_years[-1]:
            reference = list(range(first, last + 1))
        else:
            problems.append(
                f"reference_years: found {first}–{last}, but the assessed years are "
                f"{spans(chosen_years)}. Choose a first and a last year among them."
            )
    return Extent(chosen_years, chosen_ages, reference, plus_group)


def reference_years_after(reference: Span | None, old_last: int, years: Span) -> Span | None:
    """The reference years once the years change: none if they fall outside or stood at the end."""
    if reference is None or reference[1] == old_last != years[1]:
        return None
    return reference if years[0] <= reference[0] and reference[1] <= years[1] else None


def _ends(catch: xr.DataArray, dim: str) -> Span:
    if not catch.sizes[dim]:
        raise InputError(f"{catch.attrs['source']}: every catch is missing. Check the table.")
    return int(catch[dim][0]), int(catch[dim][-1])


def _held_years(catch: xr.DataArray, by_default: bool) -> Span:
    """The years with data, by default less any closed years at either end."""
    catch = catch.dropna("year", how="all")
    first, last = _ends(catch, "year")
    fished = catch.year.values[(catch.values > 0).any(axis=1)]
    if not by_default or len(fished) < 3 or (fished[0], fished[-1]) == (first, last):
        return first, last
    closed = spans([*range(first, fished[0]), *range(fished[-1] + 1, last + 1)])
    warn(note("stock.closed_ends", source=catch.attrs["source"], years=closed))
    return int(fished[0]), int(fished[-1])


def _first_fished_age(catch: xr.DataArray) -> int:
    ages = catch.age.values.tolist()
    unfished = int((catch.values > 0).any(axis=0).argmax())
    if not unfished or len(ages) - unfished < 3:
        return ages[0]
    source, younger = catch.attrs["source"], spans(ages[:unfished])
    warn(note("stock.unfished_ages", source=source, ages=younger, first=ages[unfished]))
    return ages[unfished]


def _plus_age(catch: xr.DataArray) -> int:
    """The last age, unless the table marks a younger plus group, once had one, or is padded."""
    ages, source = catch.age.values.tolist(), catch.attrs["source"]
    padding = int(((catch.values == 0).mean(axis=0) > PADDED_YEARS)[::-1].cumprod().sum())
    candidates = {
        "stock.marked_plus_group": catch.attrs.get(PLUS_AGE),
        "stock.changed_plus_group": earlier_plus_age(catch),
        "stock.hidden_plus_group": ages[-1 - padding] if padding < len(ages) else None,
    }
    younger = {key: age for key, age in candidates.items() if age in ages[2:-1]}
    if not younger:
        return ages[-1]
    key = min(younger, key=lambda key: younger[key] or 0)
    age = int(younger[key] or 0)
    warn(note(key, source=source, age=age, older=spans(ages[ages.index(age) + 1 :])))
    return age


def earlier_plus_age(catch: xr.DataArray) -> int | None:
    """The youngest last age of a table whose rows stop short in its first years, or its last."""
    known = catch.dropna("year", how="all").notnull().values
    last = known.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    short = last < known.shape[1] - 1
    at_start, at_end = np.cumprod(short).astype(bool), np.cumprod(short[::-1])[::-1].astype(bool)
    # One short row is more likely a missing value.
    changed = (at_start & (at_start.sum() > 1)) | (at_end & (at_end.sum() > 1))
    return int(catch.age[last[changed].min()]) if changed.any() else None


def _choose(
    key: str, asked: Span | None, held: Mapping[str, Span], limit: int, problems: list[str]
) -> list[int]:
    first = max(ends[0] for ends in held.values())
    last = min(ends[1] for ends in held.values())
    holdings = " and ".join(f"{source} has {a}–{b}" for source, (a, b) in held.items())
    if asked is not None and first <= asked[0] <= asked[1] <= last:
        first, last = asked
    elif asked is not None:
        problems.append(
            f"{key}: found {asked[0]}–{asked[1]}, but {holdings}. "
            f"Choose a first and a last among the {key} that the data cover."
        )
    if last - first < 2:
        raise InputError(*problems, f"{key}: at least three must be assessed, and {holdings}.")
    if last - first >= limit:
        raise InputError(
            *problems,
            f"{key}: {first}–{last} is past the limit of {limit} {key}. "
            "Look for a mistyped label, or choose fewer.",
        )
    return list(range(first, last + 1))
