"""A picture that a visitor has picked: an upload or an example, perhaps with a mask."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from colorot.arrays import Pixels
from colorot.files.pictures.masks import read_mask
from colorot.palette import Palette
from colorot.picture import Picture, load_picture, reduced, suffix_for
from colorot.ui.examples import example_path
from colorot.ui.hosting.limits import Limits
from colorot.ui.hosting.storage import Storage
from colorot.ui.previews import PREVIEW_SIDE, data_url

ROLES = ("source", "target")


@dataclass(unsafe_hash=True)
class Pick:
    """The fields are the visitor's own text. `open` adds the little that is kept of the picture."""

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

    def read(self, storage: Storage, limits: Limits) -> tuple[Picture, Pixels | None]:
        """The picture and its mask at full size."""
        path = example_path(self.name) if self.upload is None else storage.upload(self.upload)
        picture = load_picture(path, limits.pixels, self.name)
        if self.mask is None:
            return picture, None
        return picture, read_mask(storage.upload(self.mask), max_pixels=limits.pixels, name="mask")

    def open(self, role: str, storage: Storage, limits: Limits) -> "Pick":
        picture, mask = self.read(storage, limits)
        self.small = reduced(picture, PREVIEW_SIDE)
        self.small_mask = None if mask is None else reduced(Picture(mask), PREVIEW_SIDE).pixels
        self.suffix = download_suffix(picture)
        self.palette = Palette.of(picture, mask, limits.points, role)
        height, width, _ = picture.pixels.shape
        self.facts = {"size": f"{width} × {height}", "notes": picture.notes + self.palette.notes}
        return self

    @cached_property
    def preview(self) -> str:
        return data_url(self.small)


def download_suffix(picture: Picture) -> str:
    suffix = suffix_for(picture)
    if suffix not in (".heic", ".avif"):
        return suffix
    # Those two take many seconds to write, and not every program opens them.
    plain = picture.pixels.itemsize == 1 and picture.pixels.shape[2] == 3
    return ".jpg" if plain else ".png"
