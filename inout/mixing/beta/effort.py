"""Put the reference fleet's CPUE on the In/Out model's scale of effort."""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.messages import Note, note, warn
from inout.production.models.curves import average_effort
from inout.stock import Stock
from inout.stock.labelled import spans

FEWEST_POINTS = 4


@dataclass(frozen=True)
class EffortSeries:
    """By assessed year, NaN where unknown: effort relative to the reference years, and CPUE.

    `multiplier` is averaged over the window and `yearly` is not. `cpue` is in tonnes per unit of
    the multiplier.
    """

    multiplier: Array
    yearly: Array
    cpue: Array

    @property
    def used(self) -> np.ndarray:
        """The years that have a full window."""
        return ~np.isnan(self.multiplier)


def effort_series(stock: Stock, window: int) -> EffortSeries | Note:
    """Effort as landings over CPUE, averaged as Fox (1975) does; or why there is none."""
    fleet = stock.reference_fleet
    if fleet is None:
        return note("beta.no_cpue")
    cpue = stock.data.cpue.sel(fleet=fleet).values
    effort = stock.data.landings.sel(zone="local").values / cpue
    averaged = average_effort(effort, window)
    if (points := np.count_nonzero(~np.isnan(averaged))) < FEWEST_POINTS:
        return note("beta.too_few_points", points=points, window=window, fewest=FEWEST_POINTS)
    in_reference = np.isin(stock.extent.years, stock.extent.reference_years)
    known = averaged[in_reference] > 0
    if not known.any():
        return note(
            "beta.no_reference_effort", fleet=fleet, years=spans(stock.extent.reference_years)
        )
    if not known.all():
        years = spans(np.array(stock.extent.reference_years)[known])
        warn(note("beta.some_reference_effort", fleet=fleet, years=years))
    scale = averaged[in_reference][known].mean()
    return EffortSeries(averaged / scale, effort / scale, cpue * scale)
