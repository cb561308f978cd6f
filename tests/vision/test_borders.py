"""Letterbox bars, plain frames and black fills."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picture_checks import QUICK, delta_e, jpeg
from PIL import Image
from skimage import data

from colorot import Picture, fit, transfer
from colorot.cli import main
from colorot.vision.borders import find_content
from colorot.vision.fill import weights_without_fill

CAT, CUP = data.chelsea()[::2, ::2], data.coffee()[::2, ::2]
BORDERS = {
    "letterbox": (((27, 27), (0, 0)), 0),
    "pillarbox": (((0, 0), (150, 151)), 16),
    "instant print": (((13, 45), (13, 13)), 250),
    "thin frame": (((6, 6), (6, 6)), 0),
}


def bordered(picture, widths, level):
    (top, _), (left, _) = widths
    box = np.s_[top : top + picture.shape[0], left : left + picture.shape[1]]
    return np.pad(picture, (*widths, (0, 0)), constant_values=level), box


@pytest.mark.parametrize("kind", BORDERS)
def test_borders_count_for_nothing_and_stay(kind, caplog):
    (source, box), (target, _) = (bordered(picture, *BORDERS[kind]) for picture in (CAT, CUP))
    expected = source.copy()
    expected[box] = transfer(CAT, CUP, **QUICK)
    np.testing.assert_array_equal(transfer(source, target, **QUICK), expected)
    assert [text.split(":")[0] for text in caplog.messages] == ["source", "target"]


@pytest.mark.parametrize("kind", BORDERS)
@pytest.mark.parametrize("quality", [60, 90])
def test_borders_are_found_after_jpeg(kind, quality):
    picture, box = bordered(CAT, *BORDERS[kind])
    assert find_content(jpeg(picture, quality)) == box


@settings(max_examples=25)
@given(st.integers(3, 60), st.sampled_from([0, 16, 255]), st.booleans())
def test_any_equal_bars_are_found(width, level, upright):
    picture, box = bordered(CAT, ((width, width), (0, 0))[:: 1 if upright else -1], level)
    assert find_content(picture) == box


def test_subtitles_do_not_hide_a_bar():
    picture, box = bordered(CAT, ((30, 30), (0, 0)), 0)
    picture[-22:-10, 50:170:3] = 255
    assert find_content(picture) == box


def night():
    picture = CAT.copy()
    picture[:50] = 0  # a black sky, down to a straight horizon
    return picture


def on_white():
    horse = np.pad(~data.horse(), 30)
    return np.where(horse[..., None], np.resize(CUP, (*horse.shape, 3)), np.uint8(255))


@pytest.mark.parametrize(
    "picture",
    [night(), on_white(), bordered(CAT, ((120, 120), (150, 150)), 255)[0], data.retina(), CUP],
    ids=["black sky", "white backdrop", "box on a backdrop", "black backdrop", "photo"],
)
def test_what_is_no_border(picture):
    assert picture[find_content(picture)].shape == picture.shape


def test_a_mask_or_a_plain_table_changes_the_bars_too():
    source, _ = bordered(CAT, *BORDERS["letterbox"])
    bright, everywhere = CUP // 2 + 127, np.ones(source.shape[:2], bool)
    assert transfer(source, bright, source_mask=everywhere, **QUICK)[0].min() > 30
    assert fit(source, bright, **QUICK).bake(source).apply(source)[0].min() > 30


def test_the_note_names_the_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(bordered(CAT, *BORDERS["instant print"])[0]).save("print.png")
    Image.fromarray(bordered(CUP, *BORDERS["letterbox"])[0]).save("still.png")
    notes = transfer(Picture.load("print.png"), Picture.load("still.png"), **QUICK).notes
    assert notes == (
        "print.png: the plain frame is left out of the match, and unchanged",
        "still.png: the bars above and below are left out of the match",
    )
    assert main(["transfer", "print.png", "--target", "still.png", "-o", "out.png"]) == 0
    assert capsys.readouterr().err.splitlines() == [f"colorot: {note}" for note in notes[::-1]]


def filled(kind):
    """The picture, and where the photo lies in it."""
    if kind == "straightened":
        images = Image.fromarray(CAT), Image.new("1", CAT.shape[1::-1], 1)
        return [np.asarray(each.rotate(12, expand=True)) for each in images]
    down, across = np.mgrid[-1:1:150j, -1.5:1.5:226j]
    inside = {
        "fisheye": np.hypot(down, across) < 1,
        "panorama": abs(down) < 0.8 + 0.15 * abs(np.sin(4 * across)),
    }[kind]
    return CAT * inside[..., None], inside


@pytest.mark.parametrize("kind", ["straightened", "fisheye", "panorama"])
def test_a_black_fill_counts_for_nothing_on_either_side(kind, caplog):
    picture, inside = filled(kind)
    picture = jpeg(picture, 90)
    found = transfer(picture, CUP, **QUICK), transfer(CUP, picture, **QUICK)
    assert [text.split(" around")[0] for text in caplog.messages] == [
        f"{role}: the black fill" for role in ("source", "target")
    ]
    assert (
        delta_e(found[0][inside], transfer(picture, CUP, source_mask=inside, **QUICK)[inside]) < 1
    )
    assert delta_e(found[1], transfer(CUP, picture, target_mask=inside, **QUICK)) < 1


def test_a_fill_stays_black_under_a_faded_look_and_leaves_no_rim():
    source, inside = filled("straightened")
    result = transfer(source, CUP // 2 + 100, **QUICK)
    assert not result[~inside].any()
    assert result[source.max(axis=2) > 25].min() > 60


def test_a_fill_that_both_have_stays_black():
    source, inside = filled("straightened")
    target, area = filled("fisheye")
    faded = (target // 2 + 100) * area[..., None]
    assert transfer(source, faded, **QUICK)[~inside].max() <= 1


def test_what_is_no_fill():
    radii = np.hypot(*np.mgrid[-1:1:150j, -1:1:226j])[..., None]
    vignette = (CAT * (2 - 1.6 * radii).clip(0, 1) ** 2).astype(np.uint8)
    horse = ~data.horse()[::2, ::2, None] * CUP[:164, :200]
    for picture in night(), vignette, horse, CAT * (radii < 0.5), np.zeros_like(CAT):
        assert not weights_without_fill(picture).size
