"""Both stocks as they stand in the reference years, and their equilibrium at any effort."""

from dataclasses import dataclass

import numpy as np

from inout.arrays import Array
from inout.dynamics.assessed_stock import AssessedStock
from inout.dynamics.per_recruit import Biology, Fishing, PerRecruit, thompson_bell
from inout.dynamics.recruitment import FEWEST_PAIRS, SHAPES, Curve, fit_curve
from inout.errors import InputError, suggest
from inout.mixing.yields.split import TwoStocks


@dataclass(frozen=True)
class SteadyStock:
    """One stock at equilibrium. Arrays are ``(..., beta, 1[, age])``, to take the multiplier k.

    `recruits` is the mean recruitment. With a `curve`, recruitment is `size` times the curve's.
    """

    recruits: Array
    in_a: Fishing
    in_b: Fishing
    biology: Biology
    curve: Curve | None = None
    size: Array | float = 1.0

    def per_recruit(self, k: Array) -> PerRecruit:
        """What a recruit gives when it dies at Z = k·F_A + F_B + M."""
        return thompson_bell(k, self.in_a, self.in_b, self.biology)

    def cpue(self, k: Array) -> Array:
        """R·(Y/R)_A / k in tonnes. It has a value at k = 0 too."""
        per_recruit = self.per_recruit(k)
        return self.recruits_at(per_recruit) * per_recruit.cpue

    def recruits_at(self, per_recruit: PerRecruit) -> Array:
        """R at the equilibrium in which each recruit gives this."""
        if self.curve is None:
            return self.recruits
        return self.size * self.curve.steady_recruits(per_recruit.ssb)


@dataclass(frozen=True)
class Reference:
    """The local and the global stock."""

    local_stock: SteadyStock
    global_stock: SteadyStock

    def cpue(self, k: Array) -> Array:
        """Y_A / k over ``(..., beta, multiplier)``."""
        return self.global_stock.cpue(k) + self.local_stock.cpue(k)

    def yields(self, k: Array) -> Array:
        """Y_A = R₁·(Y/R)₁A + R₂·(Y/R)₂ in tonnes, 1 being the global stock and 2 the local."""
        return k * self.cpue(k)


def reference_state(
    stocks: TwoStocks, years: list[int], recruitment: str = "constant"
) -> Reference:
    """Average F, M and weights over the reference `years`, and fit recruitment to all years."""
    zone_a, global_stock = stocks.zone_a, stocks.global_stock

    rows = np.s_[..., None, zone_a.rows(years), :]
    local_f, global_f, in_a = zone_a.f[rows], global_stock.f[rows], stocks.share_in_a[rows]
    return Reference(
        local_stock=SteadyStock(
            stocks.beta[:, None] * _recruits(zone_a),
            in_a=zone_a.fishing(local_f, years),
            in_b=global_stock.fishing(0 * local_f, years),
            biology=zone_a.biology(years),
            curve=_curve(zone_a, recruitment),
            size=stocks.beta[:, None],
        ),
        global_stock=SteadyStock(
            _recruits(global_stock),
            in_a=zone_a.fishing(global_f * in_a, years),
            in_b=global_stock.fishing(global_f * (1 - in_a), years),
            biology=global_stock.biology(years),
            curve=_curve(global_stock, recruitment),
        ),
    )


def _recruits(stock: AssessedStock) -> Array:
    """The geometric mean of N at the first age."""
    return np.exp(np.log(stock.n[..., 0]).mean(axis=-1, keepdims=True))


def _curve(stock: AssessedStock, model: str) -> Curve | None:
    if model == "constant":
        return None
    if model not in SHAPES:
        raise InputError(f"recruitment: found {model!r}. {suggest(model, ['constant', *SHAPES])}")
    ssb, recruits, _ = stock.spawners_and_recruits()
    if not (ssb > 0).all() or ssb.shape[-1] < FEWEST_PAIRS:
        raise InputError(
            f"recruitment: a curve needs maturity in both zones, and {FEWEST_PAIRS} years of "
            "spawners with their recruits. Give those, or keep recruitment constant."
        )
    curve = fit_curve(model, ssb[..., None, :], recruits[..., None, :])
    if (curve.b * ssb.mean() < 1e-9).any() or (curve.b > 1e4 * ssb.max()).any():
        raise InputError(
            f"recruitment: the {model} curve of these data is a straight line, so the stock has no "
            "equilibrium. Choose segmented, or keep recruitment constant."
        )
    return curve
