"""Parting a pixel near an outline into the regions that it is a blend of.

Sent through one region's table, a blend would make a rim. So each region's share starts from its
weight there, and moves as far as the pixel's color says, unless texture explains that color just as
well: a step of Bayesian matting. Each part then goes through its own table.
"""

from typing import Any, NamedTuple

import numpy as np

from colorot.arrays import Indices, Singles
from colorot.native import compiled, inlined
from colorot.native.lanes import (
    WIDTH,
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

TEXTURE = 0.5  # of a region's variance; with less, windows beside the sky are taken for sky
NOISE = 3e-5  # a variance that every region has; with less, JPEG blocks move the shares
LEAST_STEP = 2e-3  # a variance; if sides that differ less moved a share, skies would be stained
FAINTEST = 0.02  # is taken off every share, so that most pixels need only one table
FRINGE = 0.01  # of an outline's contrast is ringing and color fringes; more wipes out detail
MOST_DETAIL = 2  # times a pixel's own detail that one part may get; more would ring


class Matte(NamedTuple):
    """The last axis has a place for each of up to 8 regions."""

    shares: Singles  # (h, w, 2, 8): the expected ones, and which are in question at all
    sides: Singles  # (fewer rows, fewer columns, 4, 8): each one's own color nearby, and variance


def unmixed(
    matte: Matte, count: int, top: int, height: int, width: int, colors: Singles
) -> tuple[Singles, Indices, Singles]:
    """For the colors (3, n) of the rows from `top` on: the shares (count, n), which sum to 1.

    Also the pixels near an outline, and shifts (count, 3, those) to their parts.
    """
    length = colors.shape[1]
    shares, shifts = np.empty((count, length), np.float32), np.empty((count, 3, length), np.float32)
    mixed = np.empty(length, np.intp)
    lines = [np.zeros(each[0].size + each[0, 0].size, np.float32) for each in matte]
    rooms = *lines, np.empty(width * WIDTH, np.float32)
    listed = _unmix(*matte, top, height, width, colors, shares, mixed, shifts, *rooms)
    return shares, mixed[:listed], shifts[..., :listed]


@compiled
def _unmix(
    expected: Singles, sides: Singles, top: int, height: int, width: int, colors: Singles,
    shares: Singles, mixed: Indices, shifts: Singles, fine: Singles, coarse: Singles,
    found: Singles,
) -> int:  # fmt: skip
    parts = local((3, WIDTH), np.float32)
    length, count, listed = colors.shape[1], len(shares), 0
    for row in range(length // width):
        _fill_line(expected, (top + row + 0.5) / height, fine)
        _fill_line(sides, (top + row + 0.5) / height, coarse)
        for column in range(width):
            pixel, across = row * width + column, (column + 0.5) * (1 / width)
            at, past = _place(across, expected.shape[1])
            own, candidates = _between(fine, at, 2, 0, past), _between(fine, at, 2, 1, past)
            if largest(candidates) < total(candidates):
                at, past = _place(across, sides.shape[1])
                own = _part(own, candidates, coarse, at, past, colors, pixel, parts)
                for channel in range(3):
                    for region in range(count):
                        shifts[region, channel, listed] = item(parts, channel * WIDTH + region)
                mixed[listed], listed = pixel, listed + 1
            store(found, column * WIDTH, own)
        for region in range(count):
            plane = shares[region, row * width :]
            for column in range(width):
                plane[column] = item(found, column * WIDTH + region)
    return listed


@inlined
def _part(
    own: Any, candidates: Any, line: Singles, at: int, past: Any, colors: Singles, pixel: int,
    shifts: Singles,
) -> Any:  # fmt: skip
    """Gives the pixel's shares, and stores the shift from its color to each part."""
    pull = contrast = none = splat(np.float32(0))
    for channel in range(3):
        side = _between(line, at, 4, channel, past)
        apart = side - splat(total(candidates * side))
        pull = fma(apart, splat(colors[channel, pixel] - total(own * side)), pull)
        contrast = fma(apart, apart, contrast)
    variance = _between(line, at, 4, 3, past) * splat(np.float32(TEXTURE)) + splat(
        np.float32(NOISE)
    )
    step = total(candidates * contrast)
    doubt = step + np.float32(LEAST_STEP) + total(own * own * variance)
    own = maximum(own + candidates * pull / splat(doubt) - splat(np.float32(FAINTEST)), none)
    own = own / splat(total(own))
    # What is left over is detail, and belongs to the side that has texture.
    detail = own * variance / splat(total(own * own * variance) + np.float32(FRINGE) * step)
    detail = minimum(detail, splat(np.float32(MOST_DETAIL)))
    for channel in range(3):
        side = _between(line, at, 4, channel, past) - splat(colors[channel, pixel])
        store(shifts, channel * WIDTH, side - detail * splat(total(own * side)))
    return own


@inlined
def _place(share: float, cells: int) -> tuple[int, Any]:
    place = min(max(share * cells - 0.5, 0.0), cells - 1)
    return int(place), splat(np.float32(place - int(place)))


@inlined
def _fill_line(grid: Singles, down: float, line: Singles) -> None:
    (upper, past), length = _place(down, len(grid)), grid.size // len(grid)
    for k in range(0, length, WIDTH):
        above = load(grid, upper * length + k)
        below = load(grid, min(upper + 1, len(grid) - 1) * length + k)
        store(line, k, fma(past, below - above, above))


@inlined
def _between(line: Singles, at: int, terms: int, term: int, past: Any) -> Any:
    left = load(line, (at * terms + term) * WIDTH)
    return fma(past, load(line, ((at + 1) * terms + term) * WIDTH) - left, left)
