"""The `cpu` back end: Numba loops over 8 x 8 tiles that skip what cannot matter."""
