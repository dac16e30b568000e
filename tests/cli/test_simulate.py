import inspect
import re
from typing import get_args

import pytest
import xarray as xr

from inout.cli import simulate as command
from inout.io.bundled import bundled_folder
from inout.io.stock_file.load import load_stock
from inout.simulation.two_stocks import Scenario, simulate, simulated_truth


def recorded_command(folder):
    readme = (folder / "README.md").read_text(encoding="utf-8")
    return re.search(r"inout (simulate .*) --out DIR", readme)[1].split()


def test_the_folder_holds_the_stock_and_its_truth(run, tmp_path):
    options = {"beta": 0.25, "seed": 3, "years": 12, "effort": "rise_and_fall", "drift": -0.5}
    flags = [word for name, value in options.items() for word in (f"--{name}", str(value))]
    assert run("simulate", *flags, "--out", tmp_path).status == 0
    xr.testing.assert_allclose(load_stock(tmp_path / "stock.toml").data, simulate(**options).data)
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "truth.nc"), simulated_truth(**options))
    assert recorded_command(tmp_path) == ["simulate", *flags]


def test_the_command_has_every_option_with_the_same_default():
    parameters = dict(inspect.signature(command.simulate).parameters)
    del parameters["out"], parameters["as_json"]
    assert {name: p.default for name, p in parameters.items()} == Scenario().model_dump()
    assert tuple(command.Effort) == get_args(Scenario.model_fields["effort"].annotation)


def test_the_demo_is_what_its_recorded_command_makes(run, tmp_path):
    demo = bundled_folder() / "demo"
    assert run(*recorded_command(demo), "--out", tmp_path).status == 0
    xr.testing.assert_allclose(load_stock("demo").data, load_stock(tmp_path / "stock.toml").data)
    xr.testing.assert_allclose(*(xr.load_dataset(f / "truth.nc") for f in (demo, tmp_path)))
    for name in ("README.md", "stock.toml"):
        assert (demo / name).read_text("utf-8") == (tmp_path / name).read_text("utf-8")


@pytest.mark.parametrize(("option", "value"), [("beta", 1.5), ("seed", -1), ("creep", "nan")])
def test_a_bad_option_writes_nothing(run, tmp_path, option, value):
    ran = run("simulate", f"--{option}", value, "--out", tmp_path / "new")
    assert ran.status == 2
    assert f"{option}: found {value}" in ran.err
    assert not (tmp_path / "new").exists()


def test_a_users_stock_file_is_not_overwritten(run, tmp_path):
    (tmp_path / "stock.toml").write_text("mine", encoding="utf-8")
    assert run("simulate", "--out", tmp_path).status == 2
    assert (tmp_path / "stock.toml").read_text(encoding="utf-8") == "mine"
