"""What a match needs of one picture."""

from dataclasses import dataclass

import numpy as np

from colorot.arrays import Floats, Pixels, Singles
from colorot.color.cells import WEIGHT, cell_size, cell_sums
from colorot.color.cloud import color_cloud, sample_colors
from colorot.color.noise import noise_level
from colorot.color.pixels import as_pixels
from colorot.files.errors import message
from colorot.files.pictures.profiles import convert_pixels
from colorot.match.borders import describe_borders, find_content
from colorot.picture import PictureLike, name_of, profile_of, unpack


@dataclass(frozen=True, eq=False)
class Palette:
    """Small beside its picture, so that it can be kept for many matches."""

    samples: Singles  # (n, 3)
    places: Singles  # (2, n)
    view: Pixels  # a reduced copy without borders, in 16 bits, whose alpha is each pixel's weight
    grain: float
    profile: bytes | None
    name: str
    notes: tuple[str, ...]

    @classmethod
    def of(cls, image: PictureLike, mask: PictureLike | None, points: int, role: str) -> "Palette":
        """Powers of two up to 2^15 all draw the same samples, so one palette serves them all."""
        pixels, weights = unpack(image, mask, role)
        name, notes = name_of(image) or role, []
        if mask is None and (note := describe_borders(pixels, content := find_content(pixels))):
            pixels = as_pixels(pixels[content])
            notes.append(message(name, note + (", and unchanged" if role == "source" else "")))
        drawn, cell = sample_colors(pixels, weights, points, role), cell_size(pixels)
        sums = cell_sums(pixels, weights, cell)
        grain = noise_level(sums if cell > 1 else cell_sums(pixels, weights, 2))
        return cls(*drawn, _view(sums), grain, profile_of(image), name, tuple(notes))

    def cloud(self, points: int, profile: bytes | None) -> Floats:
        """In the RGB space of that profile."""
        samples = self.samples.reshape(int(points), -1, 3)
        return color_cloud(convert_pixels(samples, self.profile, profile))


def _view(sums: Singles) -> Pixels:
    view = np.empty((*sums.shape[1:], 4), np.uint16)
    scale = 65535 / np.maximum(sums[WEIGHT], np.float32(1e-20))
    for channel in range(3):
        view[..., channel] = (sums[channel] * scale + 0.5).clip(0, 65535)
    view[..., 3] = np.ceil(sums[WEIGHT] / sums[WEIGHT].max() * 65535)
    return as_pixels(view)
