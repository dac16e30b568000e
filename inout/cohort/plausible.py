"""Doubts about a result: a method can converge to a stock that no fishery has."""

import numpy as np

from inout.arrays import Array
from inout.messages import note, warn
from inout.stock.checks import HIGH_F
from inout.stock.labelled import spans

LOW_F = 0.005
# Catches set the scale of a tuned stock only through F. Under this F they hardly do.
FAINT_F = 0.02
RECENT_YEARS = 5
RUNAWAY_GROWTH = 20.0
# The notes that say a result is not to be trusted as it stands.
DOUBTS = (
    "sam.not_converged",
    "sam.undetermined",
    "xsa.indeterminate",
    "xsa.high_f",
    "xsa.low_f",
    "xsa.runaway",
    "vpa.departs_in_biomass",
    "vpa.departs_in_f",
)


def warn_of_extreme_f(f: Array, years: list[int], ages: list[int], method: str) -> None:
    """Warn where F (..., year, age) leaves almost no survivors, or vanishes in the last year."""
    f = f.reshape(-1, *f.shape[-2:])
    year, age = np.nonzero((f > HIGH_F).any(axis=0))
    fit = note(f"xsa.by_{method}")
    if len(year):
        where = {"years": spans(np.array(years)[year]), "ages": spans(np.array(ages)[age])}
        warn(note("xsa.high_f", fit=fit, limit=HIGH_F, **where))
    highest = f[:, -1].max(axis=1)
    if ((highest > 0) & (highest < LOW_F)).any():
        warn(note("xsa.low_f", fit=fit, limit=LOW_F, year=years[-1]))


def warn_of_runaway(n: Array, f: Array, years: list[int], ages: list[int]) -> None:
    """Warn where a tuned stock (case, year, age) dwarfs its catch, or its own past.

    XSA can raise N and lower catchability together, at little cost to its fit.
    """
    fished = f.any(axis=(0, 2))
    older = np.s_[:, fished, len(ages) // 3 :]
    recent_f = np.median(f[older][:, -RECENT_YEARS:], axis=(1, 2)).min()
    numbers = n[older].sum(axis=-1)
    growth = (numbers[:, -1] / np.median(numbers[:, : numbers.shape[1] // 2 + 1], axis=1)).max()
    if recent_f < FAINT_F or growth > RUNAWAY_GROWTH:
        qage = ages[max(len(ages) - 3, 0)]
        warn(note("xsa.runaway", f=recent_f, growth=growth, year=years[-1], qage=qage))
