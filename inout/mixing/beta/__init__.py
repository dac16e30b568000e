"""The estimators of β, and their verdicts."""
