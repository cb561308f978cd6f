"""From a recipe to its look. Every request of the Recolor tab gets it here."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from colorot.arrays import Floats32
from colorot.look import Look, memory_of, protection_of, report_of, with_skin_of
from colorot.matches import MATCHES
from colorot.matches.summary import Summary
from colorot.ot.solution import Solution, Status, Step
from colorot.picture import Picture
from colorot.pipeline import Progress, fit_look, summarize, summarize_set
from colorot.report import proof
from colorot.settings import Controls
from colorot.swatches import from_text
from colorot.ui.charts import convergence_chart
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Opened, Pick
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.diagrams import packed_clouds, region_map
from colorot.ui.studio import Studio


@dataclass(frozen=True, eq=False)
class Result:
    look: Look
    report: dict[str, Any]  # what the page shows beside the picture
    reached: dict[str, float]  # the setting that makes a stopped solve again
    default_skin: float  # for a visitor who leaves it open
    can_smooth: bool = True  # a saved look goes onto a clip as it is

    @property
    def nbytes(self) -> int:
        return memory_of(self.look)

    def controls(self, asked: Controls) -> Controls:
        """None stands for the look's own share of skin, as on the command line."""
        share = self.default_skin if asked.keep_skin is None else asked.keep_skin
        skin = None if share == protection_of(self.look).keep_skin else share
        return replace(asked, keep_skin=skin, smooth=asked.smooth * self.can_smooth)

    def painted(self, opened: Opened, asked: Controls, picture: Picture | None = None) -> Picture:
        """The look on the photo's preview, or on another small copy of the photo."""
        look, controls, picture = self.look, self.controls(asked), picture or opened.small
        if controls.keep_skin and protection_of(look).skin is None:
            # Left to itself, the look would run the vision model again on each size of the photo.
            look = with_skin_of(look, picture, opened.summary.skin)
        return look.apply(picture, mask=opened.small_mask, **asdict(controls))


def default_skin_for(look: Look, faces: Floats32) -> float:
    """The `keep_skin` that the page starts with: the look's source, or else all for any face."""
    protection = protection_of(look)
    if protection.keep_skin or not protection.allows_skin:
        return protection.keep_skin
    return float(len(faces) > 0)


def kept_result(studio: Studio, recipe: Recipe) -> Result | None:
    kept: Result | None = studio.memory.get(recipe.look_key) or studio.memory.get(_shared(recipe))
    return kept


def result_of(
    studio: Studio, recipe: Recipe, job: Job, watcher: Progress | None = None, afresh: bool = False
) -> Result:
    kept = None if afresh else kept_result(studio, recipe)
    if kept is None:
        kept = _make(studio, recipe, job, watcher)
        is_own = afresh or kept.reached or job.is_stopped
        studio.memory.put(recipe.look_key if is_own else _shared(recipe), kept)
    return kept


def _shared(recipe: Recipe) -> Recipe:
    """A finished solve is the same for all, so the example that greets them is solved once."""
    return replace(recipe.look_key, visitor="")


def reference_of(studio: Studio, recipe: Recipe) -> Summary | Look:
    if recipe.palette is not None:
        return summarize(from_text(recipe.palette), "target", recipe.points)
    if recipe.target is None:
        raise ValueError("Choose a palette, or add a photo to take colors from.")
    opened = studio.open_reference(recipe.target)
    return opened.summary if isinstance(opened, Opened) else opened.look


def _make(studio: Studio, recipe: Recipe, job: Job, watcher: Progress | None) -> Result:
    target, limit = reference_of(studio, recipe), studio.limits.solve_seconds
    if isinstance(target, Look):
        told = {"status": "Done: the saved look is applied", "proof": "a saved look needs no solve"}
        is_photo = bool(recipe.together) or studio.reel(recipe.source) is None
        return Result(target, told | {"chart": convergence_chart([])}, {}, 0.0, is_photo)
    source = _source_summary(studio, recipe, job)
    steps: list[Step] = []

    def progress(step: Step, preview: Callable[[], Look] | None) -> None:
        steps.append(replace(step, solution=None))  # a stage holds the solver's memory
        if watcher is not None:
            watcher(step, preview)

    if watcher is not None:
        job.live = lambda: {"chart": convergence_chart(steps[:])}
    look = fit_look(
        source,
        target,
        match=recipe.match,
        points=recipe.points,
        progress=progress,
        should_stop=job.should_stop,
        time_limit=limit,
        **recipe.options,
    )
    job.live, solution = dict, look.solution
    assert solution is not None
    is_empty = solution.gamma == 0 and not solution.converged
    if job.is_abandoned or (is_empty and job.is_stopped):
        raise StopIteration
    if is_empty:
        raise ValueError(f"No stage was finished within the {solution.status}.")
    status = _status(look, solution)
    if solution.status == Status.TIME_LIMIT:
        status += f" This server allows {limit:g} s a solve."
    match_notes = set(report_of(look).notes) - {*source.notes, *target.notes}
    report = {
        "status": status,
        "proof": re.sub(r"(?<=\d) (?=s\b|%)", "\N{NO-BREAK SPACE}", proof(solution)),
        "stopped": job.is_stopped,
        "notes": sorted(map(_in_the_pages_words, match_notes)),
        "chart": convergence_chart(steps),
        "clouds": packed_clouds([*report_of(look).clouds, solution.barycentric]),
        "regions": region_map(report_of(look), source, target),
    }
    reached = {} if solution.converged else {"gamma_f": solution.gamma}
    return Result(look, report, reached, default_skin_for(look, source.faces))


def first_usable(studio: Studio, recipe: Recipe) -> tuple[Pick, Opened]:
    """The photo that stands for a look, as it does on the command line."""
    for pick in recipe.together:
        with suppress(ValueError):
            return pick, studio.open(pick, "source", keep=False)
    return recipe.source.at(), studio.open(recipe.source.at(), "source")


def _status(look: Look, solution: Solution) -> str:
    if not solution.converged:
        return "Stopped early, so this match is a rough one."
    done = report_of(look).description or MATCHES[str(look.match)].title.lower()
    return f"Done: {_in_the_pages_words(done)}"


def _in_the_pages_words(text: str) -> str:
    """Here a palette is a set of swatches, and a match goes by its title."""
    for name, kind in MATCHES.items():
        text = text.replace(f"the {name} match", f"“{kind.title}”")
    return text.replace("the target's", "the reference's")


def _source_summary(studio: Studio, recipe: Recipe, job: Job) -> Summary:
    def summaries() -> Iterator[Summary]:
        for number, pick in enumerate(recipe.together, 1):
            job.send(status=f"Reading photo {number} of {len(recipe.together)}…")
            if job.is_stopped or job.is_abandoned:
                return
            with suppress(ValueError):  # the strip names a bad photo, and the rest go on
                yield studio.open(pick, "source", keep=False).summary

    if not recipe.together:
        return studio.open(recipe.source, "source").summary
    try:
        return summarize_set(
            summaries(), len(recipe.together), "source", recipe.points, finds_faces=True
        )
    finally:
        job.check_stop()
