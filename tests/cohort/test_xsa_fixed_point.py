"""The accelerated iteration, on linear maps whose solution and rates are known."""

import numpy as np
from numpy.testing import assert_allclose

from inout.cohort.xsa.fixed_point import iterate, slowest_rate

RATES = np.array([[0.98, 0.5, 0.1], [1.05, 0.5, 0.1], [0.6, 0.3, 0.0]])
TARGET = np.arange(9.0).reshape(3, 3) / 100 + 0.01


def step(x):
    return (RATES - 1) * (x - TARGET)


def test_mixing_reaches_the_same_point_sooner():
    plain, mixed = (iterate(step, np.zeros((3, 3)), 1e-12, 1500, below) for below in (0, 1))
    assert plain.converged.tolist() == [True, False, True]
    assert_allclose(mixed.x[[0, 2]], TARGET[[0, 2]], atol=1e-10)
    assert mixed.iterations[0] * 20 < plain.iterations[0]


def test_the_slowest_rate_is_the_leading_eigenvalue():
    assert_allclose(slowest_rate(step, iterate(step, TARGET, 1e-12, 1, 0)), RATES[:, 0], atol=1e-7)


def test_a_problem_that_breaks_leaves_the_others_alone():
    found = iterate(lambda x: step(x) * [[1], [np.nan], [1]], np.zeros((3, 3)), 1e-12, 100, 1)
    assert found.converged.tolist() == [True, False, True]
