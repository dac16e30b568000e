"""One stock at a time: cohort analysis and per-recruit analysis."""
