"""What the server remembers of each open page."""

import threading
import time
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from colorot.look import Look
from colorot.settings import Controls
from colorot.ui.hosting.limits import Limits
from colorot.ui.hosting.storage import Storage
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Pick


@dataclass(frozen=True)
class Result:
    """Enough to paint the picture again with other controls."""

    source: Pick
    target: Pick
    look: Look
    options: dict[str, Any]  # what reproduces it


@dataclass
class Run:
    """One method's curve in the Explore tab."""

    settings: dict[str, Any]
    rows: list[dict[str, float]] = field(default_factory=list)
    ending: str = ""


class Visit:
    """Requests may overtake each other, so each carries a stamp that the page counts up."""

    def __init__(self) -> None:
        self.opened: dict[Pick, Pick] = {}
        self.result: Result | None = None
        self.controls = Controls()
        self.runs: list[Run] = []
        self.paint_lock = threading.Lock()
        self.used_at = time.monotonic()
        self._job: Job | None = None
        self._job_stamp = self._controls_stamp = -1.0
        self._lock = threading.Lock()

    def begin(self, job: Job | None, stamp: float) -> None:
        """Stop the running job for this one; or stop this one, if a newer request came first."""
        with self._lock:
            stale = job
            if stamp >= self._job_stamp:
                stale, self._job, self._job_stamp = self._job, job or self._job, stamp
            if stale is not None:
                stale.stop()

    @property
    def is_busy(self) -> bool:
        job = self._job
        return job is not None and job.is_running

    def is_current(self, job: Job) -> bool:
        return job is self._job

    def accept(self, job: Job, result: Result | None) -> bool:
        """Keep a job's result, unless another job has taken its place."""
        with self._lock:
            if job is self._job:
                self.result = result
            return job is self._job

    def adjust(self, controls: Controls, stamp: float) -> None:
        with self._lock:
            if stamp >= self._controls_stamp:
                self.controls, self._controls_stamp = controls, stamp

    def close(self) -> None:
        with self._lock:
            if self._job is not None:
                self._job.stop()
            # A job and its visit point at each other; this frees the pictures without waiting.
            self._job, self.result, self.opened = None, None, {}


class Visits:
    def __init__(self, limits: Limits, storage: Storage) -> None:
        self._limits, self._storage = limits, storage
        self._visits: OrderedDict[str | None, Visit] = OrderedDict()
        self._lock = threading.RLock()

    def enter(self, session: str | None) -> Visit:
        """The session's visit, which is made if need be, at the cost of the longest idle one."""
        with self._lock:
            if session not in self._visits and len(self._visits) >= self._limits.visitors:
                self.forget(min(self._visits, key=lambda other: self._visits[other].is_busy))
            self._visits.setdefault(session, Visit())
            return self.get(session)

    def get(self, session: str | None) -> Visit:
        """The session's visit, or a blank that is not kept. It and its files count as used."""
        with self._lock:
            if session not in self._visits:
                return Visit()
            self._visits.move_to_end(session)
            visit = self._visits[session]
        visit.used_at = time.monotonic()
        for path in (path for pick in visit.opened for path in (pick.upload, pick.mask) if path):
            with suppress(ValueError):
                self._storage.upload(path)
        return visit

    def forget(self, session: str | None) -> None:
        with self._lock:
            if visit := self._visits.pop(session, None):
                visit.close()

    def sweep(self, idle_minutes: float) -> None:
        oldest = time.monotonic() - 60 * idle_minutes
        with self._lock:
            idle = [session for session, visit in self._visits.items() if visit.used_at <= oldest]
        for session in idle:
            self.forget(session)
