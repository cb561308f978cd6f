"""Color conversion through ICC profiles, by Little CMS."""

from collections.abc import Iterable
from functools import cache

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Pixels, white
from colorot.files.pictures.decoded import ColorModel, Decoded
from colorot.files.pictures.samples import bands, rescale

_SIGNATURES = {"gray": b"GRAY", "rgb": b"RGB ", "cmyk": b"CMYK"}
_D50_TO_D65 = np.array(  # Bradford adaptation
    [
        [0.955473, -0.023098, 0.063259],
        [-0.028370, 1.009995, 0.021041],
        [0.012314, -0.020508, 1.330366],
    ]
)


def convert_pixels(pixels: Pixels, from_profile: bytes | None, to_profile: bytes | None) -> Pixels:
    """Convert RGB or RGBA pixels of shape (..., 3 or 4) between profiles; None means sRGB.

    Colors outside the new gamut are clipped. Equal profiles return `pixels` itself.
    """
    if from_profile == to_profile or pixels.size == 0:
        return pixels
    rows = pixels if pixels.ndim == 3 else pixels.reshape(-1, 1, pixels.shape[-1])
    result = np.empty(rows.shape, rows.dtype)
    result[..., 3:] = rows[..., 3:]
    _transform(rows[..., :3], "rgb", from_profile, to_profile, out=result[..., :3])
    return result.reshape(pixels.shape)


def measure_profile(
    profile: bytes | None, levels: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The luminance of each gray level, and the XYZ (D65) of red, green and blue as columns."""
    probes = np.vstack([np.eye(3), np.outer(levels, np.ones(3))]).astype(np.float32)
    xyz = imagecodecs.cms_transform(
        probes[:, None],
        profile or _built_in("srgb"),
        _built_in("xyz"),
        colorspace="rgb",
        outcolorspace="xyz",
        planar=False,
        outplanar=False,
        intent=imagecodecs.CMS.INTENT.RELATIVE_COLORIMETRIC,
    )[:, 0].astype(np.float64)
    return xyz[3:, 1], _D50_TO_D65 @ xyz[:3].T


def widest_profile(profiles: Iterable[bytes | None]) -> bytes | None:
    """The profile with the largest gamut."""

    def volume(profile: bytes | None) -> float:
        return abs(float(np.linalg.det(measure_profile(profile, np.ones(1))[1])))

    distinct = list(dict.fromkeys(profiles))
    return distinct[0] if len(distinct) == 1 else max(distinct, key=volume)


def to_rgb(decoded: Decoded) -> tuple[Pixels, bytes | None, list[str]]:
    """RGB or RGBA pixels, the profile that they are in, and notes on what had to be assumed."""
    profile, notes = decoded.profile or None, []
    model = decoded.model
    # Some editors leave the RGB profile on a picture that they turn gray.
    keeps_profile = model in ("gray", "rgb") and _converts("rgb", profile, None)
    if model == "lab":
        profile = _built_in("lab4")
    elif not keeps_profile and profile and not _converts(model, profile, None):
        notes.append("the color profile is damaged or does not fit the pixels, and is ignored")
        profile = None
    if keeps_profile and not _converts("rgb", None, profile):
        notes.append("the color profile is for input only, so the colors are converted to sRGB")
        keeps_profile = False
    if model == "rgb" and (keeps_profile or profile is None):
        return decoded.pixels, profile, notes

    color, alpha = decoded.color, decoded.alpha
    pixels = np.empty((*color.shape[:2], 3 if alpha is None else 4), color.dtype)
    if alpha is not None:
        pixels[..., 3] = alpha
    if model == "gray" and (profile is None or profile[16:20] == _SIGNATURES["rgb"]):
        pixels[..., :3] = color
        return (
            (pixels, profile, notes)
            if keeps_profile
            else (convert_pixels(pixels, profile, None), None, notes)
        )
    if profile is None:
        notes.append("CMYK without a color profile: the colors are approximate")
        _plain_cmyk_to_rgb(color, out=pixels[..., :3])
    else:
        _transform(color, model, profile, None, out=pixels[..., :3])
    return pixels, None, notes


@cache
def _built_in(name: str) -> bytes:
    return bytes(imagecodecs.cms_profile(name))


def _converts(model: ColorModel, source: bytes | None, destination: bytes | None) -> bool:
    if source and source[16:20] != _SIGNATURES[model]:
        return False
    probe = np.zeros((1, 1, {"gray": 1, "cmyk": 4}.get(model, 3)), np.uint16)
    try:
        _transform(probe, model, source, destination, out=np.empty((1, 1, 3), np.uint16))
    except (imagecodecs.CmsError, ValueError):
        return False
    return True


def _transform(
    color: Pixels, model: ColorModel, source: bytes | None, destination: bytes | None, out: Pixels
) -> None:
    flags = int(imagecodecs.CMS.FLAGS.BLACKPOINTCOMPENSATION)
    if color.dtype != np.uint8 or model in ("gray", "lab"):
        # The optimized path interpolates in a coarse table, which costs deep pixels precision.
        flags |= imagecodecs.CMS.FLAGS.NOOPTIMIZE
    working_type = color.dtype
    if color.dtype.kind == "f":
        # Little CMS gives float CMYK and Lab other ranges than 0..1.
        working_type = np.dtype(np.float32 if model in ("gray", "rgb") else np.uint16)
    for band in bands(color):
        samples = np.ascontiguousarray(rescale(color[band], working_type))
        converted = imagecodecs.cms_transform(
            samples[..., 0] if model == "gray" else samples,
            source or _built_in("srgb"),
            destination or _built_in("srgb"),
            colorspace=model,
            outcolorspace="rgb",
            planar=False,
            outplanar=False,
            intent=imagecodecs.CMS.INTENT.RELATIVE_COLORIMETRIC,
            flags=flags,
        )
        if converted.dtype.kind == "f":
            np.clip(np.nan_to_num(converted, copy=False), 0, 1, out=converted)
        out[band] = rescale(converted, out.dtype)


def _plain_cmyk_to_rgb(inks: Pixels, out: Pixels) -> None:
    for band in bands(inks):
        paper = 1 - inks[band] / np.float32(white(inks.dtype))
        out[band] = rescale(paper[..., :3] * paper[..., 3:], out.dtype)
