"""The match that needs no choices."""

import re
from itertools import pairwise

import numpy as np
import pytest
from layered import layered
from picture_checks import delta_e, graded, lab, palette_distance
from PIL import Image
from skimage import data

from colorot import Look, fit, transfer
from colorot.cli import main

pytestmark = pytest.mark.model

PERSON, NIGHT, CUP = data.astronaut(), data.rocket(), data.coffee()
CHEEKS = np.s_[118:130, 197:253]
GREEN = (
    (data.camera()[::2, ::2, None] * np.array([0.3, 1, 0.6]) + CUP[:256, :256] // 6)
    .clip(0, 255)
    .astype(np.uint8)
)
AUTO = {"match": "auto", "points": 1024}


def turn(result):
    old, new = (lab(each[CHEEKS]).mean(axis=(0, 1)) @ [0, 1, 1j] for each in (PERSON, result))
    return abs(np.angle(new / old, deg=True))


def test_a_shared_view_gets_the_scene_match_and_skin_is_mended_with_the_rest():
    source = graded(PERSON, "cast")
    look = fit(source, PERSON[20:, 100:], **AUTO)
    assert look.match == "scene"
    assert delta_e(look.apply(source)[CHEEKS], PERSON[CHEEKS]) < 1.5


def test_like_things_in_another_light_get_one_table_and_a_pointer_to_the_content_match():
    source, target = layered("hill", 1), layered("hill", 1, "night", 2)[:, ::-1]
    look = fit(source, target, **AUTO)
    assert (look.match, look._report.suggestion) == ("grade", "content")
    assert palette_distance(look.apply(source), target) < 0.7 * palette_distance(source, target)
    assert fit(CUP, NIGHT, **AUTO)._report.suggestion is None


def test_the_picture_comes_from_one_solve_that_obeys_the_settings():
    steps = []
    look = fit(CUP, NIGHT, progress=steps.append, gamma_f=300, q=5, **AUTO)
    stages = [step.gamma for step in steps if step.solution]
    assert stages == sorted(stages) and set(stages) == {16, 80, 300} and look.solution.gamma == 300
    assert delta_e(look.apply(CUP), transfer(CUP, NIGHT, gamma_f=1, gamma_i=1, **AUTO)) > 1


@pytest.mark.parametrize("target", [NIGHT, CUP, GREEN, "teal-orange"], ids=range(4))
@pytest.mark.parametrize("white", [255, 246])
def test_white_stays_white(target, white):
    source = np.vstack([np.full((150, 451, 3), white, np.uint8), data.chelsea()])
    light, *tint = lab(transfer(source, target, **AUTO))[:140].mean(axis=(0, 1))
    assert light > 92 and np.hypot(*tint) < 4


def test_the_result_moves_gradually_from_a_shoot_to_strangers():
    left, right = np.array_split(CUP, 2, axis=1)
    source, other = graded(left, "cast"), NIGHT[:400, :300]
    targets = (right + share * (other - right.astype(float)) for share in np.linspace(0, 1, 9))
    results = [transfer(source, each / 255, **AUTO) for each in targets]
    steps = [delta_e(*pair) for pair in pairwise(results)]
    assert max(steps) < 0.4 * sum(steps)


def test_strangers_get_more_mood_than_the_grade_and_less_change_than_the_palette():
    auto, grade, palette = (transfer(CUP, NIGHT, match=m) for m in ("auto", "grade", "palette"))
    assert palette_distance(auto, NIGHT) < 0.9 * palette_distance(grade, NIGHT)
    assert delta_e(auto, CUP) < 0.8 * delta_e(palette, CUP)


@pytest.mark.parametrize("source", [PERSON, [CUP, NIGHT, PERSON]], ids=["photo", "set"])
@pytest.mark.parametrize(
    "target", [GREEN, ["#031", "#2a6", "#0a9", "#cfd"]], ids=["photo", "swatches"]
)
def test_skin_is_kept_unless_told_otherwise_and_also_in_the_saved_look(source, target, tmp_path):
    look = fit(source, target, **AUTO)
    look.save(tmp_path / "a.cube")
    saved = Look.load(tmp_path / "a.cube").apply(PERSON, smooth=0)
    assert (
        max(turn(look.apply(PERSON)), turn(saved)) < 25 < 50 < turn(look.apply(PERSON, keep_skin=0))
    )


@pytest.mark.parametrize("tone", [(1, 1, 1), (1, 0.85, 0.6)], ids=["gray", "sepia"])
def test_a_monochrome_look_takes_skin_too(tone):
    look = fit(PERSON, data.camera()[..., None] / 255 * tone, **AUTO)
    np.testing.assert_array_equal(look.apply(PERSON), look.apply(PERSON, keep_skin=0))


def test_a_foggy_stranger_does_not_wash_the_picture_out():
    fog = 150 + NIGHT // 4
    auto, palette = (lab(transfer(PERSON, fog, match=m))[..., 0].std() for m in ("auto", "palette"))
    assert auto > 0.67 * lab(PERSON)[..., 0].std() > 1.5 * palette


def test_another_portrait_lends_its_look_and_not_its_clothes():
    hsv = np.array(Image.fromarray(PERSON).convert("HSV"))
    hsv[240:, :, 0] += 140
    dressed = np.array(Image.fromarray(hsv, "HSV").convert("RGB"))
    other = np.ascontiguousarray(dressed[::2, ::-3])  # mirrored and squeezed, so no view is shared
    suit = np.s_[300:340, 100:140]
    assert delta_e(transfer(PERSON, other, match="content")[suit], PERSON[suit]) > 25
    look = fit(PERSON, other, **AUTO)
    assert look.match == "grade"
    assert delta_e(look.apply(PERSON, keep_skin=0)[suit], PERSON[suit]) < 10


def test_one_shoot_gets_one_grade_and_no_regions():
    left, right = np.array_split(CUP, 2, axis=1)
    look = fit(graded(left, "cast"), right, **AUTO)
    assert look.match == "grade"
    assert delta_e(look.apply(graded(left, "cast")), left) < 0.75 * delta_e(
        graded(left, "cast"), left
    )


def test_a_cast_that_the_references_people_lack_comes_off_skin():
    source = (PERSON * (0.85, 0.98, 1.15)).clip(0, 255).astype(np.uint8)
    result = transfer(source, PERSON[:, ::-1], **AUTO)
    assert delta_e(result[CHEEKS], PERSON[CHEEKS]) < delta_e(source[CHEEKS], PERSON[CHEEKS]) / 3


def test_a_face_takes_the_tint_of_other_masked_skin():
    face, neck = np.zeros((2, 512, 512), bool)
    face[CHEEKS] = neck[78:88, 205:245] = True
    source = np.where(face[..., None], PERSON * (0.9, 0.98, 0.8), PERSON).astype(np.uint8)
    result = transfer(source, source, source_mask=face, target_mask=neck, **AUTO)
    tints = [lab(each)[..., 1:] for each in (result, source)]
    assert tints[0][face].mean(axis=0) == pytest.approx(tints[1][neck].mean(axis=0), abs=1.5)


@pytest.mark.parametrize("target", ["night", "a shoot", "unrelated"])
def test_a_mask_of_any_size_leaves_the_case_as_it_was(target):
    source = layered("hill", 1)
    targets = {"night": layered("hill", 1, "night", 2), "a shoot": layered("hill", 1, None, 2) - 9}
    target = targets.get(target, CUP)[:, ::-1]
    masks = (np.broadcast_to(np.arange(480) < width, (320, 480)) for width in (60, 200, 400))
    said = {fit(source, target, source_mask=m, **AUTO)._report.description for m in (None, *masks)}
    assert len({re.sub(r"\d", "", each) for each in said}) == 1


@pytest.mark.parametrize(
    "target", ["black-white", "pastel", data.camera() // 4], ids=["gray", "pastel", "dark"]
)
def test_palettes_and_a_dark_monochrome_leave_contrast(target):
    assert lab(transfer(CUP, target, **AUTO))[..., 0].std() > 0.8 * lab(CUP)[..., 0].std()


def test_a_palette_has_a_name_in_the_library():
    np.testing.assert_array_equal(
        *(transfer(CUP, name, **AUTO) for name in ("teal-orange", "Teal & orange"))
    )
    for kind in ValueError, TypeError:
        with pytest.raises(
            kind, match=r"target must be a picture or one of golden-hour, .*Picture.load"
        ):
            fit(CUP, "sunset.jpg")


def test_two_masks_say_what_corresponds():
    sky, table = np.zeros(NIGHT.shape[:2], bool), np.zeros(CUP.shape[:2], bool)
    sky[:100, 120:280] = table[:120, 480:] = True
    result = transfer(NIGHT, CUP, source_mask=sky, target_mask=table, **AUTO)
    assert result[sky].mean(axis=0) == pytest.approx(CUP[table].mean(axis=0), abs=6)


def test_a_cancel_still_gives_a_picture():
    def cancel(step):
        if step.solution is not None and step.gamma >= 64:
            raise StopIteration

    look = fit(CUP, NIGHT, progress=cancel, **AUTO)
    assert look.solution.status == "cancelled"
    assert delta_e(look.apply(CUP), transfer(CUP, NIGHT, **AUTO)) < 4


def test_the_commands_line_says_what_was_chosen(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, pixels in {"a": PERSON, "b": NIGHT}.items():
        Image.fromarray(pixels).save(f"{name}.png")
    line = "transfer a.png --target b.png --match auto -o c.png"
    assert main(line.split()) == 0
    out, err = capsys.readouterr()
    assert out.startswith("c.png: skin kept, solved ") and not err
    for flags, is_hinted in ("", True), ("--match palette", False):
        assert (
            main(f"transfer a.png --target b.png --points 64 {flags} -o c.png --force".split()) == 0
        )
        assert ("--match auto gives the app's result" in capsys.readouterr().out) == is_hinted
