"""Score the joint model on real fish: spliced stocks, real mixtures, and mixtures with samples."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from joblib import Parallel, delayed

from inout.messages import collect_notes
from inout.mixing.beta.estimate import FIRM
from inout.mixing.beta.joint import fit_joint
from inout.mixing.beta.joint.rules import FLAT_WIDTH, WIDE_WIDTH
from inout.mixing.beta.margin import LEVEL, conformal_margin
from inout.simulation.splices import candidate_pairs, pair_of
from inout.simulation.study import FAR_OFF, Trial
from inout.stock import Stock, Zone

BETAS = (0.15, 0.5, 0.85)
SLACK = 0.02  # an interval holds if the truth is this near
SAMPLED_YEARS, FISH_AN_AGE = 3, 60
# The reasons that follow from the interval's width, and so from the margin.
OF_WIDTH = {"joint.flat", "joint.wide", "joint.at_bound"}


@dataclass(frozen=True, eq=False)
class Case:
    """A stock whose β is known. `fish` names the real stocks that it is made from."""

    kind: str
    name: str
    fish: tuple[str, ...]
    true_beta: float
    stock: Stock


def splice_cases(corpus: Mapping[str, Zone], pairs: int, seed: int = 0) -> Iterator[Case]:
    """So many pairs at three β, and again with surveys where both stocks have them."""
    made = (
        (names, pair_of(corpus[names[0]], corpus[names[1]], seed + at))
        for at, names in enumerate(candidate_pairs(corpus, seed))
    )
    for names, pair in islice(((names, pair) for names, pair in made if pair), pairs):
        for beta in BETAS:
            with collect_notes():
                plain, surveyed = pair.spliced(beta), pair.spliced(beta, with_surveys=True)
            for stock in (plain, surveyed) if all(surveyed.surveys.values()) else (plain,):
                yield Case("splices", " + ".join(names), names, beta, stock)


def mixture_cases(name: str, local: Zone, outer: Zone, beta: float) -> Iterator[Case]:
    """A real mixture from its catches alone, and again with any surveys.

    Cases whose names begin with the same word are of one species, and may be the same fish.
    """
    with collect_notes():
        stocks = [Stock(local=replace(local, surveys=()), outer=replace(outer, surveys=()))]
        stocks += [Stock(local=local, outer=outer)] if local.surveys or outer.surveys else []
    for stock in stocks:
        yield Case("mixtures", name, (name.split("-")[0],), beta, stock)


def run_cases(cases: Sequence[Case], jobs: int | None = 1) -> Iterator[Trial]:
    """Fit each case, in order. Its limits are those before the margin."""
    return Parallel(jobs or -1, return_as="generator")(map(delayed(_fitted), cases))


def _fitted(case: Case) -> Trial:
    fit = fit_joint(case.stock, LEVEL)
    beta = fit.beta.to_dict()
    row = {
        "kind": case.kind,
        "evidence": "surveys" if any(case.stock.surveys.values()) else "catches",
        "case": case.name,
        "fish": " ".join(case.fish),
        "true_beta": case.true_beta,
        "raw": np.nan if beta["raw"] is None else beta["raw"],
        "reasons": " ".join(r.key for r in fit.beta.reasons if r.key not in OF_WIDTH),
    }
    if not fit.data:
        return row | {"model_lower": 0.0, "model_upper": 1.0}
    own = dict(zip(("steady", "varying"), fit.data.model_beta.values, strict=True))
    limits = {f"model_{end}": float(fit.data[f"unwidened_{end}"]) for end in ("lower", "upper")}
    return row | own | {"gain": float(fit.data.varying_gain)} | limits


def measured_margins(rows: pd.DataFrame) -> dict[str, float]:
    """The margins that these cases call for: with no sign of trouble, and with one."""
    kinds = {"clear": rows[rows.reasons == ""], "troubled": rows[rows.reasons != ""]}
    return {
        kind: conformal_margin(own.true_beta, own.model_lower, own.model_upper)
        for kind, own in kinds.items()
    }


def with_margins_left_out(table: pd.DataFrame) -> pd.DataFrame:
    """Each case's interval and verdict, with the margin of the cases that share no stock with it.

    A declined case counts as 0.5, with the interval 0 to 1.
    """
    fish = table.fish.str.split().map(set)
    margin = [
        measured_margins(table[fish.map(own.isdisjoint)])["troubled" if reasons else "clear"]
        for own, reasons in zip(fish, table.reasons, strict=True)
    ]
    lower, upper = (table.model_lower - margin).clip(0), (table.model_upper + margin).clip(upper=1)
    declined = upper - lower > FLAT_WIDTH
    is_weak = (upper - lower > WIDE_WIDTH) | (table.reasons != "")
    verdicts = ["not_identifiable", "weak", "at_bound"]
    return table.assign(
        margin=margin,
        estimate=table.raw.mask(declined, 0.5),
        lower=lower.mask(declined, 0),
        upper=upper.mask(declined, 1),
        status=np.select([declined, is_weak, table.raw.isin([0, 1])], verdicts, "estimated"),
    )


def score_cases(table: pd.DataFrame) -> pd.DataFrame:
    """For each kind of case and of evidence: the error, the intervals, and the firm verdicts."""
    error, is_firm = table.estimate - table.true_beta, table.status.isin(FIRM)
    by_case = {
        "bias": error,
        "rmse": error**2,
        "coverage": table.true_beta.between(table.lower - SLACK, table.upper + SLACK),
        "width": table.upper - table.lower,
        "declined": table.status == "not_identifiable",
        "firm": is_firm,
        "firm_far_off": (error.abs() > FAR_OFF).astype(float).where(is_firm),
    }
    keys = [table.kind, table.evidence]
    groups = pd.DataFrame(by_case).groupby(keys, sort=False)
    scores = groups.mean().assign(rmse=lambda means: np.sqrt(means.rmse))
    scores.insert(0, "cases", groups.size())
    return scores.assign(worst=error.abs().groupby(keys).max()).reset_index()


def run_sampling(
    mixtures: Mapping[str, tuple[Stock, xr.DataArray]], draws: int, seed: int, jobs: int | None = 1
) -> Iterator[Trial]:
    """Sample each mixture's known shares in a few random years, and score the other years."""
    plan = [(name, *held, seed + draw) for name, held in mixtures.items() for draw in range(draws)]
    return Parallel(jobs or -1, return_as="generator")(delayed(_sampled)(*trial) for trial in plan)


