"""The Recolor tab: its layout and its events."""

from collections.abc import Iterator
from typing import Any

import gradio as gr

from colorot.ot.options import Options
from colorot.picture import Picture, reduced
from colorot.settings import POINTS, Controls
from colorot.ui.charts import convergence_chart
from colorot.ui.examples import PAIRS, example_path
from colorot.ui.hosting.workers import explain
from colorot.ui.previews import data_url
from colorot.ui.recolor.downloads import render_download
from colorot.ui.recolor.job import Recolor, paint
from colorot.ui.studio import Studio, from_exponent
from colorot.ui.widgets import (
    Frame,
    connect,
    on_change,
    power_slider,
    slider,
    solver_controls,
    stamp_of,
    static,
    view,
)


def add_recolor_tab(studio: Studio) -> None:
    with gr.Row(elem_id="studio"):
        with gr.Column(scale=0, min_width=264):
            view(_pickers(studio), "mountPickers")
        with gr.Column(scale=1, min_width=340):
            view(static("result.html"), "mountResult")
            with gr.Row(elem_id="look"):
                controls = [
                    slider(label, info, (0, 1, 0.01), value, min_width=170, elem_id=name)
                    for name, label, info, value in (
                        ("strength", "Strength", "How far the colors move.", Controls.strength),
                        ("smooth", "Smoothing", "Holds back noise and blocks.", Controls.smooth),
                        (
                            "keep",
                            "Keep lightness",
                            "Changes only the colors.",
                            Controls.keep_lightness,
                        ),
                    )
                ]
        with gr.Column(scale=0, min_width=350):
            view(static("chart.html").format(chart=convergence_chart([])))
            precision = power_slider(
                "Precision γ_f",
                "Higher is closer to the optimum, and slower.",
                2**4,
                2**20,
                Options.gamma_f,
                "gamma",
            )
            settings = [precision, *solver_controls(studio.limits, "recolor", POINTS)]
    view(static("details.html"), "mountDetails")
    on_change(settings, "settingChanged")
    on_change(controls, "controlChanged")
    _add_events(studio, controls, settings)


def _add_events(studio: Studio, controls: list[gr.Slider], settings: list[Any]) -> None:
    def recolor(
        request: gr.Request, sent: Any, strength: float, smooth: float, keep_lightness: float,
        gamma: float, q: float, p: float, points: float, cost: str,
    ) -> Iterator[Frame]:  # fmt: skip
        stamp, visit = stamp_of(sent), studio.visits.enter(request.session_hash)
        visit.adjust(Controls(strength, smooth, keep_lightness), stamp)
        options = {"cost": cost, "gamma_f": from_exponent("gamma_f", gamma), "q": q, "p": p}
        job = Recolor(studio, visit, sent, from_exponent("points", points), options)
        visit.begin(job, stamp)
        visit.accept(job, None)  # the last result is stale even if this job never runs
        yield from job.watch(studio.workers)

    def adjust(
        request: gr.Request, sent: Any, strength: float, smooth: float, keep_lightness: float
    ) -> Frame:
        stamp, visit = stamp_of(sent), studio.visits.get(request.session_hash)
        visit.adjust(Controls(strength, smooth, keep_lightness), stamp)
        with studio.brushes:
            return {"stamp": stamp} | paint(visit)

    def stop(request: gr.Request, sent: Any) -> Frame:
        studio.visits.get(request.session_hash).begin(None, stamp_of(sent))
        return {}

    def download(
        request: gr.Request, sent: Any, strength: float, smooth: float, keep_lightness: float
    ) -> Frame:
        stamp, result = stamp_of(sent), studio.visits.get(request.session_hash).result
        if result is None:
            return {"stamp": stamp, "expired": True}
        try:
            chosen = Controls(strength, smooth, keep_lightness)
            future = studio.workers.submit(
                lambda: render_download(studio, result, chosen, sent.get("kind"))
            )
            path, notes = future.result()
        except Exception as error:
            return {"stamp": stamp, "error": explain(error)}
        return {"stamp": stamp, "file": str(path), "name": path.name, "notes": notes}

    connect("recolor", recolor, [*controls, *settings])
    connect("adjust", adjust, controls, queue=False)
    connect("stop", stop, queue=False)
    connect("download", download, controls)


def _pickers(studio: Studio) -> str:
    thumbnails = {
        name: data_url(reduced(Picture.load(example_path(name)), 128))
        for name in {name for pair in PAIRS for name in pair}
    }
    examples = "".join(
        f'<button class="example" data-source="{source}" data-target="{target}"'
        f' aria-label="Example: {source} in the colors of {target}">'
        f'<img src="{thumbnails[source]}" alt=""><img src="{thumbnails[target]}" alt=""></button>'
        for source, target in PAIRS
    )
    source, target = (
        static("picker.html").format(role=role, label=label, most_bytes=studio.limits.upload_bytes)
        for role, label in (("source", "Your photo"), ("target", "Take colors from"))
    )
    return static("pickers.html").format(source=source, target=target, examples=examples)
