"""Fitting a table to a transport, with upper and lower bounds on the table's slopes.

A transport forces the target's proportions of colors, so its exact map is steep in some colors and
flat in others. The steep parts make blotches, and the flat parts lose detail. So the difference
across each edge of the lattice is kept within bounds, by ADMM. The result is still a table, so
unlike a spatial filter it cannot make halos.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.color.clouds.algebra import LUMA, match_covariance, mix, thinned
from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.tables.curves import Curves, fit_affine
from colorot.color.tables.fitting import SIZES, roughness
from colorot.color.tables.lattice import (
    DIRECTIONS,
    IS_AXIS,
    NormalEquations,
    edge_offsets,
    interpolation_matrix,
    laplacian,
    on_edges,
    refined,
)
from colorot.color.tables.table import SIZE, node_colors
from colorot.native import compiled
from colorot.native.lanes import WIDTH, fma, item, load, local, maximum, minimum, splat, sqrt, store

_RESPREAD_EVERY = 4  # the goals are corrected for lost variance once in this many rounds
_AXIS_CHROMA = 0.82  # a step along one RGB axis has sqrt(2 / 3) of its length in chroma
_FLAT_TARGET_FACTOR = 1.5  # the least slope of luma is at most this times `contrast_ratio`


class Slopes(NamedTuple):
    """Bounds on how fast the output's luma ("light") and chroma may change with the input's.

    Each pair holds the largest slope for colors in textured areas, and that for colors in smooth
    areas. They are multiplied by `contrast_ratio` where that exceeds 1. Steeper slopes come
    closer to the target, but bring out grain and blotches.
    """

    light_from_light: tuple[float, float] = 2.2, 1.3
    light_from_chroma: tuple[float, float] = 0.7, 0.2
    chroma_from_light: tuple[float, float] = 3.5, 1.2
    chroma_from_chroma: tuple[float, float] = 3.5, 1.5
    least_contrast: float = 0.6  # the least slope of luma, unless the target is much flatter


# Where this fraction of the picture lies in smooth areas of an edge's color, that edge's bounds are
# halfway between those for textured and for smooth colors.
SMOOTH_SHARE = 0.01
# The weight of a penalty that also draws the slopes in smooth colors toward the affine map's.
SMOOTH_PULL = 0.004
# The weight of the roughness penalty, which extends the map to colors that the source lacks. More
# blurs the map.
STIFFNESS = 2e-5

MAX_POINTS = 1024  # more points cost time, and the lattice cannot resolve them
_RHO = 2.0  # ADMM's penalty: a lower one leaves bounds violated, a higher one converges slowly
# The rounds of ADMM, and the iterations of conjugate gradients in each. Fewer do not converge.
_ROUNDS, _ITERATIONS = 12, 10


class _Edges(NamedTuple):
    """Constants of the lattice's edges, for each of the 4 `DIRECTIONS` and each (padded) node."""

    offsets: Indices  # (4): the distance between an edge's two ends in the list of nodes
    slopes: Floats32  # (4, 3): the affine map's change in color across an edge
    limits: Floats32  # (4, 3, nodes): the least and most change in luma, and the most in chroma
    rho: Floats32  # (4, nodes): ADMM's penalty
    pulls: Floats32  # (4, 3, nodes): the right-hand side of the `SMOOTH_PULL` penalty


def contrast_ratio(x: Floats, y: Floats) -> float:
    """Return the range of luma in the target's cloud y, divided by that in the source's x."""
    source_range, target_range = (
        np.ptp(np.quantile(mix(each, LUMA), [0.005, 0.995])) for each in (x, y)
    )
    return float((target_range + 0.01) / (source_range + 0.01))


def bounded_nodes(
    x: Floats, destinations: Floats, y: Floats, smooth: SmoothAreas, contrast: float, bounds: Slopes
) -> Floats:
    """Return the outputs (SIZE³, 3) of a table that sends x close to `destinations`, both (n, 3).

    Its slopes stay within `bounds`, which are scaled by `contrast` and are tighter for the colors
    in `smooth`. As far as they allow, the mapped colors keep the covariance of the target's cloud
    y.
    """
    affine = fit_affine(x, destinations)
    x, destinations = thinned(x, MAX_POINTS), thinned(destinations, MAX_POINTS)
    moves = np.zeros((SIZES[0] ** 3, 3))
    for size in SIZES[:-1]:
        moves = _run_admm(
            x, destinations, y, smooth, affine, contrast, bounds, refined(moves, size), size
        )
    return affine(node_colors(SIZE)) + refined(moves, SIZE)


