"""A frame's pixel format, and the rotation with which it is shown."""

import re
from typing import NamedTuple

import numpy as np
from av import VideoFrame

from colorot.arrays import Floats32, Pixels

FULL_RANGE, LIMITED_RANGE = 2, 1
BT709, UNSPECIFIED, BT601 = 1, 2, 6
# The shares of red and blue in luma, by the matrix's number in ITU-T H.273.
_LUMA_WEIGHTS = {
    BT709: (0.2126, 0.0722),
    4: (0.30, 0.11),
    5: (0.299, 0.114),
    BT601: (0.299, 0.114),
    7: (0.212, 0.087),
    9: (0.2627, 0.0593),
    10: (0.2627, 0.0593),
}


def assumed_matrix(width: int, height: int) -> int:
    """The YCbCr matrix that players assume for a clip that names none."""
    return BT709 if width >= 1280 or height > 576 else BT601


class Layout(NamedTuple):
    """A planar YCbCr pixel format, with its matrix (by its number in ITU-T H.273) and its range."""

    chroma: str  # "420", "422" or "444"
    bits: int
    matrix: int
    range: int
    is_guessed: bool = False  # the clip names no matrix

    @classmethod
    def of(cls, frame: VideoFrame) -> "Layout":
        """The frame's layout. For an RGB or packed frame, a layout that it can be converted to."""
        name, bits = frame.format.name, max(part.bits for part in frame.format.components)
        bits = 8 if bits <= 8 else 10 if bits <= 10 else 12
        if frame.format.is_rgb or frame.format.has_palette:
            return cls("444", bits, BT709, LIMITED_RANGE)
        chroma = re.search("42[02]|444|$", name)
        levels = FULL_RANGE if name.startswith("yuvj") else frame.color_range
        is_guessed = frame.colorspace not in _LUMA_WEIGHTS
        matrix = assumed_matrix(frame.width, frame.height) if is_guessed else frame.colorspace
        return cls((chroma and chroma[0]) or "420", bits, matrix, levels, is_guessed)

    @property
    def format(self) -> str:
        return f"yuv{self.chroma}p" + (f"{self.bits}le" if self.bits > 8 else "")

    @property
    def shifts(self) -> tuple[int, int]:
        """The right shifts that turn a pixel's row and column into those of its chroma sample."""
        return int(self.chroma == "420"), int(self.chroma != "444")

    def to_levels(self) -> Floats32:
        """(3, 4): from (r, g, b, 1) to the stored Y, Cb and Cr."""
        red, blue = _LUMA_WEIGHTS[self.matrix]
        luma, step = np.array([red, 1 - red - blue, blue]), 2 ** (self.bits - 8)
        rows = [luma, ([0, 0, 1] - luma) / (2 - 2 * blue), ([1, 0, 0] - luma) / (2 - 2 * red)]
        spans, black = step * np.array([219, 224, 224]), 16 * step
        if self.range == FULL_RANGE:
            spans, black = np.full(3, 2**self.bits - 1), 0
        levels = np.column_stack([rows * spans[:, None], [black, 128 * step, 128 * step]])
        return levels.astype(np.float32)

    def to_colors(self) -> Floats32:
        return np.linalg.inv(np.vstack([self.to_levels(), [0, 0, 0, 1]]))[:3].astype(np.float32)

    def planes(self, frame: VideoFrame) -> tuple[Pixels, Pixels, Pixels]:
        """Views of a frame in this layout, each with the padding of its rows."""
        dtype = np.dtype("<u2" if self.bits > 8 else "u1")
        luma, blue, red = (
            np.frombuffer(plane, dtype).reshape(-1, plane.line_size // dtype.itemsize)  # type: ignore[call-overload]
            for plane in frame.planes[:3]
        )
        return luma, blue, red

    def convert(self, frame: VideoFrame, size: tuple[int, int]) -> VideoFrame:
        """The frame in this layout and size. Some clips change size midway; encoders cannot."""
        is_alike = frame.format.name.replace("yuvj", "yuv").replace("yuva", "yuv") == self.format
        if is_alike and (frame.width, frame.height) == size:
            return frame
        is_rgb = frame.format.is_rgb or frame.format.has_palette
        return frame.reformat(
            *size,
            self.format,
            dst_colorspace=self.matrix if is_rgb else None,
            dst_color_range=self.range or LIMITED_RANGE,
            interpolation="BICUBIC",
        )


class Orientation(NamedTuple):
    """How to turn a frame upright: swap its axes or not, and then reverse each one or not."""

    transposes: bool = False
    down: int = 1
    across: int = 1

    @classmethod
    def of(cls, display_matrix: list[int] | None) -> "Orientation":
        a, b, _, c, d, *_ = display_matrix or (1, 0, 0, 0, 1)
        transposes = abs(b) > abs(a)
        down, across = (b, c) if transposes else (d, a)
        return cls(transposes, -1 if down < 0 else 1, -1 if across < 0 else 1)

    def __call__(self, pixels: Pixels) -> Pixels:
        return (pixels.swapaxes(0, 1) if self.transposes else pixels)[:: self.down, :: self.across]

    def sized(self, size: tuple[int, int]) -> tuple[int, int]:
        return size[::-1] if self.transposes else size
