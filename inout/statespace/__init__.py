"""Laplace's approximation for any model written a year at a time, and SAM on it.

Importing a module of this package loads CasADi, so other layers import them when they are needed.
"""
