"""From a recipe to its look. Every request of the Recolor tab gets it here."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from colorot.matches.base import Match, Solver
from colorot.matches.finding import find_match
from colorot.matches.summary import Summary
from colorot.ot.solution import Solution, Status, Step
from colorot.ot.wording import closeness, summarize
from colorot.picture import Picture
from colorot.recoloring import Recoloring
from colorot.settings import Controls
from colorot.swatches import from_text
from colorot.ui.charts import convergence_chart, gamma_label
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Opened
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.diagrams import packed_clouds, region_map
from colorot.ui.studio import Studio

Watcher = Callable[[Match, Step], None]


@dataclass(frozen=True, eq=False)
class Result:
    look: Recoloring
    report: dict[str, Any]  # what the page shows beside the picture
    reached: dict[str, float]  # the setting that makes a stopped solve again

    @property
    def nbytes(self) -> int:
        return self.look.nbytes


def result_of(
    studio: Studio, recipe: Recipe, job: Job, watcher: Watcher | None = None, afresh: bool = False
) -> Result:
    kept: Result | None = None if afresh else studio.memory.get(recipe.look_key)
    if kept is None:
        kept = _make(studio, recipe, job, watcher)
        studio.memory.put(recipe.look_key, kept)
    return kept


def painted(
    look: Recoloring, opened: Opened, recipe: Recipe, picture: Picture | None = None
) -> Picture:
    return look.apply(
        picture or opened.small, opened.small_mask, controls_for(look, opened, recipe)
    )


def controls_for(look: Recoloring, opened: Opened, recipe: Recipe) -> Controls:
    """The page asks for skin wherever there is some to keep, and the look says how much."""
    share = recipe.controls.keep_skin and look.fitting_skin(opened.small)
    return replace(recipe.controls, keep_skin=None if (share or 0) == look.keep_skin else share)


def reference_of(studio: Studio, recipe: Recipe) -> Summary | Recoloring:
    if recipe.palette is not None:
        return Summary.of_swatches(from_text(recipe.palette), recipe.points)
    if recipe.target is None:
        raise ValueError("Choose a palette, or add a photo to take colors from.")
    opened = studio.open_reference(recipe.target)
    return opened.summary if isinstance(opened, Opened) else opened


def _make(studio: Studio, recipe: Recipe, job: Job, watcher: Watcher | None) -> Result:
    lender, limit = reference_of(studio, recipe), studio.limits.solve_seconds
    if isinstance(lender, Recoloring):
        status = "Done: a saved look needs no solve"
        return Result(lender, {"status": status, "chart": convergence_chart([])}, {})
    own, began = _own_summary(studio, recipe, job), time.monotonic()
    match = find_match(own, lender, recipe.points, recipe.match)
    steps: list[Step] = []

    def progress(step: Step) -> None:
        steps.append(replace(step, solution=None))  # a stage holds the solver's memory
        job.check_stop()
        if watcher is not None:
            watcher(match, step)

    if watcher is not None:
        job.live = lambda: {"chart": convergence_chart(steps[:])}
    look = match.fit(Solver(limit, progress=progress, **recipe.options))
    job.live, solution = dict, look.solution
    assert solution is not None
    is_empty = solution.gamma == 0 and not solution.converged
    if job.is_abandoned or (is_empty and job.is_stopped):
        raise StopIteration
    if is_empty:
        raise ValueError(f"No stage was finished within the {solution.status}.")
    status = _status(look, solution, time.monotonic() - began)
    if solution.status == "time limit":
        status += f". This server allows {limit:g} s a solve."
    own_notes = set(look.notes) - {*own.notes, *lender.notes}
    report = {
        "status": status,
        "stopped": job.is_stopped,
        "notes": sorted(own_notes),
        "chart": convergence_chart(steps),
        "clouds": packed_clouds(match, solution),
        "regions": region_map(match),
    }
    return Result(look, report, {} if solution.converged else {"gamma_f": solution.gamma})


def _status(look: Recoloring, solution: Solution, seconds: float) -> str:
    if not solution.converged:
        cause = "" if solution.status == Status.CANCELLED else f" ({solution.status})"
        text = f"Stopped at γ = {gamma_label(solution.gamma)}{cause}: {closeness(solution)}"
    elif look.remark:
        text = f"Done: {look.remark}, {seconds:.1f} s"
    else:
        text = f"Done: {summarize(solution)}"
    return re.sub(r"(?<=\d) (?=s\b|%)", "\N{NO-BREAK SPACE}", text)


def _own_summary(studio: Studio, recipe: Recipe, job: Job) -> Summary:
    def summaries() -> Iterator[Summary]:
        for number, pick in enumerate(recipe.together, 1):
            job.tell(status=f"Reading photo {number} of {len(recipe.together)}…")
            if job.is_stopped or job.is_abandoned:
                return
            with suppress(ValueError):  # the strip names a bad photo, and the rest go on
                yield studio.open(pick, "source", keep=False).summary

    if not recipe.together:
        return studio.open(recipe.source, "source").summary
    try:
        return Summary.pooled(summaries(), len(recipe.together), learns_skin=True)
    finally:
        job.check_stop()
