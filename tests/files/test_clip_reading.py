"""What is taken, what is refused as damaged, and which frames a match draws on."""

import random
from pathlib import Path

import numpy as np
import pytest
from clip_tools import (
    HEVC,
    OPEN_GOP,
    PATTERN,
    TONE,
    InClipFolder,
    ffmpeg,
    heard,
    length,
    probe,
    shown,
    stream,
    write_frames,
)
from skimage import data

from colorot.video import Clip

CUP = data.coffee()[::4, ::4][:96].astype(float)
PAN = [CUP[:, k : k + 96] for k in range(40)]
BLANKS = "its blank frames and fades are left out of the match"


def target_colors(name):
    summary = Clip(name).summary(256, "target")
    return summary.samples.mean(axis=0) * 255, " ".join(summary.notes)


def rotate(name, degrees, is_mirrored=False):
    """By the matrix in its track's header."""
    content = bytearray(Path(name).read_bytes())
    cos, sin = (round(f(np.radians(degrees))) << 16 for f in (np.cos, np.sin))
    sign, start = -1 if is_mirrored else 1, content.index(b"tkhd") + 44
    matrix = np.array([sign * cos, sin, 0, -sign * sin, cos], ">i4")
    content[start : start + 20] = matrix.tobytes()
    Path(name).write_bytes(content)


