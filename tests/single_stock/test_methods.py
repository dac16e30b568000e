from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from inout import separable_vpa, vpa, xsa
from inout.dynamics.assessed_stock import AssessedStock
from inout.dynamics.baranov import catch_from_numbers
from inout.errors import InputError
from inout.messages import collect_notes
from inout.single_stock.methods import assess_each, checked_methods
from inout.stock import SeparableSettings, Stock, XsaSettings
from tests.cohort.xsa_simulated import simulate

DATA = simulate(noise=0.3)
CATCH = DATA.catch.values


@pytest.mark.parametrize("controls", [XsaSettings(qage=4, rage=2), XsaSettings(qage=4, vpa=True)])
def test_every_leading_index_is_tuned_as_if_alone(controls):
    stock = DATA.stock(xsa=controls)
    catches = CATCH * np.random.default_rng(2).lognormal(0, 0.2, (2, 20, *CATCH.shape))
    found = assess_each(stock, {"local": catches})["local"]
    for index in ((0, 0), (0, 19), (1, 7)):
        alone = xsa(DATA.catch.copy(data=catches[index]), DATA.m, DATA.fleets, settings=controls)
        assert_allclose(found.n[index], alone.stock_n, rtol=1e-8)
        assert_allclose(found.f[index], alone.harvest, rtol=1e-8)


def test_each_zone_keeps_its_own_way_to_a_terminal_f():
    stock = Stock(local=DATA.untuned(terminal_f=0.3), outer=DATA.zone())
    tuned = xsa(DATA.catch, DATA.m, DATA.fleets, settings=XsaSettings(qage=4))
    assert_allclose(assess_each(stock)["local"].f[-1], 0.3)
    assert_allclose(assess_each(stock)["outer"].f[-1], tuned.harvest[-1])


def test_a_separable_zone_takes_its_pattern_from_its_own_catch():
    controls = SeparableSettings(sep_age=3, ref_harvest=0.4)
    stock = Stock(local=DATA.untuned(separable=controls))
    pattern = separable_vpa(DATA.catch, DATA.m, settings=controls).harvest[-1]
    other = DATA.catch * DATA.catch.age
    method = checked_methods(stock)["local"]
    found = method.perturbed(method.assess(), other.values, np.array([[1.0], [2.0]]), None)
    assert_allclose(found.f[:, -1], [pattern, 2 * pattern])
    assert_allclose(found.n[0], vpa(other, DATA.m, pattern.values).stock_n)


@pytest.mark.parametrize(
    "zone",
    [
        DATA.untuned(terminal_f=0.3),
        DATA.untuned(separable=SeparableSettings(sep_age=3, ref_harvest=0.4)),
        DATA.zone(xsa=XsaSettings(qage=4, vpa=True)),
    ],
)
def test_every_method_gives_the_one_result_type_and_keeps_it_when_nothing_is_perturbed(zone):
    method = checked_methods(Stock(local=zone))["local"]
    found = method.assess()
    assert type(found) is AssessedStock
    assert_allclose(catch_from_numbers(found.n, found.f, found.data.m.values), CATCH)
    assert_allclose(method.perturbed(found, CATCH, np.ones(1), None).n, found.n)


def test_a_stock_is_data_and_its_method_asks_for_what_it_needs():
    catch = DATA.catch.copy()
    catch[-1, 2] = 0
    stock = Stock(local=DATA.untuned(catch_numbers=catch, surveys=DATA.fleets))
    assert stock.data.catch_n[0, -1, 2] == 0
    survey = stock.data.survey_index.sel(survey=f"local: {DATA.fleets[0].name}")
    assert_allclose(survey.reindex_like(DATA.fleets[0].index), DATA.fleets[0].index)
    with pytest.raises(InputError, match="local: give one of terminal_f, tuning and separable"):
        assess_each(stock)
    with pytest.raises(InputError, match="the catch is 0 where a cohort starts"):
        assess_each(stock.replace(local=replace(stock.local, terminal_f=0.3)))


def test_an_error_names_its_zone():
    stock = Stock(local=DATA.zone(), outer=DATA.zone(xsa=XsaSettings(qage=0)))
    with pytest.raises(InputError, match=r"^outer: xsa\.qage"):
        assess_each(stock)


def test_a_setting_that_tuning_overrides_is_reported():
    with collect_notes() as notes:
        assess_each(DATA.stock(oldest_f=0.5))
    assert "oldest_f and link_plus_group do not apply" in str(notes[-1])


def test_the_ages_of_mean_f():
    stock = DATA.stock()
    assert stock.mean_f_ages == (2, 5)
    assert stock.replace(ages=(1, 3)).mean_f_ages == (1, 2)
    assert stock.replace(fbar_ages=(3, 7)).mean_f_ages == (3, 7)
    for ages in ((0, 4), (5, 3), (2, 8)):
        with pytest.raises(InputError, match=r"fbar_ages.*1–7"):
            stock.replace(fbar_ages=ages)
