"""The data, the options, fixed parameters and the verdict."""

import json

import numpy as np
import pandas as pd
import pytest

from inout import production
from inout.errors import InputError
from inout.messages import collect_notes
from inout.production.estimation import fitting
from inout.production.estimation import marquardt as solvers
from tests.production.cases import DRIVERS, FIFTEEN, HALIBUT, STOCK, keys, simulated

DATA = simulated("schaefer", noise=0.03)[["catch", "effort", "cpue"]]


def changed(column, year, value):
    data = DATA.astype(object)
    data.loc[year, column] = value
    return data


@pytest.mark.parametrize("dropped", ["catch", "effort", "cpue"])
@pytest.mark.parametrize("options", [{"driver": "effort"}, {"driver": "catch"}, {"window": 3}])
def test_any_two_columns_are_enough(dropped, options):
    two = production.fit(DATA.drop(columns=dropped), **options)
    assert two.msy == pytest.approx(production.fit(DATA, **options).msy, rel=1e-6)


def test_frames_datasets_and_dicts_in_any_order_are_alike_and_left_alone():
    shuffled = DATA.reset_index().sample(frac=1, random_state=1).rename(columns=str.upper)
    before = shuffled.copy()
    forms = [DATA, DATA.to_xarray(), DATA.reset_index().to_dict("list"), shuffled]
    assert len({production.fit(form, window=2).msy for form in forms}) == 1
    pd.testing.assert_frame_equal(shuffled, before)


def test_three_columns_are_used_as_given_and_a_disagreement_is_named():
    data = changed("cpue", 1985, DATA.loc[1985, "cpue"] * 1.2)
    fit = production.fit(data)
    assert fit.msy == production.fit(DATA).msy
    assert "disagree in 1985, by up to 20%" in str(fit.warnings)
    assert production.fit(data, window=1).series["observed"].sel(year=1985) == data["cpue"][1985]


def test_a_missing_year_breaks_the_window_and_is_reported():
    fit = production.fit(DATA.drop(index=1990), window=3)
    assert fit.observations == 15
    assert "1980–1981, 1990–1992" in str(fit.warnings)


def test_a_dynamic_fit_runs_through_years_with_no_observation_or_no_fishing():
    closed = DRIVERS.assign(effort=DRIVERS["effort"].where(DRIVERS.index != 1990, 0))
    data = production.simulate(closed, "schaefer", STOCK)[["effort", "catch"]]
    data.loc[1984, "catch"] = np.nan
    fit = production.fit(data)
    assert (fit.msy, fit.observations) == (pytest.approx(500, rel=1e-4), 18)
    assert "unobserved" in keys(fit.warnings)


@pytest.mark.parametrize("tie", [{"k": "msy/0.2"}, {"k": "5 * msy"}, {"msy": "k*0.2"}])
def test_a_tie_holds_however_it_is_written(tie):
    fit = production.fit(DATA, fixed=tie | {"b0": 2400})
    assert fit.parameters["k"] == pytest.approx(5 * fit.msy)
    assert (fit.parameters["b0"], fit.standard_errors["b0"]) == (2400, None)
    assert fit.free == ("msy", "effort_msy")


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (DATA[["catch"]], {}, "two of catch, effort and cpue"),
        (DATA.reset_index(drop=True), {}, "no years"),
        (pd.concat([DATA, DATA[:1]]), {}, "1980 has more than one row"),
        (changed("catch", 1983, -1), {}, "catch in 1983 is '-1'"),
        (changed("effort", 1983, "lots"), {}, "effort in 1983 is 'lots'"),
        (changed("effort", 1983, np.inf), {}, "effort in 1983 is 'inf'"),
        (changed("effort", 1983, 0), {}, "In 1983 there is a catch"),
        (changed("catch", 1983, 0), {"criterion": "log"}, "catch is 0 in 1983"),
        (DATA.drop(index=1983), {}, "missing in 1983"),
        (DATA[:4], {}, "4 usable observations, too few for 4"),
        (DATA, {"window": 30}, "0 usable observations"),
        (DATA, {"years": (1970, 1990)}, "within the data's 1980–1999"),
        (DATA, {"model": "shaefer"}, "Did you mean 'schaefer'"),
        (DATA, {"model": "walter", "method": "equilibrium"}, "no equilibrium method"),
        (DATA, {"model": "freon_both"}, "column named 'environment'"),
        (DATA, {"model": "deriso_schnute"}, "natural_mortality, rho, weight_ratio"),
        (DATA, {"method": "dynamic", "window": 2}, "window cannot be set"),
        (DATA, {"windows": 2}, "Did you mean 'window'"),
        (DATA, {"lag": -1}, "0 or more"),
        (DATA, {"criterion": "area"}, "belongs to the inaccessible_area"),
        (DATA, {"fixed": {"m": 2}}, "no parameter 'm'"),
        (DATA, {"fixed": {"k": -5}}, "must be positive"),
        (DATA, {"fixed": {"k": "msy/0"}}, "Cannot fix k"),
        (DATA, {"fixed": {"k": "__import__('os')"}}, "Cannot fix k"),
        (DATA, {"fixed": {"k": "2*b0", "b0": "k"}}, "circle"),
        (DATA, {"fixed": STOCK}, "Every parameter is fixed"),
        (DATA, {"model": "inaccessible", "fixed": {"alpha": 0.7}}, "from 0 to 0.49"),
        (DATA, {"fixed": {"b0": "k"}, "start": {"b0": 5}}, "not a free parameter"),
    ],
)
def test_bad_input_is_named(data, arguments, message):
    with pytest.raises(InputError, match=message):
        production.fit(data, **arguments)


