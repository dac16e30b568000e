"""The three classic dynamic models, each one equation in the biomass B.

All are written in Fletcher's (1978) terms: ``msy``, ``effort_msy``, the unfished biomass ``k``
and the biomass ``b0`` at the start of the first year.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from inout.arrays import Array
from inout.production.models.curves import SHAPE_LIMITS, log_power
from inout.production.models.dynamic import B0, EFFORT_MSY, MSY, Differential, K
from inout.production.models.integrator import Equation, exact_course
from inout.production.models.model import Parameter, Values

SHARED = (MSY, EFFORT_MSY, K, B0)


def logistic_growth(r: Array, k: Array) -> Callable[[Array, Array], Array]:
    """r·B·(1 − B/k)."""
    return lambda b, _: r * b * (1 - b / k)


class Logistic(Differential):
    """dB/dt = r·B·(1 − B/k) − q·f·B, integrated step by step. The variants start from this."""

    parameters: tuple[Parameter, ...] = SHARED

    def shape(self, p: Values) -> Array:
        """Pella and Tomlinson's m, which sets the share of k at which growth is highest."""
        return np.full_like(p["k"], 2)

    def derive(self, p: Values) -> Values:
        m = self.shape(p)
        biomass_msy = p["k"] * np.exp(-log_power(1.0, m - 1))  # k·m^(1/(1−m))
        f_msy = p["msy"] / biomass_msy
        q = f_msy / p["effort_msy"]
        return {"biomass_msy": biomass_msy, "f_msy": f_msy, "r": m * f_msy, "q": q}

    def equation(self, p: Values, covariate: Any) -> Equation:
        d = self.derive(p)
        return Equation(logistic_growth(d["r"], p["k"]), cpue=lambda b: d["q"] * b)


class Schaefer(Logistic):
    """The logistic model as it stands. Under a given effort it has an exact solution."""

    def course(self, p: Values, driving: Array, steps: int) -> tuple[Array, Array]:
        if self.driver != "effort" or not steps:
            return super().course(p, driving, steps)
        d, k = self.derive(p), p["k"]
        shares, means = exact_course(p["b0"] / k, d["r"], self.shape(p), d["q"] * driving, steps)
        return k * shares, d["q"] * k * means


class Fox(Schaefer):
    """dB/dt = r·B·ln(k/B) − q·f·B."""

    def shape(self, p: Values) -> Array:
        return np.ones_like(p["k"])

    def equation(self, p: Values, covariate: Any) -> Equation:
        d, k = self.derive(p), p["k"]
        return Equation(lambda b, _: d["r"] * b * np.log(k / b), cpue=lambda b: d["q"] * b)


class PellaTomlinson(Schaefer):
    """dB/dt = r·B·(1 − (B/k)^(m−1))/(m − 1) − q·f·B, which is Fox's model at m = 1."""

    parameters = (*SHARED, Parameter("m", *SHAPE_LIMITS, (0.8, 2)))

    def shape(self, p: Values) -> Array:
        return p["m"]

    def equation(self, p: Values, covariate: Any) -> Equation:
        d, k, power = self.derive(p), p["k"], np.where(p["m"] == 1, 1e-30, p["m"] - 1)

        def growth(b: Array, _: Array) -> Array:
            return d["r"] * b * -np.expm1(power * np.log(b / k)) / power  # exact near m = 1 too

        return Equation(growth, cpue=lambda b: d["q"] * b)
