"""Several species, gears and fleets."""
