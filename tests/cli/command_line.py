"""Running `colorot` in this process, in a folder that holds two small photos."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image
from skimage import color, data

from colorot.cli import main

SOURCE, TARGET = data.astronaut()[::4, ::4][:96], data.coffee()[::4, ::4]
QUICK = {"points": 128, "gamma_f": 256}


class Outcome(NamedTuple):
    status: int
    out: list[str]
    err: list[str]


class InPhotoFolder:
    """A base for test classes. source.png and target.png are in the working folder."""

    @pytest.fixture(autouse=True)
    def _enter_folder(self, tmp_path, monkeypatch, capfd):
        monkeypatch.chdir(tmp_path)
        save(SOURCE, "source.png")
        save(TARGET, "target.png")
        self._capfd = capfd

    def run(self, line, *more):
        try:
            status = main([*line.split(), *more])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *(text.splitlines() for text in self._capfd.readouterr()))

    def transfer(self, line, *more):
        """Flags in `line` override these."""
        return self.run(f"transfer --target target.png --points 128 --gamma-f 256 {line}", *more)

    def result(self, line):
        outcome = self.transfer(f"{line} -o result.png --force")
        assert (outcome.status, outcome.err) == (0, [])
        return load("result.png")


def save(pixels, path, *format, **options):
    Path(path).parent.mkdir(exist_ok=True)
    Image.fromarray(pixels).save(path, *format, **options)


def load(path):
    with Image.open(path) as image:
        return np.asarray(image)


def files():
    """Everything under the working folder, hidden drafts too."""
    return {str(p): p.is_file() and p.read_bytes() for p in Path().rglob("*")}


def delta_e(first, second):
    return color.deltaE_ciede2000(color.rgb2lab(first), color.rgb2lab(second)).mean()
