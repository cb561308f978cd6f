"""Algorithm 4: Sinkhorn's alternating row and column scaling, in the log domain."""

import numpy as np

from colorot.arrays import Floats
from colorot.ot.dual import Dual
from colorot.ot.kernels.base import COLUMNS, ROWS


def sinkhorn(dual: Dual, z: Floats) -> tuple[Floats, float]:
    """Minimize the dual from z until its gradient is within tolerance.

    Returns the potentials (n + m) and the L1 error of their marginals.
    """
    n = dual.kernel.n
    point = dual.at(z)  # both sides are summed, since a warm start has errors in its columns too
    log_rows, error = point.log_marginals[:n], point.error
    while dual.unfinished(error):
        dual.monitor.begin_pass()
        z = np.concatenate([z[:n] + (dual.log_target[:n] - log_rows), z[n:]])  # L4
        log_columns = dual.sums.of_side(COLUMNS, z)
        z = np.concatenate([z[:n], z[n:] + (dual.log_target[n:] - log_columns)])  # L5
        log_rows = dual.sums.of_side(ROWS, z)  # L6
        error = float(abs(dual.excess(log_rows)).sum())
    return z, error
