"""Several inputs, and saved looks."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import PyOpenColorIO
import pytest
from command_line import QUICK, SOURCE, TARGET, InPhotoFolder, delta_e, files, load, save

import colorot

COLORS = np.random.default_rng(0).integers(0, 256, (128, 128, 3), np.uint8)
INVERT = "LUT_3D_SIZE 2\n" + "".join(
    f"{r} {g} {b}\n" for b in (1, 0) for g in (1, 0) for r in (1, 0)
)


def paths(*names):
    """As this system writes them."""
    return [str(Path(name)) for name in names]


class TestBatches(InPhotoFolder):
    def test_sources_of_one_name_each_get_their_own_match_and_file(self):
        save(SOURCE // 2, "dark/source.png")
        status, out, err = self.transfer("source.png dark/source.png -o new/out")
        assert (status, len(out), err) == (0, 2, [])
        for name, source in ("source", SOURCE), ("source-2", SOURCE // 2):
            expected = colorot.transfer(source, TARGET, **QUICK)
            np.testing.assert_array_equal(load(f"new/out/{name}.png"), expected)

    @pytest.mark.parametrize(
        "command", ["transfer --target target.png --points 64", "apply a.cube"]
    )
    def test_a_batch_goes_on_past_bad_files_and_lists_them(self, command):
        Path("a.cube").write_text(INVERT)
        for name in "set/b.png", "set/c.png", "out/b.png":
            save(SOURCE, name)
        Path("set/a.jpg").write_text("not a photo")
        status, out, err = self.run(f"{command} set gone.png -o out")
        assert status == 1
        assert [line.split(":")[0] for line in out] == paths("out/c.png")
        blamed = [line.split(": ")[1] for line in err[:-2]]
        assert blamed == paths("set/a.jpg", "gone.png")
        assert err[-2].startswith("colorot: 1 of 4 results were there already")
        assert err[-1] == f"colorot: 2 of 4 failed: {', '.join(blamed)}"
        assert sorted(path.name for path in Path("out").iterdir()) == ["b.png", "c.png"]
        np.testing.assert_array_equal(load("out/b.png"), SOURCE)

    @pytest.mark.parametrize("flags", ["", "--together --lut look.cube"])
    def test_a_job_that_is_given_again_does_the_rest(self, flags):
        for name, pixels in {"a": SOURCE, "b": SOURCE // 2, "c": COLORS}.items():
            save(pixels, f"set/{name}.png")
        self.transfer(f"set -o out {flags}")
        whole = files()
        for name in "out/c.png", "look.cube":
            Path(name).unlink(missing_ok=True)
        status, out, (note,) = self.transfer(f"set -o out {flags}")
        assert (status, files()) == (0, whole)
        assert [line.split(":")[0] for line in out] == paths("out/c.png", *flags.split()[2:])
        assert note.startswith("colorot: 2 of 3 results were there already")

    def test_neither_an_input_nor_an_empty_file_counts_as_a_result(self):
        Path("a.cube").write_text(INVERT)
        for name in "set/a.png", "out/b.png":
            save(SOURCE, name)
        Path("out/a.png").touch()
        status, out, (empty, given, _) = self.run("apply a.cube set out/b.png -o out")
        assert (status, out) == (1, [])
        assert "already exists" in empty and "also an input" in given

    def test_a_second_run_asks_the_disk_no_more_often_than_the_first(self, monkeypatch):
        Path("a.cube").write_text(INVERT)
        for number in range(40):
            save(SOURCE[:4, :4], f"set/{number}.png")
        stat, asked, counts = os.stat, [], []
        monkeypatch.setattr(os, "stat", lambda *a, **k: asked.append(a) or stat(*a, **k))
        for _ in range(2):
            asked.clear()
            assert self.run("apply a.cube set -o out --force").status == 0
            counts.append(len(asked))
        assert 40 < counts[1] < 1.5 * counts[0]

    @pytest.mark.skipif(sys.platform == "win32", reason="Windows sends no such signals")
    @pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
    def test_a_job_that_is_ended_from_outside_leaves_no_draft(self, name):
        Path("a.cube").write_text(INVERT)
        before, number = files(), int(signal.Signals[name])
        code = f"import os, signal; signal.signal({number}, signal.SIG_DFL)"  # in case of nohup
        code += f"; os.fsync = lambda _: signal.raise_signal({number})"
        code += "; from colorot import cli; cli.main()"
        line = "apply a.cube source.png -o out.png"
        run = subprocess.run([sys.executable, "-c", code, *line.split()], capture_output=True)
        assert (run.returncode, run.stderr, files()) == (128 + number, b"", before)

    @pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no line break in a name")
    def test_a_line_break_in_a_name_does_not_break_lines(self):
        save(SOURCE, "a\nb.png")
        status, out, err = self.transfer("-o out", "a\nb.png", "c\nd.png")
        assert (status, len(out), len(err)) == (1, 1, 2)
        assert Path("out/a\nb.png").exists()

    def test_apply_gives_a_folder_one_look_by_plain_look_up(self):
        Path("invert.cube").write_text(INVERT)
        save(SOURCE, "set/a.png")
        save(COLORS, "set/b.png")
        Path("set/notes.txt").write_text("not a photo")
        assert self.run("apply invert.cube set -o out") == (0, paths("out/a.png", "out/b.png"), [])
        np.testing.assert_array_equal(load("out/a.png"), 255 - SOURCE)
        np.testing.assert_array_equal(load("out/b.png"), 255 - COLORS)


class TestLooks(InPhotoFolder):
    def applied(self, name):
        """A fresh look, and `colorot apply`'s result for colors from the whole cube."""
        save(COLORS, "colors.png")
        assert self.transfer(f"source.png -o out.png --lut {name}").out[-1] == name
        assert self.run(f"apply {name} colors.png -o ours.png").status == 0
        assert delta_e(load("ours.png"), COLORS) > 5
        return load("ours.png").astype(int)

    @pytest.mark.parametrize("flags", ["", "--strength 0.5 --keep-lightness 1"])
    def test_the_saved_look_gives_what_the_user_saw(self, flags):
        seen = self.result(f"source.png --lut look.cube {flags}")
        assert self.run("apply look.cube source.png -o again.png").status == 0
        assert delta_e(load("again.png"), seen) < 2.5

    def test_apply_takes_strength_and_smooth(self):
        self.applied("look.cube")
        self.run("apply look.cube source.png -o soft.png --strength 0.7 --smooth 1")
        expected = colorot.Look.load("look.cube").apply(SOURCE, strength=0.7, smooth=1)
        np.testing.assert_array_equal(load("soft.png"), expected)

    @pytest.mark.parametrize(
        ("line", "start"),
        [
            ("bad.cube source.png -o out.png", "bad.cube: line 2: 'two' is not a number"),
            ("target.png source.png -o out.png", "target.png: "),
            ("hald.png source.png -o hald.png --force", "hald.png: the output is also an"),
            (". bad.cube -o graded", ".: this is a folder"),
            ("bad.cube source.png -o out.png --smooth 3", "--smooth must be from 0 to 1"),
        ],
    )
    def test_apply_refuses_in_one_line(self, line, start):
        Path("bad.cube").write_text("LUT_3D_SIZE 2\n1 two 3\n")
        colorot.fit(SOURCE, SOURCE, points=8).save("hald.png", size=4)
        status, _, (message,) = self.run(f"apply {line}")
        assert status == 1
        assert message.startswith(f"colorot: {start}")
        assert not Path("out.png").exists()

    @pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
    @pytest.mark.parametrize(
        ("name", "arguments"),
        [
            ("look.cube", "-vf lut3d=look.cube"),
            ("look.png", "-i look.png -filter_complex haldclut"),
        ],
    )
    def test_ffmpeg_agrees(self, name, arguments):
        ours = self.applied(name)
        command = f"ffmpeg -nostdin -v error -i colors.png {arguments} -pix_fmt rgb24 theirs.png"
        subprocess.run(command.split(), check=True)
        assert abs(load("theirs.png") - ours).max() <= 1

    def test_opencolorio_agrees(self, tmp_path):
        ours, theirs = self.applied("look.cube"), np.float32(COLORS / 255)
        transform = PyOpenColorIO.FileTransform(
            str(tmp_path / "look.cube"), interpolation=PyOpenColorIO.INTERP_TETRAHEDRAL
        )
        processor = PyOpenColorIO.Config.CreateRaw().getProcessor(transform)
        processor.getDefaultCPUProcessor().applyRGB(theirs)
        assert abs(theirs * 255 - ours).max() < 0.51
