"""The tiles of P that matter, stored once and multiplied many times.

A tile holds K = exp(u0 + v0 - gamma C) for the potentials at which it was made. For nearby
potentials P = diag(a) K diag(b), so a pass needs no exp for an entry. Each thread owns every
`parts`-th group of rows. Groups that do not fit its store are made again in every pass.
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
from colorot.ot.kernels.cpu.geometry import GROUP, ceiling, expand_leaf, fill_tile

HIGHEST_EXPONENT = 30.0  # above it a sum could overflow float32
_TWO_VECTORS = 2 * WIDTH

Reals = NDArray[np.floating[Any]]


class Anchor(NamedTuple):
    """What tiles are made from. A tile is kept if an entry passes the lower of its two floors."""

    x: Floats
    y: Floats
    u: Floats
    v: Floats
    row_floors: Floats  # one a leaf
    column_floors: Floats
    gamma: float
    squared: bool


class Draw(NamedTuple):
    """What a sketch is drawn by, and each part's room for it."""

    row_floors: Reals
    column_floors: Reals
    row_islands: Reals  # only entries between two islands are drawn
    column_islands: Reals
    chances: Reals
    ends: NDArray[np.int32]  # (parts, 2, room)
    masses: Floats  # (parts, room)
    counts: Indices


@inlined
def _lowest(floors: Floats, first: int) -> Any:
    return -largest(splat(0.0) - load(floors, first))


@nested
def _near_groups(anchor: Anchor, first: int, near: Indices) -> int:
    """List the column groups that may matter to the row group at leaf `first`."""
    x, y, u, v, row_floors, column_floors, gamma, squared = anchor
    x, y, u, v = borrowed(x), borrowed(y), borrowed(u), borrowed(v)
    count = 0
    for start in range(0, len(y), WIDTH):
        floor = min(_lowest(row_floors, first), _lowest(column_floors, start))
        if ceiling(x, u, first, y, v, start, WIDTH, gamma, squared) >= floor:
            near[count] = start
            count += 1
    return count


@nested
def _make_strip(
    anchor: Anchor, i: int, near: Indices, columns: Indices, values: Reals, begin: int
) -> tuple[int, float]:
    """Store the tiles of row leaf i from slot `begin` on. Gives the end and the top exponent."""
    x, y, u, v, row_floors, column_floors, gamma, squared = anchor
    x, y, u, v = borrowed(x), borrowed(y), borrowed(u), borrowed(v)
    values = borrowed(values)
    terms, end, top = local((4, WIDTH), np.float64), begin, -np.inf
    expand_leaf(x, u, i, gamma, terms)
    for k in range(len(near)):
        kept = False
        for j in range(item(near, k), item(near, k) + WIDTH):
            floor = min(item(row_floors, i), item(column_floors, j))
            # After a kept tile its neighbor is likely kept too, and the bound would be wasted.
            if not kept and ceiling(x, u, i, y, v, j, 1, gamma, squared) < floor:
                continue
            highest = fill_tile(x, u, i, terms, y, v, j, gamma, squared, values, end * GROUP)
            top = max(top, highest)
            kept = highest >= floor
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
    """Add each tile's mass to that of its block of `block` columns."""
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
    """List each entry with a chance of its mass over the lower of its two floors."""
    row_floors, column_floors, row_islands, column_islands, chances, ends, masses, counts = draw
    count, room = counts[part], masses.shape[1]
    home = splat(item(row_islands, i * WIDTH))
    is_one_island = largest(abs(load(row_islands, i * WIDTH) - home)) == 0
    for slot in range(begin, end):
        column = item(columns, slot)
        islands = load(column_islands, column)
        if is_one_island and largest(abs(islands - home)) == 0:
            continue
        scaling, floors = load(b, column), load(column_floors, column)
        luck = (i * 7919 + column * 613) % (len(chances) - GROUP)
        for lane in range(WIDTH):
            row = i * WIDTH + lane
            mass = load(values, slot * GROUP + lane * WIDTH) * scaling * splat(item(a, row))
            floor = minimum(floors, splat(item(row_floors, row)))
            margin = mass - floor * load(chances, luck + lane * WIDTH)
            margin = minimum(margin, abs(islands - splat(item(row_islands, row))))
            if largest(margin) <= 0:
                continue
            store(found, 0, margin)
            store(found, WIDTH, maximum(mass, floor))
            for k in range(WIDTH):
                at = min(count, room - 1)  # written in any case, since a branch would be dearer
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
    """Fill this part's store, and give the top exponent met.

    spans[i] becomes the slots of row leaf i, or -1 where its group did not fit. The end of the
    store stays free for one whole strip, which `multiply` uses for such leaves.
    """
    leaves = len(anchor.y)
    near, top = nears[part], -np.inf
    end = part - part  # for a literal 0, `_make_strip` would be compiled a second time
    room = columns.shape[1] - leaves
    for first in range(part * WIDTH, len(anchor.x), parts * WIDTH):
        count = _near_groups(anchor, first, near) if end <= room else 0
        if end + count * GROUP > room:
            end = room + 1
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
    """K b into `row_sums`, this part's a K into column_sums[part]; gives the top new exponent.

    Instead, if they have room, `draw` gets a sketch, or masses[part] each block's mass.
    """
    leaves = len(anchor.y)
    near, top = nears[part], -np.inf
    own_columns, own_values, own_sums = columns[part], values[part], column_sums[part]
    scratch = local(_TWO_VECTORS, values.dtype)
    for k in range(len(own_sums)):
        own_sums[k] = 0
    for first in range(part * WIDTH, len(anchor.x), parts * WIDTH):
        stored = spans[first, 0] >= 0
        count = 0 if stored else _near_groups(anchor, first, near)
        for i in range(first, first + WIDTH):
            begin, end = spans[i, 0], spans[i, 1]
            if not stored:
                begin = len(own_columns) - leaves
                end, highest = _make_strip(anchor, i, near[:count], own_columns, own_values, begin)
                top = max(top, highest)
            if draw.masses.size:
                _draw_strip(i, own_columns, own_values, begin, end, a, b, draw, part, scratch)
            elif masses.size:
                row = masses[part, i * WIDTH // blocks[0]]
                _weigh_strip(i, own_columns, own_values, begin, end, a, b, blocks[1], row)
            else:
                _multiply_strip(i, own_columns, own_values, begin, end, a, b, row_sums, own_sums)
    return top
