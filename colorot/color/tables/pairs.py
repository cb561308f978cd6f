"""Fitting a table robustly to two aligned pictures, whose pixels correspond one to one."""

from collections.abc import Callable

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.clouds.algebra import match_covariance, thinned
from colorot.color.tables.color_map import ColorMap, PlainFit
from colorot.color.tables.curves import MAX_PAIRS, Curves, fit_affine, fit_curves
from colorot.color.tables.fitting import SIZES, fit_nodes
from colorot.color.tables.table import SIZE, Table, as_table, look_up, node_colors
from colorot.ot.kdtree import kd_order

# The pairs are grouped into this many k-d cells of this many pairs. Averaging each cell removes the
# noise in the source that would otherwise flatten the fit.
CELLS, PER_CELL = 2048, 8
# The weights of the roughness penalty. With less, `fit_pairs` bends toward misaligned pixels, and
# `refine_paired` toward the blur of the transport plan.
STIFFNESS, PAIRED_STIFFNESS = 2e-4, 3e-3
# The rounds of trimmed least squares, and the fraction of the pairs that each keeps. The others may
# show an object that changed color. Keeping fewer loses the ends of the tonal range.
TRIM_ROUNDS, TRIM_KEPT = 4, 0.65
# A fit that starts by mixing the channels is preferred only if it explains this much larger a
# fraction of the pairs.
MIXING_MARGIN = 0.1
OUTLIER_FACTOR = 4  # a pair is an outlier if its error exceeds about this many times the median
# No table is returned if the median error exceeds this fraction of the target's standard deviation.
MAX_UNEXPLAINED = 0.25
FIRST_STIFFNESS = 30 * STIFFNESS  # for the first of the two fits in `fit_pairs`


def fit_pairs(source: Floats32, target: Floats32) -> tuple[Table | None, Floats]:
    """Fit a table to paired colors (n, 3). Return it, and each pair's inlier weight (n) in 0..1.

    The weights matter because an object without texture may have moved without the alignment
    noticing. The table is None, and all weights are 1, if the target's colors are not a function of
    the source's, as between day and night.
    """
    chosen = np.linspace(0, len(source) - 1, CELLS * PER_CELL).astype(np.intp)
    chosen = chosen[kd_order(source[chosen].astype(np.float64), np.arange(CELLS + 1) * PER_CELL)]
    source_cells, target_cells = (
        each[chosen].reshape(CELLS, -1, 3).astype(np.float64) for each in (source, target)
    )
    # The first tables are stiff and start from medians, so that they cannot bend toward outliers.
    table = as_table(
        _consensus_curves(*np.median([source_cells, target_cells], axis=2))(node_colors(SIZE))
    )
    for stiffness, finest in (FIRST_STIFFNESS, SIZES[0]), (STIFFNESS, SIZES[1]):
        weights = _inlier_weights(_errors(table, source_cells, target_cells))
        kept = weights.sum(axis=1) > 0.5
        shares = (weights[kept] / weights[kept].sum(axis=1, keepdims=True))[:, None]
        x, y = ((shares @ each[kept])[:, 0] for each in (source_cells, target_cells))
        table = as_table(fit_nodes(x, y, fit_curves(x, y)(node_colors(SIZE)), stiffness, finest))
    errors = _errors(table, source, target)
    if np.median(errors) > MAX_UNEXPLAINED * np.sqrt(target.var(axis=0).sum()):
        return None, np.ones(len(source))
    return table, _inlier_weights(errors)


def _consensus_curves(x: Floats, y: Floats) -> Curves:
    """Return the curves that most pairs agree with, out of two robust fits.

    One starts from a fit of each channel alone, and the other from a matrix. The first is
    preferred, because an object that changed color can capture a fit that mixes the channels.
    """
    x, y = (thinned(each, MAX_PAIRS) for each in (x, y))
    unmixed, mixed = (_robust_curves(x, y, start) for start in (_by_channel, _by_matrix))
    errors = [np.linalg.norm(each(x).clip(0, 1) - y, axis=1) for each in (unmixed, mixed)]
    limit = min(map(_outlier_limit, errors))
    return (
        mixed
        if (errors[1] < limit).mean() > (errors[0] < limit).mean() + MIXING_MARGIN
        else unmixed
    )


def _robust_curves(
    x: Floats, y: Floats, start: Callable[[Floats, Floats, Pixels], Floats]
) -> Curves:
    """Fit curves to the inliers of the model `start`, and again to the inliers of those curves."""
    kept = np.ones(len(x), bool)
    for _ in range(TRIM_ROUNDS):
        errors = np.linalg.norm(start(x, y, kept) - y, axis=1)
        kept = errors <= np.quantile(errors, TRIM_KEPT)
    errors = np.linalg.norm(fit_curves(x[kept], y[kept])(x).clip(0, 1) - y, axis=1)
    kept = errors < _outlier_limit(errors)
    return fit_curves(x[kept], y[kept])


def _by_channel(x: Floats, y: Floats, kept: Pixels) -> Floats:
    """Predict y from x by a quadratic for each channel, fitted to the `kept` pairs."""
    powers = (np.vander(channel, 3) for channel in x.T)
    fits = [
        p @ np.linalg.lstsq(p[kept], goal[kept])[0] for p, goal in zip(powers, y.T, strict=True)
    ]
    return np.column_stack(fits)


def _by_matrix(x: Floats, y: Floats, kept: Pixels) -> Floats:
    """Predict y from x by an affine map, fitted to the `kept` pairs."""
    return fit_affine(x[kept], y[kept])(x)


def refine_paired(
    paired: Table, x: Floats, barycenters: Floats, y: Floats, grain: float
) -> ColorMap:
    """Return the color map that is the table `paired`, corrected by a transport from x to y.

    Paired pixels are better evidence than a transport, so the correction is stiff and on the
    coarsest lattice. `grain` is the target's noise level.
    """
    base, destinations = paired.values.reshape(-1, 3), match_covariance(barycenters, y).clip(0, 1)
    nodes = fit_nodes(x, destinations, base, PAIRED_STIFFNESS, SIZES[0])
    return ColorMap(as_table(nodes), PlainFit(x, barycenters), grain)


def _errors(table: Table, source: Floats | Floats32, target: Floats | Floats32) -> Floats:
    """Return the distance between the table's output for each source color and its target."""
    difference = look_up(table, source) - target
    return np.asarray(np.sqrt(np.einsum("...c,...c->...", difference, difference)))


def _outlier_limit(errors: Floats) -> float:
    """Return the error above which a pair is an outlier, which is at least two 8-bit levels."""
    return float(OUTLIER_FACTOR * np.median(errors) + 2 / 255)


def _inlier_weights(errors: Floats) -> Floats:
    """Return a weight for each error, which falls from 1 through 1/2 at the outlier limit to 0."""
    return np.asarray(1 / (1 + np.square(np.square(errors / _outlier_limit(errors)))))
