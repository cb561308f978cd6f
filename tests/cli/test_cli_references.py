"""Sets, several targets, folders of targets, palettes, and tables alone."""

from pathlib import Path

import numpy as np
import pytest
from command_line import QUICK, SOURCE, TARGET, InPhotoFolder, files, load, save

import colorot


class TestReferences(InPhotoFolder):
    def test_together_gives_one_look_past_a_bad_file(self):
        save(SOURCE, "set/a.png")
        save(SOURCE[:48], "set/b.png")
        Path("set/c.png").write_text("no picture")
        status, out, err = self.transfer("set --together -o out --lut set.cube --smooth 0")
        assert (status, len(out), len(err)) == (1, 3, 2)
        np.testing.assert_array_equal(load("out/a.png")[:48], load("out/b.png"))
        saved = colorot.Look.load("set.cube").apply(SOURCE, smooth=0)
        assert abs(saved.astype(int) - load("out/a.png")).max() <= 1

    def test_targets_are_pooled(self):
        expected = colorot.transfer(SOURCE, [TARGET, SOURCE], **QUICK)
        np.testing.assert_array_equal(self.result("source.png --target source.png"), expected)

    def test_a_folder_pairs_by_stem_and_names_those_with_none(self):
        save(TARGET, "edits/Source.tif")
        save(TARGET // 2, "edits/other.png")
        status, _, err = self.run(
            "transfer source.png target.png --target edits -o out --points 128 --gamma-f 256"
        )
        assert (status, err[0]) == (1, "colorot: target.png: edits holds no file named target")
        np.testing.assert_array_equal(
            load("out/source.png"), colorot.transfer(SOURCE, TARGET, **QUICK)
        )

    def test_palettes_by_name_and_by_swatches(self):
        assert self.run("transfer source.png -o a.png --palette", "Black and White").status == 0
        assert np.ptp(load("a.png"), axis=2).max() <= 1
        assert self.run("transfer source.png -o b.png --palette #264653,#e9c46a").status == 0
        np.testing.assert_array_equal(
            load("b.png"), colorot.transfer(SOURCE, ["#264653", "#e9c46a"])
        )

    def test_a_table_alone_at_a_chosen_size(self):
        before = set(files())
        assert self.transfer("source.png --lut a.cube --lut-size 17").out == ["a.cube"]
        assert set(files()) - before == {"a.cube"}
        assert "LUT_3D_SIZE 17\n" in Path("a.cube").read_text()

    @pytest.mark.parametrize(
        ("flags", "cause"),
        [
            ("--palette sunny -o a.png", "one of golden-hour, teal-orange"),
            ("--palette #12,#345 -o a.png", "got '#12'"),
            ("--palette sepia --match content -o a.png", "--match 'content' needs a picture"),
            ("--palette sepia --target target.png -o a.png", "not allowed with"),
            ("--palette sepia", "unless --lut"),
            ("--palette sepia -o a.png --lut-size 9", "--lut-size needs --lut"),
            ("--palette sepia -o a.png --lut b.png --lut-size 33", "--lut-size must be a square"),
            ("--target . --target target.png -o a.png", "--target takes one folder"),
        ],
    )
    def test_refusals_write_nothing(self, flags, cause):
        before = files()
        status, _, err = self.run(f"transfer source.png {flags}")
        assert status and cause in err[-1]
        assert files() == before
