"""Clips that ffmpeg makes, judged by what ffmpeg finds in the results."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from command_line import TARGET, InPhotoFolder, files, load, save
from skimage import color, data

TAGS = "-color_primaries bt709 -color_trc bt709 -colorspace bt709 -color_range tv"
KEPT = (
    "pix_fmt",
    "color_range",
    "color_space",
    "color_transfer",
    "color_primaries",
    "sample_aspect_ratio",
)
SAME = "LUT_1D_SIZE 2\n0 0 0\n1 1 1\n"


def run(line):
    if shutil.which("ffmpeg") is None:
        pytest.skip("needs ffmpeg on PATH")
    program, *words = line.split()
    return subprocess.run([program, "-v", "error", *words], capture_output=True, check=True).stdout


def make(name, options="", filters="null", sound="-f lavfi -i sine=d=1.2"):
    pan = f"scale=320:240,crop=160:96:4*n:60,{filters}"
    run(f"ffmpeg -loop 1 -t 1.2 -i source.png {sound} -vf {pan} -pix_fmt yuv420p {options} {name}")


def probe(name, streams="v"):
    return json.loads(
        run(f"ffprobe -of json -show_streams -show_frames -select_streams {streams} {name}")
    )


def times(name):
    return [float(frame["best_effort_timestamp_time"]) for frame in probe(name)["frames"]]


def colors(name, filters="null"):
    exact = "-sws_flags neighbor+accurate_rnd+full_chroma_int -fps_mode passthrough"
    raw = run(
        f"ffmpeg -i {name} -vf format=gbrp16le,{filters} {exact} -f rawvideo -pix_fmt rgb48le -"
    )
    return np.frombuffer(raw, "<u2").reshape(len(probe(name)["frames"]), -1, 3) / 257


class TestClips(InPhotoFolder):
    @pytest.mark.parametrize(
        ("name", "options"),
        [
            ("a.mp4", TAGS),
            ("a.mp4", "-pix_fmt yuvj420p -colorspace bt470bg -color_range pc -aspect 2"),
            ("a.mkv", "-pix_fmt yuv422p10le -colorspace bt2020nc -color_range tv"),
            ("a.mov", f"-c:v prores_ks -pix_fmt yuv422p10le {TAGS}"),
            ("a.webm", f"-deadline realtime {TAGS}"),
        ],
    )
    def test_agrees_with_ffmpeg_and_keeps_times_sound_and_tags(self, name, options):
        make(name, f"-fps_mode vfr {options}", "select=not(eq(mod(n\\,5)\\,2))")
        out = "out" + Path(name).suffix
        status, _, err = self.transfer(f"{name} -o {out} --lut a.cube")
        assert (status, err) == (0, [])
        assert len(set(np.diff(times(name)).round(3))) > 1
        assert times(out) == pytest.approx(times(name), abs=0.0011)
        old, new = (probe(each)["streams"][0] for each in (name, out))
        assert [new.get(key) for key in KEPT] == [old.get(key) for key in KEPT]
        assert new.get("duration") == old.get("duration")
        assert len({run(f"ffmpeg -i {each} -vn -f md5 -") for each in (name, out)}) == 1
        found = colors(out)
        assert abs(found - colors(name, "lut3d=a.cube")).mean() < 3
        assert found.mean(axis=(0, 1)) == pytest.approx(TARGET.mean(axis=(0, 1)), abs=5)

    @pytest.mark.parametrize(
        ("name", "options", "filters"),
        [
            ("a.avi", "-c:v mpeg4 -bf 2", "null"),
            ("a.ts", "-g 8", "null"),
            ("a.mkv", "-c:v ffv1", "scale=159:95"),
            ("a.mov", "-c:v png -pix_fmt rgb24", "null"),
            ("a.mkv", "-c:v ffv1 -pix_fmt gray", "null"),
        ],
    )
    def test_a_table_that_changes_nothing_on_other_kinds_of_clip(self, name, options, filters):
        make(name, options, filters)
        Path("same.cube").write_text(SAME)
        assert self.run(f"apply same.cube {name} -o out.mkv").status == 0
        assert abs(colors("out.mkv") - colors(name)).mean() < 2.5

    def test_a_tag_that_is_not_utf_8(self):
        make("a.mkv", "-metadata title=cafeteria -write_crc32 0")
        Path("a.mkv").write_bytes(Path("a.mkv").read_bytes().replace(b"cafeteria", b"caf\xe9teria"))
        assert self.transfer("a.mkv -o out.mp4").status == 0

    def test_rotation_and_bars_stay(self):
        make("flat.mp4", filters="pad=160:144:0:24")
        run("ffmpeg -i flat.mp4 -c copy -metadata:s:v rotate=90 a.mp4")
        status, _, err = self.run("transfer a.mp4 --palette faded-film -o out.mp4")
        assert (status, err) == (
            0,
            ["colorot: a.mp4: its bars are left out of the match, and unchanged"],
        )
        assert probe("out.mp4")["streams"][0]["side_data_list"][0]["rotation"] == 90
        frames = colors("out.mp4").reshape(-1, 160, 144, 3)
        assert frames[:, :, :20].mean() < 1 < 20 < np.quantile(frames[:, :, 28:116], 0.01)

    def test_one_look_is_fitted_on_the_whole_clip_and_a_clip_lends_all_of_itself(self):
        make("a.mp4", "-g 6", "colorchannelmixer=rr=0.3:enable=gte(n\\,15)")
        assert self.run("transfer target.png --target a.mp4 -o out.png").status == 0
        assert load("out.png").mean(axis=(0, 1)) == pytest.approx(
            colors("a.mp4").mean(axis=(0, 1)), abs=6
        )
        assert self.transfer("a.mp4 -o out.mp4").status == 0
        reds = colors("out.mp4")[..., 0].mean(axis=1)
        assert reds[:15].min() > reds[15:].max() + 10

    def test_follow_gives_every_frame_of_a_drifting_clip_the_look(self):
        drift = "eq=gamma_r=1+n/60:eval=frame,vflip=enable=gte(n\\,15)"
        run(f"ffmpeg -loop 1 -t 1.2 -i source.png -vf format=yuv420p,{drift} a.mp4")
        status, (line,), err = self.transfer("a.mp4 -o out.mp4 --follow")
        assert (status, err) == (0, []) and "2 looks" in line
        assert abs(colors("out.mp4").mean(axis=1) - TARGET.mean(axis=(0, 1))).max() < 5
        assert "no source is one" in self.transfer("source.png -o out.png --follow").err[0]

    @pytest.mark.parametrize(
        "line",
        [
            "transfer a.mp4 --palette #031,#2a6,#cfd --keep-skin 1",
            "transfer a.mp4 --palette #031,#2a6,#cfd --keep-skin 1 --follow",
            "transfer a.mp4 --target green.png --match auto",
            "transfer a.mp4 --target green.png --match grade --keep-skin 1",
            "apply green.cube a.mp4 --keep-skin 1",
        ],
    )
    def test_skin_is_learned_from_faces_anywhere_in_the_clip(self, line):
        save(data.astronaut()[:256, 100:356], "person.png")
        save(
            (TARGET.mean(axis=2, keepdims=True) * (0, 0.6, 0.3) + TARGET * 0.35).astype("u1"),
            "green.png",
        )
        hidden = "drawbox=70:50:110:130:blue:fill:enable=lt(n\\,9)"  # only the end shows the face
        run(f"ffmpeg -loop 1 -t 0.48 -i person.png -vf {hidden} -pix_fmt yuv420p a.mp4")
        assert (
            self.run("transfer person.png --target green.png --points 128 --lut green.cube").status
            == 0
        )
        hues = []
        for flags in "", "--keep-skin 0":
            assert self.run(f"{line} {flags} -o out.mp4 --force").status == 0
            cheeks = colors("out.mp4")[-1].reshape(256, 256, 3)[118:130, 97:153]
            hues.append(
                np.angle(color.rgb2lab(cheeks.mean(axis=(0, 1)) / 255) @ [0, 1, 1j], deg=True)
            )
        assert abs(hues[0] - 60) < 25 < 40 < abs(hues[1] - 60)

    @pytest.mark.parametrize("line", ["", "--follow", "apply"])
    def test_a_pin_and_a_slider_reach_every_frame(self, line):
        boxes = "drawbox=0:0:40:40:0xc0392b:fill,drawbox=120:56:40:40:0x808080:fill"
        make("a.mp4", TAGS, f"{boxes},scale=out_color_matrix=bt709", sound="")
        Path("same.cube").write_text(SAME)
        start = f"transfer a.mp4 --target target.png --points 64 {line}"
        found = []
        for flags in "", "--pin #c0392b=#2a7d4c --exposure -1":
            words = "apply same.cube a.mp4" if line == "apply" else start
            assert self.run(f"{words} {flags} -o out.mp4 --force").status == 0
            frames = colors("out.mp4").reshape(-1, 96, 160, 3) / 255
            found.append([color.rgb2lab(frames[:, y, x]) for y, x in ((20, 20), (76, 140))])
        (_, plain_gray), (pinned, darker_gray) = found
        wanted = color.rgb2lab(np.array([[0x2A, 0x7D, 0x4C]]) / 255)
        assert color.deltaE_ciede2000(pinned, wanted).max() < 2.5
        assert (darker_gray[:, 0] < plain_gray[:, 0] - 5).all()

    def test_hlg_becomes_standard_range_with_a_note(self):
        tags = "-color_primaries bt2020 -color_trc arib-std-b67 -colorspace bt2020nc"
        make("a.mp4", f"-pix_fmt yuv420p10le {tags}", "lutrgb=191:191:191")  # HLG's paper white
        Path("same.cube").write_text(SAME)
        status, _, (note,) = self.run("apply same.cube a.mp4 -o out.mp4")
        assert status == 0 and "HDR (HLG)" in note
        stream = probe("out.mp4")["streams"][0]
        assert (stream["pix_fmt"], stream["color_transfer"]) == ("yuv420p10le", "bt709")
        assert colors("out.mp4").mean() == pytest.approx(219, abs=3)

    @pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
    @pytest.mark.parametrize("harm", ["cut", "overwritten", "Ctrl-C"])
    def test_no_partial_file_is_left(self, monkeypatch, name, harm):
        make(name, "-movflags faststart -crf 10", sound="")
        content = bytearray(Path(name).read_bytes())
        if harm == "Ctrl-C":
            monkeypatch.setattr("colorot.video.map_frame", interrupt)
        else:
            middle = len(content) // 2
            content[middle : None if harm == "cut" else middle + 900] = (
                b"\xff" * 900 * (harm != "cut")
            )
        Path(name).write_bytes(content)
        before = files()
        status, _, (line,) = self.transfer(f"{name} -o out.mp4")
        assert (
            status and ("interrupted" if harm == "Ctrl-C" else f"{name}: the clip is cut") in line
        )
        assert files() == before

    @pytest.mark.parametrize(
        ("flags", "cause"),
        [
            ("--match content", "--match content cannot"),
            ("--source-mask source.png", "--source-mask cannot"),
            ("--follow --lut a.cube", "--lut: its table changes from frame to frame"),
            ("--follow --together", "--follow cannot be used with --together"),
            ("-o out.jpg", "a clip gives a clip"),
            ("-o a.mp4 --force", "also an input"),
        ],
    )
    def test_refusals(self, flags, cause):
        make("a.mp4")
        before = files()
        status, _, (line,) = self.transfer(f"a.mp4 -o out.mp4 {flags}")
        assert status == 1 and cause in line
        assert files() == before


def interrupt(*_):
    raise KeyboardInterrupt
