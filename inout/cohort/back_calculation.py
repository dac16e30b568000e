"""Virtual population analysis: each cohort rebuilt backwards from its catches."""

from collections.abc import Sequence

import numpy as np

from inout.arrays import Array
from inout.cohort import oldest_ages
from inout.dynamics.baranov import SOLVERS, numbers_from_catch
from inout.dynamics.survival import numbers_before
from inout.stock import CohortSettings


def back_calculate(
    catch: Array,
    m: Array,
    terminal_f: Array,
    oldest_f: Array | None,
    plus_group: bool,
    settings: CohortSettings,
    years: Sequence[int],
) -> tuple[Array, Array]:
    """N and F over ``(..., year, age)``, from the last year backwards.

    F solves the catch equation given the cohort's numbers N′ a year later, and N = N′·e^(F + M).
    `terminal_f` is ``(..., age)``, and `oldest_f` is ``(..., year)`` or None for the rule in
    `settings`. `years` only label errors.
    """
    shape = np.broadcast_shapes(catch.shape, terminal_f[..., None, :].shape)
    # Fortran order keeps the cases of one year and age side by side in memory.
    catch, m = (
        np.asfortranarray(np.broadcast_to(table, shape).reshape(-1, *shape[-2:]))
        for table in (catch, m)
    )
    given_f = np.broadcast_to(np.nan if oldest_f is None else oldest_f, shape[:-1])
    given_f = given_f.reshape(len(catch), -1)
    oldest = shape[-1] - 1 - plus_group
    closed = catch.sum(axis=-1) == 0
    any_closed = np.count_nonzero(closed, axis=0)
    relative = oldest_ages.relative_numbers(catch, plus_group) if closed.any() else catch

    n, f = np.zeros_like(catch), np.zeros_like(catch)
    f[:, -1] = np.broadcast_to(terminal_f, (*shape[:-2], shape[-1])).reshape(len(catch), -1)
    n[:, -1] = numbers_from_catch(catch[:, -1], f[:, -1], m[:, -1])
    for y in reversed(range(len(years) - 1)):
        young, survivors = np.s_[:, y, :oldest], n[:, y + 1, 1 : oldest + 1]
        f[young] = SOLVERS[settings.equation](catch[young], survivors, m[young])
        n[young] = numbers_before(survivors, f[young] + m[young])

        fished: slice | np.ndarray = slice(None)
        if any_closed[y]:
            unfished = closed[:, y]
            fished, next_plus = ~unfished, n[unfished, y + 1, -1] if plus_group else None
            n[unfished, y, oldest:] = oldest_ages.through_closure(
                n[unfished, y, :oldest], m[unfished, y], next_plus, relative[unfished, y]
            )
        chosen = oldest_ages.usual_f(f[young], settings)
        if oldest_f is not None:
            chosen = np.where(given_f[:, y] > 0, given_f[:, y], chosen)
        old = np.s_[fished, y, oldest:]
        n[old], f[old] = _oldest(
            catch[old], chosen[fished], m[old], n[fished, y + 1, -1], settings, years[y]
        )
    return n.reshape(shape), f.reshape(shape)


def _oldest(
    catch: Array, f: Array, m: Array, next_plus_group: Array, settings: CohortSettings, year: int
) -> tuple[Array, Array]:
    """One year's N and F from the oldest true age up, by the rule that `settings` chooses."""
    if settings.plus_group_ratio is not None and len(catch):
        return oldest_ages.in_ratio(catch, settings.plus_group_ratio, m, next_plus_group, year)
    if settings.link_plus_group:
        return oldest_ages.linked(catch, f, m, next_plus_group, settings.equation, year)
    return oldest_ages.from_given_f(catch, f, m, year)
