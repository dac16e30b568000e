"""The In/Out reports: assessment, sensitivity and comparison."""
