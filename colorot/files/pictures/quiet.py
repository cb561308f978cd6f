"""Keeps the codecs' own warnings and limits out of the way of colorot's."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import Image

from colorot.files.errors import UnusableError
from colorot.files.pictures.decoded import over_limit

# Without a handler, Python prints these libraries' remarks about harmless quirks to stderr.
for _library in ("imagecodecs", "tifffile", "PIL"):
    logging.getLogger(_library).addHandler(logging.NullHandler())

_GLOBALS_LOCK = threading.RLock()


@contextmanager
def quiet_pillow() -> Iterator[None]:
    """Warning filters belong to the process, so wrap only short work in this, not decoding."""
    with _GLOBALS_LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        yield


@contextmanager
def pillow_limit(max_pixels: int) -> Iterator[None]:
    """Raise Pillow's size limit to ours for the time it takes to parse a header."""
    with quiet_pillow():
        usual = Image.MAX_IMAGE_PIXELS
        # Pillow refuses at twice its setting.
        Image.MAX_IMAGE_PIXELS = max(usual or 0, (max_pixels + 1) // 2)
        try:
            yield
        except Image.DecompressionBombError as error:
            raise UnusableError(f"the picture is {over_limit(max_pixels)}") from error
        finally:
            Image.MAX_IMAGE_PIXELS = usual
