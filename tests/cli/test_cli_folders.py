"""A folder of mixed files: `--format`, subfolders, sidecars, and which file a refusal names."""

from pathlib import Path

import pytest
from clip_tools import write_cube, write_frames
from command_line import SOURCE, TARGET, InPhotoFolder, files, save
from PIL import Image

from benchmarks.dng import write_dng
from colorot import Picture
from colorot.files.pictures.formats import BY_SUFFIX, sniff


class TestFolders(InPhotoFolder):
    @pytest.fixture(autouse=True)
    def _look(self, _enter_folder):
        write_cube("same.cube", lambda *color: color)

    def test_raw_heic_and_scans_become_jpegs(self):
        for name in "a.png", "a.jpg", "b.jpeg":
            save(SOURCE, f"shoot/{name}")
        save(SOURCE, "shoot/scan.001", "PNG")
        write_dng(Path("shoot/camera.dng"), TARGET, TARGET.copy())
        Picture(SOURCE).save("shoot/phone.heic")
        assert self.transfer("shoot --format jpg -o web").status == 0
        results = sorted(Path("web").iterdir())
        stems = ["a-2", "a", "b", "camera", "phone", "scan.001"]
        assert [each.name for each in results] == [f"{stem}.jpg" for stem in stems]
        for each in results:
            with Image.open(each) as image:
                assert image.format == "JPEG"

    @pytest.mark.parametrize("kind", ["jpg", "png", "tif", "webp", "avif", "HEIC"])
    def test_apply_writes_each_format_and_makes_the_folder_for_one_photo(self, kind):
        result = Path("web", f"source.{kind.lower()}")
        outcome = self.run(f"apply same.cube source.png --format {kind} -o web")
        assert outcome == (0, [str(result)], [])
        assert sniff(result.read_bytes()[:64]) is BY_SUFFIX[result.suffix]

    def test_a_file_name_that_agrees_with_the_format_is_taken(self):
        assert self.run("apply same.cube source.png --format jpg -o a.jpeg") == (0, ["a.jpeg"], [])

    @pytest.mark.parametrize(
        ("line", "start"),
        [
            ("source.png --format jpg -o a.png", "a.png: --format jpg contradicts this name"),
            ("source.png --format jpg --lut a.cube", "--format needs -o"),
            ("source.png a.mp4 --format jpg -o web", "a.mp4: --format is for photos"),
            ("source.png --format png -o . --force", "source.png: the output is also an input"),
            ("headless.mp4 -o out.mp4", "headless.mp4: this is not a picture; if it is a clip"),
            ("headless.mp4 -o out.mp4 --follow", "headless.mp4: this is not a picture"),
            ("same.cube -o out.mp4", "same.cube: this is a saved look, not a picture"),
        ],
    )
    def test_a_refusal_names_what_is_at_fault(self, line, start):
        write_frames("a.mp4", [SOURCE] * 2)
        Path("headless.mp4").write_bytes(bytes(16) + Path("a.mp4").read_bytes()[16:])
        before = files()
        status, _, (refusal,) = self.transfer(line)
        assert status == 1 and refusal.startswith(f"colorot: {start}") and files() == before

    def test_skipped_subfolders_get_one_note(self):
        for name in (
            "a.png",
            "day 1/b.png",
            "day 2/c.png",
            ".cache/d.png",
            "web/e.png",
            "also/f.png",
        ):
            save(SOURCE, f"shoot/{name}")
        status, out, err = self.run("apply same.cube shoot shoot/also -o shoot/web")
        note = "colorot: shoot: its subfolders are skipped (day 1, day 2); name each to include it"
        assert (status, len(out), err) == (0, 2, [note])
        Path("shoot/a.png").unlink()
        assert "name each subfolder" in self.run("apply same.cube shoot -o web").err[0]

    def test_a_saved_look_replaces_an_older_look_but_never_a_sidecar(self):
        write_dng(Path("shot.dng"), TARGET, TARGET.copy())
        for _ in range(2):
            assert self.transfer("shot.dng --lut shot.xmp --force").status == 0
        sidecar = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"/>'
        Path("shot.xmp").write_text(sidecar)
        assert "is also an input" in self.transfer("shot.dng --lut shot.xmp --force").err[0]
        assert Path("shot.xmp").read_text() == sidecar
