"""What opens every In/Out report: the finding, the verdicts, and what holds at every β."""

from inout.messages import MISSING, Language
from inout.mixing.assessment import Assessment
from inout.mixing.beta.verdict import Estimate
from inout.mixing.yields.decision import TRIAL_CHANGE
from inout.report.page import Block, Paragraph, Section, Table
from inout.report.provenance import closing_sections, loud_notes, zone_title
from inout.stock import Stock
from inout.stock.labelled import spans


def sentence_case(text: str) -> str:
    """Capitalise the first letter, and leave names as they are."""
    return text[:1].upper() + text[1:]


def subtitle(stock: Stock, kind: str, say: Language) -> str:
    """The kind of report, the years and the zones."""
    named = [zone_title(stock, key, say) for key, zone in stock.zones.items() if zone.name]
    return " · ".join([say(kind), spans(stock.extent.years), *named])


def interval(beta: Estimate, say: Language) -> str:
    """``0.45–0.63``, or a dash."""
    if beta.lower is None:
        return MISSING
    return say("report.interval", lower=beta.lower, upper=beta.upper)


def verdict_table(result: Assessment, say: Language) -> Table:
    """Every estimate of β, with its interval, verdict and reasons."""
    estimates, leading = result.beta.by_estimator(), result.beta.leading()
    rows = [
        [
            sentence_case(say(f"beta.{estimator}")),
            say.number(beta.estimate, ".2f"),
            interval(beta, say),
            say(f"beta.{beta.status}"),
            " ".join(reason.text(say.code) for reason in beta.reasons),
        ]
        for estimator, beta in estimates.items()
    ]
    if known := result.stock.known_beta:
        given = Estimate(known.value, *(known.range or (None, None)))
        figures = [say.number(known.value, ".2f"), interval(given, say), say("beta.given")]
        rows.append([sentence_case(say("beta.known")), *figures, known.source])
    level = say("report.level_interval", level=100 * result.options.level)
    header = [say("report.method"), "β", level, say("report.verdict"), say("report.reasons")]
    highlighted = [list(estimates).index(leading[0])] if leading else []
    return Table(say("report.verdict_caption"), header, rows, (0, 3, 4), highlighted)


def grounds(result: Assessment, say: Language) -> list[Block]:
    """What the leading estimate rests on, and how the reference years differ from the rest."""
    best, joint = result.beta.best, result.beta.joint
    if best.estimate is None:
        return []
    text = [say("report.rests_on", evidence=[say(f"beta.from_{kind}") for kind in best.evidence])]
    if joint and best.in_reference_years is not None:
        limits = {end: float(joint.data[f"beta_reference_{end}"]) for end in ("lower", "upper")}
        shares = {"whole": best.estimate, "recent": best.in_reference_years, **limits}
        years = spans(result.stock.extent.reference_years)
        text.append(say("report.two_shares", years=years, **shares))
    return [Paragraph(" ".join(text))]


def cautions(result: Assessment, say: Language) -> list[Block]:
    """What a reader must know before any figure."""
    stock, blocks = result.stock, list[Block]()
    if stock.same_age_composition:
        blocks.append(Paragraph(say("report.split_by_weight"), "warning"))
    notes = [*stock.notes, *result.notes]
    blocks += loud_notes(notes, say)
    if notes:
        blocks.append(Paragraph(say("report.see_notes", count=len(notes)), "small"))
    return blocks


def effects_table(result: Assessment, say: Language) -> Table:
    """What more effort does at any β, and over its plausible range."""

    def cell(low: float, high: float) -> str:
        same = say.number(low, "+.1%") == say.number(high, "+.1%")
        return say.number(low, "+.1%") if same else say("report.change_range", low=low, high=high)

    columns = {say("report.at_every_beta"): result.decision.effects()}
    if (span := result.plausible) and span != (0, 1):
        key = "report.over_known_range" if result.stock.known_beta else "report.over_interval"
        columns[say(key, low=span[0], high=span[1])] = result.decision.effects(span)
    rows = [
        [say(f"sensitivity.{quantity}")]
        + [cell(*found[quantity]) if quantity in found else MISSING for found in columns.values()]
        for quantity in result.decision.effects()
    ]
    caption = say("report.effects_caption", effort=TRIAL_CHANGE)
    return Table(caption, [say("report.change_in"), *columns], rows)


def closing(result: Assessment, say: Language) -> list[Section]:
    """Notes, assumptions, settings and sources."""
    options, stock = result.options, result.stock
    low, high = options.effort_range or (None, None)
    compared = (
        say("report.observed_range") if low is None else say("common.between", low=low, high=high)
    )
    bootstrap = say("report.bootstrap_settings", **options.model_dump())
    settings = [
        (say("report.reference_fleet"), stock.reference_fleet or say("common.none")),
        (say("report.window"), str(options.window)),
        (say("report.effort_range"), compared),
        (say("report.bootstrap"), bootstrap if options.replicates else say("common.none")),
        (say("report.level"), say("report.percent", value=100 * options.level)),
    ]
    assumed = ["independent", "constant_share", "terminal_f", "equilibrium", "outer_effort"]
    if options.recruitment != "constant":
        assumed[assumed.index("equilibrium")] = "curve"
        settings.append((say("advice.curve"), say(f"advice.{options.recruitment}")))
    assumed += ["discards"] * bool(stock.data.discards_n.any())
    return closing_sections(
        stock,
        say,
        notes=result.notes,
        assumptions=[say(f"report.assume_{name}") for name in assumed],
        settings=settings,
        references=[say("report.reference")],
    )
