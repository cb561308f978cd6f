"""Saving at a chosen quality and size."""

import numpy as np
import pytest
from PIL import Image
from skimage import data

from colorot import Picture

SCENE = np.ascontiguousarray(data.chelsea()[:120, 100:280])


@pytest.mark.parametrize("suffix", [".jpg", ".webp", ".avif", ".heic"])
def test_quality_trades_bytes_for_errors(tmp_path, suffix):
    sizes, errors = [], []
    for quality in 20, 70:
        path = tmp_path / f"{quality}{suffix}"
        assert Picture(SCENE).save(path, quality=quality) == ()
        sizes.append(path.stat().st_size)
        errors.append(abs(Picture.load(path).pixels - SCENE.astype(int)).mean())
    assert sizes[0] < 0.7 * sizes[1]
    assert errors[0] > errors[1]


def test_quality_with_lossless_formats(tmp_path):
    Image.fromarray(SCENE).save(tmp_path / "in.webp", lossless=True)
    picture = Picture.load(tmp_path / "in.webp")
    picture.save(tmp_path / "out.webp", quality=50)
    assert b"VP8L" not in (tmp_path / "out.webp").read_bytes()
    assert "no quality" in picture.save(tmp_path / "out.png", quality=50)[0]


@pytest.mark.parametrize(("size", "shape"), [(90, (90, 60)), (1, (1, 1)), (500, (180, 120))])
@pytest.mark.parametrize("white", [np.uint8(255), np.uint16(65535), np.float32(1)])
def test_size_is_the_longest_side(tmp_path, size, shape, white):
    pixels = (SCENE * (float(white) / 255)).astype(white.dtype)
    Picture(pixels).save(tmp_path / "out.tif", size=np.int64(size))
    saved, expected = (
        Picture.load(tmp_path / "out.tif").pixels,
        Image.fromarray(SCENE).resize(shape, Image.LANCZOS),
    )
    assert saved.dtype == white.dtype
    assert abs(saved / white * 255 - np.asarray(expected)).mean() < 1


def test_hidden_colors_do_not_bleed_into_a_smaller_copy(tmp_path):
    pixels = np.full((40, 40, 4), (0, 200, 0, 255), np.uint8)
    pixels[:, 17:] = 255, 0, 0, 0
    Picture(pixels).save(tmp_path / "out.png", size=10)
    saved = Picture.load(tmp_path / "out.png").pixels
    assert (saved[saved[..., 3] > 0][:, :3] == (0, 200, 0)).all()
    assert 0 < saved[0, 4, 3] < 255


@pytest.mark.parametrize(
    "options", [{"quality": 0}, {"quality": 101}, {"quality": 0.9}, {"size": 0}, {"size": "big"}]
)
def test_a_bad_setting_is_refused_by_name(tmp_path, options):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(options))} must be"):
        Picture(SCENE).save(tmp_path / "out.jpg", **options)
    assert not list(tmp_path.iterdir())
