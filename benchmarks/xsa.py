"""XSA on the three FLXSA reference runs: ``python -m benchmarks.xsa``.

It needs the real data, in the folder that INOUT_SHARED names.
"""

import numpy as np

from benchmarks.timing import real_data, seconds
from inout import xsa
from inout.messages import collect_notes
from inout.single_stock.methods import assess_each
from inout.stock import Stock, Zone
from tests.cohort.xsa_reference import RUNS, reference_run, table

# Seconds for FLXSA 2.6.6 with and without its diagnostics, timed in another run on two cores.
FLXSA = {"plain": (0.49, 0.28), "fshrink": (1.27, 0.95), "taper_power": (0.81, 0.57)}
BETAS = np.linspace(0, 1, 101)


def measure(shared, run):
    catch, m, fleets, settings = reference_run(shared, run)
    zone = Zone(catch_numbers=catch, catch_weights=1.0, tuning=fleets, xsa=settings)
    stock = Stock(local=zone, natural_mortality=m)
    # A simulated zone A, a fifth the size of the North Sea, so that each β has its own solution.
    zone_a = 0.2 * catch.values * np.random.default_rng(1).lognormal(0, 0.5, catch.shape)
    catches = catch.values + (1 - BETAS[:, None, None]) * zone_a

    fit = xsa(catch, m, fleets, settings=settings)
    gap = float(abs(fit.harvest / table(shared / "reference" / "xsa" / run / "f.csv") - 1).max())
    whole = seconds(lambda: xsa(catch, m, fleets, settings=settings), 11)
    one = seconds(lambda: assess_each(stock, {"local": catch.values[None]}), 11)
    many = seconds(lambda: assess_each(stock, {"local": catches}), 11)
    print(f"{run}: {fit.iterations} iterations; F differs from FLXSA's by at most {gap:.0e}")
    print(f"  with diagnostics  {whole:.3f} s  {whole / FLXSA[run][0]:.3f} of FLXSA")
    print(f"  N and F alone     {one:.3f} s  {one / FLXSA[run][1]:.3f} of FLXSA")
    print(f"  101 β             {many:.3f} s  {many / one:.1f} times one")


def main():
    shared = real_data()
    with collect_notes():
        for run in RUNS:
            measure(shared, run)


if __name__ == "__main__":
    main()
