import numpy as np
import pytest
from numpy.testing import assert_allclose

from inout.cohort.separable import separable_vpa
from inout.cohort.vpa import vpa
from inout.cohort.xsa import xsa
from inout.cohort.zones import fbar_ages, rebuild, terminal_f
from inout.errors import InputError
from inout.messages import collect_notes
from inout.stock import SeparableSettings, Stock, XsaSettings
from tests.cohort.xsa_simulated import simulate

DATA = simulate(noise=0.3)
CATCH = DATA.catch.values


@pytest.mark.parametrize("controls", [XsaSettings(qage=4, rage=2), XsaSettings(qage=4, vpa=True)])
def test_every_leading_index_is_tuned_as_if_alone(controls):
    stock = DATA.stock(xsa=controls)
    catches = CATCH * np.random.default_rng(2).lognormal(0, 0.2, (2, 20, *CATCH.shape))
    n, f = rebuild(stock, "local", catches)
    for index in ((0, 0), (0, 19), (1, 7)):
        alone = xsa(DATA.catch.copy(data=catches[index]), DATA.m, DATA.fleets, settings=controls)
        assert_allclose(n[index], alone.stock_n, rtol=1e-8)
        assert_allclose(f[index], alone.harvest, rtol=1e-8)


def test_each_zone_keeps_its_own_way_to_a_terminal_f():
    stock = Stock(local=DATA.untuned(terminal_f=0.3), outer=DATA.zone())
    tuned = xsa(DATA.catch, DATA.m, DATA.fleets, settings=XsaSettings(qage=4))
    assert_allclose(terminal_f(stock, "local"), 0.3)
    assert_allclose(terminal_f(stock, "outer"), tuned.harvest[-1])


def test_a_separable_zone_takes_its_pattern_from_its_own_catch():
    controls = SeparableSettings(sep_age=3, ref_harvest=0.4)
    stock = Stock(local=DATA.untuned(separable=controls))
    pattern = separable_vpa(DATA.catch, DATA.m, settings=controls).harvest[-1]
    other = DATA.catch * DATA.catch.age
    n, f = rebuild(stock, "local", other.values, np.array([[1.0], [2.0]]))
    assert_allclose(f[:, -1], [pattern, 2 * pattern])
    assert_allclose(n[0], vpa(other, DATA.m, pattern.values).stock_n)


def test_a_tuned_terminal_f_cannot_be_scaled():
    with pytest.raises(InputError, match="cannot be scaled"):
        rebuild(DATA.stock(), "local", CATCH, 1.2)


def test_an_error_names_its_zone():
    stock = Stock(local=DATA.zone(), outer=DATA.zone(xsa=XsaSettings(qage=0)))
    with pytest.raises(InputError, match=r"^outer: xsa\.qage"):
        rebuild(stock, "outer", CATCH)


def test_a_setting_that_tuning_overrides_is_reported():
    with collect_notes() as notes:
        rebuild(DATA.stock(oldest_f=0.5), "local", CATCH)
    assert "oldest_f and link_plus_group do not apply" in str(notes[-1])


def test_the_ages_of_mean_f():
    stock = DATA.stock()
    assert fbar_ages(stock) == (2, 5)
    assert fbar_ages(stock.replace(ages=(1, 3))) == (1, 2)
    assert fbar_ages(stock.replace(fbar_ages=(3, 7))) == (3, 7)
    for ages in ((0, 4), (5, 3), (2, 8)):
        with pytest.raises(InputError, match=r"fbar_ages.*1–7"):
            fbar_ages(stock.replace(fbar_ages=ages))
