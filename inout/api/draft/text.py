"""Write a plan as a commented stock file."""

import re
import textwrap
from collections.abc import Iterator
from typing import Any

from inout.api.draft.inventory import Source
from inout.api.draft.plan import Path, Plan
from inout.io.stock_file.save import toml_value
from inout.io.stock_file.schema import ZoneKeys

HEAD = """\
# An inout stock file. Paths are relative to this file.
# Numbers are in thousands, weights in kg, landings in tonnes, F and M per year."""
TITLES = {
    "local": "Zone A: the area studied.",
    "outer": "Zone B: the rest of the wider stock's range. `inout vpa` does without it.",
}
# Each key with an example, and what it is.
OFFERED = {
    "years": ([1990, 2020], "default: all that both zones have"),
    "ages": ([1, 10], "the last is the plus group; default: all that both have"),
    "reference_years": ([2018, 2020], "they stand for present effort; default: the last three"),
    "natural_mortality": (0.2, "a number, a list by age or a table"),
}
ZONE_OFFERED = {
    "catch_numbers": ("{zone}/catch.csv", "year × age, wide or long; or suite =, or flstock ="),
    "catch_weights": ("{zone}/weights.csv", "mean weight at age"),
    "terminal_f": ("{zone}/f.csv", 'a table or a list by age; or tuning = "fleets.txt"'),
}
FIRST_KEYS = ("suite", "flstock", "basis", "gears")


def stock_file_text(plan: Plan, needed: set[Path], unused: list[Source]) -> str:
    """The file, with each choice under its reason. `needed` keys are marked for the user."""
    top = [key for key in plan.keys if key not in (*TITLES, "cohort", "fleet")]
    lines = [HEAD, *_entries(plan, (), top)]
    for key, (example, meaning) in OFFERED.items():
        is_moot = key == "natural_mortality" and plan.keys["local"] and (key,) not in needed
        if key not in plan.keys and not is_moot:
            lines.append(_offer(key, *plan.spare.get((key,), (example, meaning)), (key,) in needed))
    if "cohort" in plan.keys:
        lines += ["", "[cohort]", *_entries(plan, ("cohort",), list(plan.keys["cohort"]))]
    for key in TITLES:
        lines += ["", *_zone(plan, key, needed)]
    lines += ["", *_fleets(plan.keys.get("fleet", []))]
    if unused:
        lines += ["", "# Other files and sheets here, which are not used:"]
        lines += [f"#   {_one_line(toml_value(source))}" for source in unused]
    return "\n".join([*lines, ""])


def _one_line(text: str) -> str:
    return re.sub(r"\s*[\x00-\x1f\x7f]\s*", " ", text)


def _entries(plan: Plan, table: Path, names: list[str]) -> Iterator[str]:
    held = plan.keys[table[0]] if table else plan.keys
    for name in names:
        reason = _one_line(plan.reasons.get((*table, name), ""))
        yield from textwrap.wrap(reason, 100, initial_indent="# ", subsequent_indent="# ")
        yield f"{name} = {toml_value(held[name])}"


def _offer(key: str, value: Any, meaning: str, is_needed: bool = False) -> str:
    return f"# {key} = {_one_line(toml_value(value))}  # {meaning}{'; NEEDED' * is_needed}"


def _zone(plan: Plan, key: str, needed: set[Path]) -> Iterator[str]:
    keys = plan.keys.get(key)
    yield from (f"# {TITLES[key]}", f"# [{key}]" if keys is None else f"[{key}]")
    order = dict.fromkeys([*FIRST_KEYS, *ZoneKeys.model_fields])
    yield from _entries(plan, (key,), [name for name in order if name in keys]) if keys else ()
    for path, (value, meaning) in plan.spare.items():
        if path[0] == key:
            yield _offer(path[1], value, meaning)
    for name, (example, meaning) in ZONE_OFFERED.items():
        if keys is None or (key, name) in needed:
            yield _offer(name, example.format(zone=key), meaning, keys is not None)


def _fleets(fleets: list[dict[str, Any]]) -> Iterator[str]:
    yield "# The reference fleet's CPUE in zone A (year, value), from which β is estimated."
    if not fleets:
        yield from ("# [fleet]", '# name = "Beam trawlers"', '# cpue = "cpue.csv"')
    for fleet in fleets:
        yield "[fleet]" if len(fleets) == 1 else "[[fleet]]"
        yield from (f"{name} = {toml_value(value)}" for name, value in fleet.items())
