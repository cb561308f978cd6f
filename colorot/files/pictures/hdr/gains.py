"""What a gain map's levels mean, in ISO 21496-1's terms and in Adobe's XMP."""

import struct
from xml.etree.ElementTree import Element

import numpy as np

from colorot.files.pictures.decoded import Gains
from colorot.files.pictures.metadata import rdf

_NAMESPACE = "http://ns.adobe.com/hdr-gain-map/1.0/"
VERSION = rdf.simple(rdf.Name.of(_NAMESPACE, "Version", "hdrgm"), "1.0")
ISO_VERSION = bytes(4)
# A channel's numbers in ISO's order, by their names in XMP, with their defaults there.
_FIELDS = {
    "GainMapMin": 0.0,
    "GainMapMax": np.nan,
    "Gamma": 1.0,
    "OffsetSDR": 1 / 64,
    "OffsetHDR": 1 / 64,
}
_THREE_CHANNELS, _BASE_SPACE, _ONE_DENOMINATOR = 0x80, 0x40, 0x08
_DENOMINATOR = 2**24  # exact for the usual 1/64, with room for 127 stops


def from_iso(body: bytes) -> Gains:
    if body[:2] != ISO_VERSION[:2]:
        raise ValueError("a later version")
    flags = body[4]
    kinds = "II" + "iiIii" * (3 if flags & _THREE_CHANNELS else 1)  # headroom and gamma: no sign
    if flags & _ONE_DENOMINATOR:  # a draft's form, which some phones write
        denominator, *numerators = struct.unpack_from(f">I{kinds}", body, 5)
        numbers = [each / denominator for each in numerators]
    else:
        parts = struct.unpack_from(f">{'I'.join(kinds)}I", body, 5)
        numbers = [above / below for above, below in zip(parts[::2], parts[1::2], strict=True)]
    channels = np.reshape(numbers[2:], (-1, len(_FIELDS)))
    return _checked(Gains(channels, (numbers[0], numbers[1]), bool(flags & _BASE_SPACE)))


def from_xmp(properties: list[Element]) -> Gains:
    given = rdf.values_in(properties, _NAMESPACE)
    columns = [np.array(given.get(name, [default]), float) for name, default in _FIELDS.items()]
    channels = np.column_stack(np.broadcast_arrays(*columns))
    least = max(float(given.get("HDRCapacityMin", ["0"])[0]), 0.0)
    most = float(given["HDRCapacityMax"][0]) if "HDRCapacityMax" in given else channels[:, 1].max()
    if given.get("BaseRenditionIsHDR") == ["True"]:
        raise ValueError("the map leads down from HDR")
    return _checked(Gains(channels, (least, float(most))))


def as_iso(gains: Gains) -> bytes:
    flags = _THREE_CHANNELS * (len(gains.channels) == 3) | _BASE_SPACE * gains.in_base_space
    return (ISO_VERSION + bytes([flags])) + b"".join(
        struct.pack(">iI", round(number * _DENOMINATOR), _DENOMINATOR)
        for number in (*gains.headroom, *gains.channels.ravel())
    )


def as_xmp(gains: Gains) -> list[Element]:
    columns = dict(zip(_FIELDS, gains.channels.T.tolist(), strict=True))
    columns |= {"HDRCapacityMin": gains.headroom[:1], "HDRCapacityMax": gains.headroom[1:]}
    properties = [VERSION]
    for local, numbers in columns.items():
        name, texts = rdf.Name.of(_NAMESPACE, local, "hdrgm"), [f"{n:.7f}" for n in numbers]
        is_one = len(set(texts)) == 1
        properties.append(rdf.simple(name, texts[0]) if is_one else rdf.listed(name, "Seq", texts))
    return properties


def _checked(gains: Gains) -> Gains:
    numbers = np.append(gains.channels, gains.headroom)
    is_valid = len(gains.channels) in (1, 3) and (abs(numbers) < 2**31 / _DENOMINATOR - 1).all()
    if not (is_valid and gains.channels[:, 2].min() > 0 and gains.headroom[0] <= gains.headroom[1]):
        raise ValueError("numbers out of range")
    return gains
