"""Aligning two photos of one scene, to find the pixels that correspond.

Keypoints give a homography, and optical flow corrects for parallax. Whatever still disagrees, such
as objects that moved or that one camera could not see, gets no weight.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import cv2
import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.cells import fitted
from colorot.native import concurrently
from colorot.vision.cache import remembered
from colorot.vision.smoothing import blurred, resize, working_copy

# The long side of the working copies. Smaller ones lose the detail that aligns them, and larger
# ones are slow.
SIDE = 640
KEYPOINTS = 1500  # with fewer, a small overlap is missed
RATIO = 0.8  # Lowe's ratio test: the nearest descriptor's distance over the second nearest's
MIN_INLIERS = 10  # fewer keypoints than this can fit a homography by chance
MAX_ZOOM = 6  # a homography that scales by more than this is taken to be a false fit
# The pixels whose detail agrees must cover the first fraction of the smaller picture, and make up
# the second fraction of all detailed pixels in the overlap.
MIN_AREA, MIN_AGREEMENT = 0.02, 0.3
# An alignment that no keypoints support needs this higher fraction in place of `MIN_AGREEMENT`.
AGREEMENT_WITHOUT_KEYPOINTS = 0.7
# Detail agrees where SSIM's contrast-structure term exceeds this. Unrelated detail stays below it.
MIN_SSIM = 0.8
# This many agreeing pixels, about five windows' worth, must lie on corners. Fewer can agree by
# chance.
MIN_CORNER_PIXELS = 400
# Where the structure tensor's smaller eigenvalue is below this fraction of its larger one, the
# detail is a line or a gradient, and not a corner.
MIN_EIGENVALUE_RATIO = 0.06
# The sigma within which agreeing detail supports a pixel, as a fraction of the long side. With
# more, a color chart that is in both photos would lend its support to its surroundings.
SUPPORT_REACH = 0.04
# A pixel's weight rises from none to full as the fraction of nearby detail that agrees goes from
# the first to the second.
SUPPORT = 0.2, 0.5
# Pictures that already line up are compared at this long side. At less, small things lose their
# colors to their surroundings, and more only takes longer.
LINED_UP_SIDE = 208
# They line up if this fraction of their detail reaches this SSIM. With a laxer limit, a shift of a
# few pixels passes, which pairs unlike colors. With a stricter one, a large edit does not pass.
LINED_UP_SHARE, LINED_UP_SSIM = 0.5, 0.95

_SUPPORT_SIDE = 64  # the long side of the grid on which nearby agreement is measured
_BLUR = 1.2  # a Gaussian sigma in pixels, which hides differences in sharpness and noise
_WINDOW = (9, 9)  # SSIM's window; in a smaller one, unrelated detail agrees by chance
# SSIM's stabilizing constant, as a variance of equalized gray. Windows that vary less are flat.
_FLAT = 3.0**2
_MIN_DETAIL = 8 * _FLAT  # a window has detail if the two pictures' variances sum to more
_MIN_SIDE = 32  # a smaller picture, or an overlap smaller than this squared, is not aligned
# The largest fraction of the pixels that one gray level counts for in equalizing. Without this
# limit, the noise of a flat sky would be stretched into detail.
_CLIP_LIMIT = 0.01
_RANSAC_PIXELS = 3  # the largest reprojection error of an inlier
_HOMOGRAPHY_MARGIN = 1.1  # a homography needs this many times the inliers of a similarity
_AGREEMENT_RAMP = 0.4, 0.9  # a pixel's weight rises from 0 to 1 between these SSIM values
_EDGE_SPAN = 48  # a pixel's weight is halved where equalized gray varies this much around it


class Overlap(NamedTuple):
    """Both photos, slightly blurred and aligned on the source's pixel grid."""

    source: Floats32  # (h, w, 3)
    target: Floats32  # (h, w, 3)
    weights: Floats32  # (h, w): from 0 to 1, how surely the two pixels show the same thing
    is_lined_up: bool = False  # as it was given, so the pairs hold no error of an alignment


def lined_up(source_copy: Pixels, target_copy: Pixels) -> Overlap | None:
    """As `find_overlap`, but quick, and only for pictures with the same framing, at any sizes."""
    shape = min(fitted(each.shape[:2], LINED_UP_SIDE) for each in (source_copy, target_copy))
    if min(shape) < _MIN_SIDE:
        return None
    source, target = (
        resize(working_copy(each, LINED_UP_SIDE), shape) for each in (source_copy, target_copy)
    )
    shared = (source[..., 3] > 0) & (target[..., 3] > 0)
    grays = [equalized(each, shared) * shared for each in (source, target)]
    detail = _Detail.of(source, target, *grays)
    close = np.count_nonzero(detail.is_there & (detail.agreement > LINED_UP_SSIM))
    smaller = min(np.count_nonzero(each[..., 3]) for each in (source, target))
    least = MIN_AREA * smaller, LINED_UP_SHARE * np.count_nonzero(detail.is_there)
    if close <= max(least) or not detail.has_corners():
        return None
    return Overlap(source[..., :3], target[..., :3], detail.weights(), is_lined_up=True)


