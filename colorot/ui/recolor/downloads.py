"""The downloads: the full-size picture, a whole shoot, the look, and masks."""

import os
import re
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from PIL import Image

from colorot.files.errors import FileError
from colorot.files.luts.whole import SUFFIX as WHOLE
from colorot.look import file_ready
from colorot.matches import MATCHES
from colorot.media import Photo
from colorot.picture import Picture
from colorot.saving import Saving
from colorot.settings import Controls
from colorot.ui.hosting.storage import Storage
from colorot.ui.hosting.workers import Job, explain
from colorot.ui.picks import PickedFile, download_suffix
from colorot.ui.recipe import Recipe
from colorot.ui.recolor.closeups import full_size
from colorot.ui.recolor.command import look_file_name, look_title, picture_name
from colorot.ui.recolor.results import Result, first_usable, result_of
from colorot.ui.studio import Studio

LOOKS = {
    WHOLE: ("colorot look", "keeps everything, to use and change here again"),
    ".cube": ("3D LUT (.cube)", "for Resolve, Premiere, Final Cut and Photoshop"),
    ".xmp": ("Lightroom profile", "for Lightroom and Camera Raw: import it as a profile"),
    ".png": ("Hald PNG", "for RawTherapee, darktable, G'MIC and ffmpeg"),
}
_APPROXIMATION = (
    "Only a colorot look tells regions apart. The others just come close to this picture."
)
_MASKED = (
    "A look holds no mask. This one is made for the selected part alone, and can turn all else"
    " garish: use it under the same mask, or clear the mask first."
)


def look_warnings(recipe: Recipe, result: Result) -> list[str]:
    warnings, is_fitted = [], result.look.solution is not None
    if is_fitted and any(pick.strokes for pick in recipe.together or [recipe.source]):
        warnings.append(_MASKED)
    if result.look._report.is_approximate:
        warnings.append(_APPROXIMATION)
    return warnings


