"""The scene match: two palettes cut down to the view that they share."""

from dataclasses import replace

from colorot.color.cloud import redraw, sample_pixels
from colorot.color.paired import fit_pairs
from colorot.color.pixels import as_pixels
from colorot.color.table import Table
from colorot.files.pictures.profiles import convert_pixels
from colorot.match.overlap import find_overlap
from colorot.palette import Palette


def shared_view(source: Palette, target: Palette) -> tuple[Palette, Palette, Table | None] | None:
    """Both palettes, and the table that their paired pixels give. None if nothing is shared."""
    overlap = find_overlap(source.view, target.view)
    if overlap is None:
        return None
    count = len(source.samples)
    pixels = as_pixels(overlap.source.clip(0, 1))
    places = sample_pixels(pixels, overlap.weights, count // 2, "source")
    own = pixels[places]
    other = convert_pixels(overlap.target[places].clip(0, 1), target.profile, source.profile)
    table, trust = fit_pairs(own, other)
    kept = redraw(trust, count)
    return (
        replace(source, samples=own[kept]),
        replace(target, samples=other[kept], profile=source.profile),
        table,
    )
