"""`select`: a mask from a tap."""

from collections.abc import Sequence

import numpy as np

from colorot.arrays import Floats32
from colorot.checks import ArgumentError
from colorot.native import one_blas_thread
from colorot.picture import PictureLike, unpack
from colorot.vision.selection import Stroke, mask_from_strokes

Points = Sequence[tuple[float, float]]

TAP_RADIUS = 0.004  # of the long side; the pixels within it are taken as given


@one_blas_thread()
def select(photo: PictureLike, inside: Points, outside: Points = ()) -> Floats32:
    """Make a mask of the things under some points, such as the sky, a person or a car.

    This uses the vision model, which is downloaded at first need. Where it cannot be had, a note
    is logged, and the selection goes by color and edges.

    Args:
        photo: A `Picture`, a Pillow image, or an array (H, W), (H, W, 3) or (H, W, 4).
        inside: Points (x, y) on what to select, as shares of the width and the height, measured
            from the top left corner. Each further point adds the thing under it.
        outside: Points on what to leave out. With these alone, everything else is selected. One
            that lies on a point of `inside` takes that point back.

    Returns:
        Floats (H, W) from 0 to 1, with soft edges. It can be passed as `source_mask`,
        `target_mask` or `mask`.

    Raises:
        TypeError: The photo is not a picture.
        ValueError: There is no point, or one is not a pair of numbers from 0 to 1.

    Example:
        >>> import colorot
        >>> from skimage import data
        >>> sky = colorot.select(data.rocket(), [(0.3, 0.2)])
        >>> sky.shape, float(sky[80, 190]), float(sky[300, 322])
        ((427, 640), 1.0, 0.0)
    """
    strokes = [*_taps("inside", inside, True), *_taps("outside", outside, False)]
    if not strokes:
        raise ArgumentError("inside", "must hold at least one point, such as [(0.5, 0.1)]")
    pixels, weights = unpack(photo, None, "photo")
    if weights.size and not weights.any():
        raise ArgumentError("photo", "holds no data in any pixel")
    return mask_from_strokes(pixels, weights, strokes)


def _taps(name: str, points: Points, selects: bool) -> list[Stroke]:
    try:
        places = np.array(points, np.float64).reshape(len(points), 2)
    except (TypeError, ValueError):
        problem = f"must be a list of points (x, y), such as [(0.5, 0.1)], got {points!r:.60}"
        raise ArgumentError(name, problem) from None
    for x, y in places.tolist():
        if not (0 <= x <= 1 and 0 <= y <= 1):
            problem = (
                f"must hold shares of the width and the height from 0 to 1, got ({x:g}, {y:g})"
            )
            raise ArgumentError(name, problem)
    return [Stroke(selects, TAP_RADIUS, ((x, y),)) for x, y in places.tolist()]