def find_overlap(source_copy: Pixels, target_copy: Pixels) -> Overlap | None:
    """Align the target with the source, or return None if they show nothing in common.

    The arguments are the reduced copies (h, w, 4) that the two photos' summaries hold.
    """
    source, target = working_copy(source_copy, SIDE), working_copy(target_copy, SIDE)
    if min(*source.shape[:2], *target.shape[:2]) < _MIN_SIDE:
        return None
    for homography, has_keypoints in _homographies(source, target):
        if overlap := _aligned(source, target, homography, has_keypoints):
            return overlap
    return None


def equalized(picture: Floats32, counts: Pixels) -> Pixels:
    """Return the picture as 8-bit gray, histogram-equalized over the pixels where `counts` is set.

    Equalizing makes the result nearly independent of any change of tone.
    """
    gray = (cv2.cvtColor(picture, cv2.COLOR_RGBA2GRAY) * 1023).astype(np.intp).clip(0, 1023)
    histogram = np.bincount(gray[counts], minlength=1024).astype(float)
    histogram = np.minimum(histogram, _CLIP_LIMIT * histogram.sum())
    ranks = (histogram.cumsum() - histogram / 2) * (255 / max(histogram.sum(), 1e-9))
    return np.asarray(ranks.astype(np.uint8)[gray])


def _homographies(source: Floats32, target: Floats32) -> Iterator[tuple[Floats, bool]]:
    """Yield homographies (3, 3) from source to target, each with whether keypoints gave it."""
    source_keys, target_keys = concurrently(lambda: _keypoints(source), lambda: _keypoints(target))
    if min(len(source_keys[0]), len(target_keys[0])) >= MIN_INLIERS:
        # Each target keypoint is matched at most once, or repeated texture could pass for an
        # overlap.
        pairs = distinct_matches(source_keys[1], target_keys[1])
        if len(pairs) >= MIN_INLIERS:
            places = source_keys[0][list(pairs.values())], target_keys[0][list(pairs)]
            # A similarity transform is the safer guess where few or clustered points would distort
            # a homography.
            similarity, similarity_inliers = cv2.estimateAffinePartial2D(
                *places, ransacReprojThreshold=_RANSAC_PIXELS
            )
            homography, inliers = cv2.findHomography(*places, cv2.USAC_MAGSAC, _RANSAC_PIXELS)
            counts = [0 if kept is None else kept.sum() for kept in (similarity_inliers, inliers)]
            if homography is not None and counts[1] >= max(
                MIN_INLIERS, _HOMOGRAPHY_MARGIN * counts[0]
            ):
                yield np.asarray(homography), True
            if similarity is not None and counts[0] >= MIN_INLIERS:
                yield np.vstack([similarity, [0, 0, 1]]), True
    # The last guess is that the framing is the same, as in an edited copy of a picture with too
    # little detail for keypoints, such as a sky.
    down, across = np.divide(target.shape[:2], source.shape[:2])
    yield np.diag([across, down, 1]), False


def distinct_matches(source: Floats32, target: Floats32) -> dict[int, int]:
    """Match descriptors by the ratio test. Return each matched target index's source index.

    Doing this by a matrix product is five times as fast as OpenCV's matcher.
    """
    distances, each = (target * target).sum(axis=1) - 2 * source @ target.T, np.arange(len(source))
    nearest, lengths = distances.argmin(axis=1), (source * source).sum(axis=1)
    least = distances[each, nearest] + lengths
    distances[each, nearest] = np.inf
    is_distinct = least < RATIO**2 * (distances.min(axis=1) + lengths)
    return dict(zip(nearest[is_distinct].tolist(), each[is_distinct].tolist(), strict=True))


def keypoints(picture: Floats32, count: int = KEYPOINTS) -> tuple[Floats32, Any]:
    """Return the positions (n, 2) and descriptors (n, 128) of the picture's SIFT keypoints."""
    counts = picture[..., 3] > 0
    detector = cv2.SIFT.create(count, contrastThreshold=0.02)
    points, descriptors = detector.detectAndCompute(
        equalized(picture, counts), counts.view(np.uint8)
    )
    return np.array([point.pt for point in points], np.float32), descriptors


_keypoints = remembered(keypoints)


