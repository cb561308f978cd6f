"""The `.colorot` format, which holds a look whole. docs/looks.md describes its layout."""

from typing import Any, BinaryIO

import numpy as np

from colorot.arrays import Floats32
from colorot.checks import check_number
from colorot.color.rendering.region_maps import RegionMaps
from colorot.color.rendering.unmixing import MAX_REGIONS, Matte
from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.skin import Skin
from colorot.color.tables.table import SIZE, Color, Shaper, Table
from colorot.color.transform import SkinPolicy, TableSpace, Transform
from colorot.files.errors import UnusableError, codec_failure_means
from colorot.files.luts.archive import ArchiveReader, ArchiveWriter
from colorot.files.luts.saved import SavedLook
from colorot.files.pictures.profiles import measure_profile
from colorot.settings import Controls

SUFFIX = ".colorot"
VERSION = 1

Document = dict[str, Any]

_LATER = "the look was saved by a later release of colorot; update colorot to open it"
_LARGEST_COLOR = 16  # colors lie in 0..1, and far beyond that the color formulas overflow


def encode_whole(transform: Transform, match: str | None) -> bytes:
    archive = ArchiveWriter()
    (profile, is_known, keeps_outside), backdrop = transform.space, transform.backdrop
    return archive.finish(
        {
            "version": VERSION,
            "match": match,
            "adjustments": transform.controls.given,
            "space": {
                "profile": profile and archive.add("profile.icc", profile),
                "is_known": is_known,
                "keeps_outside": keeps_outside,
            },
            "color_map": _write_map(archive, "whole", transform.color_map),
            "skin": _write_skin(archive, transform.skin),
            "backdrop": None if backdrop is None else archive.add_array("backdrop", backdrop),
            "keeps_borders": transform.keeps_borders,
            "regions": transform.regions and _write_regions(archive, transform.regions),
        }
    )


def decode_whole(file: BinaryIO) -> SavedLook:
    with codec_failure_means("the look is cut short or damaged"):
        archive = ArchiveReader(file)
        document = archive.document()
        if _number(document, "version", least=1) > VERSION:
            raise UnusableError(_LATER)
        backdrop, match, regions = (document[key] for key in ("backdrop", "match", "regions"))
        transform = Transform(
            _read_map(archive, document["color_map"]),
            _read_space(archive, document["space"]),
            _read_skin(archive, document["skin"]),
            None if backdrop is None else _colors(archive, backdrop, (2, 3)),
            bool(document["keeps_borders"]),
            None if regions is None else _read_regions(archive, regions),
            _read_controls(document["adjustments"]),
        )
        return SavedLook(transform, None if match is None else str(match))


def _read_controls(adjustments: Document) -> Controls:
    # Leaving out a control that this release does not know would give another picture.
    if adjustments.keys() - vars(Controls()).keys():
        raise UnusableError(_LATER)
    try:
        return Controls(**adjustments)
    except (TypeError, ValueError) as error:
        raise UnusableError(f"the look is damaged: {error}") from error


def _read_space(archive: ArchiveReader, entry: Document) -> TableSpace:
    profile = None if entry["profile"] is None else archive.read(entry["profile"])
    if profile is not None:
        with codec_failure_means("the look's color profile is damaged"):
            measure_profile(profile, np.ones(1))
    return TableSpace(profile, bool(entry["is_known"]), bool(entry["keeps_outside"]))


def _write_map(archive: ArchiveWriter, name: str, color_map: ColorMap) -> Document:
    smooth, plain = color_map.smooth, color_map.plain
    return {
        "smooth": _write_table(archive, f"{name}-smooth", smooth),
        "plain": None if plain is smooth else _write_table(archive, f"{name}-plain", plain),
        "target_grain": color_map.target_grain,
        "irregularity": color_map.irregularity,
        "contrast": color_map.contrast,
    }


def _read_map(archive: ArchiveReader, entry: Document) -> ColorMap:
    smooth = _read_table(archive, entry["smooth"])
    plain = smooth if entry["plain"] is None else _read_table(archive, entry["plain"])
    if plain.values.shape != smooth.values.shape:
        raise UnusableError("the look is damaged: its two tables differ in size")
    return ColorMap(
        smooth,
        plain,
        _number(entry, "target_grain", least=0, most=_LARGEST_COLOR),
        _number(entry, "irregularity", least=0, most=1),
        _number(entry, "contrast", above=0),
    )


