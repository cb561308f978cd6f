"""A change of subject is no drift: pans, tilts, zooms, a person who walks in, and a dissolve."""

import cv2
import numpy as np
import pytest
from clip_tools import InClipFolder, shown, write_frames
from PIL import Image
from skimage import color, data

from colorot.following.fades import FrameStats
from colorot.following.shots import find_shots
from colorot.following.tracking import track

WIDTH, HEIGHT, COUNT = 192, 108, 40
TIME = np.linspace(0, 1, COUNT)
DRIFT = 0.78, 0.88, 0.96
# A blue sky with a rocket, above a red table with a cup.
WORLD = np.vstack([data.rocket()[60:, 20:620], data.coffee()])
_ROWS, _COLUMNS = np.mgrid[-HEIGHT // 2 : HEIGHT // 2, -WIDTH // 2 : WIDTH // 2]
VIGNETTE = 1 - (_ROWS**2 + _COLUMNS**2)[..., None] / (WIDTH**2 + HEIGHT**2)


def filmed(across, down, width, world=WORLD):
    """A frame for each center and width of the view."""
    frames = []
    for x, y, each in zip(*np.broadcast_arrays(across, down, width), strict=True):
        scale = 3 * WIDTH / each
        matrix = np.array(
            [[scale, 0, 1.5 * WIDTH - scale * x], [0, scale, 1.5 * HEIGHT - scale * y]]
        )
        large = cv2.warpAffine(
            world, matrix, (3 * WIDTH, 3 * HEIGHT), borderMode=cv2.BORDER_REFLECT
        )
        frames.append(cv2.resize(large, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA))
    return np.array(frames, float)


def walking_in():
    frames = filmed(300 + 0 * TIME, 560, 560)
    person = cv2.resize(data.astronaut()[:400, 60:380], (96, HEIGHT), interpolation=cv2.INTER_AREA)
    for frame, left in zip(frames, np.interp(TIME, [0.1, 0.7], [-96, 50]).astype(int), strict=True):
        columns = np.arange(max(left, 0), left + 96)
        frame[:, columns] = person[:, columns - left]
    return frames


MOVES = {
    "tilt": lambda: filmed(300, 230 + 380 * TIME, 400),
    "pan": lambda: filmed(150 + 300 * TIME, 560, 300),
    "zoom in": lambda: filmed(300, 540, 600 * 3**-TIME),
    "zoom out": lambda: filmed(300, 540, 200 * 3**TIME),
    "zoom with vignetting": lambda: filmed(300, 540, 600 * 3**-TIME) * VIGNETTE,
    "walking in": walking_in,
}


def drifting(frames, gains):
    return frames * np.linspace(1, gains, len(frames)).reshape(-1, 1, 1, 3)


def worst_error(first, second):
    """The mean color difference in the frame where it is largest."""
    both = (
        color.rgb2lab(np.array([cv2.resize(f, (48, 27), interpolation=cv2.INTER_AREA) for f in e]))
        for e in (first / 255, second / 255)
    )
    return color.deltaE_ciede2000(*both).mean(axis=(1, 2)).max()


def steadied(frames):
    """In the light of the first frame. All frames must form one shot."""
    smalls = (cv2.resize(e, (128, 72), interpolation=cv2.INTER_AREA) / 255 for e in frames)
    (shot,) = find_shots(track((FrameStats.of(k / 25, e), e) for k, e in enumerate(smalls)))
    maps = np.linalg.solve(shot.corrections[0], shot.corrections)
    found = [cv2.transform(e / 255, m[:3]) for e, m in zip(frames, maps, strict=True)]
    return 255 * np.clip(found, 0, 1)


@pytest.mark.parametrize("gains", [(1, 1, 1), DRIFT], ids=["steady", "drifting"])
@pytest.mark.parametrize("move", MOVES)
def test_only_the_drift_is_undone(move, gains):
    frames = MOVES[move]()
    assert worst_error(steadied(drifting(frames, gains)), frames) < 1.5
    assert worst_error(drifting(frames, DRIFT), frames) > 3


def test_a_whip_pan_is_no_cut():
    frames = filmed(300, np.interp(TIME, [0.45, 0.55], [120, 650]), 300)
    assert worst_error(steadied(frames), frames) < 1


def test_a_dissolve_is_no_drift_but_flicker_in_it_is_damped():
    share = np.interp(TIME, [0.3, 0.7], [0, 1]).reshape(-1, 1, 1, 1)
    frames = (1 - share) * filmed(300 + 0 * TIME, 560, 500) + share * filmed(
        300 + 0 * TIME, 200, 500
    )
    assert worst_error(steadied(frames), frames) < 1.5
    flickering = frames * np.resize([1, 0.8, 0.9], COUNT).reshape(-1, 1, 1, 1)
    before, after = (
        np.diff(each.mean(axis=(1, 2, 3)) / frames.mean(axis=(1, 2, 3)))[12:28].std()
        for each in (flickering, steadied(flickering))
    )
    assert after < before / 2


def test_errors_do_not_add_up_in_a_long_pan():
    frames = filmed(np.linspace(0, 3000, 150), 560, 300) * VIGNETTE
    assert worst_error(steadied(frames), frames) < 2


class TestAgainstTheFirstFrame(InClipFolder):
    @pytest.mark.parametrize("gains", [(1, 1, 1), DRIFT], ids=["steady", "drifting"])
    @pytest.mark.parametrize("move", ["tilt", "zoom in", "walking in"])
    def test_what_comes_into_view_keeps_its_colors(self, move, gains):
        frames = MOVES[move]()
        write_frames("a.mp4", drifting(frames, gains))
        Image.fromarray(frames[0].astype(np.uint8)).save("first.png")
        line = "transfer a.mp4 --target first.png --match scene --points 256 --follow -o out.mp4"
        assert self.run(line) == (0, [])
        assert worst_error(shown("out.mp4", (WIDTH, HEIGHT)), frames) < 3
