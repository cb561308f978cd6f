"""Makes colorot/vision/face.txt, the direction in the vision model's features that means "face".

Run it as `python -m tools.make_face_vector`. Its only input is scikit-image's photo of the
astronaut Eileen Collins, by NASA, which is in the public domain.
"""

import sys
from pathlib import Path

import numpy as np
from skimage import data

from colorot.arrays import Floats32
from colorot.color.pixels import NO_MASK, as_pixels
from colorot.vision.patches import find_patches, unit
from colorot.vision.small_copy import make_small_copy
from colorot.vision.smoothing import resize

FACE = np.s_[80:165, 182:268]  # from the forehead to the chin, in the photo's pixels
PATCH_COUNTS = 100, 250, 600, 1400  # the face is then from 2 to 6 patches wide
CONTEXT_SHARE = 0.5  # of the mean of the other patches is subtracted: what any patch has in common


def face_vector() -> Floats32:
    photo = data.astronaut()  # type: ignore[no-untyped-call]
    is_face = np.zeros(photo.shape[:2])
    is_face[FACE] = 1
    vectors = []
    for count in PATCH_COUNTS:
        patches = find_patches(make_small_copy(as_pixels(photo), NO_MASK), count)
        if patches is None:
            sys.exit("this needs the vision model")
        share = resize(is_face, patches.features.shape)
        face, rest = (patches.features[part].mean(axis=0) for part in (share > 0.5, share == 0))
        vectors.append(face - CONTEXT_SHARE * rest)
    return unit(np.mean(vectors, axis=0))


if __name__ == "__main__":
    file = Path(__file__).parents[1] / "colorot" / "vision" / "face.txt"
    np.savetxt(file, face_vector(), "%.5f", header="Made by tools/make_face_vector.py")
