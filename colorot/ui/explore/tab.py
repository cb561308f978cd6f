"""The Explore tab's layout."""

import gradio as gr

from colorot.ot.options import Options
from colorot.ui.charts import gap_chart
from colorot.ui.explore.sweep import METHODS
from colorot.ui.hosting.limits import Limits
from colorot.ui.widgets import add_problem, add_schedule, choice, importing, slider, static, view

POINTS = 1024  # few enough for the slowest method to draw a curve in seconds


def add_explore_tab(limits: Limits) -> None:
    charts = {against: gap_chart([], against) for against in ("seconds", "passes")}
    with gr.Row(elem_id="lab"):
        with gr.Column(elem_id="findings"):
            start = importing("explore") + ".then((module) => module.mountExplore())"
            view(static("explore.html").format_map(charts), start)
        with gr.Column(elem_id="trial"):
            methods = list(METHODS)
            gr.CheckboxGroup(
                methods, value=methods, label="Methods", elem_id="methods", interactive=True
            )
            add_schedule("explore")
            add_problem("explore", POINTS, limits.points)
            starts = {"taylor": "Taylor", "scaling": "ε-scaling"}
            info = "How a stage guesses its potentials from the last."
            choice("warm-start", "Warm start", info, starts, Options.warm_start)
            info = "Seconds for each method's whole curve."
            slider("seconds", "Time limit", info, (1, limits.sweep_seconds, 1), 3)
