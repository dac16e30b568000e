"""The plots and the report of the production models.

Every plot takes ``lang`` (``en`` or ``fr``) and returns a Matplotlib figure. Matplotlib is
imported with the first of them, so that printing a table does not wait for it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from inout.report.production.files import write_production_report
    from inout.report.production.fit_figures import (
        plot_curves,
        plot_fit,
        plot_implied,
        plot_periods,
    )
    from inout.report.production.fleet_figures import plot_fleets, plot_isopleths, plot_shared_fleet
    from inout.report.production.uncertainty_figures import (
        plot_bootstrap,
        plot_profiles,
        plot_region,
    )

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
    "write_production_report",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    names = ("fit_figures", "uncertainty_figures", "fleet_figures", "files")
    modules = (import_module(f"{__name__}.{module}") for module in names)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return __all__
