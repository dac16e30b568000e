"""The single-stock report: findings first, then each zone, then the settings and sources."""

import json

from inout.messages import Language
from inout.report.page import Block, Page, Paragraph, Section
from inout.report.provenance import closing_sections, loud_notes
from inout.report.style import house_style
from inout.report.vpa import figures, tables, tuning_figures
from inout.report.vpa.sam_parts import sam_blocks, sam_sentences
from inout.report.vpa.view import ZoneView, ices_round
from inout.single_stock.zones import SingleStockAssessment
from inout.stock.labelled import spans

TUNED = ("xsa", "sam")
USUAL_RHO = (-0.15, 0.20)
REFERENCES = {
    "sam": "SAM: Nielsen & Berg (2014), Fisheries Research 158: 96–101; Berg & Nielsen (2016), "
    "ICES Journal of Marine Science 73: 1788–1797.",
    "xsa": "XSA: Shepherd (1999), ICES Journal of Marine Science 56: 584–591.",
    "separable": "VPA: Pope & Shepherd (1982).",
}


@house_style()
def vpa_page(result: SingleStockAssessment, say: Language) -> Page:
    """The whole report in one language."""
    stock, extent = result.stock, result.stock.extent
    views = [ZoneView(result, key, say) for key in result.zones]
    findings = [block for view in views for block in _findings(view)]
    findings += loud_notes([*stock.notes, *result.notes], say)
    methods = {view.zone.method for view in views}
    closing = closing_sections(
        stock,
        say,
        notes=result.notes,
        assumptions=[say("vpa.closed_stock")],
        settings=[_fbar_setting(views[0]), *(row for view in views for row in _controls(view))],
        references=[text for method, text in REFERENCES.items() if method in methods],
    )
    sections = [Section(say("vpa.findings"), findings), *map(_zone_section, views), *closing]
    ages = spans(extent.ages) + "+" * extent.plus_group
    subtitle = say("vpa.subtitle", years=spans(extent.years), ages=ages)
    return Page(say("vpa.title", name=stock.name), subtitle, sections, say)


def zone_finding(view: ZoneView) -> str:
    """A zone's state in its last year, and how it was found."""
    found, say = view.zone.findings(), view.say
    last, points = view.zone.summary.sel(year=view.last_year), found["reference_points"] or {}
    f, amount = ices_round(float(last.fbar), say), view.amount(float(last[view.biomass]))
    where = {"zone": view.title, "year": view.last_year, "ages": view.fbar_ages}
    sentences = [say(f"vpa.state_{view.biomass}", **where, f=f, biomass=amount)]
    sentences += sam_sentences(view) if view.zone.method == "sam" else []
    if points.get("f0.1"):
        f01, fmax = ices_round(points["f0.1"], say), ices_round(points["fmax"], say)
        key = "vpa.against_points" if points["fmax"] else "vpa.against_f01"
        sentences.append(say(key, f01=f01, fmax=fmax))
    if view.zone.method != "sam":
        sentences.append(say(f"vpa.method_{view.zone.method}", **found["convergence"] or {}))
    if view.result.stock.zones[view.key].terminal_f_from and view.zone.method == "terminal_f":
        sentences.append(say("vpa.catch_curve_f"))
    elif view.zone.method not in TUNED:
        sentences.append(say("vpa.assumed_f"))
    if (rho := found["mohn_rho"]) and rho["peels"]:
        biomass, f = (say.number(rho[quantity], "+.3f") for quantity in (view.biomass, "fbar"))
        sentences.append(say("vpa.rho_found", peels=rho["peels"], biomass=biomass, f=f))
    return " ".join(sentences)


def _findings(view: ZoneView) -> list[Block]:
    blocks: list[Block] = [Paragraph(zone_finding(view), "finding")]
    rho, (low, high) = (view.zone.findings()["mohn_rho"] or {}).get(view.biomass), USUAL_RHO
    if view.zone.method in TUNED and rho is not None and not low <= rho <= high:
        text = view.say("vpa.rho_large", zone=view.title, low=low, high=high)
        blocks.append(Paragraph(text, "warning"))
    return blocks


def _zone_section(view: ZoneView) -> Section:
    zone, parts = view.zone, dict[str, list[Block]]()
    if zone.method == "xsa":
        parts["tuning"] = [
            tables.fleets(view),
            tuning_figures.catchabilities(view),
            *tables.catchabilities(view),
            tuning_figures.residuals(view),
            tuning_figures.survivors(view),
            tables.survivors(view),
        ]
    if zone.method == "sam":
        parts |= sam_blocks(view)
    if zone.separable is not None:
        parts["separable"] = [figures.separable(view, zone.separable)]
    if (peels := zone.retrospective) is not None:
        parts["retro"] = [figures.retrospective(view, peels), tables.revisions(view, peels)]
    parts["per_recruit"] = (
        [Paragraph(view.say("vpa.no_per_recruit"))]
        if (curves := zone.per_recruit) is None
        else [figures.per_recruit(view, curves), tables.reference_points(view, curves)]
    )
    parts["summary"] = [tables.summary(view)]
    blocks: list[Block] = [figures.overview(view)]
    for name, part in parts.items():
        blocks += [Paragraph(view.say(f"vpa.{name}_heading"), "heading"), *part]
    return Section(view.title, blocks)


def _fbar_setting(view: ZoneView) -> tuple[str, str]:
    by_default = view.say("vpa.fbar_default", ages=view.fbar_ages)
    is_set = view.result.stock.fbar_ages is not None
    return view.say("vpa.fbar_setting"), view.fbar_ages if is_set else by_default


def _controls(view: ZoneView) -> list[tuple[str, str]]:
    """The method's controls, written as in a stock file."""
    zone, say = view.zone, view.say
    if zone.method == "terminal_f":
        return []
    name = say(f"common.zone_{view.key}")
    attrs = (zone.cohorts if zone.separable is None else zone.separable).attrs
    controls = [
        f"{key} = {json.dumps(v, ensure_ascii=False)}"
        for key, v in json.loads(attrs["settings"]).items()
    ]
    text = ", ".join(controls) or say("sam.defaults")
    rows = [(say(f"vpa.controls_{zone.method}", zone=name), text)]
    if zone.method == "xsa":
        rows.append((say("vpa.convergence", zone=name), say("vpa.converged", **attrs)))
    return rows
