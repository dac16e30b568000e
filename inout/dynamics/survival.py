"""How numbers fall within a year, at a steady total mortality Z = F + M. Arguments broadcast."""

import numpy as np

from inout.arrays import Array

# Stands in for Z = 0, at which the mean below would be 0/0.
TINY = 1e-100


def survivors(n: Array | float, z: Array) -> Array:
    """N′ = N·e^(−Z), the fish that are left."""
    return n * np.exp(-z)


def numbers_before(survivors: Array, z: Array) -> Array:
    """N = N′·e^Z, the fish that left these survivors."""
    return survivors * np.exp(z)


def mean_numbers(n: Array | float, z: Array) -> Array:
    """N̄ = N·(1 − e^(−Z))/Z = N·(e^x − 1)/x at x = −Z: the mean number alive over the year."""
    exponent = -TINY - z
    return n * np.expm1(exponent) / exponent


def spawners(n: Array, f: Array, m: Array, harvest_spwn: Array, m_spwn: Array) -> Array:
    """The fish alive at spawning, after the given shares of the year's F and M."""
    return survivors(n, f * harvest_spwn + m * m_spwn)
