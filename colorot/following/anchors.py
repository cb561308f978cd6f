"""Tracking points from an anchor frame into later frames, and measuring the drift on them.

Only points that both frames show are compared. So a person who walks in, or a view that a pan
brings, is not taken for a change of light, as it would be by comparing histograms.

All sizes here are in pixels of the small copies that `Footage.small` makes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.following.drift import Flags, PointPairs, fit_drift, mapped, refined_vignetting

POINTS = 200  # about; fewer make the drift jitter, and each costs time in every frame
WINDOW = 9  # the side of the patch around a point that is searched for; smaller ones are ambiguous
BLUR = 1.2  # the sigma over which a point's color is averaged; with less, it is too noisy
FLAT = 6  # a patch with less mean texture than this, out of 127, cannot be tracked
UNLIKE = 0.45  # a patch that differs by more than this share of its texture is another thing
# Tracking has failed unless this many points are found, and this share of those with texture.
# Chance alone finds nearly as many.
FEWEST_FOUND, FOUND_SHARE = 8, 0.15
# Without enough found points, this share of all points must agree closely in color. The second
# share is for a jump of the drift, where the fit alone can make half of the points agree.
UNTRACKED_SHARES = 0.3, 0.7
SLIGHT_TURN = 0.03  # a rotation or zoom beyond this distorts a patch too much to be found as it is
SAME_TEXTURE_ZOOM = 1.1  # beyond this factor, the zoom alone makes textures differ
FASTEST_TURN = 0.15  # the rotation or zoom per frame; more comes from points found by chance
CLIPPED = 0.96  # above this value, a channel may be clipped and no longer show the drift
MOST_CLIPPED = 0.1  # the share of a point's pixels that may be clipped; more would bias its color
AGREEING = 0.035  # a point whose color differs by more than this shows another thing
_STOP = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03


class View(NamedTuple):
    """A small copy of a frame, prepared for tracking."""

    texture: Pixels  # local contrast in 8 bits, which is nearly the same under any light
    colors: Pixels  # blurred
    clipped: Pixels  # for each blurred value, the share of its pixels that are clipped

    @classmethod
    def of(cls, colors: Floats32) -> "View":
        red, green, blue = cv2.split(colors + np.float32(0.04))
        light = np.log(red * green * blue)
        pattern = cv2.GaussianBlur(light, (3, 3), 0.7) - cv2.blur(light, (7, 7))
        scale = cv2.blur(abs(pattern), (11, 11)) + 0.08
        texture = (128 + 60 * pattern / scale).clip(0, 255).astype(np.uint8)
        clipped = (colors > CLIPPED).astype(np.float32)
        return cls(texture, *(cv2.GaussianBlur(each, (5, 5), BLUR) for each in (colors, clipped)))

    def contains(self, places: Floats32) -> Flags:
        corner = np.subtract(self.texture.shape[::-1], 1)
        return np.asarray(((places >= 0) & (places <= corner)).all(axis=1))

    def colors_at(self, places: Floats32, magnification: float) -> Floats:
        """A view that is magnified against another is blurred more, to average the same areas.

        Otherwise, a zoom would pass for a change of contrast.
        """
        extra = BLUR * max(magnification**2 - 1, 0) ** 0.5
        is_needed = extra > BLUR / 4
        return _at(
            cv2.GaussianBlur(self.colors, (0, 0), extra) if is_needed else self.colors, places
        )

    def squared_radii(self, places: Floats32) -> Floats:
        """0 at the frame's center, and 1 in its corners."""
        center = np.subtract(self.texture.shape[::-1], 1) / 2
        return np.asarray(((places - center) ** 2).sum(axis=1) / (center @ center + 1e-9))


class Alignment(NamedTuple):
    """How a later frame relates to an anchor."""

    drift: Floats = np.eye(4)  # maps the frame's (r, g, b, 1) to the anchor's
    motion: Floats = np.eye(2, 3)  # maps the anchor's (x, y, 1) to the frame's
    velocity: Floats = np.zeros((2, 3))  # the change of `motion` per frame
    vignetting: float = 0.0  # the log of how much darker the lens makes corners than the center
    shared: float = 1.0  # the share of the anchor's points that the frame still shows
    inside: float = 1.0  # the share of them that lie within the frame, whether seen or hidden
    replaced: float = 0.0  # the share that lie within the frame, and show something else there

    @property
    def zoom(self) -> float:
        return _zoom(self.motion)


