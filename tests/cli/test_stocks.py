import subprocess
import sys

from inout.io.bundled import bundled_stock_files
from inout.io.stock_file.load import find_stock_file
from tests.io.samples import stock_folder


def test_stocks_and_series_are_listed(run):
    done = run("stocks")
    assert done.status == 0
    assert {"demo", "sole-7d", "cod-7e", "plaice-7d/tuned", "halibut"} <= set(done.out.split())


def test_listing_needs_no_numerical_library():
    code = "import sys, inout.cli.stocks as s; s.stocks(); sys.exit('numpy' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-X", "utf8", "-c", code], capture_output=True).returncode
        == 0
    )


def test_a_users_own_stock_comes_before_a_bundled_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "demo").mkdir()
    assert find_stock_file("demo") == bundled_stock_files()["demo"]
    own = stock_folder(tmp_path / "demo")
    assert find_stock_file("demo").resolve() == own.resolve()
