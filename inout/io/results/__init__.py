"""Writing a run's results without losing anything, and opening them again."""
