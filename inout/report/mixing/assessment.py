"""The assessment report."""

import numpy as np
import xarray as xr

from inout.messages import Language
from inout.mixing.assessment import TENTHS, Assessment
from inout.mixing.headline import at_highest_yield
from inout.mixing.yields.decision import within
from inout.report.mixing import beta_figures, finding, stock_figures
from inout.report.page import Block, Chart, Page, Paragraph, Section, Table
from inout.stock.labelled import spans


def assessment_page(result: Assessment, say: Language) -> Page:
    """The finding first, then the data, the stocks, their yield and the estimators."""
    opening: list[Block] = [
        Paragraph(result.finding.text(say.code), "finding"),
        *finding.cautions(result, say),
        finding.verdict_table(result, say),
        *finding.grounds(result, say),
        Paragraph(result.decision.trade_off().text(say.code)),
        finding.effects_table(result, say),
    ]
    stocks = Chart(
        "stocks", stock_figures.stocks_by_beta(result, say), say("report.stocks_caption")
    )
    sections = [
        Section(say("report.finding"), opening),
        Section(say("report.data"), _data(result, say)),
        Section(say("report.stocks"), [Paragraph(say("report.stocks_text")), stocks]),
        Section(say("report.yield"), _yield(result, say)),
        Section(say("report.matching"), _matching(result, say)),
        Section(say("report.joint"), _joint(result, say)),
        *finding.closing(result, say),
    ]
    return Page(
        result.stock.name, finding.subtitle(result.stock, "report.kind", say), sections, say
    )


def yield_chart(result: Assessment, say: Language) -> Chart:
    """The yield curves by β."""
    caption = say("report.yield_caption", years=spans(result.stock.extent.reference_years))
    return Chart("yield", stock_figures.yield_curves(result, say), caption)


def _data(result: Assessment, say: Language) -> list[Block]:
    stock = result.stock
    caption = say("report.landings_caption")
    if stock.reference_fleet:
        caption = say("report.landings_cpue_caption", fleet=stock.reference_fleet)
    most = stock.data.catch_n.max(("year", "age")).values
    return [
        Chart("landings", stock_figures.landings(stock, say), caption),
        Chart(
            "catch-at-age",
            stock_figures.catch_at_age(stock, say),
            say("report.catch_caption", local=most[0], outer=most[1]),
        ),
    ]


def _yield(result: Assessment, say: Language) -> list[Block]:
    curves = result.curves
    blocks: list[Block] = [
        yield_chart(result, say),
        yield_table(curves.sel(beta=TENTHS), say("report.yield_table_caption"), say),
        trade_off_table(curves.sel(beta=TENTHS), say),
    ]
    if result.stock.known_beta and result.plausible:
        betas = within(curves.beta, result.plausible).values
        shown = np.unique(betas[np.linspace(0, len(betas) - 1, 5).round().astype(int)])
        blocks.append(yield_table(curves.sel(beta=shown), say("report.known_caption"), say))
    effects = stock_figures.side_effects(result, say)
    return [*blocks, Chart("equilibrium", effects, say("report.equilibrium_caption"))]


def yield_table(curves: xr.Dataset, caption: str, say: Language) -> Table:
    """Yield at three levels of effort, its maximum and its other turning points, by β."""
    efforts = (0.5, 1, 1.5)
    header = ["β", *(say("report.yield_at", multiplier=k) for k in efforts)]
    header += [say("report.best_effort"), say("report.best_yield"), say("report.other_turns")]
    rows = []
    for index, beta in enumerate(curves.beta.values):
        best = curves.multiplier_max.values[index]
        turns = zip(curves.turn_kind.values, curves.turn_multiplier.values[index], strict=True)
        others = [say(f"report.{kind}", multiplier=k) for kind, k in turns if k > 0 and k != best]
        rising = say("report.none_up_to", limit=curves.attrs["search_limit"])
        rows.append(
            [
                say.number(beta, ".2f"),
                *(
                    say.number(y, ",.0f")
                    for y in curves["yield"][index].sel(multiplier=list(efforts)).values
                ),
                rising if np.isnan(best) else say.number(best, ".2f"),
                say.number(curves.yield_max.values[index], ",.0f"),
                "; ".join(others),
            ]
        )
    columns = len(header) - (not any(row[-1] for row in rows))
    return Table(caption, header[:columns], [row[:columns] for row in rows], (0, 6))


