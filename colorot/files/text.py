"""Telling the encoding of a text file from its first bytes."""

import codecs

# UTF-32 comes first because its little-endian mark starts like that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((b"<\0",), "utf-16-le"),  # XML without a byte order mark
    ((b"\0<",), "utf-16-be"),
)


def encoding_of(head: bytes) -> str:
    """The name of the codec for a file that starts with these bytes; UTF-8 unless they say more."""
    return next((name for marks, name in _MARKS if head.startswith(marks)), "utf-8-sig")
