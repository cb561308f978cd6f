"""From a few swatches to the smooth range of tones that a photo could have."""

import numpy as np

from colorot.arrays import Floats, Floats32
from colorot.color.clouds.algebra import LUMA, color_codes, mix
from colorot.color.clouds.sampling import redraw

DARKEST, LIGHTEST = 0.2, 0.8  # swatches that stop short of these get a shade or a tint added
ADDED_WEIGHT = 0.3  # of that shade or tint; more would wash out the swatches
DRAWN, CANDIDATES = 2**13, 6  # tones, and tries for each; with more tries, hues never change
CHOOSINESS = 0.2  # the difference in hue and saturation at which a tone is drawn less often
OWN_LIGHT = 0.8  # how far a picture keeps its own spread of light; swatches say little of that
CHIP_SPAN, CHIP_SHARE = 0.08, 0.2  # of a channel, and of the picture's; a sky or fog spans more
MOST_PATCHES, LEAST_PATCH = 10, 0.02  # with more colors, a drawing has tones enough of its own
FLAT_SHARE = 0.85  # the rest may be lettering and JPEG's ringing


def flat_swatches(samples: Floats32, picture: Floats32) -> Floats32 | None:
    """The colors of a paint chip or a strip of swatches, which would wipe out a picture's tones."""
    samples, picture = (each[:: len(each) // DRAWN + 1] for each in (samples, picture))
    span, own = (
        np.ptp(np.quantile(each, [0.02, 0.98], axis=0), axis=0).max() for each in (samples, picture)
    )
    if span < min(CHIP_SPAN, CHIP_SHARE * own):
        return np.asarray(np.median(samples, axis=0, keepdims=True))
    return _few_colors(samples) if _few_colors(picture) is None else None


def _few_colors(samples: Floats32) -> Floats32 | None:
    codes = color_codes(np.rint(255 * samples))
    _, first, counts = np.unique(codes, return_index=True, return_counts=True)
    is_common = counts > LEAST_PATCH * len(samples)
    colors = samples[first[is_common]]
    is_strip = counts[is_common].sum() > FLAT_SHARE * len(samples) and len(colors) <= MOST_PATCHES
    return colors if is_strip else None


def blend_swatches(colors: Floats, weights: Floats, count: int) -> Floats32:
    """Colors on the ways between each swatch and its neighbors."""
    light, added = mix(colors, LUMA), []
    if light.min() > DARKEST:
        added.append(0.25 * colors[light.argmin()])
    if light.max() < LIGHTEST:
        added.append(1 - 0.3 * (1 - colors[light.argmax()]))
    weights = np.append(weights / weights.mean(), [ADDED_WEIGHT] * len(added))
    colors, rng = np.vstack([colors, *added]), np.random.default_rng(0)
    distances = np.linalg.norm(colors[:, None] - colors, axis=2)
    # Each swatch needs a way to a darker and a lighter one, or some tones would be missing.
    rise = mix(colors, LUMA) - mix(colors, LUMA)[:, None]
    pulls = np.zeros_like(distances)
    for side in rise > 0, rise <= 0:
        near = side * (distances > 0) / (distances + 0.02) ** 4
        pulls += near / (near.sum(axis=1, keepdims=True) + 1e-30)
    chances = (weights[:, None] * pulls).ravel()
    first, second = np.divmod(
        rng.choice(len(chances), count, p=chances / chances.sum()), len(colors)
    )
    along = rng.triangular(0, 0, 1, (count, 1))
    return np.asarray(colors[first] + along * (colors[second] - colors[first]), np.float32)


def drawn_for(tones: Floats32, picture: Floats32, kept: float) -> Floats32:
    """As many of the tones, in about the picture's own proportions of light and of hue.

    Swatches name colors. Their proportions, if forced, would turn half of a face teal.
    """
    count, rng = len(tones), np.random.default_rng(0)
    colors = picture[:: -(-len(picture) // DRAWN)]
    colors, tones = (each[mix(each, LUMA).argsort()] for each in (colors, tones[:DRAWN]))
    light, own = mix(tones, LUMA), mix(colors, LUMA)
    usual = np.interp(np.linspace(0, 1, len(own)), np.linspace(0, 1, len(light)), light)
    wanted = OWN_LIGHT * (light[0] + own * (light[-1] - light[0])) + (1 - OWN_LIGHT) * usual
    near = wanted[:, None] + rng.normal(0, 0.04, (len(own), CANDIDATES))
    candidates = np.searchsorted(light, near).clip(max=len(light) - 1)
    hues, own_hues = tones - light[:, None], colors - own[:, None]
    # Against the picture's own cast in part, so that an all-blue picture still gets two hues.
    leaning = own_hues - 0.4 * (own_hues.mean(axis=0) - hues.mean(axis=0))
    distances = np.square(hues[candidates] - leaning[:, None]).sum(axis=2)
    best = (rng.gumbel(size=near.shape) - distances / CHOOSINESS**2).argmax(axis=1)
    chosen = candidates[np.arange(len(own)), best]
    drawn = tones[chosen] + kept * (own_hues - hues[chosen])
    return np.asarray(drawn.clip(0, 1)[redraw(np.ones(len(own)), count)], np.float32)
