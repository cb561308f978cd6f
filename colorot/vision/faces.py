"""The color of each person's skin, taken from their own face so that no complexion is favored."""

from functools import cache
from importlib.resources import files

import cv2
import numpy as np

from colorot.arrays import Floats32, Indices, Pixels
from colorot.color.tables.skin import USUAL_SKIN
from colorot.vision.patches import find_patches
from colorot.vision.smoothing import resize

# Cosines between a patch and the face vector. Faces reach 0.48 or more, and animals up to 0.37.
FACE = 0.42
MAYBE_FACE = 0.25  # a face that is smaller than a patch scores between this and `FACE`
CLOSE_LOOKS = 2  # at the best such places; each costs a tenth of the pass over the whole picture
CROP_RADIUS, CROP_PATCHES = 2, 100  # a close look takes 5 × 5 patches, and doubles their resolution
CORE = 0.8  # a face's color is taken where its score is this share of its peak; less takes in hair


def face_colors(small_copy: Pixels) -> Floats32:
    """Colors (n, 3) of the faces in a small copy; a large face may give several.

    Without the model, these are the usual colors of skin.
    """
    if (patches := find_patches(small_copy)) is None:
        return USUAL_SKIN
    scores = patches.features @ _face_vector()
    peaks = _peaks(scores)
    colors = _colors_at_faces(small_copy, scores)
    doubtful = [peak for peak in peaks if MAYBE_FACE < scores[*peak] <= FACE]
    for peak in doubtful[:CLOSE_LOOKS]:
        box = _box(peak, CROP_RADIUS, scores.shape, small_copy.shape)
        if small_copy[box][..., 3].any() and (close := find_patches(small_copy[box], CROP_PATCHES)):
            colors += _colors_at_faces(small_copy[box], close.features @ _face_vector())
    return np.array(colors, np.float32).reshape(-1, 3)


def _colors_at_faces(small_copy: Pixels, scores: Floats32) -> list[Floats32]:
    colors, pixel_scores = [], resize(scores, small_copy.shape)
    for peak in _peaks(scores):
        if scores[*peak] > FACE:
            box = _box(peak, 1, scores.shape, small_copy.shape)
            is_core = (small_copy[box][..., 3] > 0) & (pixel_scores[box] > CORE * scores[*peak])
            if is_core.any():
                colors.append(np.median(small_copy[box][is_core, :3], axis=0) / 65535)
    return colors


def _peaks(scores: Floats32) -> Indices:
    """The rows and columns (n, 2) of the local maxima, the highest first."""
    is_peak = scores == cv2.dilate(scores, np.ones((3, 3), np.uint8))
    return np.argwhere(is_peak)[np.argsort(-scores[is_peak], kind="stable")]


def _box(
    patch: Indices, radius: int, grid: tuple[int, ...], shape: tuple[int, ...]
) -> tuple[slice, ...]:
    """The pixels of a patch and of its neighbors within a radius."""
    scale = np.divide(shape[:2], grid)
    starts, stops = (
        np.floor((patch - radius).clip(0) * scale),
        np.ceil((patch + radius + 1) * scale),
    )
    return tuple(map(slice, starts.astype(int), stops.astype(int)))


@cache
def _face_vector() -> Floats32:
    with (files("colorot.vision") / "face.txt").open() as file:
        return np.loadtxt(file, np.float32)
