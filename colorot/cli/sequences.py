"""Numbered pictures as the frames of a clip, for `--follow`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from colorot.arrays import Pixels
from colorot.files.clips.formats import container_of
from colorot.look import Look
from colorot.media import Frames, Photo
from colorot.picture import Picture


def sequences_among(sources: list[Path]) -> list[list[Path]]:
    """The pictures of each folder, in the order of their numbers. There are none beside a clip."""
    folders = defaultdict(list)
    for path in sorted(dict.fromkeys(sources), key=_numbered):
        folders[path.parent].append(path)
    if any(map(container_of, sources)) or max(map(len, folders.values())) == 1:
        return []
    return list(folders.values())


def frames_from(paths: list[Path], mask: Pixels | None) -> Frames:
    return Frames(lambda k: Photo(Picture.load(paths[k]), mask), len(paths), str(paths[0].parent))


class FrameLooks:
    """Hands out the looks of a sequence. They are made in order, and only the latest is kept."""

    def __init__(self, paths: list[Path], looks: Iterator[Look]) -> None:
        self._left = zip(paths, looks, strict=False)

    def of(self, path: Path) -> Look:
        """Frames before this one that were not asked for are passed over."""
        for each, look in self._left:
            if each == path:
                return look
        raise ValueError("it cannot be followed, since an earlier frame has failed")


def _numbered(path: Path) -> list[str | int]:
    """A key by which 9.png comes before 10.png."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
