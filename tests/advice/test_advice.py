"""The laws of the advice, on simulated stocks."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import inout
from inout import AdviceSettings, GivenPoints, InputError, KnownBeta
from inout.advice.advice import histories_of
from inout.advice.by_zone import mixed_stocks, zone_advice
from inout.advice.outlook import outlook_of
from inout.advice.reference_points import ReferencePoints
from inout.dynamics.recruitment import SHAPES

DEMO = inout.load_stock("demo").replace(advice=AdviceSettings(draws=30))
ALONE = DEMO.replace(outer=None)


@pytest.fixture(scope="module")
def advice():
    return inout.advise(DEMO)


def with_points(stock=ALONE, **points):
    every = {"fmsy_lower": 0.01, "fmsy_upper": 1.0, "fp05": 2.0, "flim": 3.0, "fmsy": 0.25}
    given = GivenPoints(**every | points)
    return stock.replace(local=replace(stock.local, reference_points=given))


def by_zone(stock, beta, fmsy, btrigger):
    """The advice at one β from given points, whose triggers are so many times the last SSB."""
    histories = histories_of(stock, ["local", "outer"])
    outlooks = {zone: outlook_of(history, zone) for zone, history in histories.items()}
    points = {
        zone: ReferencePoints(fmsy[at], 0.5 * btrigger[at] * h.ssb[-1], btrigger[at] * h.ssb[-1])
        for at, (zone, h) in enumerate(histories.items())
    }
    (mixed,) = mixed_stocks(stock, np.array([beta]), outlooks, points)
    return pd.DataFrame(zone_advice(mixed)[0]).set_index("zone"), mixed.points


def pairs_of(low, high):
    return st.tuples(st.floats(low, high), st.floats(low, high))


def single_stock_catch(zone, stock, fmsy, blim, btrigger):
    alone = stock.replace(local=zone, outer=None)
    alone = with_points(alone, fmsy=fmsy, blim=float(blim), btrigger=float(btrigger))
    return inout.forecast(alone, AdviceSettings(draws=20)).options.catch[0]


@settings(max_examples=25)
@given(st.integers(0, 99), st.floats(0, 1), pairs_of(0.05, 0.8), pairs_of(0.3, 3))
def test_no_stock_is_fished_above_its_target(seed, beta, fmsy, btrigger):
    rows, _ = by_zone(inout.simulate(seed=seed, years=12), beta, fmsy, btrigger)
    stocks = rows.iloc[0]
    assert stocks.fbar_global <= min(stocks.target_global, fmsy[1]) * (1 + 1e-9) + 1e-12
    assert stocks.fbar_global == pytest.approx(stocks.target_global, abs=1e-9)
    if beta > 0:
        assert stocks.fbar_local <= min(stocks.target_local, fmsy[0]) * (1 + 1e-9)
    assert (rows.catch >= 0).all()


@settings(max_examples=4)
@given(st.integers(0, 99), pairs_of(0.05, 0.8), pairs_of(0.3, 3))
def test_at_either_end_the_advice_is_that_of_ordinary_stocks(seed, fmsy, btrigger):
    stock = inout.simulate(seed=seed, years=12)
    apart, _ = by_zone(stock, 1, fmsy, btrigger)
    for at, (key, zone) in enumerate(stock.zones.items()):
        trigger = btrigger[at] * histories_of(stock, [key])[key].ssb[-1]
        alone = single_stock_catch(zone, stock, fmsy[at], trigger / 2, trigger)
        assert apart.catch[key] == pytest.approx(alone, rel=1e-9, abs=1e-6)

    together, points = by_zone(stock, 0, fmsy, btrigger)
    total = stock.local.catch_numbers + stock.outer.catch_numbers
    pooled = replace(stock.outer, catch_numbers=total, landings=None)
    alone = single_stock_catch(pooled, stock, points.fmsy, points.blim, points.btrigger)
    assert together.catch.sum() == pytest.approx(alone, rel=1e-9, abs=1e-6)


def test_the_same_seed_gives_the_same_advice_with_any_number_of_workers(advice):
    again = inout.advise(DEMO, jobs=3)
    assert again.to_dict() == advice.to_dict()
    pd.testing.assert_frame_equal(again.mixing.risk, advice.mixing.risk, check_exact=True)
    assert inout.reference_points(DEMO, seed=1).fmsy != advice.zones["local"].points.fmsy


def test_the_safe_catch_is_the_least_across_the_interval(advice):
    mixing = advice.mixing
    assert mixing.interval == (mixing.beta.lower, mixing.beta.upper)
    inside = mixing.by_beta[mixing.by_beta.beta.between(*mixing.interval)]
    for zone, catch in mixing.safe_catch.items():
        assert 0 < catch <= inside.catch[inside.zone == zone].min()
        assert catch <= mixing.at_estimate.catch[zone]


def test_the_risk_has_a_row_for_each_stock_that_exists(advice):
    risk = advice.mixing.risk.set_index(["assumed_beta", "true_beta", "stock"]).risk
    assert len(risk) == 11 * 21 and (0, 0, "local") not in risk and risk.between(0, 1).all()
    assert risk[0, 1, "local"] >= risk[1, 1, "local"]


def test_a_known_beta_sets_the_range():
    found = inout.advise(DEMO.replace(known_beta=KnownBeta(value=0.8, range=(0.7, 0.9))), draws=20)
    assert (found.mixing.chosen, found.mixing.interval) == (0.8, (0.7, 0.9))


def rule(blim, btrigger):
    """The advice with Blim and the trigger at so many times the SSB of the advice year."""
    ssb = inout.forecast(ALONE, fbar=0).options.ssb_advice_year[0]
    zone = inout.advise(with_points(blim=blim * ssb, btrigger=btrigger * ssb)).zones["local"]
    return zone.rule.key.removeprefix("advice.rule_"), zone.forecast.options, zone.points


def test_the_rule_at_each_level_of_the_stock():
    reason, options, _ = rule(0.5, 0.9)
    assert (reason, options.fbar[0]) == ("fmsy", pytest.approx(0.25))
    reason, options, _ = rule(0.5, 2)
    assert (reason, options.fbar[0]) == ("reduced", pytest.approx(0.125))
    unfished = 1 + inout.forecast(ALONE, fbar=0).options.ssb_change[0]
    reason, options, points = rule(0.98 * unfished, unfished)
    assert (reason, options.ssb[0]) == ("rebuild", pytest.approx(points.blim))
    reason, options, _ = rule(2 * unfished, 3 * unfished)
    assert (reason, options.catch[0]) == ("zero", 0)
    out_of_reach = options.set_index("basis").loc["ssb_blim"]
    assert np.isnan(out_of_reach.catch) and out_of_reach.note.key == "advice.not_even_unfished"


def test_the_year_between_is_set_by_f_or_by_a_catch():
    by_catch = inout.forecast(ALONE, fbar=0.2, interim_catch=4000)
    assert by_catch.years.catch[0] == pytest.approx(4000)
    by_f = inout.forecast(ALONE, fbar=0.2, interim_f=float(by_catch.years.fbar[0]))
    assert by_f.options.catch[0] == pytest.approx(by_catch.options.catch[0])
    with pytest.raises(InputError, match="interim_catch: found 1,000,000 t"):
        inout.forecast(ALONE, fbar=0.2, interim_catch=1_000_000)
    assert inout.forecast(ALONE, catch=1e6).options.note[0].key == "advice.not_at_any_f"


def test_what_is_missing_is_asked_for():
    with pytest.raises(InputError, match=r"Give local\.maturity"):
        inout.advise(ALONE.replace(local=replace(ALONE.local, maturity=None)))
    short = ALONE.replace(years=(2014, 2020))
    with pytest.raises(InputError, match=r"fmsy, blim, btrigger under \[local.reference_points\]"):
        inout.advise(short)
    assert inout.advise(with_points(short, blim=1e3, btrigger=2e3)).zones["local"].catch > 0
    with pytest.raises(InputError, match=r"advice\.recruitment_years: .* within 1991–2020"):
        inout.advise(ALONE, recruitment_years=(1950, 2000))


@given(st.sampled_from(list(SHAPES)), st.integers(0, 999))
def test_no_curve_on_a_grid_fits_better(model, seed):
    ssb, recruits = np.random.default_rng(seed).lognormal(0, 0.6, (2, 15))
    fit, b = inout.fit_recruitment(ssb, recruits, model), np.geomspace(1e-3, 30, 3000)[:, None]
    assert fit.sigma <= np.log(recruits / SHAPES[model](ssb, b)).std(axis=1).min() + 1e-6


@pytest.mark.parametrize(
    ("ssb", "message"), [([1, 2], "at least 3"), ([1, 0, 3], "value 2: found 0"), ("a", "numbers")]
)
def test_bad_pairs_are_refused(ssb, message):
    with pytest.raises(InputError, match=message):
        inout.fit_recruitment(ssb, [1, 2, 3])


def test_yield_on_a_curve_has_the_recruits_that_its_spawners_give():
    def local_recruits(**options):
        found = inout.equilibrium_yield(DEMO, 1, [0.5, 2], **options)
        return (found.ssb_local / inout.equilibrium_yield(DEMO, 1, [0.5, 2]).ssb_local).values[0]

    assert_allclose(local_recruits(recruitment="constant"), 1)
    light, heavy = local_recruits(recruitment="ricker")
    fit = inout.reference_points(DEMO).fits["ricker"]
    ssb = inout.equilibrium_yield(DEMO, 1, [0.5, 2], "ricker").ssb_local.values[0]
    usual = float(inout.equilibrium_yield(DEMO, 1, 1).recruitment.sel(stock="local").item())
    assert_allclose(fit.predict(ssb), usual * np.array([light, heavy]), rtol=1e-9)


@pytest.mark.parametrize(("lang", "words"), [("en", "not ICES advice"), ("fr", "CIEM")])
def test_the_report_and_its_tables(advice, tmp_path, lang, words):
    assert words in inout.write_report(advice, tmp_path, lang).read_text(encoding="utf-8")
    options, zones, risk = (
        pd.read_csv(tmp_path / "tables" / f"{name}.csv")
        for name in ("catch_options", "zone_advice", "risk")
    )
    assert {"zone", "basis", "catch", "landings", "discards", "fbar", "ssb"} <= set(options)
    assert options.basis[0] == "msy_approach" and len(zones) == 22 and "risk" in risk
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["zones"]["local"]["catch"] == pytest.approx(options.catch[0])


def test_the_command_takes_its_settings_from_the_stock_file(run, tmp_path):
    stock = with_points(blim=9e3, btrigger=12e3).replace(
        advice=AdviceSettings(recruitment_years=(1998, 2013), tac=5000, draws=20)
    )
    path = inout.save_stock(stock, tmp_path / "stock")
    done = run("advise", path, "--out", tmp_path / "out", "--json")
    zone = json.loads(done.out)["zones"]["local"]
    assert zone["catch"] == pytest.approx(inout.advise(stock).zones["local"].catch)
    assert zone["reference_points"]["blim"] == 9e3


def test_a_stock_that_collapses_in_the_simulation_still_has_risks(originals):
    advice = inout.advise("whiting-7e")
    assert advice.mixing.interval == (0, 1) and advice.mixing.at_estimate.empty
    assert (advice.mixing.risk[["risk", "ssb", "yield"]] >= 0).all(axis=None)


@pytest.mark.parametrize(
    ("stock", "said"), [("demo", "by VPA, from a terminal F."), ("demo/surveyed", "by SAM.")]
)
def test_the_command_says_how_the_stock_was_assessed(run, tmp_path, stock, said):
    path = inout.save_stock(inout.load_stock(stock).replace(outer=None), tmp_path / "stock")
    done = run("advise", path, "--out", tmp_path / "out", "--draws", "20")
    assert said in done.out and said in (tmp_path / "out/report.html").read_text(encoding="utf-8")
