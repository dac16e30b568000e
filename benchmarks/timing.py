"""Measuring tools for the benchmarks, which are scripts and never tests."""

import statistics
import time
import tracemalloc


def seconds(call, repeats=5):
    """The median wall time of `call`, after one run to warm up."""
    call()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_megabytes(call):
    """The most memory that `call` holds at once."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
