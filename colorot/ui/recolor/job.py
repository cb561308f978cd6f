"""The picture on view: open the photos, solve, and show previews along the way."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from colorot.look import Look
from colorot.ot.solution import Step
from colorot.picture import Picture, reduced
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import OpenedPhoto, PickedFile
from colorot.ui.previews import TILE_SIDE, data_url
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.command import command_line, default_look_name
from colorot.ui.recolor.diagrams import packed_clouds
from colorot.ui.recolor.downloads import look_warnings
from colorot.ui.recolor.quick import quick_preview
from colorot.ui.recolor.results import Result, default_skin_for, kept_result, result_of
from colorot.ui.studio import Studio

FIRST_PREVIEW_SECONDS = 0.5  # a solve that ends sooner than this shows no intermediate stage
# The pause after a preview, as a multiple of its cost, so that previews slow the solver little.
PREVIEW_PAUSE = 10


def recolor(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """`known` lists the roles whose previews and sizes the page already has.

    With `needsPreview`, the page has no result to show yet, and gets a quick one first.
    """
    job.update(status="Working…")
    for role, pick in ("source", recipe.source), ("target", recipe.target):
        if pick is not None and role not in sent.get("known", ()):
            job.send(**{role: _photo_info(studio, pick, role, job)})
    if recipe.target is None and recipe.palette is None:
        job.update(status="No look yet.")
        return
    source = studio.open(recipe.source, "source")
    if sent.get("needsPreview") and kept_result(studio, recipe) is None:
        job.send(after=quick_preview(studio, recipe, source), status="Refining…")
    previewer = _Previewer(source, recipe, job)
    try:
        result = result_of(studio, recipe, job, previewer.watch, bool(sent.get("afresh")))
    finally:
        previewer.finish()
    after = result.render_preview(source, recipe.controls)
    job.update(
        after=data_url(after),
        before=None if source.seconds is None else source.info["preview"],
        tile=data_url(reduced(after, TILE_SIDE)),
        command=command_line(recipe, result, source.suffix),
        hasFace=_has_face(studio, recipe, result),
        lookName=default_look_name(recipe),
        defaultSkin=result.default_skin,
        lookWarnings=look_warnings(recipe, result),
        **result.report,
    )


def _has_face(studio: Studio, recipe: Recipe, result: Result) -> bool:
    """Whether the photo shows a face anywhere, also outside its mask; or any photo of a set."""
    skin = result.look._transform.skin.colors
    if result.default_skin > 0 or (skin is not None and len(skin.faces)):
        return True
    return len(studio.open(recipe.source, "source").summary.faces) > 0


def tile(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """The thumbnail of one photo of a shoot, for the filmstrip."""
    with _marking_unusable("source", job):
        source = studio.open_in_shoot(recipe.source)
    small = source.thumbnail
    if recipe.target or recipe.palette:
        small = result_of(studio, recipe, job).render_preview(source, recipe.controls, small)
    job.update(tile=data_url(small))


def reference(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    """Describe a reference that is not in use, so that its card can show it.

    The page sends it as the recipe's source.
    """
    job.update(target=_photo_info(studio, recipe.source, "target", job))


def _photo_info(studio: Studio, pick: PickedFile, role: str, job: Job) -> dict[str, Any]:
    with _marking_unusable(role, job):
        opened = studio.open(pick, role) if role == "source" else studio.open_reference(pick)
    if isinstance(opened, OpenedPhoto):
        return opened.info
    chart = data_url(opened.look.apply(_color_chart()))
    return {
        "isLook": True,
        "tile": chart,
        "notes": opened.look._report.notes,
        "controls": dict(opened.look.adjustments),
    }


def _color_chart() -> Picture:
    """Hues from left to right and tones from top to bottom. It stands for a saved look's photo."""
    hues = np.linspace(0, 2 * np.pi, TILE_SIDE)[:, None] - np.array([0, 2, 4]) * np.pi / 3
    tones = np.linspace(0.95, 0.05, TILE_SIDE // 2)[:, None, None]
    return Picture((255 * (tones + 0.8 * tones * (1 - tones) * np.cos(hues))).astype(np.uint8))


@contextmanager
def _marking_unusable(role: str, job: Job) -> Iterator[None]:
    try:
        yield
    except Exception:
        job.update(unusable=role)
        raise


class _Previewer:
    """Shows the picture and the clouds of a long solve's stages, on a thread of its own."""

    def __init__(self, source: OpenedPhoto, recipe: Recipe, job: Job) -> None:
        self._source, self._recipe, self._job = source, recipe, job
        self._due: float | None = None
        self._latest: Callable[[], Look] | None = None
        self._is_finished = False
        self._lock = threading.Lock()

    def watch(self, step: Step, _: int, preview: Callable[[], Look] | None) -> None:
        self._due = self._due or time.monotonic() + FIRST_PREVIEW_SECONDS
        if preview is not None and step.gamma < self._recipe.options["gamma_f"]:
            self._latest = preview
        if self._latest is not None and time.monotonic() > self._due:
            self._due, preview, self._latest = math.inf, self._latest, None
            threading.Thread(target=self._show, args=[preview], daemon=False).start()

    def finish(self) -> None:
        with self._lock:
            self._is_finished, self._latest = True, None

    def _show(self, preview: Callable[[], Look]) -> None:
        began, look, source = time.monotonic(), preview(), self._source
        result = Result(look, {}, {}, default_skin_for(look, source.summary.faces))
        after = data_url(result.render_preview(source, self._recipe.controls))
        assert look.solution is not None
        status = f"Working… The picture shows γ = {look.solution.gamma:,.0f}."
        with self._lock:
            if not self._is_finished:
                self._job.send(after=after, clouds=packed_clouds(look._report), status=status)
        self._due = time.monotonic() + PREVIEW_PAUSE * (time.monotonic() - began)
