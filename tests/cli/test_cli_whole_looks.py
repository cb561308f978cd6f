"""`.colorot` files on the command line."""

from pathlib import Path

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

    @pytest.mark.parametrize(("suffix", "levels"), [("colorot", 0), ("cube", 0.1)])
    def test_apply_saves_the_changed_look(self, suffix, levels):
        self.transfer("source.png --smooth 0 -o plain.png --lut a.colorot --exposure 0.3")
        changed = "apply a.colorot source.png --smooth 0 --shadows 0.8 --pin #804020=navy"
        assert self.run(f"{changed} -o first.png").status == 0
        assert self.run(f"{changed} --lut b.{suffix}").out == [f"b.{suffix}"]
        assert self.run(f"apply b.{suffix} source.png -o second.png").status == 0
        first, second, plain = (1.0 * load(f"{name}.png") for name in ("first", "second", "plain"))
        assert abs(first - second).mean() <= levels < 3 < abs(first - plain).mean()

    @pytest.mark.parametrize(
        ("command", "cause"),
        [
            ("apply a.colorot source.png -o new.png --lut a.colorot --force", "also an input"),
            ("apply source.jpg a.colorot -o new.png", "not a look (a .colorot"),
            ("transfer source.png --target a.colorot -o new.png", "use it with colorot apply"),
            ("transfer source.png --palette sepia -o new.colorot", "save the look with --lut"),
        ],
    )
    def test_a_look_in_the_wrong_place_is_explained(self, command, cause):
        self.transfer("source.png -o source.jpg --lut a.colorot")
        outcome = self.run(command)
        assert outcome.status == 1
        assert cause in outcome.err[0]
        assert not list(Path().glob("new.*"))
