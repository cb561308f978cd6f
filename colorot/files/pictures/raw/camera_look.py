"""Giving a developed picture the colors of the camera's own preview."""

import numpy as np

from colorot.arrays import Pixels
from colorot.color.cells import fitted
from colorot.color.clouds.sampling import sample_pixels
from colorot.color.pixels import NO_MASK, as_pixels
from colorot.color.rendering.lightness import SRGB
from colorot.color.rendering.render import Prepared, render
from colorot.color.tables.pairs import fit_pairs
from colorot.color.tables.table import Table
from colorot.files.pictures.colorfulness import color_kept
from colorot.files.pictures.samples import rescale
from colorot.settings import Controls
from colorot.vision.overlap import Overlap, find_overlap
from colorot.vision.smoothing import resize, working_copy

NO_PREVIEW = "there is no usable preview to take the camera's colors from"
_SIDE = 400  # larger copies take long to align, and give the same colors
_COLOR_SIDE = 64  # in a larger copy, noise and demosaicing give a gray scene false color
_PAIRS = 2**15  # with fewer, small things of a rare color go unmatched
_ASPECT_SLACK = 0.03  # cameras crop a preview by up to this much
_LEAST_SPREAD = 2 / 255  # a preview with less contrast is a blank placeholder


def match_preview(pixels: Pixels, preview: Pixels) -> str | None:
    """Recolor `pixels` in place. If the preview is of no use, leave them and return the reason."""
    if (overlap := _overlap(_small_copy(pixels), _small_copy(preview))) is None:
        return NO_PREVIEW
    small = fitted(overlap.weights.shape, _COLOR_SIDE)
    if color_kept(resize(overlap.source, small), resize(overlap.target, small)) < 0.5:
        return "the camera's preview is black and white or toned while the sensor's data has color"
    if (table := _table(overlap)) is None:
        return NO_PREVIEW
    render(
        Prepared(((table, table),), None, Controls(smooth=0), SRGB),
        as_pixels(pixels),
        NO_MASK,
        pixels,
    )
    return None


def _small_copy(pixels: Pixels) -> Pixels:
    return as_pixels(rescale(working_copy(as_pixels(pixels), _SIDE), np.uint16))


def _overlap(pixels: Pixels, preview: Pixels) -> Overlap | None:
    if preview[::4, ::4].std(axis=(0, 1)).max() < 65535 * _LEAST_SPREAD:
        return None
    return find_overlap(pixels, preview) or _same_framing(pixels, preview)


def _table(overlap: Overlap) -> Table | None:
    source = as_pixels(overlap.source.clip(0, 1))
    places = sample_pixels(source, overlap.weights, _PAIRS, "source")
    return fit_pairs(source[places], overlap.target[places].clip(0, 1))[0]


def _same_framing(pixels: Pixels, preview: Pixels) -> Overlap | None:
    """Pair the pixels by position alone, for fog or a sky, which have no detail to align."""
    aspects = [each.shape[0] / each.shape[1] for each in (pixels, preview)]
    if abs(aspects[0] / aspects[1] - 1) > _ASPECT_SLACK:
        return None
    target = working_copy(preview, _SIDE // 5)[..., :3]  # so small that a crop hardly shifts it
    source = resize(working_copy(pixels, _SIDE), target.shape)[..., :3]
    return Overlap(source, target, np.ones(source.shape[:2], np.float32))
