"""Splitting each pixel near a boundary between regions into the colors that it is a blend of.

If a blended pixel went through one region's table, the boundary would get a rim. So each region's
share of the pixel (its alpha) starts from a prior, and moves as far as the pixel's color suggests,
unless texture explains that color just as well. This is one step of Bayesian matting. Each region's
part of the pixel then goes through that region's table.
"""

from typing import Any, NamedTuple

import numpy as np

from colorot.arrays import Floats32, Indices, Pixels
from colorot.native import compiled, inlined
from colorot.native.lanes import WIDTH, fma, item, load, local, maximum, minimum, pick, splat, store

MAX_REGIONS = 8
# The fraction of a region's local variance that counts as texture. With less, windows beside the
# sky are taken for sky.
TEXTURE = 0.5
# A variance that is added to every region's. With less, JPEG blocks move the shares.
NOISE = 3e-5
# Regions whose colors differ by less than this variance hardly move the shares. If they did, skies
# would get blotches.
MIN_SEPARATION = 2e-3
# This is subtracted from every share, so that most pixels need only one table.
MIN_SHARE = 0.02
# The fraction of the variance between regions that is put down to ringing and color fringes. More
# wipes out detail along the boundary.
FRINGE = 0.01
# One part gets at most this many times the pixel's residual detail. More would cause ringing.
MAX_DETAIL_GAIN = 2

# The slots of the scratch array `terms`, for each candidate region: its share, its weight as a
# candidate, its color (three slots), its variance, and the evidence for raising its share. The last
# name is the number of slots.
_SHARE, _CANDIDATE, _COLOR, _VARIANCE, _EVIDENCE, _TERMS = 0, 1, 2, 5, 6, 7


class Matte(NamedTuple):
    """What `Unmixer` needs to know of each region, on two grids over the picture."""

    # (h, 2, regions, w): each region's prior share, and its weight as a candidate for the pixel. A
    # region whose weight is 0 is not considered there.
    shares: Floats32
    # (rows, 4, regions, columns), on a coarser grid: each region's local mean color and variance.
    sides: Floats32


class _Grid(NamedTuple):
    """One of a matte's two arrays, prepared for interpolating it at a picture's columns.

    A *run* is 8 consecutive columns of the picture, which fill one SIMD vector.
    """

    values: Floats32  # with no more columns than the picture, plus padding for vector loads
    firsts: Indices  # for each run, the cell to the left of its first column
    lefts: Pixels  # for each column, the cell to its left, relative to its run's first cell
    fractions: Floats32  # for each column, how far it lies past that cell, from 0 to 1

    @classmethod
    def of(cls, values: Floats32, width: int) -> "_Grid":
        cells, columns = values.shape[3], np.arange(width + -width % WIDTH).clip(max=width - 1)
        places = ((columns + 0.5) * (cells / width) - 0.5).clip(0, cells - 1)
        lefts, fractions = places.astype(np.intp), (places % 1).astype(np.float32)
        values = np.pad(values, [(0, 0)] * 3 + [(0, WIDTH + -cells % WIDTH)])
        if width < cells:
            left, right = (values[..., lefts[:width] + step] for step in (0, 1))
            return cls.of(left + fractions[:width] * (right - left), width)
        firsts = lefts[::WIDTH].copy()
        within = (lefts - firsts.repeat(WIDTH)).clip(max=WIDTH - 1).astype(np.int32)
        return cls(np.ascontiguousarray(values), firsts, within, fractions)


class Unmixer:
    """Splits the pixels of one picture into their regions' parts. Threads may share it."""

    def __init__(self, matte: Matte, height: int, width: int) -> None:
        self._size, self._count = (height, width), matte.shares.shape[2]
        self._fine, self._coarse = fine, _ = [_Grid.of(each, width) for each in matte]
        bits = np.packbits(fine.values[:, 1] > 0, axis=1, bitorder="little")[:, 0]
        bits[:-1] |= bits[1:]
        lasts = fine.firsts + fine.lefts[WIDTH - 1 :: WIDTH] + 1
        cells = np.minimum(fine.firsts + np.arange(WIDTH + 1)[:, None], lasts)
        # For each row of cells and each run of 8 columns, one bit for each candidate region.
        self._candidates = np.ascontiguousarray(np.bitwise_or.reduce(bits[:, cells], axis=1))

    def allocate_parts(self, pixels: int) -> Floats32:
        """Allocate the `parts` array that `unmix` fills, for up to this many pixels."""
        return np.zeros((self._count, 4, pixels + WIDTH), np.float32)

    def unmix(self, top: int, colors: Floats32, parts: Floats32) -> None:
        """Split the colors (3, n) of the picture's rows from `top` on into their regions' parts.

        This fills `parts` (regions, 4, at least n) with the offset from each color to the region's
        part of it, and with that part's share. The memory of `colors` must extend 8 values past its
        end, since vector loads read that far.
        """
        grids = self._fine, self._coarse
        lines = tuple(np.empty_like(grid.values[0]) for grid in grids)
        _unmix(*grids, self._candidates, top, *self._size, colors, parts, lines)


