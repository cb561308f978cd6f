import os
import threading
from dataclasses import replace

from colorot.settings import Controls
from colorot.ui.hosting import workers
from colorot.ui.hosting.limits import PUBLIC
from colorot.ui.hosting.storage import Storage
from colorot.ui.hosting.visits import Visit, Visits
from colorot.ui.hosting.workers import Job, Workers, explain
from colorot.ui.picks import Pick


class Endless(Job):
    def __init__(self):
        super().__init__()
        self.began, self.ended = threading.Event(), threading.Event()

    def run(self):
        self.began.set()
        try:
            while True:
                self.check_stop()
                self.ended.wait(0.01)
        finally:
            self.ended.set()


def test_a_request_that_was_overtaken_changes_nothing():
    visit, older, newer = Visit(), Job(), Job()
    visit.begin(newer, stamp=2)
    visit.begin(older, stamp=1)
    assert (older.should_stop, newer.should_stop) == (True, False)
    assert not visit.accept(older, "stale")
    visit.adjust(Controls(strength=0.2), stamp=4)
    visit.adjust(Controls(strength=0.9), stamp=3)
    assert (visit.result, visit.controls.strength) == (None, 0.2)


def test_a_job_ends_when_nobody_takes_its_frames(monkeypatch):
    monkeypatch.setattr(workers, "ABANDONED_SECONDS", 0.5)
    job = Endless()
    frames = job.watch(Workers(PUBLIC))
    assert next(frames)["running"]
    assert job.ended.wait(30)
    assert list(frames)[-1]["status"] == "Stopped."


def test_a_stopped_job_gives_up_its_place_in_line():
    pool = Workers(replace(PUBLIC, working=1, waiting=1))
    jobs = [Endless() for _ in range(4)]
    watchers = [job.watch(pool) for job in jobs]
    assert [next(watcher)["running"] for watcher in watchers[:3]] == [True, True, False]
    assert "busy" in jobs[2].status
    jobs[1].stop()
    assert next(watchers[3])["running"]
    for watcher in watchers:
        watcher.close()


def test_visits_are_let_go_when_closed_idle_or_too_many():
    visits = Visits(replace(PUBLIC, visitors=3), storage=None)
    held = {name: visits.enter(name) for name in "abc"}
    for visit in held.values():
        visit.result = "pictures"
    visits.get("a stranger, who takes no place")
    visits.enter("d")
    visits.forget("b")
    assert [visit.result for visit in held.values()] == [None, None, "pictures"]
    held["c"].used_at -= 60 * PUBLIC.keep_minutes + 1
    visits.sweep(PUBLIC.keep_minutes)
    assert held["c"].result is None


def test_a_visit_in_use_keeps_its_uploads(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    storage = Storage(PUBLIC)
    visits = Visits(PUBLIC, storage)
    paths = [storage.new_path("photo.jpg") for _ in range(2)]
    for path in paths:
        path.touch()
        os.utime(path, (0, 0))
    visits.enter("a").opened = {Pick("photo.jpg", str(paths[0]), None): "opened"}
    visits.get("a")
    storage.sweep()
    assert [path.exists() for path in paths] == [True, False]


def test_a_fault_of_the_server_is_logged_and_not_shown(caplog):
    assert "secret" not in explain(OSError("secret path"))
    assert "secret path" in caplog.text
