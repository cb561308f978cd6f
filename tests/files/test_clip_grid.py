"""Every kind of clip into every container, judged by ffprobe, ffmpeg and Chromium."""

from fractions import Fraction
from pathlib import Path

import pytest
from clip_tools import (
    HEVC,
    OPEN_GOP,
    PATTERN,
    TONE,
    InClipFolder,
    ffmpeg,
    has_tone,
    probe,
    shown,
)

from benchmarks.serving import CHROMIUM, browser

SECONDS = 0.6
KINDS = {
    "phone.mp4": f"{OPEN_GOP} -ac 2",
    "deep.mov": f"{HEVC} -pix_fmt yuv420p10le -c:a alac",
    "editor.mov": "-vf setsar=4/3 -c:v prores_ks -pix_fmt yuv422p10le -c:a pcm_s24le -ac 4",
    "screen.mov": "-vf scale=95:63,setsar=1 -c:v qtrle -pix_fmt rgb24 -c:a pcm_mulaw -ar 8000",
    "browser.webm": "-vf scale=95:63,setsar=1 -c:v libvpx -b:v 1M -c:a libopus",
    "archive.mkv": "-c:v ffv1 -pix_fmt yuv444p12le -c:a flac -ar 96000",
    "camera.avi": "-c:v mjpeg -q:v 2 -pix_fmt yuvj422p -c:a adpcm_ima_wav -ar 22050",
    "old.avi": "-c:v libx264 -c:a mp3",
    "camcorder.m2ts": "-c:v libx264 -ac 2 -c:a pcm_bluray -mpegts_m2ts_mode 1",
    "broadcast.ts": "-vf setsar=8/9 -c:v mpeg2video -q:v 2 -bf 2 -c:a ac3 -ac 6 -muxdelay 300",
    "stream.ts": "-c:v libx264 -c:a aac",
    "studio.mxf": "-c:v mpeg2video -q:v 2 -bf 2 -pix_fmt yuv422p -c:a pcm_s16le",
}
DEEP = "deep.mov", "editor.mov", "archive.mkv"  # as .mp4 these are HEVC, which Chromium may lack
PLAYED = {
    ".mp4": {"h264", "hevc", "aac", "mp3"},
    ".webm": {"vp9", "opus"},
    ".mov": {"h264", "hevc", "prores", "aac", "mp3", "alac", "ac3"}
    | {"pcm_s16le", "pcm_s24le", "pcm_mulaw"},
}
PLAY = """async () => {
    const video = document.querySelector("video");
    video.pause();
    video.muted = true;
    video.playbackRate = 4;
    video.load();
    await new Promise((ended, failed) => {
        video.onended = ended;
        video.onerror = () => failed(video.error.message);
        video.play().catch(failed);
    });
    return [video.duration, video.videoWidth / video.videoHeight,
        video.webkitVideoDecodedByteCount, video.webkitAudioDecodedByteCount];
}"""


@pytest.fixture(scope="module")
def page():
    if CHROMIUM is None:
        pytest.skip("needs Chromium on PATH")
    with browser() as chromium:
        yield chromium.new_page()


def shape(video):
    pixel = Fraction(video.get("sample_aspect_ratio", "1:1").replace(":", "/")) or 1
    return float(video["width"] * pixel / video["height"])


def check_in_chromium(page, name, wanted_shape):
    Path("page.html").write_text(f"<video src={name}></video>")
    page.goto(Path("page.html").absolute().as_uri())
    seconds, found_shape, *decoded_bytes = page.evaluate(PLAY)
    assert seconds == pytest.approx(SECONDS, abs=0.13)
    assert found_shape == pytest.approx(wanted_shape, rel=0.02)
    assert min(decoded_bytes) > 0


def make(name):
    """Gives its streams."""
    ffmpeg(f"{PATTERN.format(SECONDS)} {TONE.format(SECONDS)} {KINDS[name]} {name}")
    return probe(name)["streams"]


class TestGrid(InClipFolder):
    @pytest.mark.parametrize("name", KINDS)
    def test_each_container_gets_the_picture_sound_shape_and_length(self, name):
        old_video, old_sound, *_ = make(name)
        whole, even = shown(name), shown(name, filters="crop=2*trunc(iw/2):2*trunc(ih/2):0:0")
        for suffix in ".mp4", ".mov", ".mkv", ".webm":
            notes, found = self.apply(name, out := f"out{suffix}"), probe(out)
            (video, sound, *_), after = found["streams"], shown(out)
            before = even if "even sides" in notes else whole
            codecs = {video["codec_name"], sound["codec_name"]}
            assert codecs <= PLAYED.get(suffix, codecs)
            assert "420p" in video["pix_fmt"] or suffix == ".mkv" or "prores" in codecs
            assert after.shape == before.shape and abs(after - before).mean() < 4, out
            assert shape(video) == pytest.approx(shape(old_video), rel=0.02), out
            assert float(found["format"]["duration"]) == pytest.approx(SECONDS, abs=0.13), out
            assert abs(float(video["start_time"])) < 0.1, out
            assert has_tone(out) and sound["channels"] >= old_sound["channels"], out
            assert ("is converted" in notes) == (sound["codec_name"] != old_sound["codec_name"])

    @pytest.mark.parametrize("name", KINDS)
    def test_chromium_plays_it(self, name, page):
        wanted_shape = shape(make(name)[0])
        has_hevc = page.evaluate("MediaSource.isTypeSupported('video/mp4; codecs=hvc1.2.4.L93.B0')")
        for out in ["out.webm", "out.mp4"][: 2 if has_hevc or name not in DEEP else 1]:
            self.apply(name, out)
            check_in_chromium(page, out, wanted_shape)
