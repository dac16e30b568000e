import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and R results, which belong to others and are not in the project."""
    named = os.environ.get("INOUT_SHARED")
    folder = Path(named) if named else ROOT.parent / "shared"
    if (folder / "data").is_dir():
        return folder.resolve()
    if named:
        pytest.fail(f"INOUT_SHARED names {named}, which has no data folder")
    pytest.skip("needs the real data: set INOUT_SHARED")


@pytest.fixture(scope="session")
def mirror(shared, tmp_path_factory):
    """Serve the Channel stocks' downloads from the real data, into a scratch cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INOUT_MIRROR", str(shared / "data" / "mirror"))
        patch.setenv("INOUT_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield shared / "data" / "mirror"
