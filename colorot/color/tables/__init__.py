"""3D look-up tables, and fitting them to the result of a transport."""
