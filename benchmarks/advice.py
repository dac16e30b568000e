"""The long-term simulation, beside EqSim: ``python -m benchmarks.advice``."""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import resident_megabytes, seconds
from inout.advice.long_term import long_term
from inout.advice.population import Chance
from inout.advice.reference_points import curves_of
from tests.advice.plaice import published_history
from tests.north_sea_plaice import north_sea_plaice

EQSIM_SECONDS = 32  # the least CPU time of eqsim_run, timed in another run on two cores
BLIM, BTRIGGER = 207288, 564599


def main():
    with tempfile.TemporaryDirectory() as folder:
        plaice = published_history(north_sea_plaice(Path(folder)))
    curves, targets = curves_of(plaice), np.linspace(0, 0.7, 36)

    def simulate():
        chance = Chance.drawn(np.random.default_rng(0), 500)
        long_term(plaice, curves, chance, targets, BLIM, BTRIGGER)

    ours = seconds(simulate, clock=time.process_time)
    print(f"500 draws × 36 F × 200 years  {ours:.2f} s  {EQSIM_SECONDS / ours:.0f} times faster")
    print(f"peak memory                   {resident_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
