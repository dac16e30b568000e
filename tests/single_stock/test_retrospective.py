from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from inout.errors import InputError
from inout.single_stock.retrospective import mohn_rho
from inout.single_stock.zones import assess_zones
from inout.stock import SeparableSettings, Stock, XsaSettings
from tests.cohort.xsa_simulated import NO_SHRINKAGE, plain_xsa, simulate

DATA = simulate(noise=0.3)
SPRING, AUTUMN = DATA.fleets


def test_rho_worked_by_hand():
    """(33 − 30)/30 = 0.1 and (14 − 20)/20 = −0.3; the earlier years do not count."""
    series = [[10, 20, 30, 40], [99, 99, 33, np.nan], [99, 14, np.nan, np.nan]]
    found = mohn_rho(xr.DataArray(series, {"peel": [0, 1, 2], "year": range(2001, 2005)}))
    assert_allclose(found.revision, [np.nan, 0.1, -0.3])
    assert found.mohn_rho == pytest.approx(-0.1)


def test_rho_agrees_with_plain_loops_when_series_end_in_different_years():
    """One fleet stops two years before the catches, and the other runs a year past them."""
    fleets = [replace(SPRING, index=SPRING.index[:-3]), AUTUMN]
    controls = XsaSettings(qage=3, rage=1, tsrange=14, fse=0.8, shk_yrs=3, shk_ages=2)
    zone = DATA.zone(tuning=fleets, xsa=controls)
    stock = Stock(local=zone, years=(2000, 2014), fbar_ages=(3, 4))

    def by_year(last):
        catch, m = DATA.catch.loc[:last], DATA.m.loc[:last]
        n, f = plain_xsa(catch, m, fleets, controls)
        z = f[:, -1] + m[:, -1].values
        n = np.column_stack([n, catch[:, -1].values * z / f[:, -1] / (1 - np.exp(-z))])
        return np.array([n @ (zone.stock_weights * zone.maturity), f[:, 2:4].mean(1), n[:, 0]])

    full = by_year(2014)
    revisions = [by_year(2014 - peel)[:, -1] / full[:, -1 - peel] - 1 for peel in (1, 2, 3)]
    rho = assess_zones(stock, retro=3)["local"].retrospective.mohn_rho
    assert_allclose(rho.sel(quantity=["ssb", "fbar", "rec"]), np.mean(revisions, 0), atol=1e-7)
    assert abs(rho).min() > 1e-3


def test_noise_free_data_have_no_pattern():
    truth = simulate()
    tuned = truth.zone(xsa=XsaSettings(qage=4, vpa=True, **NO_SHRINKAGE))
    result = assess_zones(Stock(local=tuned), retro=4)
    assert_allclose(result["local"].retrospective.revision[:, 1:], 0, atol=1e-7)


@pytest.mark.parametrize(
    "way",
    [
        {"terminal_f": DATA.f},
        {"terminal_f": [0.1, 0.3, 0.4, 0.5, 0.5, 0.5, 0.5], "oldest_f": 0.6},
        {"separable": SeparableSettings(sep_age=3, ref_harvest=0.4, sep_nyr=4)},
    ],
)
def test_a_peel_is_the_assessment_of_fewer_years(way):
    outer = DATA.untuned(**way, maturity=None, discard_numbers=DATA.catch / 5)
    stock = Stock(local=DATA.zone(), outer=outer, ages=(1, 6))
    peels, shorter = assess_zones(stock, retro=2), assess_zones(stock.replace(years=(2000, 2013)))
    for zone in stock.zones:
        for name, series in peels[zone].retrospective.retro.sel(peel=2).groupby("quantity"):
            assert_allclose(series.squeeze().dropna("year"), shorter[zone].summary[name])
    assert "Zone B is not tuned" in str(peels.notes)


def test_a_peel_that_fails_is_named_and_left_out():
    result = assess_zones(DATA.stock(tuning=[replace(SPRING, index=SPRING.index[-4:])]), retro=3)
    peels = result["local"].retrospective
    assert "the peel to 2012 could not be assessed" in str(result.notes)
    assert_allclose(peels.mohn_rho, peels.revision.sel(peel=[1, 2]).values.mean(1))
    assert result["local"].findings()["mohn_rho"]["peels"] == 2


def test_a_fleet_that_a_peel_loses_is_named():
    fleets = [SPRING, replace(AUTUMN, index=AUTUMN.index[-2:])]
    notes = assess_zones(DATA.stock(tuning=fleets), retro=2).notes
    assert "peel to 2013: Tuning fleet autumn is left out" in str(notes)


@pytest.mark.parametrize("peels", [-1, 14, 1.5])
def test_impossible_numbers_of_peels(peels):
    with pytest.raises(InputError, match="allow 0 to 13 peels"):
        assess_zones(DATA.stock(), retro=peels)
