from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from inout import assess_zones
from inout.errors import InputError
from inout.messages import collect_notes
from inout.single_stock.methods import checked_methods
from inout.stock import CohortSettings, Stock, Zone
from tests.io.samples import CATCH, CPUE, OUTER, WEIGHTS, F

LOCAL = Zone(catch_numbers=CATCH, catch_weights=WEIGHTS, terminal_f=F)


def build(outer=None, settings=None, cohort=None, **local):
    with collect_notes():
        return Stock(
            local=replace(LOCAL, **local),
            outer=outer and replace(LOCAL, **outer),
            cohort=CohortSettings(**{"oldest_ages": 1} | (cohort or {})),
            **{"natural_mortality": 0.1} | (settings or {}),
        )


def changed(table, value, **where):
    table = table.copy()
    table.loc[where] = value
    return table


@pytest.mark.parametrize(
    "table",
    [
        CATCH.T,
        CATCH[::-1, ::-1],
        CATCH.to_pandas(),
        CATCH.to_pandas().T,
        CATCH.to_pandas().rename(columns={6: "6+"}).reset_index(),
        CATCH.to_series(),
        CATCH.to_dataframe("value").reset_index().sample(frac=1, random_state=1),
    ],
)
def test_tables_are_joined_by_label(table):
    xr.testing.assert_identical(build(catch_numbers=table).data, build().data)


def test_series_are_joined_by_year():
    cpue = build(settings={"cpue": CPUE[::-1].assign_coords(year=CPUE.year.values[::-1] + 2)})
    np.testing.assert_equal(cpue.data.cpue.values[0], [np.nan, np.nan, *CPUE.values[:-2]])


@given(st.integers(4, 6), st.integers(2003, 2008))
def test_folding_keeps_numbers_and_weight(last_age, last_year):
    data = build(settings={"ages": (1, last_age), "years": (2001, last_year)}).data.sel(
        zone="local"
    )
    catch = CATCH.loc[:last_year]
    np.testing.assert_allclose(data.catch_n.sum("age"), catch.sum("age"))
    np.testing.assert_allclose(data.landings, (catch * WEIGHTS).sum("age"))
    np.testing.assert_equal(data.terminal_f.values, F.loc[last_year, :last_age].values)


def test_without_a_plus_group_older_ages_are_cut():
    data = build(settings={"ages": (1, 4)}, plus_group=False).data
    np.testing.assert_equal(data.catch_n.values[0], CATCH.values[:, :4])


def test_zones_are_cut_to_what_both_have_and_b_borrows_from_a():
    outer = {"catch_numbers": OUTER[1:, :5], "catch_weights": None, "natural_mortality": 0.3}
    stock = build(outer, maturity=[0, 0.5, 1, 1, 1])
    assert (stock.extent.years[0], stock.extent.ages[-1]) == (2002, 5)
    assert stock.data.m.mean(["year", "age"]).values == pytest.approx([0.1, 0.3])
    for name in ("landings_wt", "mat"):
        np.testing.assert_equal(*stock.data[name].values)
    assert {"stock.ages_differ", "stock.borrowed"} <= {item.key for item in stock.notes}


def test_the_callers_tables_are_not_changed():
    catch, weights = changed(CATCH, np.nan, year=2003, age=2), changed(WEIGHTS, 0, year=2002, age=1)
    before = catch.copy(), weights.copy()
    build(catch_numbers=catch, catch_weights=weights, cohort={"missing_catch": "interpolate"})
    xr.testing.assert_identical(catch, before[0])
    xr.testing.assert_identical(weights, before[1])


@pytest.mark.parametrize(("value", "rule"), [(0, "zero_catch"), (np.nan, "missing_catch")])
def test_a_hole_stops_the_run_or_is_filled_by_the_stated_rule(value, rule):
    catch = changed(CATCH, value, year=2004, age=5)
    with pytest.raises(InputError, match=f"age 5, year 2004.*{rule}"):
        checked_methods(build(catch_numbers=catch))
    stock = build(catch_numbers=catch, cohort={rule: "interpolate"})
    cell = stock.data.sel(zone="local", year=2004, age=5)
    assert float(cell.catch_n) == pytest.approx(np.sqrt(CATCH.loc[[2003, 2005], 5].values.prod()))
    assert not cell.observed
    assert "age 5 in 2004" in str(stock.notes)


