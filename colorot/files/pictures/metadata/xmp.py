"""XMP: the credits, captions and keywords in it.

Only namespaces known to describe the subject or its maker are kept. Any other may hold an
editor's develop settings, a depth map or a drone's position.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from xml.etree.ElementTree import Element

from colorot.files.errors import UnusableError
from colorot.files.pictures.decoded import MOTION_CLIP, Decoded
from colorot.files.pictures.metadata import iptc, rdf

_NAMESPACES = {
    "dc": "http://purl.org/dc/elements/1.1/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "xmpRights": "http://ns.adobe.com/xap/1.0/rights/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
    "Iptc4xmpCore": "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
    "Iptc4xmpExt": "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
    "plus": "http://ns.useplus.org/ldf/xmp/1.0/",
    "cc": "http://creativecommons.org/ns#",
    "lr": "http://ns.adobe.com/lightroom/1.0/",
    "mwg-kw": "http://www.metadataworkinggroup.com/schemas/keywords/",
    "digiKam": "http://www.digikam.org/ns/1.0/",
    "MicrosoftPhoto": "http://ns.microsoft.com/photo/1.0",
    "photomechanic": "http://ns.camerabits.com/photomechanic/1.0/",
    "GPano": "http://ns.google.com/photos/1.0/panorama/",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "exif": "http://ns.adobe.com/exif/1.0/",
    "exifEX": "http://cipa.jp/exif/1.0/",
    "aux": "http://ns.adobe.com/exif/1.0/aux/",
}
_PREFIXES = {namespace.rstrip("/"): prefix for prefix, namespace in _NAMESPACES.items()}
# What describes the old file's pixels, within those namespaces.
_STALE = re.compile(
    r"dc:format|xmp:(Thumbnails|PageInfo)|Iptc4xmpExt:ImageRegion|photomechanic:(Crop.*|Rotation)"
    r"|photoshop:(ColorMode|ICCProfile|History|Document.*|.*Digest|Sidecar.*|TextLayers|Camera.*)"
    r"|digiKam:Image(History|UniqueID)|tiff:(?!(Artist|Copyright|ImageDescription|Make|Model)$).*"
    r"|exif:(Pixel.Dimension|ColorSpace|NativeDigest|MakerNote|Subject(Area|Location))"
)
_PLACE = re.compile(
    r".*:GPS.*|dc:coverage|photoshop:(City|State|Country)"
    r"|Iptc4xmpCore:(Location|CountryCode)|Iptc4xmpExt:Location.*"
)
_PANORAMA_PIXELS = re.compile(r"GPano:\w+(Width|Left|Height|Top)Pixels")
# Each property with its kind of list, and its names in IPTC and among PNG's texts.
_EQUIVALENTS = (
    ("dc:title", "Alt", 5, "Title"),
    ("dc:creator", "Seq", 80, "Author"),
    ("dc:rights", "Alt", 116, "Copyright"),
    ("dc:description", "Alt", 120, "Description"),
    ("dc:subject", "Bag", 25, None),
    ("xmpRights:UsageTerms", "Alt", None, "Disclaimer"),
    ("exif:UserComment", "Alt", None, "Comment"),
    ("photoshop:Instructions", None, 40, None),
    ("photoshop:AuthorsPosition", None, 85, None),
    ("photoshop:City", None, 90, None),
    ("Iptc4xmpCore:Location", None, 92, None),
    ("photoshop:State", None, 95, None),
    ("photoshop:Country", None, 101, None),
    ("photoshop:Headline", None, 105, None),
    ("photoshop:Credit", None, 110, None),
    ("photoshop:Source", None, 115, None),
    ("photoshop:CaptionWriter", None, 122, None),
)
_CAMERA = "http://ns.google.com/photos/1.0/camera/"


def load(decoded: Decoded, *packets: bytes | None) -> None:
    properties = []
    for packet in filter(None, packets):
        try:
            properties += rdf.parse(packet)
        except UnusableError:
            decoded.notes.append("the XMP data is damaged, and is dropped")
    add_properties(decoded, properties)


def add_properties(decoded: Decoded, properties: list[Element]) -> None:
    """Add those that stay true of a result. They replace any earlier ones of the same name."""
    camera = rdf.values_in(properties, _CAMERA)
    if ["1"] in (camera.get("MotionPhoto"), camera.get("MicroVideo")):
        decoded.notes.append(MOTION_CLIP)
    kept = (each for each in properties if (label := _label(each)) and not _STALE.fullmatch(label))
    decoded.xmp = _packet([*properties_of(decoded.xmp), *kept])


def without_location(packet: bytes | None) -> bytes | None:
    return _packet(each for each in properties_of(packet) if not _PLACE.fullmatch(_label(each)))


def scaled(packet: bytes | None, across: float, down: float) -> bytes | None:
    """The packet for a scaled picture. A panorama's position on its sphere is given in pixels."""
    properties = properties_of(packet)
    for each in properties:
        if found := _PANORAMA_PIXELS.fullmatch(_label(each)):
            with suppress(ValueError, OverflowError):
                factor = across if found[1] in ("Width", "Left") else down
                each.text = str(round(float(each.text or "") * factor))
    return _packet(properties)


def packet_for(
    picture: Decoded, *, holds_iptc: bool = False, holds_text: bool = False
) -> bytes | None:
    """The XMP to write. It also gets the IPTC and PNG credits that the format cannot hold."""
    properties = properties_of(picture.xmp)
    present = {_label(each) for each in properties}
    records = {} if holds_iptc else iptc.texts(picture.iptc)
    texts = {} if holds_text else {key.capitalize(): [text] for key, text in picture.text}
    for label, kind, number, keyword in _EQUIVALENTS:
        values = [*map(rdf.legal_text, records.get(number or 0) or texts.get(keyword or "", []))]
        if values and label not in present:
            prefix, local = label.split(":")
            name = rdf.Name.of(_NAMESPACES[prefix], local, prefix)
            values = values if kind in ("Seq", "Bag") else values[:1]
            properties.append(rdf.listed(name, kind, values) if kind else rdf.simple(name, *values))
    return _packet(properties)


def properties_of(packet: bytes | None) -> list[Element]:
    return rdf.parse(packet) if packet else []


def _label(element: Element) -> str:
    """The name with its usual prefix, or "" in a namespace that is not kept."""
    name = rdf.name_of(element)
    prefix = _PREFIXES.get(name.namespace.rstrip("/"))
    return f"{prefix}:{name.local}" if prefix else ""


def _packet(properties: Iterable[Element]) -> bytes | None:
    return rdf.wrapped(rdf.serialize(kept)) if (kept := list(properties)) else None
