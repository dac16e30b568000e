"""A whole ``inout assess demo`` beside bare imports: ``python -m benchmarks.whole_run``."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import seconds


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
        whole = seconds(python("-m", "inout", "assess", "demo", "--out", out))
    print(f"inout assess demo  {whole:.2f} s  {whole / imports:.1f} times the imports")
    if sys.platform == "linux":
        import resource

        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
        print(f"peak memory        {peak:.0f} MB")


if __name__ == "__main__":
    main()
