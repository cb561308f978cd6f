"""A clip that a visitor has picked."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from colorot.files.clips.formats import WRITTEN
from colorot.look import Look
from colorot.picture import Picture
from colorot.settings import Controls


class UploadedClip:
    """A `Clip` whose messages show the visitor's file name, and not its path on the server."""

    def __init__(self, path: Path, name: str, points: int, role: str) -> None:
        from colorot.video import Clip  # only this needs FFmpeg

        self._path, self._name = path, name
        with self._naming():
            self._clip = Clip(path)
            summary = self._clip.summary(points, role, finds_faces=role == "source")
        notes = self._named([*self._clip.notes, *summary.notes])
        self.summary = replace(summary, name=name, notes=tuple(notes))
        self.seconds = self._clip.seconds
        suffix = Path(name).suffix.lower()
        self.suffix = suffix if suffix in WRITTEN else ".mp4"

    @property
    def nbytes(self) -> int:
        return self.summary.samples.nbytes + self.summary.view.nbytes

    def frame_at(self, share: float) -> Picture:
        with self._naming():
            return replace(self._clip.frame_at(share), notes=())

    def save(
        self,
        path: Path,
        look: Look,
        controls: Controls,
        location: bool,
        advance: Callable[[float], None],
    ) -> list[str]:
        with self._naming(path):
            return self._named(
                self._clip.save(path, look, controls, False, advance, location), path
            )

    def _named(self, lines: Iterable[str], output: Path | None = None) -> list[str]:
        lines = (line.replace(str(self._path), self._name) for line in lines)
        return [line.replace(str(output), output.name) if output else line for line in lines]

    @contextmanager
    def _naming(self, output: Path | None = None) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise ValueError(*self._named([str(error)], output)) from error
