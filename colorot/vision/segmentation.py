"""From taps and strokes to a hard mask on a small copy of the picture.

The vision model says which patches belong to the marked thing. GrabCut (Rother, Kolmogorov and
Blake, 2004) then moves the outline onto the picture's edges.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from skimage.filters import threshold_otsu

from colorot.arrays import Floats32, Pixels
from colorot.vision.outlines import areas_of, onto_edges
from colorot.vision.patches import Patches, unit
from colorot.vision.smoothing import as_lab, color_likelihood, resize

MEAN_SHARE = (
    0.3  # of the picture's mean feature is subtracted; with all of it, a large sky has none
)
# Color breaks ties between patches. With more weight, a striped shirt falls apart.
COLOR_BONUS, COLOR_WIDTH = 0.2, 20  # the width is in CIELAB
LIGHTNESS_WEIGHT = 0.55  # beside a* and b*; with more, a thing's shadowed side is left out
SEED_WEIGHT = 0.5  # with less, a small thing's selection drifts off to the picture's main subject
SURE = 0.15  # a margin beyond which GrabCut may not change a pixel; the whole step is about 1
# An outside pixel is free too if its color is less than this share as common there as inside. With
# less, legs and tails that the model missed stay cut off; with more, a selection leaks.
LEAST_LIKELIHOOD = 0.3
BAND = 0.03  # of the long side is free around each outline; less leaves a rim of half a patch
FARTHEST_COLOR = 35  # in CIELAB: without the model, a stroke selects colors this close to its own
POCKET = 0.02  # of the long side: a separate area this close to the selection belongs to it
_GAUSSIANS = 5  # GrabCut fits this many to each side, and needs a pixel for each


class Mark(NamedTuple):
    """A tap or a stroke."""

    selects: bool  # otherwise it marks what to leave out
    coverage: Floats32  # (h, w) over the small copy, positive where it lies


def segment(picture: Floats32, patches: Patches | None, marks: Sequence[Mark]) -> Pixels:
    """Booleans (h, w) for a small copy (h, w, 4). At least one of the marks must select."""
    lab, (wanted, unwanted) = as_lab(picture), marked_pixels(marks)
    if patches is None:
        labels = _labels_by_color(lab, wanted, unwanted)
    else:
        labels = _labels_by_margin(resize(_margins(patches, lab, marks), lab.shape), lab)
    labels[wanted], labels[unwanted] = cv2.GC_FGD, cv2.GC_BGD
    if _GAUSSIANS <= np.count_nonzero(labels % 2) <= labels.size - _GAUSSIANS:
        cv2.setRNGSeed(0)
        colors = (picture[..., :3] * 255).clip(0, 255).astype(np.uint8)
        models, rounds = np.zeros((2, 1, 65)), 2 if patches is None else 1
        cv2.grabCut(
            colors, labels, (0, 0, 0, 0), models[0], models[1], rounds, cv2.GC_INIT_WITH_MASK
        )
    return _connected_to(onto_edges(labels % 2 > 0, lab, wanted | unwanted), wanted)


def marked_pixels(marks: Sequence[Mark]) -> tuple[Pixels, Pixels]:
    """Booleans for what is marked as inside, and as outside."""
    inside, outside = (
        np.sum([mark.coverage * (mark.selects == side) for mark in marks], axis=0)
        for side in (True, False)
    )
    return inside > outside, (outside > 0) & (outside >= inside)


def _margins(patches: Patches, lab: Floats32, marks: Sequence[Mark]) -> Floats32:
    """For each patch, how clearly it is selected: about 0.5 inside, and -0.5 outside."""
    rows, columns, channels = patches.features.shape
    features = patches.features.reshape(-1, channels)
    features = unit(features - MEAN_SHARE * features.mean(axis=0))
    colors = resize(lab, (rows, columns)).reshape(-1, 3) * (LIGHTNESS_WEIGHT, 1, 1) / COLOR_WIDTH

    def similarity_to(mark: Mark) -> Floats32:
        coverage = resize(mark.coverage, (rows, columns)).ravel()
        seeds = coverage >= coverage.max() / 2  # not the patches that a stroke only grazes
        color_distances = np.square(colors[:, None] - colors[seeds]).sum(axis=2)
        each = features @ features[seeds].T + COLOR_BONUS * np.exp(-color_distances / 2)
        return np.asarray(each.max(axis=1), np.float32)

    inside = [similarity_to(mark) for mark in marks if mark.selects]
    margins = np.max([_split(features, each) for each in inside], axis=0)
    for outside in (similarity_to(mark) for mark in marks if not mark.selects):
        # A patch that both marks claim goes to the one that it resembles more.
        kept = np.maximum(-_split(features, outside), np.max(inside, axis=0) - outside)
        margins = np.minimum(margins, kept)
    return np.asarray(margins.reshape(rows, columns), np.float32)


def _split(features: Floats32, similarity: Floats32) -> Floats32:
    """The margins of the one thing that a mark lies on.

    Otsu's threshold on the similarity gives two sides. The difference of their mean features then
    describes the whole thing better than the marked patches do, and is split once more.
    """
    if np.ptp(similarity) < 1e-3:  # the mark covers everything
        return np.ones_like(similarity)
    is_inside = similarity > threshold_otsu(similarity)  # type: ignore[no-untyped-call]
    direction = unit(features[is_inside].mean(axis=0) - features[~is_inside].mean(axis=0))
    scores = features @ direction + SEED_WEIGHT * similarity
    scores -= threshold_otsu(scores)  # type: ignore[no-untyped-call]
    return np.asarray(scores / (scores[scores > 0].mean() - scores[scores <= 0].mean()))


def _labels_by_margin(margins: Floats32, lab: Floats32) -> Pixels:
    side = 2 * round(BAND * max(margins.shape)) + 1
    disk = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))
    sides = np.dstack([margins > 0, margins <= 0]).astype(np.float32)
    fits_outside = color_likelihood(sides, lab, np.ones_like(margins))[..., 1] > LEAST_LIKELIHOOD
    inside, outside = (
        cv2.erode((sign * margins > SURE).view(np.uint8), disk) > 0 for sign in (1, -1)
    )
    sure = inside, outside & fits_outside
    labels = cv2.GC_FGD, cv2.GC_BGD, cv2.GC_PR_FGD
    return np.select([*sure, margins > 0], labels, cv2.GC_PR_BGD).astype(np.uint8)


def _labels_by_color(lab: Floats32, wanted: Pixels, unwanted: Pixels) -> Pixels:
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    to_wanted, to_unwanted = (
        KDTree(lab[marked][:: marked.sum() // 64 + 1]).query(lab)[0] if marked.any() else np.inf
        for marked in (wanted, unwanted)
    )
    is_close = to_wanted < np.minimum(to_unwanted, FARTHEST_COLOR)
    return np.where(is_close, cv2.GC_PR_FGD, cv2.GC_PR_BGD).astype(np.uint8)


def _connected_to(chosen: Pixels, marked: Pixels) -> Pixels:
    """The chosen areas that hold a mark or lie right beside one that does."""
    areas = areas_of(chosen)
    is_far = (~np.isin(areas, areas[marked])).astype(np.uint8)
    is_close = cv2.distanceTransform(is_far, cv2.DIST_L2, 3) <= POCKET * max(chosen.shape)
    return np.asarray(chosen & np.isin(areas, areas[is_close]))
