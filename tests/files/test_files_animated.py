"""Deep animations, whose decoder has to be asked with care."""

import imagecodecs
import numpy as np
import pytest

from colorot.files.errors import FileError
from colorot.files.pictures.reading import read_picture


@pytest.mark.parametrize("depth", [10, 12])
def test_a_deep_animated_avif_gives_its_first_frame(tmp_path, depth):
    levels = np.uint16([1, 2, 3]) * np.uint16(2 ** (depth - 2))
    frames = np.broadcast_to(levels[:, None, None, None], (3, 64, 48, 3)).copy()
    (tmp_path / "a.avif").write_bytes(imagecodecs.avif_encode(frames, bitspersample=depth))
    picture = read_picture(tmp_path / "a.avif")
    assert (picture.pixels.shape, len(picture.notes)) == ((64, 48, 3), 1)
    assert abs(picture.pixels / 65535 - 0.25).max() < 0.01
    with pytest.raises(FileError, match="too large"):
        read_picture(tmp_path / "a.avif", max_pixels=2 * 64 * 48)
