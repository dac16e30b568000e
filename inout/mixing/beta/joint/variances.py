"""The standard deviations that the joint model estimates, and their priors."""

import numpy as np

from inout.arrays import Array
from inout.mixing.beta.joint.design import Design

# The median of each lognormal prior, and the standard deviation of its log.
PRIORS = {
    "catch_a": (0.2, 1.0),
    "catch_b": (0.2, 1.0),
    "effort": (0.15, 0.7),
    # Their ratio puts the correlation of recruitments near 0.15, and rarely outside −0.5 to 0.7.
    "recruits_shared": (0.6, 0.7),
    "recruits_apart": (0.52, 0.7),
    "walk_a": (0.15, 0.7),
    "walk_b": (0.15, 0.7),
    "old_a": (0.05, 1.0),
    "old_b": (0.05, 1.0),
    "drift_a": (0.1, 1.0),
    "drift_b": (0.1, 1.0),
    "catchability": (0.03, 1.0),
}
AGE_SPREAD = 0.3
FIRST_AGE_SPREAD = 0.9
CORRELATION_SPREAD = 0.4
RECRUITS = ("recruits_shared", "recruits_apart")
SMALLEST = 0.01
LARGEST_STEP = 1.0


class Variances:
    """Which standard deviation goes with each residual and each parameter.

    They are held as one vector of logs: each zone's catch at each age, then the others.
    """

    def __init__(self, design: Design) -> None:
        seen = design.seen
        self.names = np.array(["catch_a", "catch_b"]).repeat(seen.n_ages).tolist()
        self.names += [name for name in PRIORS if name not in self.names]
        index = self.names.index
        rows = [
            np.arange(2 * seen.n_ages).repeat(seen.n_years),
            np.full(seen.n_years, index("effort")),
            np.repeat([index(name) for name in RECRUITS], seen.n_ages + seen.n_years - 1),
        ]
        self.n_residuals = sum(map(len, rows))
        self.fixed = np.zeros(self.n_residuals + design.size)
        self.group = np.concatenate([*rows, np.full(design.size, -1)])
        data = np.append(seen.log_catch, seen.log_effort)
        self.group[np.flatnonzero(np.isnan(data))] = -1
        for name, term in design.terms.items():
            if isinstance(term.sd, str):
                self.group[self.n_residuals :][design.at[name]] = index(term.sd)
            elif term.sd is not None:
                self.fixed[self.n_residuals :][design.at[name]] = 1 / term.sd
        self.counts = self.totals(np.ones(self.group.size))
        self.mean = np.log([PRIORS[name][0] for name in self.names])
        self.precision = np.linalg.inv(self._covariance(seen.n_ages))

    def _covariance(self, n_ages: int) -> Array:
        """A zone's ages have much the same error, and the two series of recruits vary alike."""
        family = np.array(["recruits" if name in RECRUITS else name for name in self.names])
        spread = np.array([PRIORS[name][1] for name in self.names])
        own = np.zeros(len(family))
        own[: 2 * n_ages] = AGE_SPREAD
        own[[0, n_ages]] = FIRST_AGE_SPREAD
        own[self.names.index("recruits_apart")] = CORRELATION_SPREAD
        return (family[:, None] == family) * spread**2 + np.diag(own**2)

    def weights(self, log_sd: Array) -> Array:
        """One over the standard deviation of each residual, then of each parameter; 0 for none."""
        return np.append(np.exp(-log_sd), 0)[self.group] + self.fixed

    def totals(self, values: Array) -> Array:
        """Sum values by residual and parameter over each standard deviation."""
        return np.bincount(self.group + 1, values, len(self.names) + 1)[1:].astype(float)

    def deviance(self, log_sd: Array, freedom: Array) -> float:
        """What the standard deviations add to −2 log marginal likelihood."""
        gap = log_sd - self.mean
        volume = np.linalg.slogdet(self.precision + np.diag(2 * freedom))[1]
        return float(2 * self.counts @ log_sd + gap @ self.precision @ gap + volume)

    def improved(self, log_sd: Array, squares: Array, freedom: Array) -> Array:
        """One Newton step towards each weighted sum of squares equalling its degrees of freedom."""
        slope = squares - freedom - self.precision @ (log_sd - self.mean)
        step = np.linalg.solve(self.precision + np.diag(squares + freedom), slope)
        return np.maximum(log_sd + np.clip(step, -LARGEST_STEP, LARGEST_STEP), np.log(SMALLEST))
