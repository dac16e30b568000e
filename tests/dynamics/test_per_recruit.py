import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import inout


@pytest.mark.parametrize("run", ["landings", "total_catch"])
def test_matches_flbrp(shared, run):
    folder = shared / "reference/ypr" / run
    at_age, curve = (
        pd.read_csv(folder / "at_age.csv", index_col="age"),
        pd.read_csv(folder / "curve.csv"),
    )
    selectivity = at_age.landings_sel + at_age.discards_sel
    found = inout.per_recruit(
        selectivity,
        at_age.m,
        at_age.landings_wt,
        stock_weights=at_age.stock_wt,
        maturity=at_age.mat,
        landed_share=at_age.landings_sel / selectivity,
        fbar=curve.fbar,
    )
    assert_allclose(found.yield_per_recruit, curve.yield_per_recruit, rtol=1e-10)
    assert_allclose(found.ssb_per_recruit, curve.ssb_per_recruit, rtol=1e-10)
    points = pd.read_csv(folder / "refpts.csv", index_col="name").loc[found.point.values]
    assert_allclose(found.reference_f, points.fbar, rtol=1e-5)
    assert_allclose(found.reference_yield, points.yield_per_recruit, rtol=1e-5)


@given(st.floats(0.05, 1))
def test_constant_weight_has_a_closed_form_and_no_fmax(m):
    # Y/R = W·F/(F + M) only rises, and its slope falls to a tenth at F = M·(√10 − 1).
    found = inout.per_recruit([1, 1, 1], m, 2.0)
    assert_allclose(found.yield_per_recruit, 2 * found.fbar / (found.fbar + m))
    assert_allclose(found.reference_f.sel(point="f0.1"), m * (10**0.5 - 1), rtol=1e-9)
    assert found[["reference_f", "reference_yield"]].sel(point="fmax").to_dataarray().isnull().all()


def test_fmax_and_spr_of_two_ages_have_closed_forms():
    # Only the second age has weight, and fishing it at k·1 leaves e^(−k) for it to catch.
    found = inout.per_recruit([1, 1], 1e-9, [0, 1], maturity=[0, 1], plus_group=False, spr=[25])
    assert_allclose(found.reference_f.sel(point=["fmax", "f25spr"]), np.log([2, 4]), rtol=1e-6)


def test_spawning_after_part_of_the_mortality():
    found = inout.per_recruit(
        [1.0],
        0.2,
        3.0,
        maturity=1,
        f_before_spawning=0.25,
        m_before_spawning=0.5,
        plus_group=False,
        fbar=[0.4],
    )
    assert_allclose(found.ssb_per_recruit, 3 * np.exp(-0.1 - 0.1))


def test_without_maturity_there_is_no_spawning_biomass():
    found = inout.per_recruit([0.2, 1, 1], 0.2, [0.1, 0.5, 1.0])
    assert found.ssb_per_recruit.isnull().all()
    assert found.reference_f.sel(point="f30spr").isnull()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"catch_weights": [1, 2]}, "catch_weights: give one number, or one for each of 3 ages"),
        ({"natural_mortality": -0.1}, "natural_mortality, value 1: found -0.1"),
        ({"maturity": [0, 50, 100]}, "maturity, value 2: found 50"),
        ({"selectivity": pd.Series([1, 1, 1], [1, 2, 4])}, "Found ages 1–2, 4"),
        ({"spr": [130]}, "percentage"),
    ],
)
def test_bad_input_is_named(changes, message):
    good = {"selectivity": [0.2, 1, 1], "natural_mortality": 0.2, "catch_weights": [1, 2, 3]}
    with pytest.raises(inout.InputError, match=message):
        inout.per_recruit(**good | changes)
