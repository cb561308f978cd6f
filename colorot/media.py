"""Photos and clips behind one interface: what a look is fitted to, and then saved with."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from colorot.arrays import Floats32, Indices, Pixels
from colorot.files.clips.formats import container_of, refuse_unread_clip
from colorot.files.errors import FileError, StrPath, message
from colorot.following.reel import (
    BLANKS,
    FRAMES,
    SMALL_SIDE,
    Frame,
    OnProgress,
    subsampled,
    summarize_frames,
)
from colorot.look import Look, save_look
from colorot.matches.summary import Summary
from colorot.picture import Picture, PictureLike, name_of, unpack
from colorot.pipeline import summarize
from colorot.saving import Saving
from colorot.vision.smoothing import working_copy

if TYPE_CHECKING:
    from colorot.video import Clip

Media: TypeAlias = "Photo | Clip"

FRAME_RATE = 24  # pictures name none. It only sets how many frames a fade or a flicker may take


@dataclass(eq=False)
class Photo:
    picture: PictureLike
    mask: PictureLike | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return self.picture.notes if isinstance(self.picture, Picture) else ()

    def summary(self, points: int, role: str, finds_faces: bool = False) -> Summary:
        """A photo's faces can be found at any time, so `finds_faces` makes no difference."""
        return summarize(self.picture, role, points, self.mask)

    def save(
        self,
        path: StrPath,
        looks: Iterator[Look],
        saving: Saving,
        on_progress: Callable[[float], None] | None = None,
    ) -> tuple[str, ...]:
        """Write the photo in the next look. Returns a note for each thing that the format drops.

        The result takes the photo's place, so that the photo's memory is freed before writing.
        """
        assert isinstance(self.picture, Picture)
        self.picture = next(looks).apply(self.picture, mask=self.mask)
        return self.picture.save(
            path,
            force=saving.force,
            quality=saving.quality,
            size=saving.size,
            location=saving.location,
        )

    @staticmethod
    def save_look(
        look: Look, path: StrPath, size: int | None, force: bool, title: str = ""
    ) -> tuple[str, ...]:
        """Write a look that `file_ready` gave for this source. Returns notes on its use."""
        save_look(look, path, size, force, title)
        return ()


@dataclass(frozen=True, eq=False)
class Frames:
    """Pictures of one size that are the frames of a clip. It has the interface of `Reel`."""

    read: Callable[[int], Photo]  # gives the frame of that number, which need not stay in memory
    count: int
    name: str  # stands for the frames in errors and notes

    @cached_property
    def still(self) -> Picture:
        picture = self._frame(0).picture
        return replace(picture, pixels=picture.pixels[:1, :1].copy())

    def summary(self, points: int, role: str, finds_faces: bool = False) -> Summary:
        numbers = np.unique(((np.arange(FRAMES) + 0.5) * self.count / FRAMES).astype(np.intp))
        return summarize_frames(self.frames(numbers), len(numbers), role, points, finds_faces)

    def small_frames(self, on_progress: OnProgress | None) -> Generator[tuple[float, Floats32]]:
        first_size = None
        for number in range(self.count):
            if on_progress is not None:
                on_progress(number / self.count)
            picture = self._frame(number).picture
            size = "{1} x {0}".format(*picture.pixels.shape)
            if size != (first_size := first_size or size):
                odd = name_of(picture) or f"the one at index {number}"
                cause = f"frames that are followed must all be {first_size}, but {odd} is {size}"
                raise ValueError(message(self.name, cause))
            small = working_copy(picture.pixels, SMALL_SIDE)[..., :3].clip(0, 1)
            yield number / FRAME_RATE, small

    def number_at(self, second: float) -> int:
        return round(second * FRAME_RATE)

    def frames(self, numbers: Indices) -> Iterator[Frame]:
        for picture, mask in map(self._frame, numbers.tolist()):
            yield Frame(replace(picture, pixels=subsampled(picture.pixels)), mask)

    def left_out(self, role: str, has_blanks: bool) -> tuple[str, ...]:
        return (message(self.name, BLANKS),) if has_blanks else ()

    def _frame(self, number: int) -> Frame:
        photo = self.read(number)
        pixels = unpack(photo.picture, None, self.name)[0]
        if isinstance(photo.picture, Picture):
            return Frame(replace(photo.picture, pixels=pixels), photo.mask)
        return Frame(Picture(pixels), photo.mask)


def open_media(path: StrPath, mask: Pixels | None = None) -> Media:
    """A clip or a photo, as the file's content says."""
    refuse_unread_clip(path)
    return open_clip(path) if container_of(path) else Photo(Picture.load(path), mask)


def open_clip(path: StrPath, name: str | None = None) -> "Clip":
    """`name` stands for the path in errors and notes."""
    if find_spec("av") is None:
        cause = "clips need PyAV, which on Apple silicon needs macOS 14"
        raise FileError(message(name or path, cause))
    from colorot.video import Clip  # imported here, so that photos need no FFmpeg

    return Clip(path, name)
