"""Which ages share each of SAM's parameters: the user's keys, checked, and SAM's defaults."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from inout.errors import InputError, suggest
from inout.statespace.model import UNUSED
from inout.statespace.sam.data import Fleet
from inout.stock import SamSettings, Stock
from inout.stock.labelled import spans
from inout.stock.sam_settings import CATCH


def setting_problems(stock: Stock, zone: str, settings: SamSettings) -> list[str]:
    """The settings that name a fleet, or ages, that the zone does not have."""
    where, extent = settings.source or f"{zone}.sam", stock.extent
    surveys = {fleet.name: fleet for fleet in stock.surveys[zone]}
    problems = [
        f"{where}: {setting} names the fleet {name!r}, and there is none. "
        + suggest(name, [CATCH, *surveys])
        for setting, by_fleet in settings.by_fleet().items()
        for name in by_fleet
        if name not in (CATCH, *surveys)
    ]
    if CATCH in surveys:
        problems.append(f"{zone}: a survey is called {CATCH!r}, as the catch is. Rename it.")
    if settings.ages not in (None, (extent.ages[0], extent.ages[-1])):
        first, last = settings.ages
        problems.append(
            f"{where}: it is written for ages {first}–{last}, but ages {spans(extent.ages)} are "
            f"assessed. Set ages = [{first}, {last}] in the stock file, or change the keys."
        )
    if settings.last_age_is_plus_group.get(CATCH, extent.plus_group) != extent.plus_group:
        problems.append(
            f"{where}: it {'denies' if extent.plus_group else 'gives'} the catch a plus group, "
            "and the stock does the opposite. Make it agree with plus_group in the stock file."
        )
    problems += [
        f"{where}: biomass_index names {name!r}, which is by age. Take it out."
        for name in settings.biomass_index
        if name == CATCH or (name in surveys and surveys[name].index.ndim == 2)
    ]
    problems += [
        f"{where}: {setting} gives the catch a catchability. Only surveys have one."
        for setting in ("q_key", "q_power_key")
        if max(getattr(settings, setting).get(CATCH, []), default=UNUSED) > UNUSED
    ]
    return problems


def last_two_shared(size: int) -> np.ndarray:
    """0, 1, 2 … with the last repeating the one before."""
    return np.minimum(np.arange(size), max(size - 2, 0))


@dataclass
class Keys:
    """The keys under their parameters' names. Those by fleet run over all the fleets' ages."""

    settings: SamSettings
    fleets: Sequence[Fleet]
    ages: list[int]
    years: list[int]
    where: str
    of: dict[str, np.ndarray] = field(init=False)

    def __post_init__(self) -> None:
        size = len(self.ages)
        fished = np.isfinite(self.fleets[0].values).any(axis=0)
        by_default = np.full(size, UNUSED)
        by_default[fished] = last_two_shared(int(fished.sum()))
        state = self._by_age("f_state_key", by_default)
        self._require("f_state_key", np.full(size, state.max() >= 0))
        # Correlation counts states, so they are numbered without gaps.
        numbers = np.unique(state[state > UNUSED])
        self.f_state = np.where(state > UNUSED, np.searchsorted(numbers, state), UNUSED)
        youngest = [int((state == number).argmax()) for number in numbers]
        f_sd = self._by_age("f_sd_key", np.zeros(size, int))
        self._require("f_sd_key", (f_sd > UNUSED) | ~np.isin(np.arange(size), youngest))
        n_sd = self._by_age("n_sd_key", np.minimum(np.arange(size), 1))
        self._require("n_sd_key", n_sd > UNUSED)
        self.f_sd_by_age = np.where(state > UNUSED, f_sd[youngest][self.f_state], UNUSED)
        self.of = {
            "log_q": self._by_fleet("q_key", self._default_q),
            "log_q_power": self._by_fleet("q_power_key", lambda fleet: UNUSED),
            "log_sd_f": f_sd[youngest],
            "log_sd_n": n_sd,
            "log_sd_obs": self._by_fleet("obs_sd_key", lambda fleet: 0),
            "log_variance_link": self._by_fleet("variance_link_key", lambda fleet: UNUSED),
            "log_ar_distance": self._distances(),
            "log_catch_scale": self._catch_scales(),
        }
        self._require_errors()

    def is_correlated(self, fleet: Fleet) -> bool:
        """Whether a fleet's errors are correlated over age."""
        return self.settings.obs_correlation.get(fleet.name) == "ar1" and len(fleet.ages) > 1

    def _by_age(self, setting: str, default: np.ndarray) -> np.ndarray:
        given = getattr(self.settings, setting)
        return default if given is None else self._sized(given, setting)

    def _sized(self, key: Sequence[Any], setting: str) -> np.ndarray:
        if len(key) != len(self.ages):
            raise InputError(
                f"{self.where}: {setting} has {len(key)} numbers for the {len(self.ages)} ages "
                f"{spans(self.ages)}. Give one an age, with -1 where there is no parameter."
            )
        return np.array(key, int)

    def _require(self, setting: str, is_set: np.ndarray, ages: Sequence[int] = ()) -> None:
        if not is_set.all():
            unset = spans(np.array(ages or self.ages)[~is_set])
            raise InputError(f"{self.where}: {setting} is -1 at age {unset}. Give 0 or more.")

    @staticmethod
    def _default_q(fleet: Fleet) -> Any:
        return UNUSED if fleet.name == CATCH else last_two_shared(len(fleet.ages))

    def _by_fleet(
        self, setting: str, default: Callable[[Fleet], Any], given: Mapping[str, Any] | None = None
    ) -> np.ndarray:
        """The given keys, and for the other fleets their defaults under numbers not yet taken."""
        given = getattr(self.settings, setting) if given is None else given
        keys, free = [], 1 + max((n for key in given.values() for n in key), default=UNUSED)
        for fleet in self.fleets:
            if fleet.name not in given:
                own = np.broadcast_to(default(fleet), len(fleet.ages))
                keys.append(np.where(own > UNUSED, own + free, UNUSED))
                free += own.max() + 1
            elif len(key := given[fleet.name]) == len(fleet.ages):
                keys.append(np.array(key, int))
            else:
                keys.append(self._sized(key, f"{setting} of {fleet.name!r}")[fleet.ages])
        return np.concatenate(keys)

    def _distances(self) -> np.ndarray:
        """The key of the step from each age to the next, which the last age does not have."""
        correlated = {fleet.name: fleet for fleet in self.fleets if self.is_correlated(fleet)}
        keys = self.settings.obs_correlation_key
        given = {name: [*key, UNUSED] for name, key in keys.items() if name in correlated}
        for name, key in given.items():
            if len(key) not in (len(self.ages), len(correlated[name].ages)):
                raise InputError(
                    f"{self.where}: obs_correlation_key of {name!r} has {len(key) - 1} numbers. "
                    f"Give {len(self.ages) - 1}, one for each pair of neighbouring ages."
                )
        found = self._by_fleet("obs_correlation_key", lambda f: -(f.name not in correlated), given)
        for fleet, own in zip(self.fleets, self.split(found), strict=True):
            own[-1] = UNUSED
            if fleet.name in correlated:
                setting, ages = f"obs_correlation_key of {fleet.name!r}", self._ages_of(fleet)
                self._require(setting, own[:-1] > UNUSED, ages[:-1])
        return found

    def _catch_scales(self) -> np.ndarray:
        scaled, keys = self.settings.catch_scale_years, self.settings.catch_scale_key
        found = np.full((len(self.years), len(self.ages)), UNUSED)
        for row, year in enumerate(scaled):
            key = self._sized(keys[row], "a row of catch_scale_key") if keys else row
            if year in self.years:
                found[self.years.index(year)] = key
        return found

    def _require_errors(self) -> None:
        for fleet, key in zip(self.fleets, self.split(self.of["log_sd_obs"]), strict=True):
            seen = np.isfinite(fleet.values).any(axis=0)
            seen &= self.f_state > UNUSED if fleet.name == CATCH else True
            setting = f"obs_sd_key of {fleet.name!r}"
            self._require(setting, (key > UNUSED) | ~seen, self._ages_of(fleet))

    def _ages_of(self, fleet: Fleet) -> list[int]:
        return [self.ages[at] for at in fleet.ages]

    def split(self, cells: np.ndarray) -> list[np.ndarray]:
        """Each fleet's part of an array whose last axis runs over all the fleets' ages."""
        return np.split(cells, np.cumsum([len(f.ages) for f in self.fleets[:-1]]), axis=-1)
