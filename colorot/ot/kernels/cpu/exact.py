"""Row reductions of v_j - gamma C_ij, accurate to float64. They keep no state between calls.

Each SIMD lane holds one row. `groups` lists the groups of 64 rows to compute, and thread number
`part` takes every `parts`-th of them. The clouds x and y are laid out by `geometry.pack`.
"""

from typing import Any

import numpy as np

from colorot.arrays import Floats, Indices
from colorot.native import compiled, inlined
from colorot.native.lanes import (
    WIDTH,
    borrowed,
    exponentiate,
    fma,
    item,
    load,
    local,
    maximum,
    splat,
    store,
)
from colorot.ot.kernels.cpu.geometry import (
    GROUP,
    costs,
    expand_leaf,
    fill_tile,
    leaf_points,
    one_point,
    upper_bound,
)


@compiled
def find_peaks(
    part: int,
    parts: int,
    groups: Indices,
    x: Floats,
    y: Floats,
    v: Floats,
    samples: Indices,
    gamma: float,
    squared: bool,
    u: Floats,
) -> None:
    """Set u_i = -max_j (v_j - gamma C_ij), by branch and bound.

    The columns listed in `samples` give the first estimate of each maximum.
    """
    x, y, u, v = borrowed(x), borrowed(y), borrowed(u), borrowed(v)
    zero, scale = splat(0.0), splat(-gamma)
    for turn in range(part, len(groups), parts):
        first = groups[turn] * WIDTH
        for i in range(first, first + WIDTH):
            rows, peak = leaf_points(x, i), splat(-np.inf)
            for k in range(len(samples)):
                column = item(samples, k)
                cost = costs(rows, one_point(y, column // WIDTH, column % WIDTH), squared)
                peak = maximum(fma(scale, cost, splat(item(v, column))), peak)
            store(u, i * WIDTH, zero - peak)
        for start in range(0, len(y), WIDTH):
            if upper_bound(x, u, first, y, v, start, WIDTH, gamma, squared) <= 0:
                continue
            for i in range(first, first + WIDTH):
                rows = leaf_points(x, i)
                for j in range(start, start + WIDTH):
                    if upper_bound(x, u, i, y, v, j, 1, gamma, squared) <= 0:
                        continue
                    peak = zero - load(u, i * WIDTH)
                    for lane in range(WIDTH):
                        cost = costs(rows, one_point(y, j, lane), squared)
                        peak = maximum(fma(scale, cost, splat(item(v, j * WIDTH + lane))), peak)
                    store(u, i * WIDTH, zero - peak)


@compiled
def sum_rows(
    part: int,
    parts: int,
    groups: Indices,
    x: Floats,
    y: Floats,
    u: Floats,
    v: Floats,
    gamma: float,
    squared: bool,
    threshold: float,
    sums: Floats,
) -> None:
    """Add each row's sum of exp(u + v - gamma C) to sums[0].

    Tiles whose exponents are all below `threshold` are skipped. If `sums` has five rows, the other
    four get the same sum weighted by the cost and by each of y's three coordinates.
    """
    x, y, u, v = borrowed(x), borrowed(y), borrowed(u), borrowed(v)
    sums = borrowed(sums)
    stride, moments = len(u), len(sums) > 1
    terms, tiles = local((4, WIDTH), np.float64), local((WIDTH, GROUP), np.float64)
    kept = local(WIDTH, np.intp)
    for turn in range(part, len(groups), parts):
        first = groups[turn] * WIDTH
        for start in range(0, len(y), WIDTH):
            if upper_bound(x, u, first, y, v, start, WIDTH, gamma, squared) < threshold:
                continue
            for j in range(start, start + WIDTH):
                expand_leaf(y, v, j, gamma, terms)
                count, is_near = 0, False
                for i in range(first, first + WIDTH):
                    if is_near or upper_bound(x, u, i, y, v, j, 1, gamma, squared) >= threshold:
                        top = fill_tile(
                            y, v, j, terms, x, u, i, gamma, squared, tiles, count * GROUP
                        )
                        kept[count], is_near = i, top >= threshold
                        count += is_near
                # Short separate loops let the processor overlap their long dependency chains.
                for at in range(0, count * GROUP, 2 * WIDTH):
                    exponentiate(tiles, at)
                for k in range(count):
                    rows, at = leaf_points(x, kept[k]), kept[k] * WIDTH
                    mass = cost_sum = y0 = y1 = y2 = splat(0.0)
                    for lane in range(WIDTH):
                        mass = mass + load(tiles, k * GROUP + lane * WIDTH)
                    _add(sums, at, mass)
                    if moments:
                        for lane in range(WIDTH):
                            term, point = (
                                load(tiles, k * GROUP + lane * WIDTH),
                                one_point(y, j, lane),
                            )
                            cost_sum = fma(term, costs(rows, point, squared), cost_sum)
                            y0, y1 = fma(term, point[0], y0), fma(term, point[1], y1)
                            y2 = fma(term, point[2], y2)
                        for kind, found in enumerate((cost_sum, y0, y1, y2)):
                            _add(sums, (kind + 1) * stride + at, found)


@inlined
def _add(sums: Floats, at: int, lanes: Any) -> None:
    store(sums, at, load(sums, at) + lanes)
