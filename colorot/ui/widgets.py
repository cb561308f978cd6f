"""Pieces that both tabs use. Gradio draws the controls, which `scripts/controls.js` reads by id."""

import math
from importlib.resources import files
from typing import Any

import gradio as gr

from colorot.ot.options import Options


def static(name: str) -> str:
    return (files("colorot.ui") / "static" / name).read_text(encoding="utf-8")


def view(html: str, script: str | None = None) -> gr.HTML:
    return gr.HTML(html, js_on_load=script, apply_default_css=False)


def importing(module: str) -> str:
    """JavaScript that loads one of the page's scripts, wherever the page is served."""
    return f'import(window.gradio_config.root.replace(/\\/?$/, "/studio/scripts/{module}.js"))'


def slider(
    name: str, label: str, info: str | None, span: tuple[float, float, float], value: float
) -> gr.Slider:
    low, high, step = span
    return gr.Slider(
        low,
        high,
        value,
        step=step,
        label=label,
        info=info,
        buttons=[],
        elem_id=name,
        interactive=True,
    )


def power_slider(name: str, label: str, info: str, low: int, high: int, value: float) -> gr.Slider:
    """A slider for powers of two. It moves the exponent, and its label shows the value."""
    return slider(name, label, info, (math.log2(low), math.log2(high), 1), math.log2(value))


def choice(name: str, label: str, info: str, choices: dict[str, str], value: str) -> gr.Radio:
    pairs: list[Any] = [(text, key) for key, text in choices.items()]
    return gr.Radio(pairs, value=value, label=label, info=info, elem_id=name, interactive=True)


def add_schedule(tab: str) -> None:
    growth = "How much γ grows at each stage."
    slider(f"{tab}-q", "Growth q", growth, (1.05, 4, 0.01), Options.q)
    tightening = "Each stage is solved to about 1 / γᵖ."
    slider(f"{tab}-p", "Tightening p", tightening, (1, 2, 0.05), Options.p)


def add_problem(tab: str, points: int, most_points: int) -> None:
    info = "How many colors stand for each photo."
    power_slider(f"{tab}-points", "Points", info, 2**8, most_points, points)
    costs = {"l2sq": "L2² (smooth)", "l1": "L1 (city block)"}
    choice(f"{tab}-cost", "Cost", "What moving one color to another costs.", costs, Options.cost)
