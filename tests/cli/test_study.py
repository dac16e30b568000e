import json

import pandas as pd

SMALL = ("study", "--stocks", 2, "--seed", 0, "--scenario", "15-years", "--scenario", "tiny-zone-b")


def test_a_study_is_the_same_on_any_number_of_workers(run, tmp_path):
    one, two = (run(*SMALL, "--jobs", jobs, "--out", tmp_path / str(jobs)) for jobs in (1, 2))
    assert (one.status, two.status) == (0, 0)
    for name in ("estimates.csv", "scores.csv", "settings.json"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
    assert "4/4" in one.err
    assert all(words in one.out for words in ("Joint model", "Curve matching", "15-years"))

    scores = pd.read_csv(tmp_path / "1" / "scores.csv", index_col=["scenario", "estimator"])
    assert scores.stocks.tolist() == [2] * 4
    assert scores.declined["tiny-zone-b"].tolist() == [1, 1]
    settings = json.loads((tmp_path / "1" / "settings.json").read_text(encoding="utf-8"))
    assert (settings["first_seed"], settings["scenarios"]["15-years"]) == (0, {"years": 15})


def test_an_unknown_scenario_is_bad_input(run, tmp_path):
    ran = run("study", "--scenario", "crep", "--out", tmp_path / "new")
    assert ran.status == 2
    assert "Did you mean 'creep'?" in ran.err
    assert not (tmp_path / "new").exists()
