"""Which index values an XSA can use, and the weight of each year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import Note, note, warn
from inout.stock import TuningFleet, XsaSettings
from inout.stock.labelled import PLUS_AGE, spans

# FLXSA gives a survey that takes no time this length, which shows in the sixth digit.
INSTANT = 1e-5
# The fewest observations of a series, and the sum of year weights that it must exceed.
PROPORTIONAL_NEEDS = (2, 1.0)
POWER_NEEDS = (5, 2.0)


@dataclass(frozen=True)
class UsableIndices:
    """The usable indices over the assessed years and true ages.

    `log_index` is fleet × year × age, NaN where a value is missing, zero or left out. `start` and
    `length` are each fleet's timing, as fractions of a year, and `taper` weighs the years. The
    first `power_ages` ages have the power model, and `plateau` is the place of the age from
    which catchability is level.
    """

    fleets: list[str]
    years: list[int]
    ages: list[int]
    log_index: Array
    start: Array
    length: Array
    taper: Array
    power_ages: int
    plateau: int

    @property
    def cohorts(self) -> NDArray[np.int_]:
        """Each cohort's year of birth, oldest first."""
        return np.arange(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)


def time_taper(n_years: int, length: int, power: int) -> Array:
    """Year weights (1 − (d/length)^power)^power, d years before the last; 0 from d = length."""
    distance = np.minimum(np.arange(n_years)[::-1] / length, 1)
    return np.where(distance < 1, (1 - distance**power) ** power, 0.0)


def observe(
    fleets: Sequence[TuningFleet], years: list[int], ages: list[int], settings: XsaSettings
) -> UsableIndices:
    """Put the fleets on the grid of years and true `ages`; warn of all that is left out."""
    qage = min(settings.qage, ages[-1])
    if problems := list(_setting_problems(settings, qage, ages)):
        raise InputError(*problems)
    taper = time_taper(len(years), settings.tsrange, settings.tspower)
    power_ages, plateau = max(settings.rage - ages[0] + 1, 0), ages.index(qage)
    log_index = np.stack([_log_index(fleet, years, ages) for fleet in fleets])
    reasons = [
        reason
        for fleet, values in zip(fleets, log_index, strict=True)
        for reason in _drop_short_series(fleet.name, values, taper, ages, power_ages, plateau)
    ]
    if np.isnan(log_index).all():
        raise InputError(
            f"XSA has no index to tune to in years {spans(years)} at ages {spans(ages)}. "
            "Give other fleets or years, or raise tsrange.",
            *map(str, reasons),
        )
    warn(*reasons)
    start, end = np.array([(fleet.start, fleet.end) for fleet in fleets], dtype=float).T
    length = np.where((start == end) & (start > 0), INSTANT, end - start)
    names = [fleet.name for fleet in fleets]
    return UsableIndices(names, years, ages, log_index, start, length, taper, power_ages, plateau)


def _setting_problems(settings: XsaSettings, qage: int, ages: list[int]) -> Iterator[str]:
    if qage < ages[0]:
        yield f"xsa.qage: found {qage}, but the true ages are {spans(ages)}. Choose one of them."
    elif qage <= settings.rage:
        yield (
            f"xsa.rage: found {settings.rage}, but catchability is level from age {qage}. "
            "Set rage below that age (-1 for no power model), or raise qage."
        )


def _log_index(fleet: TuningFleet, years: list[int], ages: list[int]) -> Array:
    """ln of a fleet's index by year and age, NaN where it has no usable value."""
    table = fleet.index
    if (plus_age := table.attrs.get(PLUS_AGE)) in ages and plus_age in table.age:
        warn(note("xsa.fleet_plus_group", fleet=fleet.name, age=plus_age))
        table = table.where(table.age < plus_age)
    rows, columns = np.nonzero(~np.isnan(table.values))
    year, age = table.year.values[rows], table.age.values[columns]
    value = table.values[rows, columns]
    in_years, in_ages = np.isin(year, years), np.isin(age, ages)
    zero = in_years & in_ages & (value == 0)
    _warn_of_unused(fleet.name, year[~in_years], age[~in_ages], int(zero.sum()))
    used = in_years & in_ages & ~zero
    log_index = np.full((len(years), len(ages)), np.nan)
    log_index[year[used] - years[0], age[used] - ages[0]] = np.log(value[used])
    return log_index


def _warn_of_unused(fleet: str, years: np.ndarray, ages: np.ndarray, zeros: int) -> None:
    parts = [note("xsa.unused_years", years=spans(years))] if len(years) else []
    parts += [note("xsa.unused_ages", ages=spans(ages))] if len(ages) else []
    parts += [note("xsa.unused_zeros", count=zeros)] if zeros else []
    if parts:
        warn(note("xsa.unused", fleet=fleet, parts=parts))


def _drop_short_series(
    fleet: str, log_index: Array, taper: Array, ages: list[int], power_ages: int, plateau: int
) -> list[Note]:
    """Blank the ages of one fleet that cannot be calibrated, and say why."""
    seen = ~np.isnan(log_index)
    count, weight = (taper > 0).astype(int) @ seen, taper @ seen
    if not count.any():
        log_index[:] = np.nan
        return [note("xsa.fleet_too_old" if seen.any() else "xsa.fleet_empty", fleet=fleet)]
    place = np.arange(len(ages))
    needs = np.where(place[:, None] < power_ages, POWER_NEEDS, PROPORTIONAL_NEEDS)
    enough = (count >= needs[:, 0]) & (weight > needs[:, 1])
    dropped = {
        "xsa.short_power_series": seen.any(axis=0) & ~enough & (place < power_ages),
        "xsa.short_series": seen.any(axis=0) & ~enough & (place >= power_ages),
        "xsa.no_plateau": enough & (place > plateau) & ~enough[plateau],
    }
    log_index[:, np.any(list(dropped.values()), axis=0)] = np.nan
    return [
        note(key, fleet=fleet, ages=spans(np.array(ages)[mask]), qage=ages[plateau])
        for key, mask in dropped.items()
        if mask.any()
    ]
