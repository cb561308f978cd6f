"""The color of each person's skin, from their own face. No fixed range of colors is involved."""

import numpy as np

from colorot.arrays import Floats32, Pixels
from colorot.vision.cache import remembered
from colorot.vision.faces import Face, find_faces
from colorot.vision.smoothing import small_copy

SIDE = 1100  # a larger copy finds smaller faces, and is slower
INNER = 0.7  # of a face's box; further out lie hair and backdrop
LOWEST = 0.35  # of the way from its middle to the chin; below lie lips and beards
FEATURE = 0.08  # of its height: the reach of an eye or a corner of the mouth


def face_colors(pixels: Pixels, mask: Floats32) -> Floats32:
    """(faces, 3)."""
    return _face_colors(small_copy(pixels, mask, SIDE))


@remembered
def _face_colors(picture: Floats32) -> Floats32:
    samples = (_skin_of(picture, face) for face in find_faces(picture[..., :3]))
    medians = [np.median(each, axis=0) for each in samples if len(each)]
    return np.array(medians, np.float32).reshape(-1, 3)


def _skin_of(picture: Floats32, face: Face) -> Floats32:
    (left, top), (right, bottom) = face.box.reshape(2, 2).clip(0, picture.shape[1::-1]).astype(int)
    window, places = picture[top:bottom, left:right], np.mgrid[left:right, top:bottom].T + 0.5
    size = np.maximum(face.box[2:] - face.box[:2], 1)
    offsets = 2 * (places - face.box[:2]) / size - 1
    to_features = np.linalg.norm(places[..., None, :] - face.marks[[0, 1, 3, 4]], axis=3)
    is_skin = (np.linalg.norm(offsets, axis=2) < INNER) & (offsets[..., 1] < LOWEST)
    is_skin &= (to_features > FEATURE * size[1]).all(axis=2) & (window[..., 3] > 0)
    return np.asarray(window[is_skin, :3])
