"""The splices, and the scoring of real cases."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import inout
from inout.io.study_data import read_corpus, read_mixtures
from inout.simulation import real_study
from inout.simulation.splices import VISITORS, candidate_pairs, pair_of

CORPUS = {
    name: replace(inout.simulate(1, seed=seed, years=20).local, natural_mortality=0.1)
    for seed, name in enumerate(["sol.a", "sol.b", "ple.a"])
}


def test_only_different_stocks_of_one_species_are_paired():
    assert sorted(candidate_pairs(CORPUS)) == [("sol.a", "sol.b"), ("sol.b", "sol.a")]
    assert pair_of(CORPUS["sol.a"], CORPUS["sol.a"], 0) is None


@pytest.mark.parametrize("beta", real_study.BETAS)
def test_a_splice_has_its_beta_and_keeps_every_global_fish(beta):
    in_a, in_b = pair_of(CORPUS["sol.a"], CORPUS["sol.b"], 0).spliced(beta).data.catch_n
    whole = CORPUS["sol.b"].catch_numbers
    visitors = whole - in_b
    assert float(visitors.sum() / in_a.sum()) == pytest.approx(1 - beta)
    assert float(visitors.sum() / whole.sum()) == pytest.approx(VISITORS, rel=0.1)
    scale = (in_a - visitors) / CORPUS["sol.a"].catch_numbers
    assert_allclose(scale, scale.mean())


def cases(**columns):
    """Twenty cases of four stocks, whose intervals of 0.4 to 0.6 all hold."""
    usual = {"kind": "splices", "evidence": "catches", "true_beta": 0.5, "raw": 0.5, "reasons": ""}
    limits = {"model_lower": 0.4, "model_upper": 0.6}
    return pd.DataFrame({"fish": np.repeat(list("abcd"), 5)} | usual | limits | columns)


def test_no_case_is_scored_with_a_margin_from_its_own_stocks():
    found = real_study.with_margins_left_out(cases(true_beta=[0.65] * 5 + [0.5] * 15))
    assert_allclose(found.margin, [0] * 5 + [0.05] * 15)
    assert real_study.score_cases(found).coverage.item() == 0.75


def test_a_declined_case_counts_as_one_half_with_the_whole_range():
    table = cases(true_beta=0.9, raw=0.9, model_lower=0.02, model_upper=0.98)
    scores = real_study.score_cases(real_study.with_margins_left_out(table)).iloc[0]
    assert_allclose(scores[["rmse", "width", "declined", "firm"]].tolist(), [0.4, 1, 1, 0])


def test_the_real_folders_hold_enough_cases(shared):
    assert len(candidate_pairs(read_corpus(shared / "data" / "corpus"))) > 80
    assert len(read_mixtures(shared / "data" / "known-mixing")) == 17


def test_herring_that_only_visit_are_not_firmly_called_local(shared):
    mixture = read_mixtures(shared / "data" / "known-mixing")["her-nsas-3a"]
    case = next(real_study.mixture_cases("her", mixture.local, mixture.outer, mixture.beta))
    (row,) = real_study.run_cases([case])
    assert (
        row["true_beta"] == 0 and row["model_lower"] < 0.05 and "models_disagree" in row["reasons"]
    )
