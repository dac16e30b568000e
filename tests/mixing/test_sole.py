"""Eastern Channel sole, 1982–1995, against the figures of a separate implementation.

They are refits of today's public data, and none is a figure that the paper prints.
"""

import pytest
from numpy.testing import assert_allclose

import inout
from inout.mixing.beta.estimate import estimate_beta


@pytest.fixture(scope="module")
def sole(originals):
    return inout.load_stock("sole-7d")


def test_yield(sole):
    found = inout.equilibrium_yield(sole, [0, 0.5, 0.86, 1], [0.3, 1, 2])
    expected = [
        [1251.75, 3627.08, 6105.99],
        [2049.20, 3633.76, 5011.08],
        [2647.48, 3569.13, 3837.19],
        [2885.59, 3521.82, 3244.66],
    ]
    assert_allclose(found["yield"], expected, rtol=0, atol=0.005)
    assert found.multiplier_max.sel(beta=1) == pytest.approx(0.832, abs=0.0005)
    assert found.multiplier_max.sel(beta=0).isnull()


@pytest.mark.parametrize(
    ("window", "fox", "schaefer"), [(5, 0.6845, 0.7673), (4, 0.8422, 0.9145), (3, 1, 1)]
)
def test_beta_by_curve_matching(sole, window, fox, schaefer):
    found = estimate_beta(sole, window=window, joint=False, replicates=0).by_estimator()
    assert found["fox"].estimate == pytest.approx(fox, abs=0.00005)
    assert found["schaefer"].estimate == pytest.approx(schaefer, abs=0.00005)
    assert any("is a bound" in str(reason) for reason in found["fox"].reasons) == (fox == 1)


def test_six_points_make_a_weak_estimate(sole):
    match = estimate_beta(sole, joint=False, replicates=0).curve_matching["fox"]
    assert match.r_squared == pytest.approx(0.65, abs=0.005)
    assert match.beta.status == "weak"
    assert "6 points" in str(match.beta.reasons[0])


def test_the_headline_gives_the_cost_of_more_effort_and_the_flip(originals):
    known = inout.KnownBeta(value=0.9, range=(0.7, 1.0))
    stock = inout.load_stock("sole-7d").replace(known_beta=known, cpue=None)
    finding = inout.assess(stock, joint=False).summary()["finding"]
    assert "3% more yield with 55% less local spawning biomass" in finding
    assert "The advice flips at β = 0.95" in finding
