"""What every production model has: parameters, options, a prediction and an equilibrium."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from inout.arrays import Array
from inout.errors import InputError, suggest
from inout.messages import Note
from inout.production.models.curves import WEIGHTS

# Parameters have the shape (trial, 1), so that they broadcast against years or efforts.
Values = Mapping[str, Array]

_CHOICES = {
    "weights": WEIGHTS,
    "time": ("continuous", "discrete"),
    "driver": ("effort", "catch"),
    "criterion": ("relative", "log", "absolute", "area"),
    "form": ("linear", "exponential"),
    "response": ("linear", "power", "dome"),
}
_LEAST_YEARS = {"window": 1, "lag": 0, "delay": 1}
_MOST_YEARS = 100
OPTIONS = (*_CHOICES, *_LEAST_YEARS)


@dataclass(frozen=True)
class Parameter:
    """A parameter, with its limits and starting values as multiples of ``per``.

    ``per`` names another parameter or one of the model's `Model.scales`, which keeps the search
    free of units. A parameter that cannot reach zero is sought on a log scale. One with a
    ``default`` is held there, and one without ``starts`` must be given by the user.
    """

    name: str
    low: float
    high: float
    starts: tuple[float, ...] = ()
    per: str = "one"
    default: float | None = None


class Model(ABC):
    """A model bound to its data and options. Its methods work on many trials at once."""

    method: ClassVar[str]
    # Options and their defaults; None where the default depends on the data.
    defaults: ClassVar[Mapping[str, Any]] = {}
    covariate: ClassVar[str | None] = None
    by_year: ClassVar[bool] = True
    needs_effort: ClassVar[bool] = True
    effort_label: ClassVar[str] = "effort"

    parameters: tuple[Parameter, ...]
    # The column that the model is fitted to, and the note that says what units follow from it.
    observes = "cpue"
    unit_note = "production.units_equilibrium"

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        self.options = {**self.defaults, **options}
        self.table = table
        self.scales = {"one": 1.0}

    def column(self, name: str) -> Array:
        """A column of the data, all NaN if there is none."""
        if name not in self.table:
            return np.full(len(self.table), np.nan)
        return self.table[name].to_numpy(dtype=float)

    def typical(self, name: str) -> float:
        """The mean of a column's positive values, or 1 if it has none."""
        values = self.column(name)
        return float(values[values > 0].mean()) if (values > 0).any() else 1.0

    def standardised(self, environment: Any) -> Array:
        """The environment in standard deviations from its mean; zero for None."""
        mean, deviation = self.scales["environment_mean"], self.scales["environment_sd"]
        return np.asarray(0.0 if environment is None else (environment - mean) / deviation)

    def measure_environment(self) -> None:
        """Record the mean and spread that `standardised` uses."""
        values = self.column("environment")
        if np.ptp(values) == 0:
            raise InputError("The environment is the same in every year, so it explains nothing.")
        self.scales |= {"environment_mean": values.mean(), "environment_sd": values.std()}

    def guess(self) -> dict[str, float]:
        """Starting values worked out from the data, tried beside the parameters' own."""
        return {}

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        """What a reader must know about this model's estimates."""
        return []

    def objections(self) -> list[Note]:
        """Why these data can give this model no MSY, whatever the search finds."""
        return []

    def catch_unit(self, p: Values) -> Array | float:
        """The effort × CPUE that makes one unit of catch."""
        return 1.0

    def refine(self, p: Values, accuracy: float) -> float:
        """If the relative error at ``p`` exceeds ``accuracy``, take finer steps and return it."""
        return 0.0

    @abstractmethod
    def predict(self, p: Values) -> Values:
        """Series of shape (trial, year), among them the one that `observes` names."""

    @abstractmethod
    def derive(self, p: Values) -> Values:
        """Quantities that follow from the parameters; ``msy`` and ``effort_msy`` if they do."""

    @abstractmethod
    def equilibrium_cpue(self, p: Values, effort: Array, covariate: float | None) -> Array:
        """CPUE at each steady effort. With no covariate, where MSY is stated."""


def check_options(options: Mapping[str, Any]) -> None:
    """Raise one error for all the options that are unknown or have an impossible value."""
    problems = []
    for name, value in options.items():
        if name not in OPTIONS:
            problems.append(f"Unknown option {name!r}. {suggest(name, OPTIONS)}")
        elif name in _CHOICES and value not in _CHOICES[name]:
            problems.append(f"Unknown {name} {value!r}. {suggest(str(value), _CHOICES[name])}")
        elif name in _LEAST_YEARS:
            least = _LEAST_YEARS[name]
            if not isinstance(value, Integral) or int(value) < least:
                problems.append(f"{name} is {value!r}. Give whole years, {least} or more.")
            elif int(value) > _MOST_YEARS:
                problems.append(f"{name} is {value}, past the limit of {_MOST_YEARS}. Lower it.")
    if problems:
        raise InputError(*problems)
