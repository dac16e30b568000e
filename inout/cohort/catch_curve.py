"""A rough terminal F from the catch curve, for a stock that has nothing better."""

import numpy as np

from inout.arrays import Array
from inout.cohort.back_calculation import back_calculate
from inout.errors import InputError
from inout.stock import CohortSettings

YEARS = 5
# A catch curve can be flatter than M. Some F must still have taken the catch.
F_LIMITS = (0.05, 2.0)
ROUNDS = 30


def catch_curve_f(catch: Array, m: Array, plus_group: bool) -> Array:
    """F at age in the last year, taking fishing to have been steady in the last five years.

    Past the age of the largest catch, a cohort's catches fall by Z a year, so F is the mean of
    ln C(y, a)/C(y+1, a+1), less M. Younger ages get the mean F that a cohort analysis then gives
    them in the years before.
    """
    n_true = catch.shape[1] - plus_group
    recent = np.where(catch > 0, catch, np.nan)[-YEARS - 1 :, :n_true]
    peak = int(np.nan_to_num(recent).mean(axis=0).argmax())
    full = min(peak + 1, n_true - 2)
    decline = (
        np.log(recent[:-1, full:-1] / recent[1:, full + 1 :])
        - m[-len(recent) : -1, full : n_true - 1]
    )
    if np.isnan(decline).all():
        raise InputError("No cohort is caught in two recent years, so there is no catch curve.")
    f = np.full(catch.shape[1], np.clip(np.nanmean(decline), *F_LIMITS))
    years, oldest_f = range(len(catch)), np.full(len(catch), f[-1])
    for _ in range(ROUNDS):
        _, history = back_calculate(catch, m, f, oldest_f, plus_group, CohortSettings(), years)
        f[:full] = np.clip(history[-YEARS - 1 : -1, :full].mean(axis=0), 1e-4, F_LIMITS[1])
    return f
