"""Try a draft, and make the choices that only a trial can settle."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inout.api.draft.inventory import Source
from inout.api.draft.plan import Plan
from inout.cohort.catch_curve import catch_curve_f
from inout.cohort.plausible import DOUBTS
from inout.errors import ConvergenceError, InputError
from inout.io.reader import Reader
from inout.io.stock_file.load import stock_from_keys, zones_from_keys
from inout.messages import LANGUAGES, Note, collect_notes, note
from inout.single_stock.methods import with_method_problems
from inout.single_stock.zones import assess_zones
from inout.stock import Stock, Zone
from inout.stock.checks import UNIT_SLIP

# Lets the other choices be tried while M is still to be given. It is never written.
TRIAL_M = 0.2
USUAL_M = (0.01, 2.0)
OF_XSA = [key for key in DOUBTS if key.startswith("xsa.")]


@dataclass(frozen=True)
class Outcome:
    """What a run of the draft would stop on, and its doubts about the result."""

    problems: tuple[str, ...]
    doubts: tuple[Note, ...] = ()


def try_keys(keys: dict[str, Any], reader: Reader) -> Outcome:
    """Assess each zone of a draft as ``inout vpa`` would."""
    with collect_notes() as notes:
        try:
            assess_zones(with_method_problems(lambda: stock_from_keys(keys, reader, "")))
        except InputError as error:
            return Outcome(error.problems)
        except ConvergenceError as error:
            return Outcome((str(error),))
    return Outcome((), tuple(item for item in notes if item.key in DOUBTS))


def settle_by_trial(plan: Plan, reader: Reader) -> None:
    """Choose the units of the totals, and each zone's way to F."""
    zones = zones_from_keys(plan.keys, reader)
    has_m = zones["local"].natural_mortality is not None
    try:
        stock = _data_alone(plan, zones, reader, has_m)
    except InputError:
        return  # the last trial reports it
    has_m = has_m or _recover_m(plan, stock)
    for key, zone in zones.items():
        _scale_totals(plan, key, zone, stock)
        if zone.tuning:
            _choose_controls(plan, key, stock, reader, has_m)
        elif zone.terminal_f is not None:
            _choose_oldest_f(plan, key, stock)
        elif has_m:
            with suppress(InputError):
                _assume_terminal_f(plan, key, stock)


def _data_alone(plan: Plan, zones: dict[str, Zone], reader: Reader, has_m: bool) -> Stock:
    """The draft's stock without its totals, and with a stand-in for M if it has none."""
    keys: dict[str, Any] = deepcopy(plan.keys) | ({} if has_m else {"natural_mortality": TRIAL_M})
    for key in zones:
        keys[key] = {k: v for k, v in keys[key].items() if k not in ("landings", "total_catch")}
    with collect_notes():
        return stock_from_keys(keys, reader, "")


def _recover_m(plan: Plan, stock: Stock) -> bool:
    """Where no M is given, the source's own N and F hold it: M = ln N(y, a)/N(y+1, a+1) − F."""
    source = stock.published.sel(zone="local", age=stock.extent.true_ages)
    n = source.published_n.where(source.published_n > 0)
    m = (np.log(n / n.shift(year=-1, age=-1)) - source.published_f)[:, :-1]
    by_age = m.sum("year", min_count=1).values / np.maximum(m.count("year").values, 1)
    if not ((by_age > USUAL_M[0]) & (by_age < USUAL_M[1])).all():
        return False
    values = np.pad(by_age, (0, len(stock.extent.ages) - len(by_age)), mode="edge").round(3)
    stated = note("stock.m_from_n_and_f")
    plan.choose(("natural_mortality",), values.tolist(), f"AN ASSUMPTION: {stated}")
    _state(plan, stated)
    return True


def _state(plan: Plan, assumption: Note) -> None:
    """Have every report of the stock print an assumption."""
    in_each_language = {lang: assumption.text(lang) for lang in LANGUAGES}
    plan.keys.setdefault("assumptions", []).append(in_each_language)


def _with(source: Source, **keys: Any) -> dict[str, Any]:
    return ({"path": source} if isinstance(source, str) else source) | keys


