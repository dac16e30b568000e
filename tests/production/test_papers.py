"""The papers' tables, against a separate implementation's refit, to the last digit it gives.

The expected values are those refits, except where a test names the paper's own.
The manual's page on production models sets them beside the printed figures.
"""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from inout import production
from inout.messages import collect_notes
from tests.production.cases import FIFTEEN, HALIBUT, LALOE_TIES, TWO_YEARS, YELLOWFIN, keys


def printed(text):
    """Equal to a figure, within half a unit of its last digit."""
    return pytest.approx(float(text), abs=0.5 * 10 ** Decimal(text).as_tuple().exponent, rel=0)


def assert_figures(fit, **figures):
    assert fit.status == "estimated"
    assert {name: fit.parameters[name] for name in figures} == {
        name: printed(text) for name, text in figures.items()
    }


@pytest.fixture(scope="module")
def classic(shared):
    return lambda name: pd.read_csv(next((shared / "data/tidy/classic").glob(f"{name}_*.csv")))


@pytest.fixture(scope="module")
def by_area():
    return production.fit(YELLOWFIN, "inaccessible_area", fixed=LALOE_TIES)


@pytest.mark.parametrize(
    ("model", "years", "a", "b", "r"),
    [
        ("schaefer", (1915, 1920), "152.9", "-0.1916", "-0.241"),
        ("schaefer", (1921, 1941), "115.8", "-0.1301", "-0.799"),
        ("fox", (1921, 1941), "183.7", "-0.00262", "-0.844"),
        ("schaefer", (1942, 1957), "253.8", "-0.505", "-0.926"),
        ("schaefer", None, "181.6", "-0.2698", None),
        ("fox", None, "285.2", "-0.00354", None),
    ],
)
def test_halibut_lines(model, years, a, b, r):
    fit = production.fit(HALIBUT, model, years=years, **TWO_YEARS)
    assert (fit.parameters["a"], fit.parameters["b"]) == (printed(a), printed(b))
    assert r is None or fit.correlation == printed(r)


def test_halibut_between_the_wars():
    line, curve = production.fit_models(
        HALIBUT, ["schaefer", "fox"], years=(1921, 1941), **TWO_YEARS
    )
    assert_figures(line, msy="25747", effort_msy="444.8")
    assert curve.msy == printed("25831")
    effort = HALIBUT["effort"].rolling(2).mean().loc[1921:1941]
    slope = np.polyfit(effort, np.log(HALIBUT["cpue"].loc[1921:1941]), 1)[0]
    assert curve.effort_msy == pytest.approx(-1 / slope) == printed("382.3")
    assert "extrapolated" in keys(curve.warnings)
    assert "extrapolated" not in keys(line.warnings)


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ((1921, 1941), [-0.700, -0.750, -0.707, -0.629, -0.359]),
        ((1942, 1957), [-0.910, -0.855, -0.743, -0.737, -0.676]),
    ],
)
def test_halibut_lags(years, expected):
    assert production.lag_correlations(HALIBUT, years).values == pytest.approx(expected, abs=5e-4)


def test_halibut_periods_as_daget_and_le_guen_read_them():
    spans = [(1915, 1920), (1921, 1941), (1942, 1957)]
    periods = production.fit_periods(HALIBUT, spans, **TWO_YEARS)
    assert list(periods.levels["economic_level"].round(1)) == [338.9, 469.4, 295.7]
    potential = periods.levels["potential_level"]
    assert potential.iloc[1] / potential.iloc[2] == printed("0.46")
    assert list(periods.tests["same_line"]) == [False, True, False]
    assert periods.fits[0].observations == 5
    assert production.choose_curve(HALIBUT, **TWO_YEARS).model == "fox"
    assert production.choose_curve(HALIBUT, (1921, 1941), **TWO_YEARS).model == "schaefer"


def test_fifteen_catches_come_back_from_the_papers_values():
    truth = {"msy": 500, "effort_msy": 188, "k": 2400, "b0": 2100, "alpha": 0.1}
    made = production.simulate(FIFTEEN, "inaccessible", truth)
    assert (made["catch"] / FIFTEEN["catch"] - 1).abs().max() < 0.016


def test_pella_tomlinson_on_the_fifteen_periods():
    fit = production.fit(FIFTEEN, "pella_tomlinson")
    assert_figures(fit, msy="498.8", effort_msy="196.5", m="1.049", k="2436", b0="1830")
    assert fit.explained > 0.99


