"""Telling clips from pictures, without loading a codec."""

import re
from contextlib import suppress
from pathlib import Path

from colorot.files.errors import FileError, StrPath, UnusableError, message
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
# These are recognized only so that a refusal can call them clips.
_UNREAD_SIGNATURES = {
    "MPEG-PS": rb"\0\0\x01\xba",
    "Windows Media": rb"\x30\x26\xb2\x75",
    "Flash Video": rb"FLV\x01",
}
# What clips are usually named. Only a file's content is proof.
SUFFIXES = (
    *WRITTEN, ".avi", ".mxf", ".ts", ".mts", ".m2ts", ".3gp", ".3g2", ".mpg", ".mpeg", ".vob",
    ".wmv", ".flv",
)  # fmt: skip


def container_of(path: StrPath) -> str | None:
    """FFmpeg's name for the file's container, or None if the file is not a clip that is read."""
    return _recognize(path, _SIGNATURES)


def refuse_unread_clip(path: StrPath, name: str | None = None) -> None:
    """`name` stands for the path in the error."""
    if kind := _recognize(path, _UNREAD_SIGNATURES):
        cause = f"{kind} clips are not read; convert it to MP4 or MOV first"
        raise FileError(message(name or path, cause))


def _recognize(path: StrPath, signatures: dict[str, bytes]) -> str | None:
    with suppress(OSError, UnusableError), open_input(path) as file:
        head = file.read(1024)
        if sniff(head[:64]) is None and Path(path).suffix.lower() not in RAW_SUFFIXES:
            found = (name for name, start in signatures.items() if re.match(start, head, re.DOTALL))
            return next(found, None)
    return None


def output_container(path: StrPath) -> str:
    if (suffix := Path(path).suffix.lower()) not in WRITTEN:
        raise UnusableError(f"a clip gives a clip; end the name with one of {', '.join(WRITTEN)}")
    return WRITTEN[suffix]
