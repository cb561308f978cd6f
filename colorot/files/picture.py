"""A picture in memory: as a codec delivers it, and as the rest of colorot takes it."""

from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import NDArray

from colorot.files.errors import UnusableError

MAX_PIXELS = 250_000_000
FURTHER_FRAMES = "only the first frame is used; further frames are dropped"
GAIN_MAP = "the HDR gain map is dropped; the standard-range picture is used"

Pixels = NDArray[Any]
Resolution = tuple[float, float]
ColorModel = Literal["gray", "rgb", "cmyk", "lab"]


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels, and everything about them that a result should keep."""

    pixels: Pixels
    """Upright (H, W, 3) or (H, W, 4) with straight alpha; uint8, uint16 or float32 in 0..1."""
    profile: bytes | None = field(default=None, repr=False)
    """The RGB ICC profile that the pixels are in; None means sRGB."""
    format: str = "PNG"
    exif: bytes | None = field(default=None, repr=False)
    resolution: Resolution | None = None
    """Dots per inch, across and down."""
    bit_depth: int | None = None
    """Bits per sample in the file, such as 10 for uint16 pixels from a HEIC."""
    lossless: bool = False
    """Whether the source was a lossless WebP, so that a WebP result is one too."""
    notes: tuple[str, ...] = ()
    """One line for each thing that reading dropped."""

    @property
    def depth(self) -> int:
        """Bits per sample that a file needs to lose nothing."""
        if self.pixels.itemsize == 2 and self.bit_depth and 8 < self.bit_depth < 16:
            return self.bit_depth
        return 8 * self.pixels.itemsize


@dataclass(eq=False)
class Decoded:
    """What a file holds, before its orientation and profile are applied."""

    samples: Pixels
    """(H, W, channels of the model, then alpha if any), in one of Picture's dtypes."""
    model: ColorModel
    profile: bytes | None = None
    exif: bytes | None = None
    orientation: int = 1
    resolution: Resolution | None = None
    bit_depth: int | None = None
    lossless: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def channels(self) -> int:
        return {"gray": 1, "rgb": 3, "lab": 3, "cmyk": 4}[self.model]

    @property
    def color(self) -> Pixels:
        return self.samples[..., : self.channels]

    @property
    def alpha(self) -> Pixels | None:
        return self.samples[..., -1] if self.samples.shape[2] > self.channels else None


def check_size(width: int, height: int, max_pixels: int) -> None:
    """Refuse a picture by the size that its header states."""
    if width <= 0 or height <= 0:
        raise UnusableError("the picture has no pixels")
    if width * height > max_pixels:
        raise UnusableError(f"{width} x {height} pixels is {over_limit(max_pixels)}")


def over_limit(max_pixels: int) -> str:
    return f"too large: the limit is {max_pixels / 1e6:g} megapixels"
