"""One-click examples, from the photos that come with scikit-image."""

from importlib.resources import files
from pathlib import Path

# Your photo, and another photo or a palette to take colors from.
EXAMPLES = (
    ("rocket.jpg", "coffee.png"),
    ("astronaut.png", "teal-orange"),
    ("motorcycle_left.png", "neon-night"),
    ("chelsea.png", "autumn"),
)


def example_path(name: str) -> Path:
    if "." not in name or not any(name in pair for pair in EXAMPLES):
        raise ValueError("There is no such example.")
    return Path(str(files("skimage") / "data" / name))