@dataclass(frozen=True, eq=False)
class Anchor:
    """A frame with a grid of points, against which later frames are measured."""

    view: View
    places: Floats32  # (n, 2), as x and y
    colors: Floats  # (n, 3)
    is_clipped: Flags  # (n, 3)
    textures: Pixels  # (n,): the mean texture of each point's patch
    slopes: Floats  # (n,): how fast the color changes from pixel to pixel there

    @classmethod
    def of(cls, view: View) -> "Anchor":
        height, width = view.texture.shape
        step = min(max(round((height * width / POINTS) ** 0.5), 1), height, width)
        rows, columns = np.mgrid[step // 2 : height : step, step // 2 : width : step].reshape(2, -1)
        places = np.column_stack([columns, rows]).astype(np.float32)
        textures = cv2.blur(abs(view.texture - np.float32(128)), (WINDOW, WINDOW))[rows, columns]
        across, down = (
            abs(_at(view.colors, places + each) - _at(view.colors, places - each)) / 2
            for each in np.eye(2, dtype=np.float32)
        )
        colors, is_clipped = _at(view.colors, places), _at(view.clipped, places) > MOST_CLIPPED
        return cls(view, places, colors, is_clipped, textures, (across + down).max(axis=1))

    def align(self, view: View, before: Alignment) -> Alignment:
        """`before` is the previous frame's alignment. For another scene, `shared` is 0."""
        places, is_found, motion = self._find(view, before)
        velocity = (motion - before.motion + before.velocity) / 2
        inside = np.flatnonzero(view.contains(places))
        if not len(inside):
            return before._replace(shared=0.0)
        is_clipped, zoom = _at(view.clipped, places) > MOST_CLIPPED, _zoom(motion)
        # A point that has moved toward a corner is darker because of the lens, not the light.
        outward = view.squared_radii(places) - view.squared_radii(self.places)
        pairs = PointPairs(
            view.colors_at(places, zoom) * np.exp(before.vignetting * outward)[:, None],
            self.view.colors_at(self.places, 1 / zoom),
            ~(is_clipped | self.is_clipped),
            is_found,
            self.slopes / min(zoom, 1),
        )
        pairs = PointPairs._make(each[inside] for each in pairs)
        drift = fit_drift(pairs, before.drift)
        errors = abs(mapped(pairs.current, drift).clip(0, 1) - pairs.anchor)
        # Fog and plain walls have no texture to track, so there the colors have to agree.
        enough = max(FEWEST_FOUND, FOUND_SHARE * (self.textures > FLAT).sum())
        has_jumped = abs(mapped(pairs.current, drift - before.drift)).mean() > AGREEING / 2
        is_same = (errors.max(axis=1) < AGREEING / 2).mean() > UNTRACKED_SHARES[int(has_jumped)]
        if pairs.is_found.sum() < enough and not is_same:
            return before._replace(shared=0.0)
        agrees = (errors * ~is_clipped[inside]).max(axis=1) < AGREEING + pairs.slopes
        vignetting = refined_vignetting(pairs, drift, outward[inside], before.vignetting)
        kept, share = agrees.mean(), len(inside) / len(places)
        # In a dissolve, a false drift can make the colors agree, but the texture is gone.
        textured = (self.textures[inside] > FLAT).sum()
        if textured > enough and max(zoom, 1 / zoom) < SAME_TEXTURE_ZOOM:
            kept = min(kept, pairs.is_found.sum() / textured)
        shares = float(share * agrees.mean()), share, float(share * (1 - kept))
        return Alignment(drift, motion, velocity, vignetting, *shares)

    def _find(self, view: View, before: Alignment) -> tuple[Floats32, Flags, Floats]:
        """Each point's place, whether it was tracked there or guessed, and the camera's motion."""
        motion = before.motion + before.velocity
        # Lucas-Kanade only shifts its patches, so any zoom or rotation is undone beforehand.
        is_warped = abs(motion[:, :2] - np.eye(2)).max() > SLIGHT_TURN
        texture, flags = view.texture, cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        if is_warped:
            texture = cv2.warpAffine(texture, motion, texture.shape[::-1], None, flags, 0, (128,))
        places, status, differences = cv2.calcOpticalFlowPyrLK(
            self.view.texture,
            texture,
            self.places,
            self.places.copy() if is_warped else _moved(self.places, motion),
            winSize=(WINDOW, WINDOW),
            maxLevel=2,
            criteria=_STOP,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        places = np.asarray(places, np.float32)
        places = _moved(places, motion) if is_warped else places
        is_alike = differences[:, 0] < UNLIKE * self.textures
        is_found = (status[:, 0] > 0) & is_alike & (self.textures > FLAT)
        if is_found.sum() >= FEWEST_FOUND:
            fitted, _ = cv2.estimateAffinePartial2D(
                self.places[is_found], places[is_found], ransacReprojThreshold=1, maxIters=50
            )
            if fitted is not None and abs(fitted - motion)[:, :2].max() < FASTEST_TURN:
                motion = np.asarray(fitted, np.float64)
        moved = _moved(self.places, motion)
        stays = self._stationary(view, moved, before.drift, ~is_found)
        guesses = np.where(stays[:, None], self.places, moved)
        motion = np.eye(2, 3) if stays.any() else motion
        return np.where(is_found[:, None], places, guesses), is_found, motion

    def _stationary(self, view: View, moved: Floats32, drift: Floats, among: Flags) -> Flags:
        """The points that have stayed in place, if their colors show that the camera did not move.

        In front of a plain wall, all tracked points may lie on a person who walks by.
        """
        errors = [
            abs(mapped(_at(view.colors, each), drift) - self.colors).max(axis=1)
            for each in (moved, self.places)
        ]
        is_inside = view.contains(moved)
        for_moved, for_still = (
            ((better < worse / 3) & (worse > AGREEING / 4) & among & is_inside).sum()
            for better, worse in (errors, errors[::-1])
        )
        return np.asarray((errors[1] < errors[0]) & (for_still > 3 * for_moved + FEWEST_FOUND))


def _at(layers: Pixels, places: Floats32) -> Floats:
    maps = places[None, :, 0], places[None, :, 1]
    found = cv2.remap(layers, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(found[0], np.float64)


def _moved(places: Floats32, motion: Floats) -> Floats32:
    return (places @ motion[:, :2].T + motion[:, 2]).astype(np.float32)


def _zoom(motion: Floats) -> float:
    return max(float(np.hypot(*motion[0, :2])), 0.1)
