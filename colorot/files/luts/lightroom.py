"""Lightroom and Camera Raw profiles: XMP that holds a table."""

import hashlib
import math
import re
from contextlib import suppress
from typing import BinaryIO

from colorot.color.tables.table import Table, resample
from colorot.files.errors import UnusableError
from colorot.files.luts import lightroom_block
from colorot.files.luts.saved import SavedLook
from colorot.files.luts.spaces import convert_table, name_space, space_around
from colorot.files.pictures.metadata import rdf
from colorot.files.text import encoding_of

MAX_BYTES = 16_000_000  # real profiles stay under 1 MB
_SETTINGS = "http://ns.adobe.com/camera-raw-settings/1.0/"
_FIXED = {
    "PresetType": "Look",
    "SupportsAmount": "True",
    "SupportsColor": "True",
    "SupportsMonochrome": "False",
    "SupportsHighDynamicRange": "True",
    "SupportsNormalDynamicRange": "True",
    "SupportsSceneReferred": "True",  # offered for RAW files
    "SupportsOutputReferred": "True",  # and for JPEG and TIFF
    "Version": "13.1",
    "ProcessVersion": "11.0",
    "ConvertToGrayscale": "False",
    "HasSettings": "True",
}
# Sliders that change the picture unless they are at 0.
_SLIDERS = re.compile(
    r"\w+2012|Saturation|Vibrance|Texture|Dehaze|Incremental\w+|\w+Adjustment\w+|GrayMixer\w+"
    r"|Parametric[A-Za-z]+s|SplitToning\w+Saturation|ColorGrade\w+(Sat|Lum)|ShadowTint"
    r"|(Red|Green|Blue)(Hue|Saturation)|(Grain|\w*Vignette)Amount"
)


def is_xml(head: bytes) -> bool:
    return head.decode(encoding_of(head), "replace").lstrip("\ufeff \t\r\n").startswith("<")


def decode_profile(file: BinaryIO) -> SavedLook:
    if len(data := file.read(MAX_BYTES + 1)) > MAX_BYTES:
        raise UnusableError(f"too large: the limit for a profile is {MAX_BYTES // 10**6} MB")
    settings = rdf.values_in(rdf.parse(data), _SETTINGS)
    single = {name: values[0] for name, values in settings.items()}
    # The table is found by its name alone, since some converters write wrong fingerprints.
    text = single.get(f"Table_{single.get('RGBTable')}")
    if text is None:
        raise UnusableError(_why_no_table(single))
    amount = math.nan
    with suppress(ValueError):
        amount = float(single.get("RGBTableAmount", 1))
    if not math.isfinite(amount):
        raise UnusableError("the profile's RGBTableAmount is not a number")
    look = lightroom_block.decode_block(lightroom_block.from_text(text), amount)
    left_out = ", ".join(_beside_the_table(settings))
    notes = (f"only the table is used, without its {left_out}",) if left_out else ()
    return look._replace(notes=notes)


def encode_profile(table: Table, name: str, profile: bytes | None, keeps_outside: bool) -> bytes:
    size = min(len(table.values), lightroom_block.MAX_NODES)
    if (space := name_space(profile)) is None:
        assert profile is not None
        space = space_around(profile)
        table = convert_table(table, profile, space.profile, size=size)
    block = lightroom_block.encode_block(resample(table, size), space, keeps_outside)
    name, fingerprint = rdf.legal_text(name), _digest(block)
    fields = _FIXED | {"UUID": _digest(name.encode() + block), "RGBTable": fingerprint}
    fields[f"Table_{fingerprint}"] = lightroom_block.as_text(block)
    texts = {"Name": name, "Group": "colorot"}
    return rdf.serialize(
        [rdf.simple(_name(key), value) for key, value in fields.items()]
        + [rdf.listed(_name(key), "Alt", [value]) for key, value in texts.items()]
    )


def _why_no_table(settings: dict[str, str]) -> str:
    if settings.get("PresetType") == "Normal":
        return "this is a Lightroom preset, which holds sliders and no color table; use a profile"
    if settings.get("RGBTable"):
        return "this profile only names a table that is built into Lightroom"
    if settings.get("PresetType") == "Look":
        return "this profile has no RGB table, only settings that need Lightroom itself"
    if settings:
        return "this is a preset or a photo's sidecar, which holds sliders and no color table"
    return "this XML file is not a Lightroom profile"


def _beside_the_table(settings: dict[str, list[str]]) -> list[str]:
    def is_moved(name: str) -> bool:
        return bool(
            _SLIDERS.fullmatch(name) and re.fullmatch(r"[-+.0]*[1-9][.\d]*", settings[name][0])
        )

    curves = (points for name, points in settings.items() if name.startswith("ToneCurvePV"))
    found = {
        "hue and saturation table": "LookTable" in settings,
        "sliders": any(map(is_moved, settings)),
        "tone curves": any(len(set(re.findall(r"\d+", p))) > 1 for each in curves for p in each),
        "conversion to black and white": settings.get("ConvertToGrayscale") == ["True"],
        "camera profile": any(settings.get("CameraProfile", ())),
    }
    return [what for what, is_there in found.items() if is_there]


def _name(local: str) -> rdf.Name:
    return rdf.Name.of(_SETTINGS, local, "crs")


def _digest(data: bytes) -> str:
    return hashlib.md5(data, usedforsecurity=False).hexdigest().upper()
