"""Describe all that users' programs rely on, as plain values.

``python tests/released/surface.py FILE``, run with a release installed, records that release.
"""

import dataclasses
import inspect
import json
import re
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd
import typer
import xarray as xr
from pydantic import BaseModel

import inout
from inout import cli, production

QUICK = ["--replicates", "20", "--jobs", "1"]
RUNS = {
    "simulate": ["simulate", "--years", "12"],
    "assess": ["assess", "{simulate}", *QUICK],
    "sensitivity": ["sensitivity", "{simulate}", *QUICK],
    "vpa": ["vpa", "{simulate}", "--retro", "1"],
    "production": ["production", "{series}", "--model", "schaefer"],
    "study": ["study", "--scenario", "15-years", "--stocks", "2", "--jobs", "1"],
}
SERIES = {"year": range(2000, 2012), "effort": [3, 4, 6, 8, 11, 14, 16, 15, 12, 9, 7, 6]}
TRUTH = {"msy": 50, "effort_msy": 10, "k": 300, "b0": "0.9*k"}


def arguments(function):
    """Each argument's kind, its place if it can be given by place, and its default."""
    described = {}
    for place, (name, given) in enumerate(inspect.signature(function).parameters.items()):
        by_place = given.kind in (given.POSITIONAL_ONLY, given.POSITIONAL_OR_KEYWORD)
        is_plain = isinstance(given.default, str | int | float | tuple | None)
        optional = given.default is not given.empty or "VAR" in given.kind.name
        default = repr(given.default) if is_plain else "optional" if optional else "required"
        described[name] = f"{place if by_place else given.kind.name.lower()}: {default}"
    return described


def public_calls():
    """The arguments of every public function and class, and of the classes' methods."""
    calls = {}
    for module in (inout, production, inout.production_plots):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            calls[path] = arguments(value) if callable(value) and not is_error else {}
            if inspect.isclass(value):
                methods = {k: getattr(value, k) for k in documented(value) if hasattr(value, k)}
                calls |= {f"{path}.{k}": arguments(v) for k, v in methods.items() if callable(v)}
    return calls


def documented(kind):
    """A class's fields that its docstring names, and its own members that have a docstring."""
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    fields += list(kind.model_fields) if issubclass(kind, BaseModel) else []
    members = [
        name
        for name, member in inspect.getmembers_static(kind)
        if (inspect.isfunction(member) or isinstance(member, property)) and member.__doc__
    ]
    named = [name for name in fields if re.search(rf"\b{name}\b", kind.__doc__ or "")]
    return [name for name in named + members if not name.startswith("_")]


def parts(value, path=""):
    """The paths to all that a result holds: attributes, keys, variables and columns."""
    if isinstance(value, xr.Dataset):
        yield from (f"{path}.{name}{list(item.dims)}" for name, item in value.variables.items())
        yield from parts(value.attrs, f"{path}.attrs")
    elif isinstance(value, pd.DataFrame):
        yield from (f"{path}.{name}" for name in value.columns)
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from parts(item, f"{path}.{key}")
    elif isinstance(value, list | tuple):
        for item in value:
            yield from parts(item, f"{path}[]")
    elif type(value).__module__.startswith("inout") and not (
        path and isinstance(value, inout.Stock)
    ):
        for name in documented(type(value)):
            yield f"{path}.{name}"
            yield from parts(getattr(value, name), f"{path}.{name}")


def results():
    """What each kind of result holds."""
    stock = inout.simulate(years=12)
    zone = stock.data.sel(zone="local")
    cohorts = inout.vpa(zone.catch_n, 0.1, zone.terminal_f)
    survey = inout.TuningFleet("survey", cohorts.stock_n.isel(age=slice(-1)), 0, 0)
    separable = inout.SeparableSettings(sep_age=4, ref_harvest=0.4)
    fit = production.fit(production.simulate(SERIES, "schaefer", TRUTH, noise=0.02), "schaefer")
    assessment = inout.assess(stock, replicates=20)
    found = {
        "stock": stock,
        "vpa": cohorts,
        "xsa": inout.xsa(zone.catch_n, 0.1, [survey]),
        "separable_vpa": inout.separable_vpa(zone.catch_n, 0.1, settings=separable),
        "per_recruit": inout.per_recruit([0.5, 1], 0.2, [1, 2]),
        "simulated_truth": inout.simulated_truth(years=12),
        "assess": assessment,
        "assess.estimates": assessment.estimates(),
        "assess_zones": inout.assess_zones(stock, retro=1)["local"],
        "sensitivity": inout.sensitivity(stock, replicates=0, joint=False),
        "production.fit": fit,
        "production.profile": production.profile(fit, "msy"),
        "production.bootstrap": production.bootstrap(fit, 20),
    }
    return {name: sorted(set(parts(value))) for name, value in found.items()}


def flags():
    """The flags of every command."""
    commands = typer.main.get_command(cli.app).commands
    return {
        name: sorted(flag for item in command.params for flag in item.opts + item.secondary_opts)
        for name, command in commands.items()
    }


def outputs(folder):
    """The files that each command writes, with their columns, keys and variables."""
    places = {name: folder / name for name in (*RUNS, "series")}
    places["series"] = folder / "series.csv"
    series = production.simulate(SERIES, "schaefer", TRUTH, noise=0.02)
    series[["effort", "catch"]].to_csv(places["series"])
    written = {}
    for name, command in RUNS.items():
        with suppress(SystemExit):
            cli.main([*(word.format(**places) for word in command), "--out", str(places[name])])
        files = [path for path in places[name].rglob("[!.]*.*") if path.is_file()]
        written[name] = sorted({part for path in files for part in _contents(path, places[name])})
    return written


def _contents(path, folder):
    name = path.relative_to(folder).as_posix()
    readers = {
        ".csv": pd.read_csv,
        ".json": lambda path: json.loads(path.read_text(encoding="utf-8")),
        ".nc": xr.load_dataset,
    }
    return (
        [name, *parts(readers[path.suffix](path), f"{name}:")] if path.suffix in readers else [name]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        surface = {"calls": public_calls(), "results": results(), "flags": flags()}
        surface["outputs"] = outputs(Path(scratch))
    Path(sys.argv[1]).write_text(json.dumps(surface, indent=1) + "\n", encoding="utf-8")
