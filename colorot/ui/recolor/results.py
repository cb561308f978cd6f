"""From a recipe to its look. Every request of the Recolor tab gets it here."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from colorot.arrays import Floats32
from colorot.look import Look
from colorot.matches import MATCHES
from colorot.matches.summary import Summary
from colorot.ot.solution import Status, Step
from colorot.picture import Picture
from colorot.pipeline import Progress, summarize
from colorot.preparing import recolor
from colorot.road import Fitting, Mode, Unread, looks_for, summarize_side
from colorot.settings import Controls
from colorot.swatches import from_text
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import OpenedPhoto, PickedFile
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.diagrams import packed_clouds, region_map
from colorot.ui.recolor.solve_log import SolveLog
from colorot.ui.studio import Studio

_ROUGH = "Stopped early, so this match is a rough one."


@dataclass(frozen=True, eq=False)
class Result:
    look: Look
    report: dict[str, Any]  # what the page shows beside the picture
    reached: dict[str, float]  # for a solve that was stopped, the gamma_f that reproduces it
    default_skin: float  # the keep_skin that is used until the visitor sets one
    can_smooth: bool = True  # False for a saved table on a clip, which is applied without smoothing
    is_repeatable: bool = True  # False if no settings give this look, since it was stopped halfway

    @property
    def nbytes(self) -> int:
        return self.look._transform.nbytes

    def controls(self, asked: Controls) -> Controls:
        """The controls to apply.

        `keep_skin` is None where it equals the look's default, so that the shown command can leave
        that flag out.
        """
        share = self.default_skin if asked.keep_skin is None else asked.keep_skin
        own = self.look._transform
        is_default = share == own.skin.kept and own.controls.keep_skin is None
        skin = None if is_default else share
        return replace(asked, keep_skin=skin, smooth=asked.smooth if self.can_smooth else 0)

    def adjusted(self, asked: Controls) -> Look:
        """The look, with the controls as its own."""
        return self.look.adjusted(**self.controls(asked).given)

    def render_preview(
        self, opened: OpenedPhoto, asked: Controls, picture: Picture | None = None
    ) -> Picture:
        """The look on the photo's preview, or on another small copy of the photo."""
        # Left to itself, the look would run the vision model again on each size of the photo.
        result = recolor(
            self.look._transform,
            self.controls(asked),
            picture or opened.small,
            opened.small_mask,
            lambda: opened.summary.skin,
        )
        assert isinstance(result, Picture)
        return result


def default_skin_for(look: Look, faces: Floats32) -> float:
    """The `keep_skin` that the page starts with."""
    return look._transform.skin.advised if len(faces) else 0.0


def kept_result(studio: Studio, recipe: Recipe) -> Result | None:
    kept: Result | None = studio.memory.get(recipe.look_key) or studio.memory.get(_shared(recipe))
    return kept


def result_of(
    studio: Studio, recipe: Recipe, job: Job, watcher: Progress | None = None, afresh: bool = False
) -> Result:
    kept = None if afresh else kept_result(studio, recipe)
    if kept is None:
        kept = _make(studio, recipe, job, watcher)
        is_private = afresh or kept.reached or not kept.is_repeatable
        studio.memory.put(recipe.look_key if is_private else _shared(recipe), kept)
    return kept


def _shared(recipe: Recipe) -> Recipe:
    """The cache key for a finished solve.

    It names no visitor, so that the opening example is solved only once for all of them.
    """
    return replace(recipe.look_key, visitor="")


def reference_of(studio: Studio, recipe: Recipe) -> Summary | Look:
    if recipe.palette is not None:
        return summarize(from_text(recipe.palette), "target", recipe.points)
    if recipe.target is None:
        raise ValueError("Choose a palette, or add a photo to take colors from.")
    opened = studio.open_reference(recipe.target)
    return opened.summary if isinstance(opened, OpenedPhoto) else opened.look


