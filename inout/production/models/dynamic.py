"""What the dynamic models share: how they are driven, projected and brought to equilibrium."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import Note, note
from inout.production.models.integrator import COLLAPSED, Equation, advance
from inout.production.models.model import Model, Parameter, Values
from inout.production.models.roots import find_root
from inout.production.series import listed

MSY = Parameter("msy", 0.01, 100, (0.6, 1, 1.6), per="catch")
EFFORT_MSY = Parameter("effort_msy", 0.01, 100, (0.5, 1, 2.5), per="effort")
K = Parameter("k", 0.5, 1000, (2.5, 6, 15, 50), per="msy")
B0 = Parameter("b0", 0.01, 5, (0.4, 0.9), per="k")

_MOST_STEPS = 64


class Dynamic(Model):
    """A model that follows the biomass from year to year, driven by effort or by catch."""

    method = "dynamic"

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        super().__init__(table, options)
        self.driver = self.options["driver"]
        by_effort = self.driver == "effort"
        self.options["criterion"] = self.options["criterion"] or ("log", "relative")[by_effort]
        self.observes = "catch" if by_effort else "cpue"
        self.unit_note = f"production.units_{self.driver}_driven"
        self.require(self.driver)
        self.driving = self.column(self.driver)
        self.scales["catch"] = self.typical("catch")
        self.scales["effort"] = (
            self.typical("effort") if by_effort else self.typical("catch") / self.typical("cpue")
        )
        if not by_effort and "cpue" in table:
            self.table = table.assign(effort=table["catch"] / table["cpue"])

    def require(self, name: str) -> None:
        """Stop unless a column is known in every year."""
        if (missing := np.isnan(self.column(name))).any():
            raise InputError(
                f"{name} is missing in {listed(self.table.index[missing])}, and this dynamic model "
                "needs it every year. Fill it in, or choose years without a gap."
            )

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        ratio = p["b0"] / p["k"]
        return [note("production.above_unfished", ratio=ratio)] if ratio > 1.005 else []


class Differential(Dynamic):
    """A dynamic model that is one equation in the biomass. A new one defines `equation`."""

    defaults: ClassVar[Mapping[str, Any]] = {
        "time": "continuous",
        "driver": None,
        "criterion": None,
    }

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        super().__init__(table, options)
        self.steps = 3 if self.options["time"] == "continuous" else 0
        self.conditions = self.column(self.covariate or "")

    @abstractmethod
    def equation(self, p: Values, covariate: Any) -> Equation:
        """The equation in a year with this covariate; with None, where MSY is stated."""

    def effective_effort(self, p: Values, effort: Any) -> Array:
        """The effort to which fishing mortality is proportional."""
        return effort * np.ones_like(p["k"])

    def efficiency(self, p: Values, effective: Array) -> Array:
        """Effective effort over nominal effort."""
        return np.ones_like(effective)

    def predict(self, p: Values) -> Values:
        return self._project(p, self.steps)

    def _project(self, p: Values, steps: int) -> Values:
        by_effort = self.driver == "effort"
        driving = self.effective_effort(p, self.driving) if by_effort else self.driving + 0 * p["k"]
        biomass, index = self.course(p, driving, steps)
        effective = driving if by_effort else driving / index
        return {
            "catch": driving * index if by_effort else driving,
            "cpue": index * self.efficiency(p, effective),
            "biomass": biomass[:, :-1],
            "biomass_end": biomass[:, 1:],
        }

    def course(self, p: Values, driving: Array, steps: int) -> tuple[Array, Array]:
        """The biomass at each turn of the year, and each year's CPUE."""
        biomass, indices, equation = [p["b0"]], [], self.equation(p, None)
        paths = [biomass * max(4 * steps, 1)] * self.options.get("delay", 1)
        integrate = partial(
            advance, by_effort=self.driver == "effort", steps=steps, floor=COLLAPSED * p["k"]
        )
        for i, amount in enumerate(np.ascontiguousarray(driving.T)[..., None]):
            if self.covariate:
                equation = self.equation(p, self.conditions[i])
            year = integrate(equation, biomass[-1], amount, past=paths[0])
            biomass.append(year.biomass)
            indices.append(year.cpue)
            paths = [*paths[1:], year.path]
        return np.hstack(biomass), np.hstack(indices)

    def refine(self, p: Values, accuracy: float) -> float:
        if not self.steps:
            return 0.0
        coarse, fine = (self._project(p, steps)["cpue"] for steps in (self.steps, 2 * self.steps))
        error = float(np.nan_to_num(np.nanmax(np.abs(coarse - fine)) / np.nanmean(fine), nan=1))
        if error <= accuracy:
            return 0.0
        wanted = np.ceil(1.1 * self.steps * min((error / accuracy) ** 0.25, 4))
        self.steps = min(int(wanted), _MOST_STEPS)
        return error

    def equilibrium_cpue(self, p: Values, effort: Array, covariate: float | None) -> Array:
        """Falls from the unfished stock to the first biomass at which growth meets the catch."""
        growth, cpue = self.equation(p, covariate)
        effective = self.effective_effort(p, effort)

        def deficit(biomass: Array) -> Array:
            return (effective * cpue(biomass) - growth(biomass, biomass)) / biomass

        shares = np.concatenate([np.linspace(1, 0.005, 200), np.geomspace(0.004, 1e-30, 40)])
        holds = deficit(shares[:, None, None] * p["k"]) <= 0
        first = holds.argmax(axis=0)
        low, high = shares[first] * p["k"], shares[np.maximum(first - 1, 0)] * p["k"]
        steady = cpue(find_root(deficit, low, high)) * self.efficiency(p, effective)
        return np.where(holds.any(axis=0), steady, 0.0)
