"""The single-stock production models, each with its equation."""
