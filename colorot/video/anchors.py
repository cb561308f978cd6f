"""Finding the things of one frame again in a later one.

Drift is measured on these alone, so that whatever walks in, and whatever a pan brings, has no say.
Shares of colors could not tell those from a change of light.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.video.drift import Flags, Spots, fit_drift, mapped

SPOTS = 200  # about; fewer make the drift jitter, and each costs time in every frame
WINDOW = 9  # cells a side, around a spot, that are searched for
FLAT = 6  # the mean detail, of 127, under which a window has none to be found by
UNLIKE = 0.45  # of its detail, by which a window may differ and still be the same thing
FEWEST_FOUND, FOUND_SHARE = 8, 0.15  # of the spots with detail; chance finds nearly as many
# If few are found, so many of all must agree closely: under the old drift, and after a jump of it,
# where the fit alone can bring half of them together.
BLIND_SHARES = 0.3, 0.7
SHARPEST_TURN = 0.15  # or zoom, from one frame to the next; more comes from spots found by chance
CLIPPED = 0.96  # above this, a channel may no longer show how it changes
TOUCHED = 0.1  # of a spot may be clipped; more would bias its color
AGREEING = 0.035  # the difference of colors up to which a spot still shows the same thing
_STOP = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03


class View(NamedTuple):
    """A small copy of a frame, prepared."""

    detail: Pixels  # its pattern in 8 bits, much the same under any light
    colors: Pixels  # blurred
    clipped: Pixels  # the share of each of those that is

    @classmethod
    def of(cls, colors: Floats32) -> "View":
        red, green, blue = cv2.split(colors + np.float32(0.04))
        light = np.log(red * green * blue)
        pattern = cv2.GaussianBlur(light, (3, 3), 0.7) - cv2.blur(light, (7, 7))
        scale = cv2.blur(abs(pattern), (11, 11)) + 0.08
        detail = (128 + 60 * pattern / scale).clip(0, 255).astype(np.uint8)
        clipped = (colors > CLIPPED).astype(np.float32)
        return cls(detail, *(cv2.GaussianBlur(each, (5, 5), 1.2) for each in (colors, clipped)))

    def holds(self, places: Floats32) -> Flags:
        corner = np.subtract(self.detail.shape[::-1], 1)
        return np.asarray(((places >= 0) & (places <= corner)).all(axis=1))


class Link(NamedTuple):
    """From a later frame to an anchor."""

    drift: Floats = np.eye(4)  # takes its (r, g, b, 1) to the anchor's
    motion: Floats = np.eye(2, 3)  # takes the anchor's (x, y, 1) to its
    pace: Floats = np.zeros((2, 3))  # by which that changes from frame to frame
    shared: float = 1.0  # of the anchor's spots, which it still shows
    inside: float = 1.0  # of them, which lie in it, shown or covered


@dataclass(frozen=True, eq=False)
class Anchor:
    view: View
    places: Floats32  # (n, 2), as x and y
    colors: Floats
    is_clipped: Flags
    details: Pixels
    slopes: Floats  # of the colors

    @classmethod
    def of(cls, view: View) -> "Anchor":
        height, width = view.detail.shape
        step = min(max(round((height * width / SPOTS) ** 0.5), 1), height, width)
        rows, columns = np.mgrid[step // 2 : height : step, step // 2 : width : step].reshape(2, -1)
        places = np.column_stack([columns, rows]).astype(np.float32)
        details = cv2.blur(abs(view.detail - np.float32(128)), (WINDOW, WINDOW))[rows, columns]
        across, down = (
            abs(_at(view.colors, places + each) - _at(view.colors, places - each)) / 2
            for each in np.eye(2, dtype=np.float32)
        )
        colors, is_clipped = _at(view.colors, places), _at(view.clipped, places) > TOUCHED
        return cls(view, places, colors, is_clipped, details, (across + down).max(axis=1))

    def link(self, view: View, before: Link) -> Link:
        """`before` is that of the frame before. Nothing is shared with another scene."""
        places, is_found, motion = self._find(view, before)
        pace = (motion - before.motion + before.pace) / 2
        inside = np.flatnonzero(view.holds(places))
        if not len(inside):
            return before._replace(shared=0.0)
        own, is_clipped = _at(view.colors, places), _at(view.clipped, places) > TOUCHED
        spots = Spots(own, self.colors, ~(is_clipped | self.is_clipped), is_found, self.slopes)
        spots = Spots._make(each[inside] for each in spots)
        drift = fit_drift(spots, before.drift)
        errors = abs(mapped(spots.own, drift).clip(0, 1) - spots.wanted)
        # Fog and plain walls have only their colors to go by.
        enough = max(FEWEST_FOUND, FOUND_SHARE * (self.details > FLAT).sum())
        has_jumped = abs(mapped(spots.own, drift - before.drift)).mean() > AGREEING / 2
        is_same = (errors.max(axis=1) < AGREEING / 2).mean() > BLIND_SHARES[int(has_jumped)]
        if spots.is_found.sum() < enough and not is_same:
            return before._replace(shared=0.0)
        agrees = (errors * ~is_clipped[inside]).max(axis=1) < AGREEING + spots.slopes
        return Link(
            drift, motion, pace, float(agrees.sum() / len(places)), len(inside) / len(places)
        )

    def _find(self, view: View, before: Link) -> tuple[Floats32, Flags, Floats]:
        """Each spot's place, whether it was seen there or only guessed, and their common motion."""
        motion = before.motion + before.pace
        places, status, differences = cv2.calcOpticalFlowPyrLK(
            self.view.detail,
            view.detail,
            self.places,
            _moved(self.places, motion),
            winSize=(WINDOW, WINDOW),
            maxLevel=2,
            criteria=_STOP,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        is_alike = differences[:, 0] < UNLIKE * self.details
        is_found = (status[:, 0] > 0) & is_alike & (self.details > FLAT)
        if is_found.sum() >= FEWEST_FOUND:
            fitted, _ = cv2.estimateAffinePartial2D(
                self.places[is_found], places[is_found], ransacReprojThreshold=1, maxIters=50
            )
            if fitted is not None and abs(fitted - motion)[:, :2].max() < SHARPEST_TURN:
                motion = np.asarray(fitted, np.float64)
        moved = _moved(self.places, motion)
        stays = self._stays(view, moved, before.drift, ~is_found)
        guesses = np.where(stays[:, None], self.places, moved)
        motion = np.eye(2, 3) if stays.any() else motion
        return np.where(is_found[:, None], places, guesses), is_found, motion

    def _stays(self, view: View, moved: Floats32, drift: Floats, among: Flags) -> Flags:
        """Before a plain wall, all that is found may be one who walks, while the wall stays."""
        errors = [
            abs(mapped(_at(view.colors, each), drift) - self.colors).max(axis=1)
            for each in (moved, self.places)
        ]
        is_inside = view.holds(moved)
        for_moved, for_still = (
            ((one < other / 3) & (other > AGREEING / 4) & among & is_inside).sum()
            for one, other in (errors, errors[::-1])
        )
        return np.asarray((errors[1] < errors[0]) & (for_still > 3 * for_moved + FEWEST_FOUND))


def _at(layers: Pixels, places: Floats32) -> Floats:
    maps = places[None, :, 0], places[None, :, 1]
    found = cv2.remap(layers, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(found[0], np.float64)


def _moved(places: Floats32, motion: Floats) -> Floats32:
    return (places @ motion[:, :2].T + motion[:, 2]).astype(np.float32)
