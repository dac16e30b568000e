"""``inout check``: read a stock and list every problem."""

from inout.cli.common import (
    Fleet,
    Json,
    ReferenceYears,
    StockOrFolder,
    Years,
    open_stock,
    show,
    show_json,
    tell,
)


def check(
    stock: StockOrFolder,
    years: Years = None,
    reference_years: ReferenceYears = None,
    fleet: Fleet = None,
    as_json: Json = False,
) -> None:
    """Check a stock file and its data, and list every problem. Nothing is written."""
    from inout.messages import collect_notes, warn
    from inout.single_stock.methods import assess_each
    from inout.single_stock.source_check import check_against_source

    checked = open_stock(stock, years, reference_years, fleet, takes_folder=True)
    with collect_notes() as notes:
        # Some problems, a tuned zone's above all, show only when it is assessed.
        for zone, assessed in assess_each(checked).items():
            check_against_source(checked, zone, assessed)
    warn(*notes)
    if as_json:
        found = {"name": checked.name, **checked.describe(), "files_read": len(checked.sources)}
        show_json(found | {"notes": [item.text() for item in (*checked.notes, *notes)]})
        return
    show(checked.name, "bold")
    for key, value in (checked.describe() | {"files read": len(checked.sources)}).items():
        show(f"  {key}: {value}")
    if checked.outer is None:
        tell("There is no [outer] zone: inout vpa can use this stock, and inout assess cannot.")
    elif checked.reference_fleet is None:
        tell("There is no [fleet]: curve matching needs one, and the joint model is weak without.")
    elif checked.data.cpue.sel(fleet=checked.reference_fleet).isnull().all():
        tell("The fleet has no CPUE in the assessed years, so curve matching cannot use it.")
    count = len(checked.notes) + len(notes)
    show(f"No errors, {count or 'no'} warning{'s' * (count != 1)}.")
