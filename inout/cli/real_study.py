"""The part of ``inout study`` that is on real fish."""

from pathlib import Path
from typing import Any

import pandas as pd

from inout.cli.common import show, show_table, with_progress
from inout.io.results.writers import write_csv
from inout.io.study_data import read_corpus, read_mixtures
from inout.messages import Language
from inout.simulation import real_study as study

SHARES = ("coverage", "declined", "firm", "firm_far_off", "closer")


def study_real_fish(
    data: Path, folder: Path, pairs: int, draws: int, seed: int, jobs: int | None
) -> dict[str, Any]:
    """Run the splices, mixtures and samplings, and write them into `folder`. Gives the settings."""
    corpus, mixtures = read_corpus(data / "corpus"), read_mixtures(data / "known-mixing")
    cases, assigned = list(study.splice_cases(corpus, pairs, seed)), {}
    for name, mixture in mixtures.items():
        cases += (
            own := list(study.mixture_cases(name, mixture.local, mixture.outer, mixture.beta))
        )
        if mixture.composition is not None:
            assigned[name] = own[0].stock, mixture.composition
    table = pd.DataFrame(with_progress(study.run_cases(cases, jobs), len(cases), "Real stocks"))
    table = study.with_margins_left_out(table)
    write_csv(table, folder / "real_estimates.csv")
    _write_scores(study.score_cases(table), folder / "real_scores.csv", "Joint model, on real fish")
    margin = study.measured_margin(table)
    show(f"The margin from all the cases: {margin:.3f}")
    if count := draws * len(assigned):
        runs = study.run_sampling(assigned, draws, seed, jobs)
        sampled = pd.DataFrame(with_progress(runs, count, "Samplings"))
        write_csv(sampled, folder / "sampled_estimates.csv")
        title = "Yearly β in the unsampled years"
        _write_scores(study.score_sampling(sampled), folder / "sampled_scores.csv", title)
    spliced = table.case[table.kind == "splices"].nunique()
    return {"pairs": spliced, "draws": draws, "margin": margin}


def _write_scores(scores: pd.DataFrame, path: Path, title: str) -> None:
    write_csv(scores, path)
    say = Language()
    rows = [
        [
            say.number(value, ".1%" if name in SHARES else ".3f")
            if isinstance(value, float)
            else str(value)
            for name, value in row.items()
        ]
        for row in scores.to_dict("records")
    ]
    show_table([name.replace("_", " ") for name in scores], rows, title)
