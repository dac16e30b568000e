"""Choose the years and ages to assess from the settings and from what the zones hold."""

from collections.abc import Mapping

import xarray as xr

from inout.errors import InputError
from inout.messages import note, warn
from inout.stock.cut import Extent
from inout.stock.labelled import spans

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
    held_years = {
        c.attrs["source"]: _ends(c.dropna("year", how="all"), "year") for c in catches.values()
    }
    held_ages = {}
    for zone, catch in catches.items():
        first, last = _ends(catch, "age")
        if ages is None and plus_groups[zone]:
            last = _plus_age(catch)
        # Beside a zone with no plus group, another zone's plus group matches no age.
        held_ages[catch.attrs["source"]] = (first, last - (plus_groups[zone] and not plus_group))
    chosen_years = _choose("years", years, held_years, MAX_YEARS, problems)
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


def _plus_age(catch: xr.DataArray) -> int:
    """The last age, unless the table is padded with zeros past its true plus group."""
    padding = ((catch.values == 0).mean(axis=0) > PADDED_YEARS)[::-1].cumprod().sum()
    if not padding or catch.sizes["age"] - padding < 3:
        return int(catch.age[-1])
    ages = catch.age.values.tolist()
    age, unused = ages[-1 - padding], spans(ages[-padding:])
    warn(note("stock.hidden_plus_group", source=catch.attrs["source"], age=age, older=unused))
    return age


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
