"""Doubts about a fitted F: an iteration can converge to a solution that no fishery has."""

import numpy as np

from inout.arrays import Array
from inout.messages import note, warn
from inout.stock.checks import HIGH_F
from inout.stock.labelled import spans

LOW_F = 0.005


def warn_of_extreme_f(f: Array, years: list[int], ages: list[int], method: str) -> None:
    """Warn where F (..., year, age) leaves almost no survivors, or vanishes in the last year."""
    f = f.reshape(-1, *f.shape[-2:])
    year, age = np.nonzero((f > HIGH_F).any(axis=0))
    fit = note(f"xsa.by_{method}")
    if len(year):
        where = {"years": spans(np.array(years)[year]), "ages": spans(np.array(ages)[age])}
        warn(note("xsa.high_f", fit=fit, limit=HIGH_F, **where))
    if (f[:, -1].max(axis=1) < LOW_F).any():
        warn(note("xsa.low_f", fit=fit, limit=LOW_F, year=years[-1]))
