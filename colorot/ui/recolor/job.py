"""The picture on view: open the photos, solve, and paint sketches along the way."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from colorot.matches.base import Match
from colorot.ot.solution import Solution, Step
from colorot.picture import reduced
from colorot.ui.charts import gamma_label
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Opened, Pick
from colorot.ui.previews import TILE_SIDE, data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.command import command_line
from colorot.ui.recolor.downloads import look_warnings
from colorot.ui.recolor.results import Result, result_of
from colorot.ui.studio import Studio

FIRST_SKETCH_SECONDS = 0.5  # a quicker solve is better left to finish
SKETCH_REST = 10  # times as long as a sketch took, so that the solver keeps the cores


def recolor(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """`known` lists the roles whose facts the page has."""
    job.mention(status="Working…")
    for role, pick in ("source", recipe.source), ("target", recipe.target):
        if pick is not None and role not in sent.get("known", ()):
            job.tell(**{role: _facts(studio, pick, role, job)})
    if recipe.target is None and recipe.palette is None:
        job.mention(status="Now choose a palette, or add a photo to take colors from.")
        return
    source = studio.open(recipe.source, "source")
    sketcher = _Sketcher(source, recipe, job)
    try:
        result = result_of(studio, recipe, job, sketcher.watch, bool(sent.get("afresh")))
    finally:
        sketcher.finish()
    after = result.painted(source, recipe.controls)
    faces = source.summary.faces if result.look.skin is None else result.look.skin.faces
    job.mention(
        after=data_url(after),
        before=None if source.seconds is None else source.facts["preview"],
        tile=data_url(reduced(after, TILE_SIDE)),
        command=command_line(recipe, result, source.suffix),
        hasFace=len(faces) > 0 or result.fitting_skin > 0,
        fittingSkin=result.fitting_skin,
        lookWarnings=look_warnings(recipe, result),
        **result.report,
    )


def tile(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """One photo of a shoot, for the strip."""
    with _blaming("source", job):
        source = studio.open(recipe.source, "source", keep=False)
    small = source.tiny
    if recipe.target or recipe.palette:
        small = result_of(studio, recipe, job).painted(source, recipe.controls, small)
    job.mention(tile=data_url(small))


def reference(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """One that no result needs now."""
    job.mention(target=_facts(studio, recipe.source, "target", job))


def _facts(studio: Studio, pick: Pick, role: str, job: Job) -> dict[str, Any]:
    with _blaming(role, job):
        opened = studio.open(pick, role) if role == "source" else studio.open_reference(pick)
    return opened.facts if isinstance(opened, Opened) else {"isLook": True, "notes": opened.notes}


@contextmanager
def _blaming(role: str, job: Job) -> Iterator[None]:
    try:
        yield
    except Exception:
        job.mention(unusable=role)
        raise


class _Sketcher:
    """Shows a long solve's finished stages."""

    def __init__(self, source: Opened, recipe: Recipe, job: Job) -> None:
        self._source, self._recipe, self._job = source, recipe, job
        self._due: float | None = None
        self._stage: Callable[[], Solution] | None = None
        self._is_first, self._seconds = True, 0.0
        self._is_finished = False
        self._lock = threading.Lock()

    def watch(self, match: Match, step: Step) -> None:
        self._due = self._due or time.monotonic() + FIRST_SKETCH_SECONDS
        # A match's further solves start their clocks anew, and are of other clouds.
        self._is_first &= step.seconds >= self._seconds
        self._seconds = step.seconds
        if step.solution is not None:
            self._job.mention(proof=f"past γ = {gamma_label(step.gamma)}…")
            if (
                self._is_first
                and step.gamma < self._recipe.options["gamma_f"]
                and not match.regions()
            ):
                self._stage = step.solution
        if self._stage is not None and time.monotonic() > self._due:
            self._due, stage, self._stage = math.inf, self._stage, None
            threading.Thread(target=self._sketch, args=[match, stage], daemon=False).start()

    def finish(self) -> None:
        with self._lock:
            self._is_finished, self._stage = True, None

    def _sketch(self, match: Match, stage: Callable[[], Solution]) -> None:
        began = time.monotonic()
        look, source = match.sketch(stage()), self._source
        sketch = Result(look, {}, {}, look.fitting_skin(source.summary.faces))
        after = data_url(sketch.painted(source, self._recipe.controls))
        with self._lock:
            if not self._is_finished:
                self._job.tell(after=after)
        self._due = time.monotonic() + SKETCH_REST * (time.monotonic() - began)
