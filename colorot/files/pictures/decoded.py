"""`Decoded`: a picture's pixels and metadata, as the decoders return and the encoders take them."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Pixels
from colorot.files.errors import UnusableError

MAX_PIXELS = 250_000_000
FURTHER_FRAMES = "only the first frame is used; further frames are dropped"
GAIN_MAP = "the HDR gain map is dropped; the standard-range picture is used"
CORRUPT = "the JPEG data is corrupt, so part of the picture may be wrong; check it"
MOTION_CLIP = "the motion photo's clip is dropped; the still picture is used"
_WIDEST_PIXEL = 8  # anamorphic lenses squeeze by up to 2; far more is a wrong tag

Resolution = tuple[float, float]
ColorModel = Literal["gray", "rgb", "cmyk", "lab"]
Texts = tuple[tuple[str, str], ...]  # pairs of a keyword and a text
GeoTags = dict[int, tuple[float, ...] | bytes]  # GeoTIFF's tags


class Gains(NamedTuple):
    """What a gain map's levels mean."""

    channels: Floats  # (1 or 3, 5): least and most stops, gamma, and the offsets of SDR and HDR
    # The screen's headroom in stops at which the map starts and is full.
    headroom: tuple[float, float]
    in_base_space: bool = True  # or else it applies in the space of the map's own profile


class GainMap(NamedTuple):
    jpeg: bytes  # without metadata, and oriented as its picture is
    gains: Gains


class NoData(NamedTuple):
    value: float | None  # the sample value that means "no data"; None if a mask marks the pixels
    samples: NDArray[np.bool_]  # true for the samples that have no data

    @property
    def where(self) -> NDArray[np.bool_]:
        return np.asarray(self.samples.all(axis=2))


@dataclass(eq=False)
class Decoded:
    """What a file holds. `read_picture` makes it upright RGB, as `write_picture` takes it."""

    pixels: Pixels  # (H, W, the model's channels, then any straight alpha); uint8, uint16, float32
    profile: bytes | None = None  # ICC; None means sRGB
    model: ColorModel = "rgb"
    format: str = "PNG"
    exif: bytes | None = None
    orientation: int = 1
    resolution: Resolution | None = None  # dots per inch, across and down
    pixel_aspect: tuple[int, int] | None = None  # a pixel's width and height, unless it is square
    bit_depth: int | None = None  # in the file, such as 10 for uint16 pixels from a HEIC
    lossless: bool = False  # whether it was a lossless WebP, so that a WebP result is one too
    was_gray: bool = False  # the file had one channel of color, and `pixels` has three
    notes: list[str] = field(default_factory=list)  # a line for each thing that reading dropped
    # Like `exif`, reduced to the fields that are still true after recoloring.
    xmp: bytes | None = None
    iptc: bytes | None = None
    text: Texts = ()  # PNG's text chunks
    gain_map: GainMap | None = None
    geotags: GeoTags = field(default_factory=dict)
    no_data: NoData | None = None
    quality: int | None = None  # for a lossy encoder, in place of its default

    @property
    def depth(self) -> int:
        """Bits per sample that a file needs to lose nothing."""
        if self.pixels.itemsize == 2 and self.bit_depth and 8 < self.bit_depth < 16:
            return self.bit_depth
        return 8 * self.pixels.itemsize

    @property
    def channels(self) -> int:
        return {"gray": 1, "rgb": 3, "lab": 3, "cmyk": 4}[self.model]

    @property
    def color(self) -> Pixels:
        return self.pixels[..., : self.channels]

    @property
    def alpha(self) -> Pixels | None:
        return self.pixels[..., -1] if self.pixels.shape[2] > self.channels else None


def check_size(width: int, height: int, max_pixels: int) -> None:
    """Refuse a picture by the size that its header states."""
    if width <= 0 or height <= 0:
        raise UnusableError("the picture has no pixels")
    if width * height > max_pixels:
        raise UnusableError(f"{width} x {height} pixels is {over_limit(max_pixels)}")


def pixel_aspect(width: int, height: int) -> tuple[int, int] | None:
    """A pixel's width and height in lowest terms, or None if they are equal or make no sense."""
    if min(width, height) <= 0 or max(width, height) > _WIDEST_PIXEL * min(width, height):
        return None
    ratio = Fraction(width, height).limit_denominator(2**16 // _WIDEST_PIXEL - 1)  # as JFIF holds
    return None if ratio == 1 else ratio.as_integer_ratio()


def over_limit(max_pixels: int) -> str:
    return f"too large: the limit is {max_pixels / 1e6:g} megapixels"
