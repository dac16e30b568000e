from . import production, production_plots
from .advice.recruitment_fit import fit_recruitment
from .api.advice import advise, forecast, reference_points
from .api.cohorts import separable_vpa, vpa, xsa
from .api.per_recruit import per_recruit
from .api.reports import figures, write_report
from .api.sam import sam
from .errors import ConvergenceError, InputError
from .io.lowestoft.suite import read_fleets, read_suite, write_suite
from .io.results.saved import load_results
from .io.stock_file.load import load_stock
from .io.stock_file.save import save_stock
from .io.tables.production_series import read_series
from .io.tables.read import read_columns, read_table
from .mixing.assessment import Assessment, assess
from .mixing.beta.morphometric import morphometric_beta
from .mixing.beta.verdict import Estimate
from .mixing.sensitivity import Sensitivity, sensitivity
from .mixing.yields.curves import equilibrium_yield
from .simulation.two_stocks import simulate, simulated_truth
from .single_stock.zones import assess_zones
from .stock import (
    AdviceSettings,
    CohortSettings,
    GivenPoints,
    KnownBeta,
    Samples,
    SamSettings,
    SeparableSettings,
    Stock,
    TuningFleet,
    XsaSettings,
    Zone,
)
from .version import __version__

__all__ = [
    "AdviceSettings",
    "Assessment",
    "CohortSettings",
    "ConvergenceError",
    "Estimate",
    "GivenPoints",
    "InputError",
    "KnownBeta",
    "SamSettings",
    "Samples",
    "Sensitivity",
    "SeparableSettings",
    "Stock",
    "TuningFleet",
    "XsaSettings",
    "Zone",
    "__version__",
    "advise",
    "assess",
    "assess_zones",
    "equilibrium_yield",
    "figures",
    "fit_recruitment",
    "forecast",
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
    "reference_points",
    "sam",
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
