"""Models that take each observation to be a stock in equilibrium."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from inout.arrays import Array
from inout.errors import InputError
from inout.messages import Note, note
from inout.production.models.curves import SHAPE_LIMITS, fit_curve, steady_cpue
from inout.production.models.model import Model, Parameter, Values

_A = Parameter("a", -1e4, 1e4, (1.5,), per="level")
_B = Parameter("b", -1e4, 1e4, (-0.5,), per="slope")


class Equilibrium(Model):
    """U = a + b·f, or U = a·e^(b·f) when the form is exponential; a is the potential level."""

    method = "equilibrium"
    defaults: ClassVar[Mapping[str, Any]] = {"window": 1, "weights": "fox", "lag": 0}
    parameters: tuple[Parameter, ...] = (_A, _B)
    curve = "schaefer"

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        super().__init__(table, options)
        if self.options.get("form") == "exponential":
            self.curve = "fox"
        straight = self.curve == "schaefer"
        self.options["criterion"] = "absolute" if straight else "log"
        self.effort = self.pressure()
        self.scales["level"] = level = self.typical("cpue")
        self.scales["slope"] = (level if straight else 1) / (np.mean(self.effort) or 1)
        if not straight:
            self.parameters = (Parameter("a", 1e-6, 1e6, (1.5,), "level"), *self.parameters[1:])

    def pressure(self) -> Array:
        """What CPUE is regressed on."""
        return self.column("effort")

    def shape(self, p: Values) -> Array:
        """Pella and Tomlinson's m."""
        return np.ones_like(p["a"])

    def line(self, p: Values, covariate: Any) -> tuple[Array, Array]:
        """The a and b that hold at a value of the covariate."""
        return p["a"], p["b"]

    def guess(self) -> dict[str, float]:
        curve = fit_curve(self.curve, self.effort, self.column("cpue"))
        a, m, slope = float(curve.cpue([0])[0]), float(curve.shape), float(curve.slope)
        if self.curve == "schaefer":
            return {"a": a, "b": slope}
        at_no_effort = 1 - (m - 1) * slope * float(curve.centre)
        return {"a": a, "b": slope / at_no_effort, "m": m} if at_no_effort > 0 else {}

    def _cpue(self, p: Values, effort: Array, covariate: Any) -> Array:
        a, b = self.line(p, covariate)
        return steady_cpue(self.curve, a, b * effort, self.shape(p))

    def optimum(self, p: Values, covariate: Any) -> Values:
        """MSY and its effort; NaN where CPUE does not fall with effort."""
        a, b = self.line(p, covariate)
        b = np.where((b < 0) & (a > 0), b, np.nan)
        effort = -a / (2 * b) if self.curve == "schaefer" else -1 / (self.shape(p) * b)
        return {"msy": effort * self._cpue(p, effort, covariate), "effort_msy": effort}

    def predict(self, p: Values) -> Values:
        return {"cpue": self._cpue(p, self.effort, None)}

    def derive(self, p: Values) -> Values:
        return self.optimum(p, None)

    def equilibrium_cpue(self, p: Values, effort: Array, covariate: float | None) -> Array:
        return np.maximum(self._cpue(p, effort, covariate), 0)


class Exponential(Equilibrium):
    """U = a·e^(b·f) (Fox 1970)."""

    curve = "fox"


class Generalised(Equilibrium):
    """U = a·(1 + (m − 1)·b·f)^(1/(m−1)) (Pella and Tomlinson 1969)."""

    curve = "pella_tomlinson"
    parameters = (_A, _B, Parameter("m", *SHAPE_LIMITS, (0.5, 1.0)))

    def shape(self, p: Values) -> Array:
        return p["m"]

    def objections(self) -> list[Note]:
        return [] if self.guess() else [note("production.no_potential")]


class Composite(Equilibrium):
    """Similar areas stand in for years, and f is effort per unit of area (Munro 1979)."""

    defaults: ClassVar[Mapping[str, Any]] = {"form": "linear"}
    covariate = "area"
    by_year = False
    effort_label = "effort_per_area"

    def pressure(self) -> Array:
        return self.column("effort") / self.column("area")

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        return [note("production.per_area")]


