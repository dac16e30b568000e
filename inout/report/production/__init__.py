"""The plots and the report of the production models."""
