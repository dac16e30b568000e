import numpy as np
import pytest

from inout.errors import InputError
from inout.mixing.beta.estimate import estimate_beta
from inout.simulation.study import SCENARIOS, plan_study, run_study, score_study, study_table
from inout.simulation.two_stocks import Scenario, simulate


def rows(*found):
    keys = ("true_beta", "raw", "lower", "upper", "status")
    labels = {"scenario": "base", "estimator": "joint"}
    return study_table([[labels | dict(zip(keys, row, strict=True))] for row in found])


def test_scores_worked_by_hand():
    table = rows(
        (0.5, 0.6, 0.5, 0.7, "estimated"),
        (0.5, 0.2, 0.1, 0.3, "estimated"),
        (0.0, 0.0, 0.0, 0.5, "at_bound"),
        (0.4, 1.0, None, None, "not_identifiable"),
        (0.9, None, None, None, "not_identifiable"),
    )
    scores = score_study(table).drop(columns=["scenario", "estimator"]).iloc[0].to_dict()
    assert scores == pytest.approx(
        {
            "stocks": 5,
            "with_figure": 4,
            "bias": 0.1,
            "rmse": np.sqrt(0.46 / 4),
            "coverage": 2 / 3,
            "width": 0.3,
            "estimated": 0.4,
            "at_bound": 0.2,
            "weak": 0,
            "declined": 0.4,
            "estimated_far_off": 0.5,
            "at_bound_far_off": 0,
        }
    )


def test_a_scenario_with_no_figure_has_no_score():
    scores = score_study(rows((0.9, None, None, None, "not_identifiable")))
    assert scores[["bias", "rmse", "coverage", "estimated_far_off"]].isna().all(axis=None)
    assert scores.declined.tolist() == [1]


def test_the_plan_spans_beta_with_a_seed_each():
    plan = plan_study(["creep", "creep"], stocks=3, seed=7)
    assert [(trial["true_beta"], trial["seed"]) for trial in plan] == [(0, 7), (0.5, 8), (1, 9)]
    assert len(plan_study()) == 200 * len(SCENARIOS)


def test_every_scenario_is_a_different_valid_simulation():
    assert len({Scenario(**options) for options in SCENARIOS.values()}) == len(SCENARIOS)


def test_a_bad_plan_is_refused():
    with pytest.raises(InputError, match="Did you mean 'drift'"):
        plan_study(["drfit"])
    with pytest.raises(InputError, match="at least 2"):
        plan_study(stocks=1)


def test_the_study_records_what_a_user_would_see():
    ((joint, matching),) = run_study([{"scenario": "15-years", "seed": 3, "true_beta": 0.5}])
    seen = estimate_beta(simulate(0.5, seed=3, years=15), replicates=200, seed=3, models=("fox",))
    for row, estimate in ((joint, seen.joint.beta), (matching, seen.curve_matching["fox"].beta)):
        assert (row["lower"], row["upper"]) == pytest.approx((estimate.lower, estimate.upper))
        assert row["status"] == estimate.status
    assert joint["raw"] == seen.joint.beta.estimate
