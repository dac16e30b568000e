"""Every count has a limit, and is refused before any memory is taken."""

import re

import numpy as np
import pandas as pd
import pytest

import inout
from inout import production

HUGE = 1_000_000_000


@pytest.mark.parametrize(
    "arguments",
    [
        ("production", "halibut", "--bootstrap", HUGE),
        ("production", "halibut", "--model", "deriso_schnute", "--delay", HUGE),
        ("production", "halibut", "--window", HUGE),
        ("study", "--stocks", HUGE),
        ("assess", "demo", "--replicates", HUGE),
        ("assess", "demo", "--window", HUGE),
        ("assess", "demo", "--jobs", HUGE),
        ("vpa", "demo", "--retro", HUGE),
        ("simulate", "--years", HUGE),
    ],
)
def test_a_command_refuses(run, tmp_path, arguments):
    done = run(*arguments, "--out", tmp_path / "out")
    assert done.status == 2 and not (tmp_path / "out").exists()
    assert re.search(r"limit of|less than or equal|allow 0 to|not in the range", done.err)


def largest_stock():
    catch = pd.DataFrame(100.0, range(1001, 2001), range(100))
    zone = inout.Zone(catch_numbers=catch, catch_weights=1.0, terminal_f=0.3)
    return inout.Stock(local=zone, outer=zone, natural_mortality=0.1)


def halibut():
    return production.fit(inout.read_series("halibut"), "schaefer", "equilibrium")


@pytest.mark.parametrize(
    "call",
    [
        lambda: inout.equilibrium_yield(inout.load_stock("demo"), np.linspace(0, 1, 10**6)),
        lambda: inout.equilibrium_yield(inout.load_stock("demo"), np.linspace(0, 1, 10**6), 1),
        lambda: inout.assess(largest_stock()),
        lambda: inout.per_recruit([1, 1], 0.2, 1.0, fbar=np.zeros(10**7)),
        lambda: production.bootstrap(halibut(), HUGE),
        lambda: production.joint_region(halibut(), points=HUGE),
    ],
)
def test_a_function_refuses(call):
    with pytest.raises(inout.InputError, match="past the limit of"):
        call()


def test_running_out_of_memory_is_put_into_words(run, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr("inout.cli.check.open_stock", exhausted)
    done = run("check", "demo")
    assert done.status == 1 and "memory ran out" in done.err
