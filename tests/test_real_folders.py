import shutil

import pytest

import inout
from tests.real_folders import command, folders, run_folder

NAMES = """mack neaHaddockPredVar nscod sepF CCGOMyt GOMcod SNEMAYT USAtlHerring WhiteHake e_baltic
faroe_plateau georges_bank gulf_of_maine_2017 nafo_2j3kl nafo_3ps ne_arctic norway herring-6a
herring-north-sea"""


@pytest.mark.parametrize("name", NAMES.split())
def test_a_working_groups_folder_runs_as_it_is(shared, tmp_path, name):
    run = run_folder(folders(shared / "data")[name], tmp_path)
    assert run.status == 0, run.messages
    assert run.gap_from_files() < 0.001
    if (ratio := run.ssb_ratio()) is not None:
        assert (
            ratio.between(0.5, 2).all() or "spawning biomass is more than twofold" in run.messages
        )


@pytest.mark.parametrize("pair", [("faroe_plateau", "ne_arctic"), ("GOMcod", "georges_bank")])
def test_two_folders_make_an_in_out_case(shared, tmp_path, pair):
    for zone, name in zip(("local", "outer"), pair, strict=True):
        shutil.copytree(folders(shared / "data")[name], tmp_path / zone)
    assert "which runs" in command("init", tmp_path)[1]
    assert command("assess", tmp_path, "--out", tmp_path / "out", "--no-joint")[0] == 0
    assert (inout.load_results(tmp_path / "out")["yield"].sel(multiplier=1) > 0).all()
