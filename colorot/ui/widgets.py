"""Pieces that both tabs use.

Gradio draws the controls and carries the events. The pictures and charts are plain HTML that the
scripts in `static/` keep up to date from *feeds*: hidden components whose value is a frame.
"""

import json
import math
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import Any

import gradio as gr

from colorot.ot.options import Options
from colorot.ui.hosting.limits import Limits

Frame = dict[str, Any]


def static(name: str) -> str:
    return (files("colorot.ui") / "static" / name).read_text(encoding="utf-8")


def view(html: str, mount: str = "", **layout: Any) -> gr.HTML:
    """Fixed HTML, handed once to the script function `colorot.<mount>`."""
    script = f"colorot.{mount}(element, upload)" if mount else None
    return gr.HTML(html, js_on_load=script, apply_default_css=False, **layout)


def connect(
    name: str, handler: Callable[..., Any], inputs: Sequence[Any] = (), queue: bool = True
) -> None:
    """Let the script call `colorot.send(name, ...)`, and give it what `handler` returns or yields.

    The handler gets what the script sent, then the values of `inputs`.
    """
    script = f"colorot.connect('{name}', props, watch, () => trigger('submit'))"
    feed: Any = gr.HTML(html_template="", js_on_load=script, elem_classes="feed")
    sent = gr.HTML(html_template="", js_on_load=None, elem_classes="feed")
    # A number typed outside a slider's range would make Gradio refuse the whole event.
    spans = [[c.minimum, c.maximum] if isinstance(c, gr.Slider) else None for c in inputs]
    event = feed.submit(
        handler,
        [sent, *inputs],
        feed,
        js=f"(_, ...values) => colorot.outgoing('{name}', values, {json.dumps(spans)})",
        api_visibility="private",
        show_progress="hidden",
        concurrency_limit=None,  # `Workers` bounds the work, and can tell a visitor so
        trigger_mode="multiple",
        queue=queue,
    )
    event.failure(None, js=f"() => colorot.failed('{name}')")


def on_change(controls: Sequence[Any], function: str) -> None:
    gr.on([control.change for control in controls], None, js=f"() => colorot.{function}()")


def slider(
    label: str, info: str, span: tuple[float, float, float], value: float, **more: Any
) -> gr.Slider:
    low, high, step = span
    return gr.Slider(low, high, value, step=step, label=label, info=info, buttons=[], **more)


def power_slider(label: str, info: str, low: int, high: int, value: float, name: str) -> gr.Slider:
    """Moves the exponent, and shows the real value in its label."""
    exponents = math.log2(low), math.log2(high), 1
    control = slider(
        f"{label} = {value:,}",
        info,
        exponents,
        math.log2(value),
        elem_id=name,
        elem_classes="power",
    )
    control.change(None, control, js=f"(exponent) => colorot.showPower('{name}', exponent)")
    return control


def solver_controls(limits: Limits, tab: str, points: int) -> list[Any]:
    """q, p, the cost and the number of points."""
    return [
        slider(
            "Growth q",
            "How much γ grows from one stage to the next.",
            (1.05, 4, 0.01),
            Options.q,
            elem_id=f"{tab}-q",
        ),
        slider(
            "Tightening p",
            "How exactly each stage is solved: to about 1 / γᵖ.",
            (1, 2, 0.05),
            Options.p,
            elem_id=f"{tab}-p",
        ),
        power_slider(
            "Points",
            "How many colors stand for each photo.",
            2**8,
            limits.points,
            points,
            f"{tab}-points",
        ),
        gr.Radio(
            [("L2² (smooth)", "l2sq"), ("L1 (city block)", "l1")],
            value=Options.cost,
            label="Cost",
            info="What moving one color to another costs.",
            elem_id=f"{tab}-cost",
        ),
    ]


def stamp_of(sent: Any) -> float:
    """The number that orders a page's requests."""
    if not (isinstance(sent, dict) and isinstance(sent.get("stamp"), int | float)):
        raise gr.Error(
            "This event belongs to the page. Programs use /transfer.", print_exception=False
        )
    return float(sent["stamp"])
