"""PNG's text chunks, and the EXIF, XMP and IPTC that travel in them."""

import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress

from colorot.files.pictures.decoded import Decoded, Texts
from colorot.files.pictures.metadata import exif, iptc, xmp
from colorot.files.text import decode_text, decode_xml

KINDS = (b"tEXt", b"zTXt", b"iTXt")
MAX_INFLATED_BYTES = 1 << 25  # for all texts together, or a small file could take minutes
_XMP, _HEX = "XML:com.adobe.xmp", "Raw profile type "
# ImageMagick's copies of other tags ("exif:GPSLatitude"), thumbnailers' notes and checksums.
_STALE = re.compile(rf"[\w-]+:.*|{_HEX}.*|Signature|Orientation", re.DOTALL)
_PLACE = re.compile(r"gps|geo|locat|latitude|longitude|position|coordinates|city|country", re.I)


def load(decoded: Decoded, chunks: Iterable[tuple[bytes, bytes]], block: bytes | None) -> None:
    """Read the texts, and the metadata in them. `block` is the EXIF chunk, if there is one."""
    texts = list(_texts(chunks))
    by_keyword = dict(texts)

    def from_hex(kind: str) -> bytes | None:
        """ImageMagick and Exiv2 store a block as lines: a name, a length, hexadecimal digits."""
        with suppress(KeyError, ValueError, IndexError):
            return bytes.fromhex(by_keyword[_HEX + kind].lstrip().split("\n", 2)[2])
        return None

    exif.load(decoded, block or from_hex("exif") or from_hex("APP1"))
    xmp.load(decoded, by_keyword.get(_XMP, "").encode() or from_hex("xmp"))
    iptc.load(decoded, from_hex("iptc") or from_hex("8bim"))
    decoded.text = tuple(each for each in texts if not _STALE.fullmatch(each[0]))


def without_location(texts: Texts) -> Texts:
    return tuple(each for each in texts if not _PLACE.search(each[0]))


def chunks_for(picture: Decoded) -> Iterator[tuple[bytes, bytes]]:
    texts = list(picture.text)
    if picture.iptc:
        resource = iptc.as_resource(picture.iptc)
        texts.append((f"{_HEX}iptc", f"\niptc\n{len(resource):8}\n{resource.hex(chr(10), -36)}\n"))
    if packet := xmp.packet_for(picture, holds_iptc=True, holds_text=True):
        texts.append((_XMP, packet.decode()))
    for keyword, text in texts:
        if text.isascii() and keyword != _XMP:
            yield b"tEXt", keyword.encode("latin-1") + b"\0" + text.encode()
        else:
            yield b"iTXt", keyword.encode("latin-1") + bytes(5) + text.encode()


def inflate(data: bytes, most: int = MAX_INFLATED_BYTES) -> bytes:
    with suppress(zlib.error):
        return zlib.decompressobj().decompress(data, most) if most > 0 else b""
    return b""


def _texts(chunks: Iterable[tuple[bytes, bytes]]) -> Iterator[tuple[str, str]]:
    space_left = MAX_INFLATED_BYTES
    for kind, body in chunks:
        keyword, _, text = body.partition(b"\0")
        is_packed = kind == b"zTXt" or (kind == b"iTXt" and text.startswith(b"\1"))
        if kind != b"tEXt":  # past the method, and in iTXt a language and a translated keyword
            text = text[1:] if kind == b"zTXt" else text[2:].split(b"\0", 2)[-1]
        if is_packed:
            text = inflate(text, space_left)
            # A broken stream may have used up the whole limit.
            space_left = space_left - len(text) if text else 0
        # Many programs put UTF-8 where the standard asks for Latin-1.
        words = decode_xml(text) if keyword == _XMP.encode() else decode_text(text)
        if 0 < len(keyword) < 80 and (words := words.replace("\0", "")):
            yield keyword.decode("latin-1"), words
