"""One way to draw or write any result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from inout.advice.advice import Advice
from inout.errors import InputError, suggest
from inout.messages import Language
from inout.mixing.assessment import Assessment
from inout.mixing.beta.sampling import SamplingPlan
from inout.mixing.sensitivity import Sensitivity
from inout.production.analysis import Analysis, analysis_of
from inout.production.estimation.result import Fit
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

Result = Assessment | Sensitivity | SingleStockAssessment | Analysis | SamplingPlan | Advice | Fit

# The endings of the names of the figures that `.plot()` draws; the first that a report has.
MAIN_FIGURES = ("zone-advice", "development", "advice", "yield", "summary", "curves", "sampling")

REPORTS: dict[type, tuple[Callable[..., Page], Callable[..., Any]]] = {
    Assessment: (assessment_page, write_assessment),
    Sensitivity: (sensitivity_page, write_sensitivity),
    SingleStockAssessment: (vpa_page, write_vpa_report),
    SamplingPlan: (sampling_page, write_sampling),
    Advice: (advice_page, write_advice),
    Analysis: (production_page, write_production_report),
}


def write_report(result: Result, out: str | Path, lang: str = "en") -> Path:
    """Write all that the matching command does into a folder, and give the report's path.

    Parameters
    ----------
    result
        That of `assess`, `sensitivity`, `assess_zones`, `sam`, `advise` or `plan_sampling`, or a
        production fit or analysis.
    out
        The folder. Only earlier results that are unchanged are replaced.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> inout.write_report(inout.assess_zones("demo"), "results", lang="fr").name
    'report.html'
    """
    reported, _, write = _report_of(result)
    write(reported, out, lang)
    return Path(out) / "report.html"


def figures(result: Result, lang: str = "en") -> dict[str, Figure]:
    """The figures of a result's report, under the names of their files, to show or restyle.

    Parameters
    ----------
    result
        Any that `write_report` takes.
    lang
        ``en`` or ``fr``.

    Examples
    --------
    >>> import inout
    >>> "local-summary" in inout.figures(inout.assess_zones("demo"))
    True
    """
    reported, page, _ = _report_of(result)
    sections = page(reported, Language(lang)).sections
    return {b.name: b.figure for s in sections for b in s.blocks if isinstance(b, Chart)}


def figure_of(result: Any, name: str | None, lang: str) -> Figure:
    """One of the `figures`; with no `name`, the main one."""
    drawn = figures(result, lang)
    name = name or next(key for end in MAIN_FIGURES for key in drawn if key.endswith(end))
    if name not in drawn:
        raise InputError(f"There is no figure {name!r}. {suggest(name, drawn)}")
    return drawn[name]


def _report_of(result: Result) -> tuple[Result, Callable[..., Page], Callable[..., Any]]:
    result = analysis_of(result) if isinstance(result, Fit) else result
    if type(result) not in REPORTS:
        raise InputError(
            f"Found a {type(result).__name__}, which has no report. Give the result of assess, "
            "sensitivity, assess_zones, sam, advise, plan_sampling or a production fit."
        )
    return result, *REPORTS[type(result)]
