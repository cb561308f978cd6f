"""Clouds laid out for vector loads, their costs, and the bound that lets whole tiles be skipped.

A cloud comes in k-d order, so neighbors in memory are neighbors in space. A *leaf* is 8 points, a
*group* is 8 leaves, and a *tile* is the 8 x 8 entries between two leaves.
"""

from typing import Any

import numpy as np

from colorot.arrays import Floats
from colorot.native import inlined
from colorot.native.lanes import WIDTH, convert, fma, item, largest, load, maximum, splat, store
from colorot.ot.kernels.base import NO_MASS

AXES = 3
GROUP = WIDTH * WIDTH
# A leaf is stored as one record of `RECORD` numbers: 8 coordinates for each axis, then the leaf's
# center, then its group's center. These are the offsets of the two centers.
LEAF_CENTER = AXES * WIDTH
GROUP_CENTER = LEAF_CENTER + 4
RECORD = LEAF_CENTER + WIDTH


def pack(points: Floats) -> Floats:
    """Lay out a cloud (n, d <= 3) as one record for each leaf, (leaves, RECORD).

    Missing axes are zero, and the last point is repeated to fill the last group.
    """
    count, axes = points.shape
    full = np.pad(np.pad(points, ((0, -count % GROUP), (0, 0)), "edge"), ((0, 0), (0, AXES - axes)))
    leaves = full.reshape(-1, WIDTH, AXES)
    records = np.zeros((len(leaves), RECORD))
    records[:, :LEAF_CENTER] = leaves.transpose(0, 2, 1).reshape(len(leaves), -1)
    records[:, LEAF_CENTER : LEAF_CENTER + AXES] = leaves.mean(axis=1)
    group_centers = full.reshape(-1, GROUP, AXES).mean(axis=1)
    records[:, GROUP_CENTER : GROUP_CENTER + AXES] = group_centers.repeat(WIDTH, axis=0)
    return records


def pad(values: Floats, filler: float = NO_MASS) -> Floats:
    """Extend an array of one value for each point with `filler`, to a whole number of groups."""
    padded = np.full(len(values) + -len(values) % GROUP, filler)
    padded[: len(values)] = values
    return padded


@inlined
def leaf_points(cloud: Floats, leaf: int) -> Any:
    """Return a leaf's 8 points as three vectors, one for each axis."""
    at = leaf * RECORD
    return load(cloud, at), load(cloud, at + WIDTH), load(cloud, at + 2 * WIDTH)


@inlined
def one_point(cloud: Floats, leaf: int, lane: int) -> Any:
    """Return one point as three vectors, each with one coordinate repeated in all lanes."""
    at = leaf * RECORD + lane
    return (
        splat(item(cloud, at)),
        splat(item(cloud, at + WIDTH)),
        splat(item(cloud, at + 2 * WIDTH)),
    )


@inlined
def costs(a: Any, b: Any, squared: bool) -> Any:
    """Return the cost between the points a and b, lane by lane."""
    d0, d1, d2 = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    if squared:
        return fma(d0, d0, fma(d1, d1, d2 * d2))
    return abs(d0) + abs(d1) + abs(d2)


@inlined
def expand_leaf(cloud: Floats, potential: Floats, leaf: int, gamma: float, terms: Floats) -> None:
    """Fill `terms` (4, 8) with what `fill_tile` needs of a leaf under the squared cost.

    With p as a point's offset from the leaf's first point, they are the three coordinates of 2
    gamma p, and potential - gamma |p|^2. Each exponent is then a short dot product.
    """
    points, center = leaf_points(cloud, leaf), one_point(cloud, leaf, 0)
    for axis in range(AXES):
        store(terms, axis * WIDTH, splat(2 * gamma) * (points[axis] - center[axis]))
    constant = fma(splat(-gamma), costs(points, center, True), load(potential, leaf * WIDTH))
    store(terms, AXES * WIDTH, constant)


@inlined
def fill_tile(
    x: Floats,
    u: Floats,
    i: int,
    terms: Floats,
    y: Floats,
    v: Floats,
    j: int,
    gamma: float,
    squared: bool,
    tiles: Any,
    at: int,
) -> Any:
    """Store the exponents u + v - gamma C between the leaves i and j, and return the largest.

    They go into `tiles` from the offset `at` on, as one vector for each point of leaf i. `terms`
    comes from `expand_leaf` for leaf i. The summands are as large as gamma and nearly cancel, so
    they are added in float64 whatever the type of `tiles`.
    """
    points, shift, scale = leaf_points(y, j), load(v, j * WIDTH), splat(-gamma)
    peak = convert(splat(-np.inf), tiles)
    if squared:
        center = one_point(x, i, 0)
        d0, d1, d2 = points[0] - center[0], points[1] - center[1], points[2] - center[2]
        shift = fma(scale, costs(points, center, True), shift)
        for k in range(WIDTH):
            exponent = fma(d0, splat(item(terms, k)), shift + splat(item(terms, AXES * WIDTH + k)))
            exponent = fma(d1, splat(item(terms, WIDTH + k)), exponent)
            found = convert(fma(d2, splat(item(terms, 2 * WIDTH + k)), exponent), tiles)
            store(tiles, at + k * WIDTH, found)
            peak = maximum(found, peak)
    else:
        for k in range(WIDTH):
            cost = costs(points, one_point(x, i, k), False)
            found = convert(fma(scale, cost, shift + splat(item(u, i * WIDTH + k))), tiles)
            store(tiles, at + k * WIDTH, found)
            peak = maximum(found, peak)
    return largest(peak)


@inlined
def _highest(cloud: Floats, potential: Floats, first: int, leaves: int, slope: Any) -> Any:
    """Return the largest potential + dot(slope, point) in `leaves` leaves, from `first` on."""
    s0, s1, s2 = splat(slope[0]), splat(slope[1]), splat(slope[2])
    best = splat(-np.inf)
    for leaf in range(first, first + leaves):
        p0, p1, p2 = leaf_points(cloud, leaf)
        best = maximum(fma(s0, p0, fma(s1, p1, fma(s2, p2, load(potential, leaf * WIDTH)))), best)
    return largest(best)


@inlined
def upper_bound(
    x: Floats,
    u: Floats,
    i: int,
    y: Floats,
    v: Floats,
    j: int,
    leaves: int,
    gamma: float,
    squared: bool,
) -> Any:
    """Return an upper bound on u + v - gamma C between two leaves, or between two groups.

    They start at the leaves i and j, and `leaves` is 1 or 8. The cost is convex in x - y, so it
    lies above its tangent at the difference of the centers, and the tangent splits into a term for
    each side. Unlike a bound from box distances, this one stays tight when the potentials are
    steep, as they are whenever mass moves far.
    """
    center = LEAF_CENTER if leaves == 1 else GROUP_CENTER
    a, b = i * RECORD + center, j * RECORD + center
    z0 = item(x, a) - item(y, b)
    z1 = item(x, a + 1) - item(y, b + 1)
    z2 = item(x, a + 2) - item(y, b + 2)
    if squared:
        g0, g1, g2 = 2 * gamma * z0, 2 * gamma * z1, 2 * gamma * z2
        offset = gamma * (z0 * z0 + z1 * z1 + z2 * z2)
    else:
        g0, g1, g2 = np.copysign(gamma, z0), np.copysign(gamma, z1), np.copysign(gamma, z2)
        offset = 0.0
    rows = _highest(x, u, i, leaves, (-g0, -g1, -g2))
    return rows + _highest(y, v, j, leaves, (g0, g1, g2)) + offset
