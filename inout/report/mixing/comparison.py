"""The page that sets several stocks side by side."""

import textwrap
from collections.abc import Mapping

from matplotlib.figure import Figure

from inout.messages import MISSING, Language
from inout.mixing.assessment import Assessment
from inout.mixing.beta.verdict import Estimate
from inout.report.mixing.finding import interval, sentence_case
from inout.report.mixing.stock_figures import beta_scale, draw_yield
from inout.report.page import Block, Chart, Links, Page, Paragraph, Section, Table
from inout.report.style import house_style, new_figure
from inout.stock.labelled import spans


def comparison_page(
    results: Mapping[str, Assessment], failures: Mapping[str, str], say: Language
) -> Page:
    """`results` are under the names of their folders; `failures` hold each failed stock's error."""
    opening: list[Block] = [
        Paragraph(say("report.failed", name=name, error=error), "warning")
        for name, error in failures.items()
    ]
    curves: list[Block] = []
    if results:
        split = [r.stock.name for r in results.values() if r.stock.same_age_composition]
        if split:
            opening.append(Paragraph(say("report.split_stocks", names="; ".join(split)), "warning"))
        opening.append(beta_table(results, say))
        curves = [Chart("comparison", _curves(results, say), say("report.comparison_caption"))]
    links = [
        (result.stock.name, f"{folder}/report.html", result.finding.text(say.code))
        for folder, result in results.items()
    ]
    sections = [
        Section(say("report.finding"), opening),
        Section(say("report.yield"), curves),
        Section(say("report.reports"), [Links(links)] if links else []),
    ]
    return Page(say("report.comparison"), say("report.kind"), sections, say)


def beta_table(results: Mapping[str, Assessment], say: Language) -> Table:
    """Each stock's β by the joint model and by curve matching, and where its advice flips."""

    def cell(beta: Estimate | None) -> str:
        if beta is None:
            return MISSING
        status = say(f"beta.{beta.status}")
        if beta.estimate is None:
            return status
        span = "" if beta.lower is None else f" ({interval(beta, say)})"
        return f"{say.number(beta.estimate, '.2f')}{span}, {status}"

    options = next(iter(results.values())).options
    estimators = ["joint"] * options.joint + [options.models[0]]
    rows = [
        [
            result.stock.name,
            spans(result.stock.extent.years),
            *(cell(result.beta.by_estimator().get(estimator)) for estimator in estimators),
            result.decision.direction(brief=True).text(say.code),
        ]
        for result in results.values()
    ]
    header = [say("report.stock"), say("common.years")]
    header += [
        *(sentence_case(say(f"beta.{estimator}")) for estimator in estimators),
        say("report.more_pays"),
    ]
    caption = say("report.beta_table_caption", level=100 * options.level)
    return Table(caption, header, rows, [0, *range(2, len(header) - 1)])


@house_style()
def _curves(results: Mapping[str, Assessment], say: Language) -> Figure:
    columns = min(len(results), 2 if len(results) == 4 else 3)
    figure, panels = new_figure(say, -(-len(results) // columns), columns, height=2.6)
    for panel, result in zip(panels, results.values(), strict=False):
        draw_yield(panel, result, say)
        panel.set(xlabel="", ylabel="")
        panel.set_title(textwrap.fill(result.stock.name, 26, max_lines=2), fontsize=9)
    for panel in panels[len(results) :]:
        panel.set_axis_off()
    figure.supxlabel(say("report.effort_axis"), fontsize=9.5)
    figure.supylabel(say("report.yield_axis"), fontsize=9.5)
    beta_scale(figure, panels, say)
    return figure
