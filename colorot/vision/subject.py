"""A picture's subject: the dog, the ship or the dish, whose colors a viewer knows."""

import numpy as np

from colorot.arrays import Floats, Floats32, Pixels
from colorot.color.tables.table import Table, look_up
from colorot.vision.patches import Patches
from colorot.vision.smoothing import resize

# Each head's attention is capped at this quantile, since a few background patches draw most of it.
ATTENTION_CAP = 0.97
# Attention is shared between patches that are alike, so that it covers a whole thing and not just
# its eyes. With a higher temperature, it spreads to the background.
TEMPERATURE, ROUNDS = 0.12, 2
# Across this range of attention, as a multiple of the mean, a patch comes to count as the subject.
SUBJECT = 1.0, 1.8
BINS = 12  # on each axis of RGB; with more, many hold too few pixels to tell whose color they are
BLUR = 0.6  # in bins; with less, the shares jump and a table that follows them is mottled
_STEP = 4  # between the rows, and the columns, that are looked at


def subject_shares(small_copy: Pixels, patches: Patches, colors: Pixels) -> Floats:
    """For each of the colors (n, 3), the share of the pixels like it that lie on the subject."""

    pixels = small_copy[::_STEP, ::_STEP] / np.float32(65535)
    bins = (BINS * pixels[..., :3]).astype(np.intp).clip(0, BINS - 1) @ [BINS**2, BINS, 1]
    weights = pixels[..., 3]
    on_subject = weights * resize(find_subject(patches), pixels.shape[:2])
    counts = (np.bincount(bins.ravel(), each.ravel(), BINS**3) for each in (on_subject, weights))
    # The blur keeps the shares smooth, and hands them on to colors that the picture lacks.
    blur = np.exp(-((np.subtract.outer(*2 * [np.arange(BINS)]) / BLUR) ** 2) / 2)
    part, whole = (
        np.einsum("ri,gj,bk,ijk->rgb", blur, blur, blur, each.reshape(3 * [BINS]), optimize=True)
        for each in counts
    )
    shares = np.repeat(part[..., None] / (whole[..., None] + 1e-9), 3, axis=3).astype(np.float32)
    low, high = 0.5 / BINS, 1 - 0.5 / BINS  # the middles of the outermost bins
    table = Table(shares, (low, low, low), (high, high, high))
    return np.asarray(look_up(table, colors)[:, 0], np.float64)


def find_subject(patches: Patches) -> Floats32:
    """For each patch (rows, columns), from 0 to 1, how far it belongs to the subject."""
    rows, columns, heads = patches.attention.shape
    attention = patches.attention.reshape(-1, heads)
    attention = np.minimum(attention, np.quantile(attention, ATTENTION_CAP, axis=0))
    attention = (attention / attention.mean(axis=0)).mean(axis=1)
    features = patches.features.reshape(rows * columns, -1)
    likeness = np.exp((features @ features.T - 1) / TEMPERATURE)
    for _ in range(ROUNDS):
        attention = likeness @ attention / likeness.sum(axis=1)
    return np.asarray(np.interp(attention, SUBJECT, (0, 1)), np.float32).reshape(rows, columns)
