"""The nodes that match colors, fit a look and apply one."""

import math
from collections.abc import Callable
from typing import Any

from comfy.model_management import throw_exception_if_processing_interrupted
from comfy.utils import ProgressBar

import colorot

from .inputs import (
    CATEGORY,
    CONTROLS,
    LOOK,
    MASK,
    MASKS,
    PICTURES,
    SMOOTH,
    SOLVER,
    Inputs,
    changed_controls,
    fit_options,
    real_mask,
)

MODES: dict[str, dict[str, bool]] = {
    "each": {},
    "paired": {"paired": True},
    "together": {"together": True},
    "follow": {"follow": True},
    "paired, together": {"paired": True, "together": True},
    "paired, follow": {"paired": True, "follow": True},
}
_TICKS = 100  # of the bar for each frame


class MatchColors:
    DESCRIPTION = "Gives pictures or frames the colors of a reference."
    CATEGORY, FUNCTION, RETURN_TYPES = CATEGORY, "run", ("IMAGE",)

    @classmethod
    def INPUT_TYPES(cls) -> dict[str, Inputs]:
        tip = (
            "each: a look for each picture. paired: each frame against the reference's frame of the"
            " same number. together: one look for all. follow: a look for each shot, held steady."
        )
        mode: Inputs = {"mode": (list(MODES), {"tooltip": tip})}
        return {"required": PICTURES | mode, "optional": MASKS | CONTROLS | SMOOTH | SOLVER}

    def run(
        self, image: Any, reference: Any, mode: str, smooth: float = 1, **values: Any
    ) -> tuple[Any]:
        options = fit_options(values) | changed_controls(values) | MODES[mode]
        progress = _progress(len(image), values)
        return (colorot.transfer(image, reference, smooth=smooth, progress=progress, **options),)


class FitLook:
    DESCRIPTION = "Finds one look for all the pictures, to apply to others or to save."
    CATEGORY, FUNCTION, RETURN_TYPES, RETURN_NAMES = CATEGORY, "run", (LOOK,), ("look",)

    @classmethod
    def INPUT_TYPES(cls) -> dict[str, Inputs]:
        tip = "The images and the references are the same pictures, before and after one edit."
        paired: Inputs = {"paired": ("BOOLEAN", {"default": False, "tooltip": tip})}
        return {"required": PICTURES | paired, "optional": MASKS | CONTROLS | SMOOTH | SOLVER}

    def run(
        self, image: Any, reference: Any, paired: bool, smooth: float = 1, **values: Any
    ) -> tuple[colorot.Look]:
        progress = _progress(1, values)
        look = colorot.fit(
            image, reference, paired=paired, progress=progress, **fit_options(values)
        )
        # With `smooth` among the look's own controls, a table that is saved from it is smooth too.
        return (look.adjusted(smooth=smooth, **changed_controls(values)),)


class ApplyLook:
    DESCRIPTION = "Applies a look. A control at its default keeps the look's own value."
    CATEGORY, FUNCTION, RETURN_TYPES = CATEGORY, "run", ("IMAGE",)

    @classmethod
    def INPUT_TYPES(cls) -> dict[str, Inputs]:
        required: Inputs = {"image": PICTURES["image"], "look": (LOOK, {})}
        return {"required": required, "optional": MASK | CONTROLS}

    def run(self, image: Any, look: colorot.Look, mask: Any = None, **values: Any) -> tuple[Any]:
        """`Look.apply` takes a whole batch too, but could then not be watched or cancelled."""
        look, mask = look.adjusted(**changed_controls(values)), real_mask(mask)
        masks = [None] if mask is None else mask.reshape(-1, *mask.shape[-2:])
        if len(masks) not in (1, len(image)):
            wanted = f"one mask, or one for each of the {len(image)} pictures"
            raise ValueError(f"mask must be {wanted}, got {len(masks)}")
        result, bar = image.clone(), ProgressBar(len(image))
        for number, frame in enumerate(image):
            throw_exception_if_processing_interrupted()
            if (own := masks[number % len(masks)]) is None or own.any():
                result[number] = look.apply(frame, mask=own)
            bar.update(1)
        return (result,)


def _progress(frames: int, values: dict[str, Any]) -> Callable[[Any], None]:
    """A `progress` for the library, which moves ComfyUI's bar and obeys its Cancel."""
    bar, finished, shown = ProgressBar(_TICKS * frames), 0, 0
    gamma_f: Any = values.get("gamma_f", SOLVER["gamma_f"][1]["default"])

    def on_step(step: Any) -> None:
        nonlocal finished, shown
        throw_exception_if_processing_interrupted()
        if step.points:
            done = finished + math.log1p(step.gamma) / math.log1p(gamma_f)
        else:  # a step between two frames
            done = finished = step.passes
        shown = max(shown, int(_TICKS * min(done, frames)))
        bar.update_absolute(shown)

    return on_step
