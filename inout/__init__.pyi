from . import production, production_plots
from .advice.advice import Advice, MixingAdvice, ZoneAdvice
from .advice.catch_options import Forecast
from .advice.recruitment_fit import RecruitmentFit, fit_recruitment
from .advice.reference_points import ReferencePoints
from .api.advice import advise, forecast, reference_points
from .api.cohorts import separable_vpa, vpa, xsa
from .api.files import read_flstock, save_stock, write_sam_folder
from .api.in_out import assess, assess_zones, equilibrium_yield, plan_sampling, sensitivity
from .api.per_recruit import per_recruit
from .api.reports import figures, write_report
from .api.sam import sam
from .errors import ConvergenceError, InputError
from .io.lowestoft.suite import read_fleets, read_suite, write_suite
from .io.results.saved import load_results
from .io.stock_file.load import load_stock
from .io.tables.production_series import read_series
from .io.tables.read import read_columns, read_table
from .messages import Note
from .mixing.assessment import Assessment
from .mixing.beta.curve_matching import CurveMatch
from .mixing.beta.effort import EffortSeries
from .mixing.beta.estimate import BetaEstimates
from .mixing.beta.joint.fit import JointFit
from .mixing.beta.morphometric import morphometric_beta
from .mixing.beta.options import Options
from .mixing.beta.sampling import SamplingPlan
from .mixing.beta.verdict import BestEstimate, Estimate
from .mixing.sensitivity import Case, Sensitivity
from .mixing.yields.decision import Decision, LeastRegret
from .simulation.two_stocks import simulate, simulated_truth
from .single_stock.zones import SingleStockAssessment, ZoneAssessment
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
    "Advice",
    "AdviceSettings",
    "Assessment",
    "BestEstimate",
    "BetaEstimates",
    "Case",
    "CohortSettings",
    "ConvergenceError",
    "CurveMatch",
    "Decision",
    "EffortSeries",
    "Estimate",
    "Forecast",
    "GivenPoints",
    "InputError",
    "JointFit",
    "KnownBeta",
    "LeastRegret",
    "MixingAdvice",
    "Note",
    "Options",
    "RecruitmentFit",
    "ReferencePoints",
    "SamSettings",
    "Samples",
    "SamplingPlan",
    "Sensitivity",
    "SeparableSettings",
    "SingleStockAssessment",
    "Stock",
    "TuningFleet",
    "XsaSettings",
    "Zone",
    "ZoneAdvice",
    "ZoneAssessment",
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
    "plan_sampling",
    "production",
    "production_plots",
    "read_columns",
    "read_fleets",
    "read_flstock",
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
    "write_sam_folder",
    "write_suite",
    "xsa",
]
