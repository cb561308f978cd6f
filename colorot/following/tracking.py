"""Measuring, for each frame of a clip, how its colors have drifted and how far its view has moved.

Movement is counted in *views*: it is 1 when all that a frame showed has been replaced.
"""

from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.following.anchors import CLIPPED, Alignment, Anchor, View
from colorot.following.fades import FrameStats, with_fade_flags

# Shares of an anchor's points that a frame still shows:
WEAK = 0.35  # with fewer, the fit is unreliable, and the previous frame becomes the new anchor
FOUND_AGAIN = 0.5  # a hidden anchor is taken up again at this; with fewer, it is still half hidden
LOST = 0.2  # with fewer, even of the previous frame's points, the drift cannot be measured
IN_PLACE = 0.8  # if this share lies inside the frame, the anchor is hidden and has not moved away
MOST_ZOOM = 1.8  # beyond this factor, patches no longer look alike, and a new anchor is taken
PATIENCE = 3.0  # seconds for which a hidden anchor is still looked for; each frame costs double
NEW_VIEW = 0.15  # an untracked frame whose colors change by this much counts as a whole new view
_LAYOUT_CELL = 8  # the side of the blocks that `change` compares, so that small motion adds little

RECORD = np.dtype(
    [
        ("second", "f8"),
        ("contrast", "f4"),
        ("is_picture", "?"),  # not blank and not fading; only then are the other fields set
        ("is_lost", "?"),  # nothing of the previous frame was found in this one
        ("change", "f4"),  # the mean difference in color from the previous frame
        ("travel", "f4"),  # the views that have gone by since the first frame
        ("replaced", "f4"),  # the part of `travel` that changed in place, and not by camera motion
        ("drift", "f8", (4, 4)),  # maps this frame's (r, g, b, 1) to the previous frame's
        ("peaks", "f4", 3),  # the level of each channel's highlights
        ("clipped", "f4", 3),  # the share of each channel's values that are clipped
    ]
)


class _Track(NamedTuple):
    """An anchor, where it stands in the clip, and how the latest frame relates to it."""

    anchor: Anchor
    drift: Floats  # maps its colors to those of the first anchor since tracking last failed
    travel: float
    replaced: float
    alignment: Alignment  # of the latest frame that showed it
    seen: float  # the second of that frame


class _Tracker:
    def __init__(self, view: View, second: float) -> None:
        self._view, self._second = view, second
        self._drift, self.travel, self.replaced = np.eye(4), 0.0, 0.0
        self._track = self._new_track(Alignment())
        self._hidden: _Track | None = None

    def follow(self, view: View, second: float, change: float) -> Floats | None:
        """The map from this frame's colors to the previous frame's, or None if tracking fails."""
        track = self._found_again(view, second) or _aligned(self._track, view, second)
        last, zoom = self._track.alignment, track.alignment.zoom
        is_weak = track.alignment.shared < WEAK
        if is_weak and self._hidden is None and last.inside > IN_PLACE:
            at_rest = last._replace(velocity=Alignment().velocity)
            self._hidden = self._track._replace(alignment=at_rest)
        if is_weak or max(zoom, 1 / zoom) > MOST_ZOOM:
            start = Alignment(velocity=last.velocity, vignetting=last.vignetting)
            track = _aligned(self._new_track(start), view, second)
        self._view, self._second, before, found = view, second, self._drift, track.alignment
        if found.shared < LOST or np.linalg.det(found.drift) <= 0:
            self._drift, self.travel = np.eye(4), self.travel + min(change / NEW_VIEW, 1)
            self._track, self._hidden = self._new_track(Alignment()), None
            return None
        self._track, self._drift = track, track.drift @ found.drift
        # In a zoom out, all the anchor's points stay in sight, but they fill less of the frame.
        self.travel = track.travel + 1 - found.shared * min(found.zoom, 1) ** 2
        self.replaced = track.replaced + found.replaced
        return np.asarray(np.linalg.solve(before, self._drift), np.float64)

    def _new_track(self, start: Alignment) -> _Track:
        """With the latest frame as its anchor."""
        anchor = Anchor.of(self._view)
        return _Track(anchor, self._drift, self.travel, self.replaced, start, self._second)

    def _found_again(self, view: View, second: float) -> _Track | None:
        """The hidden anchor, if it is in sight again, as after someone has passed the camera."""
        if self._hidden is None or second > self._hidden.seen + PATIENCE:
            self._hidden = None
        elif (track := _aligned(self._hidden, view, second)).alignment.shared > FOUND_AGAIN:
            self._hidden = None
            return track
        return None


def track(frames: Iterable[tuple[FrameStats, Floats32]]) -> np.ndarray:
    """A `RECORD` for each frame. The frames come as small copies, in order."""
    records, tracker, before = array("B"), None, None
    for frame_stats, small, is_left_out in with_fade_flags(
        (frame_stats, each.astype("f2")) for frame_stats, each in frames
    ):
        record = np.zeros((), RECORD)
        record["second"], record["contrast"] = frame_stats.second, frame_stats.contrast
        if not is_left_out:
            colors = small.astype(np.float32)
            view, layout = View.of(colors), _layout(colors)
            change = 0.0 if before is None else float(abs(layout - before).mean())
            drift = tracker.follow(view, frame_stats.second, change) if tracker else np.eye(4)
            tracker, before = tracker or _Tracker(view, frame_stats.second), layout
            record["is_picture"], record["is_lost"], record["change"] = True, drift is None, change
            record["travel"], record["replaced"] = tracker.travel, tracker.replaced
            record["drift"] = np.eye(4) if drift is None else drift
            planes = np.sort(colors[::2, ::2].reshape(-1, 3).T.copy())
            record["peaks"] = planes[:, int(0.995 * planes.shape[1])]
            record["clipped"] = (planes > CLIPPED).mean(axis=1)
        records.frombytes(record.tobytes())
    return np.frombuffer(records, RECORD)


def _aligned(track: _Track, view: View, second: float) -> _Track:
    return track._replace(alignment=track.anchor.align(view, track.alignment), seen=second)


def _layout(colors: Floats32) -> Floats32:
    """The mean color of each block."""
    cell = min(_LAYOUT_CELL, *colors.shape[:2])
    rows, columns = len(colors) // cell, colors.shape[1] // cell
    bands = colors[: rows * cell, : columns * cell].reshape(rows, cell, -1).mean(axis=1)
    return np.asarray(bands.reshape(rows, columns, cell, 3).mean(axis=2))
