"""How ``sensitivity`` grows with the data: ``python -m benchmarks.sensitivity``."""

import subprocess
import sys
import tempfile
import time

import numpy as np
import pandas as pd

import inout
from inout.messages import collect_notes

M = 0.1


def two_stocks(n_years, n_ages, seed=0):
    """A simulated case of any size; the product's own simulator always has ten ages."""
    generator = np.random.default_rng(seed)
    ages, years = np.arange(1, n_ages + 1), np.arange(1900, 1900 + n_years)
    selectivity = 1 / (1 + np.exp(-2 * (ages - 2.5)))
    effort = np.linspace(0.5, 1.5, n_years) * generator.lognormal(0, 0.1, n_years)
    in_a = 0.3 * np.outer(effort, selectivity)
    in_b = 0.25 * np.outer(generator.lognormal(0, 0.1, n_years), selectivity)

    def mean_numbers(f, size):
        n = size * generator.lognormal(0, 0.5, f.shape) * np.exp(-0.3 * (ages - 1))
        for year in range(1, n_years):
            survivors = n[year - 1] * np.exp(-f[year - 1] - M)
            n[year, 1:] = survivors[:-1]
            n[year, -1] += survivors[-1]
        return n * -np.expm1(-f - M) / (f + M)

    local, wider = mean_numbers(in_a, 1e4), mean_numbers(0.15 * in_a + in_b, 5e4)
    catches = {"local": in_a * (local + 0.15 * wider), "outer": in_b * wider}
    weights = 0.8 * (1 - np.exp(-0.3 * (ages + 1))) ** 3
    zones = {
        key: inout.Zone(
            catch_numbers=pd.DataFrame(
                catch * generator.lognormal(0, 0.15, catch.shape), years, ages
            ),
            catch_weights=weights,
            terminal_f=f[-1],
        )
        for (key, catch), f in zip(catches.items(), (in_a, 0.15 * in_a + in_b), strict=True)
    }
    cpue = catches["local"] @ weights / effort * generator.lognormal(0, 0.1, n_years)
    return inout.Stock(**zones, natural_mortality=M, cpue=pd.Series(cpue, years))


def in_python(stock):
    inout.sensitivity(stock)


def by_command(stock):
    with tempfile.TemporaryDirectory() as folder:
        path = inout.save_stock(stock, folder)
        command = [sys.executable, "-m", "inout", "sensitivity", path, "--out", f"{folder}/out"]
        subprocess.run(command, check=True, capture_output=True)


def seconds(run, size):
    stock, start = two_stocks(*size), time.perf_counter()
    run(stock)
    return time.perf_counter() - start


def main():
    print("30 years × 10 ages, and 100 × 30")
    for name, run in {"inout sensitivity": by_command, "in Python, one core": in_python}.items():
        with collect_notes():
            _, small, large = (seconds(run, size) for size in ((15, 6), (30, 10), (100, 30)))
        print(f"{name:20} {small:5.1f} s {large:6.1f} s  {large / small:.1f} times as long")


if __name__ == "__main__":
    main()
