"""Photos as people save them, through `colorot transfer`."""

import io
from pathlib import Path

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from command_line import QUICK, SOURCE, TARGET, InPhotoFolder, delta_e, load, save
from PIL import Image, ImageCms
from PIL.ExifTags import Base
from skimage import color

import colorot

D65 = (0.3127, 0.3290)
SPACES = {
    "p3": (D65, (0.68, 0.32, 0.265, 0.69, 0.15, 0.06), 2.2),
    "adobe": (D65, (0.64, 0.33, 0.21, 0.71, 0.15, 0.06), 563 / 256),
    "prophoto": ((0.3457, 0.3585), (0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001), 1.8),
}
# How a camera stores an upright scene under each EXIF orientation.
STORED = {
    1: lambda p: p,
    2: np.fliplr,
    3: lambda p: np.rot90(p, 2),
    4: np.flipud,
    5: lambda p: p.swapaxes(0, 1),
    6: np.rot90,
    7: lambda p: np.rot90(p, 2).swapaxes(0, 1),
    8: lambda p: np.rot90(p, -1),
}
LEFT = np.broadcast_to(np.arange(128) < 64, (96, 128))


def save_in_space(pixels, path, space):
    white, primaries, gamma = SPACES[space]
    profile = imagecodecs.cms_profile("rgb", whitepoint=white, primaries=primaries, gamma=gamma)
    image = ImageCms.profileToProfile(
        Image.fromarray(pixels), ImageCms.createProfile("sRGB"), io.BytesIO(profile)
    )
    image.save(path, icc_profile=profile)
    return profile


def tags(**values):
    exif = Image.Exif()
    exif.update({Base[name]: value for name, value in values.items()})
    return exif


