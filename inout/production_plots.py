"""Plots of the production models. Each takes ``lang`` (``en`` or ``fr``) and returns a figure."""

from inout.report.production.fit_figures import plot_curves, plot_fit, plot_implied, plot_periods
from inout.report.production.fleet_figures import plot_fleets, plot_isopleths, plot_shared_fleet
from inout.report.production.uncertainty_figures import plot_bootstrap, plot_profiles, plot_region

__all__ = [
    "plot_bootstrap",
    "plot_curves",
    "plot_fit",
    "plot_fleets",
    "plot_implied",
    "plot_isopleths",
    "plot_periods",
    "plot_profiles",
    "plot_region",
    "plot_shared_fleet",
]
