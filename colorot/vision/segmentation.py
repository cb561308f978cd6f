"""From taps and strokes to a hard mask on a small copy of the picture.

The vision model says which patches belong to the marked thing. GrabCut (Rother, Kolmogorov and
Blake, 2004) then moves the outline onto the picture's edges, and `outlines.py` mends what it
leaves in plain areas.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from skimage.filters import threshold_otsu

from colorot.arrays import Floats32, Indices, Pixels
from colorot.vision.outlines import areas_of, onto_edges
from colorot.vision.patches import Patches, unit
from colorot.vision.smoothing import Smoother, as_lab, color_likelihood, resize

MEAN_SHARE = (
    0.3  # of the picture's mean feature is subtracted; with all of it, a large sky has none
)
# Color breaks ties between patches. With more weight, a striped shirt falls apart.
COLOR_BONUS, COLOR_WIDTH = 0.2, 20  # the width is in CIELAB
LIGHTNESS_WEIGHT = 0.55  # beside a* and b*; with more, a thing's shadowed side is left out
SEED_WEIGHT = 0.5  # with less, a small thing's selection drifts off to the picture's main subject
# A mark spreads over this share of the long side, up to steps of this size in CIELAB. With less, a
# tap just above a roof selects the town; with more, a tap on a small thing selects its ground.
REACH, EDGE = 0.2, 2
# The cosine to what it reaches, above which a seed is kept. With more, a wall comes with the floor,
# since a mean is less specific; with less, a tap beside a roof selects the town again.
TYPICAL = 0.7
SURE = 0.15  # a margin beyond which GrabCut may not change a pixel; the whole step is about 1
# An outside pixel is free too if its color is less than this share as common there as inside. With
# less, legs and tails that the model missed stay cut off; with more, a selection leaks.
LEAST_LIKELIHOOD = 0.3
BAND = 0.03  # of the long side is free around each outline; less leaves a rim of half a patch
FARTHEST_COLOR = 35  # in CIELAB: without the model, a stroke selects colors this close to its own
POCKET = 0.02  # of the long side: a separate area this close to the selection belongs to it
# A subtracted thing gets a cut of its own if more than this share of it is still selected. With
# less, nearly every one does, which only takes time.
MOST_LEFT = 0.2
CLOSE_UP = 128  # the side of that cut's picture; with less, a window in a wall is still too small
_SEEDS = 8  # as many as a `Smoother` spreads at once
_GAUSSIANS = 5  # GrabCut fits this many to each side, and needs a pixel for each


class Mark(NamedTuple):
    """A tap or a stroke."""

    selects: bool  # otherwise it marks what to leave out
    coverage: Floats32  # (h, w) over the small copy, positive where it lies


def segment(
    picture: Floats32, patches: Patches | None, marks: Sequence[Mark]
) -> tuple[Pixels, Pixels]:
    """Booleans (h, w) for a small copy (h, w, 4). At least one of the marks must select.

    Returns what is selected, and what the user has decided: the marks, and the subtracted things.
    """
    lab, (wanted, unwanted) = as_lab(picture), marked_pixels(marks)
    if patches is None:
        before, margins = _margins_by_color(lab, wanted, unwanted)
        labels = np.where(margins > 0, cv2.GC_PR_FGD, cv2.GC_PR_BGD).astype(np.uint8)
    else:
        before, margins = (resize(each, lab.shape) for each in _margins(patches, lab, marks))
        labels = _labels_by_margin(margins, lab)
    labels[wanted], labels[unwanted] = cv2.GC_FGD, cv2.GC_BGD
    chosen = _cut(picture, labels, rounds=2 if patches is None else 1)
    things = areas_of(unwanted | (before > 0) & (margins <= 0))
    for number in np.unique(things[unwanted]):
        if chosen[thing := things == number].mean() > MOST_LEFT:
            _free(thing, chosen, picture, wanted, unwanted)
    chosen = _connected_to(onto_edges(chosen, lab, wanted | unwanted), wanted)
    return chosen, wanted | np.isin(things, things[unwanted]) & ~chosen


def _cut(picture: Floats32, labels: Pixels, rounds: int) -> Pixels:
    """GrabCut's booleans for its `labels`, which are overwritten."""
    if _GAUSSIANS <= np.count_nonzero(labels % 2) <= labels.size - _GAUSSIANS:
        cv2.setRNGSeed(0)
        colors = (picture[..., :3] * 255).clip(0, 255).astype(np.uint8)
        models = np.zeros((2, 1, 65))
        cv2.grabCut(
            colors, labels, (0, 0, 0, 0), models[0], models[1], rounds, cv2.GC_INIT_WITH_MASK
        )
    return np.asarray(labels % 2 > 0)


