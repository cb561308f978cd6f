"""`.colorot` files on the command line."""

import numpy as np
import pytest
from clip_tools import ffmpeg, shown
from command_line import InPhotoFolder, load


@pytest.mark.model
class TestWholeLooks(InPhotoFolder):
    @pytest.mark.parametrize("flags", ["--match auto", "--strength 0.6 --smooth 0.5 --keep-skin 1"])
    def test_apply_repeats_the_picture(self, flags):
        assert self.transfer(f"source.png {flags} -o first.png --lut a.colorot").status == 0
        assert self.run("apply a.colorot source.png -o second.png").status == 0
        assert np.array_equal(load("second.png"), load("first.png"))

    def test_a_flag_replaces_the_saved_value(self):
        self.transfer("source.png --strength 0.5 --lut a.colorot")
        self.run("apply a.colorot source.png --strength 1 -o second.png")
        assert np.array_equal(load("second.png"), self.result("source.png"))

    def test_a_clip_takes_the_saved_look(self):
        ffmpeg("-loop 1 -t 0.2 -i source.png -pix_fmt yuv444p -crf 0 clip.mkv")
        self.transfer("clip.mkv --strength 0.6 -o first.mkv --lut a.colorot")
        assert self.run("apply a.colorot clip.mkv -o second.mkv").status == 0
        first, second, before = (shown(f"{name}.mkv") for name in ("first", "second", "clip"))
        assert abs(1.0 * first - second).mean() < 0.02 * abs(1.0 * first - before).mean()

    def test_a_whole_look_has_no_size_to_choose(self):
        outcome = self.transfer("source.png --lut a.colorot --lut-size 17")
        assert outcome.status == 1
        assert "--lut-size" in outcome.err[0]
