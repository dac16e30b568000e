"""XSA on simulated stocks: against the truth, against plain loops, and on bad input."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pydantic import ValidationError

from inout import xsa
from inout.dynamics.baranov import catch_from_numbers
from inout.errors import ConvergenceError, InputError
from inout.messages import collect_notes
from inout.stock import TuningFleet, XsaSettings
from tests.cohort.xsa_simulated import NO_SHRINKAGE, plain_xsa, simulate

NOISY = simulate(noise=0.3)
SPRING, AUTUMN = NOISY.fleets


def tuned(fleets=NOISY.fleets, catch=NOISY.catch, **controls):
    return xsa(catch, NOISY.m, fleets, settings=XsaSettings(**{"qage": 4} | controls))


def warnings_of(*arguments, **controls):
    with collect_notes() as notes:
        fit = tuned(*arguments, **controls)
    return fit, "\n".join(map(str, notes))


def changed(table, value, **where):
    copy = table.copy()
    copy.loc[where] = value
    return copy


@settings(max_examples=15)
@given(st.integers(0, 1000), st.booleans(), st.integers(0, 2))
def test_noise_free_data_give_the_truth(seed, exact, rage):
    truth = simulate(seed, pope=not exact)
    controls = XsaSettings(qage=4, vpa=exact, rage=rage, **NO_SHRINKAGE)
    fit = xsa(truth.catch, truth.m, truth.fleets, settings=controls)
    assert_allclose(fit.stock_n, truth.n, rtol=1e-7)
    assert_allclose(fit.harvest, truth.f, rtol=1e-7)
    assert_allclose(fit.log_q.sel(fleet="spring", age=[3, 6]), np.log([3e-3, 4e-3]), atol=1e-7)


def test_without_a_plus_group_the_last_age_is_tuned():
    truth = simulate()
    controls = XsaSettings(qage=4, vpa=True, **NO_SHRINKAGE)
    catch, m = truth.catch[:, :-1], truth.m[:, :-1]
    fit = xsa(catch, m, truth.fleets, plus_group=False, settings=controls)
    assert_allclose(fit.stock_n, truth.n[:, :-1], rtol=1e-7)


@pytest.mark.parametrize(
    "controls",
    [
        {"vpa": True},
        {"rage": 2, "tsrange": 12, "fse": 1.0},
        {"rage": 1, "shk_n": False, "tspower": 1, "shk_yrs": 30, "shk_ages": 2, "min_nse": 0.1},
    ],
)
def test_agrees_with_plain_loops_despite_gaps_and_zeros(controls):
    catch = changed(changed(NOISY.catch, 0, year=[2003, 2013], age=1), 0, year=2009, age=6)
    index = changed(changed(SPRING.index, 0, year=2011, age=2), np.nan, year=2013)
    fleets = [replace(SPRING, index=index), replace(AUTUMN, index=AUTUMN.index[:-3, :5])]
    fit = tuned(fleets, catch, **controls)
    n, f = plain_xsa(catch, NOISY.m, fleets, XsaSettings(qage=4, **controls))
    assert_allclose(fit.stock_n[:, :-1], n, rtol=1e-7)
    assert_allclose(fit.harvest[:, :-1], f, rtol=1e-7)
    assert fit.harvest.sel(year=2009, age=7) == fit.harvest.sel(year=2009, age=5)


def test_acceleration_does_not_land_on_an_unstable_solution():
    """Anderson mixing alone finds a saddle here, with some numbers 49% off."""
    data = simulate(110, n_years=20, n_ages=11, noise=0.6)
    controls = XsaSettings(qage=6, fse=3, vpa=True)
    n, _ = plain_xsa(data.catch, data.m, data.fleets, controls)
    fit = xsa(data.catch, data.m, data.fleets, settings=controls)
    assert_allclose(fit.stock_n[:, :-1], n, rtol=1e-7)


def test_exact_cohorts_give_back_the_catch():
    fit = tuned(vpa=True)
    assert_allclose(catch_from_numbers(fit.stock_n, fit.harvest, NOISY.m), NOISY.catch, rtol=1e-10)


@settings(max_examples=8)
@given(st.floats(-6, 6), st.floats(-3, 3))
def test_units_and_the_order_of_fleets_do_not_matter(index_power, catch_power):
    fleets = [replace(AUTUMN, index=AUTUMN.index * 10**index_power), SPRING]
    fit = tuned(fleets, NOISY.catch * 10**catch_power, rage=1)
    assert_allclose(fit.harvest, tuned(rage=1).harvest, rtol=1e-7)


def test_the_sources_average_to_the_survivors():
    fit = tuned(rage=2)
    parts = [
        (np.log(fit[f"{kind}_survivors"]) * fit[f"{kind}_share"]).sum(kind)
        for kind in ("fleet", "shrinkage")
    ]
    assert_allclose(np.exp(sum(parts)), fit.survivors, rtol=1e-8)
    assert fit.last_change <= 1e-10 < fit.iterations


def test_what_is_left_out_is_told_and_changes_nothing():
    index = changed(SPRING.index, np.nan, year=2010, age=2)
    longer = index.fillna(0).reindex(year=range(2000, 2017), age=range(8), fill_value=9.0)
    longer = changed(longer, 9.0, year=2016)
    fit, told = warnings_of([replace(SPRING, index=longer)])
    assert_allclose(fit.harvest, tuned([replace(SPRING, index=index)]).harvest, rtol=1e-12)
    assert all(part in told for part in ("spring", "(2016)", "(0, 7)", "zero (1)"))


@pytest.mark.parametrize(
    ("index", "controls", "reason"),
    [
        (AUTUMN.index[-1:], {}, "age 1–6, is left out: a catchability needs two years"),
        (AUTUMN.index[:2], {}, "weights add up to more than 1"),
        (AUTUMN.index[-4:, :1], {"rage": 1}, "age 1, is left out: the power model needs five"),
        (AUTUMN.index[:, 4:], {}, "age 5–6, is left out: its catchability comes from age 4"),
        (AUTUMN.index[:5], {"tsrange": 10}, "the time taper gives no weight"),
        (AUTUMN.index * np.nan, {}, "no index above zero"),
    ],
)
def test_a_series_that_cannot_be_calibrated_is_dropped_aloud(index, controls, reason):
    fit, told = warnings_of([SPRING, replace(AUTUMN, index=index)], **controls)
    assert reason in told
    assert_allclose(fit.harvest, tuned([SPRING], **controls).harvest, rtol=1e-12)


def test_an_index_that_falls_with_abundance_is_reported():
    backwards = TuningFleet("backwards", 1 / AUTUMN.index[:, :1])
    _, told = warnings_of([SPRING, backwards], rage=1)
    assert "backwards, age 1: in the power model the index falls" in told


def test_a_solution_that_the_data_do_not_fix_is_reported():
    """Where nothing ever changes, any level of F fits."""
    catch, index = (table * 0 + table.mean("year") for table in (NOISY.catch, SPRING.index))
    _, told = warnings_of([replace(SPRING, index=index)], catch, qage=6, **NO_SHRINKAGE)
    assert "other survivors would fit about as well" in told


@pytest.mark.parametrize(
    ("fleets", "controls", "message"),
    [
        ([], {}, "at least one fleet"),
        ([SPRING, SPRING], {}, "Two tuning fleets are called 'spring'"),
        ([replace(SPRING, start=3, end=6)], {}, "months / 12"),
        ([replace(SPRING, index=changed(SPRING.index, -1, year=2004, age=3))], {}, "2004, age 3"),
        ([replace(SPRING, index=SPRING.index[:, 0])], {}, "both year and age"),
        ([replace(SPRING, index=SPRING.index[-1:])], {}, "no index to tune to"),
        ([SPRING], {"qage": 0}, "xsa.qage: found 0"),
        ([SPRING], {"rage": 4}, "xsa.rage: found 4"),
        ([replace(SPRING, index=SPRING.index[:, 1:])], {"shk_f": False}, "born in 2014: no usable"),
    ],
)
def test_bad_input_is_named(fleets, controls, message):
    with pytest.raises(InputError, match=message):
        tuned(fleets, **controls)


def test_a_cohort_with_neither_index_nor_last_catch_is_named():
    catch = changed(NOISY.catch, 0, year=2015, age=1)
    with pytest.raises(InputError, match=r"born in 2014.*age 1 in 2015"):
        tuned([replace(SPRING, index=SPRING.index[:, 1:])], catch)


def test_a_cohort_that_dies_out_is_named():
    catch = changed(NOISY.catch, 0, year=2010, age=6)
    index = SPRING.index[:, :5]
    index = index.where(index.year - index.age != 2004, index / 10)
    with pytest.raises(ConvergenceError, match=r"born in 2004 fall towards zero.*age 6 in 2010"):
        tuned([TuningFleet("new year", index, 0, 0)], catch)


def test_a_loose_tolerance_changes_nothing_and_too_few_iterations_are_an_error():
    assert_allclose(tuned(tol=1.0).harvest, tuned().harvest, rtol=1e-12)
    with pytest.raises(ConvergenceError, match=r"maxit = 8 .* cohort born in \d{4}"):
        tuned(maxit=8)


def test_indices_that_outgrow_any_stock_are_an_error():
    growth = np.exp(SPRING.index.year - 2000)
    with pytest.raises(ConvergenceError, match="abundance grows without limit"):
        tuned([replace(SPRING, index=SPRING.index * growth)], **NO_SHRINKAGE)


@pytest.mark.parametrize(("trend", "doubt"), [(0.5, "below 0.005"), (-0.5, "above 3 per year")])
def test_a_solution_that_no_fishery_has_is_reported(trend, doubt):
    index = SPRING.index * np.exp(trend * (SPRING.index.year - 2000))
    assert doubt in warnings_of([replace(SPRING, index=index)], **NO_SHRINKAGE)[1]
    assert "gives an F" not in warnings_of()[1]


@pytest.mark.parametrize("control", [{"fse": 0}, {"min.nse": 0.3}, {"tsrange": 0}, {"tol": -1}])
def test_impossible_controls_are_refused(control):
    with pytest.raises(ValidationError):
        XsaSettings(**control)
