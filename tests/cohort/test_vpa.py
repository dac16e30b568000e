import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import inout
from inout.dynamics.baranov import catch_from_numbers, exact_f

YEARS, AGES = range(2000, 2012), range(1, 8)


def wide(path):
    return pd.read_csv(path).pivot(index="year", columns="age", values="value")


def projected(m=0.2):
    """A population projected forward with a true plus group: its catch, N and F."""
    generator = np.random.default_rng(1)
    f = generator.uniform(0.1, 0.9, (len(YEARS), len(AGES)))
    n = generator.uniform(500, 1500, f.shape)
    for year in range(1, len(YEARS)):
        survivors = n[year - 1] * np.exp(-f[year - 1] - m)
        n[year, 1:] = survivors[:-1]
        n[year, -1] += survivors[-1]
    catch = n * f / (f + m) * (1 - np.exp(-f - m))
    return (pd.DataFrame(values, YEARS, AGES) for values in (catch, n, f))


@pytest.mark.parametrize(("run", "linked"), [("simple", False), ("plusgroup_fitted", True)])
def test_matches_flassess(shared, run, linked):
    inputs, expected = shared / "reference/inputs/ple4", shared / "reference/vpa" / run
    given_f = wide(expected / "terminal_f.csv")
    found = inout.vpa(
        wide(inputs / "catch_n.csv"),
        wide(inputs / "m.csv"),
        given_f,
        oldest_f=given_f[10],
        settings=inout.CohortSettings(link_plus_group=linked),
    )
    assert_allclose(found.stock_n, wide(expected / "n.csv"), rtol=1e-9)
    assert_allclose(found.harvest, wide(expected / "f.csv"), rtol=1e-9)


def test_linked_plus_group_recovers_a_projected_population():
    catch, n, f = projected()
    found = inout.vpa(
        catch, 0.2, f, oldest_f=f, settings=inout.CohortSettings(link_plus_group=True)
    )
    assert_allclose(found.stock_n, n, rtol=1e-10)
    assert_allclose(found.harvest, f, rtol=1e-10)


def test_without_a_plus_group_the_last_age_is_the_oldest_true_age():
    catch, n, f = (table.iloc[:, :-1] for table in projected())
    assert_allclose(inout.vpa(catch, 0.2, f, oldest_f=f, plus_group=False).stock_n, n, rtol=1e-10)


@pytest.mark.parametrize(("count", "ratio"), [(3, 1.0), (2, 0.8)])
def test_oldest_f_follows_the_ages_before_it(count, ratio):
    catch, _, f = projected()
    settings = inout.CohortSettings(oldest_ages=count, oldest_ratio=ratio)
    found = inout.vpa(catch, 0.2, f, settings=settings).harvest.values[:-1]
    assert_allclose(found[:, -2], ratio * found[:, -2 - count : -2].mean(axis=1))
    assert_allclose(found[:, -1], found[:, -2])


def test_pope_takes_the_catch_at_mid_year():
    catch, _, f = projected()
    n = inout.vpa(catch, 0.2, f, settings=inout.CohortSettings(equation="pope")).stock_n.values
    assert_allclose(n[:-1, :-2], n[1:, 1:-1] * np.exp(0.2) + catch.values[:-1, :-2] * np.exp(0.1))


def test_no_catch_means_no_fishing():
    catch, _, f = projected()
    catch.loc[2003, 2] = 0
    assert inout.vpa(catch, 0.2, f).harvest.sel(year=2003, age=2) == 0


def test_zero_catch_that_starts_a_cohort_is_named():
    catch, _, f = projected()
    catch.loc[2011, 2] = 0
    with pytest.raises(inout.InputError, match=r"age 2, year 2011.*empty that cohort"):
        inout.vpa(catch, 0.2, f)


def test_a_year_with_nothing_to_set_the_oldest_f_is_named():
    catch, _, f = projected()
    catch.loc[2004, 3:5] = 0
    with pytest.raises(inout.InputError, match="Year 2004"):
        inout.vpa(catch, 0.2, f)


def test_a_plus_group_that_cannot_be_linked_is_named():
    catch, _, f = projected()
    catch.loc[2010, 7] *= 100
    with pytest.raises(inout.InputError, match=r"Year 2010.*cannot be linked"):
        inout.vpa(catch, 0.2, f, oldest_f=f, settings=inout.CohortSettings(link_plus_group=True))


def test_tables_are_joined_by_label():
    catch, _, f = projected()
    shuffled = inout.vpa(catch.iloc[::-1, ::-1], 0.2, f.sample(frac=1, random_state=0))
    assert shuffled.identical(inout.vpa(catch, 0.2, f))


@given(st.floats(1e-9, 12), st.floats(0, 3))
def test_exact_f_inverts_the_catch_equation(f, m):
    f, m = np.array([f]), np.array([m])
    assert_allclose(exact_f(catch_from_numbers(1.0, f, m), np.exp(-f - m), m), f, rtol=1e-11)
