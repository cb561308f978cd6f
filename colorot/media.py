"""Photos and clips behind one interface: what a look is fitted to, and then saved with."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

from colorot.arrays import Pixels
from colorot.files.clips.formats import container_of, refuse_unread_clip
from colorot.files.errors import FileError, StrPath, message
from colorot.look import Look, save_look
from colorot.matches.summary import Summary
from colorot.picture import Picture, PictureLike
from colorot.pipeline import summarize
from colorot.saving import Saving

if TYPE_CHECKING:
    from colorot.video import Clip

Media: TypeAlias = "Photo | Clip"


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
