"""The closing sections of any report on a stock: assumptions, settings and sources."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from inout.cohort.plausible import DOUBTS
from inout.messages import Language, Note
from inout.report.page import Block, Bullets, Paragraph, Section, Table
from inout.stock import Stock
from inout.stock.labelled import spans

# These notes go to the top of a page as well, since they can change what one concludes.
LOUD_NOTES = (
    *DOUBTS,
    "advice.still_rising",
    "advice.fmsy_undefined",
    "advice.unsafe_unfished",
    "advice.points_out_of_order",
    "advice.no_discard_weights",
    "sam.many_optima",
    "sam.no_survey",
    "sam.better_restart",
    "sam.fleet_empty",
    "stock.basis",
    "stock.f_from_catch_curve",
    "io.basis_unsaid",
    "vpa.rule_departs",
    "vpa.peel_failed",
    "xsa.negative_slope",
    "xsa.fleet_empty",
    "xsa.fleet_too_old",
)
TABLE_TOOK_OVER = ("vpa.rule_departs", "vpa.rule_fails", "vpa.few_ages_table")


def loud_notes(notes: Iterable[Note], say: Language) -> list[Block]:
    """The warnings that a reader must see before any figure."""
    return [Paragraph(item.text(say.code), "warning") for item in notes if item.key in LOUD_NOTES]


def zone_title(stock: Stock, zone: str, say: Language) -> str:
    """``Zone A``, with the user's name for it if there is one."""
    title, name = say(f"common.zone_{zone}"), stock.zones[zone].name
    if not name or name.casefold() == title.casefold():
        return title
    return say("common.labelled", label=title, text=name)


def own_words(texts: Iterable[str | Mapping[str, str]], say: Language) -> list[str]:
    """The user's sentences, in the report's language where they were given in it."""
    return [
        text if isinstance(text, str) else text.get(say.code) or next(iter(text.values()))
        for text in texts
    ]


def closing_sections(
    stock: Stock,
    say: Language,
    *,
    notes: Sequence[Note] = (),
    assumptions: Sequence[str] = (),
    settings: Sequence[tuple[str, str]] = (),
    references: Sequence[str] = (),
) -> list[Section]:
    """The stock's own notes, assumptions, settings and sources, followed by the method's."""
    warnings = list(dict.fromkeys(item.text(say.code) for item in [*stock.notes, *notes]))
    assumed = [*own_words(stock.assumptions, say), *assumptions]
    header = [say("common.setting"), say("common.value")]
    rows = [*_stock_settings(stock, notes, say), *settings]
    sources: list[Block] = [Paragraph(text) for text in own_words(stock.credit, say)]
    if stock.sources:
        files = [(source.name, source.sha256[:12]) for source in stock.sources]
        columns = [say("common.file"), say("common.checksum")]
        sources.append(Table(say("common.sources_caption"), columns, files))
    return [
        Section(say("common.warnings"), [Bullets(warnings)] if warnings else []),
        Section(say("common.assumptions"), [Bullets(assumed)] if assumed else []),
        Section(
            say("common.settings"), [Table(say("common.settings_caption"), header, rows, (0, 1))]
        ),
        Section(say("common.sources"), [*sources, *(Paragraph(r, "small") for r in references)]),
    ]


def _stock_settings(stock: Stock, notes: Sequence[Note], say: Language) -> list[tuple[str, str]]:
    extent = stock.extent
    rows = [
        (say("common.years"), spans(extent.years)),
        (say("common.ages"), spans(extent.ages) + "+" * extent.plus_group),
        (say("common.reference_years"), spans(extent.reference_years)),
    ]
    for zone in stock.zones:
        rows += _zone_settings(stock, zone, notes, say)
    if not all(zone.tuning or zone.sam for zone in stock.zones.values()):
        rows.append((say("common.equation"), say(f"common.{stock.cohort.equation}")))
    if stock.cohort.link_plus_group:
        rows.append((say("common.linked"), say("common.yes")))
    return rows


def _zone_settings(
    stock: Stock, key: str, notes: Sequence[Note], say: Language
) -> list[tuple[str, str]]:
    zone, data, name = stock.zones[key], stock.data.sel(zone=key), say(f"common.zone_{key}")
    low, high = float(data.m.min()), float(data.m.max())
    m = say.number(low) if np.isclose(low, high) else say("common.between", low=low, high=high)
    if zone.sam is not None:
        terminal = say("sam.f_estimated")
    elif zone.tuning:
        terminal = say("common.f_tuned", fleets=[fleet.name for fleet in zone.tuning])
    elif zone.separable is not None:
        terminal = say("common.f_separable")
    else:
        terminal = say("common.f_values", values=data.terminal_f.values.tolist())
    rows = [(say("common.m_of", zone=name), m), (say("common.terminal_f_of", zone=name), terminal)]
    if not (zone.tuning or zone.sam):
        rows.append((say("common.oldest_f", zone=name), _oldest_rule(stock, key, notes, say)))
    return rows


def _oldest_rule(stock: Stock, key: str, notes: Sequence[Note], say: Language) -> str:
    settings, extent = stock.cohort, stock.extent
    if settings.plus_group_ratio is not None:
        return say("common.oldest_in_ratio", ratio=settings.plus_group_ratio)
    from_table = [item.values["zone"].key for item in notes if item.key in TABLE_TOOK_OVER]
    if stock.zones[key].oldest_f is not None or f"common.zone_{key}" in from_table:
        return say("common.oldest_given")
    count = min(settings.oldest_ages, len(extent.ages) - extent.plus_group - 1)
    return say("common.oldest_mean", ratio=settings.oldest_ratio, count=count)
