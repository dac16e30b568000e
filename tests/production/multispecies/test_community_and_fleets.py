from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inout import production
from inout.errors import InputError
from inout.messages import collect_notes
from inout.production import Community, FleetType, Resource, Tactic
from tests.production.cases import DRIVERS, STOCK, keys

PAIR = Community(
    ["cod", "redfish"],
    ["trawl", "line"],
    k=[3000, 1100],
    r=[0.43, 1.1],
    catchability=[[1, 0.2], [0.1, 1]],
    interaction=[[0, 0.8], [0.03, 0]],
)
# Laloë's example: H is −0.001 and −0.0005.
RESOURCES = [Resource("A", 1000, 1.0), Resource("B", 1000, 0.5, alpha=0.2)]
TACTICS = [Tactic("a", {"A": 0.01}), Tactic("b", {"B": 0.01})]


def test_coexistence_solves_the_linear_system():
    state = PAIR.equilibrium(trawl=0.1, line=0.3)
    f = PAIR.catchability @ [0.1, 0.3]
    expected = np.linalg.solve([[1, 0.8], [0.03, 1]], PAIR.k * (1 - f / PAIR.r))
    assert state["biomass"].values == pytest.approx(expected)
    assert state["total_yield"] == pytest.approx(f @ expected)


def test_a_survivor_grows_as_if_alone():
    state = PAIR.equilibrium(trawl=[0.4, 20], line=0)
    assert state["biomass"].values.tolist() == [[0, pytest.approx(1060)], [0, 0]]


@given(st.floats(0, 0.6), st.floats(0, 1.3), st.floats(-0.3, 0.9))
def test_the_equilibrium_is_steady_and_cannot_be_invaded(trawl, line, effect):
    pair = replace(PAIR, interaction=[[0, 0.8], [effect, 0]])
    biomass = pair.equilibrium(trawl=trawl, line=line)["biomass"].values
    growth = pair.r * (1 - (biomass + pair.interaction @ biomass) / pair.k)
    growth -= pair.catchability @ [trawl, line]
    assert (biomass >= 0).all()
    assert (growth < 1e-9).all()
    assert growth[biomass > 0] == pytest.approx(0, abs=1e-9)


def test_a_simulation_ends_at_the_equilibrium():
    run = PAIR.simulate([[0.05, 0.6]] * 150)
    state = PAIR.equilibrium(trawl=0.05, line=0.6)
    assert run["catch"][-1].values == pytest.approx(state["yield"].values, rel=1e-5)


def test_two_stable_states_give_no_yield():
    rivals = replace(PAIR, k=[1000, 1000], interaction=[[0, 2], [2, 0]])
    with collect_notes() as notes:
        state = rivals.equilibrium(trawl=0, line=0)
    assert (int(state["states"]), keys(notes)) == (2, ["no_single_state"])
    assert np.isnan(state["total_yield"])


def test_one_species_and_one_gear_are_schaefer():
    alone = Community(["cod"], ["trawl"], [3000], [2 / 3], [[1 / 3 / 190]])
    catch = alone.simulate(DRIVERS[["effort"]], start=[2500])["catch"].values.ravel()
    assert catch == pytest.approx(production.simulate(DRIVERS, "schaefer", STOCK)["catch"], 1e-5)


def test_a_community_comes_back_from_its_catches():
    t = np.arange(25)
    effort = np.column_stack([0.1 - 0.08 * np.cos(t / 2), 0.4 + 0.3 * np.sin(t / 1.3)])
    guess = replace(PAIR, k=[2000, 1500], r=[0.6, 0.8], interaction=[[0, 0.3], [0.1, 0]])
    fit = guess.fit(effort, PAIR.simulate(effort)["catch"])
    assert fit.status == "estimated"
    for name in ("k", "r", "catchability", "interaction"):
        assert getattr(fit.community, name) == pytest.approx(getattr(PAIR, name), rel=1e-3)
    with collect_notes():
        still = np.full((25, 2), 1e-4)
        assert guess.fit(still, PAIR.simulate(still)["catch"]).status != "estimated"


def test_the_shared_fleet_has_equal_returns():
    shares = production.share_fleet(RESOURCES, TACTICS, [10, 20, 60, 200, 1000])
    a, b = shares["effort"].values.T
    # A alone returns 10·(1 − N/100), and B's 8 tempts nobody until N = 20.
    assert b[:2] == pytest.approx(0, abs=1e-9)
    assert a + b == pytest.approx(shares["units"].values)
    returns = 10 * (1 - a[2:] / 100)
    biomass = returns / 0.01 + 200
    assert 0.0005 * biomass * (1000 - biomass) == pytest.approx(b[2:] * returns)
    assert a[-1] < 100


def test_cost_is_subtracted():
    dear = [TACTICS[0], replace(TACTICS[1], cost=1.5)]
    returns = production.share_fleet(RESOURCES, dear, [0, 35, 80])["returns"].values
    assert returns[0] == pytest.approx([10, 6.5])
    assert returns[1:, 0] == pytest.approx(returns[1:, 1])


def test_fleets_with_full_memory_settle_at_equal_returns():
    fleets = [FleetType("both", 50, ["a", "b"]), FleetType("only a", 10, ["a"])]
    run = production.simulate_fleets(RESOURCES, TACTICS, fleets, 150, memory=1, sensitivity=1)
    expected = production.share_fleet(RESOURCES, TACTICS, [60])["effort"][0]
    assert run["effort"][-1].sum("fleet").values == pytest.approx(expected.values, rel=1e-4)
    assert (run["effort"].sel(fleet="only a", tactic="b") == 0).all()
    assert run["choice"].sum("tactic").values == pytest.approx(1)


def test_a_stock_comes_back_from_the_fleets_catches():
    units = 80 - 60 * np.cos(np.arange(25) / 3)
    run = production.simulate_fleets(RESOURCES, TACTICS, [FleetType("all", units, ["a", "b"])], 25)
    data = {"year": run["period"], "effort": run["effort"][:, 0, 1], "catch": run["catch"][:, 1]}
    fit = production.fit({name: values.values for name, values in data.items()}, "inaccessible")
    found = [fit.parameters[name] for name in ("k", "r", "alpha", "q")]
    assert found == pytest.approx([1000, 0.5, 0.2, 0.01], rel=1e-3)


def test_fleets_follow_prices_and_availability():
    prices = [RESOURCES[0], replace(RESOURCES[1], price=[1] * 100 + [3] * 100)]
    fleets = [FleetType("all", 40, ["a", "b"])]
    run, again = (
        production.simulate_fleets(prices, TACTICS, fleets, 200, availability_sd=0.3) for _ in "12"
    )
    assert run.identical(again)
    on_b = run["choice"].values[:, 0, 1]
    assert on_b[120:].mean() > on_b[20:100].mean() + 0.1
    assert np.corrcoef(run["availability"][20:99, 1], np.diff(on_b)[20:99])[0, 1] > 0.4
    assert float(run["availability"].mean()) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(PAIR, k=[1, 2, 3]), "shape"),
        (lambda: replace(PAIR, r=[1, -1]), "positive"),
        (lambda: replace(PAIR, interaction=np.eye(2)), "diagonal"),
        (lambda: PAIR.equilibrium(trawl=1), "each of trawl, line"),
        (lambda: production.share_fleet(RESOURCES, [Tactic("a", {"C": 1})], [1]), "'C'"),
        (
            lambda: production.simulate_fleets(RESOURCES, TACTICS, [FleetType("x", 1, ["c"])], 5),
            "'c'",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