def _write_table(archive: ArchiveWriter, name: str, table: Table) -> Document:
    def described(stem: str, part: Table | Shaper) -> Document:
        return {"values": archive.add_array(stem, part.values), "low": part.low, "high": part.high}

    shaper = table.shaper and described(f"{name}-shaper", table.shaper)
    return described(name, table) | {"shaper": shaper}


def _read_table(archive: ArchiveReader, entry: Document) -> Table:
    values, shaper = archive.array(entry["values"], (None, None, None, 3)), None
    if (curves := entry["shaper"]) is not None:
        shaper = Shaper(archive.array(curves["values"], (None, 3)), *_domain(curves))
    if len(set(values.shape[:3])) > 1 or len(values) < 2 or (shaper and len(shaper.values) < 2):
        raise UnusableError(
            "the look is damaged: a table needs 2 or more nodes, alike on each axis"
        )
    return Table(values, *_domain(entry), shaper)


def _domain(entry: Document) -> tuple[Color, Color]:
    low, high = (np.array(entry[key], np.float64).reshape(3) for key in ("low", "high"))
    limits = np.finfo(np.float32)
    if not ((abs(low) < limits.max) & (abs(high) < limits.max) & (high - low > limits.eps)).all():
        raise UnusableError("the look is damaged: a table's domain must end above its start")
    (r0, g0, b0), (r1, g1, b1) = low.tolist(), high.tolist()
    return (r0, g0, b0), (r1, g1, b1)


def _write_skin(archive: ArchiveWriter, policy: SkinPolicy) -> Document:
    colors = policy.colors and {
        "faces": archive.add_array("skin-faces", policy.colors.faces),
        "picture": archive.add_array("skin-picture", policy.colors.colors),
        "limits_sheen": policy.colors.limits_sheen,
    }
    return {"colors": colors, "kept": policy.kept, "advised": policy.advised}


def _read_skin(archive: ArchiveReader, entry: Document) -> SkinPolicy:
    skin = None
    if (colors := entry["colors"]) is not None:
        faces, picture = (_colors(archive, colors[key], (None, 3)) for key in ("faces", "picture"))
        if len(faces) and not len(picture):
            raise UnusableError("the look is damaged: its skin has no picture")
        skin = Skin(faces, picture, bool(colors["limits_sheen"]))
    return SkinPolicy(skin, *(_number(entry, key, least=0, most=1) for key in ("kept", "advised")))


def _write_regions(archive: ArchiveWriter, regions: RegionMaps) -> Document:
    return {
        "maps": [_write_map(archive, f"region-{k}", each) for k, each in enumerate(regions.maps)],
        "shares": archive.add_array("region-shares", regions.matte.shares),
        "sides": archive.add_array("region-sides", regions.matte.sides),
        "thumbnail": archive.add_array("region-thumbnail", regions.thumbnail),
        "aspect": regions.aspect,
    }


def _read_regions(archive: ArchiveReader, entry: Document) -> RegionMaps:
    """The compiled loops check no bounds, so every shape is checked here."""
    if not 1 <= (count := len(entry["maps"])) <= MAX_REGIONS:
        raise UnusableError(f"the look is damaged: it may have up to {MAX_REGIONS} regions")
    maps = tuple(_read_map(archive, each) for each in entry["maps"])
    matte = Matte(
        _colors(archive, entry["shares"], (None, 2, count, None)),
        _colors(archive, entry["sides"], (None, 4, count, None)),
    )
    thumbnail = archive.array(entry["thumbnail"], (5, None, None))
    is_empty = not all(each.size for each in (*matte, thumbnail))
    if is_empty or any(len(each.smooth.values) != SIZE for each in maps):
        raise UnusableError("the look is damaged: its regions have the wrong size")
    return RegionMaps(maps, matte, thumbnail, _number(entry, "aspect", above=0))


def _colors(archive: ArchiveReader, name: str, shape: tuple[int | None, ...]) -> Floats32:
    values = archive.array(name, shape)
    if abs(values).max(initial=0) > _LARGEST_COLOR:
        raise UnusableError(f"the look is damaged: {name} holds values far outside 0 to 1")
    return values


def _number(entry: Document, key: str, **bounds: Any) -> float:
    try:
        check_number(key, entry[key], **bounds)
    except (TypeError, ValueError) as error:
        raise UnusableError(f"the look is damaged: {error}") from error
    return float(entry[key])
