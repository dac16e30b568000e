"""All that the release offered is still there. ``surface.json`` was recorded at commit d22b296."""

import json
from pathlib import Path

from tests.released import surface

RELEASED = json.loads((Path(__file__).parent / "surface.json").read_text(encoding="utf-8"))
# What the release took through **options or **keys.
ESTIMATING = "level models window effort_range replicates seed catch_cv terminal_f_cv joint"
SIMULATING = (
    "catch_cv cpue_cv recruitment_sd recruitment_correlation local_recruitment_sd outer_size "
    "effort creep drift dome selectivity_gap movement natural_mortality assumed_mortality"
)
READING = "sha256 member sheet object encoding columns decimal replace where years missing scale"
FITTING = "window weights lag time driver criterion delay form response"
KEYWORDS = {
    "inout.assess": ESTIMATING,
    "inout.sensitivity": ESTIMATING,
    "inout.simulate": SIMULATING,
    "inout.simulated_truth": SIMULATING,
    "inout.read_columns": READING,
    "inout.read_series": READING,
    "inout.read_table": f"{READING} slot prefix part sum ages interpolate same_as_age",
    "inout.production.fit": FITTING,
    "inout.production.fit_models": FITTING,
    "inout.production.analyse": FITTING,
    "inout.production.simulate": FITTING,
    "inout.production.fit_periods": "window weights lag",
    "inout.production.choose_curve": "window weights lag criterion fixed start",
}


def lost(released, now):
    gone = {name: sorted(set(parts) - set(now.get(name, ()))) for name, parts in released.items()}
    return {name: parts for name, parts in gone.items() if parts}


def test_every_released_call_still_works():
    now = surface.public_calls()
    assert set(RELEASED["calls"]) <= set(now)
    for name, released in RELEASED["calls"].items():
        for argument, rule in released.items():
            if rule.startswith("var_keyword") and argument not in now[name]:
                assert set(KEYWORDS[name].split()) <= set(now[name]), name
            elif rule.endswith("required"):  # it may since have got a default
                assert now[name][argument].split(":")[0] == rule.split(":")[0], name
            else:
                assert now[name][argument] == rule, name
        added = [rule for argument, rule in now[name].items() if argument not in released]
        assert not any(rule.endswith("required") for rule in added), name


def test_results_keep_their_documented_attributes_and_variables():
    assert lost(RELEASED["results"], surface.results()) == {}


def test_commands_keep_their_flags():
    assert lost(RELEASED["flags"], surface.flags()) == {}


def test_outputs_keep_their_files_columns_and_keys(tmp_path):
    assert lost(RELEASED["outputs"], surface.outputs(tmp_path)) == {}
