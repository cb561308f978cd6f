"""A map tile keeps its place and its areas without data."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile
from file_checks import tags_of

from colorot import Picture
from colorot.picture import no_data, reduced

GROUND = np.random.default_rng(0).integers(40, 200, (40, 60, 3))
COLLAR = np.indices((40, 60))[1] < 20
TIED = {33550: (30.0, 20.0, 0.0), 33922: (6.0, 4.0, 0.0, 5e5, 4e6, 0.0)}
TURNED = {34264: (30.0, 3.0, 0, 5e5, 2.0, -20.0, 0, 4e6, 0, 0, 0, 0, 0, 0, 0, 1)}


def tile(path, pixels, value=None, place=TIED, raster_type=1):
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, raster_type, 1026, 34737, 5, 0)
    tags = [(code, "d", len(numbers), numbers) for code, numbers in place.items()]
    tags += [(34735, "H", len(keys), keys), (34737, "s", 0, " UTM|")]
    tags += [(42113, "s", 0, value)] * (value is not None)
    tifffile.imwrite(path, pixels, photometric="rgb" if pixels.ndim == 3 else None, extratags=tags)
    return Picture.load(path)


def corners(path, origin):
    """On the map, by GeoTIFF's formulas."""
    with tifffile.TiffFile(path) as file:
        value, (height, width, _) = file.pages[0].tags.valueof, file.pages[0].shape
        pixels = np.array([[0, 0], [width, 0], [width, height]]) - origin
        if value(34264):
            matrix = np.reshape(value(34264), (4, 4))
            return pixels @ matrix[:2, :2].T + matrix[:2, 3]
        return (pixels - value(33922)[:2]) * value(33550)[:2] * (1, -1) + value(33922)[3:5]


@pytest.mark.parametrize("size", [None, 25])
@pytest.mark.parametrize("place", [TIED, TURNED])
@pytest.mark.parametrize(("raster_type", "origin"), [(1, 0), (2, 0.5)])
def test_the_corners_stay_on_their_ground(tmp_path, size, place, raster_type, origin):
    source, result = tmp_path / "in.tif", tmp_path / "out.tif"
    assert tile(source, GROUND.astype("u1"), None, place, raster_type).save(result, size=size) == ()
    assert corners(result, origin) == pytest.approx(corners(source, origin), abs=1e-6)
    assert b" UTM|\0" in result.read_bytes()


def test_the_place_goes_on_request_or_with_a_note(tmp_path):
    picture = tile(tmp_path / "in.tif", GROUND.astype("u1"))
    assert "place on the map" in picture.save(tmp_path / "out.png")[0]
    picture.save(tmp_path / "out.tif", location=False)
    before, after = (
        [name for name in tags_of(tmp_path / each) if name.startswith(("GeoTiff", "EXIF:ModelTie"))]
        for each in ("in.tif", "out.tif")
    )
    assert before and not after


