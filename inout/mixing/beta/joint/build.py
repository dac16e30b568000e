"""Put the joint model together: its data, its priors, and where the search starts."""

from typing import Any

import numpy as np

from inout.arrays import Array
from inout.mixing.beta.joint.equations import JointYear, SurveyForm
from inout.mixing.beta.joint.observations import Observations
from inout.statespace.model import Parameter, StateSpaceModel, longest_gap, places_of

FLOOR = 0.0005  # of the year's catch
STARTING_F = 0.4
# Normal priors as (mean, sd), of logs or of atanh(correlation). Pairs are for zones A and B, or for
# the global and the local stock.
SPREADS: dict[str, tuple[Any, float]] = {
    "log_sd_recruits": (-0.6, 0.7),
    "local_recruits_ratio": (0, 0.35),
    "recruit_rho": (0.3, 0.5),
    "survival_rho": (0.2, 0.6),
    "zones_rho": (0.1, 0.3),
    "recruit_memory": ([0.4, 0.4], 0.4),
    "log_sd_survival": ([-2.8, -2.8], 0.7),
    "log_sd_f": ([-1.9, -1.9], 0.7),
    "f_young": ([0.3, 0.3], 0.7),
    "f_rho": ([1.2, 1.2], 0.7),
    "log_sd_catch": ([-1.6, -1.6], 1),
    "catch_young": ([0.7, 0.7], 0.7),
    "catch_old": ([0.2, 0.2], 0.5),
    "catch_rho": ([0.3, 0.3], 0.5),
    "log_sd_effort": (-2.1, 0.7),
    "log_sd_q": (-3.2, 0.7),
}
VISITS = {
    "log_sd_visit": (-1.2, 0.7),
    "visit_memory": (1.0, 0.5),
    "visit_young": (0.3, 0.4),
    "visit_drift": (0.4, 0.4),
}
OF_A_SURVEY = {"log_sd_survey": (-0.8, 1), "survey_rho": (0.3, 0.5)}
# How far the stocks' selectivities in zone A may part, by a step and by a slope. Catches
# alone cannot bear much freedom here, and samples of several ages need it.
GAP_SD, SAMPLED_GAP_SD = (0.2, 0.15), (1.0, 0.5)
SIZE_SD, SURVEY_Q_SD = 3.0, 10.0


def joint_model(seen: Observations, visits_vary: bool) -> StateSpaceModel:
    """The model with a steady or a varying visiting share. Its first parameter is the share."""
    data, surveys = _data(seen), seen.surveys
    years, ages = seen.catch.shape[1:]
    usual = np.array([_usual(data[f"log_catch_{z}"], data[f"seen_{z}"]) for z in "ab"])
    peak = int(np.clip(usual[:, :-1].argmax(axis=1).max(), 1, ages - 3))
    cells = places_of({str(at): survey.values.shape[1] for at, survey in enumerate(surveys)})
    forms = tuple(
        SurveyForm(
            s.sees,
            s.kind,
            s.ages,
            range(place.start, place.stop),
            s.time,
            s.is_plus,
            longest_gap(np.isfinite(s.values)),
        )
        for s, place in zip(surveys, cells.values(), strict=True)
    )
    gap = max(longest_gap(data["seen_a"]), longest_gap(data["seen_b"]))
    plus_group, has_samples = seen.stock.extent.plus_group, "fish" in data
    steps = ages - 1 if _has_sampled_ages(seen) else peak
    year = JointYear(ages, peak, steps, plus_group, visits_vary, gap, forms, has_samples)

    # The search starts from one steady cohort that gives zone B's usual catch at the peak.
    z = data["m"][:, ages:].mean(axis=0) + STARTING_F * (np.arange(ages) >= peak)
    log_n = -np.cumsum(np.r_[0, z[:-1]])
    log_n += usual[1, peak] - np.log(0.75 * STARTING_F) - log_n[peak]
    size = usual[0, peak] - usual[1, peak]
    log_f = np.minimum(usual - log_n - [[size], [0]], -1)
    states = {"log_n_1": log_n, "log_n_2": log_n, "log_f_a": log_f[0], "log_f_b": log_f[1]}
    states["log_q"] = np.array([-1.0])
    states |= {"visit": np.zeros(ages)} if visits_vary else {}
    every_year = {name: np.tile(values, (years, 1)) for name, values in states.items()}
    parameters = _parameters(seen, year, log_n, size)
    return StateSpaceModel(year, every_year, data, parameters, gauss_newton=True)


