"""`Picture`, and helpers that treat it, arrays and Pillow images alike."""

from dataclasses import dataclass, field, replace
from typing import TypeAlias, cast

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from colorot.arrays import Floats32, Pixels
from colorot.color.pixels import NO_MASK, as_mask, as_pixels, channels_of
from colorot.color.shrink import shrink
from colorot.files.errors import StrPath
from colorot.files.pictures.decoded import MAX_PIXELS, Decoded
from colorot.files.pictures.hdr.gain_map import recolored
from colorot.files.pictures.profiles import convert_pixels
from colorot.files.pictures.reading import read_picture
from colorot.files.pictures.resizing import resized_no_data
from colorot.files.pictures.samples import rescale
from colorot.files.pictures.writing import default_suffix, write_picture
from colorot.native import one_blas_thread
from colorot.saving import Saving
from colorot.tensors import as_tensor_like, is_tensor

_NO_PIXELS = np.empty((0, 0, 3), np.uint8)
# Of a mask's highest weight. A JPEG lifts a mask's black a little, and with less, a large ground
# outweighs a small selected thing. With more, a part that was painted gray is not matched.
_FAINTEST = 0.1


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels, together with the color profile and the metadata that a result should keep.

    Get one from `Picture.load`, or wrap an sRGB array with `Picture(pixels)`.

    Attributes:
        pixels: Upright (H, W, 3), or (H, W, 4) with straight alpha, at the file's full depth and
            in its own RGB space.
        notes: A line for each thing that was dropped, assumed or left out along the way.

    Example:
        >>> import colorot
        >>> from skimage import data
        >>> colorot.Picture(data.coffee()).save("cup.jpg", size=300)
        ()
        >>> colorot.Picture.load("cup.jpg").pixels.shape
        (200, 300, 3)
    """

    pixels: Pixels = field(repr=False)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    _name: str = field(default="", kw_only=True)
    # The profile, EXIF and the like, without the pixels.
    _file: Decoded = field(default_factory=lambda: Decoded(_NO_PIXELS), repr=False, kw_only=True)

    @classmethod
    def load(cls, path: StrPath) -> "Picture":
        """Read a JPEG, PNG, TIFF, WebP, HEIC, AVIF, BMP, GIF or camera RAW file.

        A RAW file's XMP sidecar is read with it. Damage that leaves a picture is named in `notes`.

        Raises:
            ValueError: The file is missing, damaged, too large, or of another kind.
        """
        return load_picture(path)

    @one_blas_thread()
    def save(
        self,
        path: StrPath,
        *,
        force: bool = False,
        quality: int | None = None,
        size: int | None = None,
        location: bool = True,
    ) -> tuple[str, ...]:
        """Write in the format that the extension names, whole or not at all.

        Args:
            force: Replace the file if it exists.
            quality: From 1 to 100, for JPEG, WebP, AVIF and HEIC.
            size: The longest side in pixels. A smaller picture is not enlarged.
            location: False leaves out where the picture was taken.

        Returns:
            A line for each thing that the format could not hold.

        Raises:
            ValueError: The extension is unknown, an option is out of range, the file exists, or
                it cannot be written.
        """
        Saving(quality=quality, size=size)  # refuses values that are out of range
        pixels = as_pixels(self.pixels, "pixels")
        pixels = pixels.astype(np.float32, copy=False) if pixels.dtype.kind == "f" else pixels
        return write_picture(
            _as_file(self, pixels),
            path,
            force=force,
            quality=quality and int(quality),
            size=size and int(size),
            location=location,
        )


PictureLike: TypeAlias = Picture | Pixels | Image.Image


@one_blas_thread()
def load_picture(path: StrPath, max_pixels: int = MAX_PIXELS, name: str | None = None) -> Picture:
    """`name` stands for the path in refusals and notes."""
    return as_picture(read_picture(path, max_pixels=max_pixels, name=name), name or str(path))


def as_picture(file: Decoded, name: str) -> Picture:
    rest = replace(file, pixels=_NO_PIXELS)
    return Picture(file.pixels, notes=tuple(file.notes), _name=name, _file=rest)


def unpack(image: PictureLike, mask: PictureLike | None, name: str) -> tuple[Pixels, Floats32]:
    """Check a picture and its mask, and return the pixels and a weight for each pixel.

    Both come in the form that the compiled loops take. `name` is the argument's, for errors.
    """
    given, missing = image.pixels if isinstance(image, Picture) else image, no_data(image)
    if isinstance(given, np.ma.MaskedArray):  # masked values may be anything, even NaN
        given = given.filled(0)
    pixels, weights = as_pixels(given, name), NO_MASK
    if mask is not None:
        mask = mask.pixels if isinstance(mask, Picture) else mask
        height, width, _ = pixels.shape
        weights = as_mask(mask, height, width, "mask" if name == "image" else f"{name}_mask")
    if missing is not None:
        weights = (~missing).astype(np.float32) if mask is None else weights * ~missing
    return pixels, weights


def clearly_selected(weights: Floats32) -> Floats32:
    """The weights, with their faintest part zeroed in place. It is not meant to give colors."""
    if weights.size:
        cv2.threshold(weights, _FAINTEST * float(weights.max()), 0, cv2.THRESH_TOZERO, dst=weights)
    return weights


def with_pixels(image: PictureLike, pixels: Pixels) -> Picture | Pixels:
    """Wrap new pixels like the image that they were made from. A Pillow image gives an array."""
    if isinstance(image, Picture):
        file = image._file
        if file.gain_map:
            file = replace(
                file, gain_map=recolored(file.gain_map, np.atleast_3d(image.pixels), pixels)
            )
        return replace(image, pixels=np.asanyarray(with_pixels(image.pixels, pixels)), _file=file)
    if isinstance(image, Image.Image):
        return pixels
    if is_tensor(image):
        return cast(Pixels, as_tensor_like(pixels, image))
    pixels = pixels.astype(image.dtype, copy=False)
    if not isinstance(image, np.ma.MaskedArray):
        return pixels
    original = np.ma.atleast_3d(image)[..., channels_of(image)]
    np.copyto(pixels, original.data, where=np.ma.getmaskarray(original).any(axis=2, keepdims=True))
    return np.ma.array(pixels, mask=np.ma.getmaskarray(original), fill_value=image.fill_value)


def profile_of(image: PictureLike) -> bytes | None:
    """The ICC profile that the pixels are in; None means sRGB."""
    return image._file.profile if isinstance(image, Picture) else None


def no_data(image: PictureLike) -> NDArray[np.bool_] | None:
    """(H, W), true where a GeoTIFF or a masked array marks missing data. None if none is."""
    pixels = image.pixels if isinstance(image, Picture) else image
    if isinstance(pixels, np.ma.MaskedArray):
        where = np.asarray(np.atleast_3d(np.ma.getmaskarray(pixels)).any(axis=2))
    elif isinstance(image, Picture) and (declared := _as_file(image, image.pixels).no_data):
        where = declared.where
    else:
        return None
    return where if where.any() else None


def name_of(image: PictureLike) -> str:
    return image._name if isinstance(image, Picture) else ""


def suffix_for(picture: Picture) -> str:
    """The file extension under which the picture loses least."""
    return default_suffix(_as_file(picture, picture.pixels))


def reduced(picture: Picture, side: int) -> Picture:
    """A preview in 8 bits, about `side` pixels long at most, and still in its own profile."""
    pixels = shrink(rescale(picture.pixels, np.uint8), side)
    # A preview is never saved, and this metadata can be larger than its pixels.
    file = replace(picture._file, gain_map=None, xmp=None, iptc=None, text=())
    if file.no_data:
        file = replace(file, no_data=resized_no_data(file.no_data, pixels.shape))
    return replace(picture, pixels=pixels, _file=file)


def in_srgb(picture: Picture) -> Picture:
    return Picture(convert_pixels(picture.pixels, profile_of(picture), None))


def _as_file(picture: Picture, pixels: Pixels) -> Decoded:
    """These pixels with the picture's metadata, without a no-data mask of another shape."""
    file = replace(picture._file, pixels=pixels)
    if file.no_data and file.no_data.samples.shape[:2] != pixels.shape[:2]:
        file.no_data = None
    return file
