"""The checks that an assessor runs on a fit of SAM, besides its retrospective."""

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.errors import ConvergenceError
from inout.messages import note, warn
from inout.progress import tracked
from inout.statespace.one_step import one_step_residuals
from inout.statespace.sam.estimates import by_fleet
from inout.statespace.sam.method import Sam
from inout.statespace.search import minimise

QUANTITIES = ["ssb", "tsb", "fbar", "rec"]
JITTER_SD = 0.25
BETTER_BY = 0.01


def residuals(method: Sam) -> xr.Dataset:
    """``residual`` by fleet, year and age: one step ahead, in the order of year, fleet and age."""
    model = method.sam.model
    with_prior = model.with_data(wide_prior=1 - model.data["later"])
    found = one_step_residuals(with_prior, method.fit.point, "observed", "seen")
    return xr.Dataset({"residual": by_fleet(method.sam, found)})


def leave_out(method: Sam) -> xr.Dataset:
    """``without`` by ``left_out`` survey, ``quantity`` and year. A lone survey is not left out."""
    sam, runs = method.sam, {}
    for at in tracked(range(1, len(sam.fleets) * (len(sam.fleets) > 2)), "Leaving out surveys"):
        name, seen = sam.fleets[at].name, sam.model.data["seen"].copy()
        sam.keys.split(seen)[at][:] = False
        try:
            runs[name] = _series(method, method.refit(sam.seeing(seen)).states)
        except ConvergenceError:
            warn(note("sam.leave_out_failed", zone=note(f"common.zone_{method.zone}"), name=name))
    coords = {"left_out": list(runs), "quantity": QUANTITIES, "year": sam.keys.years}
    return (
        xr.Dataset({"without": (tuple(coords), list(runs.values()))}, coords)
        if runs
        else xr.Dataset()
    )


def restarts(method: Sam, count: int, seed: int) -> xr.Dataset:
    """Fit again from jittered starting values: each run's nll, and its largest change in N.

    Both are NaN for a run that does not converge.
    """
    fit, found = method.fit, np.full((2, count), np.nan)
    jitters = np.random.default_rng(seed).normal(0, JITTER_SD, (count, len(fit.free))) * fit.free
    for run in tracked(range(count), "Restarts"):
        optimum = minimise(fit.laplace, fit.laplace.start + jitters[run])
        if optimum and optimum.is_sound:
            log_n = method.sam.model.named_states(optimum.point.states)["log_n"]
            found[:, run] = optimum.point.nll, np.abs(np.expm1(log_n - fit.states["log_n"])).max()
    if (better := found[0] < fit.nll - BETTER_BY).any():
        zone, lowest = note(f"common.zone_{method.zone}"), found[0, better].min()
        warn(note("sam.better_restart", zone=zone, nll=fit.nll, lowest=lowest))
    variables = {"restart_nll": ("restart", found[0]), "restart_change": ("restart", found[1])}
    return xr.Dataset(variables, {"restart": np.arange(1, count + 1)})


def _series(method: Sam, states: Array) -> Array:
    summary = method.assessed(states).summary(method.stock.mean_f_ages)
    return np.array([summary[name].values for name in QUANTITIES])
