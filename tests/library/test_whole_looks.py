"""A look is plain data: it is copied, pickled and saved whole, and still gives the same pixels."""

import copy
import gc
import io
import json
import pickle
import subprocess
import sys
import types
import zipfile
from functools import cache, partial

import imagecodecs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picture_checks import QUICK, SOURCE, TARGET, delta_e, graded
from scenes import skyline, town
from skimage import data

from colorot import Look, Picture, fit
from colorot.files.pictures.profiles import convert_pixels
from colorot.ot.problem import Problem
from colorot.settings import CONTROLS, CORRECTIONS

pytestmark = pytest.mark.model

FACE = data.astronaut()[::2, ::2]
DAY = town(skyline(0, 0.55), (170, 200, 230), (80, 70, 65))
NIGHT = town(skyline(1, 0.35), (15, 20, 60), (170, 120, 50), seed=1)
ON_WHITE = [np.pad(each, [(50,), (50,), (0,)], constant_values=255) for each in (SOURCE, TARGET)]
KINDS = {
    "palette": (SOURCE, lambda: fit(SOURCE, TARGET, **QUICK)),
    "grade": (SOURCE, lambda: fit(SOURCE, TARGET, match="grade", **QUICK)),
    "scene": (FACE, lambda: fit(FACE, graded(FACE, "cast"), match="scene", **QUICK)),
    "content": (DAY, lambda: fit(DAY, NIGHT, match="content", **QUICK)),
    "auto with skin": (FACE, lambda: fit(FACE, data.rocket(), match="auto", **QUICK)),
    "swatches": (FACE, lambda: fit(FACE, "teal-orange", match="auto", **QUICK)),
    "set": (FACE, lambda: fit([FACE, TARGET], data.rocket(), match="auto", **QUICK)),
    "on white": (ON_WHITE[0], lambda: fit(*ON_WHITE, **QUICK)),
    "baked": (SOURCE, lambda: fit(SOURCE, TARGET, **QUICK).bake(SOURCE, strength=0.7)),
}
_RANGES = {name: st.floats(each.least, each.most) for name, each in CONTROLS.items()}
ADJUSTMENTS = st.fixed_dictionaries({}, optional=_RANGES)
SOME_CONTROLS = st.fixed_dictionaries(
    {}, optional={name: each for name, each in _RANGES.items() if name not in CORRECTIONS}
)


@cache
def look_of(kind):
    return KINDS[kind][1]()


def reachable(root):
    found, waiting = {}, [root]
    while waiting:
        each = waiting.pop()
        if id(each) not in found and not isinstance(each, type | types.ModuleType):
            found[id(each)] = each
            waiting += gc.get_referents(each)
    return found.values()


@pytest.mark.parametrize("kind", KINDS)
def test_a_look_holds_no_function_and_not_the_solvers_problem(kind):
    held = reachable(KINDS[kind][1]())
    assert any(isinstance(each, np.ndarray) for each in held)
    barred = types.FunctionType | types.MethodType | partial | Problem
    assert not [each for each in held if isinstance(each, barred)]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize("kind", KINDS)
def test_a_copy_gives_the_same_pixels(kind, duplicate):
    picture, look = KINDS[kind][0], look_of(kind).adjusted(strength=0.9)
    twin = duplicate(look)
    assert (twin.match, twin.adjustments) == (look.match, {"strength": 0.9})
    assert np.array_equal(twin.solution.plan(), look.solution.plan())
    for smooth in (0, 1):
        assert np.array_equal(*(each.apply(picture, smooth=smooth) for each in (twin, look)))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=4)
@given(own=ADJUSTMENTS, asked=SOME_CONTROLS)
def test_a_saved_look_gives_the_same_pixels_bit_for_bit(kind, own, asked, tmp_path_factory):
    path, picture = tmp_path_factory.mktemp("looks") / "a.colorot", KINDS[kind][0] / np.float32(255)
    look = look_of(kind).adjusted(**own)
    look.save(path)
    loaded = Look.load(path)
    assert (loaded.match, loaded.adjustments, loaded.solution) == (look.match, own, None)
    assert np.array_equal(
        loaded.apply(picture, **asked), look_of(kind).adjusted(**own | asked).apply(picture)
    )


