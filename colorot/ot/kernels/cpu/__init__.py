"""The `cpu` back end: Numba loops over 8 x 8 tiles of the plan, which skip negligible tiles."""