def _sampled(name: str, stock: Stock, composition: xr.DataArray, seed: int) -> dict[str, Any]:
    generator, catch = np.random.default_rng(seed), stock.data.catch_n.sel(zone="local", drop=True)
    shares = composition.reset_coords(drop=True).reindex_like(catch)
    years = np.sort(generator.choice(catch.year.values, SAMPLED_YEARS, replace=False))
    table = shares.sel(year=years).to_dataframe("share").dropna().reset_index()
    table = table.assign(fish=FISH_AN_AGE, local=generator.binomial(FISH_AN_AGE, table.share))
    with collect_notes():
        fit = fit_joint(stock.replace(samples=table), LEVEL).data.drop_sel(year=years)
    mean_share = (table.groupby("age").local.mean() / FISH_AN_AGE).to_xarray()
    truth, carried = (
        s.weighted(catch).mean("age").drop_sel(year=years) for s in (shares, mean_share)
    )
    holds = (fit.beta_by_year_lower <= truth) & (truth <= fit.beta_by_year_upper)
    return {
        "case": name,
        "seed": seed,
        "years": " ".join(map(str, years)),
        "rmse": float(np.sqrt(((fit.beta_by_year - truth) ** 2).mean())),
        "rmse_carried": float(np.sqrt(((carried - truth) ** 2).mean())),
        "coverage": float(holds.mean()),
        "width": float((fit.beta_by_year_upper - fit.beta_by_year_lower).mean()),
    }


def score_sampling(table: pd.DataFrame) -> pd.DataFrame:
    """Each mixture over all its draws. ``closer`` is the share in which the model did better."""
    squared = table.assign(
        rmse=table.rmse**2,
        rmse_carried=table.rmse_carried**2,
        closer=table.rmse < table.rmse_carried,
    )
    scores = squared.drop(columns=["seed", "years"]).groupby("case", sort=False).mean()
    scores[["rmse", "rmse_carried"]] **= 0.5
    return scores.reset_index()
