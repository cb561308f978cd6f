"""The table between two pictures whose pixels correspond."""

import numpy as np

from colorot.arrays import Floats, Singles
from colorot.color.fitting import SIZES, fit_nodes
from colorot.color.grade import fit_grade
from colorot.color.table import SIZE, Table, as_table, look_up, node_colors
from colorot.ot.kdtree import kd_order

CELLS, PER_CELL = 2048, 8
STIFFNESS = 2e-4
OUTLIER = 4  # times the median error
MOST_UNEXPLAINED = 0.25  # the median error, as a share of the target's spread


def fit_pairs(source: Singles, target: Singles) -> tuple[Table | None, Floats]:
    """The table for colors (n, 3), and how far each pair is trusted: a flat thing may have moved.

    There is no table where color does not follow from color, as between day and night.
    """
    chosen = np.linspace(0, len(source) - 1, CELLS * PER_CELL).astype(np.intp)
    chosen = chosen[kd_order(source[chosen].astype(np.float64), np.arange(CELLS + 1) * PER_CELL)]
    own, other = (
        each[chosen].reshape(CELLS, -1, 3).astype(np.float64) for each in (source, target)
    )
    # The first tables are stiff and start from medians, so that they cannot bend toward outliers.
    table = as_table(fit_grade(np.median(own, axis=1), np.median(other, axis=1))(node_colors(SIZE)))
    for stiffness in 30 * STIFFNESS, STIFFNESS:
        trust = _trust(_errors(table, own, other))
        kept = trust.sum(axis=1) > 0.5
        x, y = (np.average(each[kept], 1, np.dstack([trust[kept]] * 3)) for each in (own, other))
        table = as_table(fit_nodes(x, y, fit_grade(x, y)(node_colors(SIZE)), stiffness, SIZES[1]))
    errors = _errors(table, source, target)
    if np.median(errors) > MOST_UNEXPLAINED * np.sqrt(target.var(axis=0).sum()):
        return None, np.ones(len(source))
    return table, _trust(errors)


def _errors(table: Table, own: Floats | Singles, other: Floats | Singles) -> Floats:
    difference = look_up(table, own) - other
    return np.asarray(np.sqrt(np.einsum("...c,...c->...", difference, difference)))


def _trust(errors: Floats) -> Floats:
    limit = OUTLIER * np.median(errors) + 2 / 255
    return np.asarray(1 / (1 + np.square(np.square(errors / limit))))
