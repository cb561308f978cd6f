"""Ward's clustering. SciPy's takes twenty times as long to import as this takes to run."""

from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.color.clouds.algebra import squared_distances

_TIE = 1e-13  # lets equal points pair up all at once, and not one a round


class _Tree(NamedTuple):
    cost: float  # of joining its two branches
    members: list[int]
    branches: tuple["_Tree", ...] = ()


def ward_labels(points: Floats, count: int) -> Indices:
    """For more points than `count`."""
    clusters = [_tree(points)]
    while len(clusters) < count:
        widest = max(range(len(clusters)), key=lambda k: clusters[k].cost)
        clusters[widest : widest + 1] = clusters[widest].branches
    labels = np.empty(len(points), np.intp)
    for label, cluster in enumerate(clusters):
        labels[cluster.members] = label
    return labels


def _tree(points: Floats) -> _Tree:
    """Two clusters that are each other's nearest stay so, whatever else is joined first."""
    trees = [_Tree(-np.inf, [k]) for k in range(len(points))]
    centers, sizes = points.copy(), np.ones(len(points))
    while len(trees) > 1:
        each = np.arange(len(trees))
        costs = squared_distances(centers, centers) / np.add.outer(1 / sizes, 1 / sizes)
        costs = np.maximum(costs, costs.T) + _TIE * (each[:, None] ^ each)
        np.fill_diagonal(costs, np.inf)
        nearest = costs.argmin(axis=1)
        kept = np.flatnonzero((nearest[nearest] == each) & (each < nearest))
        gone = nearest[kept]
        for a, b in zip(kept, gone, strict=True):
            first, second = sorted((trees[a], trees[b]))
            trees[a] = _Tree(costs[a, b], first.members + second.members, (first, second))
        sizes[kept] += sizes[gone]
        centers[kept] += (centers[gone] - centers[kept]) * (sizes[gone] / sizes[kept])[:, None]
        left = np.delete(each, gone)
        trees, centers, sizes = [trees[k] for k in left], centers[left], sizes[left]
    return trees[0]
