"""The nodes' sockets and widgets, and the library's arguments that they stand for."""

from typing import Any, TypeAlias

Inputs: TypeAlias = dict[str, tuple[Any, dict[str, Any]]]

CATEGORY, LOOK = "image/colorot", "COLOROT_LOOK"
_NO_ALPHA = 64, 64  # Load Image gives a black mask of this size for a picture without alpha


def _slider(default: float, least: float, most: float, tip: str) -> tuple[str, dict[str, Any]]:
    return "FLOAT", {"default": default, "min": least, "max": most, "step": 0.01, "tooltip": tip}


PICTURES: Inputs = {
    "image": ("IMAGE", {"tooltip": "The pictures or frames to change."}),
    "reference": ("IMAGE", {"tooltip": "The pictures whose colors they take."}),
    "match": (
        ["auto", "scene", "grade", "palette", "content"],
        {
            "tooltip": "auto chooses. scene needs a shared view, grade copies only the style,"
            " palette takes every color, and content matches region to region."
        },
    ),
}
MASK: Inputs = {"mask": ("MASK", {"tooltip": "White where the image is matched and changed."})}
MASKS: Inputs = MASK | {
    "reference_mask": ("MASK", {"tooltip": "White where the reference's colors count."})
}
SOLVER: Inputs = {
    "gamma_f": (
        "INT",
        {"default": 4096, "min": 16, "max": 2**20, "tooltip": "γ_f. Higher is more exact."},
    ),
    "points": (
        "INT",
        {"default": 4096, "min": 16, "max": 2**17, "tooltip": "Colors that stand for a picture."},
    ),
}
SMOOTH: Inputs = {"smooth": _slider(1, 0, 1, "At 1, noise and JPEG blocks are not amplified.")}
CONTROLS: Inputs = {
    "strength": _slider(1, 0, 1.5, "How strongly the look applies."),
    "keep_lightness": _slider(0, 0, 1, "How much of the image's lightness is kept."),
    "keep_color": _slider(0, 0, 1, "How much of the image's color is kept."),
    "keep_skin": _slider(-1, -1, 1, "How much skin is protected. Below 0, the match chooses."),
    "exposure": _slider(0, -3, 3, "Brighter or darker, in stops."),
    "shadows": _slider(0, -1, 1, "Lighter or darker shadows."),
    "highlights": _slider(0, -1, 1, "Lighter or darker highlights."),
    "warmth": _slider(0, -1, 1, "Toward amber or blue."),
    "tint": _slider(0, -1, 1, "Toward magenta or green."),
    "saturation": _slider(0, -1, 1, "Stronger or weaker colors."),
    "pins": (
        "STRING",
        {
            "default": "",
            "tooltip": "#4a7d2c=#7d8a2e turns a color of the image into another, and #c0392b alone"
            " keeps it. Put spaces or commas between pins.",
        },
    ),
}


def changed_controls(values: dict[str, Any]) -> dict[str, Any]:
    """The controls that are off their defaults, so that a look keeps its own for the others."""
    changed = {
        name: values[name]
        for name, (_, options) in CONTROLS.items()
        if values.get(name, options["default"]) != options["default"]
    }
    if changed.get("keep_skin", 0) < 0:
        del changed["keep_skin"]
    if "pins" in changed:
        pins = (text.partition("=") for text in changed["pins"].replace(",", " ").split())
        changed["pins"] = [(old, new or None) for old, _, new in pins]
    return changed


def fit_options(values: dict[str, Any]) -> dict[str, Any]:
    """The arguments that `colorot.fit` and `colorot.transfer` share."""
    masks = {"source_mask": values.get("mask"), "target_mask": values.get("reference_mask")}
    options = {name: values[name] for name in ("match", *SOLVER) if name in values}
    return options | {name: real_mask(mask) for name, mask in masks.items()}


def real_mask(mask: Any) -> Any:
    return None if mask is None or (mask.shape[-2:] == _NO_ALPHA and not mask.any()) else mask
