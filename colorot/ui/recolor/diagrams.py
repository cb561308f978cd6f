"""Pictures of a match itself: its color clouds, and which regions were paired."""

import base64

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from colorot.arrays import Floats, Floats32, Pixels
from colorot.matches.summary import Summary
from colorot.picture import Picture
from colorot.report import Report
from colorot.ui.previews import data_url

DRAWN_POINTS = 1024
HEIGHT, GAP = 400, 12
# Okabe and Ito's colors, which most people can tell apart.
_TINTS = np.array(
    [
        (86, 180, 233),
        (230, 159, 0),
        (0, 158, 115),
        (204, 121, 167),
        (240, 228, 66),
        (0, 114, 178),
        (213, 94, 0),
    ]
)


def packed_clouds(report: Report) -> list[str]:
    """The source's cloud, the target's, and the barycenters, each as RGB bytes in base64."""
    assert report.solution is not None

    def packed(cloud: Floats) -> str:
        drawn = cloud[:: max(len(cloud) // DRAWN_POINTS, 1)].clip(0, 1)
        return base64.b64encode((drawn * 255).round().astype(np.uint8).tobytes()).decode()

    return [packed(cloud) for cloud in (*report.clouds, report.solution.barycentric)]


def region_map(report: Report, source: Summary, target: Summary) -> str | None:
    """Both photos in gray, side by side. Paired regions share a tint and a number."""
    if report.regions is None:
        return None
    left, right = map(_tinted, (source, target), report.regions)
    return data_url(Picture(np.hstack([left, np.full((HEIGHT, GAP, 3), 128, np.uint8), right])))


def _tinted(summary: Summary, weights: Floats32) -> Pixels:
    small_copy = summary.pictures[0].small_copy
    height, width, _ = small_copy.shape
    size = int(np.clip(HEIGHT * width / height, 1, 4 * HEIGHT)), HEIGHT
    gray = Image.fromarray((small_copy[..., 1] >> 8).astype(np.uint8)).resize(size).convert("RGB")
    tints = np.einsum("ijk,kc->ijc", weights, _TINTS[: weights.shape[2]].astype(np.float32))
    image = Image.blend(
        gray, Image.fromarray(tints.clip(0, 255).astype(np.uint8)).resize(size), 0.5
    )
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(26)
    shares = weights[:: len(weights) // 64 + 1, :: len(weights) // 64 + 1]
    for region in range(weights.shape[2]):
        share = shares[..., region]
        depth = ndimage.distance_transform_edt(np.pad(share > share.max() / 2, 1))[1:-1, 1:-1]
        row, column = np.add(np.unravel_index(depth.argmax(), depth.shape), 0.5) / depth.shape
        place = column * size[0], row * size[1]
        pen.text(place, str(region + 1), "white", font, "mm", stroke_width=3, stroke_fill="black")
    return np.asarray(image)
