"""What the vision model finds in scikit-image's photos."""

import numpy as np
import pytest
from scenes import scaled
from skimage import data

import colorot
from colorot.matches.grade import RELATED
from colorot.matches.summary import compare
from colorot.pipeline import summarize
from colorot.vision import dinov2, faces
from tools.make_face_vector import face_vector

pytestmark = pytest.mark.model

PERSON = data.astronaut()
HEAD, CHEEKS = np.s_[10:190, 140:310], np.s_[118:130, 197:253]


def faces_in(photo, mask=None):
    return summarize(photo, "source", 1, mask).faces


def test_the_shipped_face_vector_is_what_its_script_makes():
    np.testing.assert_allclose(faces._face_vector(), face_vector(), atol=2e-3)


@pytest.mark.parametrize("tone", [(1, 1, 1), (0.42, 0.33, 0.28)], ids=["light", "dark"])
@pytest.mark.parametrize("factor", [1, 0.34], ids=["large", "smaller than a patch"])
def test_a_face_gives_its_own_color(tone, factor):
    photo, person = scaled(data.rocket(), 1.5).copy(), PERSON.copy()
    person[HEAD] = person[HEAD] * np.array(tone)
    person = scaled(person[:, ::-1], factor)
    photo[-len(person) :, 180 : 180 + len(person)] = person
    found, cheeks = faces_in(photo), PERSON[CHEEKS].mean(axis=(0, 1)) * tone
    assert len(found)
    assert abs(found / found.sum(axis=1, keepdims=True) - cheeks / cheeks.sum()).max() < 0.04


@pytest.mark.parametrize("name", ["chelsea", "coffee", "rocket"])
def test_animals_and_things_are_not_people(name):
    assert not len(faces_in(getattr(data, name)()))


def test_a_face_outside_the_mask_is_still_found():
    below = np.broadcast_to(np.arange(512)[:, None] > 300, (512, 512))
    np.testing.assert_array_equal(faces_in(PERSON, below), faces_in(PERSON))


def test_like_subjects_are_similar_in_any_light_and_others_are_not():
    def similarity(*photos):
        return compare(*(summarize(each, "source", 1) for each in photos)).similarity

    left, right = np.array_split(data.rocket(), 2, axis=1)
    assert similarity(left, right / 255 * (1, 0.6, 0.3)) > RELATED[1] + 0.07
    for other in data.coffee(), data.chelsea(), PERSON:
        assert similarity(data.rocket(), other) < RELATED[0]


def test_one_pass_serves_selection_similarity_and_faces(monkeypatch):
    photo, shapes, embed = PERSON[3:, 5:], [], dinov2.embed_patches
    summarize(data.rocket(), "target", 1).patches.features.sum()
    monkeypatch.setattr(dinov2, "embed_patches", lambda w, x: shapes.append(x.shape) or embed(w, x))
    mask = colorot.select(photo, [(0.43, 0.22)])
    colorot.select(photo, [(0.43, 0.22), (0.3, 0.7)])
    colorot.transfer(photo, data.rocket(), match="auto", source_mask=mask, points=64)
    close_look = (14 * 12) ** 2
    assert sum(height * width > close_look for height, width, _ in shapes) == 1
