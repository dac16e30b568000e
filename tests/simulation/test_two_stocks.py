import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from inout.errors import InputError
from inout.simulation.two_stocks import MATURITY, simulate, simulated_truth

EXACT = {"catch_cv": 0, "cpue_cv": 0}


def survivors(truth):
    """Next year's numbers from age 2 on, were there no movement: stock × year × age."""
    z = truth.harvest.sum("zone") + truth.natural_mortality
    return (truth.stock_n * np.exp(-z)).values[:, :-1]


def aged(numbers):
    return np.concatenate([numbers[..., :-2], numbers[..., -2:].sum(-1, keepdims=True)], axis=-1)


def selectivity(truth, stock="local"):
    f = truth.harvest.sel(stock=stock, zone="local")
    return f / f.max("age")


def age_at_selection(curve):
    return np.interp(0, np.log(curve[:4] / (1 - curve[:4])), curve.age[:4])


@settings(max_examples=25)
@given(
    beta=st.sampled_from([0, 1]) | st.floats(1e-6, 1),
    seed=st.integers(0, 999),
    outer_size=st.floats(0.01, 100),
    movement=st.floats(0, 0.5),
    dome=st.floats(0, 0.9),
)
def test_the_catches_are_shared_as_asked(beta, seed, outer_size, movement, dome):
    truth = simulated_truth(
        beta, seed=seed, years=12, outer_size=outer_size, movement=movement, dome=dome
    )
    (local, strays), (wide, outer) = truth.catch_n.sum(["year", "age"]).values
    assert local / (local + wide) == pytest.approx(beta, abs=1e-10)
    assert outer / (local + wide) == pytest.approx(outer_size)
    assert strays == 0


def test_the_truth_obeys_baranov_and_survival():
    truth = simulated_truth(0.3, natural_mortality=0.2)
    z = truth.harvest.sum("zone") + 0.2
    assert_allclose(truth.catch_n, truth.harvest / z * (1 - np.exp(-z)) * truth.stock_n)
    assert_allclose(truth.stock_n[:, 1:, 1:], aged(survivors(truth)))


def test_movement_carries_mature_fish_and_loses_none():
    truth = simulated_truth(0.5, movement=0.2)
    alive, numbers = survivors(truth), truth.stock_n.values[:, 1:, 1:]
    assert_allclose(numbers.sum(axis=0), aged(alive).sum(axis=0))
    assert_allclose(numbers[:, :, 0], alive[:, :, 0])
    arrived = numbers[0] - aged(alive[0] * (1 - 0.2 * MATURITY))
    rate = arrived[:, 1:] / aged(alive[1] * MATURITY)[:, 1:]
    assert_allclose(rate, rate[0, 0])
    assert 0 < rate[0, 0] < 0.2


def test_without_errors_the_stock_holds_the_truth():
    stock, truth = simulate(**EXACT), simulated_truth(**EXACT)
    assert_allclose(stock.data.catch_n, truth.catch_n.sum("stock"))
    assert_allclose(stock.data.landings[0] / stock.data.cpue[0], truth.effort)
    assert_allclose(stock.data.terminal_f[1], truth.harvest[1, :, -1].sum("zone"))


def test_errors_have_the_size_asked_for_and_no_bias():
    seen, exact = simulate(years=200, catch_cv=0.3, cpue_cv=0.2), simulate(years=200, **EXACT)
    catch, cpue = (seen.data[name] / exact.data[name] for name in ("catch_n", "cpue"))
    assert (float(catch.mean()), float(catch.std())) == pytest.approx((1, 0.3), abs=0.015)
    assert float(cpue.std()) == pytest.approx(0.2, abs=0.03)


def test_recruitment_varies_as_asked():
    options = {"recruitment_sd": 0.8, "local_recruitment_sd": 0.3, "recruitment_correlation": 0.7}
    recruits = np.log(simulated_truth(years=200, **options).stock_n.sel(age=1).values)
    assert_allclose(recruits.std(axis=1), [0.3, 0.8], rtol=0.15)
    assert np.corrcoef(recruits)[0, 1] == pytest.approx(0.7, abs=0.1)


def test_creep_raises_f_per_unit_of_effort():
    truth = simulated_truth(creep=0.02)
    catchability = (truth.harvest[0, 0, :, -1] / truth.effort).values
    assert_allclose(catchability[1:] / catchability[:-1], 1.02)


def test_drift_gap_and_dome_shape_the_selectivity():
    truth = simulated_truth(drift=0.5, selectivity_gap=0.25)
    local, wide = selectivity(truth), selectivity(truth, "global")
    found = [age_at_selection(curve) for curve in (wide[0], local[0], local[-1])]
    assert_allclose(found, [2.5, 2.75, 3.25], atol=1e-4)
    assert_allclose(selectivity(simulated_truth(dome=0.4))[:, -1], 0.6, atol=0.01)


@pytest.mark.parametrize(
    ("effort", "thirds"),
    [("rise", [0, 1, 2]), ("fall", [2, 1, 0]), ("rise_and_fall", [0, 2, 1])],
)
def test_effort_follows_its_history(effort, thirds):
    means = simulated_truth(years=150, effort=effort).effort.values.reshape(3, -1).mean(axis=1)
    assert means.argsort().argsort().tolist() == thirds


def test_constant_effort_is_constant():
    assert_allclose(simulated_truth(effort="constant").effort, 1)


def test_a_wrong_m_changes_only_what_is_written():
    right, wrong = simulate(), simulate(assumed_mortality=0.15)
    xr.testing.assert_equal(right.data.catch_n, wrong.data.catch_n)
    assert (wrong.data.m == 0.15).all()


def test_the_seed_decides_the_draws():
    xr.testing.assert_identical(simulate(seed=4).data, simulate(seed=4).data)
    assert not np.allclose(simulate(seed=4).data.catch_n, simulate(seed=5).data.catch_n)


def test_the_stock_says_that_it_is_simulated():
    stock = simulate(0.25, creep=0.02)
    (said,) = stock.assumptions
    assert stock.name == "Simulated stock, true β = 0.25"
    assert all(words in said["en"] for words in ("simulated", "0.25", "creep = 0.02"))
    assert all(words in said["fr"] for words in ("simulées", "0,25"))


def test_every_bad_option_is_named():
    with pytest.raises(InputError) as raised:
        simulate(1.2, years=2, drift=float("nan"))
    assert len(raised.value.problems) == 3
    assert "beta: found 1.2" in str(raised.value)
    with pytest.raises(InputError, match="Did you mean 'creep'"):
        simulate(creap=0.02)
