"""One way to draw or write any result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from inout.advice.advice import Advice
from inout.errors import InputError
from inout.messages import Language
from inout.mixing.assessment import Assessment
from inout.mixing.beta.sampling import SamplingPlan
from inout.mixing.sensitivity import Sensitivity
from inout.production.analysis import Analysis
from inout.report.advice.files import write_advice
from inout.report.advice.page import advice_page
from inout.report.mixing.assessment import assessment_page
from inout.report.mixing.files import write_assessment, write_sensitivity
from inout.report.mixing.sampling import sampling_page, write_sampling
from inout.report.mixing.sensitivity import sensitivity_page
from inout.report.page import Chart, Page
from inout.report.production.files import production_page, write_production_report
from inout.report.vpa.files import write_vpa_report
from inout.report.vpa.page import vpa_page
from inout.single_stock.zones import SingleStockAssessment

Result = Assessment | Sensitivity | SingleStockAssessment | Analysis | SamplingPlan | Advice

REPORTS: dict[type, tuple[Callable[..., Page], Callable[..., Any]]] = {
    Assessment: (assessment_page, write_assessment),
    Sensitivity: (sensitivity_page, write_sensitivity),
    SingleStockAssessment: (vpa_page, write_vpa_report),
    SamplingPlan: (sampling_page, write_sampling),
    Advice: (advice_page, write_advice),
    Analysis: (production_page, write_production_report),
}


def write_report(result: Result, out: str | Path, lang: str = "en") -> Path:
    """Write all that the matching command does into the folder `out`, and give the report's path.

    `result` comes from `assess`, `sensitivity`, `assess_zones` or `production.analyse`.
    `lang` is ``en`` or ``fr``.
    """
    _, write = _report_of(result)
    write(result, out, lang)
    return Path(out) / "report.html"


def figures(result: Result, lang: str = "en") -> dict[str, Figure]:
    """The figures of a result's report, under the names of their files, to show or restyle."""
    page, _ = _report_of(result)
    blocks = [
        block for section in page(result, Language(lang)).sections for block in section.blocks
    ]
    return {block.name: block.figure for block in blocks if isinstance(block, Chart)}


def _report_of(result: Result) -> tuple[Callable[..., Page], Callable[..., Any]]:
    if type(result) not in REPORTS:
        raise InputError(
            f"Found a {type(result).__name__}, which has no report. "
            "Give the result of assess, sensitivity, assess_zones or production.analyse."
        )
    return REPORTS[type(result)]
