"""The table closest to a transport among those that neither stretch nor flatten a picture much.

Forced proportions make an exact map steep in some colors and flat in others: stains here, lost
detail there. So the difference across each edge of the lattice is held within bounds, by ADMM.
Being a table still, the result cannot glow along an outline.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from colorot.arrays import Floats
from colorot.color.clouds.algebra import LUMA, mix, respread, thinned
from colorot.color.clouds.smooth_areas import SmoothAreas
from colorot.color.tables.curves import Curves, fit_affine
from colorot.color.tables.fitting import SIZES, basis, refined, roughness
from colorot.color.tables.least_squares import NormalEquations
from colorot.color.tables.table import SIZE, node_colors
from colorot.native import compiled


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
_DIRECTIONS = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)])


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
    x: Floats, wanted: Floats, y: Floats, smooth: SmoothAreas, affine: Curves, contrast: float,
    bounds: Slopes, moves: Floats, size: int,
) -> Floats:  # fmt: skip
    """`moves` are the nodes' offsets from the affine map."""
    across, ends, steps = _edges(size)
    at_points, start = basis(x, size), affine(x)
    to_nodes = at_points.T.tocsr() / len(x)
    smooth_mass = ends @ (basis(smooth.colors, size).T @ smooth.weights) / len(smooth.weights)
    smooth_mass *= (size / SIZES[1]) ** 2
    limits = _limits(steps, smooth_mass / (smooth_mass + SMOOTH_SHARE), contrast, bounds)

    slopes = mix(steps, affine.matrix[:3])
    axes, gains, images = np.linalg.svd(affine.matrix[:3])
    gentle = mix(steps, (axes * np.minimum(gains, max(contrast, 1))) @ images)
    pull = SMOOTH_PULL * (SIZES[1] - 1) ** 2 * smooth_mass * ~steps.all(axis=1)
    rho = _RHO * (ends @ to_nodes.sum(axis=1) + 1 / size**3)
    normal = NormalEquations(
        2 * to_nodes @ at_points  # once for the goals, once for the gamut
        + across.T @ sparse.diags_array(rho + pull) @ across
        + STIFFNESS * roughness(size)
    )
    from_edges = (across.T @ sparse.diags_array(rho)).tocsr()
    fixed = across.T @ (pull[:, None] * (gentle - slopes)) - from_edges @ slopes

    goals, edge_excess, gamut_excess = wanted, np.zeros_like(slopes), np.zeros_like(start)
    for number in range(_ROUNDS):
        colors = start + at_points @ moves
        if number % 4 == 3:  # where bounds draw the colors together, free ones make up for it
            goals = wanted + respread(colors, y) - colors
        edges, colors = across @ moves, colors + gamut_excess
        _bound(edges, slopes, edge_excess, limits)
        inside = colors.clip(0, 1)
        gamut_excess = colors - inside
        at_nodes = to_nodes @ (goals + inside - gamut_excess - 2 * start)
        at_nodes += fixed + from_edges @ edges
        moves = normal.refine(at_nodes, moves, _ITERATIONS)
    return moves


def _limits(steps: Floats, smoothness: Floats, contrast: float, bounds: Slopes) -> Floats:
    """For edges with these steps in color: the least and most lightness, and the most chroma."""

    def most(limits: tuple[float, float]) -> Floats:
        return np.asarray(max(contrast, 1) * (limits[0] + smoothness * (limits[1] - limits[0])))

    is_gray, light, length = steps.all(axis=1), mix(steps, LUMA), steps.max()
    slack = length * most(bounds.light_from_chroma) * ~is_gray
    low = min(bounds.least_contrast, 1.5 * contrast) * light - slack
    high = most(bounds.light_from_light) * light + slack
    # A step along one axis has sqrt(2 / 3) of its length in chroma.
    radius = length * np.where(
        is_gray, most(bounds.chroma_from_light), 0.82 * most(bounds.chroma_from_chroma)
    )
    return np.column_stack([low, high, radius])


@compiled
def _bound(edges: Floats, slopes: Floats, excess: Floats, limits: Floats) -> None:
    """ADMM's projection. `edges` become the differences that the next fit should aim for."""
    for k in range(len(edges)):
        mean = light = chroma = 0.0
        for channel in range(3):
            excess[k, channel] += edges[k, channel] + slopes[k, channel]
            mean += excess[k, channel] / 3
            light += excess[k, channel] * LUMA[channel]
        for channel in range(3):
            chroma += (excess[k, channel] - mean) ** 2
        kept = limits[k, 2] / max(np.sqrt(chroma), limits[k, 2])
        for channel in range(3):
            bounded = min(max(light, limits[k, 0]), limits[k, 1]) + kept * (
                excess[k, channel] - light
            )
            excess[k, channel] -= bounded
            edges[k, channel] = bounded - excess[k, channel]


@cache
def _edges(size: int) -> tuple[Any, Any, Floats]:
    """Matrices for the difference and the mean across each edge, and its step in color."""
    nodes = np.indices((size,) * 3).reshape(3, -1).T
    first, direction = np.nonzero((nodes[:, None] + _DIRECTIONS < size).all(axis=2))
    last = first + (_DIRECTIONS @ [size * size, size, 1])[direction]
    identity = sparse.eye_array(size**3, format="csr")
    across = identity[last] - identity[first]
    return across, abs(across) / 2, _DIRECTIONS[direction] / (size - 1)
