"""The rules behind the joint model's verdict."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.messages import Note, note
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.verdict import Status
from inout.stock import Stock

if TYPE_CHECKING:
    from inout.mixing.beta.joint.posterior import BothModels

Doubt = tuple[Status, Note]

SMALLEST_OUTER = 0.1  # zone B's catch over zone A's
FEWEST_YEARS = 8
ENOUGH_YEARS = 15
FEWEST_AGES = 4
ENOUGH_FISH = 100
FEWEST_EFFORT_YEARS = 5
MOST_CELLS = 3000
FLAT_WIDTH = 0.9
WIDE_WIDTH = 0.4
DISAGREEMENT = 0.2
LIKE_SIZE = 2.0  # zone B's catch over zone A's
NOISY_SD = 0.6
EVEN_RECRUITMENT = 0.1
MOVING = 1.645  # one-sided, at 5%
ALIKE = 0.4


def obstacles(stock: Stock) -> list[Note]:
    """Why this stock's catches cannot tell β; empty when nothing stands in the way."""
    if stock.outer is None:
        return [note("joint.no_outer")]
    reasons = [note("joint.same_composition")] if stock.same_age_composition else []
    local, outer = stock.data.catch_n.sum(["year", "age"]).values
    if outer < SMALLEST_OUTER * local:
        reasons.append(note("joint.small_outer", share=outer / local, limit=SMALLEST_OUTER))
    return reasons


def unfit(stock: Stock) -> list[Note]:
    """Why the joint model is not fitted at all."""
    if stock.outer is None:
        return obstacles(stock)
    # Fish of known origin tell the stocks apart where their catches cannot.
    reasons = [] if len(stock.sampled) else obstacles(stock)
    seen = Observations(stock)
    years, ages = seen.years_with_catch, len(stock.extent.ages)
    if years < FEWEST_YEARS:
        reasons.append(note("joint.too_few_years", years=years, limit=FEWEST_YEARS))
    if ages < FEWEST_AGES:
        reasons.append(note("joint.too_few_ages", ages=ages, limit=FEWEST_AGES))
    if (cells := seen.catch[0].size) > MOST_CELLS:
        reasons.append(note("joint.too_large", cells=cells, limit=MOST_CELLS))
    return reasons


def doubts(
    seen: Observations, data: xr.Dataset, both: "BothModels", interval: Array
) -> Iterator[Doubt]:
    """What lowers the standing of a fitted β."""
    lower, upper = interval.tolist()
    if upper - lower > FLAT_WIDTH:
        yield "not_identifiable", note("joint.flat", lower=lower, upper=upper)
    elif upper - lower > WIDE_WIDTH:
        yield "weak", note("joint.wide", lower=lower, upper=upper)
    if both.bound is not None and upper - lower <= FLAT_WIDTH:
        yield "at_bound", note("joint.at_bound", beta=both.bound)
    is_sampled = "samples" in seen.evidence
    yield from (("weak", reason) for reason in _doubts_of_models(data, both, is_sampled))
    if seen.effective_fish < ENOUGH_FISH:
        yield from (("weak", reason) for reason in _doubts_of_catches(seen, data))


def is_troubled(seen: Observations, data: xr.Dataset, both: "BothModels") -> bool:
    """Whether anything but its width would make the estimate weak, were there no samples."""
    return bool([*_doubts_of_models(data, both, is_sampled=False), *_doubts_of_catches(seen, data)])


def _doubts_of_models(data: xr.Dataset, both: "BothModels", is_sampled: bool) -> Iterator[Note]:
    if not both.leading.profile.best.converged:
        yield note("joint.unsettled")
    steady, varying = data.model_beta.values.tolist()
    if abs(steady - varying) > DISAGREEMENT and not (is_sampled and len(both.standing) == 1):
        yield note("joint.models_disagree", steady=steady, varying=varying, gain=both.gain)
    elif both.weight > 0.5 and not is_sampled:
        yield note("joint.uneven_visits", gain=both.gain)


def _doubts_of_catches(seen: Observations, data: xr.Dataset) -> Iterator[Note]:
    """What misleads an estimate that fish of known origin do not hold in place."""
    if (years := seen.years_with_catch) < ENOUGH_YEARS:
        yield note("joint.short", years=years, limit=ENOUGH_YEARS)
    is_surveyed = any(survey.sees == "zone_a" for survey in seen.surveys)
    if (years := int(np.isfinite(seen.effort).sum())) < FEWEST_EFFORT_YEARS and not is_surveyed:
        yield note("joint.little_cpue", years=years, limit=FEWEST_EFFORT_YEARS)
    local, outer = np.nansum(seen.catch, axis=(1, 2))
    if outer < LIKE_SIZE * local:
        yield note("joint.like_size", ratio=outer / local, limit=LIKE_SIZE)
    if (sd := max(float(data.sd_catch_local), float(data.sd_catch_outer))) > NOISY_SD:
        yield note("joint.noisy", sd=sd, limit=NOISY_SD)
    if (sd := float(data.sd_recruitment_global)) < EVEN_RECRUITMENT:
        yield note("joint.even_recruitment", sd=sd, limit=EVEN_RECRUITMENT)
    if (score := float(data.movement_score)) > MOVING:
        yield note("joint.moving", score=score, limit=MOVING)
    if (correlation := float(data.recruitment_correlation)) > ALIKE:
        yield note("joint.alike", correlation=correlation, limit=ALIKE)
