"""Baking, saving and loading looks."""

import numpy as np
import pytest
from picture_checks import SOURCE, delta_e, look
from skimage import data

from colorot import Look, fit

COLORS = np.random.default_rng(0).random((40, 40, 3))


@pytest.mark.parametrize("controls", [{}, {"strength": 0.6, "keep_lightness": 1}], ids=str)
def test_a_baked_look_is_close_to_the_finished_picture(controls):
    photo = data.chelsea()
    raw = fit(photo, data.rocket(), points=512)
    finished, baked = raw.apply(photo, **controls), raw.bake(photo, **controls)
    distance = delta_e(baked.apply(photo, smooth=0), finished)
    assert distance < min(2.5, delta_e(raw.apply(photo, smooth=0), finished))
    assert baked.solution is raw.solution


@pytest.mark.parametrize("strength", [0, 0.5, 1])
def test_baking_without_smoothing_is_exact(strength):
    baked = look().bake(SOURCE, smooth=0, strength=strength)
    expected = look().apply(COLORS, smooth=0, strength=strength)
    np.testing.assert_allclose(baked.apply(COLORS, smooth=0), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "size", "tolerance"),
    [("a.cube", None, 1e-5), ("a.CUBE", 65, 1e-5), ("a.png", None, 0.02)],
)
def test_a_saved_look_comes_back(tmp_path, name, size, tolerance):
    look().save(tmp_path / name, size)
    loaded = Look.load(str(tmp_path / name))
    assert loaded.solution is None
    expected = look().apply(COLORS, smooth=0)
    np.testing.assert_allclose(loaded.apply(COLORS, smooth=0), expected, atol=tolerance)


def test_a_cube_has_33_nodes_and_replaces_nothing_unasked(tmp_path):
    path = tmp_path / "dusk.cube"
    look().save(path)
    with pytest.raises(ValueError, match="already exists"):
        look().save(path, 2)
    assert {'TITLE "dusk"', "LUT_3D_SIZE 33"} <= set(path.read_text().splitlines())
    look().save(path, 2, force=True)
    assert "LUT_3D_SIZE 2" in path.read_text().splitlines()


@pytest.mark.parametrize(("name", "size"), [("b.cube", 2), ("b.cube", 5), ("b.png", 4)])
def test_a_domain_other_than_the_unit_cube(tmp_path, name, size):
    corners = "".join(f"{r} {g} {b}\n" for b in (0, 1) for g in (0, 1) for r in (0, 1))
    (tmp_path / "a.cube").write_text(
        f"LUT_3D_SIZE 2\nDOMAIN_MIN -1 0 0\nDOMAIN_MAX 1 2 4\n{corners}"
    )
    loaded = Look.load(tmp_path / "a.cube")
    loaded.save(tmp_path / name, size)
    for each in loaded, Look.load(tmp_path / name), loaded.bake(SOURCE, smooth=0):
        expected = (COLORS + np.array([1, 0, 0])) / [2, 2, 4]
        np.testing.assert_allclose(each.apply(COLORS, smooth=0), expected, atol=2e-5)


def test_outputs_beyond_white_are_clipped_and_do_not_wrap(tmp_path):
    (tmp_path / "a.cube").write_text("LUT_3D_SIZE 2\n" + "1.5 -0.5 0.2\n" * 8)
    assert (Look.load(tmp_path / "a.cube").apply(SOURCE, smooth=0) == (255, 0, 51)).all()


@pytest.mark.parametrize(
    ("name", "size", "message"),
    [
        ("a.cube", 1, "size must be from 2 to 129"),
        ("a.cube", 130, "size must be from 2 to 129"),
        ("a.png", 33, "size must be a square number"),
        ("a.3dl", None, "unknown format"),
    ],
)
def test_what_cannot_be_saved_is_refused(tmp_path, name, size, message):
    with pytest.raises(ValueError, match=message):
        look().save(tmp_path / name, size)
    assert not list(tmp_path.iterdir())
