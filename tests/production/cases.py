"""The printed series, and a simulated fishery for every model."""

import numpy as np
import pandas as pd

from inout import production
from inout.io.tables.production_series import read_series

HALIBUT = read_series("halibut")
YELLOWFIN = read_series("atlantic-yellowfin")
FIFTEEN = read_series("fifteen-periods")
TWO_YEARS = {"window": 2, "weights": "equal"}
LALOE_TIES = {"k": "msy/0.3", "b0": "0.9*k"}

_T = np.arange(20)
# Effort rises, falls and rises again, which is what tells the parameters apart.
DRIVERS = pd.DataFrame(
    {
        "effort": 170 - 100 * np.cos(_T / 2.2) + 35 * np.sin(2.4 * _T),
        "area": 150 + 8.0 * _T + 20 * np.sin(_T),
        "environment": 5 + np.sin(1.3 * _T) + 0.5 * np.cos(0.4 * _T),
        "z": 0.7 - 0.35 * np.cos(_T / 2.2),
    },
    pd.Index(1980 + _T, name="year"),
)
STOCK = {"msy": 500, "effort_msy": 190, "k": 3000, "b0": 2500}
BIOLOGY = {"natural_mortality": 0.3, "rho": 0.8, "weight_ratio": 0.6}
DERISO = {"k": 3000, "effort_msy": 190, "b0": 2500, "compensation": 6}
LINE = {"a": 6.0, "b": -0.012}
CURVE = {"a": 6.0, "b": -0.005}

# name: model, parameters to recover, parameters that are given, options
CASES = {
    "schaefer": ("schaefer", STOCK, {}, {}),
    "fox": ("fox", STOCK, {}, {}),
    "pella_tomlinson": ("pella_tomlinson", STOCK | {"m": 1.4}, {}, {}),
    "discrete": ("pella_tomlinson", STOCK | {"m": 0.7}, {}, {"time": "discrete"}),
    "inaccessible": ("inaccessible", STOCK | {"alpha": 0.2}, {}, {}),
    "area": ("inaccessible_area", STOCK | {"total_area": 400}, {}, {}),
    "environment": ("inaccessible_environment", STOCK | {"alpha": 0.2, "effect": 0.3}, {}, {}),
    "catchability": (
        "variable_catchability",
        STOCK | {"biomass_power": -0.3, "effort_power": 0.2},
        {},
        {},
    ),
    "walter": ("walter", STOCK | {"delayed": 0.4}, {}, {"delay": 3}),
    "marchesseault": ("marchesseault", STOCK | {"delayed": 0.5}, {}, {}),
    "deriso_schnute": ("deriso_schnute", DERISO, BIOLOGY, {"delay": 3}),
    "line": ("schaefer", LINE, {}, {"window": 3}),
    "exponential": ("fox", CURVE, {}, {"lag": 1}),
    "generalised": ("pella_tomlinson", {"a": 6, "b": -0.003, "m": 1.5}, {}, {"window": 1}),
    "freon_abundance": ("freon_abundance", LINE | {"effect": 0.1}, {}, {}),
    "freon_dome": (
        "freon_abundance",
        CURVE | {"effect": 0.1, "curvature": -0.08},
        {},
        {"response": "dome", "form": "exponential"},
    ),
    "freon_catchability": ("freon_catchability", LINE | {"effect": 0.6}, {}, {"response": "power"}),
    "freon_exponential": (
        "freon_catchability",
        CURVE | {"effect": -0.2},
        {},
        {"form": "exponential"},
    ),
    "freon_both": ("freon_both", LINE | {"effect": 0.15, "share": 0.4}, {}, {}),
    "csirke_caddy": ("csirke_caddy", {"a": 2000, "b": -2000, "natural_mortality": 0.25}, {}, {}),
    "csirke_caddy_index": (
        "csirke_caddy_index",
        {"a": 6, "b": -5},
        {"natural_mortality": 0.25},
        {},
    ),
    "composite": ("composite", {"a": 6, "b": -2.5}, {}, {}),
}


def simulated(case, **more):
    model, truth, given, options = CASES[case]
    return production.simulate(DRIVERS, model, truth | given, **options, **more)


def refit(case, data, **more):
    model, _, given, options = CASES[case]
    return production.fit(data, model, fixed=given, **options, **more)


def keys(notes):
    return [item.key.removeprefix("production.") for item in notes]
