"""Bad files and flags are refused in one line, and nothing is lost."""

import errno
import os
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from command_line import QUICK, SOURCE, TARGET, InPhotoFolder, files, load, save
from systems import needs_symlinks

import colorot
from colorot import Picture
from colorot.look import Look
from colorot.matches.summary import PictureSummary


def make_bad_files():
    whole = Path("source.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", 20_000, 12_501) + whole[24:29]
    checksum = struct.pack(">I", zlib.crc32(header))
    Path("huge.png").write_bytes(whole[:12] + header + checksum + whole[33:])
    Path("empty.jpg").touch()
    Path("short.png").write_bytes(whole[: len(whole) // 2])
    Path("text.jpg").write_text("Dear diary")
    tifffile.imwrite("raw.nef", SOURCE)
    save(np.dstack([SOURCE, 0 * SOURCE[..., 0]]), "clear.png")


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


class TestRefusals(InPhotoFolder):
    def refusal(self, line, *more):
        before = files()
        status, out, (message,) = self.transfer(line, *more)
        assert (status, out) == (1, [])
        assert files() == before
        assert message.startswith("colorot: ")
        return message.removeprefix("colorot: ")

    @pytest.mark.parametrize(
        "role", ["", "source.png --target", "source.png --source-mask", "source.png --target-mask"]
    )
    @pytest.mark.parametrize(
        ("name", "cause"),
        [
            ("missing.jpg", "no such file"),
            ("empty.jpg", "empty"),
            ("short.png", "cut short"),
            ("text.jpg", "not a picture"),
            ("raw.nef", "LibRaw cannot read"),
            ("clear.png", "wholly transparent"),
            ("huge.png", "250 megapixels"),
        ],
    )
    def test_bad_pictures(self, role, name, cause):
        make_bad_files()
        blamed, _, told = self.refusal(f"{role} {name} -o out.png").partition(": ")
        assert blamed == name
        assert cause in told

    @pytest.mark.parametrize(
        ("flags", "start"),
        [
            ("-o out.xyz", "out.xyz: unknown output format"),
            ("-o nowhere/out.png", "nowhere/out.png: the output folder does not exist"),
            ("-o old.png", "old.png: the file already exists; use --force"),
            ("-o source.png --force", "source.png: the output is also an input"),
            ("-o ./target.png --force", "./target.png: the output is also an input"),
            ("-o old.png --source-mask old.png --force", "old.png: the output is also an input"),
            ("-o out.png --lut old.png", "old.png: the file already exists"),
            ("-o out.png --lut target.png --force", "target.png: the output is also an input"),
            ("-o out.png --lut out.png", "out.png: the look and the picture cannot be the same"),
            ("-o out.png --lut look.3dl", "look.3dl: unknown format for a look"),
            ("old.png -o out --lut look.cube", "--lut needs one source"),
            ("old.png -o out.png", "out.png: several inputs need a folder"),
            ("old.png -o old.png/out", f"old.png{os.sep}out: a file is in the way"),
            ("-o out.png --strength 2", "--strength must be from 0 to 1.5, got 2"),
            ("-o out.png --keep-lightness nan", "--keep-lightness must be from 0 to 1"),
            ("-o out.png --gamma-f 0", "--gamma-f must be finite and above 0"),
            ("-o out.png --q 1", "--q must be finite and above 1"),
            ("-o out.png --p 0.5", "--p must be finite and at least 1"),
            ("-o out.png --points 200000", "--points must be from 1 to 131,072"),
            pytest.param(f"-o out.png --points {10**400}", "--points must be", id="400 digits"),
        ],
    )
    def test_bad_outputs_and_flags_are_found_before_any_work(self, monkeypatch, flags, start):
        save(TARGET, "old.png")
        monkeypatch.setattr(Picture, "load", raising(AssertionError("work began")))
        assert self.refusal(f"source.png {flags}").startswith(start)

    def test_an_unwritable_folder_is_found_before_any_work(self, monkeypatch):
        # Permission bits would not stop root.
        monkeypatch.setattr(Path, "touch", raising(OSError(errno.EROFS, "Read-only file system")))
        monkeypatch.setattr(Picture, "load", raising(AssertionError("work began")))
        for output in "out.png", "out/":
            assert "not writable" in self.refusal(f"source.png -o {output}")

    def test_a_mistyped_folder_is_blamed_and_not_the_output(self):
        assert self.refusal("holidy -o graded").startswith("holidy: no such file")

    @pytest.mark.parametrize(
        ("flags", "start"),
        [
            ("source.png --source-mask tall.png", "source.png: tall.png: --source-mask must have"),
            ("source.png --target-mask tall.png", "tall.png: --target-mask must have the shape"),
            ("source.png --source-mask black.png", "black.png: the mask is empty"),
            (
                "cut.png --source-mask rest.png",
                "cut.png: rest.png: --source-mask selects no visible",
            ),
        ],
    )
    def test_a_mask_at_fault_is_named(self, flags, start):
        dark = SOURCE[..., 0] < 100
        save(np.ones((90, 20), bool), "tall.png")
        save(np.zeros((96, 128), bool), "black.png")
        save(np.dstack([SOURCE, dark * np.uint8(255)]), "cut.png")
        save(~dark, "rest.png")
        assert self.refusal(f"{flags} -o out.png").startswith(start)

    @pytest.mark.parametrize("link", [os.link, pytest.param(os.symlink, marks=needs_symlinks)])
    def test_an_input_under_another_name_is_not_replaced(self, link):
        link("source.png", "alias.png")
        assert "also an input" in self.refusal("source.png -o alias.png --force")

    def test_an_inputs_own_folder_is_not_written_over(self):
        assert "also an input" in self.refusal("source.png -o . --force")

    def test_force_replaces_picture_and_look(self):
        for name in "out.png", "look.cube":
            Path(name).write_text("old")
        assert self.transfer("source.png -o out.png --lut look.cube --force").status == 0
        np.testing.assert_array_equal(load("out.png"), colorot.transfer(SOURCE, TARGET, **QUICK))
        assert "LUT_3D_SIZE 33" in Path("look.cube").read_text()

    def test_a_full_disk_leaves_the_old_file(self, monkeypatch):
        save(TARGET, "old.png")
        monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "No space left on device")))
        assert self.refusal("source.png -o old.png --force") == "old.png: no space left on device"

    def test_ctrl_c_while_writing_leaves_nothing(self, monkeypatch):
        before = files()
        monkeypatch.setattr(os, "fsync", raising(KeyboardInterrupt()))
        assert self.transfer("source.png -o out.png") == (130, [], ["colorot: interrupted"])
        assert files() == before

    @pytest.mark.parametrize(("owner", "step"), [(PictureSummary, "of"), (Look, "apply")])
    def test_running_out_of_memory(self, monkeypatch, owner, step):
        monkeypatch.setattr(owner, step, raising(MemoryError()))
        assert self.refusal("source.png -o out.png").endswith("not enough memory")

    @pytest.mark.parametrize(
        ("flags", "words"),
        [
            ("source.png", "required: -o"),
            ("source.png -o out.png --gamma-f lots", "such as 4096 or 2^12, got 'lots'"),
            ("source.png -o out.png --gamma-f 9^999", "such as 4096 or 2^12"),
            ("source.png -o out.png --cost l2", "--cost: invalid choice"),
        ],
    )
    def test_usage_errors(self, flags, words):
        status, _, err = self.transfer(flags)
        assert status == 2
        assert words in err[-1]
