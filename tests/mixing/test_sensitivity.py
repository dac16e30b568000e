from dataclasses import replace

import numpy as np
import pytest

import inout
from inout.mixing.beta.estimate import estimate_beta

QUICK = {"joint": False, "replicates": 0}
SIMULATED = inout.simulate(0.8, seed=0)
CPUE = SIMULATED.data.cpue[0]
STOCK = SIMULATED.replace(cpue={"trawl": CPUE, "nets": CPUE**0.8, "ended": CPUE[:12]})


@pytest.fixture(scope="module")
def result():
    return inout.sensitivity(STOCK, **QUICK)


def fox(stock, **options):
    return estimate_beta(stock, **QUICK, **options).by_estimator()["fox"].estimate


def test_each_case_is_the_run_that_it_names(result):
    found = result.table().set_index(["factor", "case"]).estimate
    last, higher_f = (
        STOCK.extent.years[-1],
        replace(STOCK.outer, terminal_f=STOCK.outer.terminal_f * 1.25),
    )
    expected = {
        ("window", "3 years"): fox(STOCK, window=3),
        ("effort_range", "0.30 to 1.00"): fox(STOCK, effort_range=(0.3, 1)),
        ("fleet", "nets"): fox(STOCK.replace(fleet="nets")),
        ("reference_years", str(last)): fox(STOCK.replace(reference_years=(last, last))),
        ("final_years", str(last - 2)): fox(STOCK.replace(years=(STOCK.extent.years[0], last - 2))),
        ("natural_mortality", "× 1.5"): fox(STOCK.replace(natural_mortality=0.15)),
        ("terminal_f", "Zone B × 1.25"): fox(STOCK.replace(outer=higher_f)),
        ("model", "Schaefer"): result.base.beta.by_estimator()["schaefer"].estimate,
    }
    assert {case: found[case] for case in expected} == pytest.approx(expected)
    assert len(set(expected.values())) == len(expected)


def test_ranking_is_by_spread_and_counts_what_was_declined(result):
    ranking = result.ranking().set_index("factor")
    assert len(ranking) == 8
    assert ranking.effect.is_monotonic_decreasing
    assert ranking.declined.to_dict()["fleet"] == 1
    values = [fox(STOCK), fox(STOCK.replace(fleet="nets"))]
    assert ranking.effect["fleet"] == pytest.approx(np.ptp(values))


def test_a_terminal_f_for_one_year_gives_way_to_the_vpa_when_years_are_dropped():
    zones = {
        k: replace(z, terminal_f=z.terminal_f[-1].values.tolist()) for k, z in STOCK.zones.items()
    }
    stock = STOCK.replace(**zones)
    found = inout.sensitivity(stock, **QUICK).table().set_index(["factor", "case"]).estimate
    for key, zone in zones.items():
        zones[key] = replace(
            zone, terminal_f=inout.vpa(zone.catch_numbers, 0.1, zone.terminal_f).harvest
        )
    first, *_, earlier, _ = stock.extent.years
    expected = fox(stock.replace(**zones, years=(first, earlier)))
    assert found["final_years", str(earlier)] == pytest.approx(expected)


def test_a_variation_that_cannot_run_says_why():
    catch = STOCK.local.catch_numbers.copy()
    catch[-2, 0] = 0
    table = inout.sensitivity(
        STOCK.replace(local=replace(STOCK.local, catch_numbers=catch)), **QUICK
    ).table()
    failed = table[(table.factor == "final_years") & table.estimate.isna()]
    assert failed.reasons.str.contains("empty that cohort").tolist() == [True]


def test_the_advice_flips_where_maximum_yield_is_at_present_effort(result):
    (flip,) = result.base.decision.flips
    below, at, above = inout.equilibrium_yield(
        STOCK, [flip - 0.01, flip, flip + 0.01], [0.9999, 1.0001]
    )["yield"]
    assert below[1] > below[0] and above[1] < above[0]
    assert float(at[1] / at[0]) == pytest.approx(1, abs=1e-10)


def test_decision_table_is_relative_to_present_effort(result):
    curves = inout.equilibrium_yield(STOCK, 0.5, [1, 1.2]).isel(beta=0)
    for quantity, change in result.base.decision.effects((0.5, 0.5)).items():
        expected = float(curves[quantity][1] / curves[quantity][0] - 1)
        assert change == pytest.approx((expected, expected))
    assert len(result.base.decision.effects()) == 4


def test_no_effort_loses_less_at_worst(result):
    chosen, yields = result.base.decision.least_regret[0], result.base.curves["yield"].to_pandas()
    worst = {k: max(1 - row[k] / row.max() for _, row in yields.iterrows()) for k in yields.columns}
    assert min(worst, key=worst.get) == chosen.multiplier
    assert (chosen.shortfall, chosen.present_shortfall) == pytest.approx(
        (min(worst.values()), worst[1])
    )


def test_outside_knowledge_sets_the_range_and_stands_in_for_an_estimate():
    known = inout.KnownBeta(value=0.85, range=(0.7, 0.95), source="tagging")
    result = inout.assess(STOCK.replace(cpue=None, known_beta=known), **QUICK)
    assert result.decision.least_regret[-1].beta_range == (0.7, 0.95)
    assert "at β = 0.85, from outside knowledge" in str(result.finding)
