"""One-click examples, from the photos that come with scikit-image."""

from importlib.resources import files
from pathlib import Path

# Each is a source, and a reference photo or a palette. The page opens on the first. Kept work can
# name any photo that was ever listed here, so none may be taken out.
EXAMPLES = (
    ("motorcycle_left.png", "neon-night"),
    ("astronaut.png", "golden-hour"),
    ("rocket.jpg", "teal-orange"),
    ("chelsea.png", "coffee.png"),
)


def example_path(name: str) -> Path:
    if "." not in name or not any(name in pair for pair in EXAMPLES):
        raise ValueError("There is no such example.")
    return Path(str(files("skimage") / "data" / name))
