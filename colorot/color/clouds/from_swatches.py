"""Turning a few swatches into a continuous range of tones, such as a photo would have."""

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.algebra import LUMA, color_codes, mix
from colorot.color.clouds.sampling import resample_indices

# If no swatch has a luma as low as the first, a dark shade is added. If none has one as high as the
# second, a light tint is added.
DARKEST, LIGHTEST = 0.2, 0.8
ADDED_WEIGHT = 0.3  # of that shade or tint, relative to a mean swatch; more washes them out
MAX_COLORS = 2**13  # longer lists of colors are subsampled to this length
# The number of tones among which each source color chooses. With more, every color would find a
# tone of nearly its own hue, and no hue would change.
CANDIDATES = 6
# A candidate tone whose chroma is this far from the source color's is e times less likely to be
# chosen.
CHROMA_TOLERANCE = 0.2
# The weight of the source's distribution of luma, against that of the tones. It is high because
# swatches say little about how much of a picture should be light or dark.
SOURCE_LUMA_WEIGHT = 0.8
# A target is a single paint chip if each channel's range is below the first number, and also below
# the second times the source's range. A photo of a sky or of fog has a wider range.
CHIP_SPAN, CHIP_SHARE = 0.08, 0.2
# A strip of swatches has at most this many colors that each cover this fraction of it. A drawing
# with more colors has enough tones to be used as it is.
MAX_PATCHES, MIN_PATCH_AREA = 10, 0.02
# The swatches must cover this fraction of a strip. The rest may be lettering and JPEG ringing.
FLAT_SHARE = 0.85
# The added shade keeps this fraction of the darkest swatch's distance from black, and the added
# tint this fraction of the lightest one's distance from white.
SHADE_SCALE, TINT_SCALE = 0.25, 0.3
LUMA_JITTER = 0.04  # the standard deviation of the candidates' luma around the wanted one
# Before tones are chosen, the source's mean chroma is moved this fraction of the way to the tones',
# so that even an all-blue picture gets more than one hue.
CAST_REMOVAL = 0.4


def flat_swatches(target: Floats32, source: Floats32) -> Floats32 | None:
    """Return the target's colors (k, 3) if it is a paint chip or a strip of swatches, else None.

    Both arguments are sampled colors (n, 3). Matching such a target exactly would wipe out the
    source's tones. A strip is not reported if the source has only a few flat colors itself.
    """
    target, source = (each[:: len(each) // MAX_COLORS + 1] for each in (target, source))
    target_span, source_span = (
        np.ptp(np.quantile(each, [0.02, 0.98], axis=0), axis=0).max() for each in (target, source)
    )
    if target_span < min(CHIP_SPAN, CHIP_SHARE * source_span):
        return np.asarray(np.median(target, axis=0, keepdims=True))
    return _few_colors(target) if _few_colors(source) is None else None


def _few_colors(samples: Floats32) -> Floats32 | None:
    """Return the common colors (k, 3) if a few of them cover nearly all samples, else None."""
    codes = color_codes(np.rint(255 * samples))
    _, first, counts = np.unique(codes, return_index=True, return_counts=True)
    is_common = counts > MIN_PATCH_AREA * len(samples)
    colors = samples[first[is_common]]
    is_strip = counts[is_common].sum() > FLAT_SHARE * len(samples) and len(colors) <= MAX_PATCHES
    return colors if is_strip else None


def blend_swatches(colors: Floats, weights: Floats, count: int) -> Floats32:
    """Sample tones (count, 3) from the line segments between each swatch and its neighbors.

    `colors` (k, 3) are the swatches in 0..1, and `weights` (k) their proportions.
    """
    luma, added = mix(colors, LUMA), []
    if luma.min() > DARKEST:
        added.append(SHADE_SCALE * colors[luma.argmin()])
    if luma.max() < LIGHTEST:
        added.append(1 - TINT_SCALE * (1 - colors[luma.argmax()]))
    weights = np.append(weights / weights.mean(), [ADDED_WEIGHT] * len(added))
    colors, rng = np.vstack([colors, *added]), np.random.default_rng(0)
    distances = np.linalg.norm(colors[:, None] - colors, axis=2)
    # Each swatch is joined both to darker and to lighter ones, or some luma levels would be
    # missing.
    rise = mix(colors, LUMA) - mix(colors, LUMA)[:, None]
    affinities = np.zeros_like(distances)
    for side in rise > 0, rise <= 0:
        near = side * (distances > 0) / (distances + 0.02) ** 4
        affinities += near / (near.sum(axis=1, keepdims=True) + 1e-30)
    probabilities = (weights[:, None] * affinities).ravel()
    first, second = np.divmod(
        rng.choice(len(probabilities), count, p=probabilities / probabilities.sum()), len(colors)
    )
    along = rng.triangular(0, 0, 1, (count, 1))
    return np.asarray(colors[first] + along * (colors[second] - colors[first]), np.float32)


def resample_tones(tones: Floats32, source: Floats32, kept: float) -> Floats32:
    """Resample the tones (n, 3) to about the source's own proportions of luma and of hue.

    `source` (m, 3) holds the source's sampled colors, and `kept` is the fraction of their chroma
    that stays in the result (n, 3). Swatches say which colors to use, and not how much of each:
    forcing their proportions could turn half of a face teal.
    """
    count, rng = len(tones), np.random.default_rng(0)
    colors = source[:: -(-len(source) // MAX_COLORS)]
    colors, tones = (each[mix(each, LUMA).argsort()] for each in (colors, tones[:MAX_COLORS]))
    tone_luma, source_luma = mix(tones, LUMA), mix(colors, LUMA)
    tone_quantiles = np.interp(
        np.linspace(0, 1, len(source_luma)), np.linspace(0, 1, len(tone_luma)), tone_luma
    )
    wanted_luma = (
        SOURCE_LUMA_WEIGHT * (tone_luma[0] + source_luma * (tone_luma[-1] - tone_luma[0]))
        + (1 - SOURCE_LUMA_WEIGHT) * tone_quantiles
    )
    near = wanted_luma[:, None] + rng.normal(0, LUMA_JITTER, (len(source_luma), CANDIDATES))
    candidates = np.searchsorted(tone_luma, near).clip(max=len(tone_luma) - 1)
    tone_chroma, source_chroma = tones - tone_luma[:, None], colors - source_luma[:, None]
    wanted_chroma = source_chroma - CAST_REMOVAL * (
        source_chroma.mean(axis=0) - tone_chroma.mean(axis=0)
    )
    distances = np.square(tone_chroma[candidates] - wanted_chroma[:, None]).sum(axis=2)
    # Adding Gumbel noise before the argmax samples from the softmax of the scores.
    best = (rng.gumbel(size=near.shape) - distances / CHROMA_TOLERANCE**2).argmax(axis=1)
    chosen = candidates[np.arange(len(source_luma)), best]
    drawn = tones[chosen] + kept * (source_chroma - tone_chroma[chosen])
    return np.asarray(
        drawn.clip(0, 1)[resample_indices(np.ones(len(source_luma)), count)], np.float32
    )
