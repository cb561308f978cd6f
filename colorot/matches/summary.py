"""What a match needs of one picture, of several, or of swatches."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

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
from colorot.native import concurrently
from colorot.picture import PictureLike, clearly_selected, name_of, no_data, profile_of, unpack
from colorot.swatches import Swatches
from colorot.vision.backdrop import find_backdrop
from colorot.vision.borders import describe_borders, find_content
from colorot.vision.faces import face_colors
from colorot.vision.fill import weights_without_fill
from colorot.vision.model import loader
from colorot.vision.patches import Patches, find_patches
from colorot.vision.screenshots import find_photo
from colorot.vision.similarity import Comparison, PatchGrid
from colorot.vision.small_copy import shrunk_copy, small_copy_from_sums
from colorot.vision.views import View

SAMPLES_PER_POINT = 32  # in a thinned summary; fewer make the cloud noisy
POOLED_SMOOTH = 2**14  # colors of smooth areas that a set keeps; more only cost time
# The small copies of a set's pictures share this many pixels, of 8 bytes each. A set of more than
# `MOST_MEMBERS` keeps only some, since smaller copies could no longer be aligned.
MEMBERS_PIXELS, MOST_MEMBERS = 6_000_000, 256
_NO_COLORS = np.empty((0, 3), np.float32)


@dataclass(frozen=True, eq=False)
class Summary(ABC):
    """One side of a match. It is small beside its pictures, so it can be kept for many matches."""

    samples: Floats32  # (n, 3): colors of pixels, drawn by weight
    grain: float  # the standard deviation of the noise
    profile: bytes | None
    name: str
    notes: tuple[str, ...]
    backdrop: Floats32 | None  # the color of a blank backdrop

    @property
    @abstractmethod
    def pictures(self) -> tuple["PictureSummary", ...]:
        """The pictures behind the samples. The first stands for all, where a match needs one."""

    @property
    @abstractmethod
    def smooth(self) -> SmoothAreas:
        """The colors of smooth areas, where a stain would show."""

    @property
    @abstractmethod
    def faces(self) -> Floats32:
        """The colors (n, 3) of the faces, also of those outside a mask."""

    @property
    def skin(self) -> Skin:
        return Skin.of(self.faces, self.samples)

    @property
    def nbytes(self) -> int:
        pages = sum(each.on_page.nbytes for each in self.pictures if each.on_page)
        return self.samples.nbytes + sum(each.small_copy.nbytes for each in self.pictures) + pages

    def subset(self, chosen: Indices) -> Self:
        return replace(self, samples=self.samples[chosen])

    def thinned(self, points: int) -> Self:
        """With no more samples than a cloud of that size needs."""
        return self.subset(_evenly(len(self.samples), int(points) * SAMPLES_PER_POINT))

    def with_views(self, other: "Summary") -> Self:
        """With the other's pictures also searched for a shared view. Only a set takes more."""
        return self

    def with_note(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, message(self.name, note)))

    def cloud(self, points: int, profile: bytes | None) -> Floats:
        """The cloud (points, 3), in the RGB space of that profile."""
        samples = self.samples.reshape(int(points), -1, 3)
        return color_cloud(convert_pixels(samples, self.profile, profile))


@dataclass(frozen=True, eq=False)
class PictureSummary(Summary):
    places: Floats32  # (2, n): where the samples lie, as shares of the height and the width
    small_copy: Pixels  # without borders, in 16 bits, and with each pixel's weight as its alpha
    unmasked: "PictureSummary | None" = None  # the same picture without its mask, if it has one
    on_page: "PictureSummary | None" = None  # the whole screenshot, if this is the photo in one
    number: int = 0  # in a set, the place of the picture or clip that it came from

    @classmethod
    def of(cls, image: PictureLike, mask: PictureLike | None, points: int, role: str) -> Self:
        """For every power of two up to 2^15 as `points`, the summary is the same."""
        pixels, weights = unpack(image, mask, role)
        left_out = None if no_data(image) is None else "its no-data area is left out of the match"
        if not weights.size and (left_out := describe_borders(pixels, box := find_content(pixels))):
            pixels = as_pixels(pixels[box])
        elif mask is None and weights.size and not weights.any():
            raise ArgumentError(role, "holds no data in any pixel")
        elif not weights.size and (weights := weights_without_fill(pixels)).size:
            left_out = "the black fill around it is left out of the match"
        else:
            weights = clearly_selected(weights)
        summary = cls._of_pixels(pixels, weights, points, role, image)
        if mask is not None:
            whole = cls._of_pixels(*unpack(image, None, role), points, role, image)
            return replace(summary, unmasked=whole)
        summary = replace(summary, backdrop=find_backdrop(summary.small_copy))
        if left_out:
            return summary.with_note(left_out + (", and unchanged" if role == "source" else ""))
        if not weights.size and role == "target" and (found := find_photo(pixels)):
            photo = cls._of_pixels(as_pixels(pixels[found]), weights, points, role, image)
            note = "the page around its photo is left out of the match"
            return replace(photo, on_page=summary).with_note(note)
        return summary

    @classmethod
    def _of_pixels(
        cls, pixels: Pixels, weights: Floats32, points: int, role: str, image: PictureLike
    ) -> Self:
        (samples, places), cell = sample_colors(pixels, weights, points, role), cell_size(pixels)
        sums = cell_sums(pixels, weights, cell)
        grain = noise_level(sums if cell > 1 else cell_sums(pixels, weights, 2))
        small_copy, name = small_copy_from_sums(sums), name_of(image) or role
        return cls(samples, grain, profile_of(image), name, (), None, places, small_copy)

    @property
    def pictures(self) -> tuple["PictureSummary", ...]:
        return (self,)

    @property
    def smooth(self) -> SmoothAreas:
        return smooth_areas(self.small_copy)[0]

    @cached_property
    def view(self) -> View:
        return View(self.small_copy)

    @cached_property
    def patches(self) -> Patches | None:
        """What the vision model sees. It is shown the whole picture, since it needs the context."""
        return self.unmasked.patches if self.unmasked else find_patches(self.small_copy)

    @cached_property
    def faces(self) -> Floats32:
        return self.unmasked.faces if self.unmasked else face_colors(self.small_copy)

    def subset(self, chosen: Indices) -> Self:
        return replace(self, samples=self.samples[chosen], places=self.places[:, chosen])

    def as_member(self, number: int, pixels: float) -> "PictureSummary":
        """Only what finding its view takes, with a small copy of at most that many pixels."""
        small_copy = shrunk_copy(self.small_copy, pixels)
        return replace(
            self.thinned(1), small_copy=small_copy, unmasked=None, on_page=None, number=number
        )


