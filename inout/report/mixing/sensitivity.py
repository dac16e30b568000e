"""The sensitivity report: does β matter here, and how firm is it?"""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inout.messages import Language
from inout.mixing.assessment import TENTHS, Assessment
from inout.mixing.beta.verdict import Estimate
from inout.mixing.headline import highest_yield_note
from inout.mixing.sensitivity import ESTIMATORS, Sensitivity
from inout.mixing.yields.decision import QUANTITIES, LeastRegret
from inout.report.mixing import finding
from inout.report.mixing.assessment import yield_chart
from inout.report.page import Block, Bullets, Chart, Page, Paragraph, Section, Slider, Table
from inout.report.style import BETA_COLOURS, BLUE, GREY, INK, VERMILION, house_style, new_figure

EFFORTS = (0.5, 0.8, 0.9, 1.1, 1.2, 1.5)
MARKS = {"joint": (BLUE, "o", -0.16), "curve_matching": (VERMILION, "s", 0.16)}


def sensitivity_page(result: Sensitivity, say: Language) -> Page:
    """The answer first, then whether β matters, the decision tables, and how firm β is."""
    base = result.base
    firmness = [item.text(say.code) for item in result.firmness()]
    opening: list[Block] = [
        Paragraph(base.decision.trade_off().text(say.code), "finding"),
        *finding.cautions(base, say),
        Bullets([base.finding.text(say.code), *firmness, _least_regret_sentence(base, say)]),
        finding.effects_table(base, say),
        finding.verdict_table(base, say),
    ]
    matters: list[Block] = [
        _slider(base, say),
        yield_chart(base, say),
        Chart("advice", _advice_figure(base, say), say("sensitivity.advice_caption")),
    ]
    sections = [
        Section(say("report.finding"), opening),
        Section(say("sensitivity.matters"), matters),
        Section(
            say("sensitivity.decisions"),
            [_least_regret_table(base, say), *_decision_tables(base, say)],
        ),
        Section(say("sensitivity.firm"), _firmness(result, say)),
        *finding.closing(base, say),
    ]
    return Page(
        base.stock.name, finding.subtitle(base.stock, "sensitivity.kind", say), sections, say
    )


def _slider(base: Assessment, say: Language) -> Slider:
    curves, chosen = base.curves, base.at_estimate
    readouts = [_readout(curves.sel(beta=beta), say) for beta in curves.beta.values]
    scale = float(curves["yield"].max())
    digits = 4 - int(np.floor(np.log10(scale)))
    return Slider(
        {
            "beta": [say.number(beta, ".2f") for beta in curves.beta.values],
            "start": 50 if chosen is None else round(100 * round(float(chosen.beta), 2)),
            "multiplier": curves.multiplier.values.tolist(),
            "yield": curves["yield"].values.round(digits).tolist(),
            "local": curves.yield_local.values.round(digits).tolist(),
            "colours": (255 * BETA_COLOURS(curves.beta.values)[:, :3]).round().tolist(),
            "readouts": readouts,
        }
    )


def _readout(curve: xr.Dataset, say: Language) -> str:
    present = float(curve["yield"].sel(multiplier=1))
    return say("sensitivity.readout", present=present, optimum=highest_yield_note(curve))


def _least_regret_sentence(base: Assessment, say: Language) -> str:
    choice = base.decision.least_regret[0]
    cost = "cost_unknown" if choice.spawning_change is None else "cost_known"
    return say(
        "sensitivity.least_regret_at_limit" if choice.at_limit else "sensitivity.least_regret",
        multiplier=choice.multiplier,
        loss=choice.shortfall,
        now=choice.present_shortfall,
        cost=say(f"sensitivity.{cost}", change=choice.spawning_change),
    )


def _least_regret_table(base: Assessment, say: Language) -> Table:
    def row(choice: LeastRegret) -> list[str]:
        low, high = choice.beta_range
        return [
            say(f"sensitivity.{choice.scope}"),
            say("report.interval", lower=low, upper=high),
            "≥ " * choice.at_limit + say.number(choice.multiplier, ".3g"),
            *(say.number(x, ".1%") for x in (choice.shortfall, choice.present_shortfall)),
            say.number(choice.spawning_change, "+.1%"),
        ]

    columns = (
        "scope",
        "beta_range",
        "least_regret_effort",
        "worst_loss",
        "worst_loss_now",
        "worst_spawning",
    )
    header = [say(f"sensitivity.{column}") for column in columns]
    return Table(
        say("sensitivity.least_regret_caption"), header, [*map(row, base.decision.least_regret)]
    )


def _decision_tables(base: Assessment, say: Language) -> list[Table]:
    header = ["β", say("sensitivity.present"), *(say.number(k - 1, "+.0%") for k in EFFORTS)]
    chosen = base.at_estimate
    highlighted = [] if chosen is None else [round(10 * float(chosen.beta))]
    tables = []
    for quantity in QUANTITIES:
        present = base.curves[quantity].sel(beta=TENTHS, multiplier=1).values
        change = base.decision.data.change.sel(
            quantity=quantity, beta=TENTHS, multiplier=[*EFFORTS]
        )
        if change.notnull().any():
            rows = [
                [
                    say.number(beta, ".1f"),
                    say.number(now, ",.0f"),
                    *(say.number(x, "+.1%") for x in row),
                ]
                for beta, now, row in zip(TENTHS, present, change.values, strict=True)
            ]
            caption = say("sensitivity.decision_caption", what=say(f"sensitivity.{quantity}"))
            tables.append(Table(caption, header, rows, highlighted_rows=highlighted))
    return tables


