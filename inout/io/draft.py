"""Draft a commented stock file from the files found in a folder."""

import re
from pathlib import Path, PurePosixPath
from typing import Any

from inout.errors import InputError
from inout.io.bundled import STOCK_FILE
from inout.io.discover import Candidate, Findings, discover
from inout.io.save import toml_value
from inout.io.schema import FORMAT, ZoneKeys

HEAD = """\
# An inout stock file. Paths are relative to this file.
# Numbers are in thousands, weights in kg, landings in tonnes, F and M per year.
format = {format}
name = {name}
# years = [1990, 2020]            # default: all that both zones have
# ages = [1, 10]                  # the last is the plus group; default: all that both have
# reference_years = [2018, 2020]  # they stand for present effort; default: the last three
# natural_mortality = 0.1         # a number, a list by age or a table{m_needed}
"""
TITLES = {
    "local": "Zone A: the area studied.",
    "outer": "Zone B: the rest of the wider stock's range. `inout vpa` does without it.",
}
# Each key with an example, and what it is.
OFFERED = {
    "catch_numbers": ('"{zone}/catch.csv"', "year × age, wide or long; or suite =, or flstock ="),
    "catch_weights": ('"{zone}/weights.csv"', "mean weight at age"),
    "terminal_f": ('"{zone}/f.csv"', 'a table or a list by age; or tuning = "fleets.txt"'),
    "landings": ('"{zone}/landings.csv"', "year, value; default: numbers × weights"),
}
MAX_LISTED = 20


def draft_stock_file(folder: Path) -> tuple[Path, list[str]]:
    """Write ``stock.toml`` in `folder`. Returns its path, and what the user should look at."""
    path = folder / STOCK_FILE
    if path.exists():
        raise InputError(f"{path} exists already. Edit it, or move it away to start again.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        text, remarks = _draft(discover(folder), folder.resolve().name)
        with path.open("x", encoding="utf-8", errors="replace") as stream:
            stream.write(text)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}).") from None
    return path, remarks


def _draft(found: Findings, name: str) -> tuple[str, list[str]]:
    remarks = [f"Not read: {problem}" for problem in found.unreadable[:MAX_LISTED]]
    zones = _assign(found.zones, remarks)
    local = zones.get("local")
    has_m = local is not None and "natural_mortality" in {*local.keys, *local.supplies}
    remarks += [] if has_m else ["Give natural_mortality."]
    head = HEAD.format(format=FORMAT, name=toml_value(name), m_needed="" if has_m else "; NEEDED")
    parts = [head, *(_zone(key, zones.get(key), remarks) for key in TITLES)]
    parts.append(_fleets(found.cpue, remarks))
    body = "\n".join(parts)
    workbooks = {sheet["path"] for sheet in found.sheets}
    files = [p for p in found.files if p.lower() not in found.settled and p not in workbooks]
    unused = [source for source in map(toml_value, [*found.sheets, *files]) if source not in body]
    if unused:
        listed = unused[:MAX_LISTED] + ["…"] * (len(unused) > MAX_LISTED)
        body += "\n# Other files and sheets here:\n" + "".join(
            f"#   {_comment(path)}\n" for path in listed
        )
    return body, remarks


def _comment(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _assign(candidates: list[Candidate], remarks: list[str]) -> dict[str, Candidate]:
    """Go by the words local and outer in the names; failing that, zone A has the smaller catch."""
    zones: dict[str, Candidate] = {}
    for candidate in candidates:
        if candidate.side:
            zones.setdefault(candidate.side, candidate)
    # Two index files in one folder that share their catch are one zone; the fuller one is taken.
    fullest_last = sorted(candidates, key=lambda c: len(c.supplies))
    unnamed = {c.size: c for c in fullest_last if c.side is None}
    by_size = [unnamed[size] for size in sorted(unnamed)]
    if len(by_size) > 1 and not zones:
        remarks.append("Zone A was guessed to be the one with the smaller catch. Check the zones.")
    for key, end in (("local", 0), ("outer", -1)):
        if key not in zones and by_size:
            zones[key] = by_size.pop(end)
    if others := [c.label or "." for c in candidates if c not in zones.values()]:
        remarks.append(f"These could be a zone too, and are not used: {', '.join(others)}.")
    return zones


def _zone(key: str, zone: Candidate | None, remarks: list[str]) -> str:
    keys = dict(zone.keys) if zone else {}
    has = {*keys, *(zone.supplies if zone else ())}
    lines = [f"# {TITLES[key]}", f"[{key}]" if zone or key == "local" else f"# [{key}]"]
    spare = {"tuning": keys.pop("tuning")} if "tuning" in keys and "terminal_f" in has else {}
    order = [name for name in ZoneKeys.model_fields if name in keys]
    lines += [f"{name} = {toml_value(keys[name])}" for name in order]
    lines += [f"# {name} = {toml_value(s)}  # in place of terminal_f" for name, s in spare.items()]
    if has & {"suite", "flstock"}:
        lines.append('# basis = "catch"  # to assess discards too, if F includes them')
    if "tuning" in has and "terminal_f" not in has:
        lines.append("# xsa = { qage = 6, fse = 1.5 }  # XSA tunes this zone; FLXSA's controls")
        has.add("terminal_f")
    for name, (example, meaning) in OFFERED.items():
        needed = name != "landings" and (key, name) != ("outer", "catch_weights")
        if name not in has:
            lines.append(f"# {name} = {example.format(zone=key)}  # {meaning}{'; NEEDED' * needed}")
            remarks += [f"Give {key}.{name}."] if needed and zone else []
    if zone is None:
        remarks.append(f"No catch at age was found for [{key}].")
    return "\n".join([*lines, ""])


def _fleets(sources: list[Any], remarks: list[str]) -> str:
    text = "# The reference fleet's CPUE in zone A (year, value), from which β is estimated.\n"
    if not sources:
        remarks.append("No CPUE series was found. Without one, an estimate of β is weak at best.")
        return text + '# [fleet]\n# name = "Beam trawlers"\n# cpue = "cpue.csv"\n'
    title = "[fleet]" if len(sources) == 1 else "[[fleet]]"
    names = [s["sheet"] if isinstance(s, dict) else PurePosixPath(s).stem for s in sources]
    if len(set(names)) < len(names):
        names = [f"{name} {number}" for number, name in enumerate(names, start=1)]
    return text + "\n".join(
        f"{title}\nname = {toml_value(name)}\ncpue = {toml_value(source)}\n"
        for name, source in zip(names, sources, strict=True)
    )
