"""The In/Out model with tuned zones."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from inout import xsa
from inout.io.stock_file.load import load_stock
from inout.mixing.yields.curves import equilibrium_yield
from inout.single_stock.zones import assess_zones
from inout.stock import SeparableSettings, Stock, XsaSettings
from tests.cohort.xsa_simulated import NO_SHRINKAGE, simulate

A, B = simulate(1, noise=0.3), simulate(2, noise=0.3)
BETAS = [0, 0.3, 1]


def test_the_global_stock_is_tuned_again_for_each_beta():
    stock = Stock(local=A.untuned(terminal_f=0.4), outer=B.zone())
    found = equilibrium_yield(stock, BETAS, [1]).sel(stock="global")
    for beta in BETAS:
        alone = xsa((1 - beta) * A.catch + B.catch, B.m, B.fleets, settings=stock.outer.xsa)
        assert_allclose(found.stock_n.sel(beta=beta), alone.stock_n, rtol=1e-8)
        assert_allclose(found.harvest.sel(beta=beta), alone.harvest, rtol=1e-8)
    assert np.ptp(found.harvest.values[:, -1, 3]) > 0.01


@pytest.mark.parametrize(
    "way", [{"terminal_f": 0.4}, {"separable": SeparableSettings(sep_age=3, ref_harvest=0.4)}]
)
def test_a_tuned_local_stock_is_what_tuning_its_own_catch_gives(way):
    controls = XsaSettings(qage=4, rage=2)
    stock = Stock(local=A.zone(xsa=controls), outer=B.untuned(**way))
    found = equilibrium_yield(stock, [0.3], [1]).squeeze()
    alone = xsa(0.3 * A.catch, A.m, A.fleets, settings=controls)
    assert_allclose(found.stock_n.sel(stock="local"), alone.stock_n, rtol=1e-7)
    assert_allclose(found.harvest.sel(stock="global", age=3)[-1], 0.4)


def test_at_the_true_beta_both_true_stocks_come_back():
    """The global stock gives as many fish as the local one to zone A's catch: β is a half."""
    local, wide = simulate(1), simulate(2)
    wide = replace(wide, n=wide.n * 50, catch=wide.catch * 50)
    controls = XsaSettings(qage=4, vpa=True, **NO_SHRINKAGE)
    stock = Stock(
        local=local.zone(catch_numbers=2 * local.catch, xsa=controls),
        outer=wide.zone(catch_numbers=wide.catch - local.catch, xsa=controls),
    )
    n = equilibrium_yield(stock, [0.5], [1]).stock_n.squeeze()
    assert_allclose(n.sel(stock="local"), local.n, rtol=1e-7)
    assert_allclose(n.sel(stock="global"), wide.n, rtol=1e-7)


def test_channel_plaice_is_tuned_in_both_zones(originals):
    stock = load_stock("plaice-7d/tuned")
    alone, curves = assess_zones(stock), equilibrium_yield(stock, BETAS, [0.5, 1])
    assert [zone.method for zone in alone.zones.values()] == ["xsa", "xsa"]
    assert (curves["yield"] > 0).all()
    untuned = load_stock("plaice-7d").data
    assert (
        stock.data.drop_dims("survey")
        .drop_vars("terminal_f")
        .equals(untuned.drop_vars("terminal_f"))
    )
    for name, zone in (("local", "local"), ("global", "outer")):
        assert_allclose(curves.stock_n.sel(beta=1, stock=name), alone[zone].cohorts.stock_n, 1e-7)
