"""An approximate Cholesky factor of a graph's Laplacian, in time nearly linear in its edges.

Eliminating a vertex exactly would join all its neighbors to each other. That clique is replaced by
a random tree on the neighbors, with the same edge weights in expectation, so the graph never grows
(Kyng and Sachdeva, "Approximate Gaussian elimination for Laplacians", 2016).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Indices
from colorot.native import compiled, inlined

Ints = NDArray[np.int32]


class Factor(NamedTuple):
    """A sparse factorization L D L^T, in which L has a unit diagonal and is stored by columns."""

    order: Indices  # the vertices in elimination order; the other fields number them by it
    starts: Indices  # (vertices + 1): where each column begins in the next two arrays
    neighbors: Ints  # the row of each entry below the diagonal
    shares: Floats  # the value of that entry, negated
    pivots: Floats  # the diagonal of D

    def solve(self, values: Floats) -> Floats:
        """Solve the factored system for the right-hand side `values` (vertices)."""
        x, result = values[self.order], np.empty_like(values)
        _substitute(*self[1:], x)
        result[self.order] = x
        return result


def factorize(ends: Ints, weights: Floats, excess: Floats) -> Factor:
    """Factor a graph's Laplacian plus a positive diagonal `excess` (vertices).

    The graph's edges have the vertices `ends` (2, count) and the `weights` (count). Vertices of low
    degree are eliminated first.
    """
    size, rng = len(excess), np.random.default_rng(0)
    order = (np.bincount(ends.ravel(), minlength=size) + rng.random(size)).argsort()
    rank = np.empty(size, np.int32)
    rank[order] = np.arange(size)
    first, second = rank[ends]
    low, high, uniforms = np.minimum(first, second), np.maximum(first, second), rng.random(2**12)
    capacity = 6 * len(weights) + size
    while True:
        starts, pivots = np.zeros(size + 1, np.intp), excess[order]
        factor = Factor(order, starts, np.empty(capacity, np.int32), np.empty(capacity), pivots)
        heads, slots, seen = np.full((3, size), -1, np.int32)
        lists = heads, slots, seen, np.empty(len(low), np.int32), np.empty(size)
        if _eliminate(low, high.copy(), weights.copy(), uniforms, *factor[1:], lists):
            return factor
        capacity *= 2


def merge_components(
    ends: Ints,
    weights: Floats,
    new_ends: Ints,
    new_weights: Floats,
    components: Floats,
    min_weights: Floats,
) -> tuple[Ints, Floats, Floats, int]:
    """Replace the edges between a graph's connected components, and label the components again.

    `components` (vertices) holds each vertex's label. Edges within a component are kept, and the
    others give way to the new ones. An edge connects its two ends only if it has at least the
    weight that `min_weights` (vertices) asks for at one of them.

    Returns the ends (2, count) and weights of all edges, the new labels, and the number of
    components.
    """
    within = np.flatnonzero(components[ends[0]] == components[ends[1]])
    ends, weights = (
        np.hstack([ends.take(within, axis=1), new_ends]),
        np.append(weights[within], new_weights),
    )
    components, parents = np.empty_like(min_weights), np.arange(len(min_weights), dtype=np.int32)
    return ends, weights, components, _label(ends, weights, min_weights, components, parents)


@compiled
def _label(
    ends: Ints, weights: Floats, min_weights: Floats, components: Floats, parents: Ints
) -> int:
    """Fill `components` with each vertex's label, by union-find. Return their number."""
    count = len(min_weights)
    for edge in range(len(weights)):
        if weights[edge] >= min(min_weights[ends[0, edge]], min_weights[ends[1, edge]]):
            first, second = _root(parents, ends[0, edge]), _root(parents, ends[1, edge])
            parents[max(first, second)] = min(first, second)
            count -= first != second
    for vertex in range(len(min_weights)):
        components[vertex] = _root(parents, vertex)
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
    uniforms: Floats,
    starts: Indices,
    neighbors: Ints,
    shares: Floats,
    pivots: Floats,
    lists: tuple[Ints, Ints, Ints, Ints, Floats],
) -> bool:
    """Fill in the factor's arrays. Return False if `neighbors` is too short to hold it.

    Each edge is kept in a linked list at its lower-numbered end, until that vertex is eliminated.
    `uniforms` holds random numbers in 0..1, and `lists` is scratch space.
    """
    size, (heads, slots, seen, links, tail_sums) = len(pivots), lists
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
        # Summing from the heaviest edge down gives each partial sum without a subtraction, which
        # could cancel.
        for k in range(count - 1, -1, -1):
            total += weights[slots[k]]
            tail_sums[k], neighbors[begin + k] = total, high[slots[k]]
        excess, pivot = pivots[vertex], pivots[vertex] + total
        pivots[vertex], starts[vertex + 1] = pivot, begin + count
        for k in range(count):
            edge, neighbor = slots[k], neighbors[begin + k]
            seen[neighbor], shares[begin + k] = -1, weights[edge] / pivot
            pivots[neighbor] += excess * shares[begin + k]
            if k + 1 < count:
                drawn = uniforms[(begin + k) & (len(uniforms) - 1)] * tail_sums[k + 1]
                partner = neighbors[begin + _last_above(tail_sums, k + 1, count - 1, drawn)]
                weights[edge], high[edge] = (
                    shares[begin + k] * tail_sums[k + 1],
                    max(neighbor, partner),
                )
                links[edge], heads[min(neighbor, partner)] = heads[min(neighbor, partner)], edge
    return True


@inlined
def _sort(slots: Ints, count: int, weights: Floats) -> None:
    """Sort the first `count` edges in `slots` by rising weight. Shellsort suits short lists."""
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
    """Return the last index in low..high at which `falling` exceeds `value`, or else `low`."""
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if falling[middle] > value else (low, middle - 1)
    return low


@compiled
def _substitute(
    starts: Indices, neighbors: Ints, shares: Floats, pivots: Floats, x: Floats
) -> None:
    """Solve L D L^T x = b by forward and back substitution, in place: x holds b on entry."""
    for vertex in range(len(x)):
        value = x[vertex]
        for at in range(np.uintp(starts[vertex]), np.uintp(starts[vertex + 1])):
            x[np.uintp(neighbors[at])] += shares[at] * value
    for vertex in range(len(x) - 1, -1, -1):
        value = x[vertex] / pivots[vertex]
        for at in range(np.uintp(starts[vertex]), np.uintp(starts[vertex + 1])):
            value += shares[at] * x[np.uintp(neighbors[at])]
        x[vertex] = value
