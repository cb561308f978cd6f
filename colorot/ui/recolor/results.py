"""From a recipe to its look. Every request of the Recolor tab gets it here."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from colorot.look import Look, is_approximation, nbytes_of, notes_of
from colorot.ot.solution import Solution, Status, Step
from colorot.palette import Palette
from colorot.path import Match
from colorot.picture import Picture
from colorot.summary import closeness, summarize
from colorot.swatches import from_text
from colorot.ui.charts import convergence_chart, gamma_label
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Opened, SavedLook
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.diagrams import packed_clouds, region_map
from colorot.ui.studio import Studio

Watcher = Callable[[Match, Step], None]


@dataclass(frozen=True, eq=False)
class Result:
    look: Look
    report: dict[str, Any]  # what the page shows beside the picture
    reached: dict[str, float]  # the setting that makes a stopped solve again

    @property
    def nbytes(self) -> int:
        return nbytes_of(self.look)


def result_of(
    studio: Studio, recipe: Recipe, job: Job, watcher: Watcher | None = None, afresh: bool = False
) -> Result:
    kept: Result | None = None if afresh else studio.memory.get(recipe.look_key)
    if kept is None:
        kept = _make(studio, recipe, job, watcher)
        studio.memory.put(recipe.look_key, kept)
    return kept


def painted(look: Look, opened: Opened, recipe: Recipe, picture: Picture | None = None) -> Picture:
    return look.apply(picture or opened.small, mask=opened.small_mask, **vars(recipe.controls))


def reference_of(studio: Studio, recipe: Recipe) -> Palette | Look:
    if recipe.palette is not None:
        return Palette.of_swatches(from_text(recipe.palette), recipe.points)
    if recipe.target is None:
        raise ValueError("Choose a palette, or add a photo to take colors from.")
    opened = studio.open_reference(recipe.target)
    return opened.look if isinstance(opened, SavedLook) else opened.palette


def _make(studio: Studio, recipe: Recipe, job: Job, watcher: Watcher | None) -> Result:
    lender, limit = reference_of(studio, recipe), studio.limits.solve_seconds
    if isinstance(lender, Look):
        report: dict[str, Any] = {
            "status": "Done: a saved look needs no solve",
            "chart": convergence_chart([]),
        }
        return Result(lender, report, {})
    own, began = _own_palette(studio, recipe, job), time.monotonic()
    match = Match.of(own, lender, recipe.points, recipe.match)
    steps: list[Step] = []

    def progress(step: Step) -> None:
        steps.append(replace(step, solution=None))  # a stage holds the solver's memory
        job.check_stop()
        if watcher is not None:
            watcher(match, step)

    if watcher is not None:
        job.live = lambda: {"chart": convergence_chart(steps[:])}
    look = match.fit(**recipe.options, time_limit=limit, progress=progress)
    job.live, solution = dict, look.solution
    assert solution is not None
    is_empty = solution.gamma == 0 and not solution.converged
    if job.is_abandoned or (is_empty and job.is_stopped):
        raise StopIteration
    if is_empty:
        raise ValueError(f"No stage was finished within the {solution.status}.")
    status = _status(match, look, solution, time.monotonic() - began)
    if solution.status == "time limit":
        status += f". This server allows {limit:g} s a solve."
    own_notes = set(notes_of(look)) - {*match.source.notes, *lender.notes}
    report = {
        "status": status,
        "stopped": job.is_stopped,
        "notes": sorted(own_notes),
        "isFallback": bool(match.notes),
        "chart": convergence_chart(steps),
        "clouds": packed_clouds(match, solution),
        "regions": region_map(match),
    }
    return Result(look, report, {} if solution.converged else {"gamma_f": solution.gamma})


def _status(match: Match, look: Look, solution: Solution, seconds: float) -> str:
    if not solution.converged:
        cause = "" if solution.status == Status.CANCELLED else f" ({solution.status})"
        text = f"Stopped at γ = {gamma_label(solution.gamma)}{cause}: {closeness(solution)}"
    elif match.content and is_approximation(look):
        text = f"Done: {len(match.content.clouds)} regions matched, {seconds:.1f} s"
    elif match.paired is not None:
        text = f"Done: matched on the shared view, {seconds:.1f} s"
    else:
        text = f"Done: {summarize(solution)}"
    return re.sub(r"(?<=\d) (?=s\b|%)", "\N{NO-BREAK SPACE}", text)


def _own_palette(studio: Studio, recipe: Recipe, job: Job) -> Palette:
    def palettes() -> Iterator[Palette]:
        for number, pick in enumerate(recipe.together, 1):
            job.tell(status=f"Reading photo {number} of {len(recipe.together)}…")
            if job.is_stopped or job.is_abandoned:
                return
            with suppress(ValueError):  # the strip names a bad photo, and the rest go on
                yield studio.open(pick, "source", keep=False).palette

    if not recipe.together:
        return studio.open(recipe.source, "source").palette
    try:
        return Palette.pooled(palettes(), len(recipe.together))
    finally:
        job.check_stop()
