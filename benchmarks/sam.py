"""SAM's fit with standard errors, beside the R package: ``python -m benchmarks.sam``.

It needs the real data, in the folder that INOUT_SHARED names.
"""

import time

import inout
from benchmarks.timing import real_data, resident_megabytes, seconds
from inout.messages import collect_notes
from inout.statespace import derivatives
from inout.statespace.sam import method
from tests.statespace.sam.reference import reference_stock

# CPU seconds of sam.fit in stockassessment 0.12.0, timed in another run on two cores.
R_SECONDS = {"nscod": 3.5, "mackerel": 4.7, "ple4": 6.4, "ple4_observed": 11}


def cpu_seconds(stock):
    """Set-up included: nothing is kept from the fit before."""

    def fit():
        derivatives.built.cache_clear()
        method.fits.clear()
        method.Sam(stock, "local").assess()

    return seconds(fit, clock=time.process_time)


def main():
    shared = real_data()
    for run, theirs in R_SECONDS.items():
        ours = cpu_seconds(reference_stock(shared, run)[0])
        print(f"{run:14} {ours:.2f} s  {ours / theirs:.2f} of SAM's {theirs} s")
    print(f"peak memory    {resident_megabytes():.0f} MB")
    short, long = (
        cpu_seconds(inout.simulate(1, years=years, survey_cv=0.25).replace(outer=None))
        for years in (20, 200)
    )
    print(f"20 and 200 simulated years  {short:.2f} s, {long:.2f} s: {long / short:.1f} times")


if __name__ == "__main__":
    with collect_notes():
        main()
