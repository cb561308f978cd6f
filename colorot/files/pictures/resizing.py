"""Shrinking a picture, together with the metadata that is measured in pixels."""

from dataclasses import replace

import numpy as np

from colorot.arrays import Pixels
from colorot.color.cells import fitted
from colorot.files.pictures.decoded import Decoded, NoData
from colorot.files.pictures.hdr import gain_map
from colorot.files.pictures.metadata import geotiff, xmp
from colorot.files.pictures.samples import rescale, resized


def at_most(picture: Decoded, side: int) -> Decoded:
    """Shrink the picture so that its long side is at most `side`. It is never enlarged."""
    old, no_data = picture.pixels.shape[:2], picture.no_data
    if (shape := fitted(old, side)) == old:
        return picture
    down, across = shape[0] / old[0], shape[1] / old[1]
    # What is hidden or has no data must not bleed into its neighbors.
    weights: Pixels | None = None
    if picture.alpha is not None:
        weights = rescale(picture.alpha, np.float32)
    if no_data:
        weights = ~no_data.where * (np.float32(1) if weights is None else weights)
    pixels = resized(picture.color, shape, weights)
    if picture.alpha is not None:
        pixels = np.dstack([pixels, resized(picture.alpha[..., None], shape)])
    return replace(
        picture,
        pixels=pixels,
        xmp=xmp.scaled(picture.xmp, across, down),
        gain_map=picture.gain_map and gain_map.scaled(picture.gain_map, across, down),
        geotags=geotiff.scaled(picture.geotags, across, down),
        no_data=no_data and resized_no_data(no_data, shape),
    )


def resized_no_data(no_data: NoData, shape: tuple[int, ...]) -> NoData:
    shares = resized(no_data.where[..., None] * np.uint8(255), shape)
    return no_data._replace(samples=shares > 127)
