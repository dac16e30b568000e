import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from inout.cli import main
from inout.errors import InputError
from inout.io.download import Downloads
from tests.north_sea_plaice import PLAICE

SHARED = Path(os.environ.get("INOUT_SHARED") or Path(__file__).parents[2] / "shared").resolve()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _scratch_cache(tmp_path_factory):
    """Downloads go into a scratch cache, in worker processes too, and prefer the real data."""
    with pytest.MonkeyPatch.context() as patch:
        if (SHARED / "data").is_dir():
            patch.setenv("INOUT_MIRROR", str(SHARED / "data" / "mirror"))
        patch.setenv("INOUT_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and R results, which belong to others and are not in the project."""
    if (SHARED / "data").is_dir():
        return SHARED
    if os.environ.get("INOUT_SHARED"):
        pytest.fail(f"INOUT_SHARED names {SHARED}, which has no data folder")
    pytest.skip("needs the real data: set INOUT_SHARED")


@pytest.fixture(scope="session")
def mirror(shared):
    """The folder of originals, for tests that look through it."""
    return shared / "data" / "mirror"


@pytest.fixture(scope="session")
def originals(_scratch_cache):
    """Public files can be had: from INOUT_MIRROR, which must then hold them, or from their host."""
    try:
        Downloads().fetch(*PLAICE)
    except InputError as error:
        if os.environ.get("INOUT_MIRROR"):
            raise
        pytest.skip(f"needs the network or INOUT_MIRROR: {error}")


@pytest.fixture
def run(capsys):
    """Run the command line in this process: ``run("stocks")`` has .status, .out and .err."""

    def run_command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=out, err=err)

    return run_command


@pytest.fixture(scope="module")
def browser():
    """A real Chromium, Chrome or Edge, offline. One named in INOUT_BROWSER must be there."""
    names = (
        os.environ.get("INOUT_BROWSER", "chromium"),
        "chromium-browser",
        "google-chrome",
        "msedge",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("INOUT_BROWSER") else pytest.skip)("needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=quiet)
        yield chromium.new_context(offline=True)
        chromium.close()
