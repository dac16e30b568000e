"""All that the release offered is still there. ``surface.json`` was recorded at commit d22b296."""

import json
from pathlib import Path

from tests.released import surface

RELEASED = json.loads((Path(__file__).parent / "surface.json").read_text(encoding="utf-8"))


def lost(released, now):
    gone = {name: sorted(set(parts) - set(now.get(name, ()))) for name, parts in released.items()}
    return {name: parts for name, parts in gone.items() if parts}


def test_every_released_call_still_works():
    now = surface.public_calls()
    assert set(RELEASED["calls"]) <= set(now)
    for name, released in RELEASED["calls"].items():
        assert {argument: now[name].get(argument) for argument in released} == released, name
        added = [rule for argument, rule in now[name].items() if argument not in released]
        assert not any(rule.endswith("required") for rule in added), name


def test_results_keep_their_documented_attributes_and_variables():
    assert lost(RELEASED["results"], surface.results()) == {}


def test_commands_keep_their_flags():
    assert lost(RELEASED["flags"], surface.flags()) == {}


def test_outputs_keep_their_files_columns_and_keys(tmp_path):
    assert lost(RELEASED["outputs"], surface.outputs(tmp_path)) == {}
