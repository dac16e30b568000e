"""The normal terms that one year adds to a negative log-likelihood."""

from math import log, pi, sqrt
from typing import Any, TypeAlias

import casadi as ca

Symbol: TypeAlias = Any  # a CasADi column vector, or a number that stands for one
T3_PEAK = 2 / (pi * sqrt(3)) * sqrt(2 * pi)  # the density of t₃ at 0, over the normal's


class Terms:
    """A sum of G(e, S) = (d·ln 2π + ln det S + e′S⁻¹e)/2 over vectors of errors e.

    Each is kept as independent standard residuals. Where `on` is 0 an error is left out, so one
    function serves years with and without an observation.
    """

    def __init__(self) -> None:
        self.residuals: list[Symbol] = []
        self.nll: Symbol = 0

    def independent(
        self, error: Symbol, log_sd: Symbol, on: Symbol = 1, heavy: float = 0.0
    ) -> None:
        """Errors with no correlation. A `heavy` share of them follows Student's t₃."""
        on = on * ca.DM.ones(error.numel())
        residual = error * (on * ca.exp(-log_sd))
        self.residuals.append(residual)
        if heavy:
            normal, student = ca.exp(-(residual**2) / 2), T3_PEAK / (1 + residual**2 / 3) ** 2
            self.nll -= ca.dot(on, ca.log((1 - heavy) * normal + heavy * student))
        else:
            self.nll += ca.sumsqr(residual) / 2
        self.nll += ca.sum1(on * (log_sd + log(2 * pi) / 2))

    def autoregressive(
        self,
        error: Symbol,
        log_sd: Symbol,
        rho: Symbol,
        on: Symbol = 1,
        gap: int = 0,
        heavy: float = 0.0,
    ) -> None:
        """Errors along a chain, whose correlation is the product of the `rho` between them.

        `rho` is one number, or one for each pair of neighbours. Each error is conditioned on the
        nearest earlier one that is on. That is exact across up to `gap` that are off in a row.
        """
        size = error.numel()
        if size == 1:
            return self.independent(error, log_sd, on, heavy)
        on, rho = on * ca.DM.ones(size), ca.vertcat(0, rho * ca.DM.ones(size - 1))
        standard, mean, correlation, reach = error * ca.exp(-log_sd), 0, 0, rho
        for lag in range(1, min(gap + 2, size)):
            link = reach * _earlier(on, lag)
            mean, correlation = mean + link * _earlier(standard, lag), correlation + link
            reach = (reach - link) * _earlier(rho, lag)
        self.independent(standard - mean, 0.5 * ca.log(1 - correlation**2), on, heavy)
        self.nll += ca.sum1(on * log_sd)
        return None

    def exchangeable(self, error: Symbol, log_sd: Symbol, rho: Symbol, on: Symbol = 1) -> None:
        """Errors of which every pair has the correlation `rho`. All are on, or none."""
        standard, earlier = error * ca.exp(-log_sd), ca.DM(range(error.numel()))
        weight = rho / (1 + (earlier - 1) * rho)
        mean, variance = weight * (ca.cumsum(standard) - standard), 1 - earlier * rho * weight
        self.independent(standard - mean, 0.5 * ca.log(variance), on)
        self.nll += ca.sum1(on * log_sd * ca.DM.ones(error.numel()))


def _earlier(values: Symbol, lag: int) -> Symbol:
    return ca.vertcat(ca.DM.zeros(lag), values[:-lag])
