"""What the vision model sees in each patch of a picture.

One pass over a picture serves similarity, faces and selection alike.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.vision import dinov2
from colorot.vision.cache import remember
from colorot.vision.model import loader
from colorot.vision.smoothing import resize

PATCHES = 600  # time grows faster than their number; with fewer, small things and faces are missed
WIDEST = 4  # the aspect ratio beyond which a picture is squeezed, so that it keeps enough rows
LEAST_SPREAD = 0.01  # of the colors; the noise of a blank picture is not amplified beyond this


@dataclass(frozen=True, eq=False)
class Patches:
    features: Floats32  # (rows, columns, 384), each of unit length
    attention: Floats32  # (rows, columns, heads): each head's shares, which sum to 1


def find_patches(small_copy: Pixels, count: int = PATCHES) -> Patches | None:
    """About `count` patches of a picture (h, w, 4) whose alpha is its weight; None without a model.

    The picture's own mean and spread are taken out first. So a night scene is seen as well as a
    day scene, and a color cast changes nothing.
    """
    if (weights := loader.weights()) is None:
        return None

    def embed() -> Patches:
        aspect = np.clip(small_copy.shape[1] / small_copy.shape[0], 1 / WIDEST, WIDEST)
        rows, columns = (round((count * ratio) ** 0.5) for ratio in (1 / aspect, aspect))
        picture = np.divide(small_copy, 65535, dtype=np.float32)
        picture[..., :3] *= picture[..., 3:]  # or hidden pixels would bleed into their neighbors
        picture = resize(picture, (dinov2.PATCH * rows, dinov2.PATCH * columns))
        colors, alpha = picture[..., :3], picture[..., 3:]
        colors = colors - alpha * np.divide(
            cv2.sumElems(picture)[:3], alpha.sum(), dtype=np.float32
        )
        colors /= np.sqrt((colors * colors).sum() / (3 * alpha.sum()) + LEAST_SPREAD**2)
        features, attention = dinov2.embed_patches(weights, colors)
        return Patches(unit(features), attention)

    return remember(("patches", count), small_copy, embed)


def unit(vectors: Pixels) -> Floats32:
    """The vectors along the last axis, scaled to length 1."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / (lengths + 1e-9), np.float32)
