"""Leaving out where a picture was taken."""

from dataclasses import replace

from colorot.files.pictures.decoded import Decoded
from colorot.files.pictures.metadata import exif, iptc, png_text, xmp


def without_location(picture: Decoded) -> Decoded:
    return replace(
        picture,
        exif=exif.without_location(picture.exif),
        xmp=xmp.without_location(picture.xmp),
        iptc=iptc.without_location(picture.iptc),
        text=png_text.without_location(picture.text),
        geotags={},
    )
