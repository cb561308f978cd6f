"""The colors of a result, its other tracks and tags, and what a failure leaves."""

import os
import struct
from pathlib import Path

import numpy as np
import psutil
import pytest
from clip_tools import (
    PATTERN,
    TONE,
    InClipFolder,
    ffmpeg,
    has_tone,
    heard,
    probe,
    shown,
    stream,
    write_cube,
)
from PIL import Image
from skimage import data

from colorot.files.clips.tags import kept_tags
from colorot.look import Look
from colorot.saving import Saving
from colorot.video import Clip

PHOTO = data.coffee()[:384:4, :576:4]
SUBTITLES = "1\n00:00:00,200 --> 00:00:00,600\nDéjà vu\n[latitude: 48.8577] [longitude: 2.2950]\n"


def save(name, out, advance=lambda _: None, **options):
    return Clip(name).save(
        out, iter([Look.load("same.cube")]), Saving(force=True, **options), advance
    )


class TestColors(InClipFolder):
    @pytest.mark.parametrize(
        ("width", "height", "matrix", "out"),
        [
            (640, 480, "bt601", "out.mp4"),
            (1280, 540, "bt709", "out.mp4"),
            (720, 1280, "bt709", "out.mkv"),
            (720, 576, "bt601", "out.webm"),  # whose square pixels make it as high as HD
        ],
    )
    def test_an_untagged_clip_has_the_colors_that_players_show(self, width, height, matrix, out):
        colors = np.uint8([[200, 40, 40], [40, 180, 60], [50, 60, 200], [220, 170, 140]])
        picture = np.tile(colors.repeat(width // 4, axis=0), (height, 1, 1))
        coding = f"scale=out_color_matrix={matrix},format=yuv420p,setparams=colorspace=unknown"
        raw = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -i -"
        ffmpeg(f"{raw} -vf {coding},setsar=8/9 -crf 5 a.mp4", picture.tobytes())
        write_cube("swap.cube", lambda r, g, b: (g, b, r))
        self.apply("a.mp4", out, "swap.cube")
        video = stream(out)
        guess = "bt709" if video["height"] > 576 or video["width"] >= 1280 else "bt601"
        used = "auto" if "color_space" in video else guess
        scale = f"scale=in_color_matrix={used},format=rgb24,scale=32:2:flags=neighbor"
        found = np.frombuffer(ffmpeg(f"-i {out} -vf {scale},format=rgb24 -f rawvideo -"), np.uint8)
        assert found.reshape(-1, 3)[4:32:8] == pytest.approx(colors[:, [1, 2, 0]] * 1.0, abs=5)

    @pytest.mark.parametrize("out", ["out.mov", "out.mkv", "out.mp4"])
    def test_prores_keeps_its_tags(self, out):
        tags = "setparams=color_primaries=smpte432:color_trc=bt709:colorspace=bt709"
        ffmpeg(f"{PATTERN.format(0.1)} -vf {tags} -c:v prores_ks a.mov")
        self.apply("a.mov", out)
        frame = probe(out, "-show_frames")["frames"][0]
        found = [frame.get(f"color_{key}") for key in ("primaries", "transfer", "space")]
        assert found == ["smpte432", "bt709", "bt709"]

    @pytest.mark.parametrize("gain", [1, 0.5, 0])
    def test_a_look_runs_on_beyond_white_and_black(self, gain):
        luma = np.tile(np.linspace(2, 254, 128).round().astype(np.uint8), (32, 1))
        frame = luma.tobytes() + bytes([120]) * (luma.size // 4) + bytes([134]) * (luma.size // 4)
        ffmpeg("-f rawvideo -pix_fmt yuv420p -s 128x32 -i - -crf 1 a.mp4", frame)
        write_cube("gain.cube", lambda *color: gain * np.array(color))
        self.apply("a.mp4", "out.mp4", "gain.cube")
        found = np.frombuffer(ffmpeg("-i out.mp4 -f rawvideo -"), np.uint8)
        zero = np.repeat([16, 128], [luma.size, luma.size // 2])
        assert abs(found - zero - gain * (np.frombuffer(frame, np.uint8) - zero)).max() <= 2


class TestTracks(InClipFolder):
    @pytest.mark.parametrize("out", ["out.mp4", "out.mkv", "out.webm"])
    @pytest.mark.parametrize("name", ["a.ts", "trimmed.mov"])
    def test_sound_stays_in_step(self, name, out):
        flash = "-f lavfi -i color=s=64x64:r=25:d=2,geq=40+150*gte(T\\\\,1.2):128:128"
        beep = f"{TONE.format(2)} -af volume=4*gte(t\\\\,1.2):eval=frame"
        ffmpeg(f"{flash} {beep} -c:v libx264 -sc_threshold 0 -c:a ac3 -output_ts_offset 600 a.ts")
        ffmpeg(f"{flash} {beep} -sc_threshold 0 -c:a aac whole.mov")
        ffmpeg("-ss 0.6 -i whole.mov -c copy trimmed.mov")
        self.apply(name, out)
        is_lit = (
            np.frombuffer(
                ffmpeg(f"-i {out} -vf fps=100:0,scale=2:2 -pix_fmt gray -f rawvideo -"), "u1"
            )
            > 100
        )
        seen, wanted = np.argmax(is_lit) / 400, 1.2 if name == "a.ts" else 0.6
        assert seen == pytest.approx(wanted, abs=0.04)
        assert np.argmax(abs(heard(out)) > 0.1) / 8000 == pytest.approx(seen, abs=0.03)

    @pytest.mark.parametrize("channels", [2, 4, 16])
    @pytest.mark.parametrize("out", ["out.mp4", "out.webm"])
    def test_channels_that_are_not_named(self, channels, out):
        pan = "|".join([f"{channels}c", *(f"c{k}=c0" for k in range(channels))])
        ffmpeg(f"{PATTERN.format(0.4)} {TONE.format(0.4)} -af 'pan={pan}' -c:a pcm_s16be a.mov")
        Path("a.mov").write_bytes(b"free".join(Path("a.mov").read_bytes().rsplit(b"chan", 1)))
        assert ("first two of 16" in self.apply("a.mov", out)) == (channels == 16)
        assert has_tone(out)

    @pytest.mark.parametrize(
        ("name", "codec", "out"),
        [
            ("a.mkv", "srt", "out.mp4"),
            ("a.mkv", "ass", "out.webm"),
            ("a.mp4", "mov_text", "out.mkv"),
            ("a.mp4", "mov_text", "out.mov"),
        ],
    )
    def test_subtitles_are_kept(self, name, codec, out):
        ffmpeg(f"{PATTERN.format(1)} -f srt -i - -c:s {codec} {name}", SUBTITLES.encode())
        assert ("converted" in self.apply(name, out)) == (out != "out.mov")
        text = ffmpeg(f"-i {out} -f srt -").decode()
        assert "00:00:00,200 --> 00:00:00,600" in text and "Déjà vu" in text

    def test_a_webm_says_that_its_alpha_is_dropped(self):
        ffmpeg(f"{PATTERN.format(0.1)} -pix_fmt yuva420p -c:v libvpx-vp9 a.webm")
        assert "(alpha) is dropped" in self.apply("a.webm", "out.webm")
        assert "alpha_mode" not in str(stream("out.webm")).lower()

    def test_projections_are_named_as_they_are_dropped(self):
        def box(name, content):
            return struct.pack(">I4s", 8 + len(content), name) + content

        ffmpeg(f"{PATTERN.format(0.1)} a.mp4")
        projection = box(b"proj", box(b"prhd", bytes(16)) + box(b"equi", bytes(20)))
        added = box(b"st3d", bytes(4) + b"\1") + box(b"sv3d", box(b"svhd", bytes(5)) + projection)
        content = bytearray(Path("a.mp4").read_bytes())
        for name in b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1":
            start = content.rindex(name) - 4
            (size,) = struct.unpack_from(">I", content, start)
            struct.pack_into(">I", content, start, size + len(added))
        Path("a.mp4").write_bytes(content[: start + size] + added + content[start + size :])
        assert "equirectangular" in str(stream("a.mp4"))
        notes = self.apply("a.mp4", "out.mp4")
        assert "360-degree" in notes and "3D" in notes


class TestLocation(InClipFolder):
    @pytest.mark.parametrize("out", ["out.mp4", "out.mkv", "out.webm"])
    def test_no_position_is_left_in_tags_or_tracks(self, out):
        tags = "location=+48.8577+002.2950/", "comment='at 48.8577, 2.2950'", "title=Tower"
        flags = " ".join(f"-metadata {tag} -metadata:s:v {tag}" for tag in tags)
        ffmpeg(f"{PATTERN.format(1)} -f srt -i - {flags} a.mkv", SUBTITLES.encode())
        save("a.mkv", out)
        assert Path(out).read_bytes().count(b"48.8577") >= 3
        (note,) = save("a.mkv", out, location=False)
        assert "subtitles are dropped" in note and len(probe(out)["streams"]) == 1
        assert b"48.85" not in Path(out).read_bytes() and b"loci" not in Path(out).read_bytes()
        assert probe(out)["format"]["tags"]["title"] == "Tower"

    def test_tags_that_phones_and_cameras_write(self):
        places = {
            "com.apple.quicktime.location.ISO6709": "+48.8577+002.2950+035.000/",
            "com.apple.quicktime.location.name": "Paris",
            "GPSCoordinates": "anything",
            "note": "48 deg 51' 27.7\" N, 2 deg 17' 42.0\" E",
            "where": "+48+002/",
        }
        others = {
            "creation_time": "2024-05-06T07:08:09.000000Z",
            "com.apple.quicktime.creationdate": "2024-05-06T09:08:09+0200",
            "com.apple.quicktime.model": "iPhone 14 Pro",
            "com.android.capture.fps": "30.000000",
            "language": "eng",
        }
        assert kept_tags(places | others, location=False) == others
        assert kept_tags(places | others, location=True) == places | others


class TestStopping(InClipFolder):
    @pytest.mark.parametrize("share", [0, 0.5, 1])
    def test_advance_may_raise(self, share):
        ffmpeg(f"{PATTERN.format(1)} {TONE.format(1)} a.mp4")
        Path("out.mp4").write_text("older")
        reported = []

        def advance(done):
            reported.append(done)
            if done >= share:
                raise LookupError

        with pytest.raises(LookupError):
            save("a.mp4", "out.mp4", advance)
        assert reported == sorted(reported) and reported[-1] == pytest.approx(share, abs=0.05)
        assert {path.name for path in Path().iterdir()} == {"a.mp4", "out.mp4", "same.cube"}
        assert Path("out.mp4").read_text() == "older"

    @pytest.mark.parametrize("out", ["out.mp4", "out.mkv"])
    @pytest.mark.parametrize("limit", [10, 3000, -40], ids=["at once", "halfway", "at the end"])
    def test_a_full_disk_leaves_no_draft_open(self, monkeypatch, out, limit):
        resource = pytest.importorskip("resource", reason="Windows has no limit on file sizes")
        ffmpeg(f"{PATTERN.format(1)} a.mp4")
        self.apply("a.mp4", f"whole-{out}")
        limit %= Path(f"whole-{out}").stat().st_size
        unlink, left_open = os.unlink, []

        def watched(path):
            left_open.append(psutil.Process().open_files())
            unlink(path)

        monkeypatch.setattr(os, "unlink", watched)
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limits[1]))
        try:
            with pytest.raises(ValueError, match=f"{out}: .*[Ff]ile too large"):
                save("a.mp4", out)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert left_open and ".colorot-" not in str(left_open)
        assert not list(Path().glob(".colorot-*")) and not Path(out).exists()
        assert self._capfd.readouterr().err == ""


class TestJoinedClips(InClipFolder):
    def join(self, *codings):
        Image.fromarray(PHOTO).save("a.png")
        parts = (
            ffmpeg(f"-loop 1 -t 0.2 -i a.png {each} -pix_fmt yuv420p -c:v h264 -crf 5 -f mpegts -")
            for each in codings
        )
        Path("a.ts").write_bytes(b"".join(parts))

    @pytest.mark.parametrize("order", [1, -1])
    def test_each_frame_is_read_by_its_own_matrix_and_range(self, order):
        coding = "-vf scale=out_color_matrix={0}:out_range={1} -colorspace {0} -color_range {1}"
        kinds = [("bt709", "tv"), ("smpte170m", "tv"), ("bt709", "pc")]
        self.join(*(coding.format(*each) for each in kinds[::order]))
        assert not self.apply("a.ts", "out.mp4")
        errors = abs(shown("out.mp4") - shown("a.png")).mean(axis=(1, 2, 3))
        assert len(errors) == 15 and errors.max() < 2

    def test_a_change_to_hdr_gets_a_note(self):
        self.join("-color_trc bt709", "-color_trc arib-std-b67")
        assert "HDR midway" in self.apply("a.ts", "out.mp4")


class TestTimecode(InClipFolder):
    @pytest.mark.parametrize("out", ["out.mov", "out.mkv", "out.mp4"])
    def test_it_is_kept_with_its_reel(self, out):
        ffmpeg(f"{PATTERN.format(0.1)} -timecode 01:02:03:04 -metadata:s:v reel_name=A001 a.mov")
        notes = self.apply("a.mov", out)
        tags = {key.lower(): value for key, value in probe(out)["streams"][-1]["tags"].items()}
        assert tags["timecode"] == "01:02:03:04"
        lost = "colorot: out.mp4: the reel name is dropped; a .mov would keep it"
        assert (tags.get("reel_name"), notes) == ((None, lost) if "mp4" in out else ("A001", ""))
