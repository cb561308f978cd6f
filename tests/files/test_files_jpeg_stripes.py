"""JPEG's pixels in stripes, against Pillow's in one piece."""

import io

import numpy as np
import pytest
from PIL import Image, ImageCms

from colorot import Picture
from colorot.files.pictures import jpeg_pixels


@pytest.mark.parametrize("shape", [(1, 1), (16, 24), (17, 23), (333, 41), (9, 300)])
def test_stripes_give_the_pixels_of_one_piece(tmp_path, monkeypatch, shape):
    monkeypatch.setattr(jpeg_pixels, "STRIPE_BLOCKS", 12 if shape[1] < 90 else 40)
    pixels = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    Picture(pixels).save(tmp_path / "a.jpg", quality=80)
    Image.fromarray(pixels).save(whole := io.BytesIO(), "JPEG", quality=80, subsampling=0)
    with Image.open(tmp_path / "a.jpg") as found, Image.open(whole) as expected:
        np.testing.assert_array_equal(found, expected)
        np.testing.assert_array_equal(Picture.load(tmp_path / "a.jpg").pixels, expected)


def test_a_profile_of_several_segments_and_the_resolution_are_kept(tmp_path):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes() + bytes(140_000)
    Image.new("RGB", (8, 8), "teal").save(tmp_path / "a.jpg", icc_profile=profile, dpi=(300, 150))
    Picture.load(tmp_path / "a.jpg").save(tmp_path / "b.jpg")
    with Image.open(tmp_path / "b.jpg") as found:
        assert (found.info["icc_profile"], found.info["dpi"]) == (profile, (300, 150))
