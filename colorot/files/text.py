"""Decoding text whose encoding is not stated."""

import codecs
import re
from contextlib import suppress

# UTF-32 comes first because its little-endian mark starts like that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((b"<\0",), "utf-16-le"),  # XML without a byte order mark
    ((b"\0<",), "utf-16-be"),
)


def encoding_of(head: bytes) -> str:
    """The codec for a file that starts with these bytes. Without a byte order mark, UTF-8."""
    return next((name for marks, name in _MARKS if head.startswith(marks)), "utf-8-sig")


def decode_text(data: bytes) -> str:
    """One value, such as a caption: UTF-8, even if it is slightly damaged, or else Windows-1252."""
    with suppress(UnicodeDecodeError):
        return data.decode()
    # A field of limited length may end in the middle of a character. This decoder leaves that out.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    wrong = text.count("\ufffd")
    right = len(text) - len(text.encode("ascii", "ignore")) - wrong
    return text if right > wrong else data.decode("cp1252", "replace")


def decode_xml(data: bytes) -> str:
    """Each value is decoded on its own, so that a wrong byte in one cannot garble the others."""
    if (encoding := encoding_of(data)) != "utf-8-sig":
        return data.decode(encoding, "replace")
    with suppress(UnicodeDecodeError):
        return data.decode(encoding)
    return "".join(map(decode_text, re.split(rb'([<>"])', data)))
