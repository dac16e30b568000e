"""``inout advise``: next year's catch."""

from typing import Annotated

import typer

from inout.cli import estimation
from inout.cli.common import (
    Fleet,
    Jobs,
    Json,
    Lang,
    LangOption,
    Out,
    StockOrFolder,
    Years,
    show,
    show_summary,
    show_table,
    tell,
    try_out,
    year_span,
)

InterimF = Annotated[float | None, typer.Option(help="Zone A's mean F in the year between.")]
InterimCatch = Annotated[float | None, typer.Option(help="Or its catch then, in tonnes.")]
RecruitmentYears = Annotated[
    str | None,
    typer.Option(
        metavar="FIRST-LAST",
        help="The years of the usual recruitment.",
        show_default="all but the last two",
    ),
]
Draws = Annotated[int | None, typer.Option(help="Simulated populations.", show_default="500")]
Seed = Annotated[int | None, typer.Option(help="The simulations' seed.", show_default="0")]


def advise(
    context: typer.Context,
    stock: StockOrFolder,
    out: Out,
    lang: LangOption = Lang.en,
    years: Years = None,
    fleet: Fleet = None,
    recruitment_years: RecruitmentYears = None,
    interim_f: InterimF = None,
    interim_catch: InterimCatch = None,
    draws: Draws = None,
    seed: Seed = None,
    jobs: Jobs = None,
    beta: estimation.Beta = None,
    beta_source: estimation.BetaSource = "",
    as_json: Json = False,
) -> None:
    """Advise each zone's catch by the ICES rules, with the risk of a wrong β."""
    from inout.api import advice as api
    from inout.messages import Language
    from inout.report.advice.files import write_advice
    from inout.report.advice.page import methods_used
    from inout.report.advice.tables import options_table
    from inout.report.provenance import zone_title

    loaded = estimation.stock_as_asked(
        stock, context.params | {"reference_years": None}, takes_folder=True
    )
    try_out(out, "advise", loaded.input_paths)
    advice = api.advise(
        loaded,
        recruitment_years=year_span(recruitment_years, "--recruitment-years"),
        interim_f=interim_f,
        interim_catch=interim_catch,
        draws=draws,
        seed=seed,
        jobs=jobs or -1,
    )
    write_advice(advice, out, lang.value)
    if as_json:
        show_summary(out)
    else:
        say = Language(lang.value)
        for key, zone in advice.zones.items():
            table = options_table(zone, say, brief=True)
            show_table(
                table.header,
                table.rows,
                say("advice.zone_alone", zone=zone_title(loaded, key, say)),
            )
        show(methods_used(advice, say))
        show(advice.finding.text(say.code), "bold")
        show(say("advice.not_ices"))
    tell(f"Report: {out / 'report.html'}")
