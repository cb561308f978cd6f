"""Compiled loops that store the plan's significant tiles once, and multiply by them many times.

A tile holds 8 x 8 entries of K = exp(u0 + v0 - gamma C), for the potentials at which it was made.
For nearby potentials P = diag(a) K diag(b), so a pass needs no exp for any entry. A *strip* is all
kept tiles of one leaf of 8 rows, and a *slot* is one tile's place in the store. Thread number
`part` owns every `parts`-th group of 64 rows. Groups that do not fit its store are computed again
in every pass.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Indices
from colorot.native import compiled, inlined, nested
from colorot.native.lanes import (
    WIDTH,
    borrowed,
    convert,
    exponentiate,
    fma,
    item,
    largest,
    load,
    local,
    maximum,
    minimum,
    splat,
    store,
    total,
)
from colorot.ot.kernels.cpu.geometry import GROUP, expand_leaf, fill_tile, upper_bound

HIGHEST_EXPONENT = 30.0  # above it a sum could overflow float32
_TWO_VECTORS = 2 * WIDTH

Reals = NDArray[np.floating[Any]]


class Anchor(NamedTuple):
    """The clouds and potentials from which the tiles are made.

    A tile is kept if one of its exponents reaches the lower of the thresholds of its row leaf and
    its column leaf.
    """

    x: Floats
    y: Floats
    u: Floats
    v: Floats
    row_thresholds: Floats  # one for each leaf
    column_thresholds: Floats
    gamma: float
    squared: bool


class Draw(NamedTuple):
    """The inputs for sampling a sketch of the plan, and each thread's buffers for the result."""

    row_thresholds: Reals  # one for each point; see `Sums.sketch`
    column_thresholds: Reals
    row_components: Reals  # labels; only entries between different components are sampled
    column_components: Reals
    uniforms: Reals  # random numbers in 0..1
    ends: NDArray[np.int32]  # (parts, 2, capacity)
    masses: Floats  # (parts, capacity)
    counts: Indices  # (parts): how many entries each thread has sampled


@inlined
def _lowest(thresholds: Floats, first: int) -> Any:
    """Return the lowest of the 8 thresholds from `first` on."""
    return -largest(splat(0.0) - load(thresholds, first))


@nested
def _near_groups(anchor: Anchor, first: int, near: Indices) -> int:
    """Find the column groups that may have a kept tile in the row group at leaf `first`.

    Their first leaves are written to `near`, and their number is returned.
    """
    x, y, u, v, row_thresholds, column_thresholds, gamma, squared = anchor
    x, y, u, v = borrowed(x), borrowed(y), borrowed(u), borrowed(v)
    count = 0
    for start in range(0, len(y), WIDTH):
        threshold = min(_lowest(row_thresholds, first), _lowest(column_thresholds, start))
        if upper_bound(x, u, first, y, v, start, WIDTH, gamma, squared) >= threshold:
            near[count] = start
            count += 1
    return count


@nested
def _make_strip(
    anchor: Anchor, i: int, near: Indices, columns: Indices, values: Reals, begin: int
) -> tuple[int, float]:
    """Store the kept tiles of row leaf i, from slot `begin` on.

    Returns the slot after the last one used, and the largest exponent.
    """
    x, y, u, v, row_thresholds, column_thresholds, gamma, squared = anchor
    x, y, u, v = borrowed(x), borrowed(y), borrowed(u), borrowed(v)
    values = borrowed(values)
    terms, end, top = local((4, WIDTH), np.float64), begin, -np.inf
    expand_leaf(x, u, i, gamma, terms)
    for k in range(len(near)):
        kept = False
        for j in range(item(near, k), item(near, k) + WIDTH):
            threshold = min(item(row_thresholds, i), item(column_thresholds, j))
            # After a kept tile its neighbor is likely kept too, and the bound would be wasted.
            if not kept and upper_bound(x, u, i, y, v, j, 1, gamma, squared) < threshold:
                continue
            highest = fill_tile(x, u, i, terms, y, v, j, gamma, squared, values, end * GROUP)
            top = max(top, highest)
            kept = highest >= threshold
            columns[end] = j * WIDTH
            end += kept
    for at in range(begin * GROUP, end * GROUP, _TWO_VECTORS):
        exponentiate(values, at)
    return end, top


