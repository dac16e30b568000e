"""Every model recovers its parameters, ignores units, and reduces to Schaefer where it should."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from inout import production
from inout.production.models.curves import CURVES, fit_curve
from tests.production.cases import (
    BIOLOGY,
    CASES,
    CURVE,
    DERISO,
    DRIVERS,
    HALIBUT,
    LINE,
    STOCK,
    refit,
    simulated,
)

DYNAMIC = list(CASES)[: list(CASES).index("line")]
IN_CATCH_UNITS = {"msy", "k", "b0", "biomass_msy"}


@pytest.fixture(scope="module", params=CASES)
def exact(request):
    return request.param, refit(request.param, simulated(request.param))


def test_the_cases_cover_every_model():
    assert {model for model, *_ in CASES.values()} == set(production.MODELS)


def test_parameters_come_back(exact):
    case, fit = exact
    truth = CASES[case][1]
    assert fit.status == "estimated"
    assert {name: fit.parameters[name] for name in truth} == pytest.approx(truth, rel=1e-3)


def test_msy_is_the_top_of_the_equilibrium_curve(exact):
    _, fit = exact
    efforts = fit.effort_msy * np.linspace(0, 3, 301)
    yields = efforts * fit.equilibrium_cpue(efforts)
    assert yields.argmax() == 100
    assert fit.msy is None or yields.max() == pytest.approx(fit.msy)


@pytest.mark.parametrize("case", DYNAMIC)
def test_parameters_come_back_when_driven_by_catch(case):
    model, truth, known, options = CASES[case]
    catches = simulated(case).drop(columns=["effort", "cpue"]).eval("catch = 0.9 * catch")
    fit = refit(case, production.simulate(catches, model, truth | known, **options))
    assert (fit.status, fit.settings["driver"]) == ("estimated", "catch")
    assert {name: fit.parameters[name] for name in truth} == pytest.approx(truth, rel=1e-3)


@pytest.mark.parametrize("case", CASES)
def test_kilograms_scale_msy_and_nothing_else(case):
    tonnes = simulated(case, noise=0.01)
    if case == "csirke_caddy_index":
        tonnes["catch"] = 300 * tonnes["cpue"] * (tonnes["z"] - 0.25)
    kilograms = tonnes.assign(**{c: 1000 * tonnes[c] for c in ("catch", "cpue") if c in tonnes})
    small, large = refit(case, tonnes), refit(case, kilograms)
    assert large.msy == pytest.approx(1000 * small.msy, rel=1e-6)
    for name in small.parameters.keys() - {"a", "b", "a1", "a2", "q0"}:
        factor = 1000 if name in IN_CATCH_UNITS else 1
        assert large.parameters[name] == pytest.approx(factor * small.parameters[name], rel=1e-5)
    assert large.explained == pytest.approx(small.explained)
    assert [w.key for w in large.warnings] == [w.key for w in small.warnings]


@pytest.mark.parametrize("time", ["continuous", "discrete"])
@pytest.mark.parametrize(
    ("model", "neutral"),
    [
        ("pella_tomlinson", {"m": 2}),
        ("inaccessible", {"alpha": 0}),
        ("inaccessible_area", {"total_area": 300}),
        ("inaccessible_environment", {"alpha": 0, "effect": 1}),
        ("variable_catchability", {"biomass_power": 0, "effort_power": 0}),
        ("walter", {"delayed": 0}),
        ("marchesseault", {"delayed": 0}),
    ],
)
def test_dynamic_variants_reduce_to_schaefer(model, neutral, time):
    drivers = DRIVERS.assign(area=300)
    variant = production.simulate(drivers, model, STOCK | neutral, time=time)
    plain = production.simulate(drivers, "schaefer", STOCK, time=time)
    assert variant["catch"].values == pytest.approx(plain["catch"].values, rel=1e-7)


@pytest.mark.parametrize(
    ("model", "neutral"),
    [
        ("freon_abundance", {"effect": 0}),
        ("freon_catchability", {"effect": 0}),
        ("freon_both", {"effect": 0, "share": 0.3}),
        ("composite", {}),
        ("csirke_caddy_index", {"natural_mortality": 0.2}),
    ],
)
def test_equilibrium_variants_reduce_to_schaefer(model, neutral):
    data = HALIBUT.assign(area=1, environment=np.arange(43), z=HALIBUT["effort"] + 0.2)
    variant = production.fit(data, model, fixed=neutral)
    plain = production.fit(data, "schaefer", "equilibrium")
    assert variant.effort_msy == pytest.approx(plain.effort_msy, rel=1e-5)
    assert variant.series["fitted"].values == pytest.approx(plain.series["fitted"].values, rel=1e-5)


def test_csirke_caddy_is_the_parabola_of_catch_on_z():
    data = simulated("csirke_caddy", noise=0.05)
    fit, parabola = production.fit(data, "csirke_caddy"), np.polyfit(data["z"], data["catch"], 2)
    top = -parabola[1] / (2 * parabola[0])
    found = [fit.parameters[name] for name in ("natural_mortality", "z_msy", "msy")]
    assert found == pytest.approx([np.roots(parabola).min(), top, np.polyval(parabola, top)], 1e-5)


def test_csirke_caddy_index_needs_catches_for_an_msy():
    data = simulated("csirke_caddy_index")
    assert refit("csirke_caddy_index", data).msy is None
    fit = refit("csirke_caddy_index", data.eval("catch = cpue / 0.002 * (z - 0.25)"))
    assert fit.msy == pytest.approx(6**2 / (4 * 5) / 0.002)
    assert float(fit.equilibrium([0.6])["yield"][0]) == pytest.approx(fit.msy)


@pytest.mark.parametrize("model", CURVES)
def test_equilibrium_fits_agree_with_the_batched_curves(model):
    data = HALIBUT.loc[1921:1941]
    curve = fit_curve(model, data["effort"], data["cpue"])
    fit = production.fit(data, model, "equilibrium")
    assert fit.series["fitted"].values == pytest.approx(curve.cpue(data["effort"]), rel=1e-6)


@pytest.mark.parametrize("m", [1 - 1e-9, 1, 1 + 1e-9])
@pytest.mark.parametrize(("method", "truth"), [("dynamic", STOCK), ("equilibrium", CURVE)])
def test_pella_tomlinson_passes_through_fox(m, method, truth):
    near = production.simulate(DRIVERS, "pella_tomlinson", truth | {"m": m}, method)
    fox = production.simulate(DRIVERS, "fox", truth, method)
    assert near["cpue"].values == pytest.approx(fox["cpue"].values, rel=1e-7)


@pytest.mark.parametrize("case", ["freon_catchability", "freon_exponential"])
def test_through_catchability_alone_msy_ignores_the_environment(case):
    series = refit(case, simulated(case)).series
    assert series["msy"].values == pytest.approx(float(series["msy"][0]))
    assert np.ptp(series["effort_msy"].values) > 10


def test_freon_abundance_is_a_multiple_regression():
    data = production.simulate(DRIVERS, "freon_abundance", LINE | {"effect": 0.1}, noise=0.05)
    design = np.column_stack([np.ones(20), data["environment"], data["effort"]])
    expected = design @ np.linalg.lstsq(design, data["cpue"])[0]
    fitted = production.fit(data, "freon_abundance").series["fitted"]
    assert fitted.values == pytest.approx(expected, rel=1e-5)


@given(st.floats(0.05, 2), st.floats(0.1, 1.5), st.floats(0.01, 0.9))
def test_a_year_follows_the_logistic_solution(r, start, pressure):
    stock = {"msy": r * 250, "effort_msy": 50, "k": 1000, "b0": 1000 * start}
    year = production.simulate({"year": [1, 2], "effort": [100 * pressure] * 2}, "schaefer", stock)
    f, net = r * pressure, r * (1 - pressure)
    grown = 1 + start / (1 - pressure) * np.expm1(net)
    assert year["biomass"][2] == pytest.approx(1000 * start * np.exp(net) / grown, rel=1e-6)
    assert year["catch"][1] == pytest.approx(f * 1000 / r * np.log(grown), rel=1e-6)


R, Q = 4 * 500 / 3000, 2 * 500 / 3000 / 190
RATES = {
    "walter": lambda b, past, f: b * (R - R / 3000 * (0.6 * b + 0.4 * past) - Q * f),
    "marchesseault": lambda b, past, f: R / 2 * b - R / 3000 * b**2 + R / 2 * past - Q * f * b,
    "catchability": lambda b, past, f: (
        R * b * (1 - b / 3000) - Q * (b / 1500) ** -0.3 * (f / 190) ** 0.2 * f * b
    ),
}


@pytest.mark.parametrize("case", RATES)
def test_variants_match_solve_ivp_by_the_method_of_steps(case):
    years = [lambda t: [2500.0]] * CASES[case][3].get("delay", 2)
    biomass = [2500.0]
    for f in DRIVERS["effort"][:8]:
        past = years.pop(0)
        solved = solve_ivp(
            lambda t, b, f=f, past=past: RATES[case](b, past(t)[0], f),
            (0, 1),
            biomass[-1:],
            rtol=1e-10,
            dense_output=True,
        )
        years.append(solved.sol)
        biomass.append(solved.y[0, -1])
    assert simulated(case)["biomass"].values[:9] == pytest.approx(biomass, rel=1e-6)


def test_no_catch_comes_from_a_stock_that_is_all_out_of_reach():
    made = production.simulate(DRIVERS, "inaccessible", STOCK | {"alpha": 0.4, "b0": 300})
    assert made["catch"].iloc[0] == 0 < made["catch"].iloc[-1]


@pytest.mark.parametrize("start", [3000, 1800])
def test_deriso_schnute_equals_an_age_structured_stock_with_ford_growth(start):
    m, rho, ratio = BIOLOGY.values()
    made = production.simulate(DRIVERS, "deriso_schnute", DERISO | BIOLOGY | {"b0": start}, delay=3)
    q = refit("deriso_schnute", made).parameters["q"]
    weights = [ratio, 1.0]
    while len(weights) < 200:
        weights.append(weights[-1] + rho * (weights[-1] - weights[-2]))
    weights, ages = np.array(weights[1:]), np.arange(199)

    def recruits(spawners):
        return 6 * spawners / (1 + 5 * spawners / 3000) / (np.exp(-m * ages) @ weights)

    z = brentq(lambda z: recruits(start) * np.exp(-z * ages) @ weights - start, 0.01, 3)
    numbers, biomass, catches = recruits(start) * np.exp(-z * ages), [start] * 3, []
    for f in q * DRIVERS["effort"]:
        catches.append(f / (f + m) * (1 - np.exp(-f - m)) * numbers @ weights)
        numbers = np.append(recruits(biomass[-3]), numbers[:-1] * np.exp(-f - m))
        biomass.append(numbers @ weights)
    assert made["biomass"].values == pytest.approx(biomass[2:-1], rel=1e-6)
    assert made["catch"].values == pytest.approx(catches, rel=1e-6)


def test_deriso_schnute_without_growth_or_delay_is_schaefer():
    plain = {"rho": 0, "weight_ratio": 0, "gamma": 1, "natural_mortality": 0.002}
    years = pd.DataFrame({"year": range(300), "effort": 150 + 100 * np.sin(np.arange(300) / 30)})
    stock = {"k": 3000, "b0": 2500, "effort_msy": 190}
    deriso = production.simulate(
        years, "deriso_schnute", stock | plain | {"compensation": 6}, delay=1
    )
    r = 5 * (1 - np.exp(-0.002))
    schaefer = production.simulate(
        years, "schaefer", stock | {"msy": r * 3000 / 4}, time="discrete"
    )
    # They differ only by the order of the rates, which are near 1%.
    assert deriso["catch"].values == pytest.approx(schaefer["catch"].values, rel=0.01)
