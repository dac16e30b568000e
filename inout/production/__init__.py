"""Production models."""