def test_yellowfin_by_area(by_area):
    # The refit gives 22,053. solve_ivp at a tolerance of 1e-12 gives 22,052.47.
    assert_figures(by_area, msy="148.3", effort_msy="22052", total_area="424.6")
    assert by_area.residual_sum == printed("0.4307")
    assert by_area.explained == printed("0.56")
    assert float(by_area.series["alpha"].sel(year=1983)) == printed("0.18")
    assert "1973, 1977, 1980" in str(by_area.warnings)


def test_yellowfin_by_area_has_a_lower_minimum_far_away(by_area):
    with collect_notes() as notes:
        production.profile(by_area, values=[150, 620])
    assert keys(notes) == ["better_fit"]
    start = {"msy": 620, "total_area": 1300}
    far = production.fit(YELLOWFIN, "inaccessible_area", fixed=LALOE_TIES, start=start)
    # From solve_ivp and SciPy's least_squares.
    assert (far.residual_sum, far.parameters["msy"]) == (printed("0.4065"), printed("642"))
    assert far.msy is None


def test_yellowfin_area_trend():
    trend = production.area_trend(YELLOWFIN["observed_area"], (1969, 1983))
    assert trend.attrs["r_squared"] == printed("0.932")
    assert trend.values == pytest.approx(YELLOWFIN["area"].values, abs=0.6)


def test_yellowfin_implied_areas_give_the_observed_catches(by_area):
    values = {name: by_area.parameters[name] for name in (*by_area.free, "k", "b0")}
    areas = YELLOWFIN.assign(area=by_area.implied_covariate().values)
    made = production.simulate(areas, "inaccessible_area", values)
    assert made["catch"].values == pytest.approx(YELLOWFIN["catch"].values, rel=1e-4)


def test_yellowfin_fit_that_brings_the_areas_closest(by_area):
    fit = production.fit(YELLOWFIN, "inaccessible_area", fixed=LALOE_TIES, criterion="area")
    assert fit.status == "estimated"
    areas = [item.implied_covariate().values for item in (fit, by_area)]
    distances = ((areas - YELLOWFIN["area"].values) ** 2).sum(axis=1)
    assert fit.residual_sum == pytest.approx(distances[0])
    assert distances[0] < distances[1]


def test_yellowfin_pella_tomlinson():
    fit = production.fit(YELLOWFIN, "pella_tomlinson", fixed=LALOE_TIES | {"m": 0.9})
    assert_figures(fit, msy="110.4", effort_msy="46023")
    assert fit.explained == printed("0.31")
    assert fit.standard_errors["msy"] == printed("8")


def test_yellowfin_with_m_free_lies_on_a_ridge():
    fit = production.fit(YELLOWFIN, "pella_tomlinson", fixed=LALOE_TIES)
    assert (fit.status, fit.msy, fit.effort_msy) == ("ridge", None, None)
    assert "Fix m" in str(fit.reasons[-1])


def test_pacific_yellowfin_at_equilibrium(classic):
    line, curve = production.fit_models(classic("yellowfin"), ["schaefer", "fox"], window=3)
    assert line.settings["years"] == [1936, 1967]
    assert_figures(line, msy="185239", effort_msy="32978")
    assert_figures(curve, msy="183567", effort_msy="41321")


def test_pacific_yellowfin_region_is_off_centre_and_tilted(classic):
    """The two features that Laloë describes in his figure 10.3."""
    fit = production.fit(classic("yellowfin"), "pella_tomlinson", window=3)
    region = production.joint_region(fit, 0.95)
    inside = region["inside"].to_series().loc[lambda cell: cell].index.to_frame()
    assert inside["msy"].max() - fit.msy > 3 * (fit.msy - inside["msy"].min())
    assert inside.corr().loc["msy", "effort_msy"] > 0.5


def test_albacore(classic):
    fox = production.fit(classic("albacore"), "fox", time="discrete", fixed={"b0": "k"})
    assert_figures(fox, r="0.24639", k="232.346")
    schaefer = production.fit(classic("albacore"), "schaefer", time="discrete")
    assert_figures(schaefer, r="0.30816", k="251.60", b0="289.59", msy="19.383")
    assert "above_unfished" in keys(schaefer.warnings)


@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_rock_lobster_with_a_free_start_is_degenerate(classic, time):
    fit = production.fit(classic("lobster"), "schaefer", time=time)
    assert (fit.status, fit.msy) == ("degenerate", None)
    assert "b0=k" in str(fit.reasons[-1])
