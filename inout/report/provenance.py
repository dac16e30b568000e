"""The closing sections of any report on a stock: assumptions, settings and sources."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from inout.messages import Language, Note
from inout.report.page import Block, Bullets, Paragraph, Section, Table
from inout.stock import Stock
from inout.stock.labelled import spans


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
    rows = [*_stock_settings(stock, say), *settings]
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


def _stock_settings(stock: Stock, say: Language) -> list[tuple[str, str]]:
    extent = stock.extent
    rows = [
        (say("common.years"), spans(extent.years)),
        (say("common.ages"), spans(extent.ages) + "+" * extent.plus_group),
        (say("common.reference_years"), spans(extent.reference_years)),
    ]
    for zone in stock.zones:
        rows += _zone_settings(stock, zone, say)
    if not all(zone.tuning for zone in stock.zones.values()):
        rows.append((say("common.equation"), say(f"common.{stock.cohort.equation}")))
    if stock.cohort.link_plus_group:
        rows.append((say("common.linked"), say("common.yes")))
    return rows


def _zone_settings(stock: Stock, key: str, say: Language) -> list[tuple[str, str]]:
    zone, data, name = stock.zones[key], stock.data.sel(zone=key), say(f"common.zone_{key}")
    low, high = float(data.m.min()), float(data.m.max())
    m = say.number(low) if np.isclose(low, high) else say("common.between", low=low, high=high)
    if zone.tuning:
        terminal = say("common.f_tuned", fleets=[fleet.name for fleet in zone.tuning])
    elif zone.separable is not None:
        terminal = say("common.f_separable")
    else:
        terminal = say("common.f_values", values=data.terminal_f.values.tolist())
    rows = [(say("common.m_of", zone=name), m), (say("common.terminal_f_of", zone=name), terminal)]
    if not zone.tuning:
        rule = {"ratio": stock.cohort.oldest_ratio, "count": stock.cohort.oldest_ages}
        oldest = "common.oldest_mean" if zone.oldest_f is None else "common.oldest_given"
        rows.append((say("common.oldest_f", zone=name), say(oldest, **rule)))
    return rows
