"""Parting a pixel near an outline into the regions that it is a blend of.

Sent through one region's table, a blend would make a rim. So each region's share starts from its
weight there, and moves as far as the pixel's color says, unless texture explains that color just as
well: a step of Bayesian matting. Each part then goes through its own table.
"""

from typing import Any, NamedTuple

import numpy as np

from colorot.arrays import Floats32, Indices, Pixels
from colorot.native import compiled, inlined
from colorot.native.lanes import WIDTH, fma, item, load, local, maximum, minimum, pick, splat, store

MOST_REGIONS = 8
TEXTURE = 0.5  # of a region's variance; with less, windows beside the sky are taken for sky
NOISE = 3e-5  # a variance that every region has; with less, JPEG blocks move the shares
LEAST_STEP = 2e-3  # a variance; if sides that differ less moved a share, skies would be stained
FAINTEST = 0.02  # is taken off every share, so that most pixels need only one table
FRINGE = 0.01  # of an outline's contrast is ringing and color fringes; more wipes out detail
MOST_DETAIL = 2  # times a pixel's own detail that one part may get; more would ring

# What is known of each region in question; the side takes three places.
_OWN, _CANDIDATE, _SIDE, _VARIANCE, _PULL, _TERMS = 0, 1, 2, 5, 6, 7


class Matte(NamedTuple):
    shares: Floats32  # (h, 2, regions, w): the expected ones, and which are in question at all
    sides: Floats32  # (fewer rows, 4, regions, fewer columns): its own color nearby, and variance


class _Grid(NamedTuple):
    """One of a matte's two, laid over a picture. A *run* is 8 of the picture's columns."""

    values: Floats32  # with no more columns than the picture, and then room for a load to run over
    firsts: Indices  # for each run, the cell to the left of its first column
    lefts: Pixels  # for each column, the cell to its left, counted from that one
    pasts: Floats32  # and how far past that cell it lies

    @classmethod
    def of(cls, values: Floats32, width: int) -> "_Grid":
        cells, columns = values.shape[3], np.arange(width + -width % WIDTH).clip(max=width - 1)
        places = ((columns + 0.5) * (cells / width) - 0.5).clip(0, cells - 1)
        lefts, pasts = places.astype(np.intp), (places % 1).astype(np.float32)
        values = np.pad(values, [(0, 0)] * 3 + [(0, WIDTH + -cells % WIDTH)])
        if width < cells:
            left, right = (values[..., lefts[:width] + step] for step in (0, 1))
            return cls.of(left + pasts[:width] * (right - left), width)
        firsts = lefts[::WIDTH].copy()
        within = (lefts - firsts.repeat(WIDTH)).clip(max=WIDTH - 1).astype(np.int32)
        return cls(np.ascontiguousarray(values), firsts, within, pasts)


class Unmixer:
    """For one picture, on any number of threads."""

    def __init__(self, matte: Matte, height: int, width: int) -> None:
        self._size, self._count = (height, width), matte.shares.shape[2]
        self._fine, self._coarse = fine, _ = [_Grid.of(each, width) for each in matte]
        bits = np.packbits(fine.values[:, 1] > 0, axis=1, bitorder="little")[:, 0]
        bits[:-1] |= bits[1:]
        lasts = fine.firsts + fine.lefts[WIDTH - 1 :: WIDTH] + 1
        cells = np.minimum(fine.firsts + np.arange(WIDTH + 1)[:, None], lasts)
        # For each row of cells and each run, a bit for every region that is in question.
        self._in_question = np.ascontiguousarray(np.bitwise_or.reduce(bits[:, cells], axis=1))

    def room(self, pixels: int) -> Floats32:
        return np.zeros((self._count, 4, pixels + WIDTH), np.float32)

    def unmix(self, top: int, colors: Floats32, parts: Floats32) -> None:
        """For the colors (3, n) of the rows from `top` on, with room for a load to run over.

        Sets `parts` (regions, 4, n): the shift from each color to its part, and that part's share.
        """
        grids = self._fine, self._coarse
        lines = tuple(np.empty_like(grid.values[0]) for grid in grids)
        _unmix(*grids, self._in_question, top, *self._size, colors, parts, lines)


