"""One look for several photos, and a look that is saved."""

import pytest
from command_line import SOURCE, InPhotoFolder, files, save

from colorot import Picture
from colorot.cli import transfer


class TestSets(InPhotoFolder):
    @pytest.mark.parametrize("held", [1, 3])
    def test_only_photos_that_do_not_fit_in_memory_are_read_twice(self, monkeypatch, held):
        for number in range(3):
            save(SOURCE // (1 + number), f"set/{number}.png")
        monkeypatch.setattr(transfer, "HELD_BYTES", 0)
        assert self.transfer("set --together -o out").status == 0
        expected, read, load = files(), [], Picture.load
        monkeypatch.setattr(transfer, "HELD_BYTES", held * SOURCE.nbytes)
        monkeypatch.setattr(Picture, "load", lambda path: read.append(path.name) or load(path))
        assert self.transfer("set --together -o out --force").status == 0
        assert [read.count(f"{k}.png") for k in range(3)] == [1] * held + [2] * (3 - held)
        assert files() == expected

    def test_a_look_from_a_masked_photo_comes_with_a_warning(self):
        save(SOURCE[..., 0] > 128, "mask.png")
        status, _, [warning] = self.transfer("source.png --source-mask mask.png --lut a.cube")
        assert status == 0
        assert "a.cube: a look holds no mask" in warning
