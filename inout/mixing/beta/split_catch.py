"""Each stock's own catch at age, from the estimated β by year and age."""

import xarray as xr

from inout.stock import Stock, TuningFleet

BIOLOGY = ["stock_wt", "mat", "m", "harvest_spwn", "m_spwn"]
PARTS = {"catch": "catch_wt", "landings": "landings_wt", "discards": "discards_wt"}


def split_catch(stock: Stock, beta: xr.DataArray) -> dict[str, xr.Dataset]:
    """The local and the global stock's numbers caught, their weights, and the biology.

    The local stock takes β of zone A's catch and that zone's biology. The global stock takes the
    rest with all of zone B's, and its weights are the two zones', averaged by numbers.
    """
    data, found = stock.data, {}
    in_a = {"local": beta, "global": 1 - beta}
    for name, home in (("local", "local"), ("global", "outer")):
        taken = xr.concat([in_a[name], xr.full_like(beta, name == "global")], data.zone)
        own = found[name] = data[BIOLOGY].sel(zone=home, drop=True)
        for part, weight in PARTS.items():
            numbers = taken * data[f"{part}_n"]
            own[f"{part}_n"] = numbers.sum("zone")
            mean = data[weight].weighted(numbers).mean("zone")
            own[weight] = mean.fillna(data[weight].sel(zone=home, drop=True))
    return found


def surveys_of(stock: Stock, name: str) -> list[TuningFleet]:
    """The indices of one stock alone. A survey of zone A finds both, unless it says otherwise."""
    return [
        fleet
        for zone, fleets in stock.surveys.items()
        for fleet in fleets
        if (fleet.stock or ("global" if zone == "outer" else None)) == name
    ]
