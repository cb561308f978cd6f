"""A clip's course: for each frame, how far its colors have drifted and its view has moved on."""

from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.video.anchors import CLIPPED, Anchor, Link, View
from colorot.video.fades import Level, marked

WEAK = 0.35  # of an anchor's spots; with fewer shared, the frame before takes its place
FOUND_AGAIN = 0.5  # with fewer, a view that was covered might be taken up too soon
LOST = 0.2  # with fewer shared even then, the drift is not known
IN_PLACE = 0.8  # of its spots are inside the frame, if a view was covered and has not moved away
PATIENCE = 3.0  # seconds for which a view that was covered is still looked for
NEW_VIEW = 0.15  # the mean change of color from which a lost frame counts as a whole new view
_LAYOUT_CELL = 8  # cells a side that are averaged, so that small motion changes little

STEP = np.dtype(
    [
        ("second", "f8"),
        ("contrast", "f4"),
        ("is_picture", "?"),  # the rest is known only for these
        ("is_lost", "?"),  # nothing of the frame before was found in it
        ("change", "f4"),  # of its colors' layout, since the frame before
        ("travel", "f4"),  # views that have gone by
        ("drift", "f8", (4, 4)),  # takes its colors to those of the frame before
        ("peaks", "f4", 3),  # its highlights
        ("clipped", "f4", 3),  # the share of its values that are at the top
    ]
)


class _Hold(NamedTuple):
    """An anchor in use."""

    anchor: Anchor
    drift: Floats  # from its colors to those of the first anchor since the track was lost
    travel: float
    link: Link  # of the latest frame that showed it
    seen: float  # that frame's second


class _Tracker:
    def __init__(self, view: View, second: float) -> None:
        self._view, self._second = view, second
        self._drift, self.travel = np.eye(4), 0.0
        self._hold = self._held()
        self._covered: _Hold | None = None

    def follow(self, view: View, second: float, change: float) -> Floats | None:
        """The map from its colors to those of the frame before, if that can be told."""
        hold = self._found_again(view, second) or _linked(self._hold, view, second)
        if hold.link.shared < WEAK:
            last = self._hold.link
            if self._covered is None and last.inside > IN_PLACE:
                self._covered = self._hold._replace(link=last._replace(pace=Link().pace))
            hold = _linked(self._held()._replace(link=Link(pace=last.pace)), view, second)
        self._view, self._second, before = view, second, self._drift
        if hold.link.shared < LOST or np.linalg.det(hold.link.drift) <= 0:
            self._drift, self.travel = np.eye(4), self.travel + min(change / NEW_VIEW, 1)
            self._hold, self._covered = self._held(), None
            return None
        self._hold, self._drift = hold, hold.drift @ hold.link.drift
        self.travel = hold.travel + 1 - hold.link.shared
        return np.asarray(np.linalg.solve(before, self._drift), np.float64)

    def _held(self) -> _Hold:
        return _Hold(Anchor.of(self._view), self._drift, self.travel, Link(), self._second)

    def _found_again(self, view: View, second: float) -> _Hold | None:
        """As when someone has passed close to the camera."""
        if self._covered is None or second > self._covered.seen + PATIENCE:
            self._covered = None
        elif (hold := _linked(self._covered, view, second)).link.shared > FOUND_AGAIN:
            self._covered = None
            return hold
        return None


def track(frames: Iterable[tuple[Level, Floats32]]) -> np.ndarray:
    """A `STEP` for each small copy."""
    steps, tracker, before = array("B"), None, None
    for level, small, is_left_out in marked((level, each.astype("f2")) for level, each in frames):
        step = np.zeros((), STEP)
        step["second"], step["contrast"] = level.second, level.contrast
        if not is_left_out:
            colors = small.astype(np.float32)
            view = View.of(colors)
            layout = _layout(colors)
            change = 0.0 if before is None else float(abs(layout - before).mean())
            drift = tracker.follow(view, level.second, change) if tracker else np.eye(4)
            tracker, before = tracker or _Tracker(view, level.second), layout
            step["is_picture"], step["is_lost"], step["change"] = True, drift is None, change
            step["travel"], step["drift"] = tracker.travel, np.eye(4) if drift is None else drift
            planes = np.sort(colors[::2, ::2].reshape(-1, 3).T.copy())
            step["peaks"] = planes[:, int(0.995 * planes.shape[1])]
            step["clipped"] = (planes > CLIPPED).mean(axis=1)
        steps.frombytes(step.tobytes())
    return np.frombuffer(steps, STEP)


def _linked(hold: _Hold, view: View, second: float) -> _Hold:
    return hold._replace(link=hold.anchor.link(view, hold.link), seen=second)


def _layout(colors: Floats32) -> Floats32:
    cell = min(_LAYOUT_CELL, *colors.shape[:2])
    rows, columns = len(colors) // cell, colors.shape[1] // cell
    bands = colors[: rows * cell, : columns * cell].reshape(rows, cell, -1).mean(axis=1)
    return np.asarray(bands.reshape(rows, columns, cell, 3).mean(axis=2))
