"""Tables in the forms that other programs write."""

import numpy as np
import PyOpenColorIO
import pytest
from PIL import Image
from skimage import data

from colorot import Look, fit

COLORS = np.random.default_rng(0).random((64, 64, 3), np.float32)


def rows(count):
    return "".join(f"{r} {g} {b}\n" for r, g, b in np.random.default_rng(count).random((count, 3)))


@pytest.mark.parametrize(
    "text",
    [
        "LUT_1D_SIZE 9\n" + rows(9),
        "LUT_1D_SIZE 5\nDOMAIN_MIN 0 0.1 -1\nDOMAIN_MAX 1 2 0.8\n" + rows(5),
        "LUT_1D_SIZE 7\nLUT_1D_INPUT_RANGE -0.2 1.5\n" + rows(7),
        "LUT_1D_SIZE 16\nLUT_3D_SIZE 4\n" + rows(16 + 64),
        "LUT_1D_SIZE 6\nLUT_1D_INPUT_RANGE -1 3\nLUT_3D_SIZE 3\nLUT_3D_INPUT_RANGE 0 4\n"
        + rows(33),
        "LUT_3D_SIZE 3\nLUT_1D_INPUT_RANGE 0.2 4\n" + rows(27),
    ],
    ids=["1D", "1D domain", "1D range", "shaper", "both ranges", "stray range"],
)
def test_curves_and_shapers_agree_with_opencolorio(tmp_path, request, text):
    path = tmp_path / f"{request.node.callspec.id}.cube"
    path.write_text(text)
    transform = PyOpenColorIO.FileTransform(str(path), interpolation=PyOpenColorIO.INTERP_BEST)
    expected = COLORS.copy()
    PyOpenColorIO.Config.CreateRaw().getProcessor(transform).getDefaultCPUProcessor().applyRGB(
        expected
    )
    np.testing.assert_allclose(Look.load(path).apply(COLORS, smooth=0), expected, atol=1e-4)


def test_a_shaper_is_folded_into_a_saved_table(tmp_path):
    (tmp_path / "a.cube").write_text("LUT_1D_SIZE 3\n0 0 0\n0.7 0.5 0.3\n1 1 1\n")
    look = Look.load(tmp_path / "a.cube")
    look.save(tmp_path / "b.cube")
    saved = Look.load(tmp_path / "b.cube")
    np.testing.assert_allclose(
        saved.apply(COLORS, smooth=0), look.apply(COLORS, smooth=0), atol=1e-5
    )


@pytest.mark.parametrize(
    "grade",
    [lambda c: c, lambda c: c[..., ::-1] ** 1.4, lambda c: c.mean(-1, keepdims=True).repeat(3, -1)],
    ids=["neutral", "swapped", "gray"],
)
def test_tiled_and_hald_tables_are_told_apart(tmp_path, grade):
    y, x = np.mgrid[:512, :512]
    orders = [x % 64, y % 64, y // 64 * 8 + x // 64], [x % 64, y % 8 * 8 + x // 64, y // 8]
    for order in orders:
        nodes = (255 * grade(np.dstack(order) / 63)).round().astype(np.uint8)
        Image.fromarray(nodes).save(tmp_path / "a.png")
        found = Look.load(tmp_path / "a.png").apply(COLORS, smooth=0)
        np.testing.assert_allclose(found, grade(COLORS), atol=1 / 255)


@pytest.mark.parametrize("size", [4, 16, 64])
@pytest.mark.parametrize("target", ["camera", "colorwheel"])
def test_a_saved_hald_table_is_never_taken_for_a_tiled_one(tmp_path, size, target):
    look = fit(data.rocket(), getattr(data, target)(), points=256)
    for name in "a.png", "a.cube":
        look.save(tmp_path / name, size)
    hald, cube = (
        Look.load(tmp_path / name).apply(COLORS, smooth=0) for name in ("a.png", "a.cube")
    )
    np.testing.assert_allclose(hald, cube, atol=1e-4)
