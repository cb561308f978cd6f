"""Sinkhorn's algorithm for unbalanced transport, on problems small enough for a dense kernel.

A KL penalty of weight rho replaces the constraint on a marginal, so that mass without a close
counterpart may stay behind. With entropic regularization epsilon, that only raises the side's
Sinkhorn update to the power rho / (rho + epsilon) (Chizat, Peyré, Schmitter and Vialard, "Scaling
algorithms for unbalanced optimal transport problems", 2018).
"""

import numpy as np

from colorot.arrays import Floats


def unbalanced_plan(
    kernel: Floats,
    r: Floats,
    c: Floats,
    epsilon: float,
    rho: tuple[float, float],
    iterations: int,
) -> Floats:
    """The plan (n, m) for a positive kernel exp(-C / epsilon) and the weights r and c.

    `rho` holds the penalty of the rows and of the columns. Infinity enforces that marginal.
    """
    row_power, column_power = (1 / (1 + epsilon / each) for each in rho)
    v = c
    # `einsum` avoids BLAS, whose threads would keep spinning on the cores afterward.
    for _ in range(iterations):
        u = r * np.einsum("ij,j->i", kernel, v) ** -row_power
        v = c * np.einsum("i,ij->j", u, kernel) ** -column_power
    u = r * np.einsum("ij,j->i", kernel, v) ** -row_power
    return np.asarray(u[:, None] * kernel * v)
