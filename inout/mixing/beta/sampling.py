"""Plan the sampling of fish of known origin: how much narrower β would get."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr
from joblib import Parallel, delayed

from inout.display import Part, Plotted
from inout.errors import InputError
from inout.limits import MAX_WORKERS, require_at_most
from inout.messages import Note, collect_notes, note
from inout.mixing.beta.joint import fit_joint
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.yields.split import require_both_zones
from inout.progress import tracked
from inout.stock import Samples, Stock

MOST_DESIGNS, MOST_FISH = 100, 1_000_000
WIDTHS = ["width", "yearly_width"]


@dataclass(frozen=True, repr=False)
class SamplingPlan(Plotted):
    """What `plan_sampling` finds. Widths are those of the intervals of β, overall and by year.

    Attributes
    ----------
    designs
        ``fish`` a year, spread evenly over the ages, in the last ``years``; the ``width`` and the
        mean ``yearly_width``. The first row is the stock as it is.
    ages
        The same widths when all the fish of the middle design are of one ``age``, best first.
    """

    stock: Stock
    level: float
    designs: pd.DataFrame
    ages: pd.DataFrame

    @property
    def finding(self) -> Note:
        """The result in a few sentences."""
        now, one = self.designs.iloc[0], self.ages.iloc[0]
        design = self.designs.set_index(["fish", "years"]).loc[(one.fish, one.years)]
        return note(
            "sampling.finding",
            level=100 * self.level,
            now=now.width,
            fish=one.fish,
            years=one.years,
            then=design.width,
            ages=self.ages.age[:3].tolist(),
        )

    def to_dict(self) -> dict[str, object]:
        """The findings as plain values, as in ``summary.json``."""
        tables = {"designs": self.designs, "ages": self.ages}
        return {"finding": self.finding.text()} | {
            k: t.to_dict("records") for k, t in tables.items()
        }

    def _view(self) -> list[Part]:
        return [
            f"Sampling plan for {self.stock.name!r}",
            self.finding.text(),
            self.designs.round(2),
        ]


def plan_sampling(
    stock: Stock,
    fish: int | Sequence[int] = (100, 300, 1000),
    years: int | Sequence[int] = (1, 3, 5),
    *,
    level: float = 0.9,
    jobs: int = 1,
) -> SamplingPlan:
    """Fit the joint model again, with the samples that its present estimate predicts.

    The planned samples stand in the last years of the series, beside any that the stock has, and
    take their assignment error and variation between hauls. Real samples scatter, and may
    contradict the catches, so the widths are those of a favourable outcome.
    """
    require_both_zones(stock)
    require_at_most(jobs, MAX_WORKERS, "jobs")
    counts, spans = _whole(fish, "fish", MOST_FISH), _whole(years, "years", len(stock.extent.years))
    require_at_most(len(counts) * len(spans), MOST_DESIGNS, "numbers of fish × numbers of years")
    now = fit_joint(stock, level)
    if not now.data:
        reasons = " ".join(map(str, now.beta.reasons))
        raise InputError(f"{stock.name}: there is no fit to plan from. {reasons}")
    ages, middle = stock.extent.ages, (counts[len(counts) // 2], spans[len(spans) // 2])
    designs = [(count, span, ages) for span in spans for count in counts]
    designs += [(*middle, [age]) for age in ages]
    runs = Parallel(jobs, return_as="generator")(
        delayed(_with_samples)(stock, now.data.beta_at_age, level, *design) for design in designs
    )
    table = pd.DataFrame([design[:2] for design in designs], columns=["fish", "years"])
    table[WIDTHS] = list(tracked(runs, "Sampling designs", len(designs)))
    first = pd.DataFrame([[0, 0, *_widths(now.data)]], columns=table.columns)
    by_age = table[-len(ages) :].assign(age=ages)[["age", *table]]
    return SamplingPlan(
        stock,
        level,
        pd.concat([first, table[: -len(ages)]], ignore_index=True),
        by_age.sort_values("width", ignore_index=True),
    )


def _whole(given: int | Sequence[int], name: str, most: int) -> list[int]:
    values = np.atleast_1d(given)
    if values.dtype.kind not in "iu" or not values.size or values.min() < 1 or values.max() > most:
        raise InputError(f"{name}: found {given!r}. Give whole numbers from 1 to {most:,}.")
    return np.unique(values).tolist()


def _with_samples(
    stock: Stock, beta: xr.DataArray, level: float, fish: int, years: int, ages: list[int]
) -> tuple[float, float]:
    table = beta.tail(year=years).sel(age=ages).to_dataframe("beta").reset_index()
    error = stock.samples.assignment_error if stock.samples else 0
    table["fish"] = fish / len(ages)
    table["local"] = table.fish * (error + (1 - 2 * error) * table.beta)
    with collect_notes():  # the stock has told them
        fit = fit_joint(
            stock.replace(samples=_joined(stock, table)), level, near=float(beta.mean())
        )
    return _widths(fit.data) if fit.data else (np.nan, np.nan)


def _joined(stock: Stock, planned: pd.DataFrame) -> Samples:
    if stock.samples is None:
        return Samples(planned)
    table = pd.concat([stock.sampled, planned], ignore_index=True)
    # The planned rows have no scatter, and must not pass for evidence that hauls are alike.
    return replace(stock.samples, table=table, haul_sd=Observations(stock).haul_sd)


def _widths(data: xr.Dataset) -> tuple[float, float]:
    lower, upper = data.unwidened_lower - data.margin, data.unwidened_upper + data.margin
    yearly = data.beta_by_year_upper - data.beta_by_year_lower
    return float(upper.clip(max=1) - lower.clip(0)), float(yearly.mean())
