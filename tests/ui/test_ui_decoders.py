"""What a public server does when a decoder, or the server before it, has died."""

import os
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from colorot import Picture
from colorot.ui.hosting.decoders import Decoders
from colorot.ui.hosting.limits import PUBLIC
from colorot.ui.hosting.storage import Storage


def test_a_worker_that_dies_hangs_or_swells_costs_one_file(photos):
    decoders = Decoders(replace(PUBLIC, working=1, decode_seconds=3, decode_bytes=2 * 10**9))
    load = partial(Picture.load, photos[1])
    for reader in os.abort, partial(time.sleep, 600):
        with pytest.raises(ValueError, match=r"^bad\.avif: the file is damaged, or takes more"):
            decoders.read("bad.avif", reader)
        assert np.array_equal(decoders.read("good.jpg", load).pixels, load().pixels)
    with pytest.raises(ValueError, match="no such file"):
        decoders.read("gone.jpg", partial(Picture.load, "gone.jpg"))
    if sys.platform == "linux":
        with pytest.raises(MemoryError):
            decoders.read("huge.tif", partial(np.empty, 3 * 10**9, np.uint8))
    with decoders._idle.get() as worker:
        pass
    assert worker.returncode == 0  # it ends with its input


def test_a_workers_libraries_start_few_threads_however_many_cores(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "64")
    decoders = Decoders(replace(PUBLIC, working=1))
    assert int(decoders.read("", partial(os.getenv, "OPENBLAS_NUM_THREADS"))) <= 2
    with decoders._idle.get():
        pass


def test_start_up_clears_what_a_dead_server_left_and_nothing_else(tmp_path, monkeypatch):
    code = (
        "import os; from colorot.ui.hosting import limits, storage;"
        "storage.Storage(limits.PUBLIC).new_path('photo.jpg').touch(); os._exit(1)"
    )
    (tmp_path / "colorot-mine").mkdir()
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    living = Storage(PUBLIC).new_path("living.jpg")
    living.touch()
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    subprocess.run([sys.executable, "-c", code])
    assert len(list(tmp_path.rglob("*.jpg"))) == 2
    Storage(PUBLIC)
    assert list(tmp_path.rglob("*.jpg")) == [living]
    assert (tmp_path / "colorot-mine").is_dir()
