"""A simulation study: score both estimators of β on stocks whose β is known."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from inout.errors import InputError, suggest
from inout.limits import require_at_most
from inout.messages import collect_notes
from inout.mixing.beta.estimate import estimate_beta
from inout.simulation.two_stocks import simulate

# Each is the base case with one departure.
SCENARIOS: dict[str, dict[str, Any]] = {
    "base": {},
    "15-years": {"years": 15},
    "twice-the-noise": {"catch_cv": 0.3, "cpue_cv": 0.2},
    "steady-recruitment": {"recruitment_sd": 0.25},
    "steady-local-recruitment": {"local_recruitment_sd": 0.25},
    "correlation-0.5": {"recruitment_correlation": 0.5},
    "correlation-0.8": {"recruitment_correlation": 0.8},
    "small-zone-b": {"outer_size": 0.5},
    "tiny-zone-b": {"outer_size": 0.05},
    "constant-effort": {"effort": "constant"},
    "falling-effort": {"effort": "fall"},
    "rise-and-fall": {"effort": "rise_and_fall"},
    "creep": {"creep": 0.02},
    "drift": {"drift": 0.5},
    "dome": {"dome": 0.5},
    "selectivity-gap": {"selectivity_gap": 0.5},
    "movement-0.05": {"movement": 0.05},
    "movement-0.1": {"movement": 0.1},
    "wrong-m": {"assumed_mortality": 0.15},
}
# Far above the seeds of the tests.
FIRST_SEED = 3_000_000
LEVEL = 0.9
REPLICATES = 200
FAR_OFF = 0.25
MAX_STOCKS = 10_000
FIGURES = ["raw", "lower", "upper"]

Trial = dict[str, Any]


def plan_study(
    scenarios: Sequence[str] = (), stocks: int = 200, seed: int = FIRST_SEED
) -> list[Trial]:
    """The stocks of a study: in each scenario (default: all), β in even steps from 0 to 1.

    The seeds count up from `seed` and are the same in each scenario, so scenarios differ by their
    departure alone.
    """
    if unknown := [name for name in scenarios if name not in SCENARIOS]:
        raise InputError(*(f"Unknown scenario {n!r}. {suggest(n, SCENARIOS)}" for n in unknown))
    require_at_most(stocks, MAX_STOCKS, "stocks")
    if stocks < 2:
        raise InputError(f"stocks: found {stocks}. Give at least 2, to span β from 0 to 1.")
    return [
        {"scenario": name, "seed": seed + index, "true_beta": index / (stocks - 1)}
        for name in dict.fromkeys(scenarios or SCENARIOS)
        for index in range(stocks)
    ]


def run_study(plan: Sequence[Trial], jobs: int | None = 1) -> Iterator[list[Trial]]:
    """Assess each planned stock, in order, on `jobs` workers (None: one a core).

    Yields one row an estimator for each stock. The rows do not depend on `jobs`.
    """
    return Parallel(jobs or -1, return_as="generator")(map(delayed(_assess), plan))


def study_table(results: Iterable[list[Trial]]) -> pd.DataFrame:
    """The rows of `run_study` as one table."""
    rows = pd.DataFrame([row for stock in results for row in stock])
    return rows.astype(dict.fromkeys(FIGURES, float))


def score_study(table: pd.DataFrame) -> pd.DataFrame:
    """Score each estimator in each scenario. A score with no stock behind it is NaN.

    Returns
    -------
    pandas.DataFrame
        ``bias`` and ``rmse`` of every figure that the estimator returned, withheld or not
        (``with_figure`` stocks); the ``coverage`` and mean ``width`` of the intervals that were
        given; the share of stocks under each verdict, ``not_identifiable`` being ``declined``;
        and the shares of those marked ``estimated`` or ``at_bound`` that are off by over 0.25.
    """
    error = table.raw - table.true_beta
    far_off = (error.abs() > FAR_OFF).astype(float)
    covered = table.true_beta.between(table.lower, table.upper).astype(float)
    by_stock = {
        "bias": error,
        "rmse": error**2,
        "coverage": covered.where(table.lower.notna()),
        "width": table.upper - table.lower,
        **{status: table.status == status for status in ("estimated", "at_bound", "weak")},
        "declined": table.status == "not_identifiable",
        "estimated_far_off": far_off.where(table.status == "estimated"),
        "at_bound_far_off": far_off.where(table.status == "at_bound"),
    }
    groups = pd.DataFrame(by_stock).groupby([table.scenario, table.estimator], sort=False)
    scores = groups.mean().assign(rmse=lambda means: np.sqrt(means.rmse))
    scores.insert(0, "stocks", groups.size())
    scores.insert(1, "with_figure", groups.bias.count())
    return scores.reset_index()


def _assess(trial: Trial) -> list[Trial]:
    with collect_notes(), threadpool_limits(1, "blas"):
        stock = simulate(trial["true_beta"], seed=trial["seed"], **SCENARIOS[trial["scenario"]])
        found = estimate_beta(
            stock, level=LEVEL, replicates=REPLICATES, seed=trial["seed"], models=("fox",)
        ).by_estimator()
    return [
        trial
        | {"estimator": estimator}
        | {key: found[method].to_dict()[key] for key in (*FIGURES, "status")}
        | {"reasons": " ".join(reason.key for reason in found[method].reasons)}
        for estimator, method in {"joint": "joint", "curve_matching": "fox"}.items()
    ]