@nested
def _multiply_strip(
    i: int,
    columns: Indices,
    values: Reals,
    begin: int,
    end: int,
    a: Reals,
    b: Reals,
    row_sums: Floats,
    column_sums: Floats,
) -> None:
    """Set K b for the rows of leaf i, and add their share of a K to `column_sums`."""
    row = i * WIDTH
    r0 = r1 = r2 = r3 = r4 = r5 = r6 = r7 = convert(splat(0.0), values)
    for slot in range(begin, end):
        at, column = slot * GROUP, item(columns, slot)
        scaling = load(b, column)
        k0, k1 = load(values, at), load(values, at + WIDTH)
        r0, r1 = fma(k0, scaling, r0), fma(k1, scaling, r1)
        even, odd = k0 * splat(item(a, row)), k1 * splat(item(a, row + 1))
        k0, k1 = load(values, at + 2 * WIDTH), load(values, at + 3 * WIDTH)
        r2, r3 = fma(k0, scaling, r2), fma(k1, scaling, r3)
        even, odd = fma(k0, splat(item(a, row + 2)), even), fma(k1, splat(item(a, row + 3)), odd)
        k0, k1 = load(values, at + 4 * WIDTH), load(values, at + 5 * WIDTH)
        r4, r5 = fma(k0, scaling, r4), fma(k1, scaling, r5)
        even, odd = fma(k0, splat(item(a, row + 4)), even), fma(k1, splat(item(a, row + 5)), odd)
        k0, k1 = load(values, at + 6 * WIDTH), load(values, at + 7 * WIDTH)
        r6, r7 = fma(k0, scaling, r6), fma(k1, scaling, r7)
        even, odd = fma(k0, splat(item(a, row + 6)), even), fma(k1, splat(item(a, row + 7)), odd)
        store(column_sums, column, load(column_sums, column) + convert(even + odd, column_sums))
    for lane, sums in enumerate((r0, r1, r2, r3, r4, r5, r6, r7)):
        row_sums[row + lane] = total(convert(sums, row_sums))


