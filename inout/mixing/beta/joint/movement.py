"""A score test for adults that change stock, which the joint model takes never to happen."""

import numpy as np

from inout.arrays import Array
from inout.mixing.beta.joint.model import Projection
from inout.mixing.beta.joint.solve import Solution, Solver

BETA_STEP = 1e-5
LARGEST_LOG_RATIO = 3.0
RIDGE = 1e-9  # at β = 0 there is no local stock to move into, and the score is then 0


def movement_score(best: Solution, solver: Solver) -> float:
    """The rate of exchange over its standard error, after one Gauss-Newton step from none.

    All the other parameters, and β, are free to take up what they can. Without movement the
    score is about standard normal.
    """
    fit = best.projection
    weights = solver.variances.weights(best.log_sd)
    of_data = np.column_stack([fit.jacobian(), _beta_effect(fit), _movement_effect(fit)])
    size = of_data.shape[1]
    jacobian = np.vstack([of_data, np.eye(fit.design.size, size)]) * weights[:, None]
    last = np.linalg.solve(jacobian.T @ jacobian + RIDGE * np.eye(size), np.eye(size)[-1])
    return float(solver.errors(fit, weights) @ jacobian @ last / np.sqrt(last[-1]))


def _beta_effect(fit: Projection) -> Array:
    step = BETA_STEP if fit.beta < 0.5 else -BETA_STEP
    moved = Projection(fit.design, fit.beta + step, fit.parameters)
    return np.nan_to_num(fit.residuals - moved.residuals) / step


def _movement_effect(fit: Projection) -> Array:
    """Exchange draws each local cohort, as it ages, towards the strength of the global one."""
    seen = fit.design.seen
    log_ratio = fit.wide.log_mean - fit.local.log_mean
    gain = np.expm1(np.clip(log_ratio - log_ratio[0].mean(), -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO))
    # Fish count as adult from the age with the largest catch.
    gain[: max(seen.full_age(0) - 1, 0)] = 0
    same_recruits = np.zeros((seen.n_ages + seen.n_years - 1, 1))
    effect = np.zeros(fit.residuals.size)
    in_a = seen.split(effect)[0][0]
    in_a[:] = fit.local_share * fit.local.derivative(same_recruits, -gain[..., None])[..., 0]
    return effect
