"""One-click examples, from the photos that come with scikit-image."""

from importlib.resources import files
from pathlib import Path

# (your photo, take colors from)
PAIRS = (
    ("rocket.jpg", "coffee.png"),
    ("chelsea.png", "rocket.jpg"),
    ("motorcycle_left.png", "coffee.png"),
    ("astronaut.png", "chelsea.png"),
)


def example_path(name: object) -> Path:
    if not any(name in pair for pair in PAIRS):
        raise ValueError("There is no such example.")
    return Path(str(files("skimage") / "data" / str(name)))
