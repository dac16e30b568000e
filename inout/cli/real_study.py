"""The part of ``inout study`` that is on real fish."""

from pathlib import Path
from typing import Any

import pandas as pd

from inout.cli.common import tell, with_progress
from inout.io.results.writers import write_csv
from inout.io.study_data import read_corpus, read_mixtures
from inout.simulation import real_study as study


def study_real_fish(
    data: Path, folder: Path, pairs: int, draws: int, seed: int, jobs: int | None
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """Run the splices, mixtures and samplings, into `folder`. Gives settings and scores."""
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
    scores = {"real": study.score_cases(table)}
    margins = study.measured_margins(table)
    tell("Margins from all the cases: " + ", ".join(f"{k} {v:.3f}" for k, v in margins.items()))
    if count := draws * len(assigned):
        runs = study.run_sampling(assigned, draws, seed, jobs)
        sampled = pd.DataFrame(with_progress(runs, count, "Samplings"))
        write_csv(sampled, folder / "sampled_estimates.csv")
        scores["sampled"] = study.score_sampling(sampled)
    for name, scored in scores.items():
        write_csv(scored, folder / f"{name}_scores.csv")
    spliced = table.case[table.kind == "splices"].nunique()
    return {"pairs": spliced, "draws": draws, "margins": margins}, scores