def _free(
    thing: Pixels, chosen: Pixels, picture: Floats32, wanted: Pixels, unwanted: Pixels
) -> None:
    """Take a subtracted thing, whose outline is rough, out of `chosen` by a cut of its own.

    In the whole picture a small thing's colors hardly count, and its outline costs more than its
    area gains, so GrabCut shrinks it to the mark. In a close-up it is large.
    """
    reach = BAND * max(thing.shape)
    distances = cv2.distanceTransform((~thing).astype(np.uint8), cv2.DIST_L2, 3)
    left, top, width, height = cv2.boundingRect((distances < 1.5 * reach).astype(np.uint8))
    box = np.s_[top : top + height, left : left + width]
    cases = wanted, unwanted, thing | ~chosen, distances < reach
    labels = np.select(cases, (cv2.GC_FGD, cv2.GC_BGD, cv2.GC_PR_BGD, cv2.GC_PR_FGD), cv2.GC_FGD)
    zoom = max(round(CLOSE_UP / max(width, height)), 1)
    labels = labels[box].astype(np.uint8).repeat(zoom, axis=0).repeat(zoom, axis=1)
    kept = resize(_cut(resize(picture[box], labels.shape), labels, 1), (height, width)) > 0.5
    freed = areas_of(chosen[box] & ~kept | unwanted[box])
    chosen[box] &= ~np.isin(freed, freed[unwanted[box]])


def marked_pixels(marks: Sequence[Mark]) -> tuple[Pixels, Pixels]:
    """Booleans for what is marked as inside, and as outside."""
    inside, outside = (
        np.sum([mark.coverage * (mark.selects == side) for mark in marks], axis=0)
        for side in (True, False)
    )
    return inside > outside, (outside > 0) & (outside >= inside)


def _margins(patches: Patches, lab: Floats32, marks: Sequence[Mark]) -> tuple[Floats32, Floats32]:
    """How clearly each patch is selected, before and after the marks that subtract.

    That is about 0.5 inside, and -0.5 outside.
    """
    rows, columns, channels = patches.features.shape
    features = patches.features.reshape(-1, channels)
    features = unit(features - MEAN_SHARE * features.mean(axis=0))
    scaled = lab * np.array([LIGHTNESS_WEIGHT, 1, 1], np.float32) / COLOR_WIDTH
    colors, spread = resize(scaled, (rows, columns)).reshape(-1, 3), Smoother(lab, REACH, EDGE)

    def read(mark: Mark) -> tuple[Floats32, Floats32]:
        """The margins of the mark's thing, and each patch's similarity to what it reaches."""
        seeds, parts = _seeds(mark.coverage, rows, columns)
        # A patch of sky beside a roof looks like the town to the model. So a seed that is unlike
        # the patches which it reaches without crossing an edge is replaced by their mean.
        reached = resize(spread(parts), (rows, columns)).reshape(rows * columns, -1)
        own, around = features[seeds], unit(reached.T @ features)
        vectors = np.where((own * around).sum(axis=1, keepdims=True) > TYPICAL, own, around)
        own_colors = np.tensordot(parts, scaled, ((0, 1), (0, 1)))
        bonus = COLOR_BONUS * np.exp(-np.square(colors[:, None] - own_colors).sum(axis=2) / 2)
        to_seeds, to_means = ((features @ each.T + bonus).max(axis=1) for each in (vectors, around))
        return _split(features, to_seeds), to_means

    before, to_inside = np.max([read(mark) for mark in marks if mark.selects], axis=0)
    margins = before
    for outside, to_outside in (read(mark) for mark in marks if not mark.selects):
        # A patch that both marks claim goes to the one that it resembles more. Only means are
        # compared, since a mean resembles more patches than a seed does.
        margins = np.minimum(margins, np.maximum(-outside, to_inside - to_outside))
    return before.reshape(rows, columns), margins.reshape(rows, columns)


def _seeds(coverage: Floats32, rows: int, columns: int) -> tuple[Indices, Floats32]:
    """A few of the patches that a mark covers, and its parts (h, w, n) in them, which sum to 1."""
    down, across = np.arange(len(coverage))[:, None], np.arange(coverage.shape[1])
    patch = down * rows // down.size * columns + across * columns // across.size
    shares = np.bincount(patch.ravel(), coverage.ravel())
    covered = np.flatnonzero(shares >= shares.max() / 2)  # not those that a stroke only grazes
    few = covered[np.linspace(0, len(covered) - 1, min(len(covered), _SEEDS)).round().astype(int)]
    parts = (patch[..., None] == few) * coverage[..., None] / shares[few]
    return few, parts.astype(np.float32)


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


def _margins_by_color(lab: Floats32, wanted: Pixels, unwanted: Pixels) -> tuple[Floats32, Floats32]:
    """As `_margins`, but for each pixel, in CIELAB, and without the model."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    to_wanted, to_unwanted = (
        KDTree(lab[marked][:: marked.sum() // 64 + 1]).query(lab)[0] if marked.any() else np.inf
        for marked in (wanted, unwanted)
    )
    before = np.asarray(FARTHEST_COLOR - to_wanted, np.float32)
    return before, np.minimum(before, to_unwanted - to_wanted, dtype=np.float32)


def _connected_to(chosen: Pixels, marked: Pixels) -> Pixels:
    """The chosen areas that hold a mark or lie right beside one that does."""
    areas = areas_of(chosen)
    is_far = (~np.isin(areas, areas[marked])).astype(np.uint8)
    is_close = cv2.distanceTransform(is_far, cv2.DIST_L2, 3) <= POCKET * max(chosen.shape)
    return np.asarray(chosen & np.isin(areas, areas[is_close]))
