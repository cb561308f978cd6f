"""What all pages and API callers of one server share."""

import gc
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from colorot.checks import check_number
from colorot.ot.devices.faults import has_gpu
from colorot.ot.options import COSTS
from colorot.path import transfer
from colorot.settings import MATCHES, check_settings
from colorot.ui.hosting.limits import Limits
from colorot.ui.hosting.storage import Storage
from colorot.ui.hosting.visits import Visit, Visits
from colorot.ui.hosting.workers import Job, Workers
from colorot.ui.picks import Pick


class Studio:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.storage = Storage(limits)
        self.workers = Workers(limits)
        self.visits = Visits(limits, self.storage)
        self.brushes = threading.Semaphore(limits.working)  # repaints do not wait behind solves
        self.warm = threading.Event()

    def start(self, sweep_sessions: Callable[[], None]) -> None:
        for task in self._warm_up, lambda: self._tidy(sweep_sessions):
            threading.Thread(target=task, daemon=True).start()

    def check(self, points: int, options: dict[str, Any], match: str = MATCHES[0]) -> None:
        check_settings(points, options, match)
        if points > self.limits.points:
            raise ValueError(f"Sorry, this server takes up to {self.limits.points:,} points.")

    def open(self, visit: Visit, pick: Pick, role: str) -> Pick:
        """The pick, read from its file unless the visit already holds it."""
        return visit.opened.get(pick) or pick.open(role, self.storage, self.limits)

    def wait_until_warm(self, job: Job) -> None:
        while not self.warm.is_set():
            job.status = "Preparing the solver. The very first start takes about half a minute…"
            job.check_stop()
            self.warm.wait(0.1)

    def _warm_up(self) -> None:
        """Compile or load every loop, so that no visitor's times include that."""
        try:
            noise = np.random.default_rng(0).integers(0, 256, (2, 32, 32, 4), dtype=np.uint8)
            for cost in COSTS if has_gpu() else COSTS[:1]:  # only KeOps compiles each cost
                # This p ends in float64 tiles, after a start in float32.
                transfer(*noise, points=64, cost=cost, gamma_f=2**6, p=4, keep_lightness=0.5)
        finally:
            gc.freeze()  # so that a collection need not walk through all the libraries
            self.warm.set()

    def _tidy(self, sweep_sessions: Callable[[], None]) -> None:
        while True:
            time.sleep(min(30, 6 * self.limits.keep_minutes))
            self.storage.sweep()
            self.visits.sweep(self.limits.keep_minutes)
            sweep_sessions()
            gc.collect()  # Gradio leaves ended events in cycles, which hold on to their pictures


def from_exponent(name: str, exponent: float) -> int:
    """The value behind a slider that moves in powers of two."""
    check_number(name, exponent, least=0, most=30)
    return 1 << round(exponent)
