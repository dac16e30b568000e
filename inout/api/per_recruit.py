"""Yield and spawning biomass per recruit (Thompson and Bell 1934), and reference points."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.dynamics.per_recruit import Biology, Fishing
from inout.errors import InputError
from inout.limits import MAX_POINTS, require_at_most
from inout.single_stock.reference_points import per_recruit_curves
from inout.stock.labelled import TableLike, labelled, spans


def per_recruit(
    selectivity: TableLike,
    natural_mortality: TableLike,
    catch_weights: TableLike,
    *,
    stock_weights: TableLike | None = None,
    maturity: TableLike | None = None,
    landed_share: TableLike = 1.0,
    f_before_spawning: TableLike = 0.0,
    m_before_spawning: TableLike = 0.0,
    plus_group: bool = True,
    fbar: Sequence[float] | Array | None = None,
    spr: Sequence[float] = (30,),
) -> xr.Dataset:
    """Yield and spawning biomass per recruit against F, with reference points.

    F at age is ``fbar × selectivity``. With l the survival to each age and Z = F + M,
    Y/R = Σ l·(F/Z)·(1 − e^(−Z))·W, the plus group being summed to infinity (Thompson and
    Bell 1934).

    Parameters
    ----------
    selectivity
        F at age for ``fbar = 1``. Divide F at age by its mean to get points in mean F; give F
        itself to get them as multipliers. Like the other inputs by age, it is a list or is
        labelled by age.
    natural_mortality, catch_weights, stock_weights, maturity
        Per year, kg, kg (default: the catch weights) and a proportion.
    f_before_spawning, m_before_spawning
        The proportions of F and of M that come before spawning.
    plus_group
        Whether the last age holds all older fish.
    landed_share
        The part of the catch at age that is landed and counts as yield.
    fbar
        Where to draw the curves. Default: 0 to 1.5.
    spr
        Percentages of the unfished spawning biomass per recruit, for ``f30spr`` and the like.

    Returns
    -------
    xarray.Dataset
        ``yield_per_recruit`` and ``ssb_per_recruit`` (kg) over ``fbar``; ``reference_f``,
        ``reference_yield`` and ``reference_ssb`` over ``point`` (``f0.1``, ``fmax``, ``f30spr``).
        A point that does not exist is NaN, as Fmax is when yield only rises.

    Examples
    --------
    >>> import inout
    >>> curves = inout.per_recruit([0.5, 1, 1], 0.2, [1.0, 1.0, 1.0])
    >>> bool(curves.reference_f.sel(point="fmax").isnull())
    True
    """
    at_age = _align(
        selectivity=selectivity,
        natural_mortality=natural_mortality,
        catch_weights=catch_weights,
        stock_weights=catch_weights if stock_weights is None else stock_weights,
        maturity=0.0 if maturity is None else maturity,
        landed_share=landed_share,
        f_before_spawning=f_before_spawning,
        m_before_spawning=m_before_spawning,
    )
    levels = np.linspace(0, 1.5, 151) if fbar is None else np.atleast_1d(np.asarray(fbar, float))
    require_at_most(levels.size, MAX_POINTS, "values of fbar")
    if not (levels >= 0).all() or not all(0 < percent < 100 for percent in spr):
        raise InputError("fbar must be 0 or more, and spr a percentage between 0 and 100.")
    biology = Biology(
        at_age["natural_mortality"],
        at_age["maturity"] * at_age["stock_weights"] * (np.nan if maturity is None else 1),
        at_age["f_before_spawning"],
        at_age["m_before_spawning"],
        plus_group,
    )
    pattern, landed = at_age["selectivity"], at_age["selectivity"] * at_age["landed_share"]
    return per_recruit_curves(
        Fishing(pattern, landed, at_age["catch_weights"]), biology, levels, spr
    )


def _align(**inputs: TableLike) -> dict[str, Array]:
    """Check the inputs and put them on the selectivity's ages."""
    tables = {name: labelled(value, name) for name, value in inputs.items()}
    selectivity = tables["selectivity"]
    if selectivity.dims != ("age",) or not (selectivity > 0).any():
        raise InputError("selectivity: give one value an age, at least one of them above 0.")
    ages = next((table.age.values for table in tables.values() if "age" in table.indexes), None)
    if ages is not None and (np.diff(ages) != 1).any():
        raise InputError(f"Found ages {spans(ages)}. Give every age from the first to the last.")
    aligned = {}
    for name, table in tables.items():
        if "age" in table.indexes:
            table = table.reindex(age=ages)
        if "year" in table.dims or table.size != (selectivity.size if table.ndim else 1):
            raise InputError(
                f"{name}: give one number, or one for each of {selectivity.size} ages."
            )
        values = np.broadcast_to(table.values, selectivity.shape)
        is_share = name.endswith(("spawning", "share", "maturity"))
        valid = np.isfinite(values) & (values >= 0)
        valid[-1] &= name != "natural_mortality" or values[-1] > 0
        if (bad := ~valid | (is_share & (values > 1))).any():
            wanted = "a proportion from 0 to 1" if is_share else "a positive number"
            place = f"value {bad.argmax() + 1}" if ages is None else f"age {ages[bad.argmax()]}"
            raise InputError(f"{name}, {place}: found {values[bad][0]:g}. Give {wanted}.")
        aligned[name] = values
    return aligned
