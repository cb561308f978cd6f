"""The table between two pictures whose pixels correspond."""

from collections.abc import Callable
from functools import partial

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.clouds.algebra import respread, thinned
from colorot.color.tables.color_map import ColorMap, plain_table
from colorot.color.tables.curves import MOST_PAIRS, Curves, fit_affine, fit_curves
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.table import SIZE, Table, as_table, look_up, node_colors
from colorot.ot.kdtree import kd_order

CELLS, PER_CELL = 2048, 8  # a cell's mean takes out the noise that would flatten the fit
STIFFNESS, PAIRED_STIFFNESS = 2e-4, 3e-3  # less bends toward misaligned pixels, or the plan's blur
TRIMMINGS, TRIMMED = 4, 0.65  # the other pairs may be a repainted thing; fewer lose the ends
LEAD = 0.1  # of the pairs, by which a start that mixes channels has to explain more
OUTLIER = 4  # times the median error
MOST_UNEXPLAINED = 0.25  # the median error, as a share of the target's spread


def fit_pairs(source: Floats32, target: Floats32) -> tuple[Table | None, Floats]:
    """The table for colors (n, 3), and how far each pair is trusted: a flat thing may have moved.

    There is no table where color does not follow from color, as between day and night.
    """
    chosen = np.linspace(0, len(source) - 1, CELLS * PER_CELL).astype(np.intp)
    chosen = chosen[kd_order(source[chosen].astype(np.float64), np.arange(CELLS + 1) * PER_CELL)]
    own, other = (
        each[chosen].reshape(CELLS, -1, 3).astype(np.float64) for each in (source, target)
    )
    # The first tables are stiff and start from medians, so that they cannot bend toward outliers.
    table = as_table(_agreed_curves(*np.median([own, other], axis=2))(node_colors(SIZE)))
    for stiffness in 30 * STIFFNESS, STIFFNESS:
        trust = _trust(_errors(table, own, other))
        kept = trust.sum(axis=1) > 0.5
        x, y = (np.average(each[kept], 1, np.dstack([trust[kept]] * 3)) for each in (own, other))
        table = as_table(fit_nodes(x, y, fit_curves(x, y)(node_colors(SIZE)), stiffness, SIZES[1]))
    errors = _errors(table, source, target)
    if np.median(errors) > MOST_UNEXPLAINED * np.sqrt(target.var(axis=0).sum()):
        return None, np.ones(len(source))
    return table, _trust(errors)


def _agreed_curves(x: Floats, y: Floats) -> Curves:
    """Those that most pairs agree on. A repainted thing can carry a fit that mixes channels."""
    x, y = (thinned(each, MOST_PAIRS) for each in (x, y))
    unmixed, mixed = (_grown(x, y, start) for start in (_by_channel, _by_matrix))
    errors = [np.linalg.norm(each(x).clip(0, 1) - y, axis=1) for each in (unmixed, mixed)]
    limit = min(map(_limit, errors))
    return mixed if (errors[1] < limit).mean() > (errors[0] < limit).mean() + LEAD else unmixed


def _grown(x: Floats, y: Floats, start: Callable[[Floats, Floats, Pixels], Floats]) -> Curves:
    kept = np.ones(len(x), bool)
    for _ in range(TRIMMINGS):
        errors = np.linalg.norm(start(x, y, kept) - y, axis=1)
        kept = errors <= np.quantile(errors, TRIMMED)
    errors = np.linalg.norm(fit_curves(x[kept], y[kept])(x).clip(0, 1) - y, axis=1)
    kept = errors < _limit(errors)
    return fit_curves(x[kept], y[kept])


def _by_channel(x: Floats, y: Floats, kept: Pixels) -> Floats:
    powers = (np.vander(channel, 3) for channel in x.T)
    fits = [
        p @ np.linalg.lstsq(p[kept], goal[kept])[0] for p, goal in zip(powers, y.T, strict=True)
    ]
    return np.column_stack(fits)


def _by_matrix(x: Floats, y: Floats, kept: Pixels) -> Floats:
    return fit_affine(x[kept], y[kept])(x)


def refine_paired(
    paired: Table, x: Floats, barycenters: Floats, y: Floats, grain: float
) -> ColorMap:
    """Paired pixels know more than a transport can, so it only corrects their table broadly."""
    base, wanted = paired.values.reshape(-1, 3), respread(barycenters, y).clip(0, 1)
    nodes = fit_nodes(x, wanted, base, PAIRED_STIFFNESS, SIZES[0])
    return ColorMap(partial(as_table, nodes), partial(plain_table, x, barycenters), grain)


def _errors(table: Table, own: Floats | Floats32, other: Floats | Floats32) -> Floats:
    difference = look_up(table, own) - other
    return np.asarray(np.sqrt(np.einsum("...c,...c->...", difference, difference)))


def _limit(errors: Floats) -> float:
    return float(OUTLIER * np.median(errors) + 2 / 255)


def _trust(errors: Floats) -> Floats:
    return np.asarray(1 / (1 + np.square(np.square(errors / _limit(errors)))))
