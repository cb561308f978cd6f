"""An approximate Cholesky factor of a graph's Laplacian, in time nearly linear in its edges.

Eliminating a vertex would join all its neighbors to each other. A random tree among them, with the
same weights on average, takes that clique's place, so the graph never grows (Kyng and Sachdeva,
"Approximate Gaussian elimination for Laplacians", 2016).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Indices
from colorot.native import compiled, inlined

Ints = NDArray[np.int32]


class Factor(NamedTuple):
    order: Indices  # of elimination; the rest is numbered by it
    starts: Indices
    neighbors: Ints
    shares: Floats
    pivots: Floats

    def solve(self, values: Floats) -> Floats:
        x, result = values[self.order], np.empty_like(values)
        _substitute(*self[1:], x)
        result[self.order] = x
        return result


def factorize(ends: Ints, weights: Floats, excess: Floats) -> Factor:
    """For edges (2, count), and a positive `excess` on the diagonal."""
    size, rng = len(excess), np.random.default_rng(0)
    order = (np.bincount(ends.ravel(), minlength=size) + rng.random(size)).argsort()
    rank = np.empty(size, np.int32)
    rank[order] = np.arange(size)
    first, second = rank[ends]
    low, high, chances = np.minimum(first, second), np.maximum(first, second), rng.random(2**12)
    room = 6 * len(weights) + size
    while True:
        starts, pivots = np.zeros(size + 1, np.intp), excess[order]
        factor = Factor(order, starts, np.empty(room, np.int32), np.empty(room), pivots)
        heads, slots, seen = np.full((3, size), -1, np.int32)
        lists = heads, slots, seen, np.empty(len(low), np.int32), np.empty(size)
        if _eliminate(low, high.copy(), weights.copy(), chances, *factor[1:], lists):
            return factor
        room *= 2


def join_islands(
    ends: Ints, weights: Floats, new_ends: Ints, new_weights: Floats, islands: Floats, least: Floats
) -> tuple[Ints, Floats, Floats, int]:
    """The edges, with those between islands replaced; the islands that are left, and their count.

    Only an edge with the `least` weight of one of its ends joins two islands.
    """
    within = np.flatnonzero(islands[ends[0]] == islands[ends[1]])
    ends, weights = (
        np.hstack([ends.take(within, axis=1), new_ends]),
        np.append(weights[within], new_weights),
    )
    islands, parents = np.empty_like(least), np.arange(len(least), dtype=np.int32)
    return ends, weights, islands, _label(ends, weights, least, islands, parents)


@compiled
def _label(ends: Ints, weights: Floats, least: Floats, islands: Floats, parents: Ints) -> int:
    count = len(least)
    for edge in range(len(weights)):
        if weights[edge] >= min(least[ends[0, edge]], least[ends[1, edge]]):
            first, second = _root(parents, ends[0, edge]), _root(parents, ends[1, edge])
            parents[max(first, second)] = min(first, second)
            count -= first != second
    for vertex in range(len(least)):
        islands[vertex] = _root(parents, vertex)
    return count


@inlined
def _root(parents: Ints, vertex: int) -> int:
    while parents[vertex] != vertex:
        parents[vertex] = parents[parents[vertex]]
        vertex = parents[vertex]
    return vertex


@compiled
def _eliminate(
    low: Ints,
    high: Ints,
    weights: Floats,
    chances: Floats,
    starts: Indices,
    neighbors: Ints,
    shares: Floats,
    pivots: Floats,
    lists: tuple[Ints, Ints, Ints, Ints, Floats],
) -> bool:
    """Each edge waits in the list of its lower end. False if the factor needs more room."""
    size, (heads, slots, seen, links, passed) = len(pivots), lists
    for edge in range(len(low)):
        links[edge], heads[low[edge]] = heads[low[edge]], edge
    for vertex in range(size):
        count, edge, begin = 0, heads[vertex], starts[vertex]
        while edge >= 0:
            if seen[high[edge]] >= 0:
                weights[seen[high[edge]]] += weights[edge]
            else:
                seen[high[edge]], slots[count] = edge, edge
                count += 1
            edge = links[edge]
        if begin + count > len(neighbors):
            return False
        _sort(slots, count, weights)
        total = 0.0
        for k in range(count - 1, -1, -1):  # from the heaviest, so that no sum cancels
            total += weights[slots[k]]
            passed[k], neighbors[begin + k] = total, high[slots[k]]
        excess, pivot = pivots[vertex], pivots[vertex] + total
        pivots[vertex], starts[vertex + 1] = pivot, begin + count
        for k in range(count):
            edge, own = slots[k], neighbors[begin + k]
            seen[own], shares[begin + k] = -1, weights[edge] / pivot
            pivots[own] += excess * shares[begin + k]
            if k + 1 < count:
                drawn = chances[(begin + k) & (len(chances) - 1)] * passed[k + 1]
                other = neighbors[begin + _last_above(passed, k + 1, count - 1, drawn)]
                weights[edge], high[edge] = shares[begin + k] * passed[k + 1], max(own, other)
                links[edge], heads[min(own, other)] = heads[min(own, other)], edge
    return True


@inlined
def _sort(slots: Ints, count: int, weights: Floats) -> None:
    """Shell's, by rising weight; most lists are short."""
    gap = 1
    while gap < count // 6:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            slot, at = slots[k], k
            while at >= gap and weights[slots[at - gap]] > weights[slot]:
                slots[at], at = slots[at - gap], at - gap
            slots[at] = slot
        gap //= 3


@inlined
def _last_above(falling: Floats, low: int, high: int, value: float) -> int:
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if falling[middle] > value else (low, middle - 1)
    return low


@compiled
def _substitute(
    starts: Indices, neighbors: Ints, shares: Floats, pivots: Floats, x: Floats
) -> None:
    for vertex in range(len(x)):
        value = x[vertex]
        for at in range(np.uintp(starts[vertex]), np.uintp(starts[vertex + 1])):
            x[np.uintp(neighbors[at])] += shares[at] * value
    for vertex in range(len(x) - 1, -1, -1):
        value = x[vertex] / pivots[vertex]
        for at in range(np.uintp(starts[vertex]), np.uintp(starts[vertex + 1])):
            value += shares[at] * x[np.uintp(neighbors[at])]
        x[vertex] = value
