"""Version 1 of the `.colorot` format. Added to, and never changed.

saved/night-1.colorot is such a file, and saved/night-1-on-astronaut.png is what the release that
wrote it made of every 8th pixel of scikit-image's astronaut.
"""

from pathlib import Path

import numpy as np
from skimage import data

from colorot import Look, Picture

SAVED = Path(__file__).parent / "saved"


def test_a_file_of_version_1_opens_whole():
    look = Look.load(SAVED / "night-1.colorot")
    assert (look.match, look.adjustments["strength"], look.adjustments["tint"]) == (
        "grade",
        0.8,
        -0.1,
    )
    assert look.adjustments["pins"] == (("#de6a40", "#2060c0"), ("#3a2f6b", None))
    expected = Picture.load(SAVED / "night-1-on-astronaut.png").pixels
    np.testing.assert_allclose(look.apply(data.astronaut()[::8, ::8]), expected, atol=1)
