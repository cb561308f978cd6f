"""What following needs of a run of frames, whether that is a clip or numbered pictures."""

from collections.abc import Callable, Generator, Iterable, Iterator
from typing import NamedTuple, Protocol

from colorot.arrays import Floats32, Indices, Pixels
from colorot.matches.summary import Summary
from colorot.picture import Picture, PictureLike
from colorot.pipeline import summarize, summarize_set

FRAMES = 16  # that stand for a whole reel; fewer can miss a shot, and each costs a seek
SAMPLED_SIDE = 1000  # a frame's long side is thinned to about this for a match
SMALL_SIDE = 128  # the long side of the copies for finding fades and drift; less loses fine motion
BLANKS = "its blank frames and fades are left out of the match"

# Receives the finished share of the work, and may raise to stop it.
OnProgress = Callable[[float], None]


class Frame(NamedTuple):
    picture: Picture
    mask: PictureLike | None = None


class Reel(Protocol):
    @property
    def count(self) -> int:
        """The number of frames."""

    @property
    def still(self) -> Picture:
        """A picture in the frames' RGB space."""

    def summary(self, points: int, role: str, finds_faces: bool = False) -> Summary:
        """A summary of frames from all over the reel."""

    def small_frames(self, on_progress: OnProgress | None) -> Generator[tuple[float, Floats32]]:
        """Each frame's time in seconds, and its colors (h, w, 3) at about `SMALL_SIDE`."""

    def number_at(self, second: float) -> int:
        """The number of the frame at a time that `small_frames` gave."""

    def frames(self, numbers: Indices) -> Iterator[Frame]:
        """The frames with these rising numbers, `subsampled`."""

    def left_out(self, role: str, has_blanks: bool) -> tuple[str, ...]:
        """Notes on what a match does not see of the reel."""


def subsampled(colors: Pixels) -> Pixels:
    step = max(round(max(colors.shape) / SAMPLED_SIDE), 1)
    return colors[::step, ::step]


def summarize_frames(
    frames: Iterable[Frame], count: int, role: str, points: int, finds_faces: bool = False
) -> Summary:
    summaries = (summarize(picture, role, points, mask) for picture, mask in frames)
    return summarize_set(summaries, count, role, points, finds_faces)
