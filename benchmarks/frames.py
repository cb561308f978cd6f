"""Frames that drifted in a generator, each against its original, beside color-matcher's MKL."""

from functools import partial
from pathlib import Path
from statistics import median

import cv2
import numpy as np
from skimage import data as photos
from skimage.color import deltaE_ciede2000, rgb2lab

import colorot
from benchmarks import report
from benchmarks.report import Row, Target
from benchmarks.timing import median_ratio, take_turns
from colorot.arrays import Floats32

FRAMES, WIDTH, HEIGHT = 48, 832, 480
EDITED = np.s_[120:360, 300:577]  # a sixth of the frame
NOISE = 0.004  # what a generator adds to each frame
MOST_ERROR, MOST_EDIT_ERROR, MOST_FLICKER, MOST_TIME = 0.6, 1.0, 0.1, 2


def run(data: Path, out: Path, quick: bool) -> None:
    originals, truth, drifted = make_frames(6 if quick else FRAMES)
    works = {"MKL": partial(_mkl, drifted, originals)} | {
        f"`{match}`": partial(colorot.transfer, drifted, originals, match=match, paired=True)
        for match in ("scene", "auto")
    }
    targets = [Target(most=each) for each in (MOST_ERROR, MOST_EDIT_ERROR, MOST_FLICKER)]
    rows = [
        Row(f"{name}, {what}", error, "ΔE", target=None if name == "MKL" else target)
        for name, work in works.items()
        for (what, error), target in zip(errors(work(), truth).items(), targets, strict=True)
    ]
    title = f"{len(truth)} frames of {WIDTH} × {HEIGHT}"
    report.compare(f"{title}: the error against the frames without drift", rows)
    theirs, *ours = take_turns(list(works.values()), 1 if quick else 3)
    target = Target(most=MOST_TIME)
    rows = [
        Row(name, median(times), "s", median(theirs), median_ratio(times, theirs), target)
        for name, times in zip(list(works)[1:], ours, strict=True)
    ]
    report.compare(f"{title}: the time", rows, peer="MKL")


def make_frames(count: int) -> tuple[Floats32, Floats32, Floats32]:
    """A pan (count, H, W, 3), the same with an edit and with noise, and that with a drift."""
    wide = cv2.resize(photos.stereo_motorcycle()[0], (1024, 690), interpolation=cv2.INTER_CUBIC)
    originals = np.stack([wide[2 * k :, 4 * k :][:HEIGHT, :WIDTH] for k in range(count)])
    originals = originals / np.float32(255)
    truth = originals.copy()
    truth[:, *EDITED] = photos.chelsea()[30:270, 90:367] / 255
    truth += NOISE * np.random.default_rng(0).standard_normal(truth.shape, np.float32)
    truth = truth.clip(0, 1)
    shares = np.linspace(0.3, 1, count)
    return originals, truth, np.stack(list(map(_drifted, truth, shares)))


def errors(result: Floats32, truth: Floats32) -> dict[str, float]:
    """Mean ΔE2000. Flicker is the largest step of the frames' mean error, as a distance in Lab."""
    whole, edit, casts = [], [], []
    for found, right in zip(map(rgb2lab, result), map(rgb2lab, truth), strict=True):
        differences = deltaE_ciede2000(found, right)
        whole.append(differences.mean())
        edit.append(differences[EDITED].mean())
        casts.append((found - right).mean(axis=(0, 1)))
    flicker = np.linalg.norm(np.diff(casts, axis=0), axis=1).max()
    return {
        "the worst frame": float(max(whole)),
        "the worst edited part": float(max(edit)),
        "flicker": float(flicker),
    }


def _drifted(frame: Floats32, share: float) -> Floats32:
    """Paler, warmer and flatter, with another gamma in each channel."""
    paler = frame + 0.2 * share * (frame.mean(axis=2, keepdims=True) - frame)
    gammas, gains = 1 + share * np.array([[-0.12, 0.02, 0.15], [-0.05, -0.1, -0.16]])
    return np.asarray(0.04 * share + gains * paler**gammas, np.float32)


def _mkl(frames: Floats32, originals: Floats32) -> Floats32:
    from color_matcher import ColorMatcher  # the tests use this module's frames without it

    result = np.empty_like(frames)
    for k, (frame, original) in enumerate(zip(frames, originals, strict=True)):
        result[k] = ColorMatcher().transfer(src=frame, ref=original, method="mkl").clip(0, 1)
    return result
