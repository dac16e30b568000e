"""Fitting a production model, and saying how well the data determine it."""
