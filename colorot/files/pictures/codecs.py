"""Each format's codec, imported only when a file needs it: together they would slow every start."""

from importlib import import_module
from typing import Any

from colorot.files.pictures.formats import RAW

# Each has `decode_` and, but for RAW, `encode_` before the format's name in lower case.
MODULES = {
    "JPEG": "jpeg",
    "PNG": "png",
    "TIFF": "tiff",
    "AVIF": "heif",
    "HEIC": "heif",
    "WebP": "common_formats",
    "BMP": "common_formats",
    "GIF": "common_formats",
    RAW: "raw.developing",
}


def codec(format_name: str) -> Any:
    return import_module(f"colorot.files.pictures.{MODULES[format_name]}")
