"""Real data whose answer is known: a survey of a stock is all of that stock, so β is 0."""

import pandas as pd
import pytest

from inout.io.stock_file.load import load_stock
from inout.mixing.beta.joint import fit_joint
from inout.stock import CohortSettings, Stock, Zone


def survey_as_zone_a(shared, fleet):
    """North Sea plaice: a survey, scaled to 2% of the catch, is zone A at constant effort."""

    def read(name):
        return pd.read_csv(shared / "reference" / "inputs" / "ple4" / f"{name}.csv")

    def wide(table):
        return table.pivot(index="year", columns="age", values="value").loc[:, :9]

    index = read("index")
    survey = wide(index[index.fleet == fleet])
    catch, weights, f = (
        wide(read(name)).reindex_like(survey) for name in ("catch_n", "catch_wt", "harvest")
    )
    survey *= 0.02 * catch.sum().sum() / survey.sum().sum()
    local, outer = (
        Zone(catch_numbers=numbers, catch_weights=weights, terminal_f=f, plus_group=False)
        for numbers in (survey, catch)
    )
    return Stock(
        local=local,
        outer=outer,
        cpue=(survey * weights).sum(axis=1),
        natural_mortality=0.1,
        cohort=CohortSettings(zero_catch="interpolate", missing_catch="interpolate"),
    )


@pytest.mark.parametrize("fleet", ["bts_isis_tridens", "ibts_q3", "bts_all", "sns"])
def test_a_survey_holds_no_local_stock(shared, fleet):
    assert fit_joint(survey_as_zone_a(shared, fleet)).beta.estimate < 0.2


@pytest.mark.parametrize("fleet", ["bts_isis_early", "ibts_q1"])
def test_short_surveys_are_not_trusted(shared, fleet):
    assert fit_joint(survey_as_zone_a(shared, fleet)).beta.status in ("weak", "not_identifiable")


@pytest.mark.parametrize("name", ["whiting-7d", "whiting-7e", "cod-7e"])
def test_a_stock_split_by_landed_weight_is_not_identifiable(originals, name):
    beta = fit_joint(load_stock(name)).beta
    assert (beta.status, beta.estimate) == ("not_identifiable", None)
    assert [reason.key for reason in beta.reasons] == ["joint.same_composition"]
