"""How the colors of the same things differ between two frames.

Spots of one frame are found again in the other, so that whatever walks in, and whatever a pan
brings, has no say. Shares of colors could not tell those from a change of light.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from colorot.arrays import Floats, Singles

SPOTS = 200  # about; fewer make the drift jitter, and each costs time in every frame
WINDOW = 9  # cells a side, around a spot, that are searched for
FLAT = 6  # the mean detail, of 127, under which a window has none to be found by
UNLIKE = 0.55  # of its detail, by which a window may differ and still be the same thing
FEWEST_FOUND, FOUND_SHARE = 8, 0.15  # of the spots with detail; chance finds nearly as many
CLIPPED = 0.02, 0.96  # beyond these, a channel no longer shows how it changes
AGREEING = 0.035  # the difference of colors up to which a spot still shows the same thing
NOISE = 0.003  # of a spot's color, where it lies on no slope
RIDGE = 2e-4  # holds the map to plain gains along colors that the spots lack
_STOP = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03


class View(NamedTuple):
    """A small copy of a frame, prepared."""

    detail: NDArray[np.uint8]  # its pattern, much the same under any light
    layers: Singles  # (h, w, 6): blurred colors, and how near each is to a clipped one

    @classmethod
    def of(cls, colors: Singles) -> "View":
        red, green, blue = cv2.split(colors + np.float32(0.04))
        light = np.log(red * green * blue)
        pattern = cv2.GaussianBlur(light, (3, 3), 0.7) - cv2.blur(light, (7, 7))
        scale = cv2.blur(abs(pattern), (11, 11)) + 0.08
        detail = (128 + 60 * pattern / scale).clip(0, 255).astype(np.uint8)
        clipped = ((colors < CLIPPED[0]) | (colors > CLIPPED[1])).astype(np.float32)
        layers = [cv2.GaussianBlur(each, (5, 5), 1.2) for each in (colors, clipped)]
        return cls(detail, np.concatenate(layers, axis=2, dtype=np.float32))

    def at(self, places: Singles) -> Floats:
        """(n, 6), for places (n, 2) as x and y."""
        halves = (
            np.ascontiguousarray(self.layers[..., :3]),
            np.ascontiguousarray(self.layers[..., 3:]),
        )
        maps = places[None, :, 0], places[None, :, 1]
        found = [
            cv2.remap(each, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)[0]
            for each in halves
        ]
        return np.hstack(found, dtype=np.float64)


class Link(NamedTuple):
    """From a later frame to an anchor."""

    drift: Floats = np.eye(4)  # takes its (r, g, b, 1) to the anchor's
    motion: Floats = np.eye(2, 3)  # takes the anchor's (x, y, 1) to its
    shared: float = 1.0  # of the anchor's spots, which it still shows


@dataclass(frozen=True, eq=False)
class Anchor:
    view: View
    places: Singles
    values: Floats  # of `View.at`
    details: Floats
    slopes: Floats  # of the colors, where a spot that is a little off errs most

    @classmethod
    def of(cls, view: View) -> "Anchor":
        height, width = view.detail.shape
        step = max(round((height * width / SPOTS) ** 0.5), 1)
        rows, columns = np.mgrid[step // 2 : height : step, step // 2 : width : step].reshape(2, -1)
        places = np.column_stack([columns, rows]).astype(np.float32)
        details = cv2.blur(abs(view.detail - np.float32(128)), (WINDOW, WINDOW))[rows, columns]
        steps = np.array([[1, 0], [0, 1]], np.float32)
        slopes = sum(abs(view.at(places + each) - view.at(places - each)) for each in steps)
        return cls(
            view, places, view.at(places), details, np.asarray(slopes)[:, :3].max(axis=1) / 2
        )

    def link(self, view: View, before: Link) -> Link:
        """`before` is that of the frame before. Nothing is shared with another scene."""
        places, is_found, motion = self._find(view, before.motion)
        is_inside = ((places >= 0) & (places <= np.subtract(view.detail.shape[::-1], 1))).all(
            axis=1
        )
        is_found, detailed = is_found & is_inside, (self.details > FLAT).sum()
        if detailed < 2 * FEWEST_FOUND:  # as in fog, which has only its colors to go by
            is_found = is_inside
        if is_found.sum() < max(FEWEST_FOUND, FOUND_SHARE * detailed):
            return before._replace(shared=0.0)
        values = view.at(places)
        is_clear = is_inside[:, None] & (np.maximum(values, self.values)[:, 3:] < 0.1)
        own = np.column_stack([values[:, :3], np.ones(len(values))])
        drift, errors = self._fit(own, is_clear, is_found, before.drift)
        return Link(drift, motion, float((is_inside & (errors < AGREEING + self.slopes)).mean()))

    def _find(self, view: View, motion: Floats) -> tuple[Singles, NDArray[np.bool_], Floats]:
        """Each spot's place, and whether it was seen there or only moved with the others."""
        places, status, differences = cv2.calcOpticalFlowPyrLK(
            self.view.detail, view.detail, self.places, _moved(self.places, motion),
            winSize=(WINDOW, WINDOW), maxLevel=2, criteria=_STOP, flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )  # fmt: skip
        is_alike = differences[:, 0] < UNLIKE * self.details
        is_found = (status[:, 0] > 0) & is_alike & (self.details > FLAT)
        if is_found.sum() >= FEWEST_FOUND:
            fitted, _ = cv2.estimateAffinePartial2D(
                self.places[is_found], places[is_found], ransacReprojThreshold=1, maxIters=50
            )
            motion = motion if fitted is None else np.asarray(fitted, np.float64)
        return np.where(is_found[:, None], places, _moved(self.places, motion)), is_found, motion

    def _fit(
        self, own: Floats, is_clear: NDArray[np.bool_], is_found: NDArray[np.bool_], drift: Floats
    ) -> tuple[Floats, Floats]:
        """The affine map from these colors to the anchor's, and what it misses at each spot."""
        wanted, drift = self.values[:, :3], drift.copy()
        ratios = (wanted + 1e-3) / np.maximum(own @ drift[:3].T + 1e-3, 1e-3)
        for channel in range(3):  # the median survives a jump in exposure
            if (usable := is_clear[:, channel] & is_found).sum() >= FEWEST_FOUND:
                drift[channel] *= _median(ratios[usable, channel])
        for _ in range(3):
            mapped = own @ drift[:3].T
            errors = (abs(mapped - wanted) * is_clear).max(axis=1)
            noise = NOISE + self.slopes / 4
            limit = 4 * max(_median((errors / noise)[is_found]), 0.5) * noise
            trust = np.maximum(1 - (errors / limit) ** 2, 0) ** 2 * (NOISE / noise) ** 2
            weights = (trust[:, None] * is_clear).T / (trust.sum() + 1e-9)
            # Regressing on one side's colors alone would take their noise for lost contrast.
            middle = np.column_stack([(mapped + wanted) / 2, own[:, 3]])
            weighed = weights[:, None] * middle.T
            gains = ((weights * wanted.T).sum(axis=1) + 1e-3 * np.diag(drift)[:3]) / (
                (weights * own[:, :3].T).sum(axis=1) + 1e-3
            )
            right = np.einsum("cin,nc->ci", weighed, wanted) + RIDGE * np.eye(3, 4) * gains[:, None]
            drift[:3] = np.linalg.solve(weighed @ own + RIDGE * np.eye(4), right[..., None])[..., 0]
        return drift, errors


def _moved(places: Singles, motion: Floats) -> Singles:
    return (places @ motion[:, :2].T + motion[:, 2]).astype(np.float32)


def _median(values: Floats) -> float:
    """NumPy's own takes several times as long on so few."""
    return float(np.sort(values)[len(values) // 2])
