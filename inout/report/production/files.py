"""Write the report on production models, with its figures, tables and summary."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from inout.io.bundled import bundled_folder
from inout.io.results.folder import output_folder
from inout.io.results.saved import RESULT_FORMAT
from inout.io.results.writers import write_csv, write_json
from inout.messages import Language, Note
from inout.production.analysis import Analysis, Examined
from inout.report.page import Block, Bullets, Chart, Page, Paragraph, Section, Table, write_page
from inout.report.production import tables
from inout.report.production.fit_figures import plot_curves, plot_fit, plot_implied, plot_periods
from inout.report.production.tables import word
from inout.report.production.uncertainty_figures import plot_bootstrap, plot_profiles, plot_region
from inout.version import __version__


def write_production_report(
    analysis: Analysis,
    out: str | Path,
    lang: str = "en",
    source: str | Path | None = None,
    notes: Sequence[Note] = (),
) -> Path:
    """Write ``report.html``, ``figures/``, ``tables/`` and ``summary.json`` into ``out``.

    ``source`` is the file that was read, and ``notes`` are those of its reading. Returns the
    report's path.
    """
    files = [] if source is None else [Path(source)]
    inputs = [
        {"name": _name(p), "sha256": hashlib.sha256(p.read_bytes()).hexdigest()} for p in files
    ]
    page = production_page(analysis, Language(lang), inputs, notes)
    head = {"format": RESULT_FORMAT, "version": __version__, "inputs": inputs, "notes": notes}
    with output_folder(out, files) as folder:
        write_page(page, folder)
        write_json(head | analysis.to_dict(), folder / "summary.json")
        for name, table in _tables(analysis).items():
            write_csv(table, folder / "tables" / f"{name}.csv")
    return Path(out) / "report.html"


def production_page(
    analysis: Analysis,
    say: Language,
    inputs: Sequence[dict[str, str]] = (),
    notes: Sequence[Note] = (),
) -> Page:
    """The findings, then each model, the checks at equilibrium and the sources."""
    sections = [
        _findings(analysis, say, notes),
        *(_model(item, analysis.level, say) for item in analysis.models),
        _equilibrium_checks(analysis, say),
        Section(say("common.sources"), _sources(list(inputs), say)),
    ]
    return Page(word(say, "title"), "".join(item["name"] for item in inputs), sections, say)


def _name(path: Path) -> str:
    return path.parent.name if path.resolve().parent.parent == bundled_folder() else path.name


def _findings(analysis: Analysis, say: Language, notes: Sequence[Note]) -> Section:
    blocks: list[Block] = [
        Paragraph(
            tables.finding(item, analysis.level, say), "warning" if item.fit.reasons else "finding"
        )
        for item in analysis.models
    ]
    blocks += [Paragraph(item.text(say.code), "warning") for item in notes]
    if len(analysis.models) > 1:
        blocks.append(Table(*tables.comparison(analysis, say)))
    fits = [item.fit for item in analysis.models if item.fit.gives_msy]
    points = [fit.points().to_dataarray().values for fit in fits]
    if len(fits) > 1 and all(np.array_equal(p, points[0], equal_nan=True) for p in points):
        figure = plot_curves(*fits, lang=say.code)
        blocks.append(Chart("curves", figure, word(say, "curves_caption")))
    return Section(word(say, "findings"), blocks)


def _model(item: Examined, level: float, say: Language) -> Section:
    fit = item.fit
    blocks: list[Block] = [Paragraph(word(say, f"equation_{_equation(item)}"))]
    if fit.reasons:
        blocks.append(
            Paragraph(" ".join(reason.text(say.code) for reason in fit.reasons), "warning")
        )
    if item.warnings:
        blocks.append(Bullets([warning.text(say.code) for warning in item.warnings]))
    if fit.gives_msy:
        blocks.append(Table(*tables.parameters(item, level, say)))
    blocks += _charts(item, say)
    return Section(tables.title(fit, say), [*blocks, Table(*tables.settings(fit, say))])


def _equation(item: Examined) -> str:
    model = item.fit.model
    if item.fit.method == "equilibrium" and model in ("schaefer", "fox", "pella_tomlinson"):
        return f"{model}_equilibrium"
    return "freon" if model.startswith("freon") else model


def _charts(item: Examined, say: Language) -> list[Block]:
    fit, lang = item.fit, say.code
    drawn = {"curves": plot_curves(fit, lang=lang), "fit": plot_fit(fit, lang)}
    if item.implied is not None:
        drawn["implied"] = plot_implied(fit, item.implied, lang)
    if item.profiles:
        drawn["profiles"] = plot_profiles(*item.profiles.values(), lang=lang)
    if item.region is not None:
        drawn["region"] = plot_region(fit, item.region, lang)
    if item.bootstrap is not None:
        drawn["bootstrap"] = plot_bootstrap(item.bootstrap, lang)
    captions = {name: word(say, f"{name}_caption") for name in drawn}
    if not fit.gives_msy:
        captions["curves"] = word(say, "unsupported_caption")
    if item.region is not None and not item.region["closed"]:
        captions["region"] += " " + word(say, "region_open")
    return [Chart(f"{fit.model}-{name}", figure, captions[name]) for name, figure in drawn.items()]


def _equilibrium_checks(analysis: Analysis, say: Language) -> Section:
    blocks: list[Block] = []
    if analysis.choice is not None:
        blocks.append(Paragraph(analysis.choice.reason.text(say.code)))
    if analysis.lags is not None:
        blocks.append(Table(*tables.lags(analysis.lags, say)))
    if (periods := analysis.periods) is not None:
        blocks += [Table(*grid) for grid in tables.periods(periods, say)]
        blocks.append(
            Chart("periods", plot_periods(periods, say.code), word(say, "curves_caption"))
        )
        if remarks := tables.period_notes(periods, say):
            blocks.append(Bullets(remarks))
    return Section(word(say, "checks"), blocks)


def _sources(inputs: list[dict[str, str]], say: Language) -> list[Block]:
    header = [say("common.file"), say("common.checksum")]
    rows = [[item["name"], item["sha256"][:12]] for item in inputs]
    return [Table(say("common.sources_caption"), header, rows)] if rows else []


def _tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    found = {"comparison": analysis.comparison}
    for item in analysis.models:
        fit = item.fit
        found[f"{fit.model}-series"] = fit.series.to_dataframe().reset_index()
        if fit.gives_msy:
            columns = {"estimate": fit.parameters, "standard_error": fit.standard_errors}
            found[f"{fit.model}-parameters"] = pd.DataFrame(columns).reset_index(names="name")
            found[f"{fit.model}-equilibrium"] = fit.equilibrium().to_dataframe().reset_index()
        if item.implied is not None:
            found[f"{fit.model}-implied"] = item.implied.to_dataframe().reset_index()
        if item.bootstrap is not None:
            found[f"{fit.model}-bootstrap"] = pd.DataFrame(item.bootstrap["draws"].to_pandas())
    if analysis.periods is not None:
        found["periods"] = analysis.periods.levels.reset_index()
        found["period-tests"] = analysis.periods.tests
    return found
