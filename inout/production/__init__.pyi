from .analysis import Analysis, Examined, analyse
from .estimation.fitting import compare, fit, fit_models
from .estimation.periods import (
    Choice,
    Periods,
    area_trend,
    choose_curve,
    fit_periods,
    lag_correlations,
)
from .estimation.result import Fit
from .estimation.uncertainty import bootstrap, joint_region, profile
from .models.catalogue import MODELS
from .multispecies.community import Community
from .multispecies.fleets import FleetType, Resource, Tactic, share_fleet, simulate_fleets
from .simulation import simulate

__all__ = [
    "MODELS",
    "Analysis",
    "Choice",
    "Community",
    "Examined",
    "Fit",
    "FleetType",
    "Periods",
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
