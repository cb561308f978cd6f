"""A picture that a visitor has picked: an upload or an example, perhaps with a mask."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from colorot.color.match import Clouds
from colorot.files import Picture, default_suffix, read_mask, read_picture
from colorot.photo import Palette, Photo
from colorot.ui.examples import example_path
from colorot.ui.previews import data_url, reduced
from colorot.ui.storage import Storage

ROLES = ("source", "target")


@dataclass(frozen=True)
class Pick:
    """As the page sends it. Every field is the visitor's own text."""

    name: str
    upload: str | None
    mask: str | None

    @classmethod
    def parse(cls, sent: Any) -> "Pick | None":
        if not isinstance(sent, dict):
            return None
        name = "".join(c if c.isprintable() else " " for c in str(sent.get("name")))[-200:]
        upload, mask = (str(sent[key]) if sent.get(key) else None for key in ("upload", "mask"))
        return cls(name, upload, mask)

    @property
    def stem(self) -> str:
        """The start of a result's name, safe on any file system."""
        stem = re.sub(r'[\\/:*?"<>|%#]', "_", self.name.rpartition(".")[0] or self.name)
        return stem.encode()[:120].decode(errors="ignore").strip(" .-") or "photo"

    def read(self, role: str, storage: Storage, most: int) -> Photo:
        """At full size, if it has at most `most` pixels."""
        path: Path = example_path(self.name) if self.upload is None else storage.upload(self.upload)
        picture = read_picture(path, max_pixels=most, name=self.name)
        if self.mask is None:
            return Photo(picture, None, role)
        return Photo(
            picture, read_mask(storage.upload(self.mask), max_pixels=most, name="mask"), role
        )


class Opened:
    """The little that is kept of a pick. Its full size is read again for a download."""

    def __init__(self, pick: Pick, photo: Photo, most_points: int) -> None:
        self.pick = pick
        self.small = reduced(photo)
        self.suffix = download_suffix(photo.picture)
        self._palette = photo.palette(most_points)
        height, width, _ = photo.picture.pixels.shape
        self.facts = {"size": f"{width} × {height}", "notes": photo.picture.notes}

    @cached_property
    def preview(self) -> str:
        return data_url(self.small.picture)

    def clouds(self, target: "Opened", points: int) -> Clouds:
        """Every power of two that the page offers draws the same samples, so these are reused."""
        own, other = (
            Palette(side._palette.samples.reshape(points, -1, 3), side._palette.profile)
            for side in (self, target)
        )
        return own.clouds(other)


def download_suffix(picture: Picture) -> str:
    suffix = default_suffix(picture)
    if suffix not in (".heic", ".avif"):
        return suffix
    # Those two take many seconds to write, and not every program opens them.
    plain = picture.pixels.itemsize == 1 and picture.pixels.shape[2] == 3
    return ".jpg" if plain else ".png"