class TestTaken(InClipFolder):
    @pytest.mark.parametrize("options", [OPEN_GOP, HEVC, "-c:v mpeg2video -q:v 2 -bf 2 -g 12"])
    @pytest.mark.parametrize("name", ["cut.mp4", "cut.mkv", "cut.ts"])
    def test_a_clip_that_was_cut_between_keyframes(self, options, name):
        ffmpeg(f"{PATTERN.format(2)} {TONE.format(2)} {options} -c:a aac whole{name[3:]}")
        if name == "cut.ts":
            content = Path("whole.ts").read_bytes()
            Path(name).write_bytes(content[len(content) // 188 // 3 * 188 :])
        else:
            ffmpeg(f"-ss 0.7 -i whole{name[3:]} -c copy {name}")
        self.apply(name, "out.mp4")
        before, after = shown(name), shown("out.mp4")
        if (name, options) == ("cut.ts", HEVC):  # ffmpeg 5 shows gray ruins up to the keyframe
            flags = [
                each["key_frame"]
                for each in probe(name, "-show_frames -select_streams v")["frames"]
            ]
            before = before[flags.index(1) :]
        assert after.shape == before.shape and abs(after - before).mean() < 3
        assert target_colors(name)[0] == pytest.approx(before.mean(axis=(0, 1, 2)), abs=3)

    def test_joined_transport_streams_run_on_with_their_sound(self):
        for name, volume in ("a.ts", 0), ("b.ts", 4):
            ffmpeg(f"{PATTERN.format(1)} {TONE.format(1)} -af volume={volume} -c:v libx264 {name}")
        Path("both.ts").write_bytes(Path("a.ts").read_bytes() + Path("b.ts").read_bytes())
        for out in "out.mp4", "out.mkv":
            self.apply("both.ts", out)
            assert len(shown(out)) == 50 and length(out) == pytest.approx(2, abs=0.1)
            assert np.argmax(abs(heard(out)) > 0.1) / 8000 == pytest.approx(1, abs=0.06)

    @pytest.mark.parametrize("seed", range(6))
    def test_pauses_keep_their_place_and_length(self, seed):
        rng = np.random.default_rng(seed)
        *times, end = np.cumsum([0, *rng.choice([33, 34, 40, 2500], 8, p=[0.3, 0.3, 0.2, 0.2])])
        name, codec, options = [("a.mp4", "libx264", None), ("a.webm", "libvpx", {})][seed % 2]
        write_frames(name, PAN[:8], times, int(end - times[-1]) + 1500 * (seed < 4), codec, options)
        self.apply(name, out := f"out.{('mp4', 'mkv', 'webm')[seed % 3]}")
        frames = probe(out, "-show_frames")["frames"]
        assert [1000 * float(each["pts_time"]) for each in frames] == pytest.approx(times, abs=1)
        assert length(out) == pytest.approx(end / 1000 + 1.5 * (seed < 4), abs=0.02)

    def test_a_browser_recording_asks_for_the_level_of_its_real_rate(self):
        times, frames = np.cumsum([0, 31, 37, 29, 35, 33]), [np.full((720, 1280, 3), 90)] * 6
        write_frames("a.webm", frames, times, 0, "libvpx", {"deadline": "realtime"}, live="1")
        self.apply("a.webm", "out.mp4")
        assert stream("out.mp4")["level"] <= 32

    def test_a_file_whose_index_misses_keyframes(self, monkeypatch):
        ffmpeg(f"{PATTERN.format(2)} -g 5 a.mp4")
        wanted = target_colors("a.mp4")[0]
        monkeypatch.setattr("colorot.files.clips.decoding._seek", lambda *_: None)
        assert target_colors("a.mp4")[0] == pytest.approx(wanted)

    def test_a_cover_is_not_the_picture(self):
        ffmpeg(f"{PATTERN.format(1)} -frames:v 1 cover.jpg")
        ffmpeg(f"{TONE.format(1)} -i cover.jpg -c:v copy -disposition:v attached_pic a.m4a")
        assert self.run("apply same.cube a.m4a -o out.mp4") == (
            1,
            ["colorot: a.m4a: the file holds no video"],
        )


class TestDamaged(InClipFolder):
    @pytest.mark.parametrize(
        ("name", "options"),
        [
            ("a.mp4", f"{OPEN_GOP} -movflags faststart"),
            ("a.mp4", "-g 10 -movflags frag_keyframe+empty_moov"),
            ("a.mkv", OPEN_GOP),
            ("a.webm", "-c:v libvpx -b:v 1M"),
        ],
    )
    def test_it_is_refused_before_any_frame_is_changed(self, monkeypatch, name, options):
        ffmpeg(f"{PATTERN.format(2)} -crf 10 {options} {name}")
        monkeypatch.setattr("colorot.video.map_frame", lambda *_: pytest.fail("it went on"))
        content, rng = Path(name).read_bytes(), random.Random(0)
        for place in (rng.randrange(len(content) // 3, len(content) - 4000) for _ in range(3)):
            for harmed in (
                content[:place],
                content[:place] + b"\xff" * 3000 + content[place + 3000 :],
            ):
                Path(name).write_bytes(harmed)
                refusal = f"colorot: {name}: the clip is cut short or damaged"
                assert self.run(f"apply same.cube {name} -o out.mp4") == (1, [refusal])
        assert {path.name for path in Path().iterdir()} == {name, "same.cube"}

    def test_a_live_recording_may_stop_anywhere(self):
        ffmpeg(f"{PATTERN.format(2)} -c:v libvpx -live 1 a.webm")
        Path("a.webm").write_bytes(Path("a.webm").read_bytes()[:-700])
        self.apply("a.webm", "out.mp4")
        assert 30 < len(shown("out.mp4")) == len(shown("a.webm")) < 50


class TestSampled(InClipFolder):
    def test_only_what_an_edit_list_shows(self):
        write_frames(
            "whole.mp4", [PAN[0][..., ::-1]] * 50 + PAN[:10], options={"sc_threshold": "0"}
        )
        ffmpeg("-ss 2 -i whole.mp4 -c copy a.mp4")
        assert target_colors("a.mp4") == (
            pytest.approx(np.mean(PAN[:10], axis=(0, 1, 2)), abs=3),
            "",
        )

    @pytest.mark.parametrize("blank", [0, 255, (20, 40, 200)], ids=str)
    @pytest.mark.parametrize("bars", [0, 16])
    @pytest.mark.parametrize(
        "shares",
        [
            [1] * 40 + [0] * 15,
            [0] * 400 + [1] * 40,
            [*np.linspace(0.05, 1, 20), *[1] * 40, *np.linspace(1, 0.05, 30)],
            [*[1] * 20, *(1 + np.cos(np.linspace(0, 2 * np.pi, 41))) / 2, *[1] * 20],
        ],
        ids=["end", "mostly", "fades", "dip"],
    )
    def test_blank_frames_and_fades_are_left_out(self, shares, blank, bars):
        frames = [share * PAN[0] + (1 - share) * np.array(blank) for share in shares]
        write_frames("a.mp4", np.pad(np.uint8(frames), [(0, 0), (bars, bars), (0, 0), (0, 0)]))
        mean, notes = target_colors("a.mp4")
        assert mean == pytest.approx(PAN[0].mean(axis=(0, 1)), abs=4)
        assert BLANKS in notes and ("bars" in notes) == bool(bars)

    @pytest.mark.parametrize(
        "frames",
        [
            [gain * frame for gain, frame in zip(np.linspace(1, 0.5, 40), PAN, strict=True)],
            PAN[:20] + [0.15 * frame for frame in PAN[20:]],
            [np.full((96, 96, 3), (200, 90, 40))] * 20,
            [np.hstack([PAN[0][:, : 2 * k], 120 + PAN[0][:, 2 * k :] / 15]) for k in range(40)],
        ],
        ids=["dimming", "a night shot", "one color", "a plain view fills"],
    )
    def test_these_are_picture(self, frames):
        write_frames("a.mp4", frames)
        assert target_colors("a.mp4") == (pytest.approx(np.mean(frames, axis=(0, 1, 2)), abs=4), "")

    @pytest.mark.parametrize(
        ("name", "options"),
        [
            ("a.mp4", OPEN_GOP),
            ("a.mp4", "-x264-params intra-refresh=1:keyint=6"),
            ("a.mkv", HEVC),
            ("a.ts", f"-c:v libx264 {OPEN_GOP}"),
            ("a.avi", "-c:v libx264 -g 12"),
            ("a.avi", "-c:v mpeg4 -q:v 2 -bf 2"),
            ("a.mxf", "-q:v 2 -bf 2"),
        ],
    )
    def test_the_frame_at_a_share_of_the_length(self, name, options):
        ramp = "-f lavfi -i color=s=64x64:r=25:d=1.6,geq=20+5*N:128:128"
        ffmpeg(f"{ramp} {options} {name}")
        clip, levels = Clip(name), shown(name).mean(axis=(1, 2, 3))
        assert clip.seconds == pytest.approx(1.6, abs=0.001)
        for number in 0, 10, 11, 12, 13, 23, 24, 38, 39:
            picture = clip.frame_at((number + 0.5) / 40)
            assert picture.pixels.mean() / 257 == pytest.approx(levels[number], abs=2.5), number
        assert np.array_equal(clip.frame_at(1).pixels, picture.pixels)

    @pytest.mark.parametrize("turn", [(90,), (180,), (270,), (0, True), (90, True)], ids=str)
    def test_frames_and_results_stand_upright(self, turn):
        write_frames("flat.mp4", [CUP[:64, :96]] * 2)
        ffmpeg("-i flat.mp4 -vf setsar=3/2 -crf 8 a.mp4")
        rotate("a.mp4", *turn)
        pixels = Clip("a.mp4").frame_at(0).pixels / 257
        assert pixels.shape == ((144, 64, 3) if turn[0] % 180 else (64, 144, 3))
        assert abs(pixels - shown("a.mp4", pixels.shape[1::-1])[0]).mean() < 6
        for out in "out.mp4", "out.mkv", "out.webm":
            self.apply("a.mp4", out)
            assert abs(shown(out) - shown("a.mp4")).mean() < 4, out
