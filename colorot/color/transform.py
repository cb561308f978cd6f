"""All that a look does to colors, as arrays and numbers. A `.colorot` file holds exactly this."""

from dataclasses import dataclass, field
from typing import NamedTuple

from colorot.arrays import Floats32
from colorot.color.rendering.region_maps import RegionMaps
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.skin import Skin
from colorot.settings import Controls


class TableSpace(NamedTuple):
    """The RGB space that a look's tables work in."""

    profile: bytes | None = None  # an ICC profile; None means sRGB
    is_known: bool = True  # a .cube or Hald file names no space, and is applied to any as it is
    keeps_outside: bool = False  # colors outside the profile's gamut are added back afterward


class SkinPolicy(NamedTuple):
    """What the match has decided about skin."""

    colors: Skin | None = None  # None if they are to be found in each picture that gets the look
    kept: float = 0.0  # the share that is kept where `keep_skin` is not set
    advised: float = 0.0  # the share that suits a photo with a face; the page starts with it


@dataclass(frozen=True, eq=False)
class Transform:
    """The tables, and what is worked into them only when they are used."""

    color_map: ColorMap
    space: TableSpace = field(default_factory=TableSpace)
    skin: SkinPolicy = field(default_factory=SkinPolicy)
    backdrop: Floats32 | None = None  # (2, 3): a blank backdrop's color, and where it goes
    keeps_borders: bool = False  # whether letterbox bars and plain frames stay unchanged
    # A map for each region. They take the place of `color_map` on the picture they were fitted to.
    regions: RegionMaps | None = None
    controls: Controls = field(default_factory=Controls)  # the look's own, where the user set any

    @property
    def nbytes(self) -> int:
        """Roughly how much memory it takes, for a cache with a limit."""
        if self.regions is None:
            return 2**20 + self.color_map.smooth.values.nbytes
        tables = sum(each.smooth.values.nbytes for each in self.regions.maps)
        return 2**23 + sum(each.nbytes for each in self.regions.matte) + 2 * tables
