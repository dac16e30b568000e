"""``inout check``: read a stock and list every problem."""

from inout.cli.common import Fleet, ReferenceYears, StockArgument, Years, open_stock, show, tell


def check(
    stock: StockArgument,
    years: Years = None,
    reference_years: ReferenceYears = None,
    fleet: Fleet = None,
) -> None:
    """Check a stock file and its data, and list every problem. Nothing is written."""
    checked = open_stock(stock, years, reference_years, fleet)
    show(checked.name, "bold")
    for key, value in (checked.describe() | {"files read": len(checked.sources)}).items():
        show(f"  {key}: {value}")
    if checked.outer is None:
        tell("There is no [outer] zone: inout vpa can use this stock, and inout assess cannot.")
    elif checked.reference_fleet is None:
        tell("There is no [fleet]: the yield curves need none, but an estimate of β does.")
    elif checked.data.cpue.sel(fleet=checked.reference_fleet).isnull().all():
        tell("The fleet has no CPUE in the assessed years, so β cannot be estimated from it.")
    count = len(checked.notes)
    show(f"No errors, {count or 'no'} warning{'s' * (count != 1)}.")
