"""A frame's luma and chroma to RGB and back.

Each pixel takes its block's chroma, and a block gets the mean of its pixels' new chroma. So a
table that changes nothing changes nothing, wherever the chroma is sited.
"""

from typing import Any

import numpy as np
from av import VideoFrame

from colorot.arrays import Floats32, Indices, Pixels
from colorot.color.tables.lookup import EVERY_COLOR, TableArrays, add_mapped
from colorot.color.tables.table import Table, table_arrays
from colorot.files.clips.cropping import Crop
from colorot.files.clips.layout import Layout, Orientation
from colorot.native import CORES, compiled, inlined, run_in_parallel

_BAND_ROWS = 16
_ROUNDING = 1 / 255  # a color this close to the range 0..1 is outside it only by rounding


def frame_colors(frame: VideoFrame, layout: Layout) -> Floats32:
    """The frame's RGB values, (H, W, 3) in 0..1."""
    colors = np.empty((3, frame.height * frame.width), np.float32)
    _unpack(
        *layout.planes(frame), layout.shifts, layout.to_colors(), 0, colors, _scratch(frame.width)
    )
    return colors.clip(0, 1, out=colors).T.reshape(frame.height, frame.width, 3)


def small_colors(
    frame: VideoFrame, layout: Layout, box: tuple[slice, slice], side: int
) -> Floats32:
    """(h, w, 3) in 0..1: the box, averaged down to a long side of about `side`."""
    (top, bottom, _), (left, right, _) = box[0].indices(frame.height), box[1].indices(frame.width)
    height, width = bottom - top, right - left
    cell = min(max(round(max(height, width) / side), 1), height, width)
    levels = np.empty((3, height // cell, width // cell), np.float32)
    for number, plane in enumerate(layout.planes(frame)):
        shifts, sums = layout.shifts if number else (0, 0), np.empty(plane.shape[1], np.uint32)
        _average(plane, shifts, top, left, cell, levels[number], sums)
    matrix = layout.to_colors()
    colors = np.einsum("cl,lhw->hwc", matrix[:, :3], levels) + matrix[:, 3]
    return np.ascontiguousarray(colors.clip(0, 1))


def map_frame(
    frame: VideoFrame,
    old: Layout,
    table: Table,
    box: tuple[slice, slice] | None,
    new: Layout,
    size: tuple[int, int],
) -> VideoFrame:
    """A new frame, cropped to a size, whose colors inside the box have gone through the table."""
    (width, height), arrays = size, table_arrays(table)
    result = VideoFrame(width, height, new.format)
    reading = *old.planes(frame), old.shifts, old.to_colors()
    writing = *new.planes(result), new.shifts, new.to_levels()
    is_bar = np.ones((height, width), bool) if box else None
    if is_bar is not None:
        is_bar[box] = False

    def map_bands(part: int, parts: int) -> None:
        scratch = _scratch(width)
        for top in range(part * _BAND_ROWS, height, parts * _BAND_ROWS):
            before, after = np.zeros((2, 3, min(_BAND_ROWS, height - top) * width), np.float32)
            _unpack(*reading, top, before, scratch)
            _map_unbounded(arrays, before, after)
            if is_bar is not None:
                np.copyto(after, before, where=is_bar[top : top + _BAND_ROWS].ravel())
            _pack(*writing, 2**new.bits - 1, top, after, scratch)

    run_in_parallel(map_bands, CORES)
    return result


def oriented(frame: VideoFrame, layout: Layout, orientation: Orientation) -> VideoFrame:
    """The frame rotated or mirrored. If its axes are swapped, it must not be 4:2:2."""
    result = VideoFrame(*orientation.sized((frame.width, frame.height)), layout.format)
    for plane, old, new in zip(
        frame.planes, layout.planes(frame), layout.planes(result), strict=True
    ):
        upright = orientation(old[: plane.height, : plane.width])
        new[: upright.shape[0], : upright.shape[1]] = upright
    return result


def cropped(frame: VideoFrame, layout: Layout, crop: Crop) -> VideoFrame:
    """At an odd offset, subsampled chroma moves by one pixel, as it does in FFmpeg's `crop`."""
    result = VideoFrame(crop.width, crop.height, layout.format)
    result.pts = frame.pts
    planes = zip(result.planes, layout.planes(frame), layout.planes(result), strict=True)
    for number, (plane, old, new) in enumerate(planes):
        down, across = layout.shifts if number else (0, 0)
        corner = old[crop.top >> down :, crop.left >> across :]
        new[: plane.height, : plane.width] = corner[: plane.height, : plane.width]
    return result


def _scratch(width: int) -> Floats32:
    """Scratch space of two rows. The extra value is for the last chroma block of an odd width."""
    return np.empty((2, width + 1), np.float32)


@compiled
def _average(
    plane: Pixels,
    shifts: tuple[int, int],
    top: int,
    left: int,
    cell: int,
    means: Floats32,
    sums: Pixels,
) -> None:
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


def _map_unbounded(table: TableArrays, colors: Floats32, mapped: Floats32) -> None:
    """Look up colors that may lie outside 0..1, as cameras record them.

    The table is extrapolated there, by point reflection about its edge.
    """
    inside, places = np.empty_like(colors), np.empty(colors.shape[1], np.intp)
    places = places[: _bring_inside(colors, inside, np.zeros_like(colors[0]), places)]
    add_mapped(table, inside, inside, 0.0, 1.0, EVERY_COLOR, mapped)
    mapped.clip(0, 1, out=mapped)
    if len(places):
        mirrored = (2 * inside.take(places, axis=1) - colors.take(places, axis=1)).clip(0, 1)
        images = np.zeros_like(mirrored)
        add_mapped(table, mirrored, mirrored, 0.0, 1.0, EVERY_COLOR, images)
        mapped[:, places] = 2 * mapped.take(places, axis=1) - images.clip(0, 1)


@compiled
def _bring_inside(colors: Floats32, inside: Floats32, excess: Floats32, places: Indices) -> int:
    """Clip the colors into `inside`, list the changed ones in `places`, and count them."""
    for channel in range(3):
        line, kept = colors[channel], inside[channel]
        for k in range(len(line)):
            kept[k] = _within(line[k], 1)
            excess[k] += abs(line[k] - kept[k])
    found = 0
    for k in range(len(excess)):
        places[found] = k
        found += excess[k] > _ROUNDING
    return found


@compiled
def _unpack(
    lumas: Pixels,
    blues: Pixels,
    reds: Pixels,
    shifts: tuple[int, int],
    matrix: Floats32,
    top: int,
    colors: Floats32,
    scratch: Floats32,
) -> None:
    blue, red, width = scratch[0], scratch[1], scratch.shape[1] - 1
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
    lumas: Pixels,
    blues: Pixels,
    reds: Pixels,
    shifts: tuple[int, int],
    matrix: Floats32,
    most: int,
    top: int,
    colors: Floats32,
    scratch: Floats32,
) -> None:
    sums, width = scratch[0], scratch.shape[1] - 1
    rows = colors.shape[1] // width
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
    """Clip to 0..most. Unlike `min` and `max`, this form lets the compiler vectorize the loop."""
    low, high = np.float32(0), np.float32(most)
    value = value if value > low else low
    return value if value < high else high
