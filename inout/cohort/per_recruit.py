"""Yield and spawning biomass per recruit (Thompson and Bell 1934), and reference points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.errors import InputError
from inout.limits import MAX_POINTS, require_at_most
from inout.stock.labelled import TableLike, labelled, spans

SEARCH_LIMIT = 20.0


@dataclass(frozen=True)
class Schedule:
    """What happens to a recruit at each age, over ``(..., age)``.

    At multiplier k it dies at k·`varied_f` + `fixed_f` + `m`.
    """

    varied_f: Array
    fixed_f: Array | float
    m: Array
    plus_group: bool


@dataclass(frozen=True)
class Spawning:
    """Mature weight at age, and the shares of F and M that come before spawning."""

    weight: Array
    harvest_spwn: Array
    m_spwn: Array


def lifetime_sums(
    multiplier: Array,
    schedule: Schedule,
    rates: Sequence[Array],
    spawning: Spawning | None = None,
) -> list[Array]:
    """Σ over ages of mean numbers per recruit × each of `rates`, over ``(..., multiplier)``.

    With the rate F·W that sum is a yield per recruit. With `spawning`, spawning biomass per
    recruit comes last. Complex multipliers are welcome, for derivatives.
    """
    varied, fixed = np.broadcast_arrays(
        schedule.varied_f, schedule.fixed_f + np.maximum(schedule.m, 1e-8)
    )
    n_ages = varied.shape[-1]
    sums: list[Any] = [0.0] * (len(rates) + (spawning is not None))
    alive = np.ones_like(multiplier * varied[..., :1])
    for age in range(n_ages):
        minus_z = multiplier * -varied[..., age, None]
        minus_z -= fixed[..., age, None]
        if schedule.plus_group and age == n_ages - 1:
            mean_alive = -alive / minus_z
            alive = survivors = -alive / np.expm1(minus_z)
        else:
            survivors = alive * np.exp(minus_z)
            mean_alive = (survivors - alive) / minus_z
        for index, rate in enumerate(rates):
            sums[index] += mean_alive * rate[..., age, None]
        if spawning is not None:
            sums[-1] += alive * _spawning_weight(spawning, minus_z, schedule.m, age)
        alive = survivors
    return sums


def _spawning_weight(spawning: Spawning, minus_z: Array, m: Array, age: int) -> Array:
    m_at_age = m[..., age, None]
    weight = spawning.weight[age] * np.exp(-spawning.m_spwn[age] * m_at_age)
    if spawning.harvest_spwn[age]:
        return weight * np.exp(spawning.harvest_spwn[age] * (minus_z + m_at_age))
    return weight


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
    >>> curves = per_recruit([0.5, 1, 1], 0.2, [1.0, 1.0, 1.0])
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
    curves = _curves(at_age, plus_group, maturity is not None)
    points = _reference_points(curves, SEARCH_LIMIT / at_age["selectivity"].max(), spr)
    found = np.array(list(points.values()))
    at_points = np.where(np.isnan(found), np.nan, curves(np.nan_to_num(found)))
    yields, biomass = curves(levels)
    variables = {
        "yield_per_recruit": ("fbar", yields, {"units": "kg"}),
        "ssb_per_recruit": ("fbar", biomass, {"units": "kg"}),
        "reference_f": ("point", found, {"units": "1/year"}),
        "reference_yield": ("point", at_points[0], {"units": "kg"}),
        "reference_ssb": ("point", at_points[1], {"units": "kg"}),
    }
    return xr.Dataset(variables, {"fbar": levels, "point": list(points)})


def _curves(at_age: dict[str, Array], plus_group: bool, mature: bool) -> Callable[[Any], Array]:
    schedule = Schedule(at_age["selectivity"], 0.0, at_age["natural_mortality"], plus_group)
    rate = at_age["selectivity"] * at_age["landed_share"] * at_age["catch_weights"]
    weight = at_age["maturity"] * at_age["stock_weights"] * (1 if mature else np.nan)
    spawning = Spawning(weight, at_age["f_before_spawning"], at_age["m_before_spawning"])

    def yield_and_biomass(fbar: Any) -> Array:
        levels = np.atleast_1d(fbar)
        per_f, biomass = lifetime_sums(levels, schedule, [rate], spawning)
        return np.array([levels * per_f, biomass])

    return yield_and_biomass


def _reference_points(
    curves: Callable[[Any], Array], limit: float, spr: Sequence[float]
) -> dict[str, float]:
    def slope(fbar: Any) -> Array:
        return curves(fbar + 1e-30j)[0].imag * 1e30  # complex step: exact to rounding

    grid = limit * np.linspace(0, 1, 600) ** 3
    peaks = _downward_roots(slope, grid)
    best = max(peaks, key=lambda fbar: curves(fbar)[0, 0], default=np.nan)
    # A hump that the curve later climbs past is not the maximum.
    is_maximum = bool(peaks) and curves(best)[0, 0] >= curves(limit)[0, 0]
    tenth = _downward_roots(lambda fbar: slope(fbar) - 0.1 * slope(0.0), grid)
    points = {"f0.1": min(tenth, default=np.nan), "fmax": best if is_maximum else np.nan}
    for percent in spr:
        target = percent / 100 * curves(0.0)[1]
        roots = _downward_roots(lambda fbar, target=target: curves(fbar)[1] - target, grid)
        points[f"f{percent:g}spr"] = min(roots, default=np.nan)
    return points


def _downward_roots(function: Callable[..., Array], grid: Array) -> list[float]:
    from scipy.optimize import brentq  # slow to import, and the In/Out engine does without

    values = function(grid)
    crossings = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
    return [brentq(lambda x: function(x)[0], grid[i], grid[i + 1], xtol=1e-14) for i in crossings]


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
