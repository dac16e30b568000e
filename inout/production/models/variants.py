"""Variants of Schaefer's model: fish out of reach, a changing catchability, and delays."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from inout.arrays import Array
from inout.messages import Note, note
from inout.production.models.dynamic import Differential
from inout.production.models.integrator import Equation
from inout.production.models.model import Parameter, Values
from inout.production.models.surplus import SHARED, Logistic, logistic_growth


class Inaccessible(Logistic):
    """dB/dt = r·B·(1 − B/k) − q·f·(B − α·k), with no catch while B < α·k (Laloë 1988).

    From α = 0.5 up, yield only rises with effort and there is no effort at MSY.
    """

    parameters: tuple[Parameter, ...] = (*SHARED, Parameter("alpha", 0, 0.49, (0.05, 0.25)))

    def hidden(self, p: Values, covariate: Any) -> Array:
        """α, the share of the unfished biomass that is out of reach."""
        return p["alpha"]

    def derive(self, p: Values) -> Values:
        q = p["msy"] / (p["effort_msy"] * p["k"] * (0.5 - self.hidden(p, None)))
        return {**super().derive(p), "q": q}

    def equation(self, p: Values, covariate: Any) -> Equation:
        d = self.derive(p)
        return refuge(d["r"], p["k"], d["q"], self.hidden(p, covariate))

    def predict(self, p: Values) -> Values:
        series = super().predict(p)
        return {**series, "alpha": self.hidden(p, self.conditions) + 0 * series["biomass"]}


def refuge(r: Array, k: Array, q: Array, alpha: Array) -> Equation:
    """Logistic growth of the whole stock, of which only what exceeds α·k can be caught."""
    return Equation(logistic_growth(r, k), cpue=lambda b: q * np.maximum(b - alpha * k, 0))


class InaccessibleByArea(Inaccessible):
    """Laloë's (1989) equation 2: α = 1 − area/total area, with r·(1 − α) and q/(1 − α)."""

    covariate = "area"
    parameters = (*SHARED, Parameter("total_area", 1, 50, (1.1, 1.6), per="area"))

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        super().__init__(table, options)
        if self.options["criterion"] != "area":
            self.require("area")
        self.scales["area"] = float(np.nanmax(self.conditions))

    def hidden(self, p: Values, covariate: Any) -> Array:
        return 0 * p["k"] if covariate is None else 1 - covariate / p["total_area"]

    def equation(self, p: Values, covariate: Any) -> Equation:
        d, alpha = self.derive(p), self.hidden(p, covariate)
        return refuge(d["r"] * (1 - alpha), p["k"], d["q"] / (1 - alpha), alpha)

    def covariate_range(self, p: Values) -> tuple[Array, Array]:
        """From the covariate that hides the most fish to the one that hides the fewest."""
        return 0.1 * p["total_area"], 2 * p["total_area"]

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        return [*super().remarks(p), note("production.whole_area")]


class InaccessibleByEnvironment(Inaccessible):
    """The logit of α moves by ``effect`` for each standard deviation of the environment."""

    covariate = "environment"
    parameters = (*Inaccessible.parameters, Parameter("effect", -5, 5, (-0.4, 0.4)))

    def __init__(self, table: pd.DataFrame, options: Mapping[str, Any]) -> None:
        super().__init__(table, options)
        self.require("environment")
        self.measure_environment()

    def hidden(self, p: Values, covariate: Any) -> Array:
        odds = p["alpha"] / (1 - p["alpha"]) * np.exp(p["effect"] * self.standardised(covariate))
        return odds / (1 + odds)

    def covariate_range(self, p: Values) -> tuple[Array, Array]:
        """From the covariate that hides the most fish to the one that hides the fewest."""
        reach = np.copysign(10 * self.scales["environment_sd"], p["effect"])
        return self.scales["environment_mean"] + reach, self.scales["environment_mean"] - reach

    def remarks(self, p: Mapping[str, float]) -> list[Note]:
        mean = self.scales["environment_mean"]
        return [*super().remarks(p), note("production.mean_environment", mean=mean)]


class VariableCatchability(Logistic):
    """Logistic growth, with q = q₀·B^biomass_power·f^effort_power (Tsoa et al. 1985)."""

    parameters = (
        *SHARED,
        Parameter("biomass_power", -0.9, 2, (-0.3, 0.2)),
        Parameter("effort_power", -0.9, 2, (0,)),
    )

    def derive(self, p: Values) -> Values:
        d = super().derive(p)
        at_msy = d["biomass_msy"] ** p["biomass_power"] * p["effort_msy"] ** p["effort_power"]
        return {**d, "q0": d["q"] / at_msy}

    def equation(self, p: Values, covariate: Any) -> Equation:
        at_msy, half, power = p["msy"] / p["effort_msy"], p["k"] / 2, 1 + p["biomass_power"]
        return super().equation(p, None)._replace(cpue=lambda b: at_msy * (b / half) ** power)

    def effective_effort(self, p: Values, effort: Any) -> Array:
        return p["effort_msy"] * (effort / p["effort_msy"]) ** (1 + p["effort_power"])

    def efficiency(self, p: Values, effective: Array) -> Array:
        # Without effort there is no efficiency: that of the effort at MSY stands in.
        relative = np.where(effective > 0, effective / p["effort_msy"], 1)
        return relative ** (p["effort_power"] / (1 + p["effort_power"]))


class Walter(Logistic):
    """(1/B)·dB/dt = r − a₁·B(t) − a₂·B(t − delay) − q·f, where delayed = a₂/(a₁ + a₂)."""

    defaults: ClassVar[Mapping[str, Any]] = {**Differential.defaults, "delay": 2}
    parameters = (*SHARED, Parameter("delayed", 0, 1, (0.1, 0.6)))

    def derive(self, p: Values) -> Values:
        d = super().derive(p)
        crowding = d["r"] / p["k"]
        return {**d, "a1": crowding * (1 - p["delayed"]), "a2": crowding * p["delayed"]}

    def equation(self, p: Values, covariate: Any) -> Equation:
        r, a1, a2, q = itemgetter("r", "a1", "a2", "q")(self.derive(p))
        return Equation(lambda b, past: b * (r - a1 * b - a2 * past), lambda b: q * b)


class Marchesseault(Logistic):
    """dB/dt = (r − a₂)·B − a₁·B² + a₂·B(t − delay) − q·f·B, where delayed = a₂/r."""

    defaults = Walter.defaults
    parameters = (*SHARED, Parameter("delayed", 0, 3, (0.1, 0.8)))

    def derive(self, p: Values) -> Values:
        d = super().derive(p)
        return {**d, "a1": d["r"] / p["k"], "a2": d["r"] * p["delayed"]}

    def equation(self, p: Values, covariate: Any) -> Equation:
        r, a1, a2, q = itemgetter("r", "a1", "a2", "q")(self.derive(p))
        return Equation(lambda b, past: b * (r - a1 * b) + a2 * (past - b), lambda b: q * b)
