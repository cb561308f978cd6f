"""Each format's codec, imported only when a file needs it: together they would slow every start."""

from importlib import import_module
from typing import Any

from colorot.files.pictures.formats import RAW

# Each module has a function such as `decode_jpeg` and, except for RAW, one such as `encode_jpeg`.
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
