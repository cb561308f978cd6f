"""Optimal transport between point clouds by MDOT-PNCG. Knows no pictures."""
