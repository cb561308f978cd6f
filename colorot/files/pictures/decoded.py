"""A picture as the codecs take and give it."""

from dataclasses import dataclass, field
from typing import Literal

from colorot.arrays import Pixels
from colorot.files.errors import UnusableError

MAX_PIXELS = 250_000_000
FURTHER_FRAMES = "only the first frame is used; further frames are dropped"
GAIN_MAP = "the HDR gain map is dropped; the standard-range picture is used"

Resolution = tuple[float, float]
ColorModel = Literal["gray", "rgb", "cmyk", "lab"]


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
    bit_depth: int | None = None  # in the file, such as 10 for uint16 pixels from a HEIC
    lossless: bool = False  # whether it was a lossless WebP, so that a WebP result is one too
    notes: list[str] = field(default_factory=list)  # a line for each thing that reading dropped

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


def over_limit(max_pixels: int) -> str:
    return f"too large: the limit is {max_pixels / 1e6:g} megapixels"
