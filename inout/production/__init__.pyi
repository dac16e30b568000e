from .analysis import analyse
from .catalogue import MODELS
from .community import Community
from .fitting import compare, fit, fit_models
from .fleets import FleetType, Resource, Tactic, share_fleet, simulate_fleets
from .periods import area_trend, choose_curve, fit_periods, lag_correlations
from .result import Fit
from .simulation import simulate
from .uncertainty import bootstrap, joint_region, profile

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
