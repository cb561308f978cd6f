"""The Recolor tab's work: open the pictures, solve, and paint previews along the way."""

import base64
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from colorot.arrays import Floats
from colorot.ot.solution import Solution, Step
from colorot.path import Match
from colorot.picture import Picture, in_srgb
from colorot.summary import summarize
from colorot.ui.charts import convergence_chart, gamma_label
from colorot.ui.hosting.visits import Result, Visit
from colorot.ui.hosting.workers import Job, explain
from colorot.ui.picks import ROLES, Pick
from colorot.ui.previews import data_url
from colorot.ui.recolor.downloads import command_line
from colorot.ui.studio import Studio

FIRST_SKETCH_SECONDS = 0.5  # a quicker solve is better left to finish
SKETCH_REST = 10  # times as long as a sketch took, so that the solver keeps the cores
DRAWN_POINTS = 1024


class Recolor(Job):
    def __init__(
        self,
        studio: Studio,
        visit: Visit,
        sent: dict[str, Any],
        points: int,
        options: dict[str, Any],
    ) -> None:
        super().__init__()
        self._studio, self._visit, self._sent = studio, visit, sent
        self._points, self._options = points, options
        self._pair: dict[str, Pick] = {}
        self._errors: dict[str, str] = {}
        self._steps: list[Step] = []
        self._shown: dict[str, Any] = {}
        self._stage: Callable[[], Solution] | None = None  # finished, and not yet shown
        self._sketch_at = math.inf
        self._finished = False
        self._showing = threading.Lock()

    def run(self) -> None:
        self._studio.check(self._points, self._options)
        self._studio.wait_until_warm(self)
        self._open_pictures()
        if len(self._pair) < len(ROLES):
            self.failed = bool(self._errors)
            self.status = (
                " ".join(self._errors.values()) or "Add both photos, and it runs by itself."
            )
            return
        self.status = "Solving…"
        source, target = (self._pair[role].palette for role in ROLES)
        self._match: Match = Match.of(source, target, self._points)
        self._sketch_at = time.monotonic() + FIRST_SKETCH_SECONDS
        time_limit = self._studio.limits.solve_seconds
        solution = self._match.solve(**self._options, time_limit=time_limit, progress=self._step)
        self._finished, self._stage = True, None  # a stage holds the solver's memory
        empty = solution.gamma == 0 and not solution.converged
        if not self._visit.is_current(self) or (empty and self.should_stop):
            raise StopIteration
        if empty:
            raise ValueError(f"No stage was finished within the {solution.status}.")
        self._show(solution)
        summary = summarize(solution)
        self.status = f"Done: {summary}" if solution.converged else summary[0].upper() + summary[1:]
        if solution.status == "time limit":
            self.status += f". This server allows {time_limit:g} s a solve."

    def frame(self) -> dict[str, Any]:
        # The job's state is read first: a frame that says it has ended must hold its result.
        frame = super().frame() | {"stamp": self._sent["stamp"]}
        pictures: dict[str, Any] = {
            role: {"error": text} for role, text in list(self._errors.items())
        }
        for role, opened in list(self._pair.items()):
            known = self._sent[role].get("known")
            pictures[role] = opened.facts | ({} if known else {"preview": opened.preview})
        return (
            frame | {"pictures": pictures, "chart": convergence_chart(self._steps[:])} | self._shown
        )

    def _open_pictures(self) -> None:
        self.status = "Reading the pictures…"
        for role in ROLES:
            self.check_stop()
            if pick := Pick.parse(self._sent.get(role)):
                try:
                    self._pair[role] = self._studio.open(self._visit, pick, role)
                except Exception as error:
                    self._errors[role] = explain(error)
        self._visit.opened = {opened: opened for opened in self._pair.values()}

    def _step(self, step: Step) -> None:
        self._steps.append(replace(step, solution=None))
        self.check_stop()
        if step.solution is not None:
            self.status = f"Solving… past γ = {gamma_label(step.gamma)}"
            if step.gamma < self._options["gamma_f"]:
                self._stage = step.solution
        if self._stage is not None and time.monotonic() > self._sketch_at:
            self._sketch_at, stage, self._stage = math.inf, self._stage, None
            threading.Thread(target=self._sketch, args=[stage], daemon=True).start()

    def _sketch(self, stage: Callable[[], Solution]) -> None:
        began = time.monotonic()
        self._show(stage())
        self._sketch_at = time.monotonic() + SKETCH_REST * (time.monotonic() - began)

    def _show(self, solution: Solution) -> None:
        with self._showing:
            if self._finished and solution.status == "running":  # a sketch that came too late
                return
            reached = {} if solution.converged else {"gamma_f": solution.gamma}
            options = self._options | reached | {"points": self._points}
            source, target = (self._pair[role] for role in ROLES)
            result = Result(source, target, self._match.look(solution), options)
            if self._visit.accept(self, result):
                # Drawing them for each sketch would take a core from the solver.
                drawn = (
                    (self._match.x, self._match.y, solution.barycentric) if self._finished else ()
                )
                clouds = [_packed(cloud, source.small) for cloud in drawn]
                self._shown = {"clouds": clouds} | paint(self._visit)
                self.announce()


def paint(visit: Visit) -> dict[str, Any]:
    """The preview for the visit's newest result and controls. A higher number is newer."""
    with visit.paint_lock:
        result, controls = visit.result, visit.controls
        if result is None:
            return {}
        source = result.source
        after = data_url(result.look.apply(source.small, mask=source.small_mask, **vars(controls)))
        return {
            "painting": time.monotonic(),
            "after": after,
            "command": command_line(result, controls),
        }


def _packed(cloud: Floats, source: Picture) -> str:
    """An even share of the points as sRGB bytes."""
    drawn = cloud[:: max(len(cloud) // DRAWN_POINTS, 1)].clip(0, 1).astype(np.float32)
    levels = (in_srgb(replace(source, pixels=drawn)).pixels * 255).round().astype(np.uint8)
    return base64.b64encode(levels.tobytes()).decode()