@compiled
def _unmix(
    fine: _Grid,
    coarse: _Grid,
    candidates: Pixels,
    top: int,
    height: int,
    width: int,
    colors: Floats32,
    parts: Floats32,
    lines: tuple[Floats32, Floats32],
) -> None:
    count, plane, zero = len(parts), parts.shape[2], splat(np.float32(0))
    regions, terms = local(MAX_REGIONS, np.intp), local((MAX_REGIONS, _TERMS, WIDTH), np.float32)
    for row in range(colors.shape[1] // width):
        upper = _fill_line(fine.values, (top + row + 0.5) / height, lines[0])
        _fill_line(coarse.values, (top + row + 0.5) / height, lines[1])
        for run in range(len(fine.firsts)):
            pixel, bits, listed = row * width + run * WIDTH, candidates[upper, run], 0
            for region in range(count):
                store(parts, (4 * region + 3) * plane + pixel, zero)
                regions[listed] = region
                listed += (bits >> region) & 1
            if listed == 1:
                for kind in range(4):
                    at = (4 * regions[0] + kind) * plane + pixel
                    store(parts, at, splat(np.float32(kind == 3)))
                continue
            for k in range(listed):
                _interpolate_run(fine, lines[0], run, regions[k], terms, k * _TERMS + _SHARE)
                _interpolate_run(coarse, lines[1], run, regions[k], terms, k * _TERMS + _COLOR)
            _unmix_run(terms, listed, colors, pixel)
            for k in range(listed):
                for kind in range(4):
                    found = _term(terms, k, _SHARE if kind == 3 else _COLOR + kind)
                    store(parts, (4 * regions[k] + kind) * plane + pixel, found)


@inlined
def _unmix_run(terms: Floats32, count: int, colors: Floats32, pixel: int) -> None:
    """Unmix 8 pixels among `count` candidate regions, in place in `terms`.

    Each prior share becomes the estimated share, and each region's mean color becomes the offset
    from the pixel's color to that region's part.
    """
    zero = splat(np.float32(0))
    for k in range(count):
        variance = fma(_term(terms, k, _VARIANCE), _all(TEXTURE), _all(NOISE))
        _set(terms, k, _VARIANCE, variance)
        _set(terms, k, _EVIDENCE, zero)
    between_variance = zero
    for channel in range(3):
        color = load(colors, channel * colors.shape[1] + pixel)
        middle = _mean(terms, count, _CANDIDATE, _COLOR + channel)
        residual = color - _mean(terms, count, _SHARE, _COLOR + channel)
        for k in range(count):
            offset = _term(terms, k, _COLOR + channel) - middle
            _set(terms, k, _EVIDENCE, fma(offset, residual, _term(terms, k, _EVIDENCE)))
            between_variance = fma(_term(terms, k, _CANDIDATE) * offset, offset, between_variance)
    precision, share_sum = (
        _all(1) / (between_variance + _all(MIN_SEPARATION) + _blend_variance(terms, count)),
        zero,
    )
    for k in range(count):
        moved = fma(
            _term(terms, k, _CANDIDATE) * precision,
            _term(terms, k, _EVIDENCE),
            _term(terms, k, _SHARE),
        )
        _set(terms, k, _SHARE, maximum(moved - _all(MIN_SHARE), zero))
        share_sum = share_sum + _term(terms, k, _SHARE)
    for k in range(count):
        _set(terms, k, _SHARE, _term(terms, k, _SHARE) / share_sum)
    # What the blend of mean colors leaves unexplained is detail. It goes to the regions in
    # proportion to their texture.
    scale = _all(1) / fma(_all(FRINGE), between_variance, _blend_variance(terms, count))
    for channel in range(3):
        color = load(colors, channel * colors.shape[1] + pixel)
        unexplained = color - _mean(terms, count, _SHARE, _COLOR + channel)
        for k in range(count):
            detail = _term(terms, k, _SHARE) * _term(terms, k, _VARIANCE) * scale
            part = fma(
                minimum(detail, _all(MAX_DETAIL_GAIN)),
                unexplained,
                _term(terms, k, _COLOR + channel),
            )
            _set(terms, k, _COLOR + channel, part - color)


@inlined
def _all(number: float) -> Any:
    """Return the number as float32, in every lane."""
    return splat(np.float32(number))


@inlined
def _term(terms: Floats32, region: int, term: int) -> Any:
    return load(terms, (region * _TERMS + term) * WIDTH)


@inlined
def _set(terms: Floats32, region: int, term: int, lanes: Any) -> None:
    store(terms, (region * _TERMS + term) * WIDTH, lanes)


@inlined
def _mean(terms: Floats32, count: int, weight: int, term: int) -> Any:
    """Return the sum over the regions of the slot `term`, weighted by the slot `weight`."""
    mean = _all(0)
    for k in range(count):
        mean = fma(_term(terms, k, weight), _term(terms, k, term), mean)
    return mean


@inlined
def _blend_variance(terms: Floats32, count: int) -> Any:
    """Return the variance that the regions' textures give a blend with the current shares."""
    variance = _all(0)
    for k in range(count):
        share = _term(terms, k, _SHARE)
        variance = fma(share * share, _term(terms, k, _VARIANCE), variance)
    return variance


@inlined
def _fill_line(values: Floats32, down: float, line: Floats32) -> int:
    """Interpolate the grid at the fraction `down` of its height, into `line`.

    Returns the index of the upper of the two rows of cells.
    """
    place = min(max(down * len(values) - 0.5, 0.0), len(values) - 1)
    upper, fraction = int(place), _all(place - int(place))
    for k in range(0, line.size, WIDTH):
        above = load(values, upper * line.size + k)
        below = load(values, min(upper + 1, len(values) - 1) * line.size + k)
        store(line, k, fma(fraction, below - above, above))
    return upper


@inlined
def _interpolate_run(
    grid: _Grid, line: Floats32, run: int, region: int, terms: Floats32, first: int
) -> None:
    """Interpolate a region's values on `line` at a run's 8 columns, into `terms` at `first`."""
    kinds, count, length = line.shape
    lefts, fractions = load(grid.lefts, run * WIDTH), load(grid.fractions, run * WIDTH)
    for kind in range(kinds):
        at = (kind * count + region) * length + item(grid.firsts, run)
        left, right = pick(load(line, at), lefts), pick(load(line, at + 1), lefts)
        store(terms, (first + kind) * WIDTH, fma(fractions, right - left, left))
