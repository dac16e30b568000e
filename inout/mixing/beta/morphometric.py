"""β from the measurements of fish: a mixture of two known groups, fitted by EM."""

import numpy as np
import pandas as pd
from scipy.special import expit, fdtrc

from inout.arrays import Array
from inout.errors import InputError, suggest
from inout.limits import require_at_most
from inout.messages import note
from inout.mixing.beta.options import Options
from inout.mixing.beta.verdict import Estimate, with_interval

ORIGINS = ("local", "global", "catch")
SIGNIFICANT = 0.05
MAX_DRAWN = 100_000_000


def morphometric_beta(
    fish: pd.DataFrame, *, level: float = 0.9, replicates: int = 1000, seed: int = 0
) -> Estimate:
    """Estimate the local stock's share of a catch from measurements.

    Each stock's measurements are multivariate normal, with a covariance in common, as learnt from
    fish of known origin. β maximises Σ ln(β·p_local + (1 − β)·p_global) over the catch sample.
    The bootstrap redraws all three samples.

    Parameters
    ----------
    fish
        One fish a row: ``origin`` (``local``, ``global`` or ``catch``) and its measurements,
        already corrected for size.
    level, replicates, seed
        The interval's confidence level, and the size and seed of its bootstrap.

    Examples
    --------
    >>> import pandas as pd
    >>> import inout
    >>> rays = [70, 71, 72, 73, 80, 81, 82, 83, 71, 72, 70, 82]
    >>> origin = ["local"] * 4 + ["global"] * 4 + ["catch"] * 4
    >>> round(inout.morphometric_beta(pd.DataFrame({"origin": origin, "rays": rays})).estimate, 2)
    0.75
    """
    Options.of({"level": level, "replicates": replicates, "seed": seed})
    samples = _samples(fish)
    require_at_most(replicates * fish.size, MAX_DRAWN, "replicates × measurements")
    if (p := _same_mean_p(*samples[:2])) > SIGNIFICANT:
        return Estimate().doubted("not_identifiable", note("beta.stocks_alike", p=p))
    generator = np.random.default_rng(seed)
    redrawn = [[generator.choice(s, len(s)) for s in samples] for _ in range(replicates)]
    shares = _mixing_share(np.array([_log_ratios(*draw) for draw in [samples, *redrawn]]))
    beta = Estimate(float(shares[0]))
    if shares[0] in (0, 1):
        beta = beta.doubted("at_bound", note("beta.mixture_at_bound", bound=shares[0]))
    return with_interval(beta, shares[1:], level) if replicates else beta


def _samples(fish: pd.DataFrame) -> list[Array]:
    source = fish.attrs.get("source", "morphometrics")
    if "origin" not in fish or fish.shape[1] < 2:
        raise InputError(f"{source}: give an origin column and at least one measurement.")
    origin = fish["origin"].astype(str).str.strip().str.lower()
    if unknown := sorted(set(origin) - set(ORIGINS), key=str):
        found = str(unknown[0])
        raise InputError(f"{source}: found the origin {found!r}. {suggest(found, ORIGINS)}")
    measured = fish.drop(columns="origin")
    values = measured.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(
            f"{source}, fish {row + 1}, {measured.columns[column]}: found "
            f"{measured.iat[row, column]!r}. Give a number, or take the fish out."
        )
    samples = [values[(origin == name).to_numpy()] for name in ORIGINS]
    for name, sample in zip(ORIGINS, samples, strict=True):
        if len(sample) < (fewest := values.shape[1] + 2):
            raise InputError(f"{source}: found {len(sample)} {name} fish. Give at least {fewest}.")
    # In standard units, the rank does not depend on what each measurement is measured in.
    spread = np.sqrt(np.diag(_pooled_covariance(*samples[:2])))
    samples = [sample / np.where(spread > 0, spread, 1) for sample in samples]
    if np.linalg.matrix_rank(_pooled_covariance(*samples[:2]), 1e-10) < values.shape[1]:
        raise InputError(f"{source}: a measurement is constant or repeats others. Take it out.")
    return samples


def _pooled_covariance(local_fish: Array, global_fish: Array) -> Array:
    centred = np.vstack(
        [local_fish - local_fish.mean(axis=0), global_fish - global_fish.mean(axis=0)]
    )
    return centred.T @ centred / (len(centred) - 2)


def _same_mean_p(local_fish: Array, global_fish: Array) -> float:
    """The p-value of Hotelling's test that the stocks have the same mean."""
    gap, n, size = (
        local_fish.mean(axis=0) - global_fish.mean(axis=0),
        len(local_fish) + len(global_fish),
        local_fish.shape[1],
    )
    t2 = (
        len(local_fish)
        * len(global_fish)
        / n
        * gap
        @ np.linalg.solve(_pooled_covariance(local_fish, global_fish), gap)
    )
    return float(fdtrc(size, n - size - 1, t2 * (n - size - 1) / (size * (n - 2))))


def _log_ratios(local_fish: Array, global_fish: Array, catch: Array) -> Array:
    """ln(p_local / p_global) for each fish of the catch."""
    means = local_fish.mean(axis=0), global_fish.mean(axis=0)
    direction = np.linalg.pinv(_pooled_covariance(local_fish, global_fish)) @ (means[0] - means[1])
    return np.clip((catch - (means[0] + means[1]) / 2) @ direction, -200, 200)


def _mixing_share(log_ratio: Array) -> Array:
    """The maximum-likelihood share for each row, by EM."""
    # The likelihood is concave, so its slope at a bound tells whether the maximum is there,
    # which EM would only creep towards.
    all_local = np.exp(-log_ratio).mean(axis=1) <= 1
    none_local = np.exp(log_ratio).mean(axis=1) <= 1
    share = np.select([all_local, none_local], [1.0, 0.0], 0.5)
    moving = np.flatnonzero(~all_local & ~none_local)
    for _ in range(100_000):
        if not moving.size:
            break
        odds = np.log(share[moving] / (1 - share[moving]))
        updated = expit(log_ratio[moving] + odds[:, None]).mean(axis=1)
        change, share[moving] = np.abs(updated - share[moving]), updated
        moving = moving[change > 1e-9]
    return share
