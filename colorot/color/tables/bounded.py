"""The table closest to a transport among those that neither stretch nor flatten a picture much.

Forced proportions make an exact map steep in some colors and flat in others: stains here, lost
detail there. So the difference across each edge of the lattice is held within bounds, by ADMM.
Being a table still, the result cannot glow along an outline.
"""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.color.clouds.algebra import LUMA, mix, respread, thinned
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


class Slopes(NamedTuple):
    """The largest, as multiples of the restored contrast: in busy colors, and in smooth ones.

    Steeper ones come closer to the target, and bring out grain and stains.
    """

    light_from_light: tuple[float, float] = 2.2, 1.3
    light_from_chroma: tuple[float, float] = 0.7, 0.2
    chroma_from_light: tuple[float, float] = 3.5, 1.2
    chroma_from_chroma: tuple[float, float] = 3.5, 1.5
    least_contrast: float = 0.6  # unless the target itself is much flatter


SMOOTH_SHARE = 0.01  # a node with this share of the picture in smooth areas is half smooth
SMOOTH_PULL = 0.004  # how hard smooth colors are also drawn toward the affine map's slopes
STIFFNESS = 2e-5  # carries the map on to absent colors; more blurs it

MOST_POINTS = 1024  # more cost time, and the lattice cannot resolve them
_RHO = 2.0  # ADMM's penalty: lower leaves bounds broken, higher moves too slowly
_ROUNDS, _ITERATIONS = 12, 10  # of ADMM, and of CG in each; fewer leave it unsettled


class _Edges(NamedTuple):
    """By direction, and then padded, by node."""

    offsets: Indices
    slopes: Floats32  # (4, 3): of the affine map
    limits: Floats32  # (4, 3, nodes)
    rho: Floats32  # (4, nodes)
    pulls: Floats32  # (4, 3, nodes): toward gentler slopes


def restored_contrast(x: Floats, y: Floats) -> float:
    """How much wider the target's range of lightness is than the source's."""
    own, wanted = (np.ptp(np.quantile(mix(each, LUMA), [0.005, 0.995])) for each in (x, y))
    return float((wanted + 0.01) / (own + 0.01))


def bounded_nodes(
    x: Floats, wanted: Floats, y: Floats, smooth: SmoothAreas, contrast: float, bounds: Slopes
) -> Floats:
    """Outputs for `node_colors(SIZE)` that send x near `wanted`, with the spread of y."""
    affine = fit_affine(x, wanted)
    x, wanted = thinned(x, MOST_POINTS), thinned(wanted, MOST_POINTS)
    moves = np.zeros((SIZES[0] ** 3, 3))
    for size in SIZES[:-1]:
        moves = _settle(x, wanted, y, smooth, affine, contrast, bounds, refined(moves, size), size)
    return affine(node_colors(SIZE)) + refined(moves, SIZE)


def _settle(
    x: Floats,
    wanted: Floats,
    y: Floats,
    smooth: SmoothAreas,
    affine: Curves,
    contrast: float,
    bounds: Slopes,
    moves: Floats,
    size: int,
) -> Floats:
    """`moves` are the nodes' offsets from the affine map."""
    at_points, start, steps = interpolation_matrix(x, size), affine(x), DIRECTIONS / (size - 1)
    smooth_mass = on_edges(interpolation_matrix(smooth.colors, size).T @ smooth.weights, size)
    smooth_mass *= (size / SIZES[1]) ** 2 / len(smooth.weights)
    busy, calm = (_limits(steps, side, contrast, bounds)[..., None] for side in (0, 1))
    limits = busy + (smooth_mass / (smooth_mass + SMOOTH_SHARE))[:, None] * (calm - busy)

    slopes = mix(steps, affine.matrix[:3])
    axes, gains, images = np.linalg.svd(affine.matrix[:3])
    gentle = mix(steps, (axes * np.minimum(gains, max(contrast, 1))) @ images)
    pull = SMOOTH_PULL * (SIZES[1] - 1) ** 2 * smooth_mass * IS_AXIS
    rho = _RHO * on_edges(at_points.mean(axis=0) + size**-3, size)
    # The points count twice: once for their goals, and once for staying inside the gamut.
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
        _padded(pull[:, None] * (gentle - slopes)[..., None], size),
    )

    goals, edge_excess, gamut_excess = wanted, np.zeros_like(edges.limits), np.zeros_like(start)
    for number in range(_ROUNDS):
        colors = start + at_points @ moves
        if number % 4 == 3:  # where bounds draw the colors together, free ones make up for it
            goals = wanted + respread(colors, y) - colors
        colors += gamut_excess
        inside = colors.clip(0, 1)
        gamut_excess = colors - inside
        aims = _padded((goals + inside - gamut_excess - 2 * start).T @ at_points / len(x), size)
        _bound(edges, _margin(size), _padded(moves.T, size), edge_excess, aims)
        moves = equations.refine(aims[:, _margin(size) : -_margin(size)].T, moves, _ITERATIONS)
    return moves


def _limits(steps: Floats, side: int, contrast: float, bounds: Slopes) -> Floats:
    """For these steps, in busy or smooth colors: the least and most lightness, and most chroma."""

    def most(limits: tuple[float, float]) -> float:
        return max(contrast, 1) * limits[side]

    is_gray, light, length = steps.all(axis=1), mix(steps, LUMA), steps.max()
    slack = length * most(bounds.light_from_chroma) * ~is_gray
    low = min(bounds.least_contrast, 1.5 * contrast) * light - slack
    high = most(bounds.light_from_light) * light + slack
    # A step along one axis has sqrt(2 / 3) of its length in chroma.
    radius = length * np.where(
        is_gray, most(bounds.chroma_from_light), 0.82 * most(bounds.chroma_from_chroma)
    )
    return np.column_stack([low, high, radius])


def _padded(values: Pixels, size: int) -> Floats32:
    """The values with zeros around their last axis, so that a vector load may run past any node."""
    padded = np.zeros((*values.shape[:-1], size**3 + 2 * _margin(size)), np.float32)
    padded[..., _margin(size) : -_margin(size)] = values
    return padded


def _margin(size: int) -> int:
    return size * size + size + 1 + WIDTH


@compiled
def _bound(edges: _Edges, first: int, moves: Floats32, excess: Floats32, aims: Floats32) -> None:
    """ADMM's projection. Adds to `aims` the pull of the differences that it leads to."""
    length, change, zero = moves.shape[1], local((3, WIDTH), np.float32), splat(np.float32(0))
    for direction in range(len(edges.offsets)):
        offset = item(edges.offsets, direction)
        for k in range(first, length - first, WIDTH):
            at, mean, light, chroma = 3 * direction * length + k, zero, zero, zero
            for c in range(3):
                move = load(moves, c * length + k + offset) - load(moves, c * length + k)
                own = load(excess, at + c * length) + move + splat(edges.slopes[direction, c])
                store(change, c * WIDTH, own)
                mean = fma(own, splat(np.float32(1 / 3)), mean)
                light = fma(own, splat(np.float32(LUMA[c])), light)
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
                own, node = load(change, c * WIDTH), c * length + k
                bounded = fma(kept, own - light, minimum(maximum(light, low), high))
                store(excess, at + c * length, own - bounded)
                aim = bounded + bounded - own - splat(edges.slopes[direction, c])
                pull = fma(rho, aim, load(edges.pulls, at + c * length))
                store(aims, node, load(aims, node) - pull)
                store(aims, node + offset, load(aims, node + offset) + pull)
