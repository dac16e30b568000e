"""The report of a sampling plan."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from inout.io.results.saved import provenance, results_folder
from inout.io.results.writers import write_csv, write_json
from inout.messages import Language
from inout.mixing.beta.sampling import SamplingPlan
from inout.report.mixing.finding import subtitle
from inout.report.page import Block, Chart, Page, Paragraph, Section, Table, write_page
from inout.report.provenance import closing_sections
from inout.report.style import BLUE, DASHES, GREY, PALETTE, house_style, new_figure


def write_sampling(plan: SamplingPlan, out: str | Path, lang: str) -> None:
    """Write a sampling plan into `out`, all or nothing."""
    with results_folder(plan.stock, out) as folder:
        write_page(sampling_page(plan, Language(lang)), folder)
        write_csv(plan.designs, folder / "tables" / "designs.csv")
        write_csv(plan.ages, folder / "tables" / "ages.csv")
        write_json(
            provenance(plan.stock, level=plan.level) | plan.to_dict(), folder / "summary.json"
        )


def sampling_page(plan: SamplingPlan, say: Language) -> Page:
    """The finding, the figure and the two tables."""
    blocks: list[Block] = [
        Paragraph(plan.finding.text(say.code), "finding"),
        Paragraph(say("sampling.method")),
        Chart("sampling", _figure(plan, say), say("sampling.caption")),
        widths_table(plan.designs, say("sampling.designs"), say),
        widths_table(plan.ages, say("sampling.ages"), say),
    ]
    sections = [Section(say("report.finding"), blocks), *closing_sections(plan.stock, say)]
    return Page(plan.stock.name, subtitle(plan.stock, "sampling.kind", say), sections, say)


def widths_table(table: pd.DataFrame, caption: str, say: Language) -> Table:
    """The designs or the ages of a plan."""
    rows = [
        [
            say.number(value, ".2f" if "width" in str(name) else ",.0f")
            for name, value in row.items()
        ]
        for row in table.to_dict("records")
    ]
    return Table(caption, [say(f"sampling.column_{name}") for name in table], rows, ())


@house_style()
def _figure(plan: SamplingPlan, say: Language) -> Figure:
    figure, (by_design, by_age) = new_figure(say, 1, 2, height=3.0, sharey=True)
    for at, (years, rows) in enumerate(plan.designs[1:].groupby("years")):
        colour, dashes = PALETTE[at % len(PALETTE)], DASHES[at % len(DASHES)]
        label = say("sampling.in_years", years=years)
        by_design.plot(
            rows.fish, rows.width, marker="o", color=colour, linestyle=dashes, label=label
        )
    by_age.bar(plan.ages.age, plan.ages.width, color=BLUE)
    for panel in (by_design, by_age):
        panel.axhline(plan.designs.width[0], color=GREY, linewidth=0.8, linestyle="--")
    by_design.set(xlabel=say("sampling.column_fish"), ylabel=say("sampling.column_width"))
    by_design.legend(loc="lower left")
    by_age.set_xlabel(say("sampling.column_age"))
    by_age.locator_params(axis="x", integer=True)
    return figure