@house_style()
def _advice_figure(base: Assessment, say: Language) -> Figure:
    figure, (gain, best) = new_figure(say, 1, 2, height=2.9)
    curves = base.curves
    gain.plot(curves.beta, base.decision.data.yield_elasticity, color=INK)
    gain.axhline(0, color=GREY, linewidth=0.8)
    gain.set(title=say("sensitivity.gain_title"), ylabel=say("sensitivity.gain_axis"))
    best.plot(curves.beta, curves.multiplier_max, color=INK)
    best.axhline(1, color=GREY, linewidth=0.8)
    best.set(title=say("report.best_effort"), ylabel=say("sensitivity.times_present"))
    best.set_ylim(0, curves.attrs["search_limit"])
    if curves.multiplier_max.isnull().all():
        rising = say("report.none_up_to", limit=curves.attrs["search_limit"])
        best.text(0.5, 0.7, rising, ha="center", transform=best.transAxes)
    for panel in (gain, best):
        panel.set(xlabel="β", xlim=(0, 1))
        _mark_flips(panel, base)
        if base.plausible:
            panel.axvspan(*base.plausible, color=BLUE, alpha=0.12, linewidth=0)
    return figure


def _mark_flips(panel: Axes, base: Assessment) -> None:
    for flip in base.decision.flips:
        panel.axvline(flip, color=INK, linewidth=0.9, linestyle="--")


def _firmness(result: Sensitivity, say: Language) -> list[Block]:
    if not (ranks := ranking_table(result, say)).rows:
        return [Paragraph(say("sensitivity.never_estimated"))]
    factors = list(dict.fromkeys(result.ranking().factor))
    figure = _ranking_figure(result, factors, say)
    chart = Chart("sensitivity", figure, say("sensitivity.ranking_figure"))
    return [chart, ranks, _case_table(result, factors, say)]


def ranking_table(result: Sensitivity, say: Language) -> Table:
    """How far each choice moves each estimator, for those that ever give an estimate."""
    rows = [
        [
            say(f"sensitivity.{row.factor}"),
            say(f"sensitivity.{row.estimator}"),
            *(say.number(x, ".2f") for x in (row.lowest, row.highest, row.effect)),
            str(row.declined),
        ]
        for row in result.ranking().dropna(subset="effect").itertuples()
    ]
    columns = ("choice", "estimator", "lowest", "highest", "effect", "declined")
    header = [say(f"sensitivity.{column}") for column in columns]
    return Table(say("sensitivity.ranking_caption"), header, rows, (0, 1))


def _case_table(result: Sensitivity, factors: list[str], say: Language) -> Table:
    def cells(estimates: list[Estimate | None]) -> list[str]:
        declined = [beta for beta in estimates if beta and beta.estimate is None]
        reasons = dict.fromkeys(beta.reasons[-1].text(say.code) for beta in declined)
        return [*map(figure, estimates), " ".join(reasons)]

    def figure(beta: Estimate | None) -> str:
        if beta is None:
            return ""
        doubted = beta.status != "estimated" and beta.estimate is not None
        return say.number(beta.estimate, ".2f") + f" ({say(f'beta.{beta.status}')})" * doubted

    rows = [[say("sensitivity.base"), *cells([result.base_estimate(name) for name in ESTIMATORS])]]
    for case in sorted(result.cases, key=lambda case: factors.index(case.factor)):
        label = say("common.labelled", label=say(f"sensitivity.{case.factor}"), text=case.label)
        rows.append([label, *cells([case.curve_matching, case.joint])])
    names = ("variation", *ESTIMATORS, "why_none")
    header = [finding.sentence_case(say(f"sensitivity.{name}")) for name in names]
    columns = len(header) - (not any(row[-1] for row in rows))
    caption = say("sensitivity.cases_caption", model=say(f"report.{result.base.options.models[0]}"))
    return Table(caption, header[:columns], [row[:columns] for row in rows], (0, 3), [0])


@house_style()
def _ranking_figure(result: Sensitivity, factors: list[str], say: Language) -> Figure:
    figure, (panel,) = new_figure(say, height=1.2 + 0.42 * len(factors))
    table, ranking = result.table().dropna(subset="estimate"), result.ranking()
    for name, (colour, marker, offset) in MARKS.items():
        cases, bars = table[table.estimator == name], ranking[ranking.estimator == name]
        if cases.empty:
            continue
        rows = [factors.index(factor) + offset for factor in bars.factor]
        panel.hlines(rows, bars.lowest, bars.highest, colour, linewidth=7, alpha=0.25)
        rows = [factors.index(factor) + offset for factor in cases.factor]
        label = finding.sentence_case(say(f"sensitivity.{name}"))
        panel.plot(cases.estimate, rows, marker, color=colour, label=label)
        if (base := result.base_estimate(name)) and base.estimate is not None:
            panel.axvline(base.estimate, color=colour, linewidth=1)
    _mark_flips(panel, result.base)
    panel.set_yticks(range(len(factors)), [say(f"sensitivity.{factor}") for factor in factors])
    panel.set(xlabel="β", xlim=(-0.02, 1.02), ylim=(len(factors) - 0.5, -0.5))
    panel.grid(False, axis="y")
    panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return figure
