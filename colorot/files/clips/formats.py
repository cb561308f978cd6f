"""Telling clips from pictures, without loading a codec."""

import re
from contextlib import suppress
from pathlib import Path

from colorot.files.errors import StrPath, UnusableError
from colorot.files.pictures.formats import RAW_SUFFIXES, open_input, sniff

WRITTEN = {".mp4": "mp4", ".m4v": "mp4", ".mov": "mov", ".mkv": "matroska", ".webm": "webm"}
# Containers are recognized here and never left to FFmpeg's guess, since a playlist would make
# FFmpeg open other files.
_SIGNATURES = {
    "mov": rb".{4}(ftyp(?!crx )|moov|mdat|wide)",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "avi": rb"RIFF.{4}AVI ",
    "mxf": rb"\x06\x0e\x2b\x34",
    "mpegts": rb"(G.{187}){3}|(.{4}G.{187}){3}",
}


def container_of(path: StrPath) -> str | None:
    """FFmpeg's name for the file's container, or None if the file is not a clip."""
    with suppress(OSError, UnusableError), open_input(path) as file:
        head = file.read(1024)
        if sniff(head[:64]) is None and Path(path).suffix.lower() not in RAW_SUFFIXES:
            found = (
                name for name, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)
            )
            return next(found, None)
    return None


def output_container(path: StrPath) -> str:
    if (suffix := Path(path).suffix.lower()) not in WRITTEN:
        raise UnusableError(f"a clip gives a clip; end the name with one of {', '.join(WRITTEN)}")
    return WRITTEN[suffix]
