"""The picture formats: how to recognize each, and what it can hold."""

import re
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from colorot.files.errors import StrPath, UnusableError


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    """A regular expression for the start of the file."""
    max_side: int
    holds_alpha: bool = True
    holds_metadata: bool = True

    @property
    def is_lossy(self) -> bool:
        return self.name in ("JPEG", "WebP", "AVIF", "HEIC")


# AVIF comes before HEIC because their files share the generic brands.
FORMATS = {
    known.name: known
    for known in (
        Format("JPEG", (".jpg", ".jpeg", ".jpe", ".jfif"), rb"\xff\xd8\xff", 65_500, False),
        Format("PNG", (".png",), rb"\x89PNG\r\n\x1a\n", 1_000_000),
        Format("TIFF", (".tif", ".tiff"), rb"II[*+]\0|MM\0[*+]", 2**32 - 1),
        Format("WebP", (".webp",), rb"RIFF.{4}WEBP", 16_383),
        Format("AVIF", (".avif",), rb".{4}ftyp(.{4})*?avi[fs]", 32_768),
        Format("HEIC", (".heic", ".heif", ".hif"), rb".{4}ftyp(he[iv][cxms]|m[is]f1)", 16_384),
        Format("BMP", (".bmp",), rb"BM.{12}[\x0c-\x7c]\0\0\0", 2**31 - 1, False, False),
        Format("GIF", (".gif",), rb"GIF8[79]a", 65_535, True, False),
    )
}
BY_SUFFIX = {suffix: known for known in FORMATS.values() for suffix in known.suffixes}
HEAD_BYTES = 64

RAW = "RAW"
RAW_RESULT = ".tif"  # the default for a RAW source: it keeps 16 bits, and every editor opens it
RAW_SUFFIXES = frozenset(
    {".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf", ".fff", ".iiq", ".kdc"}
    | {".mef", ".mos", ".mrw", ".nef", ".nrw", ".orf", ".pef", ".raf", ".rw2", ".rwl", ".sr2"}
    | {".srf", ".srw", ".x3f"}
)
_LOOK_SUFFIXES = (".colorot", ".cube")
_CLIP_SUFFIXES = (".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mxf", ".ts", ".mts", ".m2ts")
_RAW_SIGNATURE = (
    rb"II\*\0.{4}CR\x02|.{4}ftypcrx |II.{4}HEAPCCDR|FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\0|FOVb|\0MRM"
)


def open_input(path: StrPath) -> BinaryIO:
    """Open a regular file that is not empty. A pipe is refused, since opening one can hang."""
    status = Path(path).stat()
    if stat.S_ISDIR(status.st_mode):
        raise UnusableError("this is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise UnusableError("this is not a regular file")
    if status.st_size == 0:
        raise UnusableError("the file is empty")
    return Path(path).open("rb")


def sniff(head: bytes) -> Format | None:
    matches = (known for known in FORMATS.values() if re.match(known.signature, head, re.DOTALL))
    return next(matches, None)


def identify(head: bytes, suffix: str) -> str:
    """The name of the format of a file that starts with `head`."""
    found = sniff(head)
    # Most RAW files are TIFFs that start with a preview, and not all of them say so inside.
    named_raw = suffix.lower() in RAW_SUFFIXES and (found is None or found.name == "TIFF")
    if named_raw or re.match(_RAW_SIGNATURE, head, re.DOTALL):
        return RAW
    if found is None and suffix.lower() in _CLIP_SUFFIXES:
        raise UnusableError("this is not a picture; if it is a clip, its start is damaged")
    if found is None and suffix.lower() in _LOOK_SUFFIXES:
        raise UnusableError("this is a saved look, not a picture; use it with colorot apply")
    if found is None:
        raise UnusableError(f"not a picture in a known format ({', '.join(FORMATS)}, camera RAW)")
    return found.name


def output_format(path: StrPath) -> Format:
    found = BY_SUFFIX.get(Path(path).suffix.lower())
    if Path(path).suffix.lower() in _LOOK_SUFFIXES:
        raise UnusableError("this name is for a look, not a picture; save the look with --lut")
    if found is None:
        choices = ", ".join(known.suffixes[0] for known in FORMATS.values())
        is_raw = Path(path).suffix.lower() in RAW_SUFFIXES
        cause = "camera RAW cannot be written" if is_raw else "unknown output format"
        raise UnusableError(f"{cause}; end the name with one of {choices}")
    return found