def test_missing_discards():
    ratio = xr.DataArray([np.nan, np.nan, 1, 1, 1, 1, 1, 9], {"year": CATCH.year})
    discards = CATCH * ratio * (CATCH.age < 3)
    with pytest.raises(InputError, match=r"year 2001–2002 is missing.*missing_discards"):
        build(discard_numbers=discards)
    raised = build(discard_numbers=discards, cohort={"missing_discards": "ratio"}).data.sel(
        zone="local"
    )
    np.testing.assert_allclose(raised.discards_n[:2], (CATCH * (CATCH.age < 3))[:2])
    assert raised.observed.all("age").values.tolist() == [False] * 2 + [True] * 6
    none = build(discard_numbers=discards, cohort={"missing_discards": "zero"})
    np.testing.assert_equal(none.data.catch_n.values[0, :2], CATCH.values[:2])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"catch_numbers": changed(CATCH, -1, year=2002, age=3)}, "age 3, year 2002: found -1"),
        ({"catch_numbers": CATCH.drop_sel(year=2004)}, "year 2004 is missing"),
        ({"catch_numbers": CATCH.values}, "no labels"),
        ({"catch_numbers": CATCH.rename(year="age", age="year")}, "swapped"),
        ({"catch_weights": None}, "catch_weights: none is given"),
        ({"landings": (CATCH * WEIGHTS).sum("age") * 1000}, "unit slip"),
        ({"maturity": [0, 50, 100, 100, 100, 100]}, "a proportion from 0 to 1"),
        ({"terminal_f": F[:-1]}, "year 2008 is missing"),
        ({"terminal_f": 0}, "above 0"),
        ({"settings": {"years": (1999, 2008)}}, "years: found 1999–2008"),
        ({"settings": {"reference_years": (2008, 2009)}}, "reference_years: found"),
        ({"settings": {"fbar_ages": (3, 9)}}, "fbar_ages: found"),
    ],
)
def test_errors(changes, cause):
    with pytest.raises(InputError, match=cause):
        build(**changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"catch_numbers": changed(CATCH, 0, year=2003, age=[5, 6])}, r"ages = \[1, 4\]"),
        ({"terminal_f": None}, "give one of terminal_f"),
        ({"cohort": {"oldest_ages": 5}}, "oldest_ages"),
    ],
)
def test_what_a_method_needs_is_asked_for_when_it_is_run(changes, cause):
    stock = build(**changes)
    with pytest.raises(InputError, match=cause):
        assess_zones(stock)


def test_a_terminal_f_on_another_basis_is_noticed():
    with collect_notes():
        notes = assess_zones(build(catch_numbers=changed(CATCH, 1, age=1))).notes
    assert "stock.basis" in [found.key for found in notes]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"catch_weights": WEIGHTS * 1000}, "heavy"),
        ({"catch_weights": changed(WEIGHTS, 25, year=2002, age=3)}, "odd_weights"),
        ({"catch_weights": changed(WEIGHTS, 0, year=2002, age=3)}, "weights_filled"),
        ({"terminal_f": changed(F, 4, age=3)}, "high_f"),
        ({"landings": (CATCH * WEIGHTS).sum("age") * 2}, "sop"),
        ({"landings": (CATCH * WEIGHTS).sum("age")[1:]}, "landings_filled"),
        ({"catch_numbers": changed(CATCH, 0, age=6)}, "hidden_plus_group"),
        ({"settings": {"cpue": changed(CPUE, 0, year=2003)}}, "zero_cpue"),
    ],
)
def test_warnings(changes, key):
    (found,) = build(**changes).notes
    assert found.key == f"stock.{key}"
    assert found.text("fr") != found.text("en")


def test_replace_moves_the_settings_that_it_leaves_behind():
    stock = build(settings={"reference_years": (2005, 2008), "fbar_ages": (2, 5)})
    assert stock.replace(years=(2002, 2008)).extent.reference_years == [2005, 2006, 2007, 2008]
    assert stock.replace(years=(2001, 2006)).extent.reference_years == [2004, 2005, 2006]
    assert stock.replace(ages=(1, 5)).fbar_ages == (2, 5)
    assert stock.replace(ages=(1, 4)).fbar_ages is None


def test_a_split_by_weight_is_seen_in_the_data():
    assert build({"catch_numbers": (CATCH * CPUE).round(1)}).same_age_composition
    assert not build({"catch_numbers": OUTER}).same_age_composition
