from . import production, production_plots
from .cohort.per_recruit import per_recruit
from .cohort.separable import separable_vpa
from .cohort.single_stock import assess_zones
from .cohort.vpa import vpa
from .cohort.xsa import xsa
from .errors import ConvergenceError, InputError
from .io.production_table import read_series
from .io.results import load_results
from .io.save import save_stock
from .io.stock_file import load_stock
from .io.suite import read_fleets, read_suite, write_suite
from .io.tables import read_columns, read_table
from .mixing.assessment import Assessment, assess
from .mixing.equilibrium import equilibrium_yield
from .mixing.morphometric import morphometric_beta
from .mixing.sensitivity import Sensitivity, sensitivity
from .mixing.simulate import simulate, simulated_truth
from .mixing.verdict import Estimate
from .report.results import figures, write_report
from .stock import (
    CohortSettings,
    KnownBeta,
    SeparableSettings,
    Stock,
    TuningFleet,
    XsaSettings,
    Zone,
)
from .version import __version__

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
    "production_plots",
    "read_columns",
    "read_fleets",
    "read_series",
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
