"""What is settled about a pair before any match sees it."""

from dataclasses import replace

import numpy as np

from colorot.arrays import Floats32
from colorot.color.clouds.from_swatches import drawn_for, flat_swatches
from colorot.color.clouds.sampling import redraw
from colorot.files.errors import message
from colorot.files.pictures.profiles import convert_pixels
from colorot.matches.summary import Summary
from colorot.swatches import Swatches
from colorot.vision.backdrop import BLANK, distances

SAME_BACKDROP = 14 / 255  # two that differ by more are part of the look


def paired(source: Summary, target: Summary, points: int) -> tuple[Summary, Summary]:
    source, target = _without_shared_backdrop(source, target)
    if not target.swatches and (flat := flat_swatches(target.samples, source.samples)) is not None:
        levels = np.rint(255 * convert_pixels(flat, target.profile, None)).astype(int)
        swatches = Swatches(tuple(map(tuple, levels.tolist())), (1.0,) * len(flat))
        notes = *target.notes, message(target.name, "it is flat color, and is used as swatches")
        target = replace(Summary.of_swatches(swatches, points), name=target.name, notes=notes)
    if target.swatches:  # they bring colors, and leave most of their proportions to the picture
        drawn = drawn_for(target.samples, source.samples, target.swatches.kept)
        target = replace(target, samples=drawn)
    return source, target


def _without_shared_backdrop(source: Summary, target: Summary) -> tuple[Summary, Summary]:
    """Afterward, a summary has a backdrop only if that is left out."""
    own, other = source.backdrop, target.backdrop
    if own is None:
        return source, target
    if other is not None:
        apart = distances(convert_pixels(other, target.profile, source.profile), own)
        if apart < SAME_BACKDROP:
            note = f"the blank backdrop that {target.name} also has is left out of the match"
            return _without(source, own).with_note(f"{note}, and unchanged"), _without(
                target, other
            )
    return replace(source, backdrop=None), target


def _without(summary: Summary, color: Floats32) -> Summary:
    is_subject = distances(summary.samples, color) > BLANK + 2 * summary.grain
    kept = redraw(is_subject + 1e-9, len(summary.samples))
    return replace(summary, samples=summary.samples[kept], places=summary.places[:, kept])
