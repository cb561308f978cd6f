"""Finding the photo in a screenshot, between the plain page and the text of an app."""

import numpy as np

from colorot.arrays import Pixels, white
from colorot.color.clouds.algebra import color_codes
from colorot.vision.borders import Box

PROBES = (
    1000  # rows and columns that are looked at; with fewer, a line of page is left on the photo
)
PLAIN = 3 / 255  # a page is this close to its color, and a photo's sky or wall seldom is
LEAST_RIM = 0.2  # of the rim has exactly the page's color; most photos are ruled out by this alone
PAGE_LINE = 0.5  # a row with this share of the page's color may hold text, but no photo
# The page's color fills this share of what lies around the photo. The rest is text and icons.
LEAST_PAGE = 0.75
STRAIGHT = 0.7  # of its length must show an edge of the photo; a subject on a backdrop has less
SMALLEST, THINNEST = 0.15, 0.02  # shares of the area for the photo, and of the side for the page


def find_photo(pixels: Pixels) -> Box | None:
    """The rows and columns of the largest photo on a page, or None if this is no screenshot.

    A photo has page on two opposite sides, and ends there in a straight edge.
    """
    down, across = (-(-side // PROBES) for side in pixels.shape[:2])
    small = pixels[::down, ::across, :3]
    rim = np.vstack([small[0], small[-1], small[:, 0], small[:, -1]])
    levels = np.rint(rim * (255 / white(pixels.dtype)))
    _, first, counts = np.unique(color_codes(levels), return_index=True, return_counts=True)
    if counts.max() < LEAST_RIM * len(rim):
        return None
    color, slack = rim[first[counts.argmax()]].astype(np.float32), PLAIN * white(pixels.dtype)
    is_page = np.all([abs(small[..., c] - color[c]) <= slack for c in range(3)], axis=0)
    for is_turned in False, True:
        if box := _photo_between_rows(is_page.T if is_turned else is_page):
            rows, columns = box[::-1] if is_turned else box
            return _scaled(rows, down, len(pixels)), _scaled(columns, across, pixels.shape[1])
    return None


def _photo_between_rows(is_page: Pixels) -> Box | None:
    rows = _longest_run(is_page.mean(axis=1) < PAGE_LINE)
    margin = max(round(THINNEST * len(is_page)), 2)
    if rows.start < margin or rows.stop > len(is_page) - margin:
        return None
    columns = _longest_run(is_page[rows].mean(axis=0) < PAGE_LINE)
    photo = is_page[rows, columns]
    if photo.size < max(SMALLEST * is_page.size, 16):
        return None
    # JPEG's ringing spoils the page right beside the photo, so it is read further out.
    edges = (rows.start - margin, rows.start + 1), (rows.stop + margin - 1, rows.stop - 2)
    straight = min(
        (is_page[out, columns] & ~is_page[inner, columns]).mean() for out, inner in edges
    )
    around = (is_page.sum() - photo.sum()) / (is_page.size - photo.size)
    return (rows, columns) if straight > STRAIGHT and around > LEAST_PAGE else None


def _longest_run(flags: Pixels) -> slice:
    starts, stops = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).T
    if not len(starts):
        return slice(0, 0)
    longest = (stops - starts).argmax()
    return slice(int(starts[longest]), int(stops[longest]))


def _scaled(run: slice, step: int, length: int) -> slice:
    return slice(run.start * step, min((run.stop - 1) * step + 1, length))
