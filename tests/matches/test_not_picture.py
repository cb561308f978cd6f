"""Backdrops and missing data stay out of the match, and as they are."""

import numpy as np
import pytest
import tifffile
from picture_checks import QUICK, delta_e, graded, jpeg
from PIL import Image, ImageDraw
from skimage import data

from colorot import Look, Picture, fit, transfer

CUP = data.coffee()[:, :400]
RADII = np.hypot(*np.mgrid[:400, :400] - 199.5)


def on_backdrop(photo, radius, backdrop):
    places = ((np.arange(400) - 199.5) * 199 / radius + 199.5).clip(0, 399).astype(int)
    blank = np.random.default_rng(radius).normal(backdrop, 1, photo.shape).round().clip(0, 255)
    return np.where(RADII[..., None] < radius, photo[places][:, places], blank).astype(np.uint8)


@pytest.mark.parametrize("backdrop", [255, (240, 238, 244), (90, 160, 200)], ids=str)
@pytest.mark.parametrize("match", ["palette", "auto", "content"])
def test_a_backdrop_that_both_have(backdrop, match, caplog):
    source, wanted = (on_backdrop(each, 110, backdrop) for each in (graded(CUP, "dark"), CUP))
    result = transfer(source, jpeg(on_backdrop(CUP, 195, backdrop), 95), match=match, points=1024)
    assert abs(result.astype(int) - source)[RADII > 114].max() <= 2
    assert delta_e(result[RADII < 106], wanted[RADII < 106]) < 2.5
    assert "source: its blank backdrop is left out of the match" in caplog.text


@pytest.mark.parametrize("match", ["palette", "auto"])
def test_a_backdrop_that_both_have_takes_the_targets_tint(match):
    source, target = on_backdrop(CUP, 150, (250, 246, 239)), on_backdrop(CUP[:, ::-1], 110, 250)
    result = transfer(source, target, match=match, **QUICK)
    assert np.median(result[RADII > 160], axis=0) == pytest.approx([250] * 3, abs=1)


@pytest.mark.parametrize(("page", "ink"), [("white", "black"), ("#121212", "white")])
@pytest.mark.parametrize(("size", "corner"), [((400, 860), (0, 150)), ((1000, 560), (180, 90))])
def test_the_photo_in_a_screenshot_is_the_target(page, ink, size, corner, caplog):
    screen = Image.new("RGB", size, page)
    screen.paste(Image.fromarray(CUP), corner)
    for place in (10, 10), (60, 50), (10, size[1] - 40), (620, 200):
        ImageDraw.Draw(screen).text(place, "The last light of the day", ink, font_size=18)
    found, wanted = (
        transfer(data.rocket(), each, **QUICK) for each in (jpeg(np.array(screen), 92), CUP)
    )
    assert delta_e(found, wanted) < 1
    assert caplog.messages == ["target: the page around its photo is left out of the match"]


@pytest.mark.parametrize("match", ["palette", "auto"])
@pytest.mark.parametrize(("paper", "margins"), [(243, (60, 90)), (200, (70, 45)), (255, (50, 80))])
def test_a_book_on_a_shared_backdrop_is_no_screenshot(match, paper, margins, caplog):
    source, target = (
        np.pad(cover[::3, ::2], ((margin,) * 2, (margin,) * 2, (0, 0)), constant_values=paper)
        for cover, margin in zip((CUP, data.chelsea()), margins, strict=True)
    )
    result = transfer((source * (1, 0.98, 0.96)).astype(np.uint8), target, match=match, **QUICK)
    assert np.median(result[:40], axis=(0, 1)) == pytest.approx([paper] * 3, abs=2)
    assert "page around" not in caplog.text


def test_a_saved_look_leaves_it_too(tmp_path):
    source = on_backdrop(CUP, 110, 240)
    fit(source, on_backdrop(CUP // 3, 195, 240), **QUICK).save(tmp_path / "a.cube")
    result = Look.load(tmp_path / "a.cube").apply(source, smooth=0)
    assert abs(result.astype(int) - source)[RADII > 114].max() <= 1


@pytest.mark.parametrize("target", [on_backdrop(CUP, 110, 180), CUP // 2], ids=["other", "none"])
def test_a_backdrop_of_its_own_is_recolored(target, caplog):
    assert transfer(on_backdrop(CUP, 110, 250), target, **QUICK)[0].mean() < 200
    assert not caplog.messages


@pytest.mark.parametrize("channels", [np.s_[...], np.s_[..., 0]], ids=["color", "gray"])
def test_a_masked_array(channels, caplog):
    photo, hidden = (CUP / 300)[channels], RADII > 150
    masked = np.ma.masked_invalid(np.where(hidden.T, np.nan, photo.T).T)
    result = transfer(masked, data.rocket(), **QUICK)
    expected = transfer(photo, data.rocket(), source_mask=~hidden, **QUICK)
    np.testing.assert_array_equal(result[~hidden], expected[~hidden])
    assert np.isnan(result.data[hidden]).all() and (result.mask.all(axis=2) == hidden).all()
    assert caplog.messages == ["source: its no-data area is left out of the match, and unchanged"]
    np.testing.assert_array_equal(
        transfer(CUP, masked, **QUICK), transfer(CUP, photo, target_mask=~hidden, **QUICK)
    )
    with pytest.raises(ValueError, match="source holds no data"):
        transfer(np.ma.masked_all((4, 4, 3)), CUP)


def test_a_files_no_data_area(tmp_path):
    tile = np.where(RADII[..., None] < 150, graded(CUP, "faded"), 7).astype(np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", tile, photometric="rgb", extratags=[(42113, "s", 0, "7")])
    result = transfer(Picture.load(tmp_path / "a.tif"), CUP, target_mask=RADII < 150, **QUICK)
    assert (result.pixels[RADII >= 150] == 7).all()
    assert delta_e(result.pixels[RADII < 150], CUP[RADII < 150]) < 1.5