@nested
def _weigh_strip(
    i: int,
    columns: Indices,
    values: Reals,
    begin: int,
    end: int,
    a: Reals,
    b: Reals,
    block: int,
    masses: Floats,
) -> None:
    """Add the mass of P in each tile of row leaf i to `masses`, by blocks of `block` columns."""
    for slot in range(begin, end):
        column, mass = item(columns, slot), convert(splat(0.0), values)
        for lane in range(WIDTH):
            entries = load(values, slot * GROUP + lane * WIDTH)
            mass = fma(entries, splat(item(a, i * WIDTH + lane)), mass)
        masses[column // block] += total(mass * load(b, column))


@nested
def _draw_strip(
    i: int,
    columns: Indices,
    values: Reals,
    begin: int,
    end: int,
    a: Reals,
    b: Reals,
    draw: Draw,
    part: int,
    found: Reals,
) -> None:
    """Sample entries of P in the rows of leaf i, and append them to this thread's sketch.

    An entry's probability is its mass over the lower of its row's and its column's threshold.
    """
    (
        row_thresholds,
        column_thresholds,
        row_components,
        column_components,
        uniforms,
        ends,
        masses,
        counts,
    ) = draw
    count, capacity = counts[part], masses.shape[1]
    component = splat(item(row_components, i * WIDTH))
    is_one_component = largest(abs(load(row_components, i * WIDTH) - component)) == 0
    for slot in range(begin, end):
        column = item(columns, slot)
        components = load(column_components, column)
        if is_one_component and largest(abs(components - component)) == 0:
            continue
        scaling, thresholds = load(b, column), load(column_thresholds, column)
        random_offset = (i * 7919 + column * 613) % (len(uniforms) - GROUP)
        for lane in range(WIDTH):
            row = i * WIDTH + lane
            mass = load(values, slot * GROUP + lane * WIDTH) * scaling * splat(item(a, row))
            threshold = minimum(thresholds, splat(item(row_thresholds, row)))
            margin = mass - threshold * load(uniforms, random_offset + lane * WIDTH)
            margin = minimum(margin, abs(components - splat(item(row_components, row))))
            if largest(margin) <= 0:
                continue
            store(found, 0, margin)
            store(found, WIDTH, maximum(mass, threshold))
            for k in range(WIDTH):
                # Every entry is written, and only a sampled one is counted, since a branch would be
                # slower.
                at = min(count, capacity - 1)
                ends[part, 0, at], ends[part, 1, at] = row, column + k
                masses[part, at] = item(found, WIDTH + k)
                count += item(found, k) > 0
    counts[part] = count


@compiled
def store_tiles(
    part: int,
    parts: int,
    anchor: Anchor,
    spans: Indices,
    columns: Indices,
    values: Reals,
    nears: Indices,
) -> float:
    """Fill this thread's store with tiles, and return the largest exponent among them.

    spans[i] becomes the first and the end slot of row leaf i, or -1 if its group did not fit. The
    end of the store stays free for one whole strip, which `multiply` uses for such leaves.
    """
    leaves = len(anchor.y)
    near, top = nears[part], -np.inf
    end = part - part  # for a literal 0, `_make_strip` would be compiled a second time
    capacity = columns.shape[1] - leaves
    for first in range(part * WIDTH, len(anchor.x), parts * WIDTH):
        count = _near_groups(anchor, first, near) if end <= capacity else 0
        if end + count * GROUP > capacity:
            end = capacity + 1
            for i in range(first, first + WIDTH):
                spans[i, 0] = spans[i, 1] = -1
            continue
        for i in range(first, first + WIDTH):
            spans[i, 0] = end
            end, highest = _make_strip(anchor, i, near[:count], columns[part], values[part], end)
            spans[i, 1], top = end, max(top, highest)
    return top


@compiled
def multiply(
    part: int,
    parts: int,
    anchor: Anchor,
    spans: Indices,
    columns: Indices,
    values: Reals,
    nears: Indices,
    a: Reals,
    b: Reals,
    row_sums: Floats,
    column_sums: Floats,
    blocks: tuple[int, int],
    masses: Floats,
    draw: Draw,
) -> float:
    """Write K b to `row_sums`, and this thread's contribution to a K to column_sums[part].

    If `draw` has non-empty buffers, a sketch is sampled into them instead. Or else, if `masses` is
    not empty, masses[part] gets the sums of P over blocks of the shape `blocks` instead.

    Returns the largest exponent in the tiles that did not fit the store and were computed here.
    """
    leaves = len(anchor.y)
    near, top = nears[part], -np.inf
    part_columns, part_values, part_sums = columns[part], values[part], column_sums[part]
    scratch = local(_TWO_VECTORS, values.dtype)
    for k in range(len(part_sums)):
        part_sums[k] = 0
    for first in range(part * WIDTH, len(anchor.x), parts * WIDTH):
        stored = spans[first, 0] >= 0
        count = 0 if stored else _near_groups(anchor, first, near)
        for i in range(first, first + WIDTH):
            begin, end = spans[i, 0], spans[i, 1]
            if not stored:
                begin = len(part_columns) - leaves
                end, highest = _make_strip(
                    anchor, i, near[:count], part_columns, part_values, begin
                )
                top = max(top, highest)
            if draw.masses.size:
                _draw_strip(i, part_columns, part_values, begin, end, a, b, draw, part, scratch)
            elif masses.size:
                row = masses[part, i * WIDTH // blocks[0]]
                _weigh_strip(i, part_columns, part_values, begin, end, a, b, blocks[1], row)
            else:
                _multiply_strip(i, part_columns, part_values, begin, end, a, b, row_sums, part_sums)
    return top
