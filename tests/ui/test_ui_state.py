"""Jobs, and what the server keeps."""

import asyncio
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from colorot.ui.hosting.limits import PUBLIC
from colorot.ui.hosting.memory import Memory
from colorot.ui.hosting.workers import Job, Workers, explain
from colorot.ui.picks import PickedFile
from colorot.ui.studio import Studio


def test_a_job_that_nobody_watches_ends_and_gives_up_its_place():
    ended = threading.Event()

    def endless(job):
        try:
            while True:
                job.check_stop()
                time.sleep(0.01)
        finally:
            ended.set()

    async def visit():
        pool = Workers(replace(PUBLIC, working=1, waiting=1))
        watchers = [Job().watch(pool, endless) for _ in range(4)]
        frames = [await anext(watcher) for watcher in watchers[:3]]
        assert ["busy" in frame["status"] for frame in frames] == [False, False, True]
        await watchers[1].aclose()
        assert "done" not in await anext(watchers[3])
        assert not ended.is_set()
        for watcher in watchers:
            await watcher.aclose()

    with ThreadPoolExecutor() as thread:  # the browser tests keep a loop running in this one
        thread.submit(asyncio.run, visit()).result()
    assert ended.wait(30)


def test_memory_lets_go_of_the_longest_unused_and_of_the_old():
    memory = Memory(replace(PUBLIC, memory_bytes=250, keep_minutes=0.02))
    for key, size in ("a", 100), ("b", 100), ("a", 1), ("c", 100), ("too large", 300):
        memory.keep(key, lambda size=size: np.zeros(size, np.uint8))
    assert [memory.get(key) is not None for key in ("a", "b", "c", "too large")] == [1, 0, 1, 0]
    time.sleep(1.3)
    assert memory.get("a") is None


@pytest.fixture
def studio(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    return Studio(replace(PUBLIC, shoot_photos=2, shoot_bytes=100, upload_bytes=100))


def uploads(studio, *sizes):
    paths = [studio.storage.new_path("photo.jpg") for _ in sizes]
    for path, size in zip(paths, sizes, strict=True):
        path.write_bytes(bytes(size))
        os.utime(path, (0, 0))
    return [PickedFile("photo.jpg", str(path)) for path in paths]


def test_a_request_keeps_its_uploads_and_names_those_that_are_gone(studio):
    used, unused = uploads(studio, 1, 1)
    studio.require([used])
    studio.storage.sweep()
    with pytest.raises(ValueError, match="not any more") as refusal:
        studio.require([used, unused])
    assert refusal.value.paths == [unused.upload]


def test_clearing_deletes_what_one_browser_owns_from_the_disk_and_from_memory(studio):
    owners = "1-2-3-4", "1-2-3-45", None
    paths = [studio.storage.owned_by(owner).new_path("photo.jpg") for owner in owners]
    keys = [("whole", PickedFile("photo.jpg", str(path))) for path in paths]
    for path, key in zip(paths, keys, strict=True):
        path.touch()
        studio.memory.put(key, np.zeros(1))
    for owner in None, "", "1", "1-2-3-4":
        studio.clear(owner)
    assert [path.exists() for path in paths] == [False, True, True]
    assert [studio.memory.get(key) is not None for key in keys] == [False, True, True]


@pytest.mark.parametrize("sizes", [(1, 1, 1, 1), (90, 90, 90)])
def test_a_shoot_is_bounded_in_number_and_size(studio, sizes):
    with pytest.raises(ValueError, match="shoots of up to 2 photos"):
        studio.require(uploads(studio, *sizes))


def test_a_fault_of_the_server_is_logged_and_not_shown(caplog):
    assert "secret" not in explain(OSError("secret path"))
    assert "secret path" in caplog.text
