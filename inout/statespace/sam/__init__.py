"""SAM, the state-space assessment model (Nielsen and Berg 2014)."""
