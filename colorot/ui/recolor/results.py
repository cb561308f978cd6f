"""From a recipe to its look. Every request of the Recolor tab gets it here."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from colorot.matches import MATCHES
from colorot.matches.base import Match, Solver
from colorot.matches.finding import find_match
from colorot.matches.summary import Summary
from colorot.ot.solution import Solution, Status, Step
from colorot.ot.wording import proof
from colorot.picture import Picture
from colorot.recoloring import Recoloring
from colorot.settings import Controls
from colorot.swatches import from_text
from colorot.ui.charts import convergence_chart
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import Opened, Pick
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.diagrams import packed_clouds, region_map
from colorot.ui.studio import Studio

Watcher = Callable[[Match, Step], None]


@dataclass(frozen=True, eq=False)
class Result:
    look: Recoloring
    report: dict[str, Any]  # what the page shows beside the picture
    reached: dict[str, float]  # the setting that makes a stopped solve again
    fitting_skin: float  # for a visitor who leaves it open
    can_smooth: bool = True  # a saved look goes onto a clip as it is

    @property
    def nbytes(self) -> int:
        return self.look.nbytes

    def controls(self, asked: Controls) -> Controls:
        """None stands for the look's own share of skin, as on the command line."""
        share = self.fitting_skin if asked.keep_skin is None else asked.keep_skin
        skin = None if share == self.look.keep_skin else share
        return replace(asked, keep_skin=skin, smooth=asked.smooth * self.can_smooth)

    def painted(self, opened: Opened, asked: Controls, picture: Picture | None = None) -> Picture:
        return self.look.apply(picture or opened.small, opened.small_mask, self.controls(asked))


def kept_result(studio: Studio, recipe: Recipe) -> Result | None:
    kept: Result | None = studio.memory.get(recipe.look_key) or studio.memory.get(_shared(recipe))
    return kept


def result_of(
    studio: Studio, recipe: Recipe, job: Job, watcher: Watcher | None = None, afresh: bool = False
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
        told = {"status": "Done: the saved look is applied", "proof": "a saved look needs no solve"}
        is_photo = bool(recipe.together) or studio.reel(recipe.source) is None
        return Result(lender, told | {"chart": convergence_chart([])}, {}, 0.0, is_photo)
    own = _own_summary(studio, recipe, job)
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
    status = _status(look, solution)
    if solution.status == Status.TIME_LIMIT:
        status += f" This server allows {limit:g} s a solve."
    own_notes = set(look.notes) - {*own.notes, *lender.notes}
    report = {
        "status": status,
        "proof": re.sub(r"(?<=\d) (?=s\b|%)", "\N{NO-BREAK SPACE}", proof(solution)),
        "stopped": job.is_stopped,
        "notes": sorted(map(_in_the_pages_words, own_notes)),
        "chart": convergence_chart(steps),
        "clouds": packed_clouds(match, solution),
        "regions": region_map(match),
    }
    reached = {} if solution.converged else {"gamma_f": solution.gamma}
    return Result(look, report, reached, look.fitting_skin(own.faces))


def first_usable(studio: Studio, recipe: Recipe) -> tuple[Pick, Opened]:
    """The photo that stands for a look, as it does on the command line."""
    for pick in recipe.together:
        with suppress(ValueError):
            return pick, studio.open(pick, "source", keep=False)
    return recipe.source.at(), studio.open(recipe.source.at(), "source")


def _status(look: Recoloring, solution: Solution) -> str:
    if not solution.converged:
        return "Stopped early, so this match is a rough one."
    done = look.remark or f"took {MATCHES[str(look.match)].title.lower()}"
    return f"Done: {_in_the_pages_words(done)}"


def _in_the_pages_words(text: str) -> str:
    """Here a palette is a set of swatches, and a match goes by its title."""
    for name, kind in MATCHES.items():
        text = text.replace(f"the {name} match", f"“{kind.title}”")
    return text.replace("the target's", "the reference's")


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
