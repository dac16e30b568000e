"""Extended Survivors Analysis (Shepherd 1999): cohort analysis tuned to abundance indices."""

from inout.cohort.xsa.labelled import tune, tune_with_diagnostics, xsa

__all__ = ["tune", "tune_with_diagnostics", "xsa"]
