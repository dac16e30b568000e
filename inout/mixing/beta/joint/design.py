"""The joint model's parameters: what each does to log F or to log N, and its prior."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from inout.arrays import Array
from inout.mixing.beta.joint.observations import Observations

# The priors of the terms whose standard deviation is fixed; `variances` has the others.
USUAL_F = 0.35
LOG_F_SD = 0.7
PAST_F_SD = 0.25
PLUS_GROUP_SD = 1.0
YOUNG_STEP_SD = 3.0
STOCK_GAP_SD = 0.2
CREEP_SD = 0.02
IMBALANCE_SD = 0.15
FLAT = 30.0

DRIFTING_AGES = 4
YEARS_PER_TREND = 10
MAX_TRENDS = 5


@dataclass(frozen=True)
class Term:
    """A block of parameters with independent normal priors.

    `effect` is ... × parameter. `sd` is a number, the name of an estimated standard deviation,
    or None where the prior is among the model's residuals. The search begins at `start`, or
    else at `mean`.
    """

    effect: Array
    sd: float | str | None
    mean: float = 0.0
    start: Array | float | None = None


class Design:
    """The terms, laid end to end in one vector of parameters.

    They are ordered so that the local stock depends on the head of the vector, and the global
    stock on a stretch that overlaps it in zone A's terms. `at` gives the place of each term and
    each group of terms, and `effects` each group's effect.
    """

    def __init__(self, seen: Observations) -> None:
        self.seen = seen
        groups = {
            "local_n": _cohort_terms(seen, "local"),
            "local_f": _local_terms(seen),
            "zone_a": _zone_terms(seen, 0),
            "global_f": {"global_level": _level_in_a(seen)},
            "zone_b": _zone_terms(seen, 1),
            "global_n": _cohort_terms(seen, "global") | {"size": _global_size(seen)},
            "effort": _effort_terms(seen),
            "recruits": {"imbalance": Term(np.ones(1), IMBALANCE_SD)},
        }
        self.terms = {name: term for group in groups.values() for name, term in group.items()}
        self.at: dict[str, slice] = {}
        self.size = 0
        for name, term in self.terms.items():
            self.at[name] = slice(self.size, self.size + term.effect.shape[-1])
            self.size = self.at[name].stop
        self.effects = {name: _joined(group) for name, group in groups.items()}
        for name, group in groups.items():
            members = list(group)
            self.at[name] = slice(self.at[members[0]].start, self.at[members[-1]].stop)
        self.mean = self._spread([term.mean for term in self.terms.values()])
        self.start = self._spread(
            [term.mean if term.start is None else term.start for term in self.terms.values()]
        )

    def span(self, first: str, last: str) -> slice:
        """The parameters from one term or group to another."""
        return slice(self.at[first].start, self.at[last].stop)

    def _spread(self, values: list[Array | float]) -> Array:
        sizes = [term.effect.shape[-1] for term in self.terms.values()]
        return np.concatenate([np.broadcast_to(*pair) for pair in zip(values, sizes, strict=True)])


def _joined(group: dict[str, Term]) -> Array:
    effects = [term.effect for term in group.values()]
    shape = np.broadcast_shapes(*(effect.shape[:-1] for effect in effects))
    return np.concatenate([np.broadcast_to(e, (*shape, e.shape[-1])) for e in effects], axis=-1)


def _trends(n_years: int) -> Array:
    """Smooth changes over the years (Legendre polynomials), the slower ones larger."""
    count = int(np.clip(round(n_years / YEARS_PER_TREND), 2, MAX_TRENDS))
    return legvander(np.linspace(-1, 1, n_years), count)[:, 1:] / np.arange(1, count + 1)


def _age_steps(seen: Observations, zone: int) -> tuple[Array, Array]:
    """Steps of log selectivity from age to age, before and after the fully selected age."""
    age, step = np.ogrid[: seen.n_ages, : seen.n_ages - 1]
    full = seen.full_age(zone)
    return -1.0 * (age <= step)[:, :full], 1.0 * (age > step)[:, full:]


def _zone_terms(seen: Observations, zone: int) -> dict[str, Term]:
    """A zone's log F: a random walk over the years, and a selectivity that changes smoothly."""
    key = "ab"[zone]
    young, old = _age_steps(seen, zone)
    walk = np.tri(seen.n_years, seen.n_years - 1, -1)
    slope = old.sum(axis=1, keepdims=True)
    changing = np.hstack([young[:, -DRIFTING_AGES:], slope / max(slope.max(), 1)])
    drift = np.einsum("ai,yk->ayik", changing, _trends(seen.n_years))
    rise = np.diff(seen.catch_curve(zone))[: young.shape[1]] + USUAL_F
    terms = {
        f"walk_{key}": Term((walk - walk.mean(axis=0))[None], f"walk_{key}"),
        f"young_{key}": Term(young[:, None], YOUNG_STEP_SD, start=rise),
        f"old_{key}": Term(np.hstack([old, slope])[:, None], f"old_{key}"),
        f"drift_{key}": Term(drift.reshape(*drift.shape[:2], -1), f"drift_{key}"),
    }
    if zone:
        terms["level_b"] = Term(np.ones((1, 1, 1)), LOG_F_SD, np.log(USUAL_F), _start_f(seen)[1])
    return terms


def _start_f(seen: Observations) -> Array:
    """Log F in each zone, were the catch all from one stock at the usual F."""
    catch = np.array([seen.catch_curve(zone)[seen.full_age(0)] for zone in (0, 1)])
    return np.log(USUAL_F) + catch - np.logaddexp(*catch)


def _level_in_a(seen: Observations) -> Term:
    return Term(np.ones((seen.n_ages, seen.n_years, 1)), FLAT, _start_f(seen)[0])


def _local_terms(seen: Observations) -> dict[str, Term]:
    young, _ = _age_steps(seen, 0)
    return {
        "local_level": Term(np.ones((1, seen.n_years, 1)), LOG_F_SD, np.log(USUAL_F)),
        "gap": Term(young[:, None], STOCK_GAP_SD),
    }


def _cohort_terms(seen: Observations, stock: str) -> dict[str, Term]:
    """Log N of each cohort when first seen: the first year's, oldest first, then the recruits."""
    count = seen.n_ages + seen.n_years - 1
    years_fished = np.maximum(seen.n_ages - 2 - np.arange(count), 0)
    terms = {
        f"{stock}_cohorts": Term(np.eye(count), None),
        f"{stock}_past_f": Term(-1.0 * years_fished[:, None], PAST_F_SD, USUAL_F),
    }
    if seen.plus_group:
        terms[f"{stock}_plus_group"] = Term(np.eye(count, 1), PLUS_GROUP_SD, 1.0)
    return terms


def _global_size(seen: Observations) -> Term:
    caught = np.logaddexp.reduce([seen.catch_curve(zone) for zone in (0, 1)], axis=None)
    return Term(np.ones((1, 1)), FLAT, caught + 0.5)


def _effort_terms(seen: Observations) -> dict[str, Term]:
    """What separates the fleet's log effort from log F: its unit, creep, and slow changes."""
    known = seen.log_effort[np.isfinite(seen.log_effort)]
    elapsed = np.arange(seen.n_years) - (seen.n_years - 1) / 2
    return {
        "effort_unit": Term(np.ones((1, 1)), FLAT, known.mean() if known.size else 0.0),
        "creep": Term(-elapsed[:, None], CREEP_SD),
        "catchability": Term(_trends(seen.n_years)[:, 1:], "catchability"),
    }
