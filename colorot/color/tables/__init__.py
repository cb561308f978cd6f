"""3D tables, and fitting them to a transport."""
