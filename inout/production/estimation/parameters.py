"""Which parameters are free, fixed or tied, and the unit-free space in which they are sought."""

import re
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import product

import numpy as np
from numpy.typing import NDArray

from inout.arrays import Array
from inout.errors import InputError, suggest
from inout.production.models.model import Model, Parameter, Values

Fixed = Mapping[str, float | str]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_TIE = re.compile(rf"(?:({_NUMBER})\*)?([a-z_][a-z_0-9]*)(?:([*/])({_NUMBER}))?")


class FreeParameters:
    """Turns points of the search, shaped (trial, free parameter), into a model's parameters.

    Every parameter is a multiple of one thing: a scale of the data, or another parameter. The
    multiple is what the search moves, or else what the user has fixed.
    """

    def __init__(self, model: Model, fixed: Fixed) -> None:
        self._known = {parameter.name: parameter for parameter in model.parameters}
        self._scales = model.scales
        self._fixed = {
            name: (parameter.default, "one")
            for name, parameter in self._known.items()
            if parameter.default is not None
        }
        self._fixed |= {name: self._parse(name, value) for name, value in fixed.items()}
        self._turn_ties_round()
        self.free = tuple(p for p in model.parameters if p.name not in self._fixed)
        if needed := [p.name for p in self.free if not p.starts]:
            raise InputError(
                f"This model cannot estimate {', '.join(needed)}. Fix each at a value."
            )
        self._order = self._sorted()
        self._logged = np.array([p.low > 0 for p in self.free], dtype=bool)
        self.bounds = (
            self._to_point(np.array([p.low for p in self.free], dtype=float)),
            self._to_point(np.array([p.high for p in self.free], dtype=float)),
        )

    def values(self, points: Array) -> Values:
        """Every parameter, in the data's units, shaped (trial, 1)."""
        multiples = {
            p.name: np.exp(column) if p.low > 0 else column
            for p, column in zip(self.free, np.ascontiguousarray(points.T)[..., None], strict=True)
        }
        values = {name: np.full((len(points), 1), scale) for name, scale in self._scales.items()}
        for name in self._order:
            multiple = self._fixed[name][0] if name in self._fixed else multiples[name]
            values[name] = multiple * values[self._base(name)]
        return {name: values[name] for name in self._known}

    def starts(self) -> Array:
        """Every combination of the parameters' starting values."""
        return self._to_point(np.array(list(product(*(p.starts for p in self.free))), dtype=float))

    def at_limit(self, points: Array) -> NDArray[np.bool_]:
        """Which coordinates have run to the end of their range."""
        return np.minimum(points - self.bounds[0], self.bounds[1] - points) < 1e-3

    def coordinate(self, name: str, values: Array) -> tuple[int, Array] | None:
        """The one coordinate that sets a quantity, and where it gives these values; or None."""
        for column, p in enumerate(self.free):
            if p.name == name and p.per in self._scales:
                multiples = values / self._scales[p.per]
                return column, np.log(np.maximum(multiples, 1e-300)) if p.low > 0 else multiples
        return None

    def move(self, points: Array, values: Mapping[str, float]) -> Array:
        """These points, with some free parameters set to values in the data's units."""
        points, columns = points.copy(), {p.name: column for column, p in enumerate(self.free)}
        for name in (name for name in self._order if name in values and name in columns):
            p = self._known[name]
            base = self._scales.get(p.per) or self.values(points)[p.per]
            multiple = np.clip(np.ravel(values[name] / base), p.low, p.high)
            points[:, columns[name]] = np.log(multiple) if p.low > 0 else multiple
        return points

    def _to_point(self, multiples: Array) -> Array:
        return np.log(multiples, out=multiples.copy(), where=self._logged)

    def _base(self, name: str) -> str:
        return self._fixed[name][1] if name in self._fixed else self._known[name].per

    def _parse(self, name: str, value: float | str) -> tuple[float, str]:
        """A number, or text such as ``0.9*k`` or ``msy/0.3``, as a multiple and its base."""
        text = re.sub(r"\s", "", str(value)).lower()
        if re.fullmatch(_NUMBER, text):
            multiple, base = float(text), "one"
        elif (tie := _TIE.fullmatch(text)) and tie[2] not in ("nan", "inf") and float(tie[4] or 1):
            after = float(tie[4] or 1)
            multiple, base = float(tie[1] or 1) * (1 / after if tie[3] == "/" else after), tie[2]
        else:
            raise InputError(
                f"Cannot fix {name} at {value!r}. Give a number, or a multiple of another "
                "parameter such as '0.9*k' or 'msy/0.3'."
            )
        for word in (name, base):
            if word not in self._known and (word, word) != (base, "one"):
                raise InputError(
                    f"This model has no parameter {word!r}. {suggest(word, self._known)}"
                )
        self._check_range(self._known[name], multiple, base)
        return multiple, base

    def _check_range(self, p: Parameter, multiple: float, base: str) -> None:
        if base == "one" and p.per in ("one", "area"):
            low, high = p.low * self._scales[p.per], p.high * self._scales[p.per]
            if not low <= multiple <= high:
                raise InputError(f"{p.name} is {multiple:g}. It must be from {low:g} to {high:g}.")
        elif not np.isfinite(multiple) or (p.low > 0 and multiple <= 0):
            raise InputError(f"{p.name} must be positive and finite, and {multiple:g} is not.")

    def _turn_ties_round(self) -> None:
        """k is sought as a multiple of msy, so msy = 0.3*k would be a circle: use k = msy/0.3."""
        for name, (multiple, base) in list(self._fixed.items()):
            link = base
            while link in self._known and link not in self._fixed and link != name:
                link = self._known[link].per
            if link == name != base:
                del self._fixed[name]
                self._fixed[base] = (1 / multiple, name)

    def _sorted(self) -> list[str]:
        try:
            order = TopologicalSorter({name: [self._base(name)] for name in self._known})
            return [name for name in order.static_order() if name in self._known]
        except CycleError as error:
            circle = " and ".join(sorted(set(error.args[1])))
            raise InputError(f"The ties on {circle} go round in a circle. Remove one.") from None
