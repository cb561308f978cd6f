"""The Recolor tab's layout."""

import json
from html import escape

import gradio as gr

from colorot.files.clips.formats import SUFFIXES as CLIP_SUFFIXES
from colorot.files.pictures.formats import BY_SUFFIX, RAW_SUFFIXES
from colorot.matches import MATCHES
from colorot.picture import Picture, reduced
from colorot.swatches import PALETTES, from_text
from colorot.ui.examples import EXAMPLES, example_path
from colorot.ui.hosting.limits import DESKTOP, NO_CLIPS, Limits
from colorot.ui.previews import data_url
from colorot.ui.recipe import FORMATS
from colorot.ui.recolor.command import palette_title
from colorot.ui.recolor.downloads import LOOKS
from colorot.ui.solver_controls import solver_controls
from colorot.ui.widgets import control_sliders, html_block, static


def add_recolor_tab(limits: Limits) -> None:
    with gr.Row(elem_id="studio"):
        with gr.Column(elem_id="workspace"):
            html_block(static("result.html"))
            html_block(static("choices.html").format(matches=match_buttons()))
            html_block(
                static("actions.html").format(looks=_look_buttons(), formats=_format_options())
            )
        with gr.Column(elem_id="photos"):
            html_block(static("correct.html").format(rows=control_sliders("correct")))
            html_block(_photos(limits))
            html_block(static("history.html"))
        with gr.Column(elem_id="adjusting"):
            html_block(static("adjust.html").format(rows=control_sliders("adjust")))
        with gr.Column(elem_id="solver"):
            html_block(f'<div class="solver-slot">{solver_controls(limits)}</div>')
            html_block(static("runs.html"))
    command = static("command.html") if limits is DESKTOP else ""
    html_block(static("details.html").format(command=command))


def match_buttons() -> str:
    """A button for each match. The first one is the page's default."""
    return "".join(
        f'<button class="match" data-match="{name}" data-takes-sets="{kind.takes_sets:d}"'
        f' data-takes-swatches="{kind.takes_swatches:d}" title="{kind.hint}" hidden>'
        f'<span class="face"></span><b>{kind.title}</b><small>{kind.hint}</small></button>'
        for name, kind in MATCHES.items()
    )


def _look_buttons() -> str:
    return "".join(
        f'<button class="save entry" data-kind="{suffix}">'
        f"<b>{title}</b><small>{use}</small></button>"
        for suffix, (title, use) in LOOKS.items()
    )


def _format_options() -> str:
    return "".join(f'<option value="{suffix}">{name}</option>' for suffix, name in FORMATS.items())


def _photos(limits: Limits) -> str:
    palettes = "".join(
        f'<button class="tile" data-palette="{name}" aria-pressed="false">'
        f'<span class="face" style="background-image: {_gradient(name)}"></span>'
        f"{palette_title(name)}</button>"
        for name in PALETTES
    )
    examples = "".join(
        f'<button class="example" data-source="{source}" data-target="{target}"'
        f' aria-label="Example: {source} in the colors of {target}">'
        f"{_swatch(source)}{_swatch(target)}</button>"
        for source, target in EXAMPLES
    )
    accepted = {
        "file": limits.upload_bytes,
        "photos": limits.shoot_photos,
        "shoot": limits.shoot_bytes,
        "clipRefusal": None if limits.takes_clips else NO_CLIPS,
        "clipSuffixes": CLIP_SUFFIXES,
        "suffixes": sorted({*BY_SUFFIX, *RAW_SUFFIXES}),
    }
    return static("photos.html").format(
        palettes=palettes, examples=examples, limits=escape(json.dumps(accepted))
    )


def _swatch(name: str) -> str:
    if name in PALETTES:
        return f'<span style="background-image: {_gradient(name)}"></span>'
    return f'<img src="{data_url(reduced(Picture.load(example_path(name)), 128))}" alt="">'


def _gradient(name: str) -> str:
    colors = from_text(name).colors
    stripes = (f"rgb{color} 0 {(k + 1) / len(colors):.0%}" for k, color in enumerate(colors))
    return f"linear-gradient(to top, {', '.join(stripes)})"
