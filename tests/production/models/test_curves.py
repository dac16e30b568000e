import numpy as np
import pytest
from scipy.optimize import least_squares

from inout.errors import InputError
from inout.production.models.curves import CURVES, SHAPE_LIMITS, average_effort, fit_curve

EFFORT = np.linspace(0.4, 1.5, 25)


def noisy_series(count, noise):
    rng = np.random.default_rng(1)
    return np.exp(2 - 0.8 * EFFORT + rng.normal(0, noise, (count, EFFORT.size)))


def test_fox_weights_favour_the_latest_year():
    averaged = average_effort([6, 12, 18, np.nan, 6, 6, 12], 3)
    np.testing.assert_allclose(averaged, [np.nan, np.nan, 14, np.nan, np.nan, np.nan, 9])


def test_equal_weights_and_a_window_longer_than_the_series():
    np.testing.assert_allclose(average_effort([[2, 4, 8]], 2, "equal"), [[np.nan, 3, 6]])
    assert np.isnan(average_effort([2, 4], 3)).all()
    with pytest.raises(InputError, match="whole number"):
        average_effort([2, 4], 0)


@pytest.mark.parametrize(("model", "scale"), [("schaefer", np.asarray), ("fox", np.log)])
def test_lines_match_polyfit(model, scale):
    cpue = noisy_series(1, 0.1)[0]
    curve = fit_curve(model, EFFORT, cpue)
    line = np.polyfit(EFFORT, scale(cpue), 1)
    np.testing.assert_allclose(scale(curve.cpue([0, 2])), np.polyval(line, [0, 2]))
    assert curve.r_squared == pytest.approx(np.corrcoef(EFFORT, scale(cpue))[0, 1] ** 2)
    assert curve.falls


@pytest.mark.parametrize("shape", [0.3, 0.999, 1.001, 1.102, 2, 4])
def test_pella_tomlinson_recovers_its_shape(shape):
    cpue = 7 * (1 - (shape - 1) / shape * EFFORT / 1.2) ** (1 / (shape - 1))
    curve = fit_curve("pella_tomlinson", EFFORT, cpue)
    assert curve.shape == pytest.approx(shape, abs=1e-6)
    assert curve.cpue([0]) == pytest.approx(7, rel=1e-5)
    assert not curve.shape_at_limit


@pytest.mark.parametrize("noise", [0.05, 0.6])
def test_no_general_optimiser_beats_the_batched_fit(noise):
    cpue = noisy_series(12, noise)
    curve = fit_curve("pella_tomlinson", EFFORT, cpue)
    sums = (np.log(cpue / curve.cpue(EFFORT)) ** 2).sum(axis=-1)
    bounds = ([-np.inf, -np.inf, SHAPE_LIMITS[0]], [np.inf, np.inf, SHAPE_LIMITS[1]])

    def misfit(p, series):
        base = np.maximum(1 + (p[2] - 1) * p[1] * (EFFORT - 1), 1e-12)
        return p[0] + np.log(base) / (p[2] - 1) - np.log(series)

    for series, ours in zip(cpue, sums, strict=True):
        for shape in (0.5, 3):
            theirs = least_squares(misfit, [1, -0.3, shape], bounds=bounds, args=(series,))
            assert ours <= 2 * theirs.cost * (1 + 1e-7)
    assert curve.shape_at_limit.any() or noise < 0.1


@pytest.mark.parametrize("model", CURVES)
def test_constant_or_rising_series_do_not_fall(model):
    effort = [[0.1, 0.1, 0.1, 0.1], [1, 2, 3, 4], [1, 2, 3, 4]]
    curve = fit_curve(model, effort, [[4, 3, 2, 1], [0.7, 0.7, 0.7, 0.7], [1, 2, 3, 5]])
    assert not curve.falls.any()
    assert list(curve.r_squared[:2]) == [0, 0]