@pytest.mark.parametrize("model", ["schaefer", "fox", "pella_tomlinson"])
@pytest.mark.parametrize("method", ["equilibrium", "dynamic"])
@pytest.mark.parametrize(
    "columns",
    [
        {"effort": np.arange(1, 11), "cpue": np.arange(1, 11) + 5},
        {"effort": np.arange(1, 11), "cpue": 5},
        {"effort": 5, "cpue": 5},
    ],
    ids=["rising", "flat", "constant"],
)
def test_uninformative_data_give_no_msy(model, method, columns):
    fit = production.fit(pd.DataFrame({"year": range(1, 11), **columns}), model, method)
    assert fit.status != "estimated"
    content = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert content["msy"] is content["effort_msy"] is content["parameters"] is None
    assert len(content["reasons"]) >= 2
    assert "  msy" not in repr(fit)


def test_a_curve_with_no_potential_level_has_no_msy():
    fit = production.fit(HALIBUT, "pella_tomlinson", window=2, weights="equal")
    assert (fit.status, keys(fit.reasons)[0]) == ("degenerate", "no_potential")


def test_a_search_cut_short_is_not_converged(monkeypatch):
    def hurried(*arguments, **keywords):
        return solvers.least_squares(*arguments, **keywords | {"iterations": 1})

    monkeypatch.setattr(fitting, "least_squares", hurried)
    fit = production.fit(DATA, time="discrete")
    assert (fit.status, fit.converged, fit.msy) == ("not_converged", False, None)


def test_a_stock_too_small_for_its_catches_is_degenerate():
    fit = production.fit(DATA, driver="catch", fixed={"msy": 100, "k": 600, "b0": "k"})
    assert (fit.status, keys(fit.reasons)[0]) == ("degenerate", "collapse")


def test_the_curve_warns_outside_the_observed_effort():
    fit = production.fit(DATA)
    with collect_notes() as notes:
        inside = fit.equilibrium([150, 200])
        assert not notes
        curve = fit.equilibrium([0, 150, 1000])
    assert keys(notes) == ["curve_extrapolated"]
    assert list(curve["extrapolated"]) == [True, False, True]
    assert not inside["extrapolated"].any()
    unfished = 2 * fit.msy / fit.effort_msy
    expected = [unfished, unfished * (1 - 75 / fit.effort_msy), 0]
    assert curve["cpue"].values == pytest.approx(expected)


def test_models_take_only_their_own_options_and_are_ranked():
    fits = production.fit_models(
        FIFTEEN, ["schaefer", "inaccessible", "walter"], delay=1, fixed={"alpha": 0.1}
    )
    assert [fit.settings["fixed"] for fit in fits] == [{}, {"alpha": 0.1}, {}]
    assert production.compare(fits)["delta_aicc"].idxmin() == 1
    unlike = [fits[0], production.fit(FIFTEEN, window=2)]
    assert production.compare(unlike)["delta_aicc"].isna().all()
    with pytest.raises(InputError, match="delay cannot be set"):
        production.fit_models(FIFTEEN, ["schaefer", "fox"], delay=1)


def test_an_environment_comes_back_from_the_catches():
    fit = production.fit(simulated("environment"), "inaccessible_environment")
    assert fit.implied_covariate().values == pytest.approx(DRIVERS["environment"].values, abs=1e-3)


@pytest.mark.parametrize(("k", "status"), [(400, "estimated"), (100, "weak")])
def test_an_implausible_rate_of_increase_lowers_the_verdict(k, status):
    stock = {"msy": 50, "effort_msy": 10, "k": k, "b0": "k"}
    effort = [2, 4, 9, 14, 16, 12, 6, 3, 5, 10, 15, 8]
    series = production.simulate({"year": range(12), "effort": effort}, "schaefer", stock)
    fit = production.fit(series[["catch", "effort"]], "schaefer")
    assert (fit.status, fit.msy) == (status, pytest.approx(50))
    assert fit.parameters["r"] == pytest.approx(4 * 50 / k, rel=1e-4)
