"""``inout study``: how well each estimator recovers a known β."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inout.cli.common import (
    Jobs,
    Json,
    Out,
    listed,
    show_json,
    show_table,
    tell,
    try_out,
    with_progress,
)

if TYPE_CHECKING:
    import pandas as pd

Stocks = Annotated[int, typer.Option(min=2, help="Simulated stocks in each scenario.")]
Scenarios = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A scenario to run; repeat for more.", show_default="all"),
]
Seed = Annotated[
    int | None, typer.Option(min=0, help="The first stock's seed.", show_default="3000000")
]
Real = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="Also study real fish, from the folders corpus and known-mixing in DIR. The simulator "
        "then runs its base case alone, unless --scenario is given.",
    ),
]
Pairs = Annotated[int, typer.Option(min=1, help="Pairs of real stocks to splice.")]
Draws = Annotated[int, typer.Option(min=0, max=10_000, help="Samplings of each real mixture.")]
TITLES = {"joint": "Joint model", "curve_matching": "Curve matching (Fox)"}
TITLES_OF_REAL = {"real": "Joint model, on real fish", "sampled": "Yearly β in the unsampled years"}
SHARES = ("coverage", "declined", "firm", "firm_far_off", "closer")
COLUMNS = {
    "bias": ("Bias", "+.3f"),
    "rmse": ("RMSE", ".3f"),
    "coverage": ("Coverage", ".1%"),
    "declined": ("Declined", ".1%"),
    "estimated_far_off": ("Far off", ".1%"),
}


def study(
    out: Out,
    stocks: Stocks = 200,
    scenario: Scenarios = None,
    seed: Seed = None,
    jobs: Jobs = None,
    real: Real = None,
    pairs: Pairs = 48,
    draws: Draws = 20,
    as_json: Json = False,
) -> None:
    """Score the estimators on stocks of known β: bias, RMSE, coverage and share declined."""
    from inout.io.results.folder import output_folder
    from inout.io.results.writers import write_csv, write_json
    from inout.plain import records
    from inout.simulation import study as simulation
    from inout.version import __version__

    seed = simulation.FIRST_SEED if seed is None else seed
    plan = simulation.plan_study(listed(scenario or ["base"] * bool(real)), stocks, seed)
    try_out(out, "study")
    settings = {
        "version": __version__,
        "stocks": stocks,
        "first_seed": seed,
        "level": simulation.LEVEL,
        "replicates": simulation.REPLICATES,
        "scenarios": {trial["scenario"]: simulation.SCENARIOS[trial["scenario"]] for trial in plan},
    }
    real_scores: dict[str, pd.DataFrame] = {}
    with output_folder(out) as folder:
        if real:
            from inout.cli.real_study import study_real_fish

            own, real_scores = study_real_fish(real, folder, pairs, draws, seed, jobs)
            settings |= own
        results = with_progress(simulation.run_study(plan, jobs), len(plan), "Simulated stocks")
        table = simulation.study_table(results)
        scores = simulation.score_study(table)
        write_csv(table, folder / "estimates.csv")
        write_csv(scores, folder / "scores.csv")
        write_json(settings, folder / "settings.json")
    if as_json:
        every = real_scores | {"simulated": scores}
        show_json({"settings": settings, "scores": {k: records(t) for k, t in every.items()}})
    else:
        for name, table in real_scores.items():
            _show_real_scores(table, TITLES_OF_REAL[name])
        _show_scores(scores)
    tell(f"Far off: the share of those marked estimated that miss by over {simulation.FAR_OFF}.")
    tell(f"Scores: {out / 'scores.csv'}")


def _show_scores(scores: "pd.DataFrame") -> None:
    from inout.messages import Language

    say = Language()
    for estimator, title in TITLES.items():
        rows = [
            [row["scenario"], *(say.number(row[key], spec) for key, (_, spec) in COLUMNS.items())]
            for row in scores[scores.estimator == estimator].to_dict("records")
        ]
        show_table(["Scenario", *(name for name, _ in COLUMNS.values())], rows, title)


def _show_real_scores(scores: "pd.DataFrame", title: str) -> None:
    from inout.messages import Language

    def cell(name: object, value: object) -> str:
        spec = ".1%" if name in SHARES else ".3f"
        return Language().number(value, spec) if isinstance(value, float) else str(value)

    # A column for each kind of case, since the measures are too many for a terminal's width.
    first, *rows = (
        [name.replace("_", " "), *(cell(name, v) for v in scores[name])] for name in scores
    )
    show_table(first, rows, title)
