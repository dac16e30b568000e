"""Measuring tools for the benchmarks, which are scripts and never tests."""

import os
import statistics
import sys
import time
import tracemalloc
from pathlib import Path


def seconds(call, repeats=5, clock=time.perf_counter):
    """The median time of `call`, after one run to warm up."""
    call()
    times = []
    for _ in range(repeats):
        start = clock()
        call()
        times.append(clock() - start)
    return statistics.median(times)


def peak_megabytes(call):
    """The most memory that `call` holds at once."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def resident_megabytes(of_children=False):
    """The most memory that this process, or any that it started, has held. NaN but on Linux."""
    if sys.platform != "linux":
        return float("nan")
    import resource

    who = resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF
    return resource.getrusage(who).ru_maxrss * 1024 / 1e6


def real_data():
    """The folder of the R results."""
    shared = Path(os.environ.get("INOUT_SHARED") or Path(__file__).parents[2] / "shared")
    if not (shared / "reference").is_dir():
        sys.exit("This benchmark needs the real data: set INOUT_SHARED.")
    return shared
