import numpy as np
import pytest
from scipy import stats

from inout import production
from inout.errors import InputError
from tests.production.cases import DRIVERS, HALIBUT, LALOE_TIES, STOCK, YELLOWFIN, simulated

WARS = HALIBUT.loc[1921:1941]
LINE = stats.linregress(WARS["effort"], WARS["cpue"])


@pytest.fixture(scope="module")
def line():
    return production.fit(WARS, "schaefer", "equilibrium")


def statistic(fit, held):
    return (held.residual_sum / fit.residual_sum - 1) * (fit.observations - len(fit.free))


def test_errors_and_profile_of_a_line_are_the_textbook_ones(line):
    errors = line.standard_errors
    assert (errors["a"], errors["b"]) == pytest.approx((LINE.intercept_stderr, LINE.stderr))
    curve, reach = production.profile(line, "b"), stats.t.ppf(0.95, 19) * LINE.stderr
    assert (curve.lower, curve.upper) == pytest.approx((LINE.slope - reach, LINE.slope + reach))


def test_the_profile_of_a_ratio_is_fiellers_interval(line):
    curve = production.profile(line, "effort_msy")
    for effort in (float(curve.lower), float(curve.upper)):
        covariance = -WARS["effort"].mean() * LINE.stderr**2
        variance = (
            LINE.intercept_stderr**2 + 4 * effort * covariance + (2 * effort * LINE.stderr) ** 2
        )
        t = abs(LINE.intercept + 2 * effort * LINE.slope) / np.sqrt(variance)
        assert t == pytest.approx(stats.t.ppf(0.95, 19), rel=5e-3)


@pytest.mark.parametrize("driver", ["effort", "catch"])
@pytest.mark.parametrize("name", ["msy", "k"])
def test_profile_limits_agree_with_fixing_the_parameter(driver, name):
    data, options = simulated("schaefer", noise=0.08), {"driver": driver, "time": "discrete"}
    fit = production.fit(data, **options)
    curve = production.profile(fit, name)
    for end in (curve.lower, curve.upper):
        held = production.fit(data, fixed={name: float(end)}, **options)
        assert statistic(fit, held) == pytest.approx(float(curve.threshold), rel=0.02)


def test_the_region_agrees_with_fixing_both():
    data = simulated("fox", noise=0.08)
    fit = production.fit(data, "fox")
    region = production.joint_region(fit, points=9)
    assert region["closed"]
    assert region["threshold"] == pytest.approx(stats.f.ppf(0.9, 2, 16))
    cell = region.isel(msy=3, effort_msy=5)
    held = production.fit(data, "fox", fixed={n: float(cell[n]) for n in ("msy", "effort_msy")})
    assert statistic(fit, held) / 2 == pytest.approx(float(cell["statistic"]), rel=1e-3)


def test_a_ridge_has_an_open_profile_and_no_bootstrap():
    fit = production.fit(YELLOWFIN, "pella_tomlinson", fixed=LALOE_TIES)
    assert np.isnan(production.profile(fit, "m").lower)
    with pytest.raises(InputError, match="Fix m"):
        production.bootstrap(fit)


def test_the_bootstrap_of_a_line_has_its_standard_error_and_is_seeded(line):
    result = production.bootstrap(line, 4000)
    assert float(result["draws"].sel(quantity="b").std()) == pytest.approx(LINE.stderr, rel=0.04)
    assert result.identical(production.bootstrap(line, 4000))
    assert not result.equals(production.bootstrap(line, 4000, seed=1))


def test_blocks_widen_the_interval_of_streaky_residuals():
    fit = production.fit(HALIBUT, window=2)
    single, runs = (production.bootstrap(fit, block=b).sel(quantity="msy") for b in (1, 5))
    assert runs.upper - runs.lower > 1.15 * (single.upper - single.lower)


def test_intervals_hold_the_truth_about_nine_times_in_ten():
    held = np.zeros(2)
    for seed in range(120):
        data = production.simulate(
            DRIVERS, "schaefer", STOCK, time="discrete", noise=0.1, seed=seed
        )
        fit = production.fit(data, time="discrete", criterion="log")
        intervals = production.profile(fit), production.bootstrap(fit, 100).sel(quantity="msy")
        held += [bool(item.lower < 500 < item.upper) for item in intervals]
    fewest, most = stats.binom.interval(0.99, 120, 0.9)
    assert ((held >= fewest) & (held <= most)).all()


def test_chows_test_matches_a_regression_with_dummies():
    data = HALIBUT.loc[1921:]
    late = (data.index > 1941).astype(float)
    design = np.column_stack([np.ones(37), data["effort"], late, late * data["effort"]])
    full, joint = (np.linalg.lstsq(design[:, :n], data["cpue"])[1][0] for n in (4, 2))
    test = production.fit_periods(data, [(1921, 1941), (1942, 1957)]).tests.iloc[0]
    assert test["p_value"] == pytest.approx(stats.f.sf((joint / full - 1) * 33 / 2, 2, 33))
    with pytest.raises(InputError, match="overlap"):
        production.fit_periods(data, [(1921, 1942), (1942, 1957)])
