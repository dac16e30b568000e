"""Intervals for curve matching: redraw the CPUE fit, the catches and the terminal F together."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

from inout.arrays import Array
from inout.mixing.beta.curve_matching import slopes
from inout.mixing.beta.options import DYNAMIC, Options
from inout.mixing.beta.production_fit import Redraw
from inout.mixing.yields.reference_years import reference_state
from inout.mixing.yields.split import TwoStocks, global_catch
from inout.production.models.curves import CURVES
from inout.single_stock.methods import Method
from inout.stock import Stock

# The slope is nearly straight in β, so every tenth β of the fine grid places its root well.
EVERY = 10
# Each batch has a seed of its own, so that results do not depend on the number of workers.
BATCH = 100


@dataclass(frozen=True)
class Resampler:
    """Draws In/Out CPUE curves for perturbed catches and terminal F."""

    stock: Stock
    stocks: TwoStocks
    options: Options
    methods: Mapping[str, Method]

    def cpue(self, generator: np.random.Generator, size: int, multipliers: Array) -> Array:
        """CPUE over ``(replicate, beta, multiplier)``."""
        observed, stocks = self.stock.data.catch_n.values[:, None], self.stocks
        noise = _lognormal(generator, self.options.catch_cv, (2, size, *observed.shape[2:]))
        factor_a, factor_b = _lognormal(generator, self.options.terminal_f_cv, (2, size, 1, 1))
        (in_a, in_b), beta = (observed * noise)[:, :, None], stocks.beta[::EVERY]
        total, share_in_a = global_catch(beta, in_a, in_b)
        methods, coarse = self.methods, stocks.global_stock.select(np.s_[::EVERY])
        redrawn = TwoStocks(
            beta,
            methods["local"].perturbed(stocks.zone_a, in_a, factor_a, generator),
            methods["outer"].perturbed(coarse, total, factor_b, generator),
            share_in_a,
        )
        return reference_state(redrawn, self.stock.extent.reference_years).cpue(multipliers)


def bootstrap(
    resampler: Resampler, redraws: Mapping[str, Redraw], multipliers: Array, jobs: int = 1
) -> dict[str, Array]:
    """Each model's β* in each replicate; NaN where the replicate's CPUE does not fall."""
    options = resampler.options
    betas = resampler.stocks.beta[::EVERY]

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
    # The first runs alone, so that the others find whatever a method works out once.
    batches = [batch(0), *Parallel(jobs, prefer="threads")(map(delayed(batch), starts[1:]))]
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
