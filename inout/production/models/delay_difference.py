"""The delay-difference model of Deriso (1980) and Schnute (1985)."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from inout.arrays import Array
from inout.dynamics.survival import mean_numbers
from inout.production.models.curves import log_power
from inout.production.models.dynamic import B0, EFFORT_MSY, Dynamic
from inout.production.models.integrator import COLLAPSED
from inout.production.models.model import Parameter, Values
from inout.production.models.roots import find_root

_HIGHEST_F = 10.0


class DerisoSchnute(Dynamic):
    """B′ = (1 + ρ)·s·B − ρ·s·s₋₁·B₋₁ − ρ·s·w·R + R′, with s = e^(−M−q·f).

    R is the biomass of recruits and w their weight a year earlier over their weight now. They
    come from the biomass S ``delay`` years before, by Schnute's R = a·S·(1 − b·γ·S)^(1/γ), and
    ``compensation`` is R/S near zero over R/S unfished. Catch follows Baranov's equation. The
    stock starts in equilibrium at ``b0``.
    """

    defaults: ClassVar[Mapping[str, Any]] = {"driver": None, "criterion": None, "delay": 2}
    parameters = (
        Parameter("k", 0.1, 5000, (2.5, 6, 15, 50), per="catch"),
        EFFORT_MSY,
        B0,
        Parameter("compensation", 1.05, 200, (2, 5, 15)),
        Parameter("natural_mortality", 0.001, 3),
        Parameter("rho", 0, 1),
        Parameter("weight_ratio", 0, 1),
        Parameter("gamma", -5, 1, default=-1),
    )

    def derive(self, p: Values) -> Values:
        def fall(f: Array) -> Array:
            return _steady_yield(p, f * (1 - 1e-4)) - _steady_yield(p, f * (1 + 1e-4))

        # Past the F that empties the stock the yield is negative, and no longer tells the way.
        crash = find_root(lambda f: _recruit_need(p, f) - _recruit_ceiling(p), 0.0, _HIGHEST_F)
        f_msy = find_root(fall, 1e-3 * crash, 0.999 * crash)
        return {
            "msy": np.where(f_msy < 0.998 * crash, _steady_yield(p, f_msy), np.nan),
            "biomass_msy": _steady_biomass(p, f_msy),
            "f_msy": f_msy,
            "q": f_msy / p["effort_msy"],
        }

    def predict(self, p: Values) -> Values:
        q, rho, m = self.derive(p)["q"], p["rho"], p["natural_mortality"]
        biomass = [p["b0"]] * (self.options["delay"] + 1)
        recruits = _recruits(p, p["b0"])
        survival_before, mortality = _steady_survival(p, recruits / p["b0"]), []
        for amount in self.driving:
            now, before = biomass[-1], biomass[-2]
            f = q * amount if self.driver == "effort" else _mortality(amount / now, m)
            survival = np.exp(-m - f)
            grown = (1 + rho) * now - rho * (
                survival_before * before + p["weight_ratio"] * recruits
            )
            recruits = _recruits(p, biomass[-self.options["delay"]])
            biomass.append(np.maximum(survival * grown + recruits, COLLAPSED * p["k"]))
            mortality.append(f)
            survival_before = survival
        path, f = np.hstack(biomass[self.options["delay"] :]), np.hstack(mortality)
        mean = mean_numbers(path[:, :-1], f + m)
        return {
            "catch": f * mean,
            "cpue": q * mean,
            "biomass": path[:, :-1],
            "biomass_end": np.where(f < _HIGHEST_F, path[:, 1:], 0.0),
        }

    def equilibrium_cpue(self, p: Values, effort: Array, covariate: float | None) -> Array:
        q = self.derive(p)["q"]
        f = q * effort
        return q * mean_numbers(_steady_biomass(p, f), f + p["natural_mortality"])


def _mortality(share_caught: Array, m: Array) -> Array:
    """The F of Baranov's equation. The share is concave in F, so Newton rises to it."""
    f = share_caught
    for _ in range(12):
        z = f + m
        mean = mean_numbers(1.0, z)
        slope = mean + f * (np.exp(-z) - mean) / z
        f = np.minimum(f + (share_caught - f * mean) / slope, _HIGHEST_F)
    return f


def _recruit_need(p: Values, f: Array | float) -> Array:
    """R/B that holds a stock steady at a fishing mortality."""
    s, rho = np.exp(-p["natural_mortality"] - f), p["rho"]
    return (1 - s) * (1 - rho * s) / (1 - rho * s * p["weight_ratio"])


def _recruit_ceiling(p: Values) -> Array:
    """R/S as the stock vanishes."""
    return p["compensation"] * _recruit_need(p, 0.0)


def _crowding(p: Values, relief: Array) -> Array:
    """b·S at which R/S has fallen to ``relief`` times its ceiling."""
    gamma = np.where(p["gamma"] == 0, 1e-30, p["gamma"])
    return -np.expm1(gamma * np.log(relief)) / gamma


def _recruits(p: Values, spawners: Array) -> Array:
    crowding = _crowding(p, 1 / p["compensation"]) * spawners / p["k"]
    return _recruit_ceiling(p) * spawners * np.exp(log_power(-crowding, p["gamma"]))


def _steady_biomass(p: Values, f: Array) -> Array:
    crowding = _crowding(p, _recruit_need(p, f) / _recruit_ceiling(p))
    return p["k"] * np.maximum(crowding, 0) / _crowding(p, 1 / p["compensation"])


def _steady_yield(p: Values, f: Array) -> Array:
    return f * mean_numbers(_steady_biomass(p, f), f + p["natural_mortality"])


def _steady_survival(p: Values, need: Array) -> Array:
    """The survival at which `_recruit_need` is ``need``: the smaller root of a quadratic."""
    rho, spare = p["rho"], np.maximum(1 - need, 0)
    middle = 1 + rho - rho * p["weight_ratio"] * np.minimum(need, 1)
    return 2 * spare / (middle + np.sqrt(np.maximum(middle**2 - 4 * rho * spare, 0)))
