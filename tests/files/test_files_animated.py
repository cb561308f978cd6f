"""Deep animations, whose decoder has to be asked with care."""

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import Image

from colorot import Picture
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


@pytest.mark.parametrize("suffix", [".png", ".gif", ".webp", ".tif", ".avif", ".heic", ".mpo"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L"])
def test_every_format_gives_the_first_of_several_frames(tmp_path, suffix, mode):
    mode = "RGB" if (suffix, mode) == (".mpo", "RGBA") else mode
    first, *rest = (Image.new("L", (48, 32), level).convert(mode) for level in (40, 120, 220))
    path = tmp_path / f"frames{suffix}"
    if suffix == ".heic":
        container = pillow_heif.from_pillow(first)
        for frame in rest:
            container.add_from_pillow(frame)
        container.save(path)
    else:
        first.save(path, save_all=True, append_images=rest)
    picture = Picture.load(path)
    assert picture.pixels[..., :3] == pytest.approx(np.full((32, 48, 3), 40), abs=3)
    assert "first frame" in picture.notes[0]
