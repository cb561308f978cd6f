"""A small camera, for the RAW benchmark and for tests."""

import io
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from PIL import Image
from skimage import color

from colorot.arrays import Pixels

WHITE = 2**14 - 1
GAINS = (0.5, 1.0, 0.7)  # the sensor's answer to gray


def write_dng(path: Path, scene: Pixels, preview: Pixels | None, tags: Sequence[Any] = ()) -> None:
    """What a Bayer sensor with sRGB's primaries records of 8-bit colors, a stop underexposed."""
    light = color.rgb2xyz(np.arange(256)[:, None].repeat(3, 1) / 255)[:, 1] * WHITE / 2
    mosaic = np.empty(scene.shape[:2], np.uint16)
    for row, column in np.ndindex(2, 2):
        channel, cells = row + column, np.s_[row::2, column::2]
        mosaic[cells] = np.rint(light * GAINS[channel])[scene[..., channel][cells]]
    from_xyz = np.diag(GAINS) @ np.linalg.inv(color.rgb2xyz(np.eye(3)).T)
    camera = [
        *tags,
        ("Make", "s", 0, "Acme"),
        ("Model", "s", 0, "One"),
        ("DNGVersion", "B", 4, (1, 4, 0, 0)),
        ("ColorMatrix1", "2i", 9, _fractions(from_xyz)),
        ("AsShotNeutral", "2I", 3, _fractions(GAINS)),
        ("CalibrationIlluminant1", "H", 1, 21),  # D65
    ]
    sensor = [
        ("CFARepeatPatternDim", "H", 2, (2, 2)),
        (33422, "B", 4, (0, 1, 1, 2)),  # the pattern
        ("WhiteLevel", "H", 1, WHITE),
    ]
    with tifffile.TiffWriter(path) as file:
        write = partial(file.write, metadata=None)
        if preview is not None:
            Image.fromarray(preview).save(jpeg := io.BytesIO(), "JPEG", quality=92)
            layout = {"shape": preview.shape, "dtype": "u1", "rowsperstrip": len(preview)}
            first = {"subfiletype": 1, "subifds": 1, "extratags": camera}
            write(iter([jpeg.getvalue()]), compression="jpeg", **layout, **first)
        write(mosaic, photometric="cfa", extratags=sensor + camera * (preview is None))


def _fractions(values: Any) -> list[int]:
    return [part for value in np.ravel(values) for part in (round(value * 10_000), 10_000)]
