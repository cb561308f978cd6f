"""What a match needs of one picture, of several, or of swatches."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.checks import ArgumentError
from colorot.color.cells import WEIGHT, cell_size, cell_sums
from colorot.color.clouds.from_swatches import blend_swatches
from colorot.color.clouds.sampling import color_cloud, redraw, sample_colors, sample_count
from colorot.color.clouds.smooth_areas import SmoothAreas, smooth_areas
from colorot.color.pixels import EVERYWHERE, as_pixels
from colorot.color.rendering.noise import noise_level
from colorot.color.tables.skin import Skin
from colorot.files.errors import message
from colorot.files.pictures.profiles import convert_pixels, widest_profile
from colorot.picture import PictureLike, name_of, no_data, profile_of, unpack
from colorot.swatches import Swatches
from colorot.vision.backdrop import find_backdrop
from colorot.vision.borders import describe_borders, find_content

SAMPLES_PER_POINT = 32  # in a thinned summary; fewer make the cloud noisy
POOLED_SMOOTH = 2**14  # smooth colors that a pool keeps
_NO_FACES = np.empty((0, 3), np.float32)


@dataclass(frozen=True, eq=False)
class Summary:
    """Small beside its picture, so that it can be kept for many matches."""

    samples: Floats32  # (n, 3)
    places: Floats32  # (2, n)
    view: Pixels  # a reduced copy without borders, in 16 bits, whose alpha is each pixel's weight
    grain: float
    profile: bytes | None
    name: str
    notes: tuple[str, ...]
    is_masked: bool = False
    backdrop: Floats32 | None = None  # its color, if it is blank
    pooled_smooth: SmoothAreas | None = None  # of a set, whose view shows only one picture
    pooled_faces: Floats32 | None = None
    swatches: Swatches | None = None  # which have no view worth the name

    @classmethod
    def of(cls, image: PictureLike, mask: PictureLike | None, points: int, role: str) -> "Summary":
        """Powers of two up to 2^15 all draw the same samples, so one summary serves them all."""
        pixels, weights = unpack(image, mask, role)
        left_out = None if no_data(image) is None else "its no-data area is left out of the match"
        if not weights.size and (left_out := describe_borders(pixels, box := find_content(pixels))):
            pixels = as_pixels(pixels[box])
        elif mask is None and weights.size and not weights.any():
            raise ArgumentError(role, "holds no data in any pixel")
        drawn, cell = sample_colors(pixels, weights, points, role), cell_size(pixels)
        sums = cell_sums(pixels, weights, cell)
        view, grain = _view(sums), noise_level(sums if cell > 1 else cell_sums(pixels, weights, 2))
        name, backdrop = name_of(image) or role, find_backdrop(view) if mask is None else None
        found = cls(*drawn, view, grain, profile_of(image), name, (), mask is not None, backdrop)
        return (
            found.with_note(left_out + ", and unchanged" * (role == "source"))
            if left_out
            else found
        )

    @classmethod
    def of_swatches(cls, swatches: Swatches, points: int) -> "Summary":
        colors, weights = np.array(swatches.colors) / 255, np.array(swatches.weights)
        samples = blend_swatches(colors, weights, sample_count(points))
        places, view = np.zeros((2, len(samples)), np.float32), np.zeros((1, 1, 4), np.uint16)
        return cls(samples, places, view, 0.0, None, "the swatches", (), swatches=swatches)

    @classmethod
    def pooled(
        cls, summaries: Iterable["Summary"], count: int, finds_faces: bool = False
    ) -> "Summary":
        """Up to `count` with equal mass, in the widest of their spaces. Little of each is held."""
        parts, middle = [], None
        for number, each in enumerate(summaries):
            if count == 1:
                return each
            middle = each if number <= count // 2 else middle
            smooth, chosen = each.smooth, _evenly(len(each.samples), 2 * len(each.samples) / count)
            few = _evenly(len(smooth.colors), POOLED_SMOOTH / count)
            smooth = SmoothAreas(smooth.colors[few], smooth.weights[few])
            faces = each.faces if finds_faces else _NO_FACES
            kept = each.samples[chosen], smooth, faces, each.grain, each.profile, each.notes
            parts.append(_Part(*kept))
        if middle is None:
            raise ValueError("there is no picture to make a look from")
        profile = widest_profile(part.profile for part in parts)
        samples = np.vstack([convert_pixels(part.samples, part.profile, profile) for part in parts])
        colors = np.vstack([convert_pixels(p.smooth.colors, p.profile, profile) for p in parts])
        smooth = SmoothAreas(colors, np.concatenate([part.smooth.weights for part in parts]))
        return replace(
            middle,
            samples=samples[_evenly(len(samples), len(middle.samples))],
            view=as_pixels(convert_pixels(middle.view, middle.profile, profile)),
            grain=float(np.median([part.grain for part in parts])),
            profile=profile,
            notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
            pooled_smooth=smooth,
            pooled_faces=np.vstack([convert_pixels(p.faces, p.profile, profile) for p in parts]),
        )

    @property
    def is_set(self) -> bool:
        return self.pooled_smooth is not None

    @property
    def smooth(self) -> SmoothAreas:
        return self.pooled_smooth or smooth_areas(self.view)[0]

    @cached_property
    def faces(self) -> Floats32:
        """(faces, 3): the color of each."""
        if self.pooled_faces is not None:
            return self.pooled_faces
        from colorot.vision.skin import face_colors  # slow to import, and seldom needed

        return face_colors(self.view, EVERYWHERE)

    @property
    def skin(self) -> Skin:
        return Skin.of(self.faces, self.samples)

    def thinned(self, points: int) -> "Summary":
        """With no more samples than a cloud of that size needs."""
        chosen = _evenly(len(self.samples), int(points) * SAMPLES_PER_POINT)
        return replace(self, samples=self.samples[chosen], places=self.places[:, chosen])

    def with_note(self, note: str) -> "Summary":
        return replace(self, notes=(*self.notes, message(self.name, note)))

    def cloud(self, points: int, profile: bytes | None) -> Floats:
        """In the RGB space of that profile."""
        samples = self.samples.reshape(int(points), -1, 3)
        return color_cloud(convert_pixels(samples, self.profile, profile))


class _Part(NamedTuple):
    samples: Floats32
    smooth: SmoothAreas
    faces: Floats32
    grain: float
    profile: bytes | None
    notes: tuple[str, ...]


def _evenly(total: int, count: float) -> Indices:
    return redraw(np.ones(total), math.ceil(count))


def _view(sums: Floats32) -> Pixels:
    view = np.empty((*sums.shape[1:], 4), np.uint16)
    scale = 65535 / np.maximum(sums[WEIGHT], np.float32(1e-20))
    for channel in range(3):
        view[..., channel] = (sums[channel] * scale + 0.5).clip(0, 65535)
    view[..., 3] = np.ceil(sums[WEIGHT] / sums[WEIGHT].max() * 65535)
    return as_pixels(view)
