"""The Explore tab: its layout and its events."""

from collections.abc import Iterator
from typing import Any

import gradio as gr

from colorot.ot.options import Options
from colorot.ui.explore.runs import runs_frame, write_csv
from colorot.ui.explore.sweep import METHODS, Sweep
from colorot.ui.hosting.workers import explain
from colorot.ui.studio import Studio, from_exponent
from colorot.ui.widgets import Frame, connect, slider, solver_controls, stamp_of, static, view

POINTS = 1024  # few enough for the slowest method to draw a curve in seconds


def add_explore_tab(studio: Studio) -> None:
    with gr.Row(elem_id="lab"):
        with gr.Column(scale=1, min_width=340):
            view(static("explore.html").format_map(runs_frame([])), "mountExplore")
        with gr.Column(scale=0, min_width=350):
            methods = gr.CheckboxGroup(
                METHODS, value=list(METHODS), label="Methods", elem_id="methods"
            )
            solver = solver_controls(studio.limits, "explore", POINTS)
            warm_start = gr.Radio(
                [("Taylor", "taylor"), ("ε-scaling", "scaling")],
                value=Options.warm_start,
                label="Warm start",
                info="How a stage guesses its potentials from the last.",
            )
            span = 1, studio.limits.sweep_seconds, 1
            seconds = slider(
                "Time limit", "Seconds for each method's whole curve.", span, 5, elem_id="seconds"
            )
            multiscale = gr.Checkbox(
                label="Multiscale (off is the paper's algorithm)", elem_id="multiscale"
            )
    _add_events(studio, [methods, seconds, *solver, warm_start, multiscale])


def _add_events(studio: Studio, controls: list[Any]) -> None:
    def sweep(
        request: gr.Request, sent: Any, methods: list[str], seconds: float, q: float, p: float,
        points: float, cost: str, warm_start: str, multiscale: bool,
    ) -> Iterator[Frame]:  # fmt: skip
        stamp, visit = stamp_of(sent), studio.visits.enter(request.session_hash)
        options = {
            "cost": cost,
            "q": q,
            "p": p,
            "warm_start": warm_start,
            "multiscale": bool(multiscale),
        }
        job = Sweep(studio, visit, sent, methods, seconds, from_exponent("points", points), options)
        visit.begin(job, stamp)
        for frame in job.watch(studio.workers):
            yield frame | {"stamp": stamp}

    def clear(request: gr.Request, sent: Any) -> Frame:
        studio.visits.get(request.session_hash).runs = []
        return {"stamp": stamp_of(sent), "strip": []} | runs_frame([])

    def export(request: gr.Request, sent: Any) -> Frame:
        stamp, runs = stamp_of(sent), studio.visits.get(request.session_hash).runs
        try:
            if not runs:
                raise ValueError("The server has let go of this idle page's runs. Run them again.")
            path = studio.storage.new_path("colorot-runs.csv")
            write_csv(runs, path)
        except Exception as error:
            return {"stamp": stamp, "status": explain(error), "failed": True}
        return {"stamp": stamp, "file": str(path), "name": path.name}

    connect("sweep", sweep, controls)
    connect("clear", clear, queue=False)
    connect("export", export, queue=False)
