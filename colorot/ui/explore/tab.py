"""The Explore tab's layout."""

from colorot.ot.options import Options
from colorot.ui.explore.experiment import METHODS
from colorot.ui.explore.questions import QUESTIONS
from colorot.ui.hosting.limits import Limits
from colorot.ui.widgets import choice, html_block, importing, slider, static

SWEEP_SECONDS = 5  # with fewer, the slowest method finishes too few solves to make a curve
_WARM_STARTS = {"taylor": "Taylor", "scaling": "ε-scaling"}


def add_explore_tab(limits: Limits) -> None:
    questions = "".join(
        f'<button class="question" data-question="{name}" aria-pressed="false">{each.text}</button>'
        for name, each in QUESTIONS.items()
    )
    methods = "".join(
        f'<label><input type="checkbox" value="{name}"> {name}</label>' for name in METHODS
    )
    tip = "How a stage guesses its potentials from the last ones."
    warm_start = choice("warm-start", "Warm start", tip, _WARM_STARTS, Options.warm_start)
    span = 1, limits.sweep_seconds, 1
    seconds = slider("seconds", "Time limit", "Seconds for each method.", span, SWEEP_SECONDS)
    html = static("explore.html").format(
        questions=questions, methods=methods, settings=warm_start + seconds
    )
    html_block(html, importing("explore") + ".then((module) => module.mountExplore())")
