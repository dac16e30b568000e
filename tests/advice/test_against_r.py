"""Recruitment curves, forecasts and EqSim on North Sea plaice, and SAM's forecast of cod.

The single values are those of FLCore 2.6.30, FLash 2.5.11 and EqSim.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import inout
from inout.advice.catch_options import Option, forecast_of
from inout.advice.long_term import f_at_risk, long_term, msy_range
from inout.advice.outlook import outlook_of
from inout.advice.population import Chance
from inout.advice.reference_points import find_reference_points
from inout.dynamics.per_recruit import Fishing, thompson_bell
from inout.dynamics.recruitment import CurveDraws, fit_curve
from inout.io.download import Downloads
from tests.advice.plaice import published_history
from tests.north_sea_plaice import PLAICE, north_sea_plaice
from tests.statespace.sam.reference import reference_stock

MODELS = {"bevholt": "beverton_holt", "ricker": "ricker", "segreg": "segmented"}
BLIM, BTRIGGER = 207288, 564599


@pytest.fixture(scope="module")
def plaice(originals, tmp_path_factory):
    stock = north_sea_plaice(tmp_path_factory.mktemp("plaice"))
    history = published_history(stock, recruitment_years=(1957, 2017))
    # The file has a weight of 0 where no fish were weighed. We leave that out, and FLR averages it.
    weights = inout.read_flstock(Downloads().fetch(*PLAICE))[["landings_wt", "discards_wt"]]
    data = history.assessed.data.assign(weights)
    return replace(history, assessed=replace(history.assessed, data=data))


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("beverton_holt", [1263282.24, 93979.2281, 40.4042125]),
        ("ricker", [5.19711256, 1.65466105e-06, 41.5315052]),
        # FLR's own search stops at a lesser optimum, with an nll of 41.2137.
        ("segmented", [4.87293189, 203390.930, 40.9379833]),
    ],
)
def test_each_curve_is_at_its_global_optimum(plaice, model, expected):
    fit = inout.fit_recruitment(*plaice.pairs[:2], model=model)
    assert_allclose([fit.a, fit.b, fit.nll], expected, rtol=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_equilibrium_on_a_curve_matches_flbrp(shared, plaice, name):
    folder = shared / "reference" / "stock_recruit"
    theirs = pd.read_csv(folder / "curve.csv").query("model == @name")
    at_age = pd.read_csv(folder / "at_age.csv")
    landed, discarded = at_age.landings_sel.values, at_age.discards_sel.values
    fishing = Fishing(landed + discarded, landed, at_age.landings_wt.values)
    none, f = Fishing(*np.zeros((3, 10))), theirs.fbar.values
    per_recruit = thompson_bell(f, fishing, none, plaice.assessed.biology([2015, 2016, 2017]))
    recruits = fit_curve(MODELS[name], *plaice.pairs[:2]).steady_recruits(per_recruit.ssb)
    assert_allclose(recruits * per_recruit.ssb, theirs.ssb.clip(lower=0), rtol=1e-6, atol=1e-3)
    landings = recruits * f * per_recruit.cpue
    assert_allclose(landings, theirs["yield"].clip(lower=0), rtol=1e-6, atol=1e-3)


def options_for(history, targets):
    options = [Option(quantity, quantity, target) for quantity, target in targets]
    return forecast_of(outlook_of(history, "local"), options, "local")


def test_the_forecast_matches_flash(plaice):
    found = options_for(plaice, [("fbar", 0.21), ("landings", 1e5), ("ssb", 1e6)])
    assert found.year == 2019
    assert_allclose(found.options.catch, [141046.789, 151252.802, 167308.192], rtol=1e-6)
    assert_allclose(found.years.loc[0, ["catch", "ssb"]], [131605.187, 941449.390], rtol=1e-6)


def test_every_option_of_flash_is_matched(shared, plaice):
    theirs = pd.read_csv(shared / "reference" / "forecast" / "ple4" / "options.csv")
    targets = zip(theirs.basis.str.removesuffix("_2020"), theirs.target, strict=True)
    ours = options_for(plaice, targets).options
    names = {name: f"{name}_2019" for name in ("fbar", "catch", "landings", "discards")}
    for name, column in (names | {"ssb": "ssb_2020", "ssb_advice_year": "ssb_2019"}).items():
        assert_allclose(ours[name], theirs[column], rtol=1e-6, err_msg=name)


def eqsim_draws(shared, recruitment):
    rows = pd.read_csv(shared / "reference" / "eqsim" / f"sr_draws_{recruitment}.csv")
    is_bevholt = rows.model == "bevholt"  # EqSim writes that curve as a·S/(1 + b·S)
    a, b = rows.a.mask(is_bevholt, rows.a / rows.b), rows.b.mask(is_bevholt, 1 / rows.b)
    columns = rows.model.map(MODELS), a, b, rows.sigma, rows.rho
    return CurveDraws(*(np.array(column.tolist()) for column in columns))


@pytest.mark.parametrize("recruitment", ["segreg", "mix"])
@pytest.mark.parametrize("scenario", ["no_error", "error", "error_trigger"])
def test_the_long_term_matches_eqsim(shared, plaice, recruitment, scenario):
    theirs, points = (
        pd.read_csv(shared / "reference" / "eqsim" / f"{name}.csv").query(
            f"recruitment == '{recruitment}' and scenario == '{scenario}' and seed == 1"
        )
        for name in ("curves", "refpts")
    )
    ours = long_term(
        plaice,
        eqsim_draws(shared, recruitment),
        Chance.drawn(np.random.default_rng(1), 500),
        theirs.f.values,
        BLIM,
        BTRIGGER if scenario == "error_trigger" else None,
        with_error=scenario != "no_error",
    )
    # Where the stock is collapsing, EqSim's own seeds differ by far more than 2%.
    is_sound = theirs.p_below_blim.values < 0.05
    for name in ("landings", "ssb"):
        median = ours[name].sel(quantile=0.5).values
        assert_allclose(median[is_sound], theirs[f"{name}_p50"][is_sound], rtol=0.02)
    expected = points[["fmsy_lower", "fmsy", "fmsy_upper", "fp05"]].iloc[0]
    assert_allclose([*msy_range(ours), f_at_risk(ours, 0.05)], expected, rtol=0.03)


def test_reference_points_from_our_own_draws_are_near_eqsims(plaice):
    given = inout.GivenPoints(blim=BLIM, btrigger=BTRIGGER, flim=0.5)
    points = find_reference_points(plaice, given, "local")
    assert_allclose([points.fmsy, points.fp05], [0.1892, 0.877], rtol=0.03)
    assert (points.blim, points.btrigger, points.flim) == (BLIM, BTRIGGER, 0.5)


def test_sams_forecast_of_cod_is_matched_within_its_simulation_error(shared):
    settings = inout.AdviceSettings(
        status_quo_years=(2015, 2015),
        forecast_biology_years=(2011, 2015),
        recruitment_years=(2006, 2015),
        resample_recruits=True,
        forecast_draws=20_000,
    )
    stock = reference_stock(shared, "nscod")[0]
    ours = inout.forecast(stock, settings, f_multiplier=1).years.set_index("year")
    runs = pd.read_csv(shared / "reference" / "forecast" / "sam_nscod" / "summary.csv")
    theirs = runs.query("quantity != 'recruits'").groupby(["year", "quantity"]).mean()
    for (year, name), row in theirs.iterrows():
        # Three standard errors of a quantile of SAM's 3,000 normal draws, in sd of the log.
        sd = np.log(row.high / row.low) / 3.92
        for end, column, error in (
            ("", "median", 0.069),
            ("_lower", "low", 0.146),
            ("_upper", "high", 0.146),
        ):
            assert abs(np.log(ours.loc[year, name + end] / row[column])) < error * sd, (year, name)


def test_a_break_above_most_of_the_cods_biomasses_is_warned_of(shared):
    advice = inout.advise(reference_stock(shared, "nscod")[0], draws=20)
    zone = advice.zones["local"]
    assert zone.points.blim > np.median(zone.outlook.history.ssb)
    assert "advice.blim_high" in [item.key for item in advice.notes]
