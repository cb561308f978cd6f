"""A crop that the container states is applied to the frames."""

import struct
from pathlib import Path

import av
import pytest
from clip_tools import InClipFolder, shown, stream, write_frames
from skimage import data

from colorot.video import Clip

FRAMES = [data.coffee()[::4, ::4][:80, k : k + 128].astype(float) for k in range(4)]


def add_clean_aperture(name, *fractions):
    """At the end of the video's sample description, which lies after the frames."""
    box, content = (
        struct.pack(">I4s8i", 40, b"clap", *fractions),
        bytearray(Path(name).read_bytes()),
    )
    start = content.rindex(b"moov") - 4
    for kind in b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1":
        start = content.index(kind, start) - 4
        (size,) = struct.unpack_from(">I", content, start)
        struct.pack_into(">I", content, start, size + len(box))
    content[start + size : start + size] = box
    Path(name).write_bytes(content)


class TestCrop(InClipFolder):
    def assert_cropped(self, name, out):
        """To 96 x 48 pixels, 24 from the left and 8 from the top."""
        assert "the frames are cropped to 96 x 48" in self.apply(name, out)
        assert (stream(out)["width"], stream(out)["height"]) == (96, 48)
        found = shown(out, (96, 48))
        assert len(found) == len(FRAMES) and abs(found[-1] - FRAMES[-1][8:56, 24:120]).mean() < 6
        assert abs(Clip(name).frame_at(0).pixels / 257 - FRAMES[0][8:56, 24:120]).mean() < 6

    @pytest.mark.parametrize("out", ["out.mov", "out.webm"])
    def test_a_clean_aperture_off_the_center(self, out):
        write_frames("a.mov", FRAMES)
        add_clean_aperture("a.mov", 192, 2, 48, 1, 8, 1, -16, 2)
        self.assert_cropped("a.mov", out)

    def test_matroskas_pixel_crop(self):
        write_frames("a.mov", FRAMES)
        add_clean_aperture("a.mov", 96, 1, 48, 1, 8, 1, -8, 1)
        with av.open("a.mov") as source, av.open("a.mkv", "w") as copy:  # FFmpeg translates it
            video = copy.add_stream_from_template(source.streams.video[0])
            for packet in filter(lambda each: each.size, source.demux()):
                packet.stream = video
                copy.mux(packet)
        self.assert_cropped("a.mkv", "out.mp4")

    @pytest.mark.parametrize(
        "fractions",
        [(128, 1, 80, 1, 0, 1, 0, 1), (200, 1, 80, 1, 0, 1, 0, 1), (96, 0, 48, 0, 0, 0, 0, 0)],
        ids=["the whole frame", "too large", "no numbers"],
    )
    def test_an_aperture_that_crops_nothing(self, fractions):
        write_frames("a.mov", FRAMES)
        add_clean_aperture("a.mov", *fractions)
        assert self.apply("a.mov", "out.mov") == "" and stream("out.mov")["width"] == 128