def trade_off_table(curves: xr.Dataset, say: Language) -> Table:
    """By β, what the effort of highest yield gains, and what it does to the spawning stocks."""
    rows = []
    for beta in curves.beta.values:
        curve = curves.sel(beta=beta)
        multiplier, changes = at_highest_yield(curve)
        rows.append(
            [
                say.number(beta, ".2f"),
                say.number(float(curve["yield"].sel(multiplier=1)), ",.0f"),
                "≥ " * bool(curve.multiplier_max.isnull()) + say.number(multiplier, ".2f"),
                *(say.number(change, "+.1%") for change in changes.values()),
            ]
        )
    columns = ("present_yield", "best_effort", "yield_there", "local_there", "global_there")
    header = ["β", *(say(f"report.{column}") for column in columns)]
    return Table(say("report.trade_off_caption"), header, rows)


def _matching(result: Assessment, say: Language) -> list[Block]:
    matches, series = result.beta.curve_matching, result.beta.effort
    fitted = {model: match for model, match in matches.items() if match.data}
    if not fitted or series is None:
        return [Paragraph(next(iter(matches.values())).beta.reasons[0].text(say.code))]
    header = [say("report.production_model"), "R²", "m", "β*", say("report.least_distance")]
    rows = [
        [
            say(f"report.{model}"),
            *(say.number(x, ".2f") for x in (match.r_squared, match.shape)),
            *(say.number(x, ".3f") for x in (match.beta.estimate, match.least_distance)),
        ]
        for model, match in fitted.items()
    ]
    caption = say("report.matching_caption", window=result.options.window)
    return [
        Paragraph(say("report.matching_text")),
        Chart("curve-matching", beta_figures.curve_matching(fitted, series, say), caption),
        Table(say("report.fits_caption", points=int(series.used.sum())), header, rows),
    ]


def _joint(result: Assessment, say: Language) -> list[Block]:
    if (fit := result.beta.joint) is None:
        return []
    if not fit.data:
        return [Paragraph(" ".join(reason.text(say.code) for reason in fit.beta.reasons))]
    data, level = fit.data, 100 * result.options.level
    residuals = say("report.residuals_caption", largest=float(abs(data.catch_residual).max()))
    shares = [say("report.shares_caption", level=level)]
    shares += [say("report.shares_sampled")] * ("samples" in fit.evidence)
    split: list[Block] = [
        Chart("joint-shares", beta_figures.joint_shares(fit, result.stock, say), " ".join(shares)),
        Paragraph(say("report.split_files"), "small"),
    ]
    profile = say("report.profile_caption", level=level)
    return [
        Paragraph(say("report.joint_text", margin=float(data.margin))),
        _two_fits(data, level, say),
        Chart("joint-profile", beta_figures.joint_profile(fit, say), profile),
        *(split if fit.beta.estimate is not None else []),
        Chart("joint-residuals", beta_figures.joint_residuals(fit, result.stock, say), residuals),
    ]


def _two_fits(data: xr.Dataset, level: float, say: Language) -> Table:
    weights = 1 - float(data.varying_weight), float(data.varying_weight)
    columns = (data[f"model_beta{end}"].values for end in ("", "_lower", "_upper"))
    rows = [
        [
            say(f"report.visits_{visits}"),
            say.number(beta, ".2f"),
            say("report.interval", lower=lower, upper=upper),
            say.number(weight, ".0%"),
        ]
        for visits, weight, beta, lower, upper in zip(
            data.visits.values, weights, *columns, strict=True
        )
    ]
    header = [
        say("report.model"),
        "β",
        say("report.level_interval", level=level),
        say("report.weight"),
    ]
    return Table(say("report.visits_caption", gain=float(data.varying_gain)), header, rows)
