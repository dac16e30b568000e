"""``inout sensitivity``."""

from functools import partial

import typer

from inout.cli import estimation
from inout.cli.common import (
    Fleet,
    Jobs,
    Json,
    Lang,
    LangOption,
    Out,
    ReferenceYears,
    StockArgument,
    Years,
    show,
    show_summary,
    show_table,
    tell,
    try_out,
    with_progress,
)


def sensitivity(
    context: typer.Context,
    stock: StockArgument,
    out: Out,
    lang: LangOption = Lang.en,
    years: Years = None,
    reference_years: ReferenceYears = None,
    fleet: Fleet = None,
    jobs: Jobs = None,
    level: estimation.Level = None,
    models: estimation.Models = None,
    window: estimation.Window = None,
    effort_range: estimation.EffortRange = None,
    replicates: estimation.Replicates = None,
    seed: estimation.Seed = None,
    catch_cv: estimation.CatchCv = None,
    terminal_f_cv: estimation.FCv = None,
    joint: estimation.Joint = True,
    beta: estimation.Beta = None,
    beta_source: estimation.BetaSource = "",
    recruitment: estimation.Recruitment = None,
    as_json: Json = False,
) -> None:
    """Report whether β matters for a stock, and how firm it is."""
    from inout.messages import Language
    from inout.mixing.sensitivity import sensitivity as analyse
    from inout.report.mixing.files import write_sensitivity
    from inout.report.mixing.sensitivity import ranking_table

    say, options = Language(lang.value), estimation.estimation_options(context.params)
    loaded = estimation.stock_as_asked(stock, context.params)
    try_out(out, "sensitivity", loaded.input_paths)
    progress = partial(with_progress, label="Varying the choices")
    result = analyse(loaded, jobs=jobs or -1, progress=progress, **options)
    write_sensitivity(result, out, say.code)
    if as_json:
        show_summary(out)
    else:
        estimation.show_verdicts(result.base, say)
        if (table := ranking_table(result, say)).rows:
            show_table(table.header, table.rows, text_columns=table.text_columns)
        for sentence in result.firmness():
            show(sentence.text(say.code))
        show(result.base.finding.text(say.code))
        show(result.base.decision.trade_off().text(say.code), "bold")
    tell(f"Report: {out / 'report.html'}")
