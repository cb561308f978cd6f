"""Optimal transport between weighted point clouds, by MDOT-PNCG. Nothing here handles pictures.

The symbols are the paper's. The clouds x (n, d) and y (m, d) have the weights r (n) and c (m), and
C (n, m) is the cost matrix. At the inverse temperature gamma, the potentials z = (u, v), stored as
one vector (n + m), give the plan P = exp(u + v - gamma C). A *stage* solves for z at one gamma, and
a *pass* computes all row and column sums of P once. A comment such as "L4" names a line of the
paper's algorithm.
"""
