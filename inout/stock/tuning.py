"""What sets a zone's terminal F when it is not given: tuning fleets, or a separable VPA."""

from dataclasses import dataclass

import xarray as xr

from inout.stock.settings import Settings


@dataclass(frozen=True, eq=False)
class TuningFleet:
    """An abundance index (catch over effort) by year and age, NaN where there is none.

    `start` and `end` are the fractions of the year between which it is taken.
    """

    name: str
    index: xr.DataArray
    start: float = 0.0
    end: float = 1.0


class XsaSettings(Settings):
    """The controls of Extended Survivors Analysis, under FLXSA's names."""


class SeparableSettings(Settings):
    """The controls of a separable VPA."""
