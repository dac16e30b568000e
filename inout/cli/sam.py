"""``inout sam``: each zone assessed alone by the state-space model."""

from typing import Annotated

import typer

from inout.cli.common import (
    Json,
    Lang,
    LangOption,
    Out,
    ReferenceYears,
    StockOrFolder,
    Years,
    show,
    show_summary,
    tell,
    try_out,
    year_span,
)
from inout.errors import ConvergenceError

USUAL_PEELS = 5
Config = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Zone A's SAM configuration.", show_default="the one .cfg"),
]
Retro = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="Retrospective peels.", show_default=str(USUAL_PEELS)),
]


def sam(
    stock: StockOrFolder,
    out: Out,
    config: Config = None,
    retro: Retro = None,
    residuals: Annotated[bool, typer.Option(help="One-step-ahead residuals.")] = True,
    leave_out: Annotated[bool, typer.Option(help="Fit again without each survey.")] = True,
    jitter: Annotated[int, typer.Option(min=0, metavar="N", help="Jittered restarts.")] = 0,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the restarts.")] = 0,
    years: Years = None,
    reference_years: ReferenceYears = None,
    lang: LangOption = Lang.en,
    as_json: Json = False,
) -> None:
    """Assess each zone alone by the state-space model SAM, and write a report."""
    from inout.api import sam as api
    from inout.messages import Language
    from inout.report.vpa import write_vpa_report
    from inout.report.vpa.page import zone_finding
    from inout.report.vpa.view import ZoneView

    spans = year_span(years, "--years"), year_span(reference_years, "--reference-years")
    loaded = api.load_for_sam(stock, config, *spans)
    try_out(out, "vpa", loaded.input_paths)
    peels = min(USUAL_PEELS, (len(loaded.extent.years) - 3) // 2) if retro is None else retro
    result = api.sam(
        loaded, retro=peels, residuals=residuals, leave_out=leave_out, jitter=jitter, seed=seed
    )
    report = write_vpa_report(result, out, lang.value)
    if as_json:
        show_summary(out)
    else:
        for zone in result.zones:
            show(zone_finding(ZoneView(result, zone, Language(lang.value))))
    tell(f"Report: {report}")
    if failed := [key for key, zone in result.zones.items() if not zone.findings()["converged"]]:
        raise ConvergenceError(f"{', '.join(failed)}: SAM did not converge. Do not use this fit.")
