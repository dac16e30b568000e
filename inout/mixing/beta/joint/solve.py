"""Fit the joint model at one β, and integrate its parameters out by Laplace's approximation."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dsyrk, dtrmm
from scipy.linalg.lapack import dpotrf, dtrtri

from inout.arrays import Array
from inout.mixing.beta.joint.design import Design
from inout.mixing.beta.joint.model import Projection
from inout.mixing.beta.joint.variances import Variances

MAX_ITERATIONS = 60
MAX_HALVINGS = 12
LARGEST_STEP = 1.5
TOLERANCE = 0.03
RELATIVE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Solution:
    """A fit at one β. `deviance` is −2 log marginal likelihood, up to a constant."""

    projection: Projection
    log_sd: Array
    deviance: float
    converged: bool
    standardised: Array  # the residuals, each over its own standard error

    @property
    def beta(self) -> float:
        return self.projection.beta


class Solver:
    """Gauss-Newton steps in the parameters, in turn with steps in the standard deviations."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.variances = Variances(design)

    def solve(self, beta: float, parameters: Array, log_sd: Array, best: float) -> Solution:
        """Iterate from a start. Far above the `best` deviance so far, less precision will do."""
        variances, rows = self.variances, self.variances.n_residuals
        projection = Projection(self.design, beta, parameters)
        previous = np.inf
        for _ in range(MAX_ITERATIONS):
            weights = variances.weights(log_sd)
            errors = self.errors(projection, weights)
            step, change, leverage, log_determinant = _linearised(projection, weights, errors)
            freedom = variances.totals(1 - leverage)
            squares, gain = float(errors @ errors), float(change @ change)
            deviance = squares - gain + log_determinant
            deviance += variances.deviance(log_sd, freedom)
            tolerance = TOLERANCE + RELATIVE_TOLERANCE * max(deviance - best, 0)
            converged = gain < tolerance and abs(deviance - previous) < tolerance
            standardised = errors[:rows] / np.sqrt(np.maximum(1 - leverage[:rows], 1e-9))
            solution = Solution(projection, log_sd, deviance, converged, standardised)
            if converged:
                break
            previous = deviance
            projection, errors = self._stepped(projection, step, weights, squares)
            log_sd = variances.improved(log_sd, variances.totals(errors**2), freedom)
        return solution

    def errors(self, projection: Projection, weights: Array) -> Array:
        """The weighted residuals, then each parameter's weighted distance from its prior mean."""
        gaps = np.append(projection.residuals, self.design.mean - projection.parameters)
        return np.where(weights > 0, gaps, 0) * weights

    def _stepped(
        self, start: Projection, step: Array, weights: Array, squares: float
    ) -> tuple[Projection, Array]:
        """Take the step, halved until the sum of squares falls."""
        step = step * min(1, LARGEST_STEP / np.abs(step).max())
        for _ in range(MAX_HALVINGS):
            trial = Projection(self.design, start.beta, start.parameters + step)
            errors = self.errors(trial, weights)
            if errors @ errors <= squares:
                return trial, errors
            step = step / 2
        return start, self.errors(start, weights)


def _linearised(
    projection: Projection, weights: Array, errors: Array
) -> tuple[Array, Array, Array, float]:
    """The Gauss-Newton step, the same in standard errors, the leverages, and log det of JᵀJ."""
    jacobian = projection.jacobian()
    rows = len(jacobian)
    jacobian *= weights[:rows, None]
    prior = weights[rows:]
    gradient = errors[:rows] @ jacobian + prior * errors[rows:]
    normal = dsyrk(1.0, jacobian.T, lower=True)
    normal[np.diag_indices_from(normal)] += prior**2
    factor, failed = dpotrf(normal, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the normal equations are singular")
    log_determinant = 2 * float(np.log(factor.diagonal()).sum())
    inverse, _ = dtrtri(factor, lower=True, overwrite_c=True)
    change = inverse @ gradient
    whitened = dtrmm(1.0, inverse, jacobian.T, lower=True, overwrite_b=True)
    of_rows, of_prior = (np.einsum("ij,ij->j", x, x) for x in (whitened, inverse))
    return change @ inverse, change, np.append(of_rows, of_prior * prior**2), log_determinant
