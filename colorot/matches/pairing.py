"""What is settled about a source and a target together, before any match sees them."""

from dataclasses import replace

import numpy as np

from colorot.arrays import Floats32
from colorot.color.clouds.from_swatches import flat_swatches, resample_tones
from colorot.color.clouds.sampling import resample_indices
from colorot.files.errors import message
from colorot.files.pictures.profiles import convert_pixels
from colorot.matches.summary import PictureSummary, Summary, SwatchSummary
from colorot.swatches import Swatches
from colorot.vision.backdrop import BLANK, distances

SAME_BACKDROP = 14 / 255  # two backdrops that differ by more are part of the look


def prepare_pair(source: Summary, target: Summary, points: int) -> tuple[Summary, Summary]:
    """Leave out a backdrop that both have, and turn swatches into colors that suit the source."""
    source, target = _without_shared_backdrop(source, target)
    if target.pictures and (flat := flat_swatches(target.samples, source.samples)) is not None:
        levels = np.rint(255 * convert_pixels(flat, target.profile, None)).astype(int)
        swatches = Swatches(tuple(map(tuple, levels.tolist())), (1.0,) * len(flat))
        notes = *target.notes, message(target.name, "it is flat color, and is used as swatches")
        target = replace(SwatchSummary.of(swatches, points), name=target.name, notes=notes)
    # Swatches name colors, and leave most of their proportions to the source.
    if isinstance(target, SwatchSummary):
        drawn = resample_tones(target.samples, source.samples, target.swatches.kept)
        target = replace(target, samples=drawn)
    return source, target


def _without_shared_backdrop(source: Summary, target: Summary) -> tuple[Summary, Summary]:
    """Afterward, the summaries have a backdrop only if that is left out of their samples."""
    # A book on a backdrop looks like a photo on a page, until the source shows the same backdrop.
    whole = (isinstance(target, PictureSummary) and target.on_page) or target
    if source.backdrop is not None and whole.backdrop is not None:
        goal = convert_pixels(whole.backdrop, whole.profile, source.profile)
        if distances(goal, source.backdrop) < SAME_BACKDROP:
            note = f"its blank backdrop is left out of the match, and takes that of {whole.name}"
            source = _without(source, source.backdrop).with_note(note)
            return source, replace(_without(whole, whole.backdrop), backdrop=goal)
    return replace(source, backdrop=None), replace(target, backdrop=None)


def _without(summary: Summary, color: Floats32) -> Summary:
    is_subject = distances(summary.samples, color) > BLANK + 2 * summary.grain
    return summary.subset(resample_indices(is_subject + 1e-9, len(summary.samples)))
