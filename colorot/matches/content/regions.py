"""Dividing the source into regions, and finding where in the target each takes its colors from."""

from typing import NamedTuple

import cv2
import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.cells import fitted, gaussian_blur
from colorot.vision.patches import unit
from colorot.vision.similarity import Comparison
from colorot.vision.smoothing import Smoother, as_lab, color_likelihood, normalized, resize

ROUGH_SIDE, SMALL_SIDE = (
    240,
    144,
)  # of the copies for finding areas and for merging; larger is slower
# With more regions, or with less blur (in patches) before they are found, two shots of one burst
# are divided differently, and come out in different colors.
REGIONS, FEATURE_BLUR = 5, 0.7
# Clusters whose mean features have this cosine are one kind of thing, and get one map. With a
# higher value, a lake or a sofa is cut in two at random; with less, a town merges with its sky.
SAME_KIND = 0.7
SMALLEST = 0.02  # a region with less of the picture is merged into a neighbor
# Patches are clustered by their own features and, with these weights, by their own color and by the
# features and the color of their matches in the target.
COLOR_WEIGHT, MATCHED_FEATURES_WEIGHT, MATCHED_COLOR_WEIGHT = 0.3, 0.3, 0.1
# The reach of edge-aware smoothing, as shares of the long side; less leaves the patch grid visible.
REACH, TARGET_REACH, SEAM_REACH = 0.17, 0.11, 0.2
EDGE, SEAM_EDGE = 1.1, 1.2  # the step in CIELAB that stops that smoothing
MOST_SEAM = 0.25  # two regions are merged if smoothing carries this much of the smaller across
SAME_COLORS_BONUS = 1.5  # how much sooner two regions are merged if they have the same colors
UNUSED = 0.2  # a target patch that gives less than this share of its mass belongs to no region


class Regions(NamedTuple):
    source: Floats32  # (h, w, regions), summing to 1
    target: Floats32  # (h, w, regions): where each takes its colors from


def find_regions(comparison: Comparison) -> Regions:
    source, target = comparison.source.picture, comparison.target.picture
    rough, small = (resize(source, fitted(source.shape[:2], s)) for s in (ROUGH_SIDE, SMALL_SIDE))
    weights = _from_patches(_clusters(comparison), comparison.source.shape, rough)
    weights = _merged(_snapped(weights, rough, REACH, 2), small)
    weights = _snapped(resize(weights, source.shape), source, REACH, 1)
    target = resize(target, fitted(target.shape[:2], SMALL_SIDE))
    matched = _from_patches(_matched_patches(comparison, weights), comparison.target.shape, target)
    return Regions(weights, _snapped(matched, target, TARGET_REACH, 1)[..., :-1])


def _clusters(comparison: Comparison) -> Floats:
    """(patches, clusters): patches go together if they are similar, and their matches are too."""
    from scipy.cluster.hierarchy import average, fcluster, ward  # slow to import

    source, (features, target_features) = comparison.source, comparison.features
    matched = comparison.plan @ np.hstack(
        [MATCHED_FEATURES_WEIGHT * target_features, MATCHED_COLOR_WEIGHT * comparison.target.colors]
    )
    vectors = np.hstack([features, COLOR_WEIGHT * source.colors, matched])
    planes = gaussian_blur(vectors.T.reshape(-1, *source.shape), FEATURE_BLUR)
    vectors = planes.reshape(len(planes), -1).T
    is_visible = source.mass > 0
    if is_visible.sum() <= REGIONS:
        return np.ones((len(vectors), 1))
    labels = np.zeros(len(vectors), np.intp)
    labels[is_visible] = fcluster(ward(vectors[is_visible]), REGIONS, "maxclust") - 1
    for _ in range(5):  # k-means by the patches' masses, from Ward's start, which is not random
        members = np.eye(REGIONS)[labels] * source.mass[:, None]
        centers = members.T @ vectors / (members.sum(axis=0)[:, None] + 1e-12)
        labels = ((centers**2).sum(axis=1) - 2 * vectors @ centers.T).argmin(axis=1)
    means = unit((np.eye(REGIONS)[labels].T * source.mass) @ source.features)
    distances = (1 - means @ means.T).clip(0)[np.triu_indices(REGIONS, 1)]
    kinds = fcluster(average(distances), 1 - SAME_KIND, "distance") - 1
    return np.asarray(np.eye(kinds.max() + 1)[kinds[labels]] * (is_visible[:, None] + 1e-3))


