"""Tensors, lists and batches, and the ways in which their pictures meet the targets."""

import tracemalloc

import numpy as np
import pytest
import torch
from picture_checks import GRADES, delta_e, graded, look
from skimage import data

from colorot import Picture, fit, transfer
from colorot.matches import auto, summary
from colorot.vision import views

QUICK = {"points": 32, "gamma_f": 64}
SMALL = np.stack([data.astronaut()[k : k + 320 : 8, :384:8] for k in (0, 90, 180)])
TARGET = data.coffee()[::8, ::8]
PHOTOS = [
    each[:300:2, :450:2]
    for each in (data.astronaut(), data.coffee(), data.chelsea(), data.stereo_motorcycle()[0])
]
MASKS = np.arange(48) < np.array([16, 0, 32])[:, None, None] + np.zeros((40, 1))


@pytest.fixture(autouse=True)
def no_faces(monkeypatch):
    """Looking for them in each picture of a set would take most of these tests' time."""
    monkeypatch.setattr(summary, "face_colors", lambda _: np.empty((0, 3), np.float32))


@pytest.mark.parametrize("dtype", [torch.uint8, torch.float16, torch.bfloat16, torch.float64])
def test_tensors_come_back_as_they_came(dtype):
    white = 1 if dtype.is_floating_point else 255
    frames = torch.tensor(SMALL * (white / 255)).to(dtype).requires_grad_(white == 1)
    result = look().apply(frames)
    assert (result.dtype, result.shape, result.requires_grad) == (dtype, frames.shape, False)
    expected = [look().apply(each) / 255 for each in SMALL]
    assert abs(result.double().numpy() / white - expected).mean() < 0.004
    assert torch.equal(look().apply(frames[1]), result[1])
    assert torch.equal(look().apply(frames, strength=0), frames)


def test_a_result_goes_to_its_sources_device():
    class Elsewhere(torch.Tensor):
        device = torch.device("meta")

    frames = torch.tensor(SMALL).as_subclass(Elsewhere)
    assert transfer(frames, TARGET, **QUICK).device.type == "meta"


def test_each_picture_gets_the_look_that_it_would_get_alone():
    alone = [transfer(each, TARGET, **QUICK) for each in SMALL]
    batch = transfer(torch.tensor(SMALL), torch.tensor(TARGET)[None], **QUICK)
    np.testing.assert_array_equal(batch, alone)
    array, picture = transfer((SMALL[0], Picture(SMALL[1])), TARGET, **QUICK)
    np.testing.assert_array_equal([array, picture.pixels], alone[:2])


def test_together_is_one_look_with_its_corrections():
    corrections = {"exposure": 0.5, "smooth": 0}
    shared = fit(list(SMALL), TARGET, **QUICK).adjusted(**corrections)
    result = transfer(SMALL, TARGET, together=True, **corrections, **QUICK)
    np.testing.assert_array_equal(result, [shared.apply(each) for each in SMALL])


@pytest.mark.parametrize("mode", [{}, {"together": True}, {"follow": True}], ids=str)
def test_each_frame_has_its_own_mask_which_may_be_empty(mode):
    result = transfer(SMALL, TARGET, source_mask=torch.tensor(MASKS * 1.0), **mode, **QUICK)
    is_changed = (result != SMALL).any(axis=3)
    assert not is_changed[~MASKS].any()
    assert is_changed[MASKS].mean() > 0.9


@pytest.mark.parametrize("mask", [MASKS[0], MASKS[:1], MASKS[0, ..., None], [MASKS[0]] * 3])
def test_one_mask_serves_all(mask):
    expected = [look().apply(each, mask=MASKS[0]) for each in SMALL]
    np.testing.assert_array_equal(look().apply(SMALL, mask=mask), expected)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"source": torch.rand(2, 3, 20, 30)}, r"source .*channels last, got \(2, 3, 20, 30\)"),
        ({"target": torch.rand(3, 20, 30)}, "target .*channels last"),
        ({"source": SMALL[:0]}, "source must hold at least one picture"),
        ({"target": SMALL[:2], "paired": True}, "for each of the 3 sources, got 2"),
        ({"target": SMALL[:2], "paired": True, "together": True}, "3 sources, got 2"),
        ({"target": "teal-orange", "paired": True}, "paired needs a picture"),
        ({"source_mask": MASKS[:2]}, "source_mask .* each of the 3 pictures, got 2"),
        ({"source_mask": MASKS & False}, "source_mask must select something"),
        ({"source": [SMALL[0], SMALL[0] * np.nan]}, "source must be finite.*at index 1"),
        ({"follow": True, "together": True}, "follow cannot be used with together"),
        ({"source": [SMALL[0], TARGET], "follow": True}, "must all be 48 x 40, .* 1 is 75 x 50"),
    ],
)
def test_refusals_name_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        transfer(**{"source": SMALL, "target": TARGET} | arguments, **QUICK)


