"""The view that two shots of one scene share, pixel for pixel.

Keypoints give the framing, optical flow takes up parallax, and what still disagrees (things that
moved, or that one camera could not see) gets no weight.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import cv2
import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.cells import fitted
from colorot.native import together
from colorot.vision.cache import remembered
from colorot.vision.smoothing import blurred, resize, working_copy

SIDE = 640  # smaller copies lose the detail that aligns them, and larger are slow
KEYPOINTS = 1500  # fewer miss a small overlap
RATIO = 0.8  # of the distances to the nearest descriptor and to the next
FEWEST_INLIERS = 10  # fewer agree by chance
MOST_ZOOM = 6  # beyond it, a framing is a false fit
# Detail has to agree in this share of the smaller picture, and of the overlap's detail.
LEAST_AREA, LEAST_AGREEMENT = 0.02, 0.3
AGREEMENT_WITHOUT_KEYPOINTS = 0.7  # higher, since nothing else vouches for that framing
AGREED = 0.8  # of SSIM's structure term; unrelated detail reaches less
FEWEST_PIXELS = 400  # five windows; fewer agree by chance
ONE_WAY = 0.06  # detail with less than this share of its slope across is a line or a gradient
SUPPORT_REACH = 0.04  # of the long side; more lends a shared chart's trust to what is around it
SUPPORT = 0.2, 0.5  # shares of the detail nearby that agree, for no trust and for all

_SUPPORT_SIDE = 64
_BLUR = 1.2  # hides differences in sharpness and noise
_WINDOW = (9, 9)  # in a smaller one, unrelated detail agrees by chance
_FLAT = 3.0**2  # the variance of equalized gray below which a window shows no detail


class Overlap(NamedTuple):
    """All in the source's framing."""

    source: Floats32  # (h, w, 3)
    target: Floats32
    weights: Floats32  # (h, w)


def find_overlap(source_view: Pixels, target_view: Pixels) -> Overlap | None:
    """From two summaries' views. None if they share nothing."""
    source, target = working_copy(source_view, SIDE), working_copy(target_view, SIDE)
    if min(*source.shape[:2], *target.shape[:2]) < 32:
        return None
    for homography, has_keypoints in _framings(source, target):
        if overlap := _aligned(source, target, homography, has_keypoints):
            return overlap
    return None


def _equalized(picture: Floats32, counts: Pixels) -> Pixels:
    """Gray by rank among the pixels that count, which a change of tone leaves alone."""
    gray = (cv2.cvtColor(picture, cv2.COLOR_RGBA2GRAY) * 1023).astype(np.intp).clip(0, 1023)
    histogram = np.bincount(gray[counts], minlength=1024).astype(float)
    histogram = np.minimum(histogram, 0.01 * histogram.sum())  # or a flat sky's noise is detail
    ranks = (histogram.cumsum() - histogram / 2) * (255 / max(histogram.sum(), 1e-9))
    return np.asarray(ranks.astype(np.uint8)[gray])


def _framings(source: Floats32, target: Floats32) -> Iterator[tuple[Floats, bool]]:
    """Homographies from source to target worth trying, and whether keypoints gave them."""
    own, other = together(lambda: _keypoints(source), lambda: _keypoints(target))
    if min(len(own[0]), len(other[0])) >= FEWEST_INLIERS:
        # One for each target point, or repeated texture could pass for a match.
        pairs = _distinct_matches(own[1], other[1])
        if len(pairs) >= FEWEST_INLIERS:
            places = own[0][list(pairs.values())], other[0][list(pairs)]
            # A similarity is the safer guess where few or clustered points would bend a homography.
            similarity, alike = cv2.estimateAffinePartial2D(*places, ransacReprojThreshold=3)
            homography, inliers = cv2.findHomography(*places, cv2.USAC_MAGSAC, 3)
            counts = [0 if kept is None else kept.sum() for kept in (alike, inliers)]
            if homography is not None and counts[1] >= max(FEWEST_INLIERS, 1.1 * counts[0]):
                yield np.asarray(homography), True
            if similarity is not None and counts[0] >= FEWEST_INLIERS:
                yield np.vstack([similarity, [0, 0, 1]]), True
    # An edit of a picture with too little detail for keypoints, such as a sky.
    down, across = np.divide(target.shape[:2], source.shape[:2])
    yield np.diag([across, down, 1]), False


def _distinct_matches(own: Floats32, other: Floats32) -> dict[int, int]:
    """From target to source descriptors. A matrix product is five times as quick as OpenCV."""
    apart, each = (other * other).sum(axis=1) - 2 * own @ other.T, np.arange(len(own))
    nearest, lengths = apart.argmin(axis=1), (own * own).sum(axis=1)
    least = apart[each, nearest] + lengths
    apart[each, nearest] = np.inf
    is_distinct = least < RATIO**2 * (apart.min(axis=1) + lengths)
    return dict(zip(nearest[is_distinct].tolist(), each[is_distinct].tolist(), strict=True))


