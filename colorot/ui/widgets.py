"""Pieces that both tabs use."""

import json
from html import escape
from importlib.resources import files

import gradio as gr

from colorot.settings import CONTROLS, Controls


def static(name: str) -> str:
    return (files("colorot.ui") / "static" / name).read_text(encoding="utf-8")


def html_block(html: str, script: str | None = None) -> gr.HTML:
    return gr.HTML(html, js_on_load=script, apply_default_css=False)


def importing(module: str) -> str:
    """JavaScript that loads one of the page's scripts, wherever the page is served."""
    return f'import(window.gradio_config.root.replace(/\\/?$/, "/studio/scripts/{module}.js"))'


def slider(
    name: str, title: str, tip: str, span: tuple[float, float, float], default: float
) -> str:
    """The HTML of a slider with a field to type in. `scripts/sliders.js` makes it work.

    `span` holds the lowest position, the highest, and the step between positions.
    """
    low, high, step = span
    return static("slider.html").format(
        name=name, title=title, tip=tip, low=low, high=high, step=step, default=default
    )


def control_sliders(card: str) -> str:
    """The HTML of the sliders on one card. `scripts/adjusting.js` ties each to its control."""
    rows = []
    for name, control in sorted(CONTROLS.items(), key=lambda item: item[1].is_last):
        if control.card == card:
            tip = control.complement or control.meaning
            if card != "solver":  # which shows its tips in a single short line
                tip += ". A double click resets it"
            described = {
                "name": name,
                "default": getattr(Controls, name),
                "isComplement": bool(control.complement),
                "isInStops": control.is_in_stops,
            }
            rows.append(
                static("adjustment.html").format(
                    name=control.slider or name,
                    control=escape(json.dumps(described)),
                    title=control.title,
                    tip=escape(tip[0].upper() + tip[1:]),
                    least=control.least,
                    most=control.most,
                    unit="stops" if control.is_in_stops else "percent",
                    # A phone's number pad has no minus sign.
                    keys="text" if control.least < 0 else "numeric",
                )
            )
    return "".join(rows)


def choice(name: str, title: str, tip: str, choices: dict[str, str], default: str) -> str:
    """The HTML of a row of radio buttons. `choices` has the label of each value."""
    buttons = "".join(
        f'<label><input type="radio" name="{name}" value="{value}"> {label}</label>'
        for value, label in choices.items()
    )
    return static("choice.html").format(
        name=name, title=title, tip=tip, buttons=buttons, default=default
    )