def _scale_totals(plan: Plan, key: str, zone: Zone, stock: Stock) -> None:
    """Landings that are a thousand times off numbers × weights are in other units."""
    if "landings" not in plan.keys[key] or getattr(zone.landings, "dims", ()) != ("year",):
        return
    products = stock.data.landings.sel(zone=key)
    ratio = (products / zone.landings.where(zone.landings > 0)).dropna("year")  # type: ignore[union-attr,operator]
    usual = float(ratio.median()) if ratio.size else 1.0
    for factor, unit in ((1e3, "thousands of tonnes"), (1e-3, "kg")):
        if UNIT_SLIP[0] < 1e3 * usual / factor < UNIT_SLIP[1]:
            reason = f"Numbers × weights are {usual:.4g} times these figures, which must be {unit}."
            for name in plan.keys[key].keys() & {"landings", "total_catch"}:
                plan.choose((key, name), _with(plan.keys[key][name], scale=factor), reason)


def _choose_oldest_f(plan: Plan, key: str, stock: Stock) -> None:
    data, keys = stock.of_zone(key), plan.keys[key]
    f = data.published_f.values[:-1, -1 - stock.extent.plus_group]
    fished = data.catch_n.values[:-1].any(axis=1)
    if not (f[fished] > 0).all() or stock.zones[key].oldest_f is not None:
        return
    source = keys.get("terminal_f")
    if source is None and "flstock" in keys:
        source = _with(keys["flstock"], slot="harvest")
    elif source is None:  # a suite's table of F is a file of its own
        source = stock.zones[key].published_f.attrs["source"]  # type: ignore[union-attr]
    reason = "The source has F for every year, so the oldest age takes it, and not a rule's."
    plan.choose((key, "oldest_f"), source, reason)


def _choose_controls(plan: Plan, key: str, stock: Stock, reader: Reader, has_m: bool) -> None:
    """Keep FLXSA's default controls unless they fail or run wild, and steadier ones do better.

    The source's own estimates play no part in this, so that they remain an independent check.
    """
    true_ages = stock.extent.true_ages
    level = [true_ages[max(len(true_ages) - back, 1)] for back in (3, len(true_ages) // 2 + 1)]
    untapered = {"tspower": 0, "tsrange": max(100, len(stock.extent.years))}
    options: list[dict[str, Any]] = [{}]
    for shrinkage in ({"fse": 1.5}, {"fse": 0.5, "shk_ages": 2}):
        options += [{"qage": qage, **shrinkage, **untapered} for qage in dict.fromkeys(level)]
    top = {name: plan.keys[name] for name in ("cohort",) if name in plan.keys}
    top |= {} if has_m else {"natural_mortality": TRIAL_M}
    top |= {"years": _ends(stock.extent.years), "ages": _ends(stock.extent.ages)}
    zone = {"catch_weights": 1.0} if stock.zones[key].catch_weights is None else {}
    if stock.zones[key].natural_mortality is None:
        zone["natural_mortality"] = float(stock.data.m.sel(zone=key).mean())
    outcomes = []
    for controls in options:
        alone = zone | plan.keys[key] | ({"xsa": controls} if controls else {})
        tried = try_keys(top | {"local": alone}, reader)
        outcomes.append(replace(tried, doubts=tuple(d for d in tried.doubts if d.key in OF_XSA)))
        if outcomes[-1] == Outcome(()):
            break
    best = min(
        range(len(outcomes)), key=lambda at: (bool(outcomes[at].problems), len(outcomes[at].doubts))
    )
    if best:
        fault = "fail" if outcomes[0].problems else "give a result that is in doubt"
        reason = (
            f"FLXSA's default controls {fault}. These hold catchability level from a younger age, "
            "and use all the years."
        )
        plan.choose((key, "xsa"), options[best], reason)
    else:
        plan.spare[key, "xsa"] = options[1], "FLXSA's controls; left out, they take its defaults"


def _ends(labels: list[int]) -> list[int]:
    return [labels[0], labels[-1]]


def _assume_terminal_f(plan: Plan, key: str, stock: Stock) -> None:
    data, extent = stock.data.sel(zone=key), stock.extent
    f = catch_curve_f(data.catch_n.values, data.m.values, extent.plus_group)
    reason = (
        f"AN ASSUMPTION: there is neither F nor a survey, so F at ages {extent.ages[0]}–"
        f"{extent.ages[-1]} in {extent.years[-1]} is taken from the catch curve."
    )
    plan.choose((key, "terminal_f"), [float(f"{value:.3g}") for value in np.ravel(f)], reason)
    plan.keys[key]["terminal_f_from"] = "catch_curve"
    _state(plan, note("stock.f_from_catch_curve", zone=note(f"common.zone_{key}")))