def _aligned(
    source: Floats32, target: Floats32, homography: Floats, has_keypoints: bool
) -> Overlap | None:
    """Warp the target onto the source. Return the overlap, or None if too little detail agrees."""
    height, width, _ = source.shape
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    warped: Any = cv2.warpPerspective(target, homography, (width, height), flags=flags)
    shared = (warped[..., 3] > 0) & (source[..., 3] > 0)
    if shared.sum() < _MIN_SIDE * _MIN_SIDE:
        return None
    middle = np.append(np.argwhere(shared[::4, ::4]).mean(axis=0)[::-1] * 4, 1)
    area_scale = np.linalg.det(homography) / (homography[2] @ middle) ** 3
    if not MAX_ZOOM**-2 < area_scale < MAX_ZOOM**2:
        return None
    source_gray, target_gray = (equalized(picture, shared) * shared for picture in (source, warped))
    if has_keypoints:
        flow: Any = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
        flow.setFinestScale(1)
        moves = flow.calc(source_gray, target_gray, None).transpose(2, 0, 1)[::-1]
        rows, columns = np.indices(source_gray.shape, np.float32) + moves
        warped, target_gray = (
            cv2.remap(each, columns, rows, cv2.INTER_LINEAR) for each in (warped, target_gray)
        )
    detail = _Detail.of(source, warped, source_gray, target_gray)
    smaller = min(np.count_nonzero(source[..., 3]), np.count_nonzero(target[..., 3]) / area_scale)
    least_agreement = MIN_AGREEMENT if has_keypoints else AGREEMENT_WITHOUT_KEYPOINTS
    least = MIN_AREA * smaller, least_agreement * np.count_nonzero(detail.is_there)
    if np.count_nonzero(detail.agrees) <= max(least) or not detail.has_corners():
        return None
    soft: Any = [cv2.GaussianBlur(each, (7, 7), _BLUR)[..., :3] for each in (source, warped)]
    return Overlap(soft[0], soft[1], detail.weights())


class _Detail(NamedTuple):
    """How the detail of two pictures on one grid agrees. Each array is (h, w)."""

    grays: tuple[Pixels, Pixels]
    valid: Floats32  # how much each pixel counts in both pictures
    agreement: Floats32
    is_there: Pixels
    agrees: Pixels

    @classmethod
    def of(
        cls, source: Floats32, target: Floats32, source_gray: Pixels, target_gray: Pixels
    ) -> "_Detail":
        valid: Any = cv2.erode(source[..., 3] * target[..., 3], np.ones((7, 7), np.uint8))
        agreement, is_there = _agreement(source_gray, target_gray)
        # The edge of the valid area is in both pictures, and must not count as detail that agrees.
        is_there &= cv2.erode(valid, np.ones(_WINDOW, np.uint8)) > 0
        agrees = is_there & (agreement > MIN_SSIM)
        return cls((source_gray, target_gray), valid, agreement, is_there, agrees)

    def has_corners(self) -> bool:
        """Any gradient or horizon can be laid onto any other, so corners have to agree too."""
        return bool(np.count_nonzero(self.agrees & _is_corner(*self.grays)) >= MIN_CORNER_PIXELS)

    def weights(self) -> Floats32:
        agreeing = np.interp(self.agreement, _AGREEMENT_RAMP, [0, 1]).astype(np.float32)
        weights = self.valid * (agreeing * _flatness(self.grays[0]))
        return np.asarray(weights * _support(self.agrees, self.is_there))


def _agreement(source: Pixels, target: Pixels) -> tuple[Floats32, Pixels]:
    """Return SSIM's contrast-structure term (h, w), and where the pictures have detail (h, w).

    The term is also 1 where both pictures are flat.
    """
    a, b = (cv2.GaussianBlur(gray.astype(np.float32), (0, 0), _BLUR) for gray in (source, target))
    mean_a, mean_b = cv2.blur(a, _WINDOW), cv2.blur(b, _WINDOW)
    variances: Any = cv2.blur(a * a + b * b, _WINDOW) - mean_a**2 - mean_b**2
    covariance = cv2.blur(a * b, _WINDOW) - mean_a * mean_b
    return (2 * covariance + 2 * _FLAT) / (variances + 2 * _FLAT), variances > _MIN_DETAIL


def _is_corner(*grays: Pixels) -> Pixels:
    """Return where all the gray pictures vary in two directions, as at a corner."""
    smooth = (cv2.GaussianBlur(gray, (0, 0), _BLUR) for gray in grays)
    values = (cv2.cornerEigenValsAndVecs(each, _WINDOW[0], 3)[..., :2] for each in smooth)
    return np.asarray(
        np.all([each[..., 1] > MIN_EIGENVALUE_RATIO * each[..., 0] for each in values], axis=0)
    )


def _support(agrees: Pixels, has_detail: Pixels) -> Floats32:
    """Return a weight (h, w) for each pixel, by how much of the detail near it agrees.

    Any two flat areas agree, so only the detail around them can tell whether they correspond.
    """
    counts = resize(np.dstack([agrees, has_detail]), fitted(agrees.shape, _SUPPORT_SIDE))
    near = blurred(counts, SUPPORT_REACH) + 1e-3 * counts.mean(axis=(0, 1))
    return resize(np.interp(near[..., 0] / near[..., 1], SUPPORT, (1e-6, 1)), agrees.shape)


def _flatness(gray: Pixels) -> Any:
    """Return a weight (h, w) that is low on edges, where any misalignment pairs unlike colors."""
    span = cv2.morphologyEx(gray, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
    return 1 / (1 + (span * np.float32(1 / _EDGE_SPAN)) ** 2)
