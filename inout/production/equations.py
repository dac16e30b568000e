"""The dynamic models that are one equation in the biomass B.

All are written in Fletcher's (1978) terms: ``msy``, ``effort_msy``, the unfished biomass ``k``
and the biomass ``b0`` at the start of the first year.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from inout.arrays import Array
from inout.messages import Note, note
from inout.production.curves import SHAPE_LIMITS, bent
from inout.production.dynamic import B0, EFFORT_MSY, MSY, Differential, K
from inout.production.integrator import Equation, exact_course
from inout.production.model import Parameter, Values

_SHARED = (MSY, EFFORT_MSY, K, B0)


class PellaTomlinson(Differential):
    """dB/dt = r·B·(1 − (B/k)^(m−1))/(m − 1) − q·f·B, which is Fox's model at m = 1."""

    parameters: tuple[Parameter, ...] = (*_SHARED, Parameter("m", *SHAPE_LIMITS, (0.8, 2)))

    def shape(self, p: Values) -> Array:
        return p["m"]

    def derive(self, p: Values) -> Values:
        m = self.shape(p)
        biomass_msy = p["k"] * np.exp(-bent(1.0, m - 1))
        f_msy = p["msy"] / biomass_msy
        return {
            "biomass_msy": biomass_msy,
            "f_msy": f_msy,
            "r": m * f_msy,
            "q": f_msy / p["effort_msy"],
        }

    def equation(self, p: Values, covariate: Any) -> Equation:
        d, k, m = self.derive(p), p["k"], self.shape(p)
        power = np.where(m == 1, 1e-30, m - 1)
        rate, q = -d["r"] / power, d["q"]
        return Equation(lambda b, _: rate * b * np.expm1(power * np.log(b / k)), lambda b: q * b)

    def course(self, p: Values, driving: Array, steps: int) -> tuple[Array, Array]:
        # A variant that changes the equation loses its exact solution.
        if (
            type(self).equation is not PellaTomlinson.equation
            or self.driver != "effort"
            or not steps
        ):
            return super().course(p, driving, steps)
        d = self.derive(p)
        shares, means = exact_course(
            p["b0"] / p["k"], d["r"], self.shape(p), d["q"] * driving, steps
        )
        return p["k"] * shares, d["q"] * p["k"] * means


class Fox(PellaTomlinson):
    """dB/dt = r·B·ln(k/B) − q·f·B."""

    parameters = _SHARED

    def shape(self, p: Values) -> Array:
        return np.ones_like(p["k"])


class Schaefer(PellaTomlinson):
    """dB/dt = r·B·(1 − B/k) − q·f·B."""

    parameters: tuple[Parameter, ...] = _SHARED

    def shape(self, p: Values) -> Array:
        return np.full_like(p["k"], 2)


class Inaccessible(Schaefer):
    """dB/dt = r·B·(1 − B/k) − q·f·(B − α·k), with no catch while B < α·k (Laloë 1988).

    From α = 0.5 up, yield only rises with effort and there is no effort at MSY.
    """

    parameters: tuple[Parameter, ...] = (*_SHARED, Parameter("alpha", 0, 0.49, (0.05, 0.25)))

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
    crowding, hidden = r / k, alpha * k
    return Equation(
        lambda b, _: crowding * b * (k - b), lambda b: q * (np.maximum(b, hidden) - hidden)
    )


class InaccessibleByArea(Inaccessible):
    """Laloë's (1989) equation 2: α = 1 − area/total area, with r·(1 − α) and q/(1 − α)."""

    covariate = "area"
    parameters = (*_SHARED, Parameter("total_area", 1, 50, (1.1, 1.6), per="area"))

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


class VariableCatchability(Schaefer):
    """Logistic growth, with q = q₀·B^biomass_power·f^effort_power (Tsoa et al. 1985)."""

    parameters = (
        *_SHARED,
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


class Walter(Schaefer):
    """(1/B)·dB/dt = r − a₁·B(t) − a₂·B(t − delay) − q·f, where delayed = a₂/(a₁ + a₂)."""

    defaults: ClassVar[Mapping[str, Any]] = {**Differential.defaults, "delay": 2}
    parameters = (*_SHARED, Parameter("delayed", 0, 1, (0.1, 0.6)))

    def derive(self, p: Values) -> Values:
        d = super().derive(p)
        crowding = d["r"] / p["k"]
        return {**d, "a1": crowding * (1 - p["delayed"]), "a2": crowding * p["delayed"]}

    def equation(self, p: Values, covariate: Any) -> Equation:
        r, a1, a2, q = map(self.derive(p).__getitem__, ("r", "a1", "a2", "q"))
        return Equation(lambda b, past: b * (r - a1 * b - a2 * past), lambda b: q * b)


class Marchesseault(Schaefer):
    """dB/dt = (r − a₂)·B − a₁·B² + a₂·B(t − delay) − q·f·B, where delayed = a₂/r."""

    defaults = Walter.defaults
    parameters = (*_SHARED, Parameter("delayed", 0, 3, (0.1, 0.8)))

    def derive(self, p: Values) -> Values:
        d = super().derive(p)
        return {**d, "a1": d["r"] / p["k"], "a2": d["r"] * p["delayed"]}

    def equation(self, p: Values, covariate: Any) -> Equation:
        r, a1, a2, q = map(self.derive(p).__getitem__, ("r", "a1", "a2", "q"))
        return Equation(lambda b, past: b * (r - a1 * b) + a2 * (past - b), lambda b: q * b)
