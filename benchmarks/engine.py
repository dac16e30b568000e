"""The In/Out engine and its bootstrap beside plain loops: ``python -m benchmarks.engine``."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.timing import peak_megabytes, seconds
from inout.mixing.beta.estimate import estimate_beta
from inout.mixing.yields.curves import equilibrium_yield
from inout.simulation.two_stocks import simulate
from tests.mixing.yields.oracle import in_out

BETAS, MULTIPLIERS = np.linspace(0, 1, 101), np.linspace(0, 2, 201)


def repeated(stock, times):
    """The same catches again and again, for a longer series."""
    zones = {}
    for key in stock.zones:
        data = stock.data.sel(zone=key)
        catch = pd.DataFrame(np.tile(data.catch_n, (times, 1)), columns=stock.extent.ages)
        zones[key] = replace(
            stock.zones[key], catch_numbers=catch, terminal_f=data.terminal_f, landings=None
        )
    return stock.replace(**zones, cpue=None)


def main():
    stock = simulate(years=38)
    longer = repeated(stock, 10)

    def engine(stock=stock):
        return equilibrium_yield(stock, BETAS, MULTIPLIERS)

    def loops():
        return in_out(stock, BETAS, MULTIPLIERS)

    gap = np.abs(engine()["yield"].values[:, 1:] / loops()["yield"][:, 1:] - 1).max()
    # In turns, so that a shared machine's changes of speed reach both sides.
    rounds = np.array([(seconds(loops, 1), seconds(engine, 51)) for _ in range(5)])
    (plain, fast), ratios = np.median(rounds, axis=0), rounds[:, 0] / rounds[:, 1]
    print(f"101 β × 201 multipliers, 38 years × 10 ages; yields differ by at most {gap:.0e}")
    print(f"plain loops  {plain:.3f} s")
    print(f"engine       {fast:.4f} s  {plain / fast:.0f} times faster")
    print(f"             {ratios.min():.0f} to {ratios.max():.0f} times over {len(ratios)} rounds")
    time_growth = seconds(lambda: engine(longer), 11) / fast
    memory_growth = peak_megabytes(lambda: engine(longer)) / peak_megabytes(engine)
    print(f"380 years    time × {time_growth:.1f}, memory × {memory_growth:.1f}")
    resampled = seconds(lambda: estimate_beta(stock, replicates=1000, joint=False), 3)
    print(f"curve matching, three models, 1,000 replicates  {resampled:.3f} s", end="  ")
    print(f"{resampled / plain:.2f} of the plain loops")


if __name__ == "__main__":
    main()
