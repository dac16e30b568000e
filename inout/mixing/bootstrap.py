"""Intervals for curve matching: redraw the CPUE fit, the catches and the terminal F together."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

from inout.arrays import Array
from inout.cohort.back_calculation import back_calculate
from inout.cohort.baranov import catch_from_numbers
from inout.cohort.zones import rebuild
from inout.mixing.matching import slopes
from inout.mixing.options import DYNAMIC, Options
from inout.mixing.production_fit import Redraw
from inout.mixing.reference import reference_state
from inout.mixing.split import Cohorts, split_cohorts
from inout.production.curves import CURVES
from inout.stock import CohortSettings, Stock

# The slope is nearly straight in β, so every tenth β of the fine grid places its root well.
EVERY = 10
# Each batch has a seed of its own, so that results do not depend on the number of workers.
BATCH = 100


@dataclass(frozen=True)
class Resampler:
    """Draws In/Out CPUE curves for perturbed catches and terminal F."""

    stock: Stock
    cohorts: Cohorts
    options: Options

    def cpue(self, generator: np.random.Generator, size: int, multipliers: Array) -> Array:
        """CPUE over ``(replicate, beta, multiplier)``."""
        observed = self.stock.data.catch_n.values[:, None]
        noise = _lognormal(generator, self.options.catch_cv, (2, size, *observed.shape[2:]))
        draws = _lognormal(generator, self.options.terminal_f_cv, (2, size, 1, 1))
        factors = dict(zip(self.stock.zones, draws, strict=True))

        def solve(zone: str, catch: Array) -> tuple[Array, Array]:
            if self.stock.zones[zone].tuning:
                return self._around_tuned(zone, catch, factors[zone])
            return rebuild(self.stock, zone, catch, factors[zone])

        cohorts = split_cohorts(self.stock, self.cohorts.beta[::EVERY], observed * noise, solve)
        return reference_state(self.stock, cohorts).cpue(multipliers)

    def _around_tuned(self, zone: str, catch: Array, factor: Array) -> tuple[Array, Array]:
        """Perturb an XSA's solution as a VPA that, unperturbed, would give it back exactly.

        Tuning every replicate again would take minutes.
        """
        in_a, in_b = self.stock.data.catch_n.values
        cohorts, extent = self.cohorts, self.stock.extent
        if zone == "local":
            n, f, observed = cohorts.zone_a_n, cohorts.local_f, in_a
        else:
            n, f = cohorts.global_n[::EVERY], cohorts.global_f[::EVERY]
            observed = (1 - cohorts.beta[::EVERY, None, None]) * in_a + in_b
        m = self.stock.data.m.sel(zone=zone).values
        f = np.maximum(f, 1e-9)  # a cohort must start from some catch
        noise = np.divide(catch, observed, np.ones_like(catch), where=observed > 0)
        return back_calculate(
            catch_from_numbers(n, f, m) * noise,
            m,
            f[..., -1, :] * factor,
            f[..., -1 - extent.plus_group],
            extent.plus_group,
            CohortSettings(),
            extent.years,
        )


def bootstrap(
    resampler: Resampler, redraws: Mapping[str, Redraw], multipliers: Array, jobs: int = 1
) -> dict[str, Array]:
    """Each model's β* in each replicate; NaN where the replicate's CPUE does not fall."""
    options = resampler.options
    betas = resampler.cohorts.beta[::EVERY]

    def batch(start: int) -> dict[str, Array]:
        size = min(BATCH, options.replicates - start)
        inout = resampler.cpue(np.random.default_rng([options.seed, start]), size, multipliers)
        roots = {}
        for model, redraw in redraws.items():
            stream = [options.seed, start, 1 + (*CURVES, *DYNAMIC).index(model)]
            production = redraw(np.random.default_rng(stream), size, multipliers)
            falls = np.isfinite(production).all(axis=-1) & (production[:, -1] < production[:, 0])
            slope = slopes(inout, np.where(falls[:, None], production, np.nan))
            roots[model] = np.where(falls, _first_roots(betas, slope - 1), np.nan)
        return roots

    starts = range(0, options.replicates, BATCH)
    batches = Parallel(jobs, prefer="threads")(delayed(batch)(start) for start in starts)
    return {model: np.concatenate([roots[model] for roots in batches]) for model in redraws}


def _lognormal(generator: np.random.Generator, cv: float, shape: tuple[int, ...]) -> Array:
    return generator.lognormal(0, np.sqrt(np.log1p(cv**2)), shape)


def _first_roots(betas: Array, gap: Array) -> Array:
    """Where each row of `gap` first crosses zero, or else the bound at which it is nearer."""
    crosses = (gap[:, :-1] < 0) != (gap[:, 1:] < 0)
    left, found, rows = crosses.argmax(axis=1), crosses.any(axis=1), np.arange(len(gap))
    before, after = gap[rows, left], gap[rows, left + 1]
    part = before / np.where(found, before - after, 1)
    bound = np.abs(gap[:, 0]) > np.abs(gap[:, -1])
    return np.where(found, betas[left] + part * np.diff(betas)[left], bound)
