"""What a change of effort in zone A does at each β, and what can be said without knowing β."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from inout.display import Part, Shown
from inout.messages import Note, note
from inout.mixing.yields.reference_years import Reference

QUANTITIES = ("yield", "yield_outer", "ssb_local", "ssb_global")
TRIAL_CHANGE = 0.2


@dataclass(frozen=True)
class LeastRegret:
    """The multiplier whose worst shortfall, over a range of β, is least (minimax regret).

    The shortfall at one β is the share of that β's best yield that is forgone. `scope` is
    ``zone_a`` or ``both_zones``; `at_limit` says that the multiplier ends the range tried. It
    weighs yield alone, so it is no advice: `spawning_change` is the worst that it does to either
    stock's spawning biomass, against present effort, or None without maturity.
    """

    scope: str
    beta_range: tuple[float, float]
    multiplier: float
    shortfall: float
    present_shortfall: float
    at_limit: bool
    spawning_change: float | None = None


@dataclass(frozen=True, repr=False)
class Decision(Shown):
    """The consequences of changing effort in zone A.

    Attributes
    ----------
    data
        ``change(quantity, beta, multiplier)``, relative to present effort, and
        ``yield_elasticity(beta)``, the % of yield that 1% more effort brings.
    flips
        The β at which more effort stops, or starts, raising zone A's yield.
    least_regret
        For every β, then for the plausible ones where there is such a range.
    """

    data: xr.Dataset
    flips: tuple[float, ...]
    least_regret: tuple[LeastRegret, ...]

    def direction(self, brief: bool = False) -> Note:
        """Whether more effort pays, in one sentence or in a few words."""
        pays = bool(self.data.yield_elasticity[0] > 0)
        if not self.flips:
            key = "always_gains" if pays else "always_loses"
        else:
            key = "flips" if len(self.flips) == 1 and pays else "flips_at"
        return note(f"decision.{'brief_' * brief}{key}", beta=list(self.flips))

    def trade_off(self) -> Note:
        """`direction`, and beside it what more effort would cost in spawning biomass."""
        effects = [
            note(f"decision.range_{quantity}", change=_change(low, high))
            for quantity, (low, high) in self.effects().items()
            if quantity != "yield_outer"
        ]
        key = "decision.trade_off" if len(effects) > 1 else "decision.trade_off_unknown"
        return note(key, direction=self.direction(), effort=TRIAL_CHANGE, effects=effects)

    def effects(self, beta_range: tuple[float, float] = (0, 1)) -> dict[str, tuple[float, float]]:
        """The least and most that 20% more effort changes each quantity, over a range of β."""
        trial = within(self.data.change.sel(multiplier=1 + TRIAL_CHANGE), beta_range)
        known = trial.dropna("quantity", how="all")
        return {str(row.quantity.item()): (float(row.min()), float(row.max())) for row in known}

    def _view(self) -> list[Part]:
        return ["The effects of changing effort", self.trade_off().text()]


def _change(low: float, high: float) -> Note:
    is_one = round(low, 2) == round(high, 2)
    return note("decision.change" if is_one else "decision.change_range", low=low, high=high)


def within(values: xr.DataArray, beta_range: tuple[float, float]) -> xr.DataArray:
    """The β of the grid that cover a range: it is widened to the grid, never narrowed."""
    first = values.beta.sel(beta=beta_range[0] + 1e-9, method="ffill")
    last = values.beta.sel(beta=beta_range[1] - 1e-9, method="bfill")
    return values.sel(beta=slice(float(first), float(last)))


def decide(
    curves: xr.Dataset, reference: Reference, plausible: tuple[float, float] | None
) -> Decision:
    """The decision table of `curves`, which run over the same fine grid of β as `reference`."""
    levels = curves[list(QUANTITIES)].to_dataarray("quantity")
    present = levels.sel(multiplier=1, drop=True)
    change = levels / present.where(present > 0) - 1
    at_present = reference.yields(np.array([1 + 1e-30j]))[:, 0]
    # A complex step gives the exact derivative. Where present effort leaves no stock, less pays.
    slope, level = at_present.imag * 1e30, at_present.real
    elasticity = np.divide(slope, level, out=np.full_like(level, -1), where=level > 0)
    flips = CubicSpline(curves.beta.values, elasticity).roots(extrapolate=False)
    scopes = {"zone_a": curves["yield"], "both_zones": curves["yield"] + curves.yield_outer}
    ranges = dict.fromkeys([(0.0, 1.0), plausible or (0.0, 1.0)])
    least_regret = [
        _least_regret(scope, yields, change, span)
        for span in ranges
        for scope, yields in scopes.items()
    ]
    data = xr.Dataset(
        {
            "change": change.assign_attrs(units="1"),
            "yield_elasticity": ("beta", elasticity, {"units": "1"}),
        }
    )
    return Decision(data, tuple(flips.tolist()), tuple(least_regret))


def _least_regret(
    scope: str, yields: xr.DataArray, change: xr.DataArray, beta_range: tuple[float, float]
) -> LeastRegret:
    yields = within(yields, beta_range)
    worst = (1 - yields / yields.max("multiplier")).max("beta")
    best = int(worst.values.argmin())
    spawning = within(change.sel(quantity=["ssb_local", "ssb_global"]), beta_range)[..., best]
    return LeastRegret(
        scope,
        beta_range,
        multiplier=float(worst.multiplier[best]),
        shortfall=float(worst[best]),
        present_shortfall=float(worst.sel(multiplier=1)),
        at_limit=best == worst.size - 1,
        spawning_change=float(spawning.min()) if spawning.count() else None,
    )
