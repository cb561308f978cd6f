"""One pair's way to a look: pictures -> Summary -> Match -> Solution -> Look."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, TypeAlias

from colorot.look import Look
from colorot.matches import DEFAULT, MATCHES, check_match
from colorot.matches.base import Match, NoMatchError, Solver
from colorot.matches.exact import ExactMatch, asks_for_exact_color
from colorot.matches.pairing import prepare_pair
from colorot.matches.skin import decide_skin
from colorot.matches.summary import PictureSummary, SetSummary, Summary, SwatchSummary, pool
from colorot.native import concurrently
from colorot.ot.solution import Step
from colorot.picture import PictureLike
from colorot.settings import POINTS
from colorot.swatches import Swatches

# What either side of a match is made from. A caller that matches one picture many times keeps the
# result of `summarize`, and passes that.
Side: TypeAlias = PictureLike | Swatches | Summary
# Called with each step of each solve, and that solve's number. Where a step ends a stage that can
# be shown, the last argument makes that stage's look, on any thread.
Progress: TypeAlias = Callable[[Step, int, Callable[[], Look] | None], object]


def fit_look(
    source: Side,
    target: Side,
    *,
    match: str = DEFAULT,
    points: int = POINTS,
    progress: Progress | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    shows_solve: bool = True,
    **solver_options: Any,
) -> Look:
    """The look that gives `source` the colors of `target`. See `colorot.fit` for the arguments.

    `should_stop` is asked at every step of the solver. Once it is true, the look is made from the
    last finished stage, and its solution has the status "cancelled". Without `shows_solve`, a
    transport that cannot change the look is left out, and the look may have no solution.
    """
    summaries = concurrently(
        partial(summarize, source, "source", points), partial(summarize, target, "target", points)
    )
    chosen = _find_match(match, summaries[0], summaries[1], points)

    def finished(look: Look) -> Look:
        skin = decide_skin(chosen, look, MATCHES[match].chooses)
        report = replace(look._report, keeps_skin=skin.kept > 0)
        return Look(replace(look._transform, skin=skin), report)

    def on_step(step: Step, number: int) -> None:
        if progress is not None:
            stage = step.solution if number == 1 and chosen.has_previews else None
            progress(step, number, (lambda: finished(chosen.preview(stage()))) if stage else None)
        if should_stop():
            raise StopIteration

    known = None if shows_solve else chosen.without_transport()
    return finished(known or chosen.fit(Solver(on_step, **solver_options)))


def summarize(given: Side, role: str, points: int, mask: PictureLike | None = None) -> Summary:
    """What a match needs of one side. `role` is "source" or "target"."""
    if isinstance(given, Summary):
        return given
    if isinstance(given, Swatches):
        return SwatchSummary.of(given, points)
    return PictureSummary.of(given, mask, points, role)


def summarize_set(
    pictures: Iterable[Side], count: int, role: str, points: int, finds_faces: bool = False
) -> Summary:
    """One summary of up to `count` pictures, which are read one at a time. See `pool`."""
    return pool((summarize(each, role, points) for each in pictures), count, finds_faces)


def _find_match(name: str, source: Summary, target: Summary, points: int) -> Match:
    """The match of that name, or the default one with a note if it cannot be used."""
    is_set = isinstance(source, SetSummary) or isinstance(target, SetSummary)
    check_match(name, isinstance(target, SwatchSummary), is_set)
    source, target = prepare_pair(source, target, points)
    if MATCHES[name].gives_exact_color and asks_for_exact_color(source, target):
        return ExactMatch(source, target, points)
    try:
        if isinstance(target, SwatchSummary) and not MATCHES[name].takes_swatches:
            raise NoMatchError(f"has nothing to go by in {target.name}")
        return _match_class(name).of(source, target, points)
    except NoMatchError as reason:
        source = source.with_note(f"{reason}; the {DEFAULT} match is used")
        return _match_class(DEFAULT).of(source, target, points)


def _match_class(name: str) -> type[Match]:
    """Matches are imported on first use, since some of their libraries are slow to load."""
    found: type[Match] = getattr(import_module(f"colorot.matches.{name}"), f"{name.title()}Match")
    return found
