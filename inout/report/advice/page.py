"""The advice sheet, with the advice first."""

from collections.abc import Callable

from inout.advice.advice import Advice, MixingAdvice, ZoneAdvice
from inout.messages import Language
from inout.report.advice import figures, tables
from inout.report.mixing.finding import interval, subtitle
from inout.report.page import Block, Bullets, Chart, Page, Paragraph, Section
from inout.report.provenance import closing_sections, loud_notes, zone_title
from inout.stock.labelled import spans

Part = Callable[[ZoneAdvice, str, Language], list[Block]]


def advice_page(advice: Advice, say: Language) -> Page:
    """The advice, the stocks' development, the catch options, β, and the basis of it all."""
    mixing = advice.mixing
    sections = [
        Section(say("advice.advice"), _opening(advice, say)),
        Section(say("advice.development"), _each_zone(advice, _development, say)),
        Section(say("advice.scenarios"), _each_zone(advice, _scenarios, say)),
        Section(say("advice.by_zone"), _by_zone(mixing, say) if mixing else []),
        Section(say("advice.risk"), _risk(mixing, say) if mixing else []),
        Section(say("advice.points"), _each_zone(advice, _points, say)),
        *_closing(advice, say),
    ]
    return Page(advice.stock.name, subtitle(advice.stock, "advice.kind", say), sections, say)


def methods_used(advice: Advice, say: Language) -> str:
    """How each zone was assessed. The same folder can run by SAM or by XSA."""
    return " ".join(
        say(
            "advice.assessed_by",
            zone=zone_title(advice.stock, key, say),
            method=say(f"advice.by_{zone.outlook.history.assessed.method}"),
        )
        for key, zone in advice.zones.items()
    )


def _opening(advice: Advice, say: Language) -> list[Block]:
    blocks: list[Block] = [
        Paragraph(advice.finding.text(say.code), "finding"),
        Paragraph(say("advice.not_ices"), "warning"),
        *loud_notes([*advice.stock.notes, *advice.notes], say),
        Paragraph(methods_used(advice, say)),
    ]
    if mixing := advice.mixing:
        alone = [
            say(
                "advice.alone",
                zone=zone_title(advice.stock, key, say),
                catch=zone.catch,
                rule=zone.rule,
            )
            for key, zone in advice.zones.items()
        ]
        blocks += [Paragraph(_about_beta(advice, mixing, say)), Bullets(alone)]
        blocks += [Paragraph(cost.text(say.code))] if (cost := mixing.cost_of_error()) else []
    return blocks


def _about_beta(advice: Advice, mixing: MixingAdvice, say: Language) -> str:
    beta, text = mixing.beta, [say("advice.beta_is")]
    if known := advice.stock.known_beta:
        text.append(say("advice.beta_given", source=known.source or say("beta.given")))
    if beta.estimate is not None:
        evidence = [say(f"beta.from_{kind}") for kind in beta.evidence]
        figures = {
            "beta": beta.estimate,
            "interval": interval(beta, say),
            "status": say(f"beta.{beta.status}"),
        }
        text += [say("advice.beta_estimated", **figures), say("report.rests_on", evidence=evidence)]
    return " ".join([*text, *(reason.text(say.code) for reason in beta.reasons)])


def _each_zone(advice: Advice, part: Part, say: Language) -> list[Block]:
    blocks = list[Block]()
    for key, zone in advice.zones.items():
        if advice.mixing:
            title = say("advice.zone_alone", zone=zone_title(advice.stock, key, say))
            blocks.append(Paragraph(title, "heading"))
        blocks += part(zone, key, say)
    return blocks


def _development(zone: ZoneAdvice, key: str, say: Language) -> list[Block]:
    history, points = zone.outlook.history, zone.points
    f, ssb = history.mean_f(history.assessed.f)[len(history.ssb) - 1], zone.forecast.years.ssb[0]
    level = (
        "below_blim"
        if ssb < points.blim
        else "below_btrigger"
        if ssb < points.btrigger
        else "above_btrigger"
    )
    status = say(
        "advice.status",
        last=history.last_year,
        f=f,
        pressure=say(
            "advice.above_fmsy" if f > points.fmsy else "advice.within_fmsy", fmsy=points.fmsy
        ),
        year=history.last_year + 1,
        ssb=ssb,
        level=say(f"advice.{level}", blim=points.blim, btrigger=points.btrigger),
    )
    return [
        Paragraph(status),
        Chart(
            f"{key}-development", figures.development(zone, say), say("advice.development_caption")
        ),
    ]


def _scenarios(zone: ZoneAdvice, key: str, say: Language) -> list[Block]:
    blocks: list[Block] = [
        tables.assumptions_table(zone, key, say),
        tables.options_table(zone, say),
    ]
    for _, row in zone.forecast.options.dropna(subset="note").iterrows():
        text = say("common.labelled", label=tables.option_name(row, say), text=row.note)
        blocks.append(Paragraph(f"* {text}", "small"))
    return blocks + [tables.limits_table(zone, say)] * (len(zone.outlook.n) > 1)


def _by_zone(mixing: MixingAdvice, say: Language) -> list[Block]:
    return [
        Paragraph(say("advice.by_zone_text")),
        Chart("zone-advice", figures.catch_by_beta(mixing, say), say("advice.by_zone_caption")),
        tables.zones_table(mixing, say),
        tables.zone_options_table(mixing, say),
    ]


def _risk(mixing: MixingAdvice, say: Language) -> list[Block]:
    if mixing.risk.empty:
        return []
    chart = Chart("risk", figures.risk_of_a_wrong_beta(mixing, say), say("advice.risk_caption"))
    return [Paragraph(say("advice.risk_text")), chart]


def _points(zone: ZoneAdvice, key: str, say: Language) -> list[Block]:
    blocks: list[Block] = [tables.points_table(zone, say)]
    if zone.points.fits:
        blocks += [
            Chart(
                f"{key}-recruitment",
                figures.stock_and_recruits(zone, say),
                say("advice.recruitment_caption"),
            ),
            Chart(
                f"{key}-long-term",
                figures.long_term(zone.points, say),
                say("advice.long_term_caption"),
            ),
        ]
    return blocks


def _closing(advice: Advice, say: Language) -> list[Section]:
    history, settings = advice.zones["local"].outlook.history, advice.stock.advice
    rows = [
        (say(f"advice.{name}"), spans(history.years(name)))
        for name in ("biology_years", "selectivity_years")
    ]
    rows += [
        (say("advice.curve"), ", ".join(say(f"advice.{model}") for model in settings.curves)),
        (say("advice.simulation"), say("advice.simulation_settings", **settings.model_dump())),
    ]
    return closing_sections(
        advice.stock, say, notes=advice.notes, settings=rows, references=[say("advice.references")]
    )