@remembered
def _keypoints(picture: Floats32) -> tuple[Floats32, Any]:
    counts = picture[..., 3] > 0
    detector = cv2.SIFT.create(KEYPOINTS, contrastThreshold=0.02)
    points, descriptors = detector.detectAndCompute(
        _equalized(picture, counts), counts.view(np.uint8)
    )
    return np.array([point.pt for point in points], np.float32), descriptors


def _aligned(
    source: Floats32, target: Floats32, homography: Floats, has_keypoints: bool
) -> Overlap | None:
    height, width, _ = source.shape
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    warped: Any = cv2.warpPerspective(target, homography, (width, height), flags=flags)
    shared = (warped[..., 3] > 0) & (source[..., 3] > 0)
    if shared.sum() < 32 * 32:
        return None
    middle = np.append(np.argwhere(shared[::4, ::4]).mean(axis=0)[::-1] * 4, 1)
    area_scale = np.linalg.det(homography) / (homography[2] @ middle) ** 3
    if not MOST_ZOOM**-2 < area_scale < MOST_ZOOM**2:
        return None
    own, other = (_equalized(picture, shared) * shared for picture in (source, warped))
    if has_keypoints:
        flow: Any = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
        flow.setFinestScale(1)
        moves = flow.calc(own, other, None).transpose(2, 0, 1)[::-1]
        rows, columns = np.indices(own.shape, np.float32) + moves
        warped, other = (
            cv2.remap(each, columns, rows, cv2.INTER_LINEAR) for each in (warped, other)
        )
    weights = cv2.erode(source[..., 3] * warped[..., 3], np.ones((7, 7), np.uint8))
    agreement, has_detail = _agreement(own, other)
    has_detail &= cv2.erode(weights, np.ones(_WINDOW, np.uint8)) > 0  # a mask's rim is in both
    agrees = has_detail & (agreement > AGREED)
    agreeing = np.count_nonzero(agrees)
    smaller = min(np.count_nonzero(source[..., 3]), np.count_nonzero(target[..., 3]) / area_scale)
    least_agreement = LEAST_AGREEMENT if has_keypoints else AGREEMENT_WITHOUT_KEYPOINTS
    least = LEAST_AREA * smaller, least_agreement * np.count_nonzero(has_detail)
    # Flow can lay any gradient or horizon onto any other, so corners have to agree too.
    if (
        agreeing <= max(least)
        or np.count_nonzero(agrees & _is_cornered(own, other)) < FEWEST_PIXELS
    ):
        return None
    soft: Any = [cv2.GaussianBlur(each, (7, 7), _BLUR)[..., :3] for each in (source, warped)]
    weights *= np.interp(agreement, [0.4, 0.9], [0, 1]).astype(np.float32) * _evenness(own)
    return Overlap(soft[0], soft[1], np.asarray(weights * _support(agrees, has_detail)))


def _agreement(own: Pixels, other: Pixels) -> tuple[Floats32, Pixels]:
    """SSIM's structure term, which is 1 where both are flat too; and where they are not."""
    a, b = (cv2.GaussianBlur(gray.astype(np.float32), (0, 0), _BLUR) for gray in (own, other))
    mean_a, mean_b = cv2.blur(a, _WINDOW), cv2.blur(b, _WINDOW)
    variances: Any = cv2.blur(a * a + b * b, _WINDOW) - mean_a**2 - mean_b**2
    covariance = cv2.blur(a * b, _WINDOW) - mean_a * mean_b
    return (2 * covariance + 2 * _FLAT) / (variances + 2 * _FLAT), variances > 8 * _FLAT


def _is_cornered(*grays: Pixels) -> Pixels:
    """Where both pictures vary in two directions."""
    smooth = (cv2.GaussianBlur(gray, (0, 0), _BLUR) for gray in grays)
    values = (cv2.cornerEigenValsAndVecs(each, _WINDOW[0], 3)[..., :2] for each in smooth)
    return np.asarray(np.all([each[..., 1] > ONE_WAY * each[..., 0] for each in values], axis=0))


def _support(agrees: Pixels, has_detail: Pixels) -> Floats32:
    """Two flat areas agree anyway, so each is trusted as far as the nearest detail agrees."""
    counts = resize(np.dstack([agrees, has_detail]), fitted(agrees.shape, _SUPPORT_SIDE))
    near = blurred(counts, SUPPORT_REACH) + 1e-3 * counts.mean(axis=(0, 1))
    return resize(np.interp(near[..., 0] / near[..., 1], SUPPORT, (1e-6, 1)), agrees.shape)


def _evenness(gray: Pixels) -> Any:
    """Low on edges, where the slightest misalignment pairs two different colors."""
    span = cv2.morphologyEx(gray, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
    return 1 / (1 + (span * np.float32(1 / 48)) ** 2)
