"""Extended Survivors Analysis (Shepherd 1999): cohort analysis tuned to abundance indices.

Shepherd's iteration has four steps, and `solve.Iteration.step` takes them in this order:

1. Rebuild each cohort backwards from its survivors (`population.rebuild`).
2. Bring each index to the start of its year, and calibrate it against N (`estimates.Indices`).
3. Let each index value, and the shrinkage, estimate the survivors of its cohort (`estimates`).
4. Take the weighted geometric mean of each cohort's estimates as its new survivors.
"""