def test_a_saved_look_converts_to_another_photos_space(tmp_path):
    profile = imagecodecs.cms_profile("adobergb")
    (tmp_path / "wide.tif").write_bytes(
        imagecodecs.tiff_encode(
            convert_pixels(TARGET / np.float32(255), None, profile),
            photometric="rgb",
            iccprofile=profile,
        )
    )
    look_of("palette").save(tmp_path / "a.colorot")
    wide = Look.load(tmp_path / "a.colorot").apply(Picture.load(tmp_path / "wide.tif")).pixels
    wanted = look_of("palette").apply(TARGET)
    assert delta_e(convert_pixels(wide, profile, None).clip(0, 1), wanted) < 0.5
    assert delta_e(wide, wanted) > 1


def test_adjusting_makes_a_new_look_and_replaces_only_what_is_named():
    first = look_of("palette").adjusted(strength=0.5, smooth=0.2)
    assert first.adjusted(strength=1).adjustments == {"strength": 1, "smooth": 0.2}
    assert first.adjustments == {"strength": 0.5, "smooth": 0.2}
    assert np.array_equal(
        first.apply(SOURCE, strength=1, smooth=1), look_of("palette").apply(SOURCE)
    )
    with pytest.raises(TypeError):
        first.adjustments["strength"] = 1
    with pytest.raises(ValueError, match="strength"):
        first.adjusted(strength=2)


def test_photos_need_no_pyav():
    program = (
        "import sys; sys.modules['av'] = None; import colorot; from skimage import data;"
        "colorot.fit([data.coffee(), data.chelsea()], data.rocket(), points=64)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def npy(values, **options):
    np.save(file := io.BytesIO(), values, **options)
    return file.getvalue()


def with_member(name, content):
    return lambda members: members | {name: content()}


def with_entries(**entries):
    return lambda members: (
        members | {"look.json": json.dumps(json.loads(members["look.json"]) | entries)}
    )


TABLE = "whole-smooth.npy"
FAULTS = {
    "later release": with_entries(version=2),
    "update colorot": with_entries(adjustments={"bloom": 0.5}),
    "strength must be": with_entries(adjustments={"strength": float("nan")}),
    "NaN or infinity": with_member(TABLE, lambda: npy(np.full((33, 33, 33, 3), np.nan, "f4"))),
    "32-bit floats": with_member(TABLE, lambda: npy(np.array([print]), allow_pickle=True)),
    "has the shape": with_member(TABLE, lambda: npy(np.zeros((33, 33, 3), "f4"))),
    "cut short or damaged": lambda members: members | {TABLE: members[TABLE][:5000]},
    "too large when unpacked": with_member("look.json", lambda: b" " * 2 * 10**6),
    "is missing": lambda members: {"look.json": members["look.json"]},
    "not a .colorot look": lambda members: {"notes.txt": b"hello"},
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_faulty_file_is_refused_with_its_cause(words, tmp_path):
    look_of("palette").save(path := tmp_path / "a.colorot")
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in FAULTS[words](members).items():
            archive.writestr(name, content)
    with pytest.raises(ValueError, match=rf"a\.colorot: .*{words}"):
        Look.load(path)


def test_a_table_that_unpacks_to_too_much_is_refused(tmp_path, monkeypatch):
    look_of("palette").save(path := tmp_path / "a.colorot")
    monkeypatch.setattr("colorot.files.luts.archive.MAX_BYTES", 600_000)  # one table, but not two
    with pytest.raises(ValueError, match="too large when unpacked"):
        Look.load(path)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.9999])
def test_a_file_that_is_cut_short_is_refused(share, tmp_path):
    look_of("palette").save(path := tmp_path / "a.colorot")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(ValueError, match="cut short"):
        Look.load(path)
