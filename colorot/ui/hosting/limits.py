"""What one visitor, and all visitors together, may use."""

from dataclasses import dataclass
from importlib.util import find_spec

from colorot.files.pictures.decoded import MAX_PIXELS

MEGABYTE = 10**6
NO_CLIPS = (
    "this server takes only photos, and no clips. Save a look from a still of the clip, and use"
    " that in your video editor."
)


@dataclass(frozen=True)
class Limits:
    upload_bytes: int
    pixels: int
    points: int
    solve_seconds: float | None
    sweep_seconds: int  # for each method
    keep_minutes: float  # how long files, pictures and matches are kept after their last use
    disk_bytes: int
    memory_bytes: int  # for pictures and matches that may be asked for again
    shoot_photos: int
    shoot_bytes: int
    decode_seconds: float | None = None  # with a limit, uploads are read in worker processes
    decode_bytes: int = 4000 * MEGABYTE
    takes_clips: bool = False  # grading a clip can occupy a core for minutes
    working: int = 2
    waiting: int = 16


DESKTOP = Limits(
    upload_bytes=4000 * MEGABYTE,
    pixels=MAX_PIXELS,
    points=2**15,
    solve_seconds=None,
    sweep_seconds=60,
    keep_minutes=24 * 60,
    disk_bytes=50_000 * MEGABYTE,
    memory_bytes=1500 * MEGABYTE,
    shoot_photos=500,
    shoot_bytes=20_000 * MEGABYTE,
    takes_clips=find_spec("av") is not None,
)
PUBLIC = Limits(
    upload_bytes=40 * MEGABYTE,
    pixels=52_000_000,  # a 50-megapixel phone photo passes
    points=2**13,
    solve_seconds=20,
    sweep_seconds=10,
    keep_minutes=15,
    disk_bytes=4000 * MEGABYTE,
    memory_bytes=500 * MEGABYTE,
    shoot_photos=24,
    shoot_bytes=200 * MEGABYTE,
    decode_seconds=30,
)
