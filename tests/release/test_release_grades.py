"""The grade and auto matches, profiles, saving and --follow, as 975fff9 released them.

Added to, and never changed. saved/night.xmp is a profile that 975fff9 wrote, and
saved/night-on-astronaut.png is what it then made of every 16th pixel of scikit-image's astronaut.
"""

import inspect
from pathlib import Path

import av
import numpy as np
import pytest
from gradio_client import Client, handle_file
from PIL import ExifTags, Image
from skimage import color, data

from benchmarks import serving
from colorot import Look, Picture, fit, transfer
from colorot.cli import main

SAVED = Path(__file__).parent / "saved"
PERSON, CUP, NIGHT = data.astronaut()[::2, ::2], data.coffee()[::2, ::2], data.rocket()[::2, ::2]
CHEEKS = np.s_[59:65, 99:126]
QUICK = {"points": 256, "gamma_f": 512}


@pytest.fixture(autouse=True)
def photos(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exif = Image.Exif()
    exif[ExifTags.Base.Artist] = "An artist"
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSLatitudeRef] = "N"
    Image.fromarray(PERSON).save("a.png", exif=exif)
    Image.fromarray(NIGHT).save("b.png")


def run(line):
    assert main(line.split()) == 0


def apart(one, other):
    return color.deltaE_ciede2000(color.rgb2lab(one), color.rgb2lab(other)).mean()


def hue(pixels):
    return np.angle(color.rgb2lab(pixels).mean(axis=(0, 1)) @ [0, 1, 1j], deg=True)


@pytest.mark.parametrize("match", ["grade", "auto"])
def test_grade_and_auto_take_a_cast_off(match):
    tinted = (CUP * (0.8, 0.9, 1)).astype(np.uint8)
    look = fit(tinted, CUP[:, ::-1], match=match, **QUICK)
    assert apart(look.apply(tinted), CUP) < 0.6 * apart(tinted, CUP)
    assert look.match == "grade"
    assert look.solution.converged


@pytest.mark.parametrize("match", ["grade", "auto"])
def test_grade_and_auto_take_sets_and_swatches(match):
    for target in [NIGHT, NIGHT[:100]], ["#013", "#3060a0", "#C0E0FF"]:
        red, _, blue = fit([CUP, PERSON], target, match=match, **QUICK).apply(CUP).mean(axis=(0, 1))
        assert blue - red > CUP[..., 2].mean() - CUP[..., 0].mean() + 5


def test_auto_uses_a_shared_view_and_keeps_skin_unless_told_otherwise():
    assert fit(CUP // 2, CUP[:, 60:], match="auto", **QUICK).match == "scene"
    for function in transfer, Look.apply, Look.bake:
        assert inspect.signature(function).parameters["keep_skin"].default is None
    look = fit(PERSON, ["#013", "#3060a0", "#C0E0FF"], match="auto", **QUICK)
    kept, lost = (
        abs(hue(look.apply(PERSON, keep_skin=share)[CHEEKS]) - hue(PERSON[CHEEKS]))
        for share in (None, 0)
    )
    assert kept < 20 < lost


def test_keep_color_and_a_strength_above_1():
    look = fit(PERSON, NIGHT, **QUICK)
    before, after = (color.rgb2lab(each) for each in (PERSON, look.apply(PERSON, keep_color=1)))
    assert np.median(abs(after - before)[..., 1:]) < 1
    assert abs(after - before)[..., 0].mean() > 5
    assert apart(look.apply(PERSON, strength=1.5), PERSON) > apart(look.apply(PERSON), PERSON) + 1
    assert isinstance(look.bake(PERSON, strength=1.5, keep_color=0.5), Look)
    with pytest.raises(ValueError, match="strength"):
        look.apply(PERSON, strength=1.6)


@pytest.mark.parametrize("match", ["grade", "auto"])
def test_flags_mean_the_librarys_arguments(match):
    flags = f"--match {match} --strength 1.5 --keep-color 0.25 --points 128"
    run(f"transfer a.png --target b.png {flags} -o out.png")
    expected = transfer(PERSON, NIGHT, match=match, strength=1.5, keep_color=0.25, points=128)
    np.testing.assert_allclose(Picture.load("out.png").pixels, expected, atol=1)


def test_a_released_profile_gives_the_released_picture():
    found = Look.load(SAVED / "night.xmp").apply(data.astronaut()[::16, ::16], smooth=0)
    np.testing.assert_allclose(found, Picture.load(SAVED / "night-on-astronaut.png").pixels, atol=1)


def test_a_profile_is_saved_and_applied():
    run("transfer a.png --target b.png --points 128 --lut Night.xmp --lut-size 16 -o first.png")
    run("apply Night.xmp a.png -o second.png")
    first, second = (Picture.load(name).pixels for name in ("first.png", "second.png"))
    assert apart(first, second) < 2
    Look.load("Night.xmp").save("Again.xmp", size=8)
    assert "crs:RGBTable" in Path("Again.xmp").read_text(encoding="utf-8")


def test_the_saving_options():
    options = "--quality 30 --size 100 --no-location"
    run(f"transfer a.png --target b.png --points 64 {options} -o transfer.jpg")
    run(f"apply {SAVED / 'night.xmp'} a.png {options} -o apply.jpg")
    Picture.load("a.png").save("library.jpg", quality=30, size=100, location=False)
    Picture.load("a.png").save("located.jpg", size=100)
    for name in "transfer.jpg", "apply.jpg", "library.jpg":
        with Image.open(name) as saved:
            assert (saved.size, saved.getexif()[ExifTags.Base.Artist]) == ((100, 100), "An artist")
            assert not saved.getexif().get_ifd(ExifTags.IFD.GPSInfo)
        assert Path(name).stat().st_size < Path("located.jpg").stat().st_size / 2
    with Image.open("located.jpg") as saved:
        assert saved.getexif().get_ifd(ExifTags.IFD.GPSInfo)


def test_follow_steadies_a_drifting_clip():
    with av.open("a.mp4", "w") as clip:
        stream = clip.add_stream("libx264", 12, width=128, height=128, options={"crf": "12"})
        for gain in np.linspace(1, 0.6, 24):
            frame = av.VideoFrame.from_ndarray((PERSON[::2, ::2] * gain).astype(np.uint8))
            clip.mux(stream.encode(frame))
        clip.mux(stream.encode())
    drifts = []
    for flag in "", "--follow":
        run(f"transfer a.mp4 --target a.png --points 64 {flag} --force -o out.mp4")
        with av.open("out.mp4") as clip:
            levels = [frame.to_ndarray(format="rgb24").mean() for frame in clip.decode(video=0)]
        drifts.append(np.ptp(levels))
    assert drifts[1] < drifts[0] / 3


def test_the_route_takes_auto_and_keep_color_by_name_and_by_place(tmp_path):
    files = handle_file("a.png"), handle_file("b.png")
    by_name = {"strength": 1.5, "points": 128, "match": "auto", "keep_color": 0.5}
    by_place = 1.5, 1, 0, "l2sq", 4096, 2, 1.5, 128, "auto", None, 0.5
    with serving.server() as server:
        client = Client(server.url, verbose=False, download_files=tmp_path, analytics_enabled=False)
        answers = [
            client.predict(*files, **by_name, api_name="/transfer"),
            client.predict(*files, *by_place, api_name="/transfer"),
        ]
        client.close()
    for path, _ in answers:
        expected = transfer(PERSON, NIGHT, **by_name)
        np.testing.assert_allclose(Picture.load(path).pixels, expected, atol=1)
