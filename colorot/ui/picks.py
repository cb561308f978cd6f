"""A file that a visitor has picked, and the forms in which the server caches it."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from colorot.arrays import Pixels
from colorot.files.clips.formats import WRITTEN
from colorot.look import Look
from colorot.matches.summary import Summary
from colorot.picture import Picture, reduced, suffix_for
from colorot.pipeline import summarize
from colorot.ui.previews import PREVIEW_SIDE, TILE_SIDE, data_url, tint_url
from colorot.vision.selection import Stroke

MOST_POINTS = 20_000  # in all of a mask's strokes
MIDDLE = 0.5  # the frame of a clip that is shown first, since a clip often starts with black


@dataclass(frozen=True)
class PickedFile:
    """An upload, or else the example of that name. The fields come from the browser, unchecked."""

    name: str
    upload: str | None = field(default=None, repr=False)
    strokes: tuple[Stroke, ...] = ()
    is_inverted: bool = False
    feather: float = 0.0
    id: str = ""  # given by the page; it stays the same when the file is uploaded again
    is_lost: bool = False  # the browser could not read it
    moment: float = MIDDLE  # of a clip: the frame on view, as a share of its length
    file_name: str = field(default="", repr=False)  # exact, whereas `name` is made printable

    @classmethod
    def parse(cls, sent: dict[str, Any]) -> "PickedFile":
        file_name = str(sent["name"])[-255:]
        name = "".join(c if c.isprintable() else " " for c in file_name)
        strokes = tuple(
            Stroke(
                bool(each["selects"]),
                _share(each["radius"]),
                tuple((_share(x), _share(y)) for x, y in each["points"]),
            )
            for each in sent.get("strokes", ())
        )
        if sum(len(each.points) for each in strokes) > MOST_POINTS:
            raise ValueError("The mask has too many strokes. Clear it, and paint fewer.")
        upload = str(sent["upload"]) if sent.get("upload") else None
        pick = cls(name, upload, id=str(sent.get("id"))[:64], is_lost=bool(sent.get("isLost")))
        pick = replace(pick, file_name=file_name)
        if not strokes:
            return pick
        is_inverted, feather = bool(sent.get("inverted")), _share(sent.get("feather", 0))
        return replace(pick, strokes=strokes, is_inverted=is_inverted, feather=feather)

    def at(self, moment: float = MIDDLE) -> "PickedFile":
        return replace(self, moment=_share(moment))

    @property
    def unmasked(self) -> "PickedFile":
        return replace(self, strokes=(), is_inverted=False, feather=0.0)

    @property
    def stem(self) -> str:
        """Part of a result's name, safe on any file system."""
        stem = re.sub("[%#]", "_", self.name.rpartition(".")[0] or self.name)  # which break URLs
        return file_stem(stem, 90) or "photo"


@dataclass(frozen=True, eq=False)
class CachedPicture:
    """A picture as `Memory` keeps it."""

    picture: Picture

    @property
    def nbytes(self) -> int:
        return self.picture.pixels.nbytes


@dataclass(frozen=True, eq=False)
class CachedLook:
    """An uploaded look as `Memory` keeps it."""

    look: Look

    @property
    def nbytes(self) -> int:
        return self.look._transform.nbytes


@dataclass(frozen=True, eq=False)
class OpenedPhoto:
    small: Picture
    small_mask: Pixels | None
    summary: Summary
    suffix: str
    size: tuple[int, int]
    seconds: float | None = None  # of a clip

    @classmethod
    def of(cls, picture: Picture, mask: Pixels | None, points: int, role: str) -> "OpenedPhoto":
        small_mask = None if mask is None else reduced(Picture(mask), PREVIEW_SIDE).pixels
        height, width, _ = picture.pixels.shape
        summary = summarize(picture, role, points, mask)
        small, suffix = reduced(picture, PREVIEW_SIDE), download_suffix(picture)
        return cls(small, small_mask, summary, suffix, (width, height))

    @classmethod
    def of_frame(cls, frame: Picture, summary: Summary, seconds: float) -> "OpenedPhoto":
        height, width, _ = frame.pixels.shape
        small = reduced(frame, PREVIEW_SIDE)
        suffix = Path(summary.name).suffix.lower()
        suffix = suffix if suffix in WRITTEN else ".mp4"
        return cls(small, None, summary, suffix, (width, height), seconds)

    @property
    def nbytes(self) -> int:
        return 2 * self.small.pixels.nbytes + self.summary.samples.nbytes + self.summary.nbytes

    @cached_property
    def thumbnail(self) -> Picture:
        return reduced(self.small, TILE_SIDE)

    @cached_property
    def info(self) -> dict[str, Any]:
        return {
            "size": self.size,
            "seconds": self.seconds,
            "notes": self.small.notes + self.summary.notes,
            "preview": data_url(self.small),
            "tile": data_url(self.thumbnail),
            "tint": None if self.small_mask is None else tint_url(self.small_mask, PREVIEW_SIDE),
        }


def file_stem(text: str, most_bytes: int) -> str:
    """The text without what some file system refuses in a name. It may come out empty."""
    stem = re.sub(r'[\\/:*?"<>|]', "_", "".join(c if c.isprintable() else " " for c in text))
    return stem.encode()[:most_bytes].decode(errors="ignore").strip(" .-")


def download_suffix(picture: Picture) -> str:
    suffix = suffix_for(picture)
    if suffix not in (".heic", ".avif"):
        return suffix
    # Those two take many seconds to write, and not every program opens them.
    plain = picture.pixels.itemsize == 1 and picture.pixels.shape[2] == 3
    return ".jpg" if plain else ".png"


def _share(value: float) -> float:
    return float(value) if 0 <= value <= 1 else float(value > 1)
