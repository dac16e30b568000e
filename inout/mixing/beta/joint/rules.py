"""The rules behind the joint model's verdict."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.special import chdtri

from inout.arrays import Array
from inout.messages import Note, note
from inout.mixing.beta.joint.observations import Observations
from inout.mixing.beta.verdict import Status
from inout.stock import Stock

Doubt = tuple[Status, Note]

SMALLEST_OUTER = 0.1  # zone B's catch over zone A's
FEWEST_YEARS = 8
ENOUGH_YEARS = 15
FEWEST_AGES = 4
FEWEST_EFFORT_YEARS = 5
MOST_CELLS = 3000
FLAT_WIDTH = 0.8
WIDE_WIDTH = 0.4
RIVAL_DEVIANCE = 6.0
RIVAL_DISTANCE = 0.2
NOISY_SD = 0.6
EVEN_RECRUITMENT = 0.1
PATTERNED = 0.5
MOVING = 1.645  # one-sided, at 5%
NEGLIGIBLE_SD = 0.03  # a pattern in residuals this small does not matter
# Widths are judged at one level, so that the verdict does not depend on the level asked for.
STANDARD_CUT = float(chdtri(1, 0.1))


def obstacles(stock: Stock) -> list[Note]:
    """Why no estimator can tell β from this stock's data; empty when nothing stands in the way."""
    if stock.outer is None:
        return [note("joint.no_outer")]
    reasons = [note("joint.same_composition")] if stock.same_age_composition else []
    local, outer = stock.data.catch_n.sum(["year", "age"]).values
    if outer < SMALLEST_OUTER * local:
        reasons.append(note("joint.small_outer", share=outer / local, limit=SMALLEST_OUTER))
    return reasons


def unfit(stock: Stock) -> list[Note]:
    """Why the joint model is not fitted at all."""
    reasons = obstacles(stock)
    if stock.outer is None:
        return reasons
    seen = Observations.of(stock)
    years, ages = _years_with_catch(seen), seen.n_ages
    if years < FEWEST_YEARS:
        reasons.append(note("joint.too_few_years", years=years, limit=FEWEST_YEARS))
    if ages < FEWEST_AGES:
        reasons.append(note("joint.too_few_ages", ages=ages, limit=FEWEST_AGES))
    if (cells := seen.n_years * ages) > MOST_CELLS:
        reasons.append(note("joint.too_large", cells=cells, limit=MOST_CELLS))
    return reasons


def doubts(seen: Observations, data: xr.Dataset, converged: bool) -> Iterator[Doubt]:
    """What lowers the standing of a fitted β."""
    yield from profile_doubts(data.profile_beta.values, data.deviance.values)
    if not converged:
        yield "weak", note("joint.unsettled")
    if (years := _years_with_catch(seen)) < ENOUGH_YEARS:
        yield "weak", note("joint.short", years=years, limit=ENOUGH_YEARS)
    if (years := int(np.isfinite(seen.log_effort).sum())) < FEWEST_EFFORT_YEARS:
        yield "weak", note("joint.little_cpue", years=years, limit=FEWEST_EFFORT_YEARS)
    if (sd := max(float(data.sd_catch_local), float(data.sd_catch_outer))) > NOISY_SD:
        yield "weak", note("joint.noisy", sd=sd, limit=NOISY_SD)
    if (sd := float(data.sd_recruitment_global)) < EVEN_RECRUITMENT:
        yield "weak", note("joint.even_recruitment", sd=sd, limit=EVEN_RECRUITMENT)
    correlation = float(data.residual_correlation)
    if correlation > PATTERNED and data.sd_catch_local > NEGLIGIBLE_SD:
        yield "weak", note("joint.patterned", correlation=correlation, limit=PATTERNED)
    if (score := float(data.movement_score)) > MOVING:
        yield "weak", note("joint.moving", score=score, limit=MOVING)


def profile_doubts(betas: Array, deviance: Array) -> Iterator[Doubt]:
    """Judge a profile: flat, wide, with a second peak, or peaking at a bound."""
    best = float(betas[deviance.argmin()])
    inside = betas[deviance <= STANDARD_CUT]
    width = float(inside[-1] - inside[0])
    if width > FLAT_WIDTH:
        yield "not_identifiable", note("joint.flat", lower=inside[0], upper=inside[-1])
    elif width > WIDE_WIDTH:
        yield "weak", note("joint.wide", lower=inside[0], upper=inside[-1])
    padded = np.pad(deviance, 1, constant_values=np.inf)
    dips = (deviance < padded[:-2]) & (deviance <= padded[2:])
    rivals = dips & (deviance < RIVAL_DEVIANCE) & (np.abs(betas - best) > RIVAL_DISTANCE)
    if rivals.any():
        yield "weak", note("joint.peaks", rival=betas[rivals][deviance[rivals].argmin()])
    if best in (0, 1) and width <= FLAT_WIDTH:
        yield "at_bound", note("joint.at_bound", beta=best)


def _years_with_catch(seen: Observations) -> int:
    """Years in which both zones have a catch at most ages."""
    return int((np.isfinite(seen.log_catch).mean(axis=1) > 0.5).all(axis=0).sum())
