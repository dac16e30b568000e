"""Turn the ways in which a stock file may give a catch into landings and discards."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from inout.errors import InputError
from inout.stock.labelled import PLACE, PLUS_AGE, labelled, spans

# The keys that are resolved here. A `Zone` does not have them.
PARTS = ("landing_numbers", "landing_weights", "landed_fraction")
ROUNDING = 0.01
Fields = dict[str, Any]


def landings_and_discards(given: Fields, includes_discards: bool, key: str) -> Fields:
    """A zone's tables, with ``catch_numbers`` and ``catch_weights`` those of the landed fish.

    As written, ``catch_numbers`` is the whole catch if anything says what part of it is landed.
    """
    fields = {name: table for name, table in given.items() if name not in PARTS}
    if "landing_weights" in given:
        fields["catch_weights"] = given["landing_weights"]
    if "catch_numbers" not in given and "landing_numbers" in given:
        return fields | {"catch_numbers": given["landing_numbers"]}
    ways: list[str] = [name for name in ("landed_fraction", "landing_numbers") if name in given]
    ways += ["discard_numbers"] * (includes_discards and not ways)
    if not ways or "catch_numbers" not in given:
        return fields
    try:
        return fields | _split(given, ways, key)
    except InputError as error:
        return fields | {"catch_numbers": InputError(*error.problems)}


def _split(given: Fields, ways: list[str], key: str) -> Fields:
    if len(ways) > 1 or ways[0] not in given:
        raise InputError(
            f"{key}: give one of landed_fraction, landing_numbers and discard_numbers."
        )
    catch = _numbers(given["catch_numbers"], f"{key}.catch_numbers")
    part = _like(given[ways[0]], catch, f"{key}.{ways[0]}")
    source = f"{catch.attrs['source']} with {part.attrs['source']}"
    if ways == ["landed_fraction"]:
        _require_shares(part)
        landed = catch * part.where(catch != 0, 0)
    else:
        landed = part if ways == ["landing_numbers"] else remainder(catch, part)
    discarded = remainder(catch, landed)
    found = {"catch_numbers": landed, "discard_numbers": discarded}
    if given.get("catch_weights") is not None:
        weights = _like(given["catch_weights"], catch, f"{key}.catch_weights")
        landed_weights = _like(given.get("landing_weights", weights), catch, key)
        implied = (catch * weights - landed * landed_weights) / discarded.where(discarded > 0)
        defaults = {
            "total_catch": _tonnes(catch, weights),
            "landings": _tonnes(landed, landed_weights),
            "whole_catch_weights": weights,
            "discard_weights": implied.where(implied > 0),
        }
        found |= {name: table for name, table in defaults.items() if name not in given}
    attrs = {key: catch.attrs[key] for key in catch.attrs.keys() & {PLUS_AGE}} | {"source": source}
    return {name: table.drop_attrs().assign_attrs(attrs) for name, table in found.items()}


def _tonnes(numbers: xr.DataArray, weights: xr.DataArray) -> xr.DataArray:
    """What the files' own cells add up to; nothing in a year that has fish with no weight."""
    unweighed = ((numbers > 0) & weights.isnull()).any("age")
    return (numbers * weights).where(numbers != 0, 0).sum("age", min_count=1).where(~unweighed)


def remainder(whole: xr.DataArray, part: xr.DataArray) -> xr.DataArray:
    """`whole` less `part`, where a part that is larger only by rounding leaves 0."""
    rest = whole - part
    return rest.where((rest >= 0) | (rest < -ROUNDING * part) | rest.isnull(), 0)


def summed_gears(gears: Sequence[Fields], key: str) -> Fields:
    """The catch of several gears as one: numbers add, and weights are averaged by numbers.

    A gear catches nothing outside the years and ages of its own table.
    """
    found: Fields = {}
    for kind in ("catch", "discard"):
        numbers, weights = f"{kind}_numbers", f"{kind}_weights"
        having = [gear for gear in gears if numbers in gear]
        if not having:
            continue
        own = [_numbers(gear[numbers], f"{key}.{numbers}") for gear in having]
        caught = xr.align(*own, join="outer", fill_value=0)
        source = " + ".join(table.attrs["source"] for table in own)
        total = xr.concat(caught, "gear").sum("gear", skipna=False)
        found[numbers] = total.assign_attrs(own[0].attrs, source=source)
        if all(weights in gear for gear in having):
            each = [
                _like(g[weights], c, f"{key}.{weights}")
                for g, c in zip(having, caught, strict=True)
            ]
            found[weights] = _mean_weights(each, caught).assign_attrs(source=f"weights of {source}")
        elif kind == "catch" and any(weights in gear for gear in having):
            raise InputError(f"{key}: some gears have catch_weights. Give them for all, or none.")
    return found


def _mean_weights(weights: Sequence[xr.DataArray], caught: Sequence[xr.DataArray]) -> xr.DataArray:
    each = xr.concat(weights, "gear")
    counted = xr.concat(caught, "gear").where(each > 0)
    return (each * counted).sum("gear") / counted.sum("gear").where(counted.sum("gear") > 0)


def _numbers(given: Any, key: str) -> xr.DataArray:
    table = labelled(given, key).drop_vars(PLACE, errors="ignore")
    if len(table.indexes) < 2:
        raise InputError(f"{table.attrs['source']}: numbers must be labelled by both year and age.")
    return table


def _like(given: Any, catch: xr.DataArray, key: str) -> xr.DataArray:
    """A table, a list by age or a number over the years and ages of `catch`."""
    table = labelled(given, key).drop_vars(PLACE, errors="ignore")
    if "age" in table.dims and "age" not in table.indexes:
        if table.sizes["age"] != catch.sizes["age"]:
            raise InputError(
                f"{key}: found {table.sizes['age']} values for the catch's ages "
                f"{spans(catch.age.values)}. Give one value an age."
            )
        table = table.assign_coords(age=catch.age.values)
    return table.reindex_like(catch).broadcast_like(catch).transpose(*catch.dims)


def _require_shares(fraction: xr.DataArray) -> None:
    wrong = fraction.where((fraction < 0) | (fraction > 1)).to_series().dropna()
    for (year, age), value in wrong.head(1).items():
        raise InputError(
            f"{fraction.attrs['source']}, age {age}, year {year}: found {value:g}. "
            "Give a proportion from 0 to 1."
        )
