"""The engine against a Kalman filter, where Laplace's approximation is exact."""

import subprocess
import sys

import casadi as ca
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from inout.statespace.fit import fit_model
from inout.statespace.laplace import Laplace
from inout.statespace.model import Parameter, StateSpaceModel
from inout.statespace.one_step import one_step_residuals
from inout.statespace.terms import Terms

YEARS, PRIOR_SD = 40, 3.0


def autoregression(states, given):
    terms = Terms()
    terms.independent(states[0].x, np.log(PRIOR_SD), 1 - given.later)
    terms.independent(states[0].x - given.phi * states[1].x, given.log_sd[0], given.later)
    terms.independent(given.y - states[0].x, given.log_sd[1], given.seen)
    return terms


def saturating(states, given):
    """Not linear, and with a memory of two years."""
    terms = Terms()
    expected = given.phi * ca.tanh(states[1].x) + 0.2 * states[2].x
    terms.independent(states[0].x - expected, given.log_sd[0])
    terms.independent(given.y - ca.exp(states[0].x / 3), given.log_sd[1], given.seen)
    return terms


def model_of(density=autoregression, **options):
    generator, x = np.random.default_rng(4), [0.0]
    for _ in range(YEARS - 1):
        x.append(0.7 * x[-1] + generator.normal())
    data = {
        "y": x + generator.normal(0, 0.6, YEARS),
        "seen": np.arange(YEARS) % 7 != 3,
        "later": np.arange(YEARS) > 0,
    }
    parameters = {"phi": Parameter([0.3]), "log_sd": Parameter([0.0, 0.0], is_spread=True)}
    return StateSpaceModel(density, {"x": np.zeros((YEARS, 1))}, data, parameters, **options)


def kalman(model, parameters):
    """The nll, the standardised innovations, and the last year's mean and variance."""
    phi, (process, error) = parameters[0], np.exp(2 * parameters[1:])
    mean, variance, nll, innovations = 0.0, PRIOR_SD**2, 0.0, np.full(YEARS, np.nan)
    for year, (y, seen) in enumerate(zip(model.data["y"], model.data["seen"], strict=True)):
        if year:
            mean, variance = phi * mean, phi**2 * variance + process
        if seen:
            total = variance + error
            innovations[year] = (y - mean) / np.sqrt(total)
            nll += (np.log(2 * np.pi * total) + innovations[year] ** 2) / 2
            mean, variance = mean + variance / total * (y - mean), variance * error / total
    return nll, innovations, mean, variance


def slopes(function, at, step=1e-5):
    return np.array([function(at + h) - function(at - h) for h in step * np.eye(len(at))]) / (
        2 * step
    )


@given(st.tuples(st.floats(-1, 1), st.floats(-2, 1), st.floats(-2, 1)))
def test_the_likelihood_and_its_gradient_are_the_kalman_filters(values):
    model, parameters = model_of(), np.array(values)
    point = Laplace(model).at(parameters)
    assert point.nll == pytest.approx(kalman(model, parameters)[0], rel=1e-11)
    expected = slopes(lambda p: kalman(model, p)[0], parameters)
    np.testing.assert_allclose(point.gradient, expected, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("gauss_newton", [False, True])
def test_the_gradient_is_exact_where_the_model_is_not_linear(gauss_newton):
    laplace = Laplace(model_of(saturating, memory=2, gauss_newton=gauss_newton), tolerance=1e-14)
    parameters = np.array([0.5, -0.3, 0.2])
    expected = slopes(lambda p: laplace.at(p).nll, parameters)
    np.testing.assert_allclose(laplace.at(parameters).gradient, expected, rtol=1e-6)


def test_standard_errors_add_the_parameters_uncertainty_to_the_filters():
    fit = fit_model(model := model_of())
    best = fit.point.parameters
    hessian = slopes(lambda p: slopes(lambda q: kalman(model, q)[0], p, 1e-4), best, 1e-4)
    covariance, moved = np.linalg.inv(hessian), slopes(lambda p: kalman(model, p)[2], best)
    assert fit.converged and not fit.undetermined.size
    np.testing.assert_allclose(fit.parameter_sd, np.sqrt(np.diag(covariance)), rtol=1e-3)
    _, _, mean, variance = kalman(model, best)
    twice = fit.derived(lambda states, _: 2 * states[0].x)
    assert twice.value[-1, 0] == pytest.approx(2 * mean)
    assert twice.sd[-1, 0] == pytest.approx(
        2 * np.sqrt(variance + moved @ covariance @ moved), 1e-4
    )
    np.testing.assert_allclose(np.diag(twice.covariance(np.eye(YEARS))), twice.sd[:, 0] ** 2)


def test_draws_are_seeded_and_have_those_standard_errors():
    fit = fit_model(model_of())
    draws, again = (fit.draws(np.random.default_rng(1), 20_000) for _ in range(2))
    np.testing.assert_array_equal(draws, again)
    np.testing.assert_allclose(draws.std(axis=0), fit.derived(lambda s, _: s[0].x).sd, rtol=0.03)


def test_one_step_residuals_are_the_filters_innovations():
    point = Laplace(model := model_of()).at(np.array([0.6, -0.2, -0.4]))
    by_cell = model.with_data(y=model.data["y"][:, None], seen=model.data["seen"][:, None])
    found = one_step_residuals(by_cell, point, "y", "seen")[:, 0]
    # The method reads the prediction's spread from the rise in L and its slope.
    np.testing.assert_allclose(found, kalman(model, point.parameters)[1], atol=1e-6)


def test_a_parameter_that_nothing_bears_on_is_named():
    model = model_of().with_data(seen=np.zeros(YEARS))
    assert 2 in fit_model(model).undetermined


@given(st.lists(st.booleans(), min_size=5, max_size=5).filter(any), st.floats(-0.9, 0.9))
def test_correlated_errors_with_gaps_have_the_normal_density(on, rho):
    error, sd, on = np.array([0.3, -1, 0.2, 0.9, -0.4]), np.linspace(0.5, 1.5, 5), np.array(on)
    terms = Terms()
    terms.autoregressive(ca.DM(error), ca.DM(np.log(sd)), rho, ca.DM(1.0 * on), gap=3)
    covariance = np.outer(sd, sd) * rho ** np.abs(np.subtract.outer(range(5), range(5)))
    expected = -multivariate_normal(cov=covariance[np.ix_(on, on)]).logpdf(error[on])
    assert float(terms.nll) == pytest.approx(expected)


def test_casadi_is_loaded_only_when_it_is_needed():
    code = "import sys, inout; inout.assess_zones(inout.load_stock('demo'))\n"
    code += "sys.exit('casadi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