def _has_sampled_ages(seen: Observations) -> bool:
    return seen.sampled.age.nunique() > 1


def _usual(logs: Array, seen: np.ndarray) -> Array:
    means = np.ma.array(logs, mask=~seen).mean(axis=0)
    return means.filled(means.min())


def _data(seen: Observations) -> dict[str, Any]:
    stock, years = seen.stock, np.arange(seen.catch.shape[1])
    before, catch = np.maximum(years - 1, 0), seen.data.catch_n.values
    m = np.maximum(np.hstack(seen.data.m.values), 1e-6)
    log_effort = np.ma.masked_invalid(np.log(seen.effort))
    data = {
        "later": years > 0,
        "m": m,
        "m_before": m[before],
        "is_open": seen.is_open.T,
        "was_open": seen.is_open.T[before],
        "log_effort": (log_effort - log_effort.mean()).filled(0),
        "seen_effort": np.isfinite(seen.effort),
    }
    for at, zone in enumerate("ab"):
        floor = np.where(seen.is_open[at], FLOOR * catch[at].sum(axis=1), 1)[:, None]
        data[f"floor_{zone}"] = floor
        data[f"log_catch_{zone}"] = np.log(np.nan_to_num(seen.catch[at]) + floor)
        data[f"seen_{zone}"] = np.isfinite(seen.catch[at]) & seen.is_open[at, :, None]
    if seen.surveys:
        log_index = np.log(np.hstack([survey.values for survey in seen.surveys]))
        data |= {"log_index": np.nan_to_num(log_index), "seen_index": np.isfinite(log_index)}
        weights = {f"survey_weight_{at}": s.weight for at, s in enumerate(seen.surveys)}
        data |= {name: weight for name, weight in weights.items() if weight is not None}
    if stock.samples and len(stock.sampled):
        fish, local, variance = seen.samples
        data |= {
            "fish": fish,
            "local_fish": local,
            "log_sd_sample": np.log(variance) / 2,
            "assignment_error": np.full(len(years), stock.samples.assignment_error),
            "age_composition": age_composition(catch[0]),
        }
    return data


def age_composition(catch: Array) -> Array:
    """Each year's shares by age. A year with no catch takes those of the whole period."""
    catch = np.where(catch.any(axis=1, keepdims=True), catch, catch.sum(axis=0))
    return catch / catch.sum(axis=1, keepdims=True)


def _parameters(
    seen: Observations, year: JointYear, log_n: Array, size: float
) -> dict[str, Parameter]:
    step_sd, slope_sd = SAMPLED_GAP_SD if _has_sampled_ages(seen) else GAP_SD
    gap_sd = np.array([GAP_SD[0], slope_sd, *[step_sd] * year.gap_steps])
    parameters = {
        "share": Parameter([0.5], fixed=True),
        "exchange": Parameter([0.0], fixed=True),
        "size": Parameter([size], prior_sd=SIZE_SD),
        "level": Parameter([log_n[0]], prior_sd=SIZE_SD),
        "gap": Parameter(np.zeros(len(gap_sd)), prior_sd=gap_sd),
    }
    spreads = SPREADS | (VISITS if year.visits_vary else {})
    if count := len(seen.surveys):
        spreads |= {name: ([mean] * count, sd) for name, (mean, sd) in OF_A_SURVEY.items()}
        log_q = []
        for survey in seen.surveys:
            n = np.exp(log_n + size * (survey.sees != "global"))
            found = n[survey.ages] if survey.weight is None else survey.weight.mean(axis=0) @ n
            log_q.append(_usual(np.log(survey.values), np.isfinite(survey.values)) - np.log(found))
        parameters["log_survey_q"] = Parameter(np.concatenate(log_q), prior_sd=SURVEY_Q_SD)
    return parameters | {
        name: Parameter(np.atleast_1d(mean), prior_sd=sd, is_spread=True)
        for name, (mean, sd) in spreads.items()
    }