def download(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """`kind` is "picture", "source-mask", "target-mask", or a look's extension."""
    kind, source, result = sent["kind"], recipe.source, result_of(studio, recipe, job)
    notes: list[str] = []
    if kind == "picture":
        picture = full_size(studio, recipe, job, keep=False)
        name = picture_name(recipe, result, download_suffix(picture))
        path, notes = store_picture(studio.storage, picture, name, recipe.saving)
    elif kind in LOOKS:
        path = studio.storage.new_path(look_file_name(recipe, kind))
        first, _ = first_usable(studio, recipe)
        look = file_ready(
            result.adjusted(recipe.controls), studio.picture(first), studio.mask(first), path
        )
        saver = studio.clip(first) or Photo
        notes = [
            note.removeprefix(f"{path.parent}{os.sep}")
            for note in saver.save_look(look, path, None, False, look_title(recipe))
        ]
        # The name inside the file stays as typed, but these two signs would break its URL.
        path = path.rename(path.with_name(re.sub("[%#]", "_", path.name)))
        notes += look_warnings(recipe, result)
        if kind == WHOLE and _APPROXIMATION in notes:
            notes.remove(_APPROXIMATION)
    else:
        pick = {"source-mask": source, "target-mask": recipe.target}.get(kind)
        if pick is None or (mask := studio.mask(pick)) is None:
            raise ValueError("There is no such mask.")
        Image.fromarray(mask).save(path := studio.storage.new_path(f"{kind}.png"), compress_level=1)
    job.update(file=str(path), name=path.name, notes=notes)


def download_shoot(studio: Studio, recipe: Recipe, sent: dict[str, Any], job: Job) -> None:
    """A zip of all `photos`, without any that fail. `ownControls` has those of each of them."""
    photos, notes, names = [PickedFile.parse(each) for each in sent["photos"]], [], set[str]()
    if len(photos) > studio.limits.shoot_photos:
        raise ValueError(
            f"Sorry, this server takes up to {studio.limits.shoot_photos} photos at once."
        )
    studio.require([*photos, *recipe.picks])
    stem = "shoot-one-look" if recipe.together else "shoot"
    controls = [Controls(**each) for each in sent.get("ownControls", ())]
    controls = controls or [recipe.controls] * len(photos)
    whole_shoot = replace(recipe, together=tuple(photos)).of_whole_set
    path = studio.storage.new_path(whole_shoot.name(stem, ".zip", controls))
    by_match: dict[str, list[str]] = {}
    with zipfile.ZipFile(path, "w") as archive:
        for done, (pick, adjusted) in enumerate(zip(photos, controls, strict=True)):
            job.send(
                status=f"Making the zip: photo {done + 1} of {len(photos)}…",
                progress=done / len(photos),
            )
            job.check_stop()
            try:
                studio.open_in_shoot(pick)
                one_photo = replace(recipe, source=pick, controls=adjusted)
                look = result_of(studio, one_photo, job).look
                picture = full_size(studio, one_photo, job, keep=False)
                name = _unused(pick.stem, recipe.saving.suffix or download_suffix(picture), names)
                file, photo_notes = store_picture(studio.storage, picture, name, recipe.saving)
            except (ValueError, MemoryError) as error:
                notes.append(explain(error))
                continue
            archive.write(file, name)
            file.unlink()
            notes += photo_notes
            if look.solution is not None:  # and not a saved look
                by_match.setdefault(str(look.match), []).append(pick.name)
    if not names:
        raise ValueError(" ".join(notes) or "There is no photo.")
    notes += _other_matches(recipe.match, by_match)
    job.update(file=str(path), name=path.name, notes=notes)


def _other_matches(chosen: str, names_by_match: dict[str, list[str]]) -> list[str]:
    """A note for the photos that got another match than the chosen one."""
    return [
        f"“{MATCHES[chosen].title}” could not be used for {', '.join(names)},"
        f" which got “{MATCHES[used].title}”."
        for used, names in names_by_match.items()
        if used != chosen and not MATCHES[chosen].chooses
    ]


class _StopError(Exception):
    """StopIteration cannot pass through the generators that bring a clip's frames."""


def download_clip(studio: Studio, recipe: Recipe, _: dict[str, Any], job: Job) -> None:
    if (clip := studio.clip(recipe.source)) is None:
        raise ValueError("That is not a clip.")

    def advance(share: float) -> None:
        if job.is_stopped or job.is_abandoned:
            raise _StopError
        job.update(status=f"Making the clip: {100 * share:.0f} %", progress=share)

    result = result_of(studio, recipe, job)
    name = picture_name(recipe, result, studio.open(recipe.source, "source").suffix)
    looks = iter([result.adjusted(recipe.controls)])
    try:
        path, notes = store(
            studio.storage, name, lambda path: clip.save(path, looks, recipe.saving, advance)
        )
    except _StopError:
        raise StopIteration from None
    job.update(file=str(path), name=path.name, notes=notes)


def store_picture(
    storage: Storage, picture: Picture, name: str, saving: Saving
) -> tuple[Path, list[str]]:
    options: dict[str, Any] = {
        "quality": saving.quality,
        "size": saving.size,
        "location": saving.location,
    }
    return store(storage, name, lambda path: picture.save(path, **options))


def store(
    storage: Storage, name: str, save: Callable[[Path], Iterable[str]]
) -> tuple[Path, list[str]]:
    """Write a result. Neither its notes nor a refusal show where the server keeps it."""
    path = storage.new_path(name)
    folder = f"{path.parent}{os.sep}"
    try:
        return path, [note.removeprefix(folder) for note in save(path)]
    except FileError as error:
        raise FileError(str(error).removeprefix(folder)) from error


def _unused(stem: str, suffix: str, taken: set[str]) -> str:
    names = chain([f"{stem}{suffix}"], (f"{stem}-{number}{suffix}" for number in count(2)))
    name = next(each for each in names if each.casefold() not in taken)
    taken.add(name.casefold())
    return name
