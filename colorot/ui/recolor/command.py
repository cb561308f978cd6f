"""The command that makes what the page shows."""

import os
import shlex

from colorot.matches import DEFAULT
from colorot.ot.options import Options
from colorot.saving import Saving
from colorot.settings import POINTS, Controls, flag_of, pin_text
from colorot.ui.picks import PickedFile, file_stem
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.results import Result

_DEFAULTS = vars(Controls()) | vars(Options()) | {"points": POINTS, "match": DEFAULT}


def picture_name(recipe: Recipe, result: Result, source_suffix: str) -> str:
    variant = result.reached if result.is_repeatable else "stopped"
    return recipe.name(recipe.source.stem, recipe.saving.suffix or source_suffix, variant)


def default_look_name(recipe: Recipe) -> str:
    return f"{recipe.target.stem}-look" if recipe.target else palette_title(str(recipe.palette))


def look_title(recipe: Recipe) -> str:
    """The name inside a saved look, which Lightroom shows."""
    return recipe.look_name or default_look_name(recipe)


def look_file_name(recipe: Recipe, suffix: str) -> str:
    """It carries no hash, since the command takes the name inside the file from it."""
    return f"{file_stem(look_title(recipe), 200) or 'look'}{suffix}"


def palette_title(name: str) -> str:
    return name.replace("-", " & " if name in ("teal-orange", "black-white") else " ").capitalize()


def command_line(recipe: Recipe, result: Result, source_suffix: str) -> str:
    """The command that writes the same files as the downloads, or "" if there is none.

    It has to be run in the folder that holds the photos and the masks.
    """
    picture, look = picture_name(recipe, result, source_suffix), look_file_name(recipe, ".cube")
    sources, defaults = recipe.together or [recipe.source], _DEFAULTS
    flags = dict(vars(result.controls(recipe.controls)))
    is_saved = result.look.solution is None
    has_masks = any(source.strokes for source in sources)
    if not result.is_repeatable or (recipe.together and has_masks):
        return ""
    output = ["-o", "graded/" if recipe.together else picture, *_saving_flags(recipe.saving)]
    if is_saved and recipe.target:
        words = ["apply", _path(recipe.target), *map(_path, sources), *output]
        if has_masks:
            words += ["--mask", "source-mask.png"]
        if result.look.match is None:
            defaults = defaults | {"smooth": 0}
        defaults = defaults | dict(result.look.adjustments)
    else:
        reference = (
            ["--target", _path(recipe.target)]
            if recipe.target
            else ["--palette", str(recipe.palette)]
        )
        words = ["transfer", *map(_path, sources), *reference, *output, "--lut", look]
        if recipe.together:
            words.append("--together")
        for role, pick in ("source", recipe.source), ("target", recipe.target):
            if pick and pick.strokes:
                words += [f"--{role}-mask", f"{role}-mask.png"]
        flags |= (
            {"match": recipe.match} | recipe.options | result.reached | {"points": recipe.points}
        )
    for name, value in flags.items():
        if value is not None and value != defaults[name]:
            if name == "pins":
                texts = [*map(pin_text, value)] or [""]
            else:
                texts = [str(value).removesuffix(".0")]
            words += [word for text in texts for word in (flag_of(name), text)]
    # Windows shells take only double quotes, and its file names cannot contain them.
    if os.name == "nt":
        return " ".join(w if shlex.quote(w) == w else f'"{w}"' for w in ["colorot", *words])
    return shlex.join(["colorot", *words])


def _saving_flags(saving: Saving) -> list[str]:
    numbers = {"--quality": saving.quality, "--size": saving.size}
    words = [word for flag, value in numbers.items() if value for word in (flag, str(value))]
    return words if saving.location else [*words, "--no-location"]


def _path(pick: PickedFile) -> str:
    """A name that starts with a hyphen would be read as a flag."""
    return f"./{pick.file_name}" if pick.file_name.startswith("-") else pick.file_name
