"""A zone's yearly summary and its per-recruit curves, from N and F."""

import numpy as np
import xarray as xr

from inout.cohort.per_recruit import per_recruit
from inout.cohort.zones import fbar_ages
from inout.stock import Stock

UNITS = {
    "rec": "thousands",
    "tsb": "t",
    "ssb": "t",
    "catch": "t",
    "landings": "t",
    "discards": "t",
    "fbar": "1/year",
}
CURVE_POINTS = 151
CURVE_END = 1.5


def summarise(stock: Stock, zone: str, cohorts: xr.Dataset) -> xr.Dataset:
    """Recruitment, biomass, catch and mean F in the years of `cohorts`.

    SSB = Σ N·e^(−F·p_F − M·p_M)·weight·maturity, the p being the shares that come before spawning.
    It is NaN without maturity; so are discards without their numbers or weights.
    """
    data = stock.data.sel(zone=zone, year=cohorts.year.values)
    given = {name: variable.values for name, variable in data.data_vars.items()}
    n, f = cohorts.stock_n.values, cohorts.harvest.values
    biomass = n * given["stock_wt"]
    spawning = given["mat"] * np.exp(-f * given["harvest_spwn"] - given["m"] * given["m_spwn"])
    series = {
        "rec": n[:, 0],
        "tsb": biomass.sum(axis=1),
        "ssb": np.where(spawning == 0, 0, biomass * spawning).sum(axis=1),
        **{name: given[name] for name in ("catch", "landings", "discards")},
        "fbar": cohorts.harvest.sel(age=slice(*fbar_ages(stock))).values.mean(axis=1),
    }
    variables = {name: ("year", values, {"units": UNITS[name]}) for name, values in series.items()}
    return xr.Dataset(variables, {"year": cohorts.year.values})


def reference_curves(stock: Stock, zone: str, cohorts: xr.Dataset) -> xr.Dataset | None:
    """Per-recruit curves against mean F, from plain means over the reference years.

    Only landings count as yield. ``attrs["current_f"]`` is those years' mean F; there are no
    curves if it is 0.
    """
    recent = stock.data.sel(zone=zone, year=stock.extent.reference_years, drop=True)
    f = cohorts.harvest.sel(year=recent.year)
    mean, mean_f = recent.drop_vars("cpue").mean("year"), f.mean("year")
    current = float(mean_f.sel(age=slice(*fbar_ages(stock))).mean())
    if not current:
        return None
    landed_f = (f * recent.landings_n / recent.catch_n.where(recent.catch_n > 0)).fillna(0)
    landed_share = (landed_f.mean("year") / mean_f.where(mean_f > 0)).fillna(0).clip(max=1)
    curves = per_recruit(
        mean_f / current,
        mean.m,
        mean.landings_wt.fillna(0),  # an age that is never landed has no weight
        stock_weights=mean.stock_wt.fillna(0),
        maturity=None if mean.mat.isnull().all() else mean.mat,
        landed_share=landed_share,
        f_before_spawning=mean.harvest_spwn,
        m_before_spawning=mean.m_spwn,
        plus_group=stock.extent.plus_group,
        fbar=np.linspace(0, max(CURVE_END, np.ceil(CURVE_END * current)), CURVE_POINTS),
    )
    return curves.assign_attrs(current_f=current)