@compiled
def _unmix(
    fine: _Grid,
    coarse: _Grid,
    in_question: Pixels,
    top: int,
    height: int,
    width: int,
    colors: Floats32,
    parts: Floats32,
    lines: tuple[Floats32, Floats32],
) -> None:
    count, plane, none = len(parts), parts.shape[2], splat(np.float32(0))
    regions, terms = local(MOST_REGIONS, np.intp), local((MOST_REGIONS, _TERMS, WIDTH), np.float32)
    for row in range(colors.shape[1] // width):
        upper = _fill_line(fine.values, (top + row + 0.5) / height, lines[0])
        _fill_line(coarse.values, (top + row + 0.5) / height, lines[1])
        for run in range(len(fine.firsts)):
            pixel, bits, listed = row * width + run * WIDTH, in_question[upper, run], 0
            for region in range(count):
                store(parts, (4 * region + 3) * plane + pixel, none)
                regions[listed] = region
                listed += (bits >> region) & 1
            if listed == 1:
                for kind in range(4):
                    at = (4 * regions[0] + kind) * plane + pixel
                    store(parts, at, splat(np.float32(kind == 3)))
                continue
            for k in range(listed):
                _spread(fine, lines[0], run, regions[k], terms, k * _TERMS + _OWN)
                _spread(coarse, lines[1], run, regions[k], terms, k * _TERMS + _SIDE)
            _part(terms, listed, colors, pixel)
            for k in range(listed):
                for kind in range(4):
                    found = _term(terms, k, _OWN if kind == 3 else _SIDE + kind)
                    store(parts, (4 * regions[k] + kind) * plane + pixel, found)


@inlined
def _part(terms: Floats32, count: int, colors: Floats32, pixel: int) -> None:
    """Turns each expected share into the share, and each side into the shift to that part."""
    none = splat(np.float32(0))
    for k in range(count):
        variance = fma(_term(terms, k, _VARIANCE), _all(TEXTURE), _all(NOISE))
        _set(terms, k, _VARIANCE, variance)
        _set(terms, k, _PULL, none)
    step = none
    for channel in range(3):
        color = load(colors, channel * colors.shape[1] + pixel)
        middle = _mean(terms, count, _CANDIDATE, _SIDE + channel)
        surprise = color - _mean(terms, count, _OWN, _SIDE + channel)
        for k in range(count):
            apart = _term(terms, k, _SIDE + channel) - middle
            _set(terms, k, _PULL, fma(apart, surprise, _term(terms, k, _PULL)))
            step = fma(_term(terms, k, _CANDIDATE) * apart, apart, step)
    trust, whole = _all(1) / (step + _all(LEAST_STEP) + _texture(terms, count)), none
    for k in range(count):
        moved = fma(
            _term(terms, k, _CANDIDATE) * trust, _term(terms, k, _PULL), _term(terms, k, _OWN)
        )
        _set(terms, k, _OWN, maximum(moved - _all(FAINTEST), none))
        whole = whole + _term(terms, k, _OWN)
    for k in range(count):
        _set(terms, k, _OWN, _term(terms, k, _OWN) / whole)
    # What is left over is detail, and belongs to the side that has texture.
    scale = _all(1) / fma(_all(FRINGE), step, _texture(terms, count))
    for channel in range(3):
        color = load(colors, channel * colors.shape[1] + pixel)
        left = color - _mean(terms, count, _OWN, _SIDE + channel)
        for k in range(count):
            detail = _term(terms, k, _OWN) * _term(terms, k, _VARIANCE) * scale
            part = fma(minimum(detail, _all(MOST_DETAIL)), left, _term(terms, k, _SIDE + channel))
            _set(terms, k, _SIDE + channel, part - color)


@inlined
def _all(number: float) -> Any:
    return splat(np.float32(number))


@inlined
def _term(terms: Floats32, region: int, term: int) -> Any:
    return load(terms, (region * _TERMS + term) * WIDTH)


@inlined
def _set(terms: Floats32, region: int, term: int, lanes: Any) -> None:
    store(terms, (region * _TERMS + term) * WIDTH, lanes)


@inlined
def _mean(terms: Floats32, count: int, weight: int, term: int) -> Any:
    mean = _all(0)
    for k in range(count):
        mean = fma(_term(terms, k, weight), _term(terms, k, term), mean)
    return mean


@inlined
def _texture(terms: Floats32, count: int) -> Any:
    """The variance that the sides' own give a blend."""
    variance = _all(0)
    for k in range(count):
        own = _term(terms, k, _OWN)
        variance = fma(own * own, _term(terms, k, _VARIANCE), variance)
    return variance


@inlined
def _fill_line(values: Floats32, down: float, line: Floats32) -> int:
    """Interpolates between two rows of cells, and gives the upper one."""
    place = min(max(down * len(values) - 0.5, 0.0), len(values) - 1)
    upper, past = int(place), _all(place - int(place))
    for k in range(0, line.size, WIDTH):
        above = load(values, upper * line.size + k)
        below = load(values, min(upper + 1, len(values) - 1) * line.size + k)
        store(line, k, fma(past, below - above, above))
    return upper


@inlined
def _spread(
    grid: _Grid, line: Floats32, run: int, region: int, terms: Floats32, first: int
) -> None:
    """Interpolates a region's values on a line for each column of a run."""
    kinds, count, length = line.shape
    lefts, pasts = load(grid.lefts, run * WIDTH), load(grid.pasts, run * WIDTH)
    for kind in range(kinds):
        at = (kind * count + region) * length + item(grid.firsts, run)
        left, right = pick(load(line, at), lefts), pick(load(line, at + 1), lefts)
        store(terms, (first + kind) * WIDTH, fma(pasts, right - left, left))
