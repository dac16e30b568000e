"""Whole runs on ``demo`` beside bare imports: ``python -m benchmarks.whole_run``."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import resident_megabytes, seconds


def main():
    # Time it as users run it, with compiled modules cached.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}

    def python(*arguments):
        command = [sys.executable, *arguments]
        return lambda: subprocess.run(command, check=True, capture_output=True, env=environment)

    imports = seconds(python("-c", "import xarray, scipy.optimize, matplotlib.pyplot"))
    print(f"importing xarray, scipy.optimize and pyplot  {imports:.2f} s")
    print(f"inout --help       {seconds(python('-m', 'inout', '--help')):.2f} s")
    with tempfile.TemporaryDirectory() as out:
        assess = seconds(python("-m", "inout", "assess", "demo", "--out", f"{out}/assess"), 3)
        print(f"inout assess demo  {assess:.2f} s  {assess / imports:.1f} times the imports")
        print(f"peak memory        {resident_megabytes(of_children=True):.0f} MB")
        advise = seconds(python("-m", "inout", "advise", "demo", "--out", f"{out}/advise"), 3)
        print(f"inout advise demo  {advise:.2f} s  {advise / assess:.2f} times assess")
        print(f"peak memory        {resident_megabytes(of_children=True):.0f} MB")


if __name__ == "__main__":
    main()
