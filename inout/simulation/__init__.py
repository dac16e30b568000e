"""Simulated stocks of known β, and the study that scores the estimators on them."""