@dataclass(frozen=True, eq=False)
class SetSummary(Summary):
    """Several pictures that count equally, in the widest of their RGB spaces."""

    members: tuple[PictureSummary, ...]  # the one from the middle of the set comes first
    pooled_smooth: SmoothAreas
    pooled_faces: Floats32
    is_paired: bool = False  # each member meets only the other side's member of the same number

    @property
    def pictures(self) -> tuple[PictureSummary, ...]:
        return self.members

    @property
    def smooth(self) -> SmoothAreas:
        return self.pooled_smooth

    @property
    def faces(self) -> Floats32:
        return self.pooled_faces

    def with_views(self, other: Summary) -> Self:
        return replace(self, members=(*self.members, *other.pictures))


@dataclass(frozen=True, eq=False)
class SwatchSummary(Summary):
    swatches: Swatches

    @classmethod
    def of(cls, swatches: Swatches, points: int) -> Self:
        colors, weights = np.array(swatches.colors) / 255, np.array(swatches.weights)
        samples = blend_swatches(colors, weights, sample_count(points))
        return cls(samples, 0.0, None, "the swatches", (), None, swatches)

    @property
    def pictures(self) -> tuple[PictureSummary, ...]:
        return ()

    @property
    def smooth(self) -> SmoothAreas:
        return SmoothAreas(_NO_COLORS, np.empty(0, np.float32))

    @property
    def faces(self) -> Floats32:
        return _NO_COLORS


def pool(summaries: Iterable[Summary], count: int, finds_faces: bool = False) -> Summary:
    """One summary of up to `count` pictures or sets, which count equally.

    Only a share of each is kept, so that memory does not grow with their number. Faces cannot be
    found afterward, so `finds_faces` must be set if skin may have to be kept.
    """
    parts, members, size = [], list[PictureSummary](), 0
    step = math.ceil(count / MOST_MEMBERS)
    for number, each in enumerate(summaries):
        if count == 1:
            return each
        if number <= count // 2:
            middle, place = replace(each.pictures[0].thinned(1), number=number), len(members)
        if number % step == 0 or number == count // 2:
            pixels = MEMBERS_PIXELS * step / count
            kept = each.pictures[:: math.ceil(len(each.pictures) * count / step / MOST_MEMBERS)]
            members += [picture.as_member(number, pixels / len(kept)) for picture in kept]
        smooth, size = each.smooth, len(each.samples)
        few = _evenly(len(smooth.colors), POOLED_SMOOTH / count)
        smooth = SmoothAreas(smooth.colors[few], smooth.weights[few])
        samples = each.samples[_evenly(size, 2 * size / count)]
        faces = each.faces if finds_faces else _NO_COLORS
        parts.append(_Part(samples, smooth, faces, each.grain, each.profile, each.notes))
    if not parts:
        raise ValueError("there is no picture to make a look from")
    profile = widest_profile(part.profile for part in parts)
    samples = np.vstack([convert_pixels(part.samples, part.profile, profile) for part in parts])
    colors = np.vstack([convert_pixels(p.smooth.colors, p.profile, profile) for p in parts])
    pictures = middle, *members[:place], *members[place + 1 :]
    return SetSummary(
        samples=samples[_evenly(len(samples), size)],
        grain=float(np.median([part.grain for part in parts])),
        profile=profile,
        name=pictures[0].name,
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        backdrop=(pictures[0].on_page or pictures[0]).backdrop,
        members=pictures,
        pooled_smooth=SmoothAreas(colors, np.concatenate([part.smooth.weights for part in parts])),
        pooled_faces=np.vstack([convert_pixels(p.faces, p.profile, profile) for p in parts]),
    )


def compare(source: Summary, target: Summary) -> Comparison | None:
    """What the vision model sees in both. None for swatches, and where the model is missing."""
    if not target.pictures or loader.weights() is None:
        return None
    first, second = source.pictures[0], target.pictures[0]
    patches = concurrently(lambda: first.patches, lambda: second.patches)
    return Comparison(
        PatchGrid.of(first.small_copy, patches[0]), PatchGrid.of(second.small_copy, patches[1])
    )


class _Part(NamedTuple):
    """What a set keeps of each of its pictures."""

    samples: Floats32
    smooth: SmoothAreas
    faces: Floats32
    grain: float
    profile: bytes | None
    notes: tuple[str, ...]


def _evenly(total: int, count: float) -> Indices:
    return resample_indices(np.ones(total), math.ceil(count))
