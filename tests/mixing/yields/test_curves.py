from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import inout
from inout.dynamics.baranov import catch_from_numbers
from inout.mixing.yields.turning_points import find_turns
from tests.mixing.yields.oracle import in_out

seeds, shares = st.integers(0, 10**6), st.floats(0.01, 0.99)


def random_stock(seed):
    """Arbitrary catches, with discards and with an M of each zone's own, by year and age."""
    generator = np.random.default_rng(seed)
    years, ages = range(1990, 1990 + generator.integers(4, 12)), range(generator.integers(6, 10))

    def table(low, high):
        return pd.DataFrame(generator.uniform(low, high, (len(years), len(ages))), years, ages)

    zones = {
        key: inout.Zone(
            catch_numbers=size * table(50, 150),
            discard_numbers=size * table(0, 30),
            catch_weights=table(0.1, 0.2).cumsum(axis=1),
            stock_weights=table(0.1, 0.2).cumsum(axis=1),
            maturity=table(0, 1),
            natural_mortality=table(0.05, 0.4),
            terminal_f=table(0.2, 0.9),
        )
        for key, size in {"local": 1, "outer": 4}.items()
    }
    return inout.Stock(**zones)


@settings(max_examples=10)
@given(seeds, shares)
def test_agrees_with_plain_loops(seed, beta):
    stock, betas, multipliers = random_stock(seed), [0, beta, 1], np.linspace(0, 2, 41)
    found = inout.equilibrium_yield(stock, betas, multipliers)
    for name, expected in in_out(stock, betas, multipliers).items():
        assert_allclose(found[name], expected, rtol=1e-6 if name == "multiplier_max" else 1e-10)


@settings(max_examples=15)
@given(seeds, shares)
def test_the_laws_of_the_split(seed, beta):
    stock = random_stock(seed)
    found = inout.equilibrium_yield(stock, [0, beta, 1], 1)
    local, wider = (found.sel(stock=name) for name in ("local", "global"))
    a, b = (stock.data.sel(zone=zone, drop=True) for zone in ("local", "outer"))

    alone = inout.vpa(a.catch_n, a.m, a.terminal_f)
    for index, share in enumerate([0, beta, 1]):
        assert_allclose(local.harvest[index], alone.harvest)
        assert_allclose(local.stock_n[index], share * alone.stock_n)
    assert_allclose(wider.stock_n[0], inout.vpa(a.catch_n + b.catch_n, b.m, b.terminal_f).stock_n)
    assert_allclose(wider.stock_n[2], inout.vpa(b.catch_n, b.m, b.terminal_f).stock_n)

    from_local = catch_from_numbers(local.stock_n, local.harvest, a.m)
    from_global = catch_from_numbers(wider.stock_n, wider.harvest, b.m)
    in_a = from_global * wider.harvest_zone_a / wider.harvest
    assert_allclose(from_local + in_a, a.catch_n.broadcast_like(in_a), rtol=1e-11)
    assert_allclose(from_global - in_a, b.catch_n.broadcast_like(in_a), rtol=1e-11)


def test_derived_curves_follow_their_definitions():
    found = inout.equilibrium_yield(random_stock(0), [0, 0.4, 1], [0, 0.5, 2])
    local, wider = found.recruitment.transpose("stock", ...)
    mixed = (1 - found.beta) * wider + found.beta * local
    assert_allclose(found.yield_per_recruit * mixed, found["yield"])
    assert_allclose(found.yield_per_recruit_local * local, found.yield_local)
    assert_allclose(found.yield_per_recruit_global * wider, found.yield_global)
    assert_allclose((found.cpue_local + found.cpue_global) * found.multiplier, found["yield"])
    assert_allclose(found.yield_lost_outer, found.yield_outer[:, 0] - found.yield_outer, atol=1e-9)
    assert (found.cpue[:, 0] > found.cpue[:, 1]).all()
    assert all("units" in variable.attrs for variable in found.values())


def test_discards_die_and_give_no_yield():
    stock = random_stock(1)
    zones = {
        key: replace(
            zone, catch_numbers=zone.catch_numbers / 4, discard_numbers=zone.catch_numbers * 0.75
        )
        for key, zone in stock.zones.items()
    }
    landed = stock.replace(**{k: replace(z, discard_numbers=None) for k, z in stock.zones.items()})
    whole, quarter = (inout.equilibrium_yield(s, 0.5) for s in (landed, stock.replace(**zones)))
    assert_allclose(quarter.stock_n, whole.stock_n)
    assert_allclose(quarter["yield"], whole["yield"] / 4)


def test_turning_points_of_a_known_curve():
    # The slope is (k − 0.5)(k − trough): a peak, then a trough, then a rise.
    troughs = np.array([[0.8], [1.9], [5.0]])
    turns = find_turns(lambda k: k**3 / 3 - (0.5 + troughs) * k**2 / 2 + 0.5 * troughs * k, 2)
    assert_allclose(turns.multiplier, [[0.5, 0.8], [0.5, 1.9], [0.5, np.nan]], rtol=1e-6)
    assert_allclose(turns.best, [np.nan, 0.5, 0.5], rtol=1e-6)


def test_a_curve_can_rise_fall_and_rise_again():
    found = inout.equilibrium_yield(inout.simulate(0.9), multiplier=np.linspace(0, 6, 3001))
    curve = found.isel(beta=np.nanargmin(found.turn_multiplier.values[:, 1]))
    peak, trough = curve.turn_multiplier.values[:2]
    assert list(found.turn_kind.values[:2]) == ["maximum", "minimum"]
    falling = curve.multiplier[1:][np.diff(curve["yield"]) < 0]
    assert_allclose([falling[0], falling[-1]], [peak, trough], atol=0.004)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"beta": 1.2}, "beta: found 1.2"),
        ({"beta": [np.nan]}, "beta: found nan"),
        ({"beta": "half"}, "beta: found 'half'"),
        ({"multiplier": [1, -1]}, "multiplier: found -1"),
        ({"multiplier": []}, "multiplier: give a number"),
    ],
)
def test_bad_grids_are_refused(arguments, message):
    with pytest.raises(inout.InputError, match=message):
        inout.equilibrium_yield(random_stock(0), **arguments)


def test_zone_b_is_needed():
    with pytest.raises(inout.InputError, match=r"\[outer\]"):
        inout.equilibrium_yield(random_stock(0).replace(outer=None))
