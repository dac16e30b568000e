"""Closures, few ages, true zeros and the plus group's ratio, on populations projected here."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import inout
from inout import CohortSettings, Stock, TuningFleet, XsaSettings, Zone
from inout.messages import collect_notes

YEARS, M = range(2000, 2020), 0.2


def population(selectivity=(0.2, 0.6, 1, 1, 1, 1, 1), closed=(), plus_group=True, seed=0):
    """Catch, N and F by year and age."""
    generator = np.random.default_rng(seed)
    f = np.outer(generator.uniform(0.3, 0.7, len(YEARS)), selectivity)
    f[[YEARS.index(year) for year in closed]] = 0
    n = generator.uniform(500, 1500, f.shape) * np.exp(-0.5 * np.arange(f.shape[1]))
    for year in range(1, len(YEARS)):
        survivors = n[year - 1] * np.exp(-f[year - 1] - M)
        n[year, 1:] = survivors[:-1]
        n[year, -1] += plus_group * survivors[-1]
    catch = n * f / (f + M) * (1 - np.exp(-f - M))
    return [pd.DataFrame(values, YEARS, range(1, f.shape[1] + 1)) for values in (catch, n, f)]


def assessed(zone, **settings):
    with collect_notes() as notes:
        result = inout.assess_zones(Stock(local=zone, natural_mortality=M, **settings))
    return result["local"], " ".join(map(str, notes))


@given(st.floats(0.3, 2.5), st.integers(0, 1000))
def test_the_plus_group_ratio_recovers_a_population_from_the_last_years_f(ratio, seed):
    catch, n, f = population((0.2, 0.6, 1, 0.7, 0.9, 1.2, 1.2 * ratio), seed=seed)
    found = inout.vpa(catch, M, f.iloc[-1], settings=CohortSettings(plus_group_ratio=ratio))
    assert_allclose(found.stock_n, n, rtol=1e-9)
    assert_allclose(found.harvest, f, rtol=1e-9)


def test_the_plus_group_ratio_balances_whatever_the_terminal_f():
    found = inout.vpa(population()[0], M, 0.9, settings=CohortSettings(plus_group_ratio=0.8))
    n, f = found.stock_n.values, found.harvest.values
    assert_allclose(f[:-1, -1], 0.8 * f[:-1, -2])
    assert_allclose((n * np.exp(-f - M))[:-1, -2:].sum(axis=1), n[1:, -1], rtol=1e-12)


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("closed", [(2010,), (2005, 2012), (2009, 2010)])
def test_a_closure_gives_back_the_true_numbers(closed, plus_group):
    catch, n, f = population((0.2, 0.6, *[1] * 7), closed, plus_group)
    zone = Zone(catch_numbers=catch, catch_weights=1.0, terminal_f=f, plus_group=plus_group)
    found, said = assessed(zone)
    assert_allclose(found.cohorts.stock_n, n, rtol=1e-9)
    assert_allclose(found.cohorts.harvest, f, atol=1e-9)
    assert "closure" in said and (found.summary.catch.sel(year=list(closed)) == 0).all()


@pytest.mark.parametrize("surveyed_from", [2000, 2013])
def test_xsa_runs_through_a_closure(surveyed_from):
    catch, n, _ = population((0.2, 0.6, *[1] * 7), closed=(2008, 2009))
    survey = TuningFleet("survey", n.loc[surveyed_from:, :8] / 1000, 0, 0)
    controls = XsaSettings(vpa=True, shk_ages=2, shk_yrs=1, fse=1e3, tspower=0, qage=4)
    found, _ = assessed(Zone(catch_numbers=catch, catch_weights=1.0, tuning=[survey], xsa=controls))
    assert_allclose(found.cohorts.stock_n, n, rtol=1e-3)


def test_a_closed_last_year_is_left_out_or_refused_with_the_years_to_use():
    catch, n, f = population(closed=(2019,))
    zone = Zone(catch_numbers=catch, catch_weights=1.0, terminal_f=f)
    found, said = assessed(zone)
    assert_allclose(found.cohorts.stock_n, n.loc[:2018], rtol=1e-9)
    assert "nothing is caught in 2019" in said
    with pytest.raises(inout.InputError, match=r"years = \[2000, 2018\]"):
        assessed(zone, years=(2000, 2019))


@pytest.mark.parametrize("closed_zone", ["local", "outer"])
def test_in_out_runs_with_one_zone_closed(closed_zone):
    zones = {}
    for seed, key in enumerate(("local", "outer")):
        catch, _, f = population(closed=(2010,) * (key == closed_zone), seed=seed)
        zones[key] = Zone(catch_numbers=catch, catch_weights=1.0, terminal_f=f, oldest_f=f)
    with collect_notes():
        stock = Stock(**zones, natural_mortality=M)
        curves, alone = inout.assess(stock, joint=False).curves, inout.assess_zones(stock)
    assert np.isfinite(curves["yield"]).all()
    assert_allclose(curves.stock_n.sel(beta=1, stock="global"), alone["outer"].cohorts.stock_n)


def test_few_ages_take_the_table_of_f_or_else_all_the_younger_ages():
    catch, n, f = population((0.3, 1, 1, 1))
    zone = Zone(catch_numbers=catch, catch_weights=1.0, terminal_f=f)
    found, said = assessed(zone)
    assert_allclose(found.cohorts.stock_n, n, rtol=1e-9)
    assert "too few ages" in said
    found, said = assessed(replace(zone, terminal_f=f.iloc[-1]))
    harvest = found.cohorts.harvest.values[:-1]
    assert_allclose(harvest[:, 2], harvest[:, :2].mean(axis=1))
    assert "mean of all 2" in said


def test_an_f_rounded_to_zero_comes_from_the_sources_numbers():
    catch, n, f = population((0.004, 0.6, 1, 1, 1, 1, 1))
    rounded = f.where(f > 0.005, 0)
    zone = Zone(catch_numbers=catch, catch_weights=1.0, terminal_f=rounded, published_n=n)
    assert_allclose(assessed(zone)[0].cohorts.stock_n, n, rtol=1e-9)


def test_a_youngest_age_that_weighs_nothing():
    catch, n, f = population()
    weights = [0, 1, 1, 1, 1, 1, 1]
    found, _ = assessed(
        Zone(catch_numbers=catch, catch_weights=1.0, stock_weights=weights, terminal_f=f)
    )
    assert_allclose(found.summary.tsb, n.loc[:, 2:].sum(axis=1))


@pytest.mark.parametrize(
    ("factor", "doubted"), [(1.9, False), (2.1, True), (1 / 2.1, True), (1e-3, False)]
)
@pytest.mark.parametrize("given_as", ["published_n", "published_ssb"])
def test_a_result_is_checked_against_its_source(given_as, factor, doubted):
    catch, n, f = population()
    theirs = factor * (n if given_as == "published_n" else n.sum(axis=1))
    zone = Zone(
        catch_numbers=catch, catch_weights=1.0, maturity=1.0, terminal_f=f, **{given_as: theirs}
    )
    assert ("spawning biomass is more than twofold" in assessed(zone)[1]) == doubted
