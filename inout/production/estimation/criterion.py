"""A model, its observations and a criterion: the sum of squares that a fit lowers."""

from collections.abc import Mapping
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import Note, note
from inout.production.estimation.inverse import implied_path
from inout.production.estimation.parameters import Fixed, FreeParameters
from inout.production.models.curves import average_effort
from inout.production.models.model import Model, Values, check_options
from inout.production.series import (
    Data,
    as_table,
    complete,
    disagreements,
    listed,
    select_years,
)


class SumOfSquares:
    """Residuals as a function of points in the search space."""

    def __init__(self, model: Model, fixed: Fixed) -> None:
        self.model, self.parameters = model, FreeParameters(model, fixed)
        self.criterion = model.options["criterion"]
        self.observes = "area" if self.criterion == "area" else model.observes
        column = model.column(self.observes)
        self.used = ~np.isnan(column)
        if self.observes == "catch" and model.method == "dynamic":
            self.used &= model.column("effort") > 0
        self.observed = column[self.used]
        self.freedom = self.observed.size - len(self.parameters.free)
        self._check()
        self.proportional = self.criterion in ("log", "relative")
        # Residuals are kept free of units, so that the search is too.
        self.unit = 1.0 if self.proportional else float(self.observed.mean())

    def _check(self) -> None:
        if not self.parameters.free:
            raise InputError("Every parameter is fixed. Free one, or use `simulate`.")
        if self.freedom < 1:
            raise InputError(too_few(self.observed.size, len(self.parameters.free)))
        zero = self.observed == 0
        if zero.all() or (zero.any() and self.criterion == "log"):
            raise InputError(
                f"{self.observes} is 0 in {listed(self.model.table.index[self.used][zero])}, which "
                "this fit cannot use. Leave it blank if it is unknown."
            )

    def copy(self) -> "SumOfSquares":
        """A problem whose integration can be refined without touching this one."""
        twin = copy(self)
        twin.model = copy(self.model)
        return twin

    def predict(self, points: Array) -> Values:
        """The model's series at each point."""
        p = self.parameters.values(points)
        return implied_path(self.model, p) if self.criterion == "area" else self.model.predict(p)

    def quantities(self, points: Array) -> dict[str, Array]:
        """The parameters and what follows from them, each shaped (trial,)."""
        p = self.parameters.values(points)
        return {name: value[:, 0] for name, value in {**p, **self.model.derive(p)}.items()}

    def residuals(self, points: Array, observed: Array | None = None) -> Array:
        """Residuals (trial, observation), against the real observations or others."""
        fitted = self.predict(points)[self.observes][:, self.used]
        return self.compare(self.observed if observed is None else observed, fitted)

    def compare(self, observed: Array, fitted: Array) -> Array:
        """(P − P̂)/P̂, ln(P/P̂) or P − P̂, as the criterion asks."""
        if not self.proportional:
            return (observed - fitted) / self.unit
        ratio = observed / np.maximum(fitted, 1e-12 * self.observed.max())
        return np.log(ratio) if self.criterion == "log" else ratio - 1

    def disturb(self, fitted: Array, residuals: Array) -> Array:
        """The observations that would leave these residuals: the reverse of `compare`."""
        if not self.proportional:
            return fitted + residuals * self.unit
        return fitted * (np.exp(residuals) if self.criterion == "log" else 1 + residuals)


def too_few(observations: int, parameters: int) -> str:
    """The error for a fit that would have no residual."""
    return (
        f"There are {observations} usable observations, too few for {parameters} parameters. "
        "Give more years, shorten the window or the lag, or fix parameters."
    )


def bind(
    kind: type[Model], data: Data, years: tuple[int, int] | None, options: Mapping[str, Any]
) -> tuple[Model, list[Note]]:
    """Check the data and options, fill the defaults, and give the model on its rows, with notes."""
    check_applicable(kind, options)
    if years is not None and not kind.by_year:
        raise InputError("The rows of a composite model are areas, so years cannot be chosen.")
    given = as_table(data, by_year=kind.by_year)
    for name in (kind.covariate, None if kind.needs_effort else kind.observes):
        if name and name not in given:
            raise InputError(f"This model needs a column named {name!r}, with values. Add it.")
    table = complete(given) if kind.needs_effort else given
    settled = {**kind.defaults, **options}
    if "window" in settled:
        averaged = average_effort(table["effort"], settled["window"], settled["weights"])
        lagged = pd.Series(averaged, table.index).shift(settled["lag"])
        table = table.assign(yearly_effort=table["effort"], effort=lagged)
    given, table = select_years(given, years), select_years(table, years)
    if settled.get("driver", "") is None:
        has_effort = "effort" in given and table["effort"].notna().all()
        settled["driver"] = "effort" if has_effort or "catch" not in given else "catch"
    if settled.get("criterion") == "area" and settled["driver"] != "effort":
        raise InputError("The area criterion needs the effort of every year as the driver.")
    table, notes = _usable_rows(kind, table)
    model = kind(table, settled)
    return model, (disagreements(given, model.unit_note) if kind.needs_effort else []) + notes


def check_applicable(kind: type[Model], options: Mapping[str, Any]) -> None:
    """Refuse options that the model would otherwise ignore."""
    check_options(options)
    if unused := [name for name in options if name not in kind.defaults]:
        raise InputError(
            f"{', '.join(unused)} cannot be set for this {kind.method} model, whose options are: "
            f"{', '.join(kind.defaults) or 'none'}. Remove it, or change the model or the method."
        )
    if options.get("criterion") == "area" and kind.covariate != "area":
        raise InputError("The area criterion belongs to the inaccessible_area model.")


def _usable_rows(kind: type[Model], table: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """An equilibrium model keeps only complete rows; a dynamic one runs through them all."""
    if kind.method == "dynamic":
        lacking = np.isnan(table["cpue"].to_numpy())
        if not lacking.any():
            return table, []
        return table, [note("production.unobserved", years=listed(table.index[lacking]))]
    needed = [kind.observes, *["effort"] * kind.needs_effort, *filter(None, [kind.covariate])]
    whole = table[needed].notna().all(axis="columns")
    if whole.sum() < 3:
        raise InputError(too_few(whole.sum(), 2))
    notes = [] if whole.all() else [note("production.left_out", years=listed(table.index[~whole]))]
    return table[whole], notes
