"""The other defensible choices that a sensitivity analysis tries, one at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from inout.messages import Note, note
from inout.mixing.assessment import Assessment
from inout.production.models.curves import CURVES
from inout.single_stock.methods import checked_methods
from inout.stock import Stock, Zone
from inout.stock.labelled import labelled, spans

WINDOWS = (3, 4, 5, 6, 7)
PAPER_RANGE = (0.3, 1.0)
DROPPED_YEARS = (1, 2, 3, 4, 5)
M_FACTORS = (0.5, 1.5)
F_FACTORS = (0.75, 1.25)
# The joint model has no production curve, no reference years and no terminal F.
JOINT_FACTORS = ("fleet", "final_years", "natural_mortality")


@dataclass(frozen=True)
class Variation:
    """One choice made otherwise: changes to the options, or to the stock."""

    factor: str
    label: Note
    options: Mapping[str, Any] = field(default_factory=dict)
    stock: Mapping[str, Any] = field(default_factory=dict)


def variations(base: Assessment) -> Iterator[Variation]:
    """Every variation on an assessment."""
    stock, options = base.stock, base.options
    for model in dict.fromkeys([*CURVES, *options.models]):
        if model != options.models[0]:
            yield Variation("model", note(f"report.{model}"), {"models": (model,)})
    for window in WINDOWS:
        if window != options.window:
            yield Variation("window", note("sensitivity.years", count=window), {"window": window})
    for low, high in _effort_ranges(base):
        label = note("sensitivity.range", low=low, high=high)
        yield Variation("effort_range", label, {"effort_range": (low, high)})
    for fleet in stock.fleets:
        # A fleet with nothing in the assessed years was never an alternative.
        if fleet != stock.reference_fleet and stock.data.cpue.sel(fleet=fleet).notnull().any():
            yield Variation("fleet", note("sensitivity.text", text=fleet), stock={"fleet": fleet})
    yield from _reference_years(stock)
    yield from _final_years(stock)
    yield from _mortalities(stock)


def _effort_ranges(base: Assessment) -> list[tuple[float, float]]:
    if (series := base.beta.effort) is None:
        return []
    low, high = float(np.nanmin(series.multiplier)), float(np.nanmax(series.multiplier))
    middle = (low + high) / 2
    ranges = [(low, middle), (middle, high), PAPER_RANGE]
    ranges += [(low, high)] if base.options.effort_range else []
    return [span for span in ranges if span != base.options.effort_range and span[0] < span[1]]


def _reference_years(stock: Stock) -> Iterator[Variation]:
    first, last = stock.extent.reference_years[0], stock.extent.reference_years[-1]
    length = last - first + 1
    for span in dict.fromkeys([(last, last), (last - 4, last), (first - length, last - length)]):
        if span != (first, last) and span[0] >= stock.extent.years[0]:
            label = note("sensitivity.text", text=spans(range(span[0], span[1] + 1)))
            yield Variation("reference_years", label, stock={"reference_years": span})


def _final_years(stock: Stock) -> Iterator[Variation]:
    years, reference = stock.extent.years, stock.extent.reference_years
    for dropped in DROPPED_YEARS:
        last = years[-1] - dropped
        shift = max(0, reference[-1] - last)
        if reference[0] - shift >= years[0]:
            changes: dict[str, Any] = {key: _ending_in(stock, key, last) for key in stock.zones}
            changes["years"] = (years[0], last)
            changes["reference_years"] = (reference[0] - shift, reference[-1] - shift)
            yield Variation("final_years", note("sensitivity.text", text=last), stock=changes)


def _ending_in(stock: Stock, key: str, year: int) -> Zone:
    """The zone, with a terminal F for an earlier last year: the given one, or else its VPA's."""
    zone = stock.zones[key]
    if zone.terminal_f is None:
        return zone
    given = labelled(zone.terminal_f, "terminal_f")
    if "year" in given.indexes and year in given.dropna("year", how="all").year:
        return zone
    return replace(zone, terminal_f=checked_methods(stock)[key].assess().cohorts().harvest)


def _mortalities(stock: Stock) -> Iterator[Variation]:
    for factor in M_FACTORS:
        zones = {
            key: replace(zone, natural_mortality=stock.data.m.sel(zone=key, drop=True) * factor)
            for key, zone in stock.zones.items()
        }
        yield Variation("natural_mortality", note("sensitivity.times", factor=factor), stock=zones)
    for key, method in checked_methods(stock).items():
        for factor in F_FACTORS if method.assumes_terminal_f else ():
            f = (method.assess().f[-1] * factor).tolist()
            label = note("sensitivity.zone_times", zone=note(f"common.zone_{key}"), factor=factor)
            changed = replace(stock.zones[key], terminal_f=f, separable=None)
            yield Variation("terminal_f", label, stock={key: changed})
