"""A frame's luma and chroma to RGB and back.

Each pixel takes its block's chroma, and a block gets the mean of its pixels' new chroma. So a
table that changes nothing changes nothing, wherever the chroma is sited.
"""

import re
from typing import Any, NamedTuple

import numpy as np
from av import VideoFrame

from colorot.arrays import Pixels, Singles
from colorot.color.tables.lookup import EVERY_COLOR, Packed, add_mapped
from colorot.native import CORES, compiled, inlined, spread

FULL_RANGE, LIMITED_RANGE = 2, 1
BT709 = 1
# The shares of red and blue in luma, by the matrix's number in ITU-T H.273.
_SHARES = {BT709: (0.2126, 0.0722), 4: (0.30, 0.11), 7: (0.212, 0.087), 9: (0.2627, 0.0593)}
_BT601 = 0.299, 0.114  # also for a clip that names none, as in FFmpeg
_BAND_ROWS = 16


class Layout(NamedTuple):
    """How a frame holds its colors."""

    chroma: str  # "420", "422" or "444"
    bits: int
    matrix: int
    range: int

    @classmethod
    def of(cls, frame: VideoFrame) -> "Layout":
        """The frame's own, or for RGB and packed frames, one that they can be brought to."""
        name, bits = frame.format.name, max(part.bits for part in frame.format.components)
        bits = 8 if bits <= 8 else 10 if bits <= 10 else 12
        if frame.format.is_rgb or frame.format.has_palette:
            return cls("444", bits, BT709, LIMITED_RANGE)
        chroma = re.search("42[02]|444|$", name)
        levels = FULL_RANGE if name.startswith("yuvj") else frame.color_range
        return cls((chroma and chroma[0]) or "420", bits, frame.colorspace, levels)

    @property
    def format(self) -> str:
        return f"yuv{self.chroma}p" + (f"{self.bits}le" if self.bits > 8 else "")

    @property
    def shifts(self) -> tuple[int, int]:
        """From a pixel's row and column to those of its chroma."""
        return int(self.chroma == "420"), int(self.chroma != "444")

    def to_levels(self) -> Singles:
        """(3, 4): from (r, g, b, 1) to the stored Y, Cb and Cr."""
        red, blue = _SHARES.get(self.matrix, _BT601)
        luma, step = np.array([red, 1 - red - blue, blue]), 2 ** (self.bits - 8)
        rows = [luma, ([0, 0, 1] - luma) / (2 - 2 * blue), ([1, 0, 0] - luma) / (2 - 2 * red)]
        spans, black = step * np.array([219, 224, 224]), 16 * step
        if self.range == FULL_RANGE:
            spans, black = np.full(3, 2**self.bits - 1), 0
        levels = np.column_stack([rows * spans[:, None], [black, 128 * step, 128 * step]])
        return levels.astype(np.float32)

    def to_colors(self) -> Singles:
        return np.linalg.inv(np.vstack([self.to_levels(), [0, 0, 0, 1]]))[:3].astype(np.float32)

    def planes(self, frame: VideoFrame) -> tuple[Pixels, Pixels, Pixels]:
        """Views of a frame in this layout, each with the padding of its rows."""
        dtype = np.dtype("<u2" if self.bits > 8 else "u1")
        luma, blue, red = (
            np.frombuffer(plane, dtype).reshape(-1, plane.line_size // dtype.itemsize)  # type: ignore[call-overload]
            for plane in frame.planes[:3]
        )
        return luma, blue, red

    def adopt(self, frame: VideoFrame, size: tuple[int, int]) -> VideoFrame:
        """A few clips change their size on the way, which an encoder cannot."""
        is_alike = frame.format.name.replace("yuvj", "yuv").replace("yuva", "yuv") == self.format
        if is_alike and (frame.width, frame.height) == size:
            return frame
        levels = self.range or LIMITED_RANGE
        return frame.reformat(
            *size, self.format, dst_colorspace=self.matrix, dst_color_range=levels
        )


def frame_colors(frame: VideoFrame, layout: Layout) -> Singles:
    """(H, W, 3) in 0..1."""
    colors = np.empty((3, frame.height * frame.width), np.float32)
    _unpack(*layout.planes(frame), layout.shifts, layout.to_colors(), 0, frame.width, colors)
    return colors.T.reshape(frame.height, frame.width, 3)


def map_frame(
    frame: VideoFrame, old: Layout, table: Packed, new: Layout, box: tuple[slice, slice] | None
) -> VideoFrame:
    """A new frame, whose colors inside the box have gone through the table."""
    height, width = frame.height, frame.width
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
            add_mapped(table, before, before, 0.0, 1.0, EVERY_COLOR, after)
            if is_bar is not None:
                np.copyto(after, before, where=is_bar[top : top + _BAND_ROWS].ravel())
            _pack(*writing, 2**new.bits - 1, top, width, after)

    spread(map_bands, CORES)
    return result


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
                line[k] = _within(y * np.float32(luma[k]) + cb * blue[k] + cr * red[k] + one, 1)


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
                    sums[k] += (
                        r * _within(red[k], 1) + g * _within(green[k], 1) + b * _within(blue[k], 1)
                    )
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
