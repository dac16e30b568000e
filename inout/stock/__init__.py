"""The labelled stock: two zones' data by year and age, with its settings and checks."""

from inout.stock.advice_settings import AdviceSettings, GivenPoints
from inout.stock.method_settings import SeparableSettings, XsaSettings
from inout.stock.sam_settings import SamSettings
from inout.stock.samples import Samples
from inout.stock.settings import CohortSettings, KnownBeta
from inout.stock.stock import Source, Stock
from inout.stock.surveys import TuningFleet
from inout.stock.zone import Zone

__all__ = [
    "AdviceSettings",
    "CohortSettings",
    "GivenPoints",
    "KnownBeta",
    "SamSettings",
    "Samples",
    "SeparableSettings",
    "Source",
    "Stock",
    "TuningFleet",
    "XsaSettings",
    "Zone",
]