@pytest.mark.parametrize(
    ("dtype", "value", "written"),
    [
        ("u1", "0", 0),
        ("u1", "255", 255),
        ("u2", "65535", 65535),
        ("i2", "-32768", 0),
        ("u4", "4294967295", 1),
        ("f4", "nan", np.nan),
        ("f4", "-9999", -9999),
        ("f4", "0", 0),
        ("f4", "-3.4028234663852886e+38", np.finfo("f4").min),
        ("f8", "1", 1),
    ],
)
@pytest.mark.parametrize("is_gray", [False, True])
def test_only_what_had_no_data_has_none(tmp_path, dtype, value, written, is_gray):
    pixels = (GROUND / 255 if "f" in dtype else GROUND).astype(dtype)
    pixels[COLLAR] = float(value)
    picture = tile(tmp_path / "in.tif", pixels[..., 0] if is_gray else pixels, value)
    assert picture.notes == ()
    assert np.array_equal(no_data(picture), COLLAR)
    assert np.array_equal(no_data(reduced(picture, 30)), COLLAR[::2, ::2])
    white = 1 if picture.pixels.dtype.kind == "f" else np.iinfo(picture.pixels.dtype).max
    harsh = replace(picture, pixels=((GROUND > 120) * white).astype(picture.pixels.dtype))
    for step in 1, 2:
        harsh.save(tmp_path / "out.tif", size=60 // step, force=True)
        with tifffile.TiffFile(tmp_path / "out.tif") as file:
            saved, declared = file.asarray(), float(file.pages[0].tags.valueof(42113))
        np.testing.assert_equal(declared, written)
        is_empty = np.isnan(saved) if np.isnan(written) else saved == written
        assert (is_empty == COLLAR[::step, ::step, None]).all()


def test_no_data_does_not_bleed_and_untouched_samples_stay(tmp_path):
    pixels = np.full((40, 60, 3), (200, 0, 100), np.uint8) * ~COLLAR[..., None]
    picture = tile(tmp_path / "in.tif", pixels, "0")
    picture.save(tmp_path / "same.tif")
    assert np.array_equal(tifffile.imread(tmp_path / "same.tif"), pixels)
    picture.save(tmp_path / "small.tif", size=14)
    assert set(tifffile.imread(tmp_path / "small.tif")[..., 0].ravel()) == {0, 200}


def test_pictures_that_have_data_everywhere(tmp_path):
    black = np.zeros((4, 4, 3), np.uint8)
    for picture in black, tile(tmp_path / "a.tif", black), tile(tmp_path / "b.tif", black, "9"):
        assert no_data(picture) is None


@pytest.mark.parametrize("layout", ["alone", "before copies", "after copies", "in a sub-directory"])
def test_an_internal_mask_is_kept(tmp_path, layout):
    ground = GROUND.astype("u1")
    mask = ~COLLAR, {"photometric": "mask", "subfiletype": 4}
    copies = [(ground[::2, ::2], {"subfiletype": 1}), (mask[0][::2, ::2], {"subfiletype": 5})]
    parts = {"before copies": [mask, *copies], "after copies": [*copies, mask]}.get(layout, [mask])
    with tifffile.TiffWriter(tmp_path / "in.tif") as file:
        file.write(ground, subifds=int("directory" in layout), metadata=None)
        for pixels, options in parts:
            file.write(pixels, metadata=None, **options)
    picture = Picture.load(tmp_path / "in.tif")
    assert picture.notes == () and np.array_equal(no_data(picture), COLLAR)
    for step in 2, 1:
        assert picture.save(tmp_path / "out.tif", size=60 // step, force=True) == ()
        with tifffile.TiffFile(tmp_path / "out.tif") as file:
            saved, kept = (page.asarray() for page in file.pages)
            assert file.pages[1].is_mask and np.array_equal(kept, ~COLLAR[::step, ::step])
    assert np.array_equal(saved, ground)
    assert "no-data area is dropped" in picture.save(tmp_path / "out.png")[0]


def test_the_mask_of_a_later_page_is_not_the_firsts(tmp_path):
    with tifffile.TiffWriter(tmp_path / "in.tif") as file:
        for pixels, kind in (GROUND.astype("u1"), 0), (GROUND.astype("u1"), 0), (~COLLAR, 4):
            file.write(pixels, subfiletype=kind, metadata=None)
    assert no_data(Picture.load(tmp_path / "in.tif")) is None


@pytest.mark.parametrize("planes", ["contig", "separate"])
@pytest.mark.parametrize(
    ("extras", "channels"),
    [
        ((0, 0), [0, 1, 2]),
        ((0, 0, 2), [0, 1, 2, 3]),
        ((0, 0, 0), [0, 1, 2]),
        ((2, 0), [0, 0, 0, 1]),
    ],
)
def test_color_bands_that_are_tagged_as_gray(tmp_path, planes, extras, channels):
    bands = np.dstack([GROUND, GROUND[::-1]]).astype("u2")[..., : 1 + len(extras)]
    stored = bands if planes == "contig" else bands.transpose(2, 0, 1)
    options = {"photometric": "minisblack", "planarconfig": planes, "extrasamples": extras}
    tifffile.imwrite(tmp_path / "in.tif", stored, **options)
    picture = Picture.load(tmp_path / "in.tif")
    np.testing.assert_array_equal(picture.pixels, bands[..., channels])
    assert ("read as RGB" in picture.notes[0]) == (channels[1] == 1)
