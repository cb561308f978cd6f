"""Regions of the source, and the like of each in the target."""

from typing import NamedTuple

import cv2
import numpy as np
from scipy.cluster.hierarchy import fcluster, ward

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.cells import fitted
from colorot.vision.likeness import Likeness
from colorot.vision.smoothing import (
    Smoother,
    as_lab,
    color_vote,
    normalized,
    resize,
)

ROUGH_SIDE, SMALL_SIDE = 240, 144  # for areas and for seams; larger is slower
REGIONS = 7  # with the target's unused part, they fill one vector
SMALLEST = 0.02  # of the picture
OWN_COLOR, LENT_FEATURES, LENT_COLOR = 0.3, 0.7, 0.3  # in telling regions apart
REACH, TARGET_REACH, SEAM_REACH = 0.17, 0.11, 0.2  # of smoothing, as shares of the long side
EDGE, SEAM_EDGE = 1.1, 1.2  # in CIELAB
MOST_SEAM = 0.15  # two regions are one if this much of the smaller runs into the other
ALIKE = 1.5  # how much sooner they are if they have the same colors
UNUSED = 0.2  # target cells that lend less than this share of their due lend nothing


class Regions(NamedTuple):
    source: Floats32  # (h, w, regions), summing to 1
    target: Floats32  # (h, w, regions): where each takes its colors from


def find_regions(likeness: Likeness) -> Regions:
    source, target = likeness.pictures
    rough, small = (resize(source, fitted(source.shape[:2], s)) for s in (ROUGH_SIDE, SMALL_SIDE))
    weights = _from_cells(_clusters(likeness), likeness.source.grid, rough)
    weights = _joined(_snapped(weights, rough, REACH, 2), small)
    weights = _snapped(resize(weights, source.shape), source, REACH, 1)
    target = resize(target, fitted(target.shape[:2], SMALL_SIDE))
    lenders = _from_cells(_lenders(likeness, weights), likeness.target.grid, target)
    lenders = _snapped(lenders, target, TARGET_REACH, 1)[..., :-1]
    return Regions(weights, lenders)


def _clusters(likeness: Likeness) -> Floats:
    """One column for each. Cells go together that are alike and take alike."""
    own, other, plan, *_ = likeness
    lent = plan @ np.hstack([LENT_FEATURES * other.features, LENT_COLOR * other.colors])
    traits, seen = np.hstack([own.features, OWN_COLOR * own.colors, lent]), own.mass > 0
    if seen.sum() <= REGIONS:
        return np.ones((len(seen), 1))
    labels = np.zeros(len(seen), np.intp)
    labels[seen] = fcluster(ward(traits[seen]), REGIONS, "maxclust") - 1
    for _ in range(5):  # k-means, from a start that owes nothing to chance
        members = np.eye(REGIONS)[labels] * own.mass[:, None]
        centers = members.T @ traits / (members.sum(axis=0)[:, None] + 1e-12)
        labels = ((centers**2).sum(axis=1) - 2 * traits @ centers.T).argmin(axis=1)
    return np.asarray(np.eye(REGIONS)[labels] * (seen[:, None] + 1e-3))


def _from_cells(shares: Pixels, grid: tuple[int, int], picture: Floats32) -> Floats32:
    spread = resize(shares.reshape(*grid, -1), picture.shape)
    blurred = cv2.GaussianBlur(spread, (0, 0), 0.7 * len(picture) / grid[0])
    return normalized(blurred.reshape(spread.shape))


def _snapped(weights: Floats32, picture: Floats32, reach: float, rounds: int) -> Floats32:
    """Each pixel sides with the regions that have its color, and then with its smooth area."""
    lab = as_lab(picture)
    smooth, texture = Smoother(lab, reach, EDGE), _texture(lab)
    for _ in range(rounds):
        by_color, by_texture = (
            color_vote(weights, each, picture[..., 3]) for each in (lab, texture)
        )
        voted = normalized(weights * by_color * (by_texture + np.float32(0.2)))
        weights = smooth(normalized(voted * voted * voted))
    return normalized(weights * weights)


def _texture(lab: Floats32) -> Floats32:
    span = cv2.morphologyEx(lab[..., 0], cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    # Opened, so that a smooth area stays smooth right up to its outline.
    return np.asarray(
        10 * np.log(cv2.erode(cv2.blur(span, (3, 3)), np.ones((5, 5), np.uint8)) + 1)
    )[..., None]


def _joined(weights: Floats32, picture: Floats32) -> Floats32:
    """Regions that meet with no edge between them become one: a split sky would be stained."""
    lab, counts, own = as_lab(picture), picture[..., 3], resize(weights, picture.shape)
    spread = Smoother(lab, SEAM_REACH, SEAM_EDGE)(own)
    mixed, votes = (
        np.einsum("ijk,ijl->kl", each * counts[..., None], other) / counts.sum()
        for each, other in ((spread, spread), (own, color_vote(own, lab, counts)))
    )
    shared = votes / (np.einsum("ijk,ij->k", own, counts)[:, None] / counts.sum() + 1e-9)
    leaning = 1 + ALIKE * np.minimum(shared, shared.T) ** 2
    groups = np.eye(len(mixed), dtype=np.float32)
    while groups.shape[1] > 1:
        between = groups.T @ mixed @ groups
        areas = between.sum(axis=1) + 1e-9
        seams = groups.T @ (mixed * leaning) @ groups / np.minimum.outer(areas, areas) + (
            areas < SMALLEST
        )
        np.fill_diagonal(seams, 0)
        kept, gone = np.unravel_index(seams.argmax(), seams.shape)
        if seams[kept, gone] < MOST_SEAM:
            break
        groups[:, kept] += groups[:, gone]
        groups = np.delete(groups, gone, axis=1)
    return np.asarray(weights @ groups)


def _lenders(likeness: Likeness, weights: Floats32) -> Floats:
    """How much each target cell lends to each region, and in a last column, to none."""
    own, other, plan, *_ = likeness
    members = resize(weights, own.grid).reshape(len(plan), -1) ** 2 * own.mass[:, None]
    lent = plan.T @ (members / (members.sum(axis=0) + 1e-30)) / (other.mass[:, None] + 1e-12)
    return normalized(np.column_stack([lent, np.full(len(lent), UNUSED)])).astype(np.float64)