def _make(studio: Studio, recipe: Recipe, job: Job, watcher: Progress | None) -> Result:
    target, limit = reference_of(studio, recipe), studio.limits.solve_seconds
    if isinstance(target, Look):
        fields = {"status": "Done: the saved look is applied"}
        is_photo = bool(recipe.together) or studio.clip(recipe.source) is None
        skin = target.adjustments.get("keep_skin", target._transform.skin.kept)
        return Result(target, fields, {}, skin, is_photo or target.match is not None)
    source = _source_summary(studio, recipe, job)
    log = SolveLog(recipe.options | {"points": recipe.points})

    def progress(step: Step, number: int, preview: Callable[[], Look] | None) -> None:
        log.add(step, number)
        if watcher is not None:
            watcher(step, number, preview)

    # The look's solution is one of several, and does not tell that a later one was stopped.
    was_stopped = False

    def should_stop() -> bool:
        nonlocal was_stopped
        was_stopped = job.should_stop()
        return was_stopped

    if watcher is not None:
        job.live = log.so_far
    options = recipe.options | {"time_limit": limit}
    fitting = Fitting(recipe.match, recipe.points, options, None, progress, should_stop)
    (look,) = looks_for([source], [target], Mode(), fitting)
    job.live, solution = dict, look.solution
    assert solution is not None
    is_empty = solution.gamma == 0 and not solution.converged
    if job.is_abandoned or (is_empty and was_stopped):
        raise StopIteration
    if is_empty:
        raise ValueError(f"No stage was finished within the {solution.status}.")
    status = _ROUGH if was_stopped or not solution.converged else _done(look)
    if solution.status == Status.TIME_LIMIT:
        status += f" This server allows {limit:g} s a solve."
    match_notes = set(look._report.notes) - {*source.notes, *target.notes}
    report = {
        "status": status,
        "stopped": was_stopped,
        "notes": sorted(map(_reworded_for_page, match_notes)),
        "run": log.finished(solution),
        "clouds": packed_clouds(look._report),
        "regions": region_map(look._report, source, target),
    }
    reached = {} if solution.converged else {"gamma_f": solution.gamma}
    # Only a match of one solve, when it is stopped, equals that match at a lower gamma_f.
    is_repeatable = not was_stopped or (recipe.match == "palette" and bool(reached))
    skin = default_skin_for(look, source.faces)
    return Result(look, report, reached, skin, is_repeatable=is_repeatable)


def first_usable(studio: Studio, recipe: Recipe) -> tuple[PickedFile, OpenedPhoto]:
    """The photo that a saved look is baked for: of a set, the first that can be read.

    The command line makes the same choice.
    """
    for pick in recipe.together:
        with suppress(ValueError):
            return pick, studio.open_in_shoot(pick)
    return recipe.source.at(), studio.open(recipe.source.at(), "source")


def _done(look: Look) -> str:
    done = look._report.description or MATCHES[str(look.match)].title.lower()
    if other := look._report.suggestion:
        done += f". These photos are alike, so also try the {other} match."
    return f"Done: {_reworded_for_page(done)}"


def _reworded_for_page(text: str) -> str:
    """Reword a library message with the titles that the page shows.

    On the page, "palette" means a set of swatches, and not the match of that name.
    """
    for name, kind in MATCHES.items():
        text = text.replace(f"the {name} match", f"“{kind.title}”")
    return text.replace("the target's", "the reference's")


def _source_summary(studio: Studio, recipe: Recipe, job: Job) -> Summary:
    def summaries() -> Iterator[Summary]:
        for number, pick in enumerate(recipe.together, 1):
            job.send(status=f"Reading photo {number} of {len(recipe.together)}…")
            if job.is_stopped or job.is_abandoned:
                return
            with suppress(ValueError):  # skip a bad photo, whose error the filmstrip shows
                yield studio.open_in_shoot(pick).summary

    if not recipe.together:
        return studio.open(recipe.source, "source").summary
    try:
        photos = Unread(summaries(), len(recipe.together))
        return summarize_side(photos, "source", Fitting(points=recipe.points))
    finally:
        job.check_stop()
