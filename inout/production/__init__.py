"""Production models: equilibrium, dynamic, their variants, several species and fleets.

Names are imported when first used, so that `inout.production.curves` needs only NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from inout.production.analysis import analyse
    from inout.production.catalogue import MODELS
    from inout.production.community import Community
    from inout.production.fitting import compare, fit, fit_models
    from inout.production.fleets import FleetType, Resource, Tactic, share_fleet, simulate_fleets
    from inout.production.periods import area_trend, choose_curve, fit_periods, lag_correlations
    from inout.production.result import Fit
    from inout.production.simulation import simulate
    from inout.production.uncertainty import bootstrap, joint_region, profile

__all__ = [
    "MODELS",
    "Community",
    "Fit",
    "FleetType",
    "Resource",
    "Tactic",
    "analyse",
    "area_trend",
    "bootstrap",
    "choose_curve",
    "compare",
    "fit",
    "fit_models",
    "fit_periods",
    "joint_region",
    "lag_correlations",
    "profile",
    "share_fleet",
    "simulate",
    "simulate_fleets",
]

_MODULES = (
    "fitting",
    "catalogue",
    "simulation",
    "fleets",
    "community",
    "periods",
    "uncertainty",
    "analysis",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
