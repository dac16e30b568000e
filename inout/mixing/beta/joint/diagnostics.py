"""What the best fit says besides β: residuals, variances and signs of misfit."""

import numpy as np
import xarray as xr

from inout.arrays import Array
from inout.mixing.beta.joint.movement import movement_score
from inout.mixing.beta.joint.solve import Solution, Solver
from inout.mixing.beta.joint.variances import RECRUITS
from inout.stock import Stock

# The standard deviations that are reported, under the names that users see.
REPORTED = {"catch_a": "sd_catch_local", "catch_b": "sd_catch_outer", "effort": "sd_effort"}
MAX_CORRELATION = 0.9


def diagnostics(stock: Stock, best: Solution, solver: Solver) -> xr.Dataset:
    """The variables of `JointFit.data`, all but the profile."""
    seen = solver.design.seen
    catch, effort, _ = seen.split(best.standardised)
    catch = np.where(np.isnan(seen.log_catch), np.nan, catch)
    correlation = _residual_correlation(catch[0])
    capped = np.clip(correlation, 0, MAX_CORRELATION)
    inflation = (1 + capped) / (1 - capped)
    names = np.array(solver.variances.names)
    variables = {
        "beta_by_year": ("year", best.projection.beta_by_year),
        "catch_residual": (("zone", "age", "year"), catch),
        "effort_residual": ("year", np.where(np.isnan(seen.log_effort), np.nan, effort)),
        **_recruitment(best, np.exp(best.log_sd[np.isin(names, RECRUITS)])),
        "residual_correlation": correlation,
        "inflation": inflation,
        "movement_score": movement_score(best, solver) / np.sqrt(inflation),
        "creep": np.expm1(best.projection.values("creep")[0]),
        **{shown: np.exp(np.median(best.log_sd[names == key])) for key, shown in REPORTED.items()},
    }
    coords = {dim: stock.data[dim].values for dim in ("zone", "year", "age")}
    data = xr.Dataset(variables, coords).transpose("zone", "year", "age")
    for variable in data.data_vars.values():
        variable.attrs["units"] = "1"
    data.creep.attrs["units"] = "1/year"
    return data if np.isfinite(seen.log_effort).any() else data.drop_vars(["creep", "sd_effort"])


def _recruitment(best: Solution, contrast_sd: Array) -> dict[str, float]:
    """Each stock's standard deviation of log recruitment, and their correlation."""
    local, wide = np.linalg.inv(best.projection.rotation) * contrast_sd
    sd_local, sd_wide = np.hypot(*local), np.hypot(*wide)
    return {
        "sd_recruitment_local": sd_local,
        "sd_recruitment_global": sd_wide,
        "recruitment_correlation": local @ wide / (sd_local * sd_wide),
    }


def _residual_correlation(residuals: Array) -> float:
    """The largest correlation between neighbours: by age, by year or along a cohort."""
    neighbours = [
        (residuals[1:], residuals[:-1]),
        (residuals[:, 1:], residuals[:, :-1]),
        (residuals[1:, 1:], residuals[:-1, :-1]),
    ]
    # The small term keeps a perfect fit from dividing by zero.
    return max(
        float(2 * np.nansum(one * other) / (np.nansum(one**2 + other**2) + 1e-6))
        for one, other in neighbours
    )
