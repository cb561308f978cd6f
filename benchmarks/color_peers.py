"""Other color-transfer tools, each from 8-bit arrays to an 8-bit array."""

import numpy as np
import ot
from color_matcher import ColorMatcher

from benchmarks.datasets import Rgb
from colorot.arrays import Floats

EMD_PIXELS = 500
IDT_INSTALL = "pip install --no-deps python-color-transfer"


def color_matcher(source: Rgb, target: Rgb, method: str) -> Rgb:
    # Its file loader stretches levels, and only its constructor selects every method.
    return _to_8_bits(ColorMatcher(src=source, ref=target, method=method).main())


def emd_transport(source: Rgb, target: Rgb) -> Rgb:
    """POT's color adaptation example: an exact plan on a few pixels, then nearest neighbors."""
    rng = np.random.default_rng(0)
    colors, wanted = source.reshape(-1, 3) / 255, target.reshape(-1, 3) / 255
    transport = ot.da.EMDTransport()
    transport.fit(Xs=rng.choice(colors, EMD_PIXELS), Xt=rng.choice(wanted, EMD_PIXELS))
    return _to_8_bits(255 * transport.transform(Xs=colors, batch_size=1024).reshape(source.shape))


def idt_regrain(source: Rgb, target: Rgb) -> Rgb:
    """Pitié's iterative distribution transfer. Its package pins NumPy 1, so it is optional."""
    from python_color_transfer.color_transfer import ColorTransfer

    bgr = (np.ascontiguousarray(picture[..., ::-1]) for picture in (source, target))
    return ColorTransfer().pdf_transfer(*bgr, regrain=True)[..., ::-1]


def _to_8_bits(levels: Floats) -> Rgb:
    return levels.clip(0, 255).round().astype(np.uint8)
