"""A frame's luma and chroma to RGB and back.

Each pixel takes its block's chroma, and a block gets the mean of its pixels' new chroma. So a
table that changes nothing changes nothing, wherever the chroma is sited.
"""

from typing import Any

import numpy as np
from av import VideoFrame

from colorot.arrays import Pixels, Singles
from colorot.color.tables.lookup import EVERY_COLOR, Packed, add_mapped
from colorot.files.clips.layout import Layout, Turn
from colorot.native import CORES, compiled, inlined, spread

_BAND_ROWS = 16
_FAINT = 1 / 255  # a color no further outside 0..1 may be there by rounding alone


def frame_colors(frame: VideoFrame, layout: Layout) -> Singles:
    """(H, W, 3) in 0..1."""
    colors = np.empty((3, frame.height * frame.width), np.float32)
    _unpack(*layout.planes(frame), layout.shifts, layout.to_colors(), 0, frame.width, colors)
    return colors.clip(0, 1, out=colors).T.reshape(frame.height, frame.width, 3)


def small_colors(frame: VideoFrame, layout: Layout, box: tuple[slice, slice], side: int) -> Singles:
    """(h, w, 3) in 0..1: the box, averaged down to a long side of about `side`."""
    (top, bottom, _), (left, right, _) = box[0].indices(frame.height), box[1].indices(frame.width)
    height, width = bottom - top, right - left
    cell = min(max(round(max(height, width) / side), 1), height, width)
    levels = np.empty((3, height // cell, width // cell), np.float32)
    for number, plane in enumerate(layout.planes(frame)):
        _average(plane, layout.shifts if number else (0, 0), top, left, cell, levels[number])
    matrix = layout.to_colors()
    colors = np.einsum("cl,lhw->hwc", matrix[:, :3], levels) + matrix[:, 3]
    return np.ascontiguousarray(colors.clip(0, 1))


def map_frame(
    frame: VideoFrame, old: Layout, table: Packed, box: tuple[slice, slice] | None, new: Layout,
    size: tuple[int, int],
) -> VideoFrame:  # fmt: skip
    """A new frame, cropped to a size, whose colors inside the box have gone through the table."""
    width, height = size
    result = VideoFrame(width, height, new.format)
    reading = *old.planes(frame), old.shifts, old.to_colors()
    writing = *new.planes(result), new.shifts, new.to_levels()
    is_bar = np.ones((height, width), bool) if box else None
    if is_bar is not None:
        is_bar[box] = False

    def map_bands(part: int, parts: int) -> None:
        for top in range(part * _BAND_ROWS, height, parts * _BAND_ROWS):
            before, after = np.zeros((2, 3, min(_BAND_ROWS, height - top) * width), np.float32)
            _unpack(*reading, top, width, before)
            _map_unbounded(table, before, after)
            if is_bar is not None:
                np.copyto(after, before, where=is_bar[top : top + _BAND_ROWS].ravel())
            _pack(*writing, 2**new.bits - 1, top, width, after)

    spread(map_bands, CORES)
    return result


def turned(frame: VideoFrame, layout: Layout, turn: Turn) -> VideoFrame:
    """The layout's blocks of chroma must be square, if the axes are swapped."""
    result = VideoFrame(*turn.sized((frame.width, frame.height)), layout.format)
    for plane, old, new in zip(
        frame.planes, layout.planes(frame), layout.planes(result), strict=True
    ):
        upright = turn(old[: plane.height, : plane.width])
        new[: upright.shape[0], : upright.shape[1]] = upright
    return result


@compiled
def _average(
    plane: Pixels, shifts: tuple[int, int], top: int, left: int, cell: int, means: Singles
) -> None:
    sums = np.empty(plane.shape[1], np.uint32)
    for i in range(means.shape[0]):
        for k in range(len(sums)):
            sums[k] = 0
        for row in range(top + i * cell, top + (i + 1) * cell):
            line = plane[row >> shifts[0]]
            for k in range(len(sums)):
                sums[k] += line[k]
        for j in range(means.shape[1]):
            total = 0
            for column in range(left + j * cell, left + (j + 1) * cell):
                total += sums[np.uintp(column >> shifts[1])]
            means[i, j] = total / (cell * cell)


@compiled
def _map_unbounded(table: Packed, colors: Singles, mapped: Singles) -> None:
    """Cameras record colors beyond 0..1. There the table runs on, mirrored in its edge."""
    count = colors.shape[1]
    inside, excess = np.empty_like(colors), np.zeros(count, np.float32)
    for channel in range(3):
        line, kept = colors[channel], inside[channel]
        for k in range(count):
            kept[k] = _within(line[k], 1)
            excess[k] += abs(line[k] - kept[k])
    add_mapped(table, inside, inside, 0.0, 1.0, EVERY_COLOR, mapped)
    for channel in range(3):
        line = mapped[channel]
        for k in range(count):
            line[k] = _within(line[k], 1)
    places, found = np.empty(count, np.intp), 0
    for k in range(count):
        if excess[k] > _FAINT:
            places[found] = k
            found += 1
    mirrored, images = np.empty((3, found), np.float32), np.zeros((3, found), np.float32)
    for channel in range(3):
        for k in range(found):
            at = places[k]
            mirrored[channel, k] = _within(2 * inside[channel, at] - colors[channel, at], 1)
    add_mapped(table, mirrored, mirrored, 0.0, 1.0, EVERY_COLOR, images)
    for channel in range(3):
        for k in range(found):
            mapped[channel, places[k]] += mapped[channel, places[k]] - _within(
                images[channel, k], 1
            )


@compiled
def _unpack(
    lumas: Pixels, blues: Pixels, reds: Pixels, shifts: tuple[int, int], matrix: Singles,
    top: int, width: int, colors: Singles,
) -> None:  # fmt: skip
    chroma = np.empty((2, width), np.float32)
    blue, red = chroma[0], chroma[1]
    for row in range(colors.shape[1] // width):
        luma, half = lumas[top + row], (top + row) >> shifts[0]
        if row == 0 or (top + row) & shifts[0] == 0:
            for k in range(width):
                at = np.uintp(k >> shifts[1])
                blue[k], red[k] = blues[half, at], reds[half, at]
        for channel in range(3):
            y, cb, cr, one = matrix[channel]
            line = colors[channel, row * width :]
            for k in range(width):
                line[k] = y * np.float32(luma[k]) + cb * blue[k] + cr * red[k] + one


@compiled
def _pack(
    lumas: Pixels, blues: Pixels, reds: Pixels, shifts: tuple[int, int], matrix: Singles,
    most: int, top: int, width: int, colors: Singles,
) -> None:  # fmt: skip
    rows, sums = colors.shape[1] // width, np.empty(width + 1, np.float32)
    for number, plane in enumerate((lumas, blues, reds)):
        down, across = shifts if number else (0, 0)
        r, g, b, one = matrix[number]
        for first in range(0, rows, 1 << down):
            for k in range(width):
                sums[k] = 0
            for row in first, min(first + down, rows - 1):
                red, green, blue = (
                    colors[0, row * width :],
                    colors[1, row * width :],
                    colors[2, row * width :],
                )
                for k in range(width):
                    sums[k] += r * red[k] + g * green[k] + b * blue[k]
                if not down:
                    break
            sums[width], line = sums[width - 1], plane[(top + first) >> down]
            share, offset = np.float32(1 / (1 << (down + across))), one + np.float32(0.5)
            if across:
                for k in range((width + 1) // 2):
                    line[k] = _within((sums[2 * k] + sums[2 * k + 1]) * share + offset, most)
            else:
                for k in range(width):
                    line[k] = _within(sums[k] * share + offset, most)


@inlined
def _within(value: Any, most: int) -> Any:
    """Unlike `min` and `max`, this makes vector code."""
    low, high = np.float32(0), np.float32(most)
    value = value if value > low else low
    return value if value < high else high