class TestPhotos(InPhotoFolder):
    def test_defaults_are_the_librarys(self):
        status, (line,), err = self.run("transfer source.png --target target.png -o out.png")
        assert (status, err) == (0, [])
        assert line.startswith("out.png: solved in ")
        np.testing.assert_array_equal(load("out.png"), colorot.transfer(SOURCE, TARGET))

    def test_every_flag_reaches_the_library(self):
        target_mask = TARGET[..., 2] > 40
        save(LEFT[::2, ::2], "left.png")
        save(target_mask, "light.png")
        found = self.result(
            "source.png --strength .8 --smooth .5 --keep-lightness .3 --cost l1 --gamma-f 2^6"
            " --q 2**0.5 --p 1 --points 50 --source-mask left.png --target-mask light.png"
        )
        expected = colorot.transfer(
            SOURCE,
            TARGET,
            strength=0.8,
            smooth=0.5,
            keep_lightness=0.3,
            cost="l1",
            gamma_f=64,
            q=2**0.5,
            p=1,
            points=50,
            source_mask=LEFT[::2, ::2],
            target_mask=target_mask,
        )
        np.testing.assert_array_equal(found, expected)
        np.testing.assert_array_equal(found[:, 66:], SOURCE[:, 66:])
        assert (
            "on the CPU with torch" in self.transfer("source.png -o out.png --backend torch").out[0]
        )

    @pytest.mark.parametrize("space", SPACES)
    def test_a_targets_profile_does_not_change_the_result(self, space):
        save_in_space(TARGET, "wide.png", space)
        assert delta_e(load("wide.png"), TARGET) > 1.5
        assert delta_e(self.result("source.png --target wide.png"), self.result("source.png")) < 1.5

    @pytest.mark.parametrize("space", SPACES)
    def test_a_source_keeps_its_profile_and_gets_the_targets_colors(self, space):
        profile = save_in_space(SOURCE, "wide.png", space)
        found = Image.fromarray(self.result("wide.png --smooth 0"))
        with Image.open("result.png") as image:
            assert image.info["icc_profile"] == profile
        seen = ImageCms.profileToProfile(found, io.BytesIO(profile), ImageCms.createProfile("sRGB"))
        np.testing.assert_allclose(np.mean(seen, axis=(0, 1)), TARGET.mean(axis=(0, 1)), atol=2)

    @pytest.mark.parametrize("orientation", STORED)
    def test_orientation_is_applied_once_and_reset(self, orientation):
        save(STORED[orientation](SOURCE), "turned.png", exif=tags(Orientation=orientation))
        save(STORED[orientation](LEFT), "mask.png", exif=tags(Orientation=orientation))
        expected = colorot.transfer(SOURCE, TARGET, source_mask=LEFT, **QUICK)
        np.testing.assert_array_equal(self.result("turned.png --source-mask mask.png"), expected)
        with Image.open("result.png") as image:
            assert image.getexif().get(Base.Orientation, 1) == 1

    @pytest.mark.parametrize("kind", ["JPEG", "TIFF", "WEBP", "AVIF", "HEIC", "BMP", "GIF"])
    def test_formats_go_by_content_whatever_the_name(self, kind):
        name = "été 写真.PNG"
        if kind == "HEIC":
            pillow_heif.from_pillow(Image.fromarray(SOURCE)).save(name, quality=95, chroma=444)
        else:
            save(SOURCE, name, kind, **({} if kind == "TIFF" else {"quality": 95}))
        assert self.transfer("-o out.png", name).status == 0
        assert delta_e(load("out.png"), self.result("source.png")) < 3

    def test_cmyk_lab_and_16_bit_targets_give_the_same_result(self):
        image, expected = Image.fromarray(TARGET), self.result("source.png")
        image.convert("CMYK").save("cmyk.tif")
        image.convert("LAB").save("lab.tif")
        tifffile.imwrite("deep.tif", TARGET * np.uint16(257))
        for name in "cmyk", "lab", "deep":
            assert self.transfer(f"source.png --target {name}.tif -o {name}.png").status == 0
            assert delta_e(load(f"{name}.png"), expected) < 1.5

    def test_a_gray_source_takes_color_and_loses_its_gray_profile(self):
        save(SOURCE[..., 1], "gray.png", icc_profile=imagecodecs.cms_profile("gray", gamma=2.2))
        assert color.rgb2hsv(self.result("gray.png"))[..., 1].mean() > 0.4
        with Image.open("result.png") as image:
            assert image.info.get("icc_profile", b"")[16:20] != b"GRAY"

    @pytest.mark.parametrize("suffix", ["jpg", "png", "tif"])
    def test_metadata_is_kept(self, suffix):
        exif = tags(Orientation=6, Make="Acme").tobytes() + b"\xff\xd8\xffold thumbnail"
        save(np.rot90(SOURCE), "camera.jpg", exif=exif, dpi=(300, 300))
        assert self.transfer(f"camera.jpg -o out.{suffix}")[::2] == (0, [])
        assert b"old thumbnail" not in Path(f"out.{suffix}").read_bytes()
        with Image.open(f"out.{suffix}") as image:
            assert image.size == (128, 96)
            assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
            assert image.getexif()[Base.Make] == "Acme"
            assert image.getexif().get(Base.Orientation, 1) == 1

    def test_depth_and_alpha_are_kept_or_their_loss_is_told(self):
        ramp = np.linspace(0, 65535, 96 * 128).astype(np.uint16).reshape(96, 128)
        deep = np.dstack([ramp, ramp, ramp, ramp[:, ::-1]])
        Path("deep.png").write_bytes(imagecodecs.png_encode(deep))
        assert self.transfer("deep.png -o out.tif")[::2] == (0, [])
        result = tifffile.imread("out.tif")
        assert len(np.unique(result[..., 0])) > 5000
        np.testing.assert_array_equal(result[..., 3], deep[..., 3], strict=True)
        status, _, (depth, alpha) = self.transfer("deep.png -o out.jpg")
        assert status == 0
        assert depth.startswith("colorot: out.jpg: the 16-bit depth is reduced")
        assert alpha.startswith("colorot: out.jpg: transparency (alpha) is dropped")

    def test_what_reading_drops_is_told_for_source_and_target(self):
        save(SOURCE, "movie.gif", save_all=True, append_images=[Image.fromarray(255 - SOURCE)])
        tifffile.imwrite("bright.tif", np.float32(TARGET / 200), photometric="rgb")
        status, _, (target, source) = self.transfer("movie.gif --target bright.tif -o out.png")
        assert status == 0
        assert target.startswith("colorot: bright.tif: ")
        assert source.startswith("colorot: movie.gif: only the first frame")

    @pytest.mark.parametrize("suffix", ["JPG", "webp"])
    def test_lossy_formats_are_written_at_high_quality(self, suffix):
        assert self.transfer(f"source.png -o out.{suffix}").status == 0
        assert delta_e(load(f"out.{suffix}"), self.result("source.png")) < 2.5


class TestGrayScans(InPhotoFolder):
    @pytest.mark.parametrize("is_toned", [False, True])
    def test_a_note_says_that_a_gray_result_has_three_channels(self, is_toned):
        save(SOURCE[..., 1], "scan.tif")
        save(TARGET if is_toned else TARGET[..., 1], "target.png")
        status, _, err = self.transfer("scan.tif -o out.tif")
        assert (status, load("out.tif").shape[2]) == (0, 3)
        assert ["three channels" in line for line in err] == [True] * (not is_toned)
