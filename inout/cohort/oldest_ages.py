"""N and F at the oldest true age and in the plus group, whose cohorts have no later catch.

The arrays are one year's, over ``(case, age)``. The oldest true age is at the place `oldest`.
"""

import numpy as np

from inout.arrays import Array
from inout.dynamics.baranov import SOLVERS, numbers_from_catch
from inout.dynamics.survival import numbers_before, survivors
from inout.errors import InputError
from inout.stock import CohortSettings


def usual_f(younger_f: Array, settings: CohortSettings) -> Array:
    """The rule for F at the oldest true age: a ratio times the mean F of the ages before it."""
    averaged = younger_f[:, -settings.oldest_ages :]
    return settings.oldest_ratio * averaged.sum(axis=1) / averaged.shape[1]


def from_given_f(catch: Array, f: Array, m: Array, year: int) -> tuple[Array, Array]:
    """The oldest ages, all fished at `f`, from the catch equation."""
    if np.count_nonzero(f) < f.size:
        raise InputError(
            f"Year {year}: nothing is caught at the ages that set F at the oldest age. "
            "Choose other years or ages, or give oldest_f."
        )
    return numbers_from_catch(catch, f[:, None], m), f[:, None]


def linked(
    catch: Array, plus_f: Array, m: Array, next_plus_group: Array, equation: str, year: int
) -> tuple[Array, Array]:
    """The last two ages, where the oldest true age makes up the rest of next year's plus group."""
    plus_n = from_given_f(catch[:, 1:], plus_f, m[:, 1:], year)[0][:, 0]
    entering = next_plus_group - survivors(plus_n, plus_f + m[:, 1])
    if (entering <= 0).any():
        raise InputError(
            f"Year {year}: the plus group's own survivors outnumber next year's plus group, so "
            "the two cannot be linked. Raise its F (oldest_f, oldest_ratio), or do not link it."
        )
    f = SOLVERS[equation](catch[:, 0], entering, m[:, 0])
    n = numbers_before(entering, f + m[:, 0])
    return np.column_stack([n, plus_n]), np.column_stack([f, plus_f])


def in_ratio(
    catch: Array, ratio: float, m: Array, next_plus_group: Array, year: int
) -> tuple[Array, Array]:
    """The last two ages, at F and `ratio` × F, whose survivors together are next year's plus group.

    Their numbers come from the catch equation, so their survivors fall steadily as F rises.
    """
    from scipy.optimize.elementwise import find_root

    if not (next_plus_group > 0).all():
        raise InputError(
            f"Year {year + 1}: nothing is caught in the plus group, so plus_group_ratio has no "
            "solution the year before. Fold the oldest ages with ages, or take the key out."
        )

    def surplus(log_f: Array, case: np.ndarray) -> Array:
        f = np.exp(log_f)[:, None] * [1, ratio]
        left = survivors(numbers_from_catch(catch[case], f, m[case]), f + m[case])
        return np.log(left.sum(axis=1) / next_plus_group[case])

    bracket = np.log([1e-12, 100 / max(ratio, 1)])
    root = find_root(surplus, tuple(bracket), args=(np.arange(len(catch)),))
    if not root.success.all():
        raise InputError(
            f"Year {year}: no F at the oldest ages leaves next year's plus group. "
            "Check their catches, or take plus_group_ratio out."
        )
    f = np.exp(root.x)[:, None] * [1, ratio]
    return numbers_from_catch(catch, f, m), f


def through_closure(n: Array, m: Array, next_plus_group: Array | None, relative: Array) -> Array:
    """The oldest ages in a year with no catch; `n` holds the younger ones.

    Next year's plus group is carried back by M alone, and shared between the last two ages as
    their `relative` numbers are. Without a plus group, the oldest age is scaled from the one
    before it.
    """
    if next_plus_group is None:
        return n[:, -1:] * relative[:, -1:] / relative[:, -2:-1]
    left = survivors(relative[:, -2:], m[:, -2:]).sum(axis=1)
    return relative[:, -2:] * (next_plus_group / left)[:, None]


def relative_numbers(catch: Array, plus_group: bool) -> Array:
    """Over ``(case, year, age)``: the catch, and in a closed year that of each cohort before it.

    Old fish are caught at much the same rate, so their catches are in proportion to their numbers.
    """
    usual = np.maximum(catch.mean(axis=1), np.finfo(float).tiny)
    relative = np.where(catch > 0, catch, usual[:, None])
    for year in range(1, catch.shape[1]):
        closed = ~catch[:, year].any(axis=1)
        relative[closed, year, 1:] = relative[closed, year - 1, :-1]
        relative[closed, year, -1] += plus_group * relative[closed, year - 1, -1]
    return relative
