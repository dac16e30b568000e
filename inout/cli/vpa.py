"""``inout vpa``: each zone assessed alone."""

from typing import Annotated

import typer

from inout.cli.common import (
    Json,
    Lang,
    LangOption,
    Out,
    ReferenceYears,
    StockArgument,
    Years,
    open_stock,
    show,
    show_summary,
    tell,
    try_out,
)

Retro = Annotated[
    int, typer.Option(min=0, metavar="N", help="Assess again without the last 1 to N years.")
]


def vpa(
    stock: StockArgument,
    out: Out,
    retro: Retro = 0,
    years: Years = None,
    reference_years: ReferenceYears = None,
    lang: LangOption = Lang.en,
    as_json: Json = False,
) -> None:
    """Assess each zone alone, by XSA or from a terminal F, and write a report."""
    from inout.messages import Language
    from inout.report.vpa import write_vpa_report
    from inout.report.vpa.page import zone_finding
    from inout.report.vpa.view import ZoneView
    from inout.single_stock.zones import assess_zones

    loaded = open_stock(stock, years, reference_years)
    try_out(out, "vpa", loaded.input_paths)
    result = assess_zones(loaded, retro)
    report = write_vpa_report(result, out, lang.value)
    if as_json:
        show_summary(out)
    else:
        for zone in result.zones:
            show(zone_finding(ZoneView(result, zone, Language(lang.value))))
    tell(f"Report: {report}")
