"""The nodes that save a look and load one."""

from pathlib import Path
from typing import Any

import folder_paths

import colorot

from .inputs import CATEGORY, LOOK, Inputs

SUFFIXES = ".colorot", ".cube", ".xmp", ".png"
_FOLDERS = "colorot_looks"  # the name under which ComfyUI knows where looks lie
_SAVED = "looks"  # the folder for them in ComfyUI's output

folder_paths.add_model_folder_path(_FOLDERS, str(Path(folder_paths.models_dir, "luts")))
folder_paths.add_model_folder_path(_FOLDERS, str(Path(folder_paths.get_output_directory(), _SAVED)))


class SaveLook:
    DESCRIPTION = f"Saves a look in output/{_SAVED}, under a new number each time."
    CATEGORY, FUNCTION, RETURN_TYPES, OUTPUT_NODE = CATEGORY, "run", (), True

    @classmethod
    def INPUT_TYPES(cls) -> dict[str, Inputs]:
        tip = (
            ".colorot holds the whole look. The others hold one table: .cube for video editors,"
            " .xmp for Lightroom, and .png as a Hald picture."
        )
        return {
            "required": {
                "look": (LOOK, {}),
                "filename_prefix": ("STRING", {"default": "look"}),
                "suffix": (list(SUFFIXES), {"tooltip": tip}),
            }
        }

    def run(self, look: colorot.Look, filename_prefix: str, suffix: str) -> dict[str, Any]:
        saved = Path(folder_paths.get_output_directory(), _SAVED)
        folder, stem, number, *_ = folder_paths.get_save_image_path(filename_prefix, str(saved))
        path = Path(folder, f"{stem}_{number:05}_{suffix}")
        look.save(path)
        return {"ui": {"text": [path.name]}}


class LoadLook:
    DESCRIPTION = f"Loads a look or a table from models/luts or output/{_SAVED}."
    CATEGORY, FUNCTION, RETURN_TYPES, RETURN_NAMES = CATEGORY, "run", (LOOK,), ("look",)

    @classmethod
    def INPUT_TYPES(cls) -> dict[str, Inputs]:
        # ComfyUI's own list is cached, and misses a folder that was made after its first use.
        names = {
            path.relative_to(folder).as_posix()
            for folder in folder_paths.get_folder_paths(_FOLDERS)
            for path in Path(folder).rglob("*")
            if path.suffix.lower() in SUFFIXES
        }
        return {"required": {"file": (sorted(names), {})}}

    @classmethod
    def IS_CHANGED(cls, file: str) -> str:
        status = Path(folder_paths.get_full_path_or_raise(_FOLDERS, file)).stat()
        return f"{status.st_mtime_ns} {status.st_size}"

    def run(self, file: str) -> tuple[colorot.Look]:
        look = colorot.Look.load(folder_paths.get_full_path_or_raise(_FOLDERS, file))
        # A plain table is applied as other programs apply it.
        return (look if look.match else look.adjusted(smooth=0),)
