"""``inout assess``."""

from pathlib import Path
from typing import Annotated, Any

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
    Years,
    show,
    show_summary,
    show_table,
    tell,
)
from inout.errors import InputError


def assess(
    context: typer.Context,
    out: Out,
    stocks: Annotated[
        list[str] | None,
        typer.Argument(metavar="STOCK...", help="Stock files, or names from `inout stocks`."),
    ] = None,
    channel: Annotated[bool, typer.Option("--all", help="Add the seven Channel stocks.")] = False,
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
    """Assess a stock for every β, estimate β and write a report.

    Several stocks get a folder each and a comparison page.
    """
    from inout.io.bundled import bundled_stocks

    names = [*(stocks or []), *(name for name in bundled_stocks() if channel and name != "demo")]
    if not names:
        raise InputError("Name a stock file or a bundled stock (see `inout stocks`), or use --all.")
    given = context.params | {"lang": lang.value}
    if len(names) == 1:
        _assess_one(names[0], out, given)
    else:
        from inout.cli.batch import assess_many

        assess_many(list(dict.fromkeys(names)), out, given)


def _assess_one(name: str, out: Path, given: dict[str, Any]) -> None:
    from inout.cli.batch import assess_and_write
    from inout.messages import Language
    from inout.report.mixing.assessment import trade_off_table

    say = Language(given["lang"])
    result = assess_and_write(name, out, given, given["jobs"] or -1)
    if given["as_json"]:
        show_summary(out)
    else:
        estimation.show_verdicts(result, say)
        table = trade_off_table(result.curves.sel(beta=[0, 0.25, 0.5, 0.75, 1]), say)
        show_table(table.header, table.rows)
        show(result.finding.text(say.code), "bold")
    tell(f"Report: {out / 'report.html'}")
