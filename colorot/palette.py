"""What a match needs of one picture."""

from dataclasses import dataclass

from colorot.arrays import Floats, Singles
from colorot.color.cloud import color_cloud, sample_colors
from colorot.files.pictures.profiles import convert_pixels
from colorot.picture import PictureLike, profile_of, unpack


@dataclass(frozen=True, eq=False)
class Palette:
    """Small beside its picture, so that it can be kept for many matches."""

    samples: Singles
    profile: bytes | None

    @classmethod
    def of(cls, image: PictureLike, mask: PictureLike | None, points: int, role: str) -> "Palette":
        """Powers of two up to 2^15 all draw the same samples, so one palette serves them all."""
        return cls(sample_colors(*unpack(image, mask, role), points, role), profile_of(image))

    def cloud(self, points: int, profile: bytes | None) -> Floats:
        """In the RGB space of that profile."""
        samples = self.samples.reshape(int(points), -1, 3)
        return color_cloud(convert_pixels(samples, self.profile, profile))
