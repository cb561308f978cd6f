"""What a match needs of one picture, of several, or of swatches."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from colorot.arrays import Floats, Floats32, Indices, Pixels
from colorot.checks import ArgumentError
from colorot.color.cells import cell_size, cell_sums
from colorot.color.clouds.from_swatches import blend_swatches
from colorot.color.clouds.sampling import color_cloud, resample_indices, sample_colors, sample_count
from colorot.color.clouds.smooth_areas import SmoothAreas, smooth_areas
from colorot.color.pixels import as_pixels
from colorot.color.rendering.noise import noise_level
from colorot.color.tables.skin import Skin
from colorot.files.errors import message
from colorot.files.pictures.profiles import convert_pixels, widest_profile
from colorot.native import together
from colorot.picture import PictureLike, name_of, no_data, profile_of, unpack
from colorot.swatches import Swatches
from colorot.vision.backdrop import find_backdrop
from colorot.vision.borders import describe_borders, find_content
from colorot.vision.faces import face_colors
from colorot.vision.model import loader
from colorot.vision.patches import Patches, find_patches
from colorot.vision.screenshots import find_photo
from colorot.vision.similarity import Comparison, PatchGrid
from colorot.vision.view import view_from_sums

SAMPLES_PER_POINT = 32  # in a thinned summary; fewer make the cloud noisy
POOLED_SMOOTH = 2**14  # colors of smooth areas that a set keeps; more only cost time
_NO_FACES = np.empty((0, 3), np.float32)


@dataclass(frozen=True, eq=False)
class Summary:
    """Small beside its picture, so that it can be kept for many matches."""

    samples: Floats32  # (n, 3): colors of pixels, drawn by weight
    places: Floats32  # (2, n): where they lie, as shares of the height and the width
    view: Pixels  # a small copy without borders, in 16 bits, whose alpha is each pixel's weight
    grain: float  # the standard deviation of the picture's noise
    profile: bytes | None
    name: str
    notes: tuple[str, ...]
    unmasked: "Summary | None" = None  # the same picture without its mask, if it has one
    backdrop: Floats32 | None = None  # the color of a blank backdrop
    # A set's view shows only its middle picture, so what is needed of all is gathered beforehand.
    pooled_smooth: SmoothAreas | None = None
    pooled_faces: Floats32 | None = None
    swatches: Swatches | None = None  # then the view is empty

    @classmethod
    def of(cls, image: PictureLike, mask: PictureLike | None, points: int, role: str) -> "Summary":
        """For every power of two up to 2^15 as `points`, the summary is the same."""
        pixels, weights = unpack(image, mask, role)
        left_out = None if no_data(image) is None else "its no-data area is left out of the match"
        if not weights.size and (left_out := describe_borders(pixels, box := find_content(pixels))):
            pixels = as_pixels(pixels[box])
        elif not weights.size and role == "target" and (photo := find_photo(pixels)):
            pixels, left_out = (
                as_pixels(pixels[photo]),
                "the page around its photo is left out of the match",
            )
        elif mask is None and weights.size and not weights.any():
            raise ArgumentError(role, "holds no data in any pixel")
        summary = cls._of_pixels(pixels, weights, points, role, image)
        if mask is not None:
            whole = cls._of_pixels(*unpack(image, None, role), points, role, image)
            return replace(summary, unmasked=whole)
        summary = replace(summary, backdrop=find_backdrop(summary.view))
        if left_out:
            return summary.with_note(left_out + (", and unchanged" if role == "source" else ""))
        return summary

    @classmethod
    def _of_pixels(
        cls, pixels: Pixels, weights: Floats32, points: int, role: str, image: PictureLike
    ) -> "Summary":
        (samples, places), cell = sample_colors(pixels, weights, points, role), cell_size(pixels)
        sums = cell_sums(pixels, weights, cell)
        grain = noise_level(sums if cell > 1 else cell_sums(pixels, weights, 2))
        view, name = view_from_sums(sums), name_of(image) or role
        return cls(samples, places, view, grain, profile_of(image), name, notes=())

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
        """One summary of up to `count` that count equally, in the widest of their RGB spaces.

        Only a share of each is kept, so that memory does not grow with the size of the set.
        """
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
        """The colors of the picture's smooth areas, where a stain would show."""
        return self.pooled_smooth or smooth_areas(self.view)[0]

    @cached_property
    def patches(self) -> Patches | None:
        """What the vision model sees. It is shown the whole picture, since it needs the context."""
        return self.unmasked.patches if self.unmasked else find_patches(self.view)

    @cached_property
    def faces(self) -> Floats32:
        """The colors (n, 3) of the faces in the whole picture, also outside its mask."""
        if self.pooled_faces is not None:
            return self.pooled_faces
        return self.unmasked.faces if self.unmasked else face_colors(self.view)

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
        """The cloud (points, 3), in the RGB space of that profile."""
        samples = self.samples.reshape(int(points), -1, 3)
        return color_cloud(convert_pixels(samples, self.profile, profile))


def compare(source: Summary, target: Summary) -> Comparison | None:
    """What the vision model sees in both. None for swatches, and where the model is missing."""
    if target.swatches or loader.weights() is None:
        return None
    source_patches, target_patches = together(lambda: source.patches, lambda: target.patches)
    return Comparison(
        PatchGrid.of(source.view, source_patches), PatchGrid.of(target.view, target_patches)
    )


class _Part(NamedTuple):
    samples: Floats32
    smooth: SmoothAreas
    faces: Floats32
    grain: float
    profile: bytes | None
    notes: tuple[str, ...]


def _evenly(total: int, count: float) -> Indices:
    return resample_indices(np.ones(total), math.ceil(count))
