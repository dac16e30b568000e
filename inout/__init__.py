"""The In/Out model for fish stock assessment."""
