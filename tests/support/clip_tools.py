"""Making clips with ffmpeg, asking it about them, and running `colorot` in this process."""

import json
import shlex
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from colorot.cli import main

PATTERN = "-f lavfi -i testsrc2=s=96x64:r=25:d={},eq=saturation=0.5,gblur=sigma=1,format=yuv420p"
TONE = "-f lavfi -i sine=r=48000:d={}"
OPEN_GOP = "-x264-params open-gop=1:keyint=12:min-keyint=12:scenecut=0:bframes=3:b-adapt=0"
HEVC = "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=12"


class InClipFolder:
    """A base for test classes. same.cube, which changes nothing, is in the working folder."""

    @pytest.fixture(autouse=True)
    def _enter_folder(self, tmp_path, monkeypatch, capfd):
        monkeypatch.chdir(tmp_path)
        write_cube("same.cube", lambda *color: color)
        self._capfd = capfd

    def run(self, line):
        """The status, and the lines on standard error."""
        return main(shlex.split(line)), self._capfd.readouterr().err.splitlines()

    def apply(self, name, out, table="same.cube"):
        """The notes."""
        status, err = self.run(f"apply {table} {name} -o {out} --force")
        assert status == 0, err
        return "\n".join(err)


def write_cube(name, look):
    rows = (look(r, g, b) for b in (0, 1) for g in (0, 1) for r in (0, 1))
    Path(name).write_text("LUT_3D_SIZE 2\n" + "".join("{} {} {}\n".format(*row) for row in rows))


def ffmpeg(line, data=b"", program="ffmpeg -y"):
    if shutil.which("ffmpeg") is None:
        pytest.skip("needs ffmpeg on PATH")
    words = shlex.split(f"{program} -v fatal {line}")
    return subprocess.run(words, input=data, capture_output=True, check=True).stdout


def probe(name, what="-show_streams -show_format"):
    return json.loads(ffmpeg(f"-of json {what} {name}", program="ffprobe"))


def stream(name, kind="video"):
    return next(each for each in probe(name)["streams"] if each["codec_type"] == kind)


def length(name):
    return float(probe(name)["format"]["duration"])


def shown(name, size=(48, 32), filters="null"):
    """(frames, height, width, 3): all that ffmpeg shows, upright and scaled to one size."""
    scale = "scale={}:{}:flags=area+accurate_rnd+full_chroma_int".format(*size)
    raw = ffmpeg(
        f"-i {name} -fps_mode passthrough -vf {filters},{scale} -pix_fmt rgb24 -f rawvideo -"
    )
    return np.frombuffer(raw, np.uint8).reshape(-1, size[1], size[0], 3).astype(float)


def heard(name):
    """Its first channel at 8,000 samples a second, from the clip's start."""
    filters = "'pan=mono|c0=c0+c1+c2,aresample=8000:async=1:min_hard_comp=0.01:first_pts=0'"
    return np.frombuffer(ffmpeg(f"-i {name} -vn -af {filters} -f f32le -"), np.float32)


def has_tone(name):
    sound = heard(name)
    power, pitch = abs(np.fft.rfft(sound)) ** 2, np.fft.rfftfreq(len(sound), 1 / 8000)
    return power[abs(pitch - 440) < 30].sum() > 0.9 * power.sum() > 0


def write_frames(name, frames, times=None, last=40, codec="libx264", options=None, **container):
    """Frames in 0..255 at these milliseconds, the last of which is held for `last`."""
    times = range(0, 40 * len(frames), 40) if times is None else [int(time) for time in times]
    lasts, tick = (
        dict(zip(times, np.diff([*times, times[-1] + last]), strict=True)),
        Fraction(1, 1000),
    )
    with av.open(name, "w", container_options=container) as output:
        options = {"crf": "8", "preset": "veryfast", "bf": "0"} if options is None else options
        video = output.add_stream(codec, None, options)
        video.height, video.width = frames[0].shape[:2]
        video.time_base = video.codec_context.time_base = tick
        video.codec_context.framerate = Fraction(25 if last else 0)

        def write(frame):
            for packet in video.encode(frame):
                packet.duration = int(lasts[packet.pts]) if last else 0
                output.mux(packet)

        for time, pixels in zip(times, frames, strict=True):
            frame = av.VideoFrame.from_ndarray(
                np.round(pixels).clip(0, 255).astype("u1", order="C")
            )
            frame.pts, frame.time_base = time, tick
            write(frame)
        write(None)
