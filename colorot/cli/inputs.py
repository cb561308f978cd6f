"""A photo or a clip that the command was given, behind one interface."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from importlib.util import find_spec
from pathlib import Path

from colorot.arrays import Pixels
from colorot.checks import ArgumentError
from colorot.cli.jobs import Job, Result
from colorot.cli.progress import OnProgress, warn
from colorot.files.clips.formats import container_of
from colorot.files.errors import FileError, StrPath, message
from colorot.look import Look
from colorot.matches.summary import Summary
from colorot.picture import Picture, check_saving
from colorot.pipeline import summarize
from colorot.settings import Controls


@dataclass(frozen=True)
class SaveOptions:
    force: bool
    quality: int | None
    size: int | None
    location: bool

    @classmethod
    def of(cls, arguments: Namespace, sources: Iterable[StrPath]) -> "SaveOptions":
        check_saving(arguments.quality, arguments.size)
        for clip in filter(container_of, sources if arguments.quality or arguments.size else ()):
            raise FileError(message(clip, "--quality and --size are for photos, not for a clip"))
        return cls(arguments.force, arguments.quality, arguments.size, not arguments.no_location)


class Input:
    def __init__(self, path: StrPath, mask: Pixels | None = None, is_quiet: bool = False) -> None:
        self.mask, self.clip = mask, None
        if container_of(path):
            if find_spec("av") is None:
                raise FileError(
                    message(path, "clips need PyAV, which on Apple silicon needs macOS 14")
                )
            from colorot.video import Clip  # imported here, so that photos need no FFmpeg

            self.clip = Clip(path)
        self.picture = self.clip.still if self.clip else Picture.load(path)
        self.notes = (self.clip or self.picture).notes
        if not is_quiet:
            warn(self.notes)

    def job(self, work: Callable[[], Result]) -> Job[Result]:
        return Job(work, None if self.clip else self.picture.pixels.nbytes)

    def summary(self, points: int, role: str, finds_faces: bool = False) -> Summary:
        if self.clip:
            return self.clip.summary(points, role, finds_faces)
        return summarize(self.picture, role, points, self.mask)

    def save(
        self,
        path: Path,
        look: Look,
        controls: Controls,
        saving: SaveOptions,
        on_progress: OnProgress,
    ) -> None:
        if self.clip:
            warn(self.clip.save(path, look, controls, saving.force, on_progress, saving.location))
        else:  # the result replaces the source, so that the source's memory is freed
            self.picture = look.apply(self.picture, mask=self.mask, **asdict(controls))
            warn(self.picture.save(path, **asdict(saving)))


def refuse_for_clips(paths: Iterable[StrPath], flags: dict[str, object]) -> None:
    """Raise if a path is a clip and one of these flags, given with their values, is set."""
    given = [flag for flag, value in flags.items() if value]
    for clip in filter(container_of, paths if given else ()):
        cause = "whose frames all go through one table; for a gentler look, lower --strength"
        raise FileError(message(clip, f"{given[0]} cannot be used with a clip, {cause}"))


@contextmanager
def naming_flags(arguments: Namespace) -> Iterator[None]:
    """Reword the library's errors: an argument becomes its flag, and a mask its file's name."""
    try:
        yield
    except ArgumentError as error:
        text = f"--{error.argument.replace('_', '-')} {error.problem}"
        if error.argument.endswith("_mask"):
            text = message(getattr(arguments, error.argument), text)
        raise ValueError(text) from None
