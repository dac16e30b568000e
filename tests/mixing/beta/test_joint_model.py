"""The joint model's arithmetic, against finite differences, plain loops and a dense Laplace."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from inout.mixing.beta.joint.design import Design
from inout.mixing.beta.joint.model import Population, Projection
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.joint.profile import Profile
from inout.mixing.beta.joint.solve import Solver
from inout.simulation.two_stocks import simulate, simulated_truth

SEEN = Observations.of(simulate(0.4, years=9))


def somewhere(design, seed):
    return design.start + 0.1 * np.random.default_rng(seed).normal(size=design.size)


@pytest.mark.parametrize(("beta", "plus_group"), [(0, True), (0.4, True), (0.7, False), (1, True)])
def test_the_jacobian_matches_finite_differences(beta, plus_group):
    design = Design(replace(SEEN, plus_group=plus_group))
    point = somewhere(design, 0)

    def predicted(step):
        return -Projection(design, beta, point + step).residuals

    columns = [(predicted(step) - predicted(-step)) / 2e-6 for step in 1e-6 * np.eye(design.size)]
    assert_allclose(Projection(design, beta, point).jacobian(), np.transpose(columns), atol=1e-7)


def test_a_population_reproduces_the_simulators_catches():
    truth = simulated_truth(years=12).sel(stock="global")
    n, f = truth.stock_n.values.T, truth.harvest.sum("zone").values.T
    population = Population(np.log(np.append(n[:0:-1, 0], n[0])), f + 0.1, plus_group=True)
    assert_allclose(f * np.exp(population.log_mean), truth.catch_n.sum("zone").T)


@given(beta=st.floats(0, 1), seed=st.integers(0, 999))
@settings(max_examples=20)
def test_beta_is_the_local_share_of_the_predicted_catch(beta, seed):
    design = Design(SEEN)
    projection = Projection(design, beta, somewhere(design, seed))
    in_a, _ = np.exp(SEEN.log_catch - SEEN.split(projection.residuals)[0])
    from_global = projection.f_a * np.exp(projection.wide.log_mean)
    assert 1 - from_global.sum() / in_a.sum() == pytest.approx(beta, abs=1e-9)
    assert_allclose(projection.beta_by_year, 1 - from_global.sum(0) / in_a.sum(0), atol=1e-9)


def test_the_deviance_is_that_of_the_linearised_gaussian_model():
    design = Design(SEEN)
    solver = Solver(design)
    fit = solver.solve(0.4, design.start, solver.variances.mean, np.inf)
    weights, projection = solver.variances.weights(fit.log_sd), fit.projection
    rows = np.vstack([projection.jacobian(), np.eye(design.size)]) * weights[:, None]
    errors = np.append(projection.residuals, design.mean - projection.parameters) * weights
    squares = np.linalg.lstsq(rows, errors)[1][0]
    leverage = (np.linalg.qr(rows)[0] ** 2).sum(axis=1)
    expected = squares + np.linalg.slogdet(rows.T @ rows)[1]
    expected += solver.variances.deviance(fit.log_sd, solver.variances.totals(1 - leverage))
    assert fit.converged
    assert fit.deviance == pytest.approx(expected, abs=1e-6)


def test_the_interpolated_profile_agrees_with_fresh_fits():
    design = Design(Observations.of(simulate(0.4, years=15)))
    solver = Solver(design)
    betas, deviance = Profile(solver).curve()
    best, *others = (int(deviance.argmin()) + offset for offset in (0, -77, 83))
    fresh = [
        solver.solve(betas[index], design.start, solver.variances.mean, np.inf).deviance
        for index in (best, *others)
    ]
    assert_allclose(np.subtract(fresh[1:], fresh[0]), deviance[others], atol=0.25)
