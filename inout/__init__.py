"""The In/Out model: do the fish caught in one area belong to a local stock or to a wider one?

The names in ``__all__`` are the public interface. Each is imported when it is first used, so that
the command line starts without the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inout.version import __version__

if TYPE_CHECKING:
    from inout import production
    from inout.cohort.per_recruit import per_recruit
    from inout.cohort.separable import separable_vpa
    from inout.cohort.single_stock import assess_zones
    from inout.cohort.vpa import vpa
    from inout.cohort.xsa import xsa
    from inout.errors import ConvergenceError, InputError
    from inout.io.results import load_results
    from inout.io.save import save_stock
    from inout.io.stock_file import load_stock
    from inout.io.suite import read_fleets, read_suite, write_suite
    from inout.io.tables import read_columns, read_table
    from inout.mixing.assessment import Assessment, assess
    from inout.mixing.equilibrium import equilibrium_yield
    from inout.mixing.morphometric import morphometric_beta
    from inout.mixing.sensitivity import Sensitivity, sensitivity
    from inout.mixing.simulate import simulate, simulated_truth
    from inout.mixing.verdict import Estimate
    from inout.report.results import figures, write_report
    from inout.stock import (
        CohortSettings,
        KnownBeta,
        SeparableSettings,
        Stock,
        TuningFleet,
        XsaSettings,
        Zone,
    )

__all__ = [
    "Assessment",
    "CohortSettings",
    "ConvergenceError",
    "Estimate",
    "InputError",
    "KnownBeta",
    "Sensitivity",
    "SeparableSettings",
    "Stock",
    "TuningFleet",
    "XsaSettings",
    "Zone",
    "__version__",
    "assess",
    "assess_zones",
    "equilibrium_yield",
    "figures",
    "load_results",
    "load_stock",
    "morphometric_beta",
    "per_recruit",
    "production",
    "read_columns",
    "read_fleets",
    "read_suite",
    "read_table",
    "save_stock",
    "sensitivity",
    "separable_vpa",
    "simulate",
    "simulated_truth",
    "vpa",
    "write_report",
    "write_suite",
    "xsa",
]

_HOMES = {
    "cohort.per_recruit": ["per_recruit"],
    "cohort.separable": ["separable_vpa"],
    "cohort.single_stock": ["assess_zones"],
    "cohort.vpa": ["vpa"],
    "cohort.xsa": ["xsa"],
    "errors": ["ConvergenceError", "InputError"],
    "io.results": ["load_results"],
    "io.save": ["save_stock"],
    "io.stock_file": ["load_stock"],
    "io.suite": ["read_fleets", "read_suite", "write_suite"],
    "io.tables": ["read_columns", "read_table"],
    "mixing.assessment": ["Assessment", "assess"],
    "mixing.equilibrium": ["equilibrium_yield"],
    "mixing.morphometric": ["morphometric_beta"],
    "mixing.sensitivity": ["Sensitivity", "sensitivity"],
    "mixing.simulate": ["simulate", "simulated_truth"],
    "mixing.verdict": ["Estimate"],
    "report.results": ["figures", "write_report"],
    "stock": [
        "CohortSettings",
        "KnownBeta",
        "SeparableSettings",
        "Stock",
        "TuningFleet",
        "XsaSettings",
        "Zone",
    ],
}


def __getattr__(name: str) -> Any:
    if name == "production":
        return import_module("inout.production")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"inout.{module}"), name)
    raise AttributeError(f"module 'inout' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
