"""Work that the tests need not repeat. As a script, it runs a server with these shortcuts.

The vision model takes a third of the tests' time, and most of its passes are over the same few
photos. The tests in tests/vision and tests/native, and of a server's start and end, take no
shortcut.
"""

import hashlib
import os
import runpy
import sys
import tempfile
from pathlib import Path

import numpy as np

FOLDER_VARIABLE = "COLOROT_TEST_MODEL_PASSES"


def sharing_results(embed_patches):
    """The model's pass, with its results shared among all processes of one run of the tests."""

    def shared(weights, image):
        digest = hashlib.sha1(image.tobytes()).hexdigest()
        path = Path(os.environ[FOLDER_VARIABLE], f"{digest}-{len(image)}.npz")
        if path.exists():
            with np.load(path) as kept:
                return kept["features"], kept["attention"]
        features, attention = embed_patches(weights, image)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            np.savez(draft, features=features, attention=attention)
        Path(draft.name).replace(path)
        return features, attention

    return shared


def quick(arguments):
    """Python's arguments for the same server, with shared passes and the least warming up."""
    return __file__, *arguments


if __name__ == "__main__":
    first, *others = sys.argv[1:]
    sys.path[0] = str(Path.cwd() if first in ("-c", "-m") else Path(first).parent)
    from colorot.ui import warm_up
    from colorot.vision import dinov2

    dinov2.embed_patches = sharing_results(dinov2.embed_patches)
    warm_up.warm_the_rest = lambda _: None
    if first == "-c":
        exec(others[0], {"__name__": "__main__"})
    elif first == "-m":
        sys.argv = others
        runpy.run_module(others[0], run_name="__main__")
    else:
        runpy.run_path(first, run_name="__main__")
