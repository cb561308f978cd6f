"""Programs written against the released library. Tests here are added to, and never changed."""

import inspect
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage import color, data

import colorot
from colorot import Look, Solution, fit, solve, transfer

SAVED = Path(__file__).parent / "saved"
SOURCE, TARGET = data.astronaut()[::4, ::4], data.coffee()[::4, ::4]
LEFT = np.broadcast_to(np.arange(128) < 64, (128, 128))
TOP = np.broadcast_to(np.arange(100)[:, None] < 50, (100, 150))
SOLVER = {
    "cost": "l2sq", "gamma_f": 4096, "q": 2, "p": 1.5, "gamma_i": 16, "projector": "pncg",
    "backend": "auto", "warm_start": "taylor", "multiscale": True, "time_limit": None,
    "progress": None,
}  # fmt: skip
OTHER_SOLVER = {
    "cost": "l1", "gamma_f": 200, "q": 3, "p": 1.2, "gamma_i": 8, "projector": "sinkhorn",
    "backend": "cpu", "warm_start": "scaling", "multiscale": False, "time_limit": 600,
}  # fmt: skip
CONTROLS = {"strength": 1, "smooth": 1, "keep_lightness": 0}
SAMPLING = {"source_mask": None, "target_mask": None, "points": 4096}


@pytest.mark.parametrize(
    ("function", "positional", "defaults"),
    [
        (transfer, "source target", CONTROLS | SAMPLING),
        (fit, "source target", SAMPLING),
        (Look.apply, "self image", CONTROLS | {"mask": None}),
        (Look.bake, "self image", CONTROLS),
        (Look.save, "self path size", {"size": None, "force": False}),
        (Look.load, "path", {}),
        (solve, "x y r c", SOLVER | {"r": None, "c": None}),
    ],
)
def test_arguments_keep_their_names_places_and_defaults(function, positional, defaults):
    parameters = inspect.signature(function).parameters
    assert list(parameters)[: len(positional.split())] == positional.split()
    assert {name: parameters[name].default for name in defaults} == defaults
    assert {"Look", "Solution", "fit", "solve", "transfer"} <= set(colorot.__all__)


def test_transfer_is_fit_and_apply_with_every_argument():
    steps = []
    controls = {"strength": 0.9, "smooth": 0.5, "keep_lightness": 0.2}
    settings = {"source_mask": LEFT, "target_mask": TOP, "points": 200} | OTHER_SOLVER
    result = transfer(source=SOURCE, target=TARGET, progress=steps.append, **controls, **settings)
    look = fit(source=SOURCE, target=TARGET, **settings)
    assert isinstance(look, Look)
    assert isinstance(look.solution, Solution)
    assert (look.solution.barycentric.shape, steps[-1].gamma) == ((200, 3), 200)
    np.testing.assert_array_equal(result, look.apply(image=SOURCE, mask=LEFT, **controls))
    np.testing.assert_array_equal(result[~LEFT], SOURCE[~LEFT])
    assert abs(result[LEFT].mean(axis=0) - TARGET[TOP].mean(axis=0)).max() < 12


@pytest.mark.parametrize(
    ("source", "dtype", "channels"),
    [
        (SOURCE, np.uint8, 3),
        (SOURCE * np.uint16(257), np.uint16, 3),
        (np.float32(SOURCE / 255), np.float32, 3),
        (SOURCE / 255, np.float64, 3),
        (SOURCE[..., 1], np.uint8, 3),
        (np.dstack([SOURCE, SOURCE[..., 0]]), np.uint8, 4),
        (Image.fromarray(SOURCE), np.uint8, 3),
    ],
)
def test_an_array_comes_back(source, dtype, channels):
    result = transfer(source, Image.fromarray(TARGET), points=64)
    assert (type(result), result.dtype, result.shape) == (np.ndarray, dtype, (128, 128, channels))


def test_the_controls_keep_their_meaning():
    look = fit(SOURCE, TARGET, points=256)
    np.testing.assert_array_equal(look.apply(SOURCE, strength=0), SOURCE)
    kept = look.apply(SOURCE, keep_lightness=1)
    assert abs(color.rgb2lab(kept) - color.rgb2lab(SOURCE))[..., 0].max() < 1
    shuffled = look.apply(SOURCE.reshape(64, 256, 3)[::-1], smooth=0)[::-1].reshape(SOURCE.shape)
    np.testing.assert_array_equal(shuffled, look.apply(SOURCE, smooth=0))


