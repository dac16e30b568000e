import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import multivariate_normal

import inout


def measured(beta, gap=2.0, seed=0, size=200):
    generator = np.random.default_rng(seed)
    origin = np.repeat(["local", "global", "catch"], size)
    is_local = np.where(origin == "catch", generator.random(3 * size) < beta, origin == "local")
    values = generator.multivariate_normal([50, 8], [[1, 0.3], [0.3, 1]], 3 * size)
    values[is_local] += [gap, -gap / 2]
    return pd.DataFrame({"origin": origin, "rays": values[:, 0], "otolith": values[:, 1]})


def test_em_reaches_the_maximum_likelihood():
    fish = measured(0.3)
    local, wider, catch = (fish[fish.origin == o].iloc[:, 1:] for o in ("local", "global", "catch"))
    covariance = (local.cov() + wider.cov()) / 2
    p, q = (multivariate_normal(s.mean(), covariance).pdf(catch) for s in (local, wider))
    best = minimize_scalar(lambda b: -np.log(b * p + (1 - b) * q).sum(), bounds=(0, 1)).x
    assert inout.morphometric_beta(fish, replicates=0).estimate == pytest.approx(best, abs=1e-4)


def test_intervals_hold_the_truth_about_as_often_as_they_say():
    found = [inout.morphometric_beta(measured(0.6, seed=s), replicates=100) for s in range(40)]
    assert 31 <= sum(beta.lower <= 0.6 <= beta.upper for beta in found) < 40


def test_a_catch_of_one_stock_is_at_the_bound():
    beta = inout.morphometric_beta(measured(1, gap=8), replicates=50)
    assert (beta.estimate, beta.status) == (1, "at_bound")


def test_stocks_that_look_alike_give_no_estimate():
    beta = inout.morphometric_beta(measured(0.5, gap=0))
    assert (beta.estimate, beta.status) == (None, "not_identifiable")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda fish: fish.replace("global", "globl"), "Did you mean 'global'"),
        (lambda fish: fish[fish.origin != "catch"], "found 0 catch fish"),
        (lambda fish: fish.assign(rays=fish.rays.where(fish.index != 4)), "fish 5, rays"),
        (lambda fish: fish.assign(again=2 * fish.rays), "repeats others"),
        (lambda fish: fish.drop(columns="origin"), "origin column"),
    ],
)
def test_bad_samples_are_named(damage, message):
    with pytest.raises(inout.InputError, match=message):
        inout.morphometric_beta(damage(measured(0.5)))


def test_an_assessment_includes_it():
    stock = inout.simulate(years=12).replace(morphometrics=measured(0.6))
    result = inout.assess(stock, joint=False, replicates=50)
    alone = inout.morphometric_beta(stock.morphometrics, replicates=50)
    assert result.summary()["beta"]["morphometric"] == alone.to_dict()
    assert "morphometrics" in str(result.finding)
