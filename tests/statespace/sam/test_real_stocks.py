"""SAM on working groups' folders, as they are, and on the corpus."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import inout
from inout.api.sam import load_for_sam
from inout.io.study_data import read_corpus
from inout.messages import collect_notes
from inout.statespace.sam.method import Sam
from inout.statespace.search import minimise
from tests.real_folders import folders


def test_the_haddock_with_a_variance_link_has_sams_likelihood(shared):
    zone = inout.sam(folders(shared / "data")["neaHaddockPredVar"])["local"]
    assert zone.nll == pytest.approx(977.5577, abs=5e-5)


def test_an_option_that_is_not_built_is_refused_by_name(shared):
    with pytest.raises(inout.InputError, match=r"modelConf.cfg, \$corFlag"):
        inout.sam(folders(shared / "data")["sepF"])


@pytest.mark.parametrize("name", ["CCGOMyt", "GOMcod", "SNEMAYT", "WhiteHake"])
def test_a_published_run_from_its_own_folder(shared, name):
    folder = folders(shared / "data")[name]
    published = pd.read_csv(folder / "SAM" / "tab1.csv").iloc[:, 4]
    np.testing.assert_allclose(inout.sam(folder)["local"].summary.ssb, published, rtol=0.005)


def test_the_published_herring_is_a_lesser_optimum_of_its_heavy_tails(shared):
    folder = folders(shared / "data")["USAtlHerring"]
    method = Sam(load_for_sam(folder), "local")
    fit, published = method.fit, pd.read_csv(folder / "SAM" / "tab1.csv").iloc[:, 4]
    jitters = (np.random.default_rng(seed).normal(0, 0.25, len(fit.free)) for seed in range(40))
    for optimum in filter(None, (minimise(fit.laplace, fit.laplace.start + j) for j in jitters)):
        ssb = method.assessed(optimum.point.states).summary((7, 8)).ssb
        if np.allclose(ssb, published, rtol=0.005):
            break
    np.testing.assert_allclose(ssb, published, rtol=0.005)
    assert optimum.point.nll > fit.nll + 1
    assert "sam.many_optima" in [item.key for item in inout.sam(folder).notes]


def test_the_corpus_converges_with_default_settings_or_says_that_it_did_not(shared):
    converged = {}
    for name, zone in read_corpus(shared / "data" / "corpus").items():
        if zone.surveys:
            try:
                with collect_notes():
                    result = inout.sam(inout.Stock(local=replace(zone, sam=inout.SamSettings())))
            except inout.ConvergenceError as error:
                converged[name] = False
                assert "did not converge" in str(error)
                continue
            converged[name] = result["local"].findings()["converged"]
            assert converged[name] != any(n.key == "sam.not_converged" for n in result.notes)
    assert len(converged) == 24 and sum(converged.values()) >= 22
