"""North Sea plaice from its public files, against single values from FLR's own runs on it.

The versions are FLAssess 2.6.3, FLXSA 2.6.6 and FLBRP 2.5.9. The whole tables are compared
elsewhere, where INOUT_SHARED holds them.
"""

from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

import inout
from inout.messages import collect_notes
from tests.north_sea_plaice import north_sea_plaice

EARLY, COMBINED = "BTS-Isis-early", "BTS-Combined (ISIS and TRIDENS)"
LATER = [COMBINED, "SNS", "IBTS_Q3", "IBTS_Q1"]
UNTAPERED = {"qage": 6, "shk_n": False, "tsrange": 100, "tspower": 0}


@pytest.fixture(scope="module")
def stock(originals, tmp_path_factory):
    return north_sea_plaice(tmp_path_factory.mktemp("plaice"))


@pytest.fixture(scope="module")
def plaice(stock):
    return stock.of_zone("local")


def checked(fit):
    """F at age 4 in 2013, and N at age 8 in 2012 and at age 1 in 2017."""
    return [fit.harvest.loc[2013, 4], fit.stock_n.loc[2012, 8], fit.stock_n.loc[2017, 1]]


@pytest.mark.parametrize(
    ("factor", "linked", "expected"),
    [
        (1, False, [0.243168712183, 81974.0531373, 1823009.35220]),
        (1.25, True, [0.274738583815, 68402.2954853, 1470592.03896]),
    ],
)
def test_vpa_matches_flassess(plaice, factor, linked, expected):
    f, rules = factor * plaice.published_f, inout.CohortSettings(link_plus_group=linked)
    fit = inout.vpa(plaice.catch_n, plaice.m, f, oldest_f=f.sel(age=10), settings=rules)
    assert_allclose(checked(fit), expected, rtol=1e-9)


def test_separable_vpa_matches_flassess(plaice):
    settings = inout.SeparableSettings(sep_age=4, ref_harvest=0.23)
    fit = inout.separable_vpa(plaice.catch_n, plaice.m, settings=settings)
    # FLAssess stops 1e-5 short of the solution.
    assert_allclose(checked(fit), [0.451399108, 10377.3319, 1852157.49], rtol=2e-5)


@pytest.mark.parametrize(
    ("first_year", "names", "controls", "expected"),
    [
        (
            1985,
            [EARLY, COMBINED, "SNS"],
            UNTAPERED | {"shk_f": False},
            [0.267082263087, 47983.0567891, 1385188.25690],
        ),
        (1957, [EARLY, *LATER], UNTAPERED, [0.304350268440, 58707.2147534, 1256725.74652]),
        (
            1957,
            LATER,
            {"qage": 6, "fse": 1.5, "rage": 2},
            [0.349849549639, 46367.9308765, 1153444.10316],
        ),
    ],
)
def test_xsa_matches_flxsa(stock, plaice, first_year, names, controls, expected):
    # FLXSA takes each survey's last age as a true age, though the file calls it a plus group.
    chosen = [fleet for fleet in stock.surveys["local"] if fleet.name in names]
    fleets = [replace(fleet, index=fleet.index.drop_attrs()) for fleet in chosen]
    data = plaice.sel(year=slice(first_year, None))
    with collect_notes():
        fit = inout.xsa(data.catch_n, data.m, fleets, settings=inout.XsaSettings(**controls))
    assert_allclose(checked(fit), expected, rtol=1e-8)


def test_reference_points_match_flbrp(stock, plaice):
    recent = plaice.sel(year=slice(2015, 2017))
    mean, f = recent.mean("year"), recent.published_f
    found = inout.per_recruit(
        (f / f.sel(age=slice(2, 6)).mean("age")).mean("year"),
        mean.m,
        stock.local.catch_weights.loc[2015:].mean("year"),  # FLBRP averages the zeros too
        stock_weights=mean.stock_wt,
        maturity=mean.mat,
        landed_share=(recent.landings_n / recent.catch_n).mean("year"),
    )
    assert_allclose(found.reference_f, [0.155315488, 0.208042585, 0.193813981], rtol=1e-5)
    assert_allclose(found.ssb_per_recruit[0], 3.4180492139032, rtol=1e-10)