class Freon(Equilibrium):
    """Fréon's (1983) models, with g(V) = a·h(V) and h = 1 at the mean environment.

    Catchability goes as h^share and the unfished biomass as h^(1−share), so that
    U = a·h + b·h^(2·share)·f, or U = a·h·exp(b·h^share·f).
    """

    defaults: ClassVar[Mapping[str, Any]] = {
        **Equilibrium.defaults,
        "form": "linear",
        "response": "linear",
    }
    covariate = "environment"
    share: ClassVar[float | None] = None

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        super().__init__(table, options)
        self.measure_environment()
        self.environment = self.column("environment")
        if self.options["response"] == "power" and self.environment.min() <= 0:
            raise InputError(
                f"A power response needs a positive environment, and it falls to "
                f"{self.environment.min():g}. Choose the linear or the dome response."
            )
        self.parameters += (Parameter("effect", -50, 50, (-0.1, 0.1)),)
        if self.options["response"] == "dome":
            self.parameters += (Parameter("curvature", -50, 50, (0,)),)
        if self.share is None:
            self.parameters += (Parameter("share", -2, 3, (0, 1)),)

    def line(self, p: Values, covariate: Any) -> tuple[Array, Array]:
        if self.options["response"] == "power" and covariate is not None:
            h = (covariate / self.scales["environment_mean"]) ** p["effect"]
        else:
            z = self.standardised(covariate)
            h = np.maximum(1 + p["effect"] * z + p.get("curvature", 0) * z**2, 1e-9)
        share = p["share"] if self.share is None else self.share
        return p["a"] * h, p["b"] * h ** (2 * share if self.curve == "schaefer" else share)

    def predict(self, p: Values) -> Values:
        cpue = self._cpue(p, self.effort, self.environment)
        return {"cpue": cpue, **self.optimum(p, self.environment)}

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        return [note("production.mean_environment", mean=self.scales["environment_mean"])]


class FreonAbundance(Freon):
    """The environment acts on the unfished biomass alone."""

    share = 0.0


class FreonCatchability(Freon):
    """The environment acts on catchability alone, so that MSY does not depend on it."""

    share = 1.0


class CsirkeCaddy(Equilibrium):
    """Catch is a parabola in total mortality: Y = F·(a + b·F), with F = Z − M as the effort."""

    defaults: ClassVar[Mapping[str, Any]] = {}
    covariate = "z"
    needs_effort = False
    effort_label = "fishing_mortality"
    observes = "catch"
    parameters = (_A, _B, Parameter("natural_mortality", 0, 3, (0.2, 0.7), per="z"))

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        super().__init__(table, options)
        self.scales["z"] = z = self.typical("z")
        level = self.typical("catch") / z if self.observes == "catch" else self.typical("cpue")
        self.scales |= {"level": level, "slope": level / z}

    def pressure(self) -> Array:
        return self.column("z")

    def guess(self) -> dict[str, float]:
        return {}

    def predict(self, p: Values) -> Values:
        f = self.effort - p["natural_mortality"]
        level = self._cpue(p, f, None)
        return {self.observes: f * level if self.observes == "catch" else level, "effort": f}

    def derive(self, p: Values) -> Values:
        best = self.optimum(p, None)
        z_msy = best["effort_msy"] + p["natural_mortality"]
        return {**best, "z_msy": z_msy, "r": 2 * best["effort_msy"]}

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        notes = [note("production.effort_is_f")]
        if (below := self.effort < p["natural_mortality"]).any():
            notes.append(note("production.z_below_m", count=int(below.sum())))
        return notes


class CsirkeCaddyIndex(CsirkeCaddy):
    """An index falls with total mortality: U = a + b·(Z − M), with M given.

    MSY needs the index's scale, q = Σ U·F / Σ catch, and so the catches.
    """

    observes = "cpue"
    parameters = (_A, _B, Parameter("natural_mortality", 0.001, 5))

    def catch_unit(self, p: Values) -> Array | float:
        catch = self.column("catch")
        if not (known := catch > 0).any():
            return np.nan
        relative = self.column("cpue") * (self.effort - p["natural_mortality"])
        return relative[:, known].sum(axis=1, keepdims=True) / catch[known].sum()

    def derive(self, p: Values) -> Values:
        derived, q = dict(super().derive(p)), np.asarray(self.catch_unit(p))
        relative_msy = derived.pop("msy")
        return derived if np.isnan(q).all() else {**derived, "msy": relative_msy / q, "q": q}

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        scaled = (self.column("catch") > 0).any()
        return [*super().remarks(p), note(f"production.index_{'scaled' if scaled else 'unscaled'}")]