@pytest.mark.parametrize(("name", "size"), [("a.cube", None), ("a.cube", 65), ("a.png", 64)])
def test_a_look_is_baked_saved_and_loaded(tmp_path, name, size):
    controls = {"strength": 0.8, "smooth": 1, "keep_lightness": 0.1}
    look = fit(SOURCE, TARGET, points=256)
    baked = look.bake(image=SOURCE, **controls)
    baked.save(tmp_path / name, size)
    with pytest.raises(ValueError, match="exists"):
        baked.save(tmp_path / name)
    baked.save(path=str(tmp_path / name), size=size, force=True)
    loaded = Look.load(path=tmp_path / name)
    assert loaded.solution is None
    assert (
        abs(loaded.apply(SOURCE / 255, smooth=0) * 255 - look.apply(SOURCE, **controls)).mean() < 5
    )


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("grade.cube", 0, 1), ("grade.png", 0, 1), ("wide.cube", (-1, 0, 0), (2, 1, 3))],
)
def test_saved_tables_give_the_grade_they_were_made_from(name, low, high):
    nodes = np.indices((4, 4, 4)).reshape(3, -1).T / 3
    r, g, b = nodes.T
    grade = np.stack([0.1 + 0.8 * r**2, 0.7 * g + 0.2 * b, 0.9 - 0.6 * b * g], axis=1)
    colors = low + nodes * np.subtract(high, low)
    seen = ((colors > -1e-9) & (colors < 1 + 1e-9)).all(axis=1)
    result = Look.load(SAVED / name).apply(colors[None, seen].clip(0, 1), smooth=0)
    assert seen.sum() >= 16
    np.testing.assert_allclose(result[0], grade[seen], atol=2e-5)


def test_a_saved_fitted_look_gives_the_same_colors_between_its_nodes():
    colors = np.uint8([[[0, 0, 0], [30, 60, 110], [200, 150, 90], [255, 255, 255]]])
    result = Look.load(SAVED / "espresso.cube").apply(colors, smooth=0)
    assert result.tolist() == [[[36, 0, 0], [141, 98, 90], [249, 185, 113], [255, 255, 254]]]


def test_solve_with_every_argument_and_every_field():
    x, y = np.array([[0.0], [1.0], [3.0]]), np.array([[0.5], [4.0]])
    r, c, steps = np.array([1.0, 1.0, 2.0]), np.array([2.0, 2.0]), []
    solution = solve(x, y, r, c, progress=steps.append, **OTHER_SOLVER)
    assert solution.lower_bound <= 3 + 1e-9 <= solution.cost + 2e-9 < 3.1
    assert solution.gap == pytest.approx(1 - solution.lower_bound / solution.cost)
    assert (solution.status, solution.converged, solution.backend) == ("converged", True, "cpu")
    assert (solution.gamma, solution.passes > 0, solution.seconds > 0) == (200, True, True)
    np.testing.assert_allclose(solution.plan(), [[1, 0], [1, 0], [0, 2]], atol=0.02)
    np.testing.assert_allclose(solution.barycentric, [[0.5], [0.5], [4]], atol=0.05)
    last = solution.trace[-1]
    assert last.error <= last.tolerance
    assert (last.gamma, last.points, last.passes) == (200, 3, solution.passes)
    assert last.seconds <= solution.seconds
    assert steps[-1].solution().status == "running"


def test_progress_cancels_a_fit():
    def cancel(step):
        if step.solution is not None:
            raise StopIteration

    solution = fit(SOURCE, TARGET, points=64, progress=cancel).solution
    assert (solution.status, solution.gamma) == ("cancelled", 16)


def test_tensors_come_back_as_tensors():
    import torch

    x = torch.tensor([[0.0], [1.0]])
    assert solve(x, x + 1, backend="torch").barycentric.tolist() == [
        [pytest.approx(1, abs=0.01)],
        [pytest.approx(2, abs=0.01)],
    ]


@pytest.mark.parametrize(
    ("arguments", "error"),
    [({"strength": 2}, ValueError), ({"cost": "l3"}, ValueError), ({"gamma": 1}, TypeError)],
)
def test_refusals_keep_their_types(arguments, error):
    with pytest.raises(error, match=next(iter(arguments))):
        transfer(SOURCE, TARGET, **arguments)
