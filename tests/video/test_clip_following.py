"""Known drift must be undone, and what is not drift must change nothing."""

import cv2
import numpy as np
import pytest
from clip_tools import InClipFolder, shown, write_frames
from skimage import color, data

from colorot.color.tables.color_map import ColorMap
from colorot.color.tables.table import as_table, node_colors
from colorot.color.transform import Transform
from colorot.following.follower import Follower
from colorot.look import Look
from colorot.matches.summary import PictureSummary
from colorot.pipeline import fit_look
from colorot.saving import Saving
from colorot.video import Clip

WIDTH, HEIGHT, POINTS = 128, 96, 256
CUP, CAT, PERSON, ROCKET = (
    cv2.resize(photo(), (176, 120), interpolation=cv2.INTER_AREA).astype(float)
    for photo in (data.coffee, data.chelsea, data.astronaut, data.rocket)
)


def shot(photo, count=20, speed=1):
    return np.array([photo[:HEIGHT, speed * k : speed * k + WIDTH] for k in range(count)])


def drifting(frames, gains):
    return frames * np.linspace(1, gains, len(frames)).reshape(len(frames), 1, 1, -1)


def small(frames):
    """Averaged as `shown` does, since the encoder's noise is not at issue."""
    size = WIDTH // 4, HEIGHT // 4
    return np.array([cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in frames])


def delta_e(first, second):
    """For each frame."""
    return color.deltaE_ciede2000(*(color.rgb2lab(each / 255) for each in (first, second))).mean(
        axis=(1, 2)
    )


def toward(target, match="palette"):
    summary = PictureSummary.of(target.astype(np.uint8), None, POINTS, "target")
    return lambda source: fit_look(source, summary, points=POINTS, match=match)


def unchanging(_):
    return Look(Transform(ColorMap.of(as_table(node_colors(2)))))


class TestFollowing(InClipFolder):
    def follow(self, frames, fit, **controls):
        """The result. Its notes and the summaries that were fitted are kept."""
        write_frames("a.mp4", frames)
        self.fitted = []
        clip, notes = Clip("a.mp4"), []

        def fit_shot(source, _):
            self.fitted.append(source)
            notes.extend(source.notes)
            return fit(source).adjusted(**controls)

        written = clip.save("out.mp4", Follower(clip, fit_shot, POINTS).looks(), Saving(force=True))
        self.notes = (*dict.fromkeys(notes), *written)
        return shown("out.mp4", (WIDTH // 4, HEIGHT // 4))

    @pytest.mark.parametrize("seed", range(4))
    def test_two_drifting_shots_come_back_as_the_steady_ones(self, seed):
        rng, fit = np.random.default_rng(seed), toward(CAT)
        shots = shot(CUP), shot(PERSON)
        gains = 1 + np.eye(3)[rng.integers(3, size=2)] * rng.choice([-0.4, 0.4], (2, 1))
        steady = self.follow(np.concatenate(shots), fit)
        found = self.follow(np.concatenate(list(map(drifting, shots, gains))), fit)
        assert len(self.fitted) == 2 and self.notes == ()
        assert delta_e(found, steady).max() < 3
        for each in found[:20], found[20:]:
            assert each.mean(axis=(0, 1, 2)) == pytest.approx(CAT.mean(axis=(0, 1)), abs=4)

    @pytest.mark.parametrize("match", ["palette", "scene"])
    def test_a_frame_of_the_steady_clip_brings_it_back(self, match):
        steady = shot(PERSON, speed=0)
        frames = drifting(steady, (0.6, 1, 1.3)) * np.resize([1, 0.85, 0.95], (20, 1, 1, 1))
        assert delta_e(self.follow(frames, toward(steady[0], match)), small(steady)).max() < 3

    @pytest.mark.parametrize(
        "wall", [CUP, np.linspace(CAT[0, 0], CAT[60, 90], 176) + 0 * CAT], ids=["busy", "plain"]
    )
    @pytest.mark.parametrize("width", [40, 140])
    def test_someone_walking_through_does_not_make_it_pump(self, wall, width):
        frames, is_clear = shot(wall, 60, 0), np.ones((60, WIDTH), bool)
        for frame, row, left in zip(
            frames, is_clear, np.linspace(-width - 20, WIDTH + 20, 60), strict=True
        ):
            columns = np.arange(WIDTH) - int(left)
            is_person = (columns >= 0) & (columns < width)
            frame[:, is_person] = PERSON[:HEIGHT, 20 + columns[is_person]]
            row[(columns > -8) & (columns < width + 8)] = False
        found = self.follow(frames, toward(ROCKET))
        assert len(self.fitted) == 1
        for frame, clear in zip(found, is_clear[:, ::4], strict=True):
            if clear.sum() > 4:
                assert abs((frame - found[0])[:, clear].mean(axis=(0, 1))).max() < 2.5

    def test_a_pan_is_not_taken_for_drift_and_keeps_one_look(self):
        frames = shot(np.hstack([CUP, CAT, ROCKET]), 130, 3)
        assert delta_e(self.follow(frames, unchanging), small(frames)).max() < 2.5
        assert len(self.fitted) == 1

    def test_fades_stay_fades_and_keep_the_look_of_their_shot(self):
        shares = np.r_[np.ones(12), np.linspace(1, 0, 12)].reshape(-1, 1, 1, 1)
        frames = np.concatenate(
            [shot(CUP, 24) * shares, shot(CAT, 24) * shares[::-1], shot(PERSON, 6)]
        )
        gains = iter([1, 0.5, 0.8])
        found = self.follow(
            frames, lambda _: Look(Transform(ColorMap.of(as_table(next(gains) * node_colors(2)))))
        )
        wanted = small(frames) * np.repeat([1, 0.5, 0.8], [24, 24, 6]).reshape(-1, 1, 1, 1)
        assert abs(found - wanted).mean(axis=(1, 2, 3)).max() < 3
        assert self.notes == ("a.mp4: its blank frames and fades are left out of the match",)

    def test_strength_is_measured_from_the_frames_as_they_were(self):
        frames, fit = drifting(shot(CUP, 10), (0.6, 1, 1)), toward(CAT)
        none, half, full = (self.follow(frames, fit, strength=each) for each in (0, 0.5, 1))
        assert abs(none - small(frames)).mean() < 2 and abs(half - (none + full) / 2).mean() < 2

    @pytest.mark.parametrize(
        "frames",
        [shot(CUP, 1), shot(CUP, 3)[:, :2, :2], np.full((5, 32, 32, 3), 90)],
        ids=["one frame", "tiny", "blank"],
    )
    def test_clips_with_nothing_to_follow(self, frames):
        found = self.follow(frames, unchanging)
        assert found.mean(axis=(1, 2)) == pytest.approx(frames.mean(axis=(1, 2)), abs=4)
