"""The Explore tab's requests: one of its questions, or a sweep that the user has set up."""

import math
import time
from typing import Any

from colorot.checks import check_choice, check_number
from colorot.look import Look
from colorot.matches.summary import Summary
from colorot.ot.options import WARM_STARTS, Options
from colorot.picture import Picture
from colorot.pipeline import fit_look
from colorot.ui.explore.experiment import METHODS, Curve, Experiment
from colorot.ui.explore.questions import MOST_POINTS, QUESTIONS, SECONDS
from colorot.ui.explore.strip import plain_picture, strip
from colorot.ui.hosting.workers import Job
from colorot.ui.picks import OpenedPhoto
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import reference_of
from colorot.ui.studio import Studio

_SWEPT_GAMMAS = [2**exponent for exponent in range(4, 21)]
_STRIP_GAMMAS = [4**exponent for exponent in range(2, 9)]  # beyond them, no eye sees a change


def question(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    check_choice("question", sent.get("question"), list(QUESTIONS))
    asked, deadline = QUESTIONS[sent["question"]], time.monotonic() + SECONDS
    source, target = _open_pair(studio, recipe)
    points = min(recipe.points, MOST_POINTS)
    settings = recipe.options | {"points": points, "warm_start": Options.warm_start}
    experiment = asked.plan(settings, deadline - time.monotonic())
    _run(experiment, source, target, job, deadline)
    job.update(status="Done.", answer=asked.answer(experiment.curves))


def sweep(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """Solve with each of `methods` at doubling gamma_f, for `seconds` each."""
    check_choice("warm start", sent["warm_start"], WARM_STARTS)
    check_number("time limit", sent["seconds"], least=0, most=studio.limits.sweep_seconds)
    settings = recipe.options | {"points": recipe.points, "warm_start": sent["warm_start"]}
    curves = [Curve(method, settings) for method in METHODS if method in sent["methods"]]
    if not curves:
        raise ValueError("Choose at least one method.")
    charts = ("seconds", "gap"), ("passes", "gap")
    experiment = Experiment(curves, "gamma_f", _SWEPT_GAMMAS, sent["seconds"], charts)
    _run(experiment, *_open_pair(studio, recipe), job)
    if any(curve.rows for curve in curves):
        job.update(status="Done. Change a setting and sweep again to compare.")
    else:
        job.update(status="No solve was finished in time. Try fewer points, or more seconds.")


def _open_pair(studio: Studio, recipe: Recipe) -> tuple[OpenedPhoto, Summary]:
    source, target = studio.open(recipe.source, "source"), reference_of(studio, recipe)
    if not isinstance(target, Summary):
        raise ValueError("A saved look needs no solve. Choose a photo or a palette to explore.")
    return source, target


def _run(
    experiment: Experiment,
    source: OpenedPhoto,
    target: Summary,
    job: Job,
    deadline: float = math.inf,
) -> None:
    """Run the experiment, and keep the page's charts and its strip of pictures up with it."""
    pictures: dict[float, Picture] = {}

    def fit(**options: Any) -> Look:
        look = fit_look(source.summary, target, should_stop=job.should_stop, **options)
        job.check_stop()
        return look

    def live() -> dict[str, Any]:
        curves = [vars(curve) | {"rows": curve.rows[:]} for curve in experiment.curves]
        return {"curves": curves, "charts": experiment.charts, "varied": experiment.varied}

    def on_row(curve: Curve, look: Look) -> None:
        gamma = curve.rows[-1]["gamma_f"]
        is_shown = experiment.varied == "gamma_f" and curve is experiment.curves[0]
        if is_shown and gamma in _STRIP_GAMMAS:
            pictures[gamma] = plain_picture(look, source)
            job.update(strip=strip(pictures))

    job.live = live
    job.update(status="Measuring…")
    experiment.run(fit, on_row, deadline)