def test_a_batch_reports_its_frames_and_can_be_stopped(caplog):
    finished = []

    def stop_after_two(step):
        finished.extend([] if step.points else [step.passes])
        if 2 in finished:
            raise StopIteration

    result = transfer(SMALL, TARGET, progress=stop_after_two, **QUICK)
    assert finished == [1, 2]
    assert (result != SMALL).any(axis=(1, 2, 3)).tolist() == [True, True, False]
    assert caplog.messages == ["stopped; the pictures from index 2 on are unchanged"]


@pytest.mark.parametrize("mode", ["together", "follow"])
def test_reading_a_batch_can_be_interrupted_before_any_solve(mode):
    def interrupt(step):
        raise KeyboardInterrupt(step.points)

    with pytest.raises(KeyboardInterrupt, match=r"^0$"):
        transfer(SMALL, TARGET, progress=interrupt, **{mode: True})


def test_memory_does_not_grow_with_the_batch():
    def beyond_the_result(count):
        frames = np.stack([graded(PHOTOS[0], "cast")] * count) / np.float32(255)
        tracemalloc.start()
        result = transfer(frames, PHOTOS[0], match="scene")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return (peak - result.nbytes) / result[0].nbytes

    beyond_the_result(1)  # which loads the compiled loops
    assert beyond_the_result(6) < beyond_the_result(2) + 2


@pytest.mark.parametrize("match", ["scene", "auto"])
def test_frames_that_line_up_need_no_search_and_no_model_and_keep_an_edit(match, monkeypatch):
    monkeypatch.setattr(views, "find_overlap", None)
    monkeypatch.setattr(auto, "compare", None)
    edited = np.stack(PHOTOS)
    edited[:, 40:110, 60:140] = data.rocket()[200:270, 280:360]
    drifted = np.stack(list(map(graded, edited, GRADES)))
    larger = np.stack(PHOTOS).repeat(2, axis=1).repeat(2, axis=2)
    result = transfer(drifted, larger, match=match, paired=True)
    assert max(map(delta_e, result, edited)) < 0.8


def test_a_shift_of_a_few_pixels_is_aligned_first():
    photo = data.astronaut()
    moved = graded(photo[3:303, 4:404], "cast")
    assert delta_e(transfer(moved, photo[:300, :400], match="scene"), photo[3:303, 4:404]) < 0.5


@pytest.mark.parametrize("crop", [0, 30], ids=["lined up", "cropped"])
def test_one_look_is_learned_from_all_pairs(crop):
    """Each photo is tinted another way, so that no pair shows what happens to another's colors."""

    def edit(photo):
        red, green, blue = np.moveaxis(photo / 255, 2, 0)
        return np.dstack([red * (1 - 0.4 * blue), green**1.2, blue * (0.7 + 0.3 * red)])

    tints = (1, 0.4, 0.4), (0.4, 1, 0.6), (0.6, 0.6, 1.3)
    before = [
        (each * tint).clip(0, 255).astype("u1") for each, tint in zip(PHOTOS, tints, strict=False)
    ]
    found = fit(
        before, [edit(each)[:, crop:] for each in before], paired=True, match="scene", points=256
    )
    assert max(delta_e(found.apply(each), edit(each)) for each in before) < 1


@pytest.mark.parametrize(("place", "crop"), [(0, 0), (10, 40)])
def test_the_target_with_the_same_view_is_found_anywhere_in_a_list(place, crop):
    targets = [each[::a, ::b] for each in PHOTOS[1:] for a in (1, -1) for b in (1, -1)]
    targets.insert(place, PHOTOS[0][:, crop:])
    result = transfer(graded(PHOTOS[0], "cast"), targets, match="scene", points=256)
    assert delta_e(result, PHOTOS[0]) < 1


@pytest.mark.parametrize("paired", [False, True])
def test_followed_shots_come_back_as_their_originals(paired):
    steady = np.stack([photo[:, 4 * k : 4 * k + 180] for photo in PHOTOS[:2] for k in range(5)])
    casts = np.repeat([(1, 0.9, 0.7), (0.7, 0.9, 1)], 5, axis=0)
    gains = casts * np.random.default_rng(0).uniform(0.85, 1, (10, 3))
    frames = torch.tensor(steady / 255 * gains[:, None, None]).half()
    result = transfer(frames, steady, match="scene", follow=True, paired=paired)
    assert max(map(delta_e, result.float().numpy(), steady)) < 1.5
