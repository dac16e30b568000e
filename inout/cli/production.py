"""``inout production``: fit one production model, or compare several."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inout.cli.common import (
    Json,
    Lang,
    LangOption,
    listed,
    show,
    show_json,
    show_table,
    tell,
    try_out,
    year_span,
)
from inout.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from inout.messages import Language
    from inout.production.analysis import Analysis

_MODELS = (
    "schaefer, fox, pella_tomlinson, inaccessible, inaccessible_area, inaccessible_environment, "
    "variable_catchability, walter, marchesseault, deriso_schnute, freon_abundance, "
    "freon_catchability, freon_both, csirke_caddy, csirke_caddy_index or composite"
)
_STEADY, _DYNAMIC, _ERRORS, _FILE = "Equilibrium", "Dynamic", "Uncertainty", "Reading the file"


def _option(text: str, metavar: str, panel: str | None = None, default: str | None = None) -> Any:
    return typer.Option(
        help=text, metavar=metavar, rich_help_panel=panel, show_default=default or False
    )


File = Annotated[
    str,
    typer.Argument(
        help="A table with year and two of catch, effort and cpue; or halibut, "
        "atlantic-yellowfin or fifteen-periods.",
        show_default=False,
    ),
]
Models = Annotated[
    list[str] | None, _option(f"{_MODELS}. Name several to compare.", "NAME,…", None, "schaefer")
]
Method = Annotated[
    str | None,
    _option(
        "dynamic or equilibrium.", "NAME", None, "dynamic, unless effort is averaged or lagged"
    ),
]
Years = Annotated[str | None, _option("The years to fit.", "FIRST-LAST")]
Fix = Annotated[
    list[str] | None, _option("Hold or tie a parameter: m=0.9, b0=0.9*k.", "NAME=VALUE")
]
Start = Annotated[list[str] | None, _option("Begin the search here: msy=600.", "NAME=VALUE")]
Window = Annotated[int | None, _option("Years of effort to average.", "N", _STEADY, "1")]
Weights = Annotated[str | None, _option("fox (k, k-1, … 1) or equal.", "NAME", _STEADY, "fox")]
Lag = Annotated[int | None, _option("Use the effort of N years before.", "N", _STEADY, "0")]
Periods = Annotated[str | None, _option("Compare lines by period.", "FIRST-LAST,…", _STEADY)]
Form = Annotated[
    str | None, _option("Fréon and composite: linear or exponential.", "NAME", _STEADY, "linear")
]
Response = Annotated[
    str | None, _option("Fréon: linear, power or dome.", "NAME", _STEADY, "linear")
]
Time = Annotated[str | None, _option("continuous or discrete.", "NAME", _DYNAMIC, "continuous")]
Driver = Annotated[str | None, _option("effort or catch.", "NAME", _DYNAMIC, "effort if given")]
Criterion = Annotated[
    str | None,
    _option("relative, log, absolute or area.", "NAME", _DYNAMIC, "relative by effort, else log"),
]
Delay = Annotated[int | None, _option("Years of delay, where there is one.", "N", _DYNAMIC, "2")]
Level = Annotated[float, _option("The confidence level.", "P", _ERRORS, "0.9")]
Bootstrap = Annotated[
    int,
    typer.Option(
        "--replicates",
        "--bootstrap",
        help="Bootstrap replicates, such as 1000.",
        metavar="N",
        rich_help_panel=_ERRORS,
    ),
]
Block = Annotated[int, _option("Resample residuals in runs of N years.", "N", _ERRORS, "1")]
Seed = Annotated[int, _option("The seed of the bootstrap.", "N", _ERRORS, "0")]
Column = Annotated[
    list[str] | None, _option("Name a column: environment=wind.", "NAME=HEADING", _FILE)
]
Sheet = Annotated[str | None, _option("The sheet of a workbook.", "NAME", _FILE)]
Decimal = Annotated[str | None, _option("The decimal mark, where it is in doubt.", "MARK", _FILE)]
Out = Annotated[Path | None, _option("Write a report with plots into this folder.", "DIR")]


def production(
    file: File,
    model: Models = None,
    method: Method = None,
    years: Years = None,
    fix: Fix = None,
    start: Start = None,
    window: Window = None,
    weights: Weights = None,
    lag: Lag = None,
    periods: Periods = None,
    form: Form = None,
    response: Response = None,
    time: Time = None,
    driver: Driver = None,
    criterion: Criterion = None,
    delay: Delay = None,
    level: Level = 0.9,
    bootstrap: Bootstrap = 0,
    block: Block = 1,
    seed: Seed = 0,
    column: Column = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    as_json: Json = False,
    out: Out = None,
    lang: LangOption = Lang.en,
) -> None:
    """Fit a production model to catch and effort, or compare several."""
    from inout.io.tables.production_series import locate_series
    from inout.messages import Language, collect_notes
    from inout.production.analysis import analyse

    say = Language(lang.value)
    models = [name.lower().replace("-", "_") for name in listed(model or ["schaefer"])]
    spans = [year_span(text, "--periods") or (0, 0) for text in listed([periods or ""])]
    options: dict[str, Any] = {"window": window, "weights": weights, "lag": lag, "form": form}
    options |= {"response": response, "time": time, "driver": driver, "criterion": criterion}
    options |= {"delay": delay, "level": level, "replicates": bootstrap, "block": block}
    options |= {"seed": seed, "years": year_span(years, "--years"), "fixed": _pairs(fix, "--fix")}
    options["start"] = {name: _number(text) for name, text in _pairs(start, "--start").items()}
    with collect_notes() as notes:
        keys = {"sheet": sheet, "decimal": decimal, "by_year": "composite" not in models}
        data = _read(file, _pairs(column, "--column"), keys)
    for item in notes:
        tell(say("production_report.note", text=item), "yellow")
    if out is not None:
        try_out(out, "production", [locate_series(file)])
    analysis = analyse(data, models, method, periods=spans, regions=out is not None, **options)
    if out is not None:
        from inout.report.production.files import write_production_report

        report = write_production_report(analysis, out, say.code, locate_series(file), notes)
        tell(f"Wrote {report}")
    if as_json:
        show_json(analysis.to_dict(say.code))
    else:
        _show_tables(analysis, say)
    _tell_warnings(analysis, say)


def _pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or name.lower() in pairs:
            raise InputError(f"{option}: found {text!r}. Write NAME=VALUE, once for each name.")
        pairs[name.lower()] = value
    return pairs


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--start: found {text!r}. Give a number, such as 0.5.") from None


def _read(file: str, columns: dict[str, str], keys: dict[str, Any]) -> "pd.DataFrame":
    """The table, checked here so that its errors can name the file."""
    from inout.io.tables.production_series import read_series
    from inout.production.series import as_table

    table = read_series(file, columns, **keys)
    try:
        return as_table(table, by_year=keys["by_year"])
    except InputError as error:
        raise InputError(*(f"{file}: {problem}" for problem in error.problems)) from None


def _show_tables(analysis: "Analysis", say: "Language") -> None:
    from inout.report.production import tables

    for item in analysis.models:
        show(tables.finding(item, analysis.level, say))
    several = len(analysis.models) > 1
    grids = [tables.comparison(analysis, say)] if several else []
    if not several and analysis.models[0].fit.gives_msy:
        grids.append(tables.parameters(analysis.models[0], analysis.level, say, brief=True))
    if analysis.periods is not None:
        grids += tables.periods(analysis.periods, say)
    for grid in grids:
        show_table(grid.header, grid.rows, text_columns=grid.text_columns)
    if analysis.periods is not None:
        for text in tables.period_notes(analysis.periods, say):
            tell(say("production_report.note", text=text), "yellow")
    if analysis.choice is not None and several:
        show(analysis.choice.reason.text(say.code))


def _tell_warnings(analysis: "Analysis", say: "Language") -> None:
    """Each warning once, with the models that it concerns unless it concerns them all."""
    concerned: dict[str, list[str]] = {}
    for item in analysis.models:
        for warning in (*item.fit.reasons, *item.warnings):
            concerned.setdefault(warning.text(say.code), []).append(item.fit.model)
    for text, models in concerned.items():
        if len(models) < len(analysis.models):
            text = f"[{', '.join(models)}] {text}"
        tell(say("production_report.note", text=text), "yellow")
