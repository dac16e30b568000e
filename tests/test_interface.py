"""The habits that every public function, result and command shares."""

import inspect
import io
import json
import re
from contextlib import redirect_stdout
from dataclasses import replace

import pytest
import typer
import xarray as xr
from matplotlib.figure import Figure

import inout
from inout import cli, production, production_plots
from tests.io import samples

FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (inout, production, production_plots)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}
QUICK = {"replicates": 0, "joint": False}
ALONE = inout.load_stock("demo").replace(outer=None)
RESULTS = {
    "assess": lambda: inout.assess("demo", models="fox", **QUICK),
    "sensitivity": lambda: inout.sensitivity("demo", models="fox,schaefer", **QUICK),
    "assess_zones": lambda: inout.assess_zones("demo"),
    "sam": lambda: inout.sam(inout.simulate(years=12, survey_cv=0.2).replace(outer=None)),
    "advise": lambda: inout.advise(ALONE, draws=20),
    "production": lambda: production.fit(inout.read_series("fifteen-periods")),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_lists_its_arguments_and_gives_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    listed = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    names = re.findall(r"\w+", " ".join(re.findall(r"^\S.*", listed, re.MULTILINE)))
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    assert sorted(names) == sorted(parameters)
    assert all(given.kind != given.VAR_KEYWORD for given in parameters.values())
    assert ">>> " in text.partition("Examples\n--------\n")[2]


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_and_draws_itself(name):
    result = RESULTS[name]()
    assert len(repr(result)) < 2000 and result._repr_html_().startswith("<p>")
    assert isinstance(result.plot(), Figure)
    assert all(isinstance(str(item), str) for item in result.notes)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert getattr(production if name == "production" else inout, type(result).__name__)


def test_an_unknown_figure_or_option_suggests_the_nearest():
    with pytest.raises(inout.InputError, match="Did you mean 'local-summary'"):
        inout.assess_zones("demo").plot("local-sumary")
    with pytest.raises(inout.InputError, match="Did you mean 'window'"):
        inout.assess("demo", windw=3)


def test_a_name_stays_text_in_a_notebook():
    assert "&lt;script&gt;" in ALONE.replace(name="<script>")._repr_html_()


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "ascii"])
def test_printing_works_on_a_console_with_no_greek(encoding):
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    result = RESULTS["assess"]()
    with redirect_stdout(console):
        print(result.stock, result, result.best, result.finding, *result.notes)
    assert b"beta" in console.buffer.getvalue()


def test_landing_numbers_are_the_catch_less_the_discards():
    catch = ALONE.local.catch_numbers
    zone = inout.Zone(landing_numbers=catch, discard_numbers=catch / 2, catch_weights=1)
    data = ALONE.replace(local=zone).of_zone("local")
    xr.testing.assert_allclose(data.catch_n, 1.5 * data.landings_n)
    assert replace(zone, plus_group=False).catch_numbers is catch


def test_an_flstock_is_read_by_its_name(tmp_path):
    path = samples.write(
        tmp_path / "s.RData", samples.rdata(a=samples.flstock(), b=samples.flstock(samples.OUTER))
    )
    assert (inout.read_flstock(path, "b").catch_n == samples.OUTER).all()
    with pytest.raises(inout.InputError, match="object"):
        inout.read_flstock(path)


def test_every_command_takes_json():
    commands = typer.main.get_command(cli.app).commands
    assert all(any("--json" in p.opts for p in command.params) for command in commands.values())