def _from_patches(shares: Pixels, grid: tuple[int, int], picture: Floats32) -> Floats32:
    """Shares (patches, regions), spread smoothly over the picture's pixels."""
    spread = resize(shares.reshape(*grid, -1), picture.shape)
    blurred = cv2.GaussianBlur(spread, (0, 0), 0.7 * len(picture) / grid[0])
    return normalized(blurred.reshape(spread.shape))


def _snapped(weights: Floats32, picture: Floats32, reach: float, rounds: int) -> Floats32:
    """Move the regions' outlines onto the picture's edges.

    Each pixel first leans toward the regions that have its color and texture. The weights are then
    sharpened, and smoothed up to the nearest edges.
    """
    lab = as_lab(picture)
    smooth, texture = Smoother(lab, reach, EDGE), _texture(lab)
    for _ in range(rounds):
        by_color, by_texture = (
            color_likelihood(weights, each, picture[..., 3]) for each in (lab, texture)
        )
        voted = normalized(weights * by_color * (by_texture + np.float32(0.2)))
        weights = smooth(normalized(voted * voted * voted))
    return normalized(weights * weights)


def _texture(lab: Floats32) -> Floats32:
    """(h, w, 1): the log of the local range of lightness."""
    span = cv2.morphologyEx(lab[..., 0], cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    # Eroded, so that a smooth area counts as smooth right up to its outline.
    eroded = cv2.erode(cv2.blur(span, (3, 3)), np.ones((5, 5), np.uint8))
    return np.asarray(10 * np.log(eroded + 1))[..., None]


def _merged(weights: Floats32, picture: Floats32) -> Floats32:
    """Merge regions that meet with no edge between them: a sky in two parts would show a stain."""
    lab, counts, small = as_lab(picture), picture[..., 3], resize(weights, picture.shape)
    spread = Smoother(lab, SEAM_REACH, SEAM_EDGE)(small)
    overlaps, votes = (
        np.einsum("ijk,ijl->kl", first * counts[..., None], second) / counts.sum()
        for first, second in ((spread, spread), (small, color_likelihood(small, lab, counts)))
    )
    shared = votes / (np.einsum("ijk,ij->k", small, counts)[:, None] / counts.sum() + 1e-9)
    bonus = 1 + SAME_COLORS_BONUS * np.minimum(shared, shared.T) ** 2
    groups = np.eye(len(overlaps), dtype=np.float32)
    while groups.shape[1] > 1:
        areas = (groups.T @ overlaps @ groups).sum(axis=1) + 1e-9
        seams = groups.T @ (overlaps * bonus) @ groups / np.minimum.outer(areas, areas)
        seams += areas < SMALLEST
        np.fill_diagonal(seams, 0)
        kept, gone = np.unravel_index(seams.argmax(), seams.shape)
        if seams[kept, gone] < MOST_SEAM:
            break
        groups[:, kept] += groups[:, gone]
        groups = np.delete(groups, gone, axis=1)
    return np.asarray(weights @ groups)


def _matched_patches(comparison: Comparison, weights: Floats32) -> Floats:
    """(target patches, regions + 1): each patch's share in each region, and lastly in none."""
    source, plan = comparison.source, comparison.plan
    members = resize(weights, source.shape).reshape(len(plan), -1) ** 2 * source.mass[:, None]
    given = plan.T @ (members / (members.sum(axis=0) + 1e-30))
    given /= comparison.target.mass[:, None] + 1e-12
    return normalized(np.column_stack([given, np.full(len(given), UNUSED)])).astype(np.float64)