def _run_admm(
    x: Floats,
    destinations: Floats,
    y: Floats,
    smooth: SmoothAreas,
    affine: Curves,
    contrast: float,
    bounds: Slopes,
    moves: Floats,
    size: int,
) -> Floats:
    """Run ADMM on a lattice with `size` nodes on each axis, and return the improved `moves`.

    `moves` (size³, 3) are the offsets of the nodes' outputs from the affine map.
    """
    at_points, start, steps = interpolation_matrix(x, size), affine(x), DIRECTIONS / (size - 1)
    smooth_mass = on_edges(interpolation_matrix(smooth.colors, size).T @ smooth.weights, size)
    smooth_mass *= (size / SIZES[1]) ** 2 / len(smooth.weights)
    textured_limits, smooth_limits = (
        _limits(steps, kind, contrast, bounds)[..., None] for kind in (0, 1)
    )
    limits = textured_limits + (smooth_mass / (smooth_mass + SMOOTH_SHARE))[:, None] * (
        smooth_limits - textured_limits
    )

    slopes = mix(steps, affine.matrix[:3])
    axes, gains, images = np.linalg.svd(affine.matrix[:3])
    capped_slopes = mix(steps, (axes * np.minimum(gains, max(contrast, 1))) @ images)
    pull = SMOOTH_PULL * (SIZES[1] - 1) ** 2 * smooth_mass * IS_AXIS
    rho = _RHO * on_edges(at_points.mean(axis=0) + size**-3, size)
    # The points' term is doubled: once for reaching their goals, and once for ADMM's constraint
    # that keeps them inside the gamut.
    normal = (
        STIFFNESS * roughness(size)
        + laplacian(rho + pull, size)
        + 2 / len(x) * (at_points.T @ at_points)
    )
    equations = NormalEquations(normal)
    edges = _Edges(
        edge_offsets(size),
        slopes.astype(np.float32),
        _padded(limits, size),
        _padded(rho, size),
        _padded(pull[:, None] * (capped_slopes - slopes)[..., None], size),
    )

    goals, edge_duals, gamut_duals = destinations, np.zeros_like(edges.limits), np.zeros_like(start)
    for number in range(_ROUNDS):
        colors = start + at_points @ moves
        # Where the bounds compress the colors, the goals are spread so that other colors make up
        # for the lost variance.
        if number % _RESPREAD_EVERY == _RESPREAD_EVERY - 1:
            goals = destinations + match_covariance(colors, y) - colors
        colors += gamut_duals
        inside = colors.clip(0, 1)
        gamut_duals = colors - inside
        right_side = _padded(
            (goals + inside - gamut_duals - 2 * start).T @ at_points / len(x), size
        )
        _project_edges(edges, _margin(size), _padded(moves.T, size), edge_duals, right_side)
        moves = equations.refine(
            right_side[:, _margin(size) : -_margin(size)].T, moves, _ITERATIONS
        )
    return moves


def _limits(steps: Floats, kind: int, contrast: float, bounds: Slopes) -> Floats:
    """Return bounds (4, 3) on the output's change for the input's `steps` (4, 3).

    The columns are the least and the most change in luma, and the most in chroma. `kind` is 0 for
    colors in textured areas, and 1 for those in smooth areas.
    """

    def most(limits: tuple[float, float]) -> float:
        return max(contrast, 1) * limits[kind]

    is_gray, luma, length = steps.all(axis=1), mix(steps, LUMA), steps.max()
    slack = length * most(bounds.light_from_chroma) * ~is_gray
    low = min(bounds.least_contrast, _FLAT_TARGET_FACTOR * contrast) * luma - slack
    high = most(bounds.light_from_light) * luma + slack
    radius = length * np.where(
        is_gray, most(bounds.chroma_from_light), _AXIS_CHROMA * most(bounds.chroma_from_chroma)
    )
    return np.column_stack([low, high, radius])


def _padded(values: Pixels, size: int) -> Floats32:
    """Pad the last axis with zeros at both ends, so that a vector load may run past any node."""
    padded = np.zeros((*values.shape[:-1], size**3 + 2 * _margin(size)), np.float32)
    padded[..., _margin(size) : -_margin(size)] = values
    return padded


def _margin(size: int) -> int:
    return size * size + size + 1 + WIDTH


@compiled
def _project_edges(
    edges: _Edges, first: int, moves: Floats32, duals: Floats32, right_side: Floats32
) -> None:
    """Do ADMM's projection of each edge's difference onto its bounds, and its dual update.

    `duals` (4, 3, nodes) holds the scaled dual variables, and is updated in place. The edges' terms
    are added to `right_side` (3, nodes), for the next linear solve. `first` is the padding's
    length.
    """
    length, change, zero = moves.shape[1], local((3, WIDTH), np.float32), splat(np.float32(0))
    for direction in range(len(edges.offsets)):
        offset = item(edges.offsets, direction)
        for k in range(first, length - first, WIDTH):
            at, mean, luma, chroma = 3 * direction * length + k, zero, zero, zero
            for c in range(3):
                move = load(moves, c * length + k + offset) - load(moves, c * length + k)
                difference = load(duals, at + c * length) + move + splat(edges.slopes[direction, c])
                store(change, c * WIDTH, difference)
                mean = fma(difference, splat(np.float32(1 / 3)), mean)
                luma = fma(difference, splat(np.float32(LUMA[c])), luma)
            for c in range(3):
                off_gray = load(change, c * WIDTH) - mean
                chroma = fma(off_gray, off_gray, chroma)
            low, high = load(edges.limits, at), load(edges.limits, at + length)
            radius = load(edges.limits, at + 2 * length) + splat(np.float32(1e-20))
            kept, rho = (
                radius / maximum(sqrt(chroma), radius),
                load(edges.rho, direction * length + k),
            )
            for c in range(3):
                difference, node = load(change, c * WIDTH), c * length + k
                bounded = fma(kept, difference - luma, minimum(maximum(luma, low), high))
                store(duals, at + c * length, difference - bounded)
                aim = bounded + bounded - difference - splat(edges.slopes[direction, c])
                pull = fma(rho, aim, load(edges.pulls, at + c * length))
                store(right_side, node, load(right_side, node) - pull)
                store(right_side, node + offset, load(right_side, node + offset) + pull)
