"""The table between two pictures whose pixels correspond."""

from functools import partial

import numpy as np

from colorot.arrays import Floats, Singles
from colorot.color.clouds.algebra import respread
from colorot.color.tables.color_map import ColorMap, plain_table
from colorot.color.tables.curves import fit_affine, fit_curves
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.table import SIZE, Table, as_table, look_up, node_colors
from colorot.ot.kdtree import kd_order

CELLS, PER_CELL = 2048, 8  # a cell's mean takes out the noise that would flatten the fit
STIFFNESS, PAIRED_STIFFNESS = 2e-4, 3e-3  # less bends toward misaligned pixels, or the plan's blur
TRIMMINGS, TRIMMED = 2, 0.75  # the rest of the colors may be a repainted thing; less loses the ends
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
    x, y, kept = np.median(own, axis=1), np.median(other, axis=1), np.ones(CELLS, bool)
    for _ in range(TRIMMINGS):
        errors = np.linalg.norm(fit_affine(x[kept], y[kept])(x) - y, axis=1)
        kept = errors <= np.quantile(errors, TRIMMED)
    for _ in range(TRIMMINGS):
        curves = fit_curves(x[kept], y[kept])
        kept = _trust(np.linalg.norm(curves(x).clip(0, 1) - y, axis=1)) > 0.5
    table = as_table(curves(node_colors(SIZE)))
    for stiffness in 30 * STIFFNESS, STIFFNESS:
        trust = _trust(_errors(table, own, other))
        kept = trust.sum(axis=1) > 0.5
        x, y = (np.average(each[kept], 1, np.dstack([trust[kept]] * 3)) for each in (own, other))
        table = as_table(fit_nodes(x, y, fit_curves(x, y)(node_colors(SIZE)), stiffness, SIZES[1]))
    errors = _errors(table, source, target)
    if np.median(errors) > MOST_UNEXPLAINED * np.sqrt(target.var(axis=0).sum()):
        return None, np.ones(len(source))
    return table, _trust(errors)


def refine_paired(
    paired: Table, x: Floats, barycenters: Floats, y: Floats, grain: float
) -> ColorMap:
    """Paired pixels know more than a transport can, so it only corrects their table broadly."""
    base, wanted = paired.values.reshape(-1, 3), respread(barycenters, y).clip(0, 1)
    nodes = fit_nodes(x, wanted, base, PAIRED_STIFFNESS, SIZES[0])
    return ColorMap(partial(as_table, nodes), partial(plain_table, x, barycenters), grain)


def _errors(table: Table, own: Floats | Singles, other: Floats | Singles) -> Floats:
    difference = look_up(table, own) - other
    return np.asarray(np.sqrt(np.einsum("...c,...c->...", difference, difference)))


def _trust(errors: Floats) -> Floats:
    limit = OUTLIER * np.median(errors) + 2 / 255
    return np.asarray(1 / (1 + np.square(np.square(errors / limit))))
