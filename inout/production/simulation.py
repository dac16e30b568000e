"""Run any single-stock model forward from given parameters."""

import numpy as np
import pandas as pd

from inout.errors import InputError
from inout.production.estimation.criterion import bind
from inout.production.estimation.parameters import Fixed, FreeParameters
from inout.production.models.catalogue import OPTIONS, find_model
from inout.production.models.integrator import COLLAPSED
from inout.production.series import FISHERY, Data, as_table
from inout.signatures import given, suggests_keywords


@suggests_keywords
def simulate(
    data: Data,
    model: str,
    parameters: Fixed,
    method: str | None = None,
    *,
    noise: float = 0.0,
    seed: int = 0,
    window: int | None = None,
    weights: str | None = None,
    lag: int | None = None,
    time: str | None = None,
    driver: str | None = None,
    criterion: str | None = None,
    delay: int | None = None,
    form: str | None = None,
    response: str | None = None,
) -> pd.DataFrame:
    """The series that a model gives, as a table that `fit` accepts.

    Parameters
    ----------
    data
        The years, what drives the model (``effort`` or ``catch``; ``z`` for Csirke and Caddy), and
        any covariate.
    model, method
        As in `fit`.
    parameters
        Written as ``fixed`` is in `fit`.
    noise, seed
        The standard deviation of the log of the observation error, and its seed.
    window, weights, lag, time, driver, criterion, delay, form, response
        As in `fit`.

    Examples
    --------
    >>> from inout.production import simulate
    >>> stock = {"msy": 50, "effort_msy": 10, "k": 400, "b0": "k/2"}
    >>> simulate({"year": [1, 2], "effort": [10, 10]}, "schaefer", stock)["catch"].round(6).tolist()
    [50.0, 50.0]
    """
    options = given(locals(), OPTIONS)
    kind = find_model(model, method, options)
    table = as_table(data, by_year=kind.by_year)
    driver = options.get("driver") or ("effort" if "effort" in table else "catch")
    if kind.method == "equilibrium":
        driver = "effort" if kind.needs_effort else "z"
    if driver not in table or not noise >= 0:
        raise InputError(f"A simulation needs a column {driver!r}, and a noise of 0 or more.")
    table = table.drop(columns=[name for name in FISHERY if name != driver], errors="ignore")
    # A model binds to observations, and these stand in for the ones about to be made.
    bound, _ = bind(kind, table.assign(**{kind.observes: 1.0}), None, options)
    fixed = FreeParameters(bound, parameters)
    if fixed.free:
        raise InputError(f"A simulation also needs {', '.join(p.name for p in fixed.free)}.")
    p = fixed.values(np.empty((1, 0)))
    with np.errstate(all="ignore"):
        for _ in range(4):
            bound.refine(p, 1e-8)
        made = pd.DataFrame({k: v[0] for k, v in bound.predict(p).items()}, bound.table.index)
    if driver == "catch" and (gone := made["biomass_end"] < 1e3 * COLLAPSED * p["k"].item()).any():
        raise InputError(f"The stock cannot give the catch of {gone.idxmax()}. Lower the catches.")
    error = np.exp(np.random.default_rng(seed).normal(0, noise, len(made)))
    observed = [name for name in ("catch", "cpue") if name in made and name != driver]
    kept = made[observed].clip(lower=0).mul(error, axis="index")
    return table.join(kept).join(made.filter(["biomass", "alpha"]))
